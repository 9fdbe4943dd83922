/* Geodesic distance across triangles, over any range. Beams of straight paths cross the sides in
 * order of distance, as in the exact method of Mitchell, Mount and Papadimitriou (1987). A beam is
 * widened over its neighbour only where that changes little, much as by Surazhsky et al. (2005),
 * which leaves one or two on a side. */
#ifndef DFM_FRONT_H
#define DFM_FRONT_H

#include "core/containers/heap.h"
#include "geometry/mesh/net.h"

typedef struct dfm_front {
    const dfm_net *net;
    float *distances; /* By point, in the net's unit; infinite where no path leads. */

    bool *is_lit; /* By point: a beam or a fan gave it its distance. */
    struct dfm_gate *gates;
    struct dfm_waiting_beam *waiting;
    uint32_t waiting_count, waiting_capacity, first_free;
    dfm_heap queue; /* Sides, then points. */
    dfm_pool *pool;
    bool failed;
} dfm_front;

/* Returns false when memory runs out. */
bool dfm_front_init(dfm_front *front, const dfm_net *net, dfm_pool *pool, float *distances);

void dfm_front_add_point(dfm_front *front, uint32_t point);

/* Makes the side a source for its own triangle. Its ends must be added too. */
void dfm_front_add_side(dfm_front *front, uint32_t side);

/* Returns false when memory runs out. */
bool dfm_front_spread(dfm_front *front);

#endif
