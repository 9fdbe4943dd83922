/* Four of some points that show how they spread over a plane. */
#ifndef DFM_SPREAD_H
#define DFM_SPREAD_H

#include "geometry/math/vec3.h"

/* The ends of a long chord, and the points farthest to either side of it. */
typedef struct dfm_spread {
    uint32_t back, front, right, left;
} dfm_spread;

/* Of `count` points, at least one, which `items` picks from `positions`. Near ties go to the
 * earlier item, so that rounding does not decide them. */
dfm_spread dfm_find_spread(const dfm_vec3 *positions, const uint32_t *items, uint32_t count,
                           dfm_vec3 normal);

#endif
