/* The faces around each group of vertices, as one closed walk with the same area vector. A ring of
 * six triangles becomes its six outer vertices, as the sides that they share cancel. */
#ifndef DFM_WALKS_H
#define DFM_WALKS_H

#include "core/containers/lists.h"
#include "geometry/mesh/polygons.h"

/* A group is named by one of its vertices; the others' lists are empty, as are those of groups
 * without area. A walk returns to its first vertex without listing it again. False when memory
 * runs out. */
bool dfm_find_walks(const dfm_polygons *mesh, const uint32_t *group_of_vertex, dfm_pool *pool,
                    dfm_lists *walks);

/* Twice as long as the area. */
dfm_vec3 dfm_walk_area_vector(const dfm_vec3 *positions, const uint32_t *walk, uint32_t length);

#endif
