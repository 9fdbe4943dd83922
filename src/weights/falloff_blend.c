#include "core/status.h"
#include "weights/falloff.h"
#include "weights/weights.h"

static deform_status check_desc(const deform_weights_from_falloffs_desc *desc,
                                uint64_t *entry_count, deform_error *error) {
    DFM_TRY(DFM_CHECK_CHOICE(deform_blending, desc->blending, DEFORM_BLENDING_ANCHOR, "blending",
                             error));
    DFM_TRY(dfm_check_count(desc->falloff_count, 1, DEFORM_MAX_JOINTS - 1, "falloff_count", error));
    DFM_TRY(dfm_require(desc->falloffs, "falloffs", error));
    for (uint32_t f = 0; f < desc->falloff_count; f++) {
        if (!desc->falloffs[f] ||
            desc->falloffs[f]->surface_vertex_count != desc->falloffs[0]->surface_vertex_count) {
            return DFM_INVALID(error, "falloffs[%u]: NULL, or made on another mesh than the first",
                               f);
        }
        *entry_count += desc->falloffs[f]->count;
    }
    return dfm_check_limit(*entry_count, DEFORM_MAX_ENTRIES, "falloffs' vertices", error);
}

static deform_status blend(const deform_weights_from_falloffs_desc *desc, uint32_t entry_count,
                           dfm_pool *scratch, deform_weights **weights, deform_error *error) {
    const uint32_t vertex_count = desc->falloffs[0]->surface_vertex_count;
    const bool anchored = desc->blending == DEFORM_BLENDING_ANCHOR;
    uint32_t *vertices = DFM_NEW(scratch, uint32_t, entry_count);
    uint32_t *joints = DFM_NEW(scratch, uint32_t, entry_count);
    float *values = DFM_NEW(scratch, float, entry_count);
    if (!vertices || !joints || !values) {
        return DFM_NO_MEMORY(error);
    }
    uint32_t entry = 0;
    for (uint32_t f = 0; f < desc->falloff_count; f++) {
        for (uint32_t i = 0; i < desc->falloffs[f]->count; i++) {
            vertices[entry] = desc->falloffs[f]->vertices[i];
            joints[entry] = f;
            values[entry] = desc->falloffs[f]->weights[i];
            entry++;
        }
    }
    DFM_ASSERT(entry == entry_count);
    dfm_lists entries;
    dfm_rows rows;
    if (!dfm_lists_by_key(&entries, vertex_count, vertices, entry_count, scratch) ||
        !dfm_rows_begin(&rows, vertex_count, desc->falloff_count + anchored, scratch)) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t v = 0; v < vertex_count; v++) {
        for (uint32_t i = entries.offsets[v]; i < entries.offsets[v + 1]; i++) {
            dfm_rows_add(&rows, joints[entries.items[i]], (double)values[entries.items[i]]);
        }
        dfm_rows_add(&rows, desc->falloff_count, anchored ? 1 - dfm_rows_sum(&rows) : 0);
        dfm_rows_end(&rows);
    }
    return dfm_weights_new(&rows, weights, error);
}

deform_status deform_weights_from_falloffs(const deform_weights_from_falloffs_desc *desc,
                                           deform_weights **weights, deform_error *error) {
    deform_weights_from_falloffs_desc own;
    dfm_pool scratch;
    uint64_t entry_count = 0;
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_require(weights, "weights", error));
    DFM_TRY(check_desc(&own, &entry_count, error));
    DFM_TRY(dfm_pool_init(&scratch, &own.allocator, error));
    return dfm_pool_end(&scratch, blend(&own, (uint32_t)entry_count, &scratch, weights, error));
}
