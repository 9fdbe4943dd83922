#include "weights/weights.h"

#include "core/influences/influences.h"
#include "core/status.h"

deform_status dfm_weights_replace(deform_weights *weights, const dfm_rows *rows,
                                  deform_error *error) {
    DFM_ASSERT(rows->count == 0);
    if (rows->failed) {
        return DFM_NO_MEMORY(error);
    }
    dfm_pool memory = dfm_weights_scratch(weights);
    dfm_influence_table table = rows->table;
    if (!dfm_keep_influences(&table, &memory)) {
        return dfm_pool_end(&memory, DFM_NO_MEMORY(error));
    }
    dfm_pool_release(&weights->table_memory);
    weights->table_memory = memory;
    weights->table = table;
    return DEFORM_OK;
}

deform_status dfm_weights_new(const dfm_rows *rows, deform_weights **weights, deform_error *error) {
    dfm_pool memory = {.allocator = rows->pool->allocator};
    deform_weights *made = DFM_NEW(&memory, deform_weights, 1);
    if (!made) {
        return DFM_NO_MEMORY(error);
    }
    made->memory = memory;
    const deform_status status = dfm_weights_replace(made, rows, error);
    if (status != DEFORM_OK) {
        return dfm_pool_end(&memory, status);
    }
    *weights = made;
    return DEFORM_OK;
}

deform_status deform_weights_create(const deform_weights_desc *desc, deform_weights **weights,
                                    deform_error *error) {
    deform_weights_desc own;
    dfm_pool scratch;
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_require(weights, "weights", error));
    DFM_TRY(dfm_pool_init(&scratch, &own.allocator, error));
    dfm_rows rows = {.pool = &scratch};
    const deform_status status = dfm_read_unscaled_influences(
        &own.influences, own.vertex_count, own.joint_count, &scratch, &rows.table, error);
    return dfm_pool_end(&scratch,
                        status == DEFORM_OK ? dfm_weights_new(&rows, weights, error) : status);
}

void deform_weights_destroy(deform_weights *weights) {
    if (weights) {
        dfm_pool_release(&weights->table_memory);
        dfm_pool_release(&weights->memory);
    }
}

deform_status deform_weights_get_info(const deform_weights *weights, deform_weights_info *info,
                                      deform_error *error) {
    DFM_TRY(dfm_require(weights, "weights", error));
    const dfm_influence_table *table = &weights->table;
    deform_weights_info values;
    DFM_CLEAR(values);
    values.vertex_count = table->vertex_count;
    values.joint_count = table->joint_count;
    dfm_describe_influences(table, &values.influences);
    for (uint32_t v = 0; v < table->vertex_count; v++) {
        const uint32_t count = dfm_influence_count(table, v);
        values.max_influences = count > values.max_influences ? count : values.max_influences;
    }
    return dfm_write_struct(info, &values, sizeof values, "info", error);
}

deform_status dfm_check_same_vertices(const deform_weights *weights, const deform_surface *surface,
                                      deform_error *error) {
    DFM_TRY(dfm_require(surface, "surface", error));
    if (surface->vertex_count != weights->table.vertex_count) {
        return DFM_INVALID(error, "surface: has %u vertices, but the weights have %u",
                           surface->vertex_count, weights->table.vertex_count);
    }
    return DEFORM_OK;
}

bool dfm_rows_of_points(const dfm_influence_table *table, const deform_surface *surface,
                        dfm_pool *pool, dfm_rows *points) {
    const dfm_lists *copies = &surface->vertices_of_point;
    DFM_ASSERT(table->vertex_count == surface->vertex_count);
    if (!dfm_rows_begin(points, copies->count, table->joint_count, pool)) {
        return false;
    }
    for (uint32_t p = 0; p < copies->count; p++) {
        for (uint32_t i = copies->offsets[p]; i < copies->offsets[p + 1]; i++) {
            dfm_rows_add_vertex(points, table, copies->items[i], 1);
        }
        dfm_rows_end(points);
    }
    return !points->failed;
}
