/* Morph targets as a record. Deltas are listed by vertex, so the bytes do not depend on blocks. */
#include "core/containers/lists.h"
#include "skin/morph/morph.h"
#include "skin/sections.h"

#include <float.h>

enum { DELTA_OFFSETS, DELTA_TARGETS, DELTA_VALUES, DELTA_SECTIONS };

#define MORPH_TAGS "POSI NORM TANG REAC POFF PIDX PVAL NOFF NIDX NVAL TOFF TIDX TVAL"

static const char *const delta_tags[DFM_ATTRIBUTE_COUNT][DELTA_SECTIONS] = {
    {"POFF", "PIDX", "PVAL"}, {"NOFF", "NIDX", "NVAL"}, {"TOFF", "TIDX", "TVAL"}};

static float saved_reach(const deform_morph *morph, size_t target) {
    return morph->reaches[target] < (double)FLT_MAX ? (float)morph->reaches[target] : FLT_MAX;
}

static void write_deltas(dfm_writer *writer, const deform_morph *morph, size_t attribute,
                         int section) {
    const dfm_delta_blocks *blocks = &morph->deltas[attribute];
    const size_t lanes = morph->rest.lanes;
    uint32_t total = 0;
    dfm_begin_section(writer, delta_tags[attribute][section]);
    if (section == DELTA_OFFSETS) {
        dfm_write_word(writer, total);
    }
    for (size_t v = 0; v < morph->rest.vertex_count; v++) {
        const uint32_t *range = blocks->offsets + v / lanes;
        for (size_t entry = range[0]; entry < range[1]; entry++) {
            const float *x = blocks->deltas + entry * 3 * lanes + v % lanes;
            const float delta[3] = {x[0], x[lanes], x[2 * lanes]};
            if (delta[0] != 0 || delta[1] != 0 || delta[2] != 0) {
                total++;
                if (section == DELTA_TARGETS) {
                    dfm_write_word(writer, blocks->targets[entry]);
                } else if (section == DELTA_VALUES) {
                    dfm_write_words(writer, delta, 3);
                }
            }
        }
        if (section == DELTA_OFFSETS) {
            dfm_write_word(writer, total);
        }
    }
}

static void write_morph(dfm_writer *writer, const void *object) {
    const deform_morph *morph = object;
    dfm_write_rest(writer, &morph->rest);
    dfm_begin_section(writer, "REAC");
    for (size_t t = 0; t < morph->target_count; t++) {
        dfm_write_words(writer, &(float){saved_reach(morph, t)}, 1);
    }
    for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
        if (a != DFM_POSITION && !morph->rest.attributes[a]) {
            continue;
        }
        for (int section = 0; section < DELTA_SECTIONS; section++) {
            write_deltas(writer, morph, a, section);
        }
    }
}

deform_status deform_morph_save(const deform_morph *morph, const deform_save_job *job,
                                deform_error *error) {
    DFM_TRY(dfm_require(morph, "morph", error));
    const dfm_summary summary = {DEFORM_SAVED_MORPH, morph->rest.vertex_count, 0,
                                 morph->target_count};
    return dfm_save(job, summary, write_morph, morph, error);
}

/* One attribute's deltas, as the record numbers them. */
typedef struct saved_deltas {
    uint32_t *targets, *vertices;
    float *values;
    dfm_lists by_target;
} saved_deltas;

static deform_status read_deltas(dfm_loader *loader, const char *const *tags, saved_deltas *deltas,
                                 deform_error *error) {
    const dfm_record *record = &loader->record;
    dfm_pool *scratch = &loader->builder.scratch;
    const uint32_t target_count = record->summary.control_count;
    const uint32_t vertex_count = record->summary.vertex_count;
    uint32_t *offsets = NULL;
    DFM_TRY(dfm_read_offsets(record, tags[DELTA_OFFSETS], vertex_count, scratch, &offsets, error));
    const uint32_t count = offsets[vertex_count];
    DFM_TRY(dfm_read_words(record, tags[DELTA_TARGETS], count, scratch, &deltas->targets, error));
    DFM_TRY(dfm_read_floats(record, tags[DELTA_VALUES], 3 * (uint64_t)count, scratch,
                            &deltas->values, error));
    deltas->vertices = DFM_NEW(scratch, uint32_t, count);
    if (!deltas->vertices) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t v = 0; v < vertex_count; v++) {
        for (uint32_t i = offsets[v]; i < offsets[v + 1]; i++) {
            if (deltas->targets[i] >= target_count ||
                (i > offsets[v] && deltas->targets[i] <= deltas->targets[i - 1])) {
                return DFM_BAD_DATA(error, "%s[%u] is %u, but a row's targets ascend below %u",
                                    tags[DELTA_TARGETS], i, deltas->targets[i], target_count);
            }
            deltas->vertices[i] = v;
        }
    }
    return dfm_lists_by_key(&deltas->by_target, target_count, deltas->targets, count, scratch)
               ? DEFORM_OK
               : DFM_NO_MEMORY(error);
}

static void list_saved_deltas(const void *source, size_t attribute, dfm_delta_sink *sink) {
    const saved_deltas *deltas = (const saved_deltas *)source + attribute;
    for (uint32_t k = 0; k < deltas->by_target.offsets[deltas->by_target.count]; k++) {
        const size_t i = deltas->by_target.items[k];
        dfm_add_delta(sink, deltas->targets[i], deltas->vertices[i], deltas->values + 3 * i);
    }
}

static deform_status load_morph(dfm_loader *loader, deform_morph **result, deform_error *error) {
    deform_morph made = {.target_count = loader->record.summary.control_count};
    saved_deltas deltas[DFM_ATTRIBUTE_COUNT] = {{0}};
    float *reaches = NULL;
    /* These confirm the number of targets. The morph measures its own. */
    DFM_TRY(dfm_read_floats(&loader->record, "REAC", made.target_count, &loader->builder.scratch,
                            &reaches, error));
    DFM_TRY(dfm_load_rest(loader, &made.kernels, &made.rest, error));
    for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
        if (made.rest.attributes[a]) {
            DFM_TRY(read_deltas(loader, delta_tags[a], &deltas[a], error));
        }
    }
    return dfm_morph_finish(&made, list_saved_deltas, deltas, &loader->builder, result, error);
}

deform_status deform_morph_load(const deform_load_desc *desc, deform_morph **morph,
                                deform_error *error) {
    dfm_loader loader;
    DFM_TRY(dfm_require(morph, "morph", error));
    DFM_TRY(dfm_load_begin(desc, DEFORM_SAVED_MORPH, MORPH_TAGS, &loader, error));
    return dfm_builder_end(&loader.builder, load_morph(&loader, morph, error));
}
