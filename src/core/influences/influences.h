/* Checking the host's influences, and reading them into a table. */
#ifndef DFM_INFLUENCES_H
#define DFM_INFLUENCES_H

#include "core/influences/influence_table.h"

/* Scales each vertex's weights to a sum of 1. */
deform_status dfm_read_influences(const deform_influences *given, uint32_t vertex_count,
                                  uint32_t joint_count, dfm_pool *pool, dfm_influence_table *table,
                                  deform_error *error);

deform_status dfm_read_unscaled_influences(const deform_influences *given, uint32_t vertex_count,
                                           uint32_t joint_count, dfm_pool *pool,
                                           dfm_influence_table *table, deform_error *error);

#endif
