#include "core/status.h"
#include "weights/weights.h"

static deform_status transfer(const deform_weights_transfer_desc *desc, dfm_pool *scratch,
                              deform_weights **weights, deform_error *error) {
    const dfm_influence_table *source = &desc->source->table;
    const deform_surface_closest_job search = {
        .size = sizeof search,
        .count = desc->vertex_count,
        .positions = desc->positions,
        .hits = DFM_NEW(scratch, deform_surface_hit, desc->vertex_count),
        .scheduler = desc->scheduler};
    dfm_rows rows;
    if (!search.hits || !dfm_rows_begin(&rows, desc->vertex_count, source->joint_count, scratch)) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(deform_surface_closest(desc->surface, &search, error));
    for (const deform_surface_hit *hit = search.hits; hit < search.hits + desc->vertex_count;
         hit++) {
        for (int k = 0; k < 3; k++) {
            /* Rounding leaves a trace of the other corners on a vertex that lies on one. */
            dfm_rows_add_vertex(&rows, source, hit->vertices[k],
                                hit->shares[k] > 1e-7f ? (double)hit->shares[k] : 0);
        }
        dfm_rows_prune(&rows, desc->max_influences, 0);
        dfm_rows_end(&rows);
    }
    return dfm_weights_new(&rows, weights, error);
}

deform_status deform_weights_transfer(const deform_weights_transfer_desc *desc,
                                      deform_weights **weights, deform_error *error) {
    deform_weights_transfer_desc own;
    dfm_pool scratch;
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_require(weights, "weights", error));
    DFM_TRY(dfm_require(own.source, "source", error));
    DFM_TRY(dfm_check_same_vertices(own.source, own.surface, error));
    DFM_TRY(dfm_check_limit(own.vertex_count, DEFORM_MAX_VERTICES, "vertex_count", error));
    DFM_TRY(dfm_pool_init(&scratch, &own.allocator, error));
    return dfm_pool_end(&scratch, transfer(&own, &scratch, weights, error));
}
