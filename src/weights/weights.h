/* The inside of a deform_weights. */
#ifndef DFM_WEIGHTS_H
#define DFM_WEIGHTS_H

#include "core/influences/rows.h"
#include "geometry/mesh/surface.h"

#include <deform/weights.h>

struct deform_weights {
    dfm_pool memory;       /* Holds the object. */
    dfm_pool table_memory; /* Is replaced by each edit. */
    dfm_influence_table table;
};

static inline dfm_pool dfm_weights_scratch(const deform_weights *weights) {
    return (dfm_pool){.allocator = weights->memory.allocator};
}

/* These copy the finished rows, or report that memory ran out, now or while they were written. */
deform_status dfm_weights_new(const dfm_rows *rows, deform_weights **weights, deform_error *error);
deform_status dfm_weights_replace(deform_weights *weights, const dfm_rows *rows,
                                  deform_error *error);

deform_status dfm_check_same_vertices(const deform_weights *weights, const deform_surface *surface,
                                      deform_error *error);

/* Rows for the surface's points: the mean of each one's vertices. */
bool dfm_rows_of_points(const dfm_influence_table *table, const deform_surface *surface,
                        dfm_pool *pool, dfm_rows *points);

#endif
