/* The host's influences in one clean form. */
#ifndef DFM_INFLUENCES_H
#define DFM_INFLUENCES_H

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

/* Scales each vertex's weights to a sum of 1. */
deform_status dfm_read_influences(const deform_influences *given, uint32_t vertex_count,
                                  uint32_t joint_count, dfm_pool *pool, dfm_influence_table *table,
                                  deform_error *error);

deform_status dfm_read_unscaled_influences(const deform_influences *given, uint32_t vertex_count,
                                           uint32_t joint_count, dfm_pool *pool,
                                           dfm_influence_table *table, deform_error *error);

static inline uint32_t dfm_influence_count(const dfm_influence_table *table, uint32_t vertex) {
    return table->offsets[vertex + 1] - table->offsets[vertex];
}

#endif
