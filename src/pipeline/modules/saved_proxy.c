/* A wrap's or a curve's sites as a record, with the places that tell what they were found for. */
#include "core/record.h"
#include "pipeline/character.h"
#include "pipeline/modules/proxy.h"

enum { SITE_WORDS = 6, LAYOUT_WORDS = 4 };
_Static_assert(sizeof(dfm_site) == sizeof(uint32_t) * SITE_WORDS, "a site is saved as its words");

static const char *proxy_name(const dfm_proxy *proxy) {
    return proxy->source.kind == DEFORM_SAVED_WRAP ? "cage" : "curve";
}

static uint64_t reference_floats(const dfm_proxy_source *source) {
    return (source->kind == DEFORM_SAVED_WRAP ? 3 : 4) * (uint64_t)source->control_count;
}

static void write_proxy(dfm_writer *writer, const void *object) {
    const dfm_proxy *proxy = object;
    const dfm_proxy_source *source = &proxy->source;
    dfm_begin_section(writer, "LAYO");
    dfm_write_words(
        writer, (uint32_t[]){source->scheme, source->level, proxy->frame_count, source->face_hash},
        LAYOUT_WORDS);
    dfm_begin_section(writer, "POSI");
    dfm_write_words(writer, proxy->model, 3 * (size_t)proxy->point_count);
    dfm_begin_section(writer, "PROX");
    dfm_write_words(writer, source->controls, 3 * (size_t)source->control_count);
    if (source->reference) {
        dfm_begin_section(writer, "REFE");
        dfm_write_words(writer, source->reference, (size_t)reference_floats(source));
    }
    dfm_begin_section(writer, "SITE");
    dfm_write_words(writer, proxy->sites, SITE_WORDS * (size_t)proxy->point_count);
}

deform_status deform_character_save(const deform_character *character, uint32_t node,
                                    const deform_save_job *job, deform_error *error) {
    DFM_TRY(dfm_check_node(character, node, error));
    const dfm_node *own = &character->body.instance.rig->nodes[node];
    if (own->type.deform != dfm_proxy_deform) {
        return DFM_INVALID(error, "node: nodes[%u] '%.40s' is neither a wrap nor a curve", node,
                           own->desc.name);
    }
    const dfm_proxy *proxy = character->body.prototype->nodes[node].binding.state;
    const dfm_summary summary = {proxy->source.kind, proxy->point_count, 0,
                                 proxy->source.control_count};
    return dfm_save(job, summary, write_proxy, proxy, error);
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

static deform_status compare_layout(const dfm_record *record, const dfm_proxy *proxy,
                                    dfm_pool *scratch, deform_error *error) {
    const dfm_proxy_source *source = &proxy->source;
    uint32_t *layout = NULL;
    DFM_TRY(dfm_read_words(record, "LAYO", LAYOUT_WORDS, scratch, &layout, error));
    if (layout[0] != source->scheme || layout[1] != source->level) {
        return DFM_FAIL(
            error, DEFORM_ERROR_MISMATCH,
            "saved: made with scheme %u at level %u, but this has scheme %u at level %u", layout[0],
            layout[1], source->scheme, source->level);
    }
    if (layout[2] != proxy->frame_count || layout[3] != source->face_hash) {
        return DFM_FAIL(error, DEFORM_ERROR_MISMATCH,
                        "saved: made for another %s, with other faces", proxy_name(proxy));
    }
    return DEFORM_OK;
}

static deform_status read_sites(const dfm_record *record, const dfm_proxy *proxy, dfm_pool *scratch,
                                deform_error *error) {
    uint32_t *words = NULL;
    DFM_TRY(dfm_read_words(record, "SITE", SITE_WORDS * (uint64_t)proxy->point_count, scratch,
                           &words, error));
    memcpy(proxy->sites, words, proxy->point_count * sizeof *proxy->sites);
    for (uint32_t p = 0; p < proxy->point_count; p++) {
        const dfm_site *site = &proxy->sites[p];
        float sum = 0;
        for (int k = 0; k < 3; k++) {
            if (site->frames[k] >= proxy->frame_count) {
                return DFM_BAD_DATA(error, "site %u is on frame %u, but there are %u", p,
                                    site->frames[k], proxy->frame_count);
            }
            sum += site->weights[k] >= 0 ? site->weights[k] : NAN;
        }
        if (!(fabsf(sum - 1) <= 1e-4f)) {
            return DFM_BAD_DATA(error, "site %u has weights that are not shares of 1", p);
        }
    }
    return DEFORM_OK;
}

static deform_status load(dfm_proxy *proxy, deform_bytes saved, dfm_builder *builder,
                          deform_error *error) {
    dfm_proxy_source *source = &proxy->source;
    dfm_record record;
    DFM_TRY(dfm_open_record(saved, source->kind, "LAYO POSI PROX REFE SITE", &record, error));
    DFM_TRY(compare_points(&record, "POSI", "model", proxy->model, proxy->point_count,
                           record.summary.vertex_count, &builder->scratch, error));
    DFM_TRY(compare_points(&record, "PROX", proxy_name(proxy), source->controls,
                           source->control_count, record.summary.control_count, &builder->scratch,
                           error));
    DFM_TRY(compare_layout(&record, proxy, &builder->scratch, error));
    if (dfm_has_section(&record, "REFE")) {
        float *reference = NULL;
        DFM_TRY(dfm_read_floats(&record, "REFE", reference_floats(source), &builder->kept,
                                &reference, error));
        source->reference = reference;
    }
    return read_sites(&record, proxy, &builder->scratch, error);
}

deform_status dfm_proxy_load(dfm_proxy *proxy, const deform_module_bind_job *job,
                             deform_error *error) {
    dfm_builder builder = {{.allocator = job->allocator}, {.allocator = job->allocator}};
    const deform_bytes saved = job->binder->saved;
    proxy->is_loaded = saved.data || saved.size > 0;
    return proxy->is_loaded ? dfm_builder_end(&builder, load(proxy, saved, &builder, error))
                            : DEFORM_OK;
}
