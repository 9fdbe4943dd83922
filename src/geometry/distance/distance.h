/* Distance fields by any metric, on a whole surface or a patch of one. */
#ifndef DFM_DISTANCE_H
#define DFM_DISTANCE_H

#include "geometry/mesh/net.h"

#include <deform/distance.h>

typedef struct dfm_distance_query {
    const dfm_net *net;
    const dfm_lists *neighbors;
    deform_metric metric;
    const bool *is_source;  /* By point. */
    bool sides_are_sources; /* A side between two sources is one along its whole length. */
} dfm_distance_query;

deform_status dfm_check_metric(deform_metric metric, deform_error *error);

/* Writes a distance for each point, in the net's unit. Returns false when memory runs out. */
bool dfm_measure_distances(const dfm_distance_query *query, const deform_allocator *allocator,
                           float *distances);

/* Dijkstra's walk. Given 0 at the sources and infinity elsewhere, it fills in `distances`, and
 * spreads the sources' `labels`, which may be NULL, to the points that they are nearest to. */
bool dfm_walk_edges(const dfm_net *net, const dfm_lists *neighbors, dfm_pool *scratch,
                    float *distances, uint32_t *labels);

#endif
