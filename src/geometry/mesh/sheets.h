/* The outside of a mesh whose faces may wind either way, and the stray flaps that are no part of
 * it. A sheet is the triangles that join through edges with exactly two. */
#ifndef DFM_SHEETS_H
#define DFM_SHEETS_H

#include "geometry/mesh/net.h"

/* Returns for each triangle 1 if it faces outward, -1 if inward, or 0 if it belongs to a flap: a
 * few triangles that stand on an edge of a larger sheet. NULL when memory runs out. */
int8_t *dfm_find_facing(const dfm_net *net, dfm_pool *pool);

#endif
