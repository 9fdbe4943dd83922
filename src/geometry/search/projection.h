/* Projecting onto triangles along their interpolated normals. From a distance, closest points
 * gather on the edges and corners of a mesh; these slide evenly over it. */
#ifndef DFM_PROJECTION_H
#define DFM_PROJECTION_H

#include "geometry/search/tree.h"

/* `normals` has one for each of the triangles' positions. Where no normal nearby leads to the
 * position, as beyond a border, the result is the closest point. */
dfm_nearest dfm_project_smoothly(const dfm_tree *triangles, const dfm_vec3 *normals,
                                 dfm_vec3 position);

#endif
