/* Influences in one clean form. An influence is a joint and its weight on a vertex. */
#ifndef DFM_INFLUENCE_TABLE_H
#define DFM_INFLUENCE_TABLE_H

#include "core/pool.h"

#include <deform/data.h>

/* Vertex v owns the entries from offsets[v] up to offsets[v + 1]. Its joints ascend without
 * repeats, and its weights are positive; it may have none. */
typedef struct dfm_influence_table {
    uint32_t vertex_count;
    uint32_t joint_count;
    uint32_t *offsets;
    uint32_t *joints;
    float *weights;
} dfm_influence_table;

static inline uint32_t dfm_influence_count(const dfm_influence_table *table, uint32_t vertex) {
    DFM_ASSERT(vertex < table->vertex_count);
    return table->offsets[vertex + 1] - table->offsets[vertex];
}

/* Field by field, so that padding which was cleared stays so. */
static inline void dfm_describe_influences(const dfm_influence_table *table,
                                           deform_influences *zeroed) {
    zeroed->offsets = table->offsets;
    zeroed->joints = (deform_view){table->joints, sizeof(uint32_t)};
    zeroed->weights = (deform_view){table->weights, sizeof(float)};
    zeroed->joint_format = DEFORM_FORMAT_U32;
    zeroed->weight_format = DEFORM_FORMAT_F32;
}

static inline deform_influences dfm_influences_of(const dfm_influence_table *table) {
    deform_influences influences = {0};
    dfm_describe_influences(table, &influences);
    return influences;
}

/* The entry of a vertex for a joint, or DFM_NONE. */
static inline uint32_t dfm_find_entry(const dfm_influence_table *table, uint32_t vertex,
                                      uint32_t joint) {
    for (uint32_t i = table->offsets[vertex]; i < table->offsets[vertex + 1]; i++) {
        if (table->joints[i] == joint) {
            return i;
        }
    }
    return DFM_NONE;
}

/* The vertex of each entry. NULL when memory runs out. */
uint32_t *dfm_vertices_of_entries(const dfm_influence_table *table, dfm_pool *pool);

/* Copies a table's arrays into `pool`. Returns false when memory runs out. */
bool dfm_keep_influences(dfm_influence_table *table, dfm_pool *pool);

#endif
