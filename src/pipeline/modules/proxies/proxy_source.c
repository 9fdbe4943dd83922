#include "pipeline/modules/proxies/proxy_source.h"

#include "geometry/math/vec3.h"

#include <deform/proxies.h>

enum { LAYOUT_WORDS = 4 };

static const char *proxy_name(const dfm_proxy_source *source) {
    return source->kind == DEFORM_SAVED_CURVE ? "curve" : "cage";
}

void dfm_write_source(dfm_writer *writer, const dfm_proxy_source *source, uint32_t frame_count) {
    dfm_begin_section(writer, "LAYO");
    dfm_write_words(writer,
                    (uint32_t[]){source->scheme, source->level, frame_count, source->face_hash},
                    LAYOUT_WORDS);
    /* Without the section, release 0.1 can read the record. */
    if (source->options[0] || source->options[1]) {
        dfm_begin_section(writer, "OPTS");
        dfm_write_words(writer, source->options, DFM_PROXY_OPTIONS);
    }
    dfm_begin_section(writer, "POSI");
    dfm_write_words(writer, source->model, 3 * (size_t)source->point_count);
    dfm_begin_section(writer, "PROX");
    dfm_write_words(writer, source->controls, 3 * (size_t)source->control_count);
    if (source->reference) {
        dfm_begin_section(writer, "REFE");
        dfm_write_words(writer, source->reference, source->reference_count);
    }
}

/* Loose enough for another machine's rounding of a transform, and too tight to see. */
static double tolerance_for(const float *points, size_t count) {
    dfm_vec3 low = count > 0 ? dfm_vec3_of(points) : (dfm_vec3){0, 0, 0};
    dfm_vec3 high = low;
    for (size_t p = 1; p < count; p++) {
        low = dfm_lower(low, dfm_vec3_of(points + 3 * p));
        high = dfm_upper(high, dfm_vec3_of(points + 3 * p));
    }
    return 1e-5 * dfm_distance(low, high) + 1e-6 * dfm_length(low);
}

static deform_status compare_points(const dfm_record *record, const char *tag, const char *what,
                                    const float *points, uint32_t count, uint32_t saved_count,
                                    dfm_pool *scratch, deform_error *error) {
    float *saved = NULL;
    DFM_TRY(dfm_read_floats(record, tag, 3 * (uint64_t)saved_count, scratch, &saved, error));
    if (count != saved_count) {
        return DFM_FAIL(error, DEFORM_ERROR_MISMATCH,
                        "saved: made for another %s, with %u points where this has %u", what,
                        saved_count, count);
    }
    const double tolerance = tolerance_for(points, count);
    for (size_t p = 0; p < count; p++) {
        const double gap = dfm_distance(dfm_vec3_of(points + 3 * p), dfm_vec3_of(saved + 3 * p));
        if (gap > tolerance) {
            return DFM_FAIL(error, DEFORM_ERROR_MISMATCH,
                            "saved: made for another %s, whose point %zu is %.3g away", what, p,
                            gap);
        }
    }
    return DEFORM_OK;
}

static deform_status compare_layout(const dfm_record *record, const dfm_proxy_source *source,
                                    uint32_t frame_count, dfm_pool *scratch, deform_error *error) {
    uint32_t *layout = NULL;
    DFM_TRY(dfm_read_words(record, "LAYO", LAYOUT_WORDS, scratch, &layout, error));
    if (layout[0] != source->scheme || layout[1] != source->level) {
        return DFM_FAIL(
            error, DEFORM_ERROR_MISMATCH,
            "saved: made with scheme %u at level %u, but this has scheme %u at level %u", layout[0],
            layout[1], source->scheme, source->level);
    }
    if (layout[2] != frame_count || layout[3] != source->face_hash) {
        return DFM_FAIL(error, DEFORM_ERROR_MISMATCH,
                        "saved: made for another %s, with other faces", proxy_name(source));
    }
    return DEFORM_OK;
}

static deform_status compare_options(const dfm_record *record, const dfm_proxy_source *source,
                                     dfm_pool *scratch, deform_error *error) {
    uint32_t *options = (uint32_t[DFM_PROXY_OPTIONS]){0};
    if (dfm_has_section(record, "OPTS")) {
        DFM_TRY(dfm_read_words(record, "OPTS", DFM_PROXY_OPTIONS, scratch, &options, error));
    }
    for (size_t k = 0; k < DFM_PROXY_OPTIONS; k++) {
        if (options[k] != source->options[k]) {
            return DFM_FAIL(error, DEFORM_ERROR_MISMATCH, "saved: made with %s %u, but this has %u",
                            source->option_names[k], options[k], source->options[k]);
        }
    }
    return DEFORM_OK;
}

deform_status dfm_load_source(const dfm_record *record, dfm_proxy_source *source,
                              uint32_t frame_count, dfm_builder *builder, deform_error *error) {
    DFM_TRY(compare_points(record, "POSI", "model", source->model, source->point_count,
                           record->summary.vertex_count, &builder->scratch, error));
    DFM_TRY(compare_points(record, "PROX", proxy_name(source), source->controls,
                           source->control_count, record->summary.control_count, &builder->scratch,
                           error));
    DFM_TRY(compare_layout(record, source, frame_count, &builder->scratch, error));
    DFM_TRY(compare_options(record, source, &builder->scratch, error));
    if (dfm_has_section(record, "REFE")) {
        float *reference = NULL;
        DFM_TRY(dfm_read_floats(record, "REFE", source->reference_count, &builder->kept, &reference,
                                error));
        source->reference = reference;
    }
    return DEFORM_OK;
}
