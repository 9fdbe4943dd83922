#include "core/influences/influence_table.h"

bool dfm_keep_influences(dfm_influence_table *table, dfm_pool *pool) {
    const size_t count = table->offsets[table->vertex_count];
    table->offsets = dfm_pool_copy(pool, table->offsets, (size_t)table->vertex_count + 1,
                                   sizeof *table->offsets);
    table->joints = dfm_pool_copy(pool, table->joints, count, sizeof *table->joints);
    table->weights = dfm_pool_copy(pool, table->weights, count, sizeof *table->weights);
    return table->offsets && table->joints && table->weights;
}

uint32_t *dfm_vertices_of_entries(const dfm_influence_table *table, dfm_pool *pool) {
    uint32_t *vertices = DFM_NEW(pool, uint32_t, table->offsets[table->vertex_count]);
    for (uint32_t v = 0; vertices && v < table->vertex_count; v++) {
        for (uint32_t i = table->offsets[v]; i < table->offsets[v + 1]; i++) {
            vertices[i] = v;
        }
    }
    return vertices;
}
