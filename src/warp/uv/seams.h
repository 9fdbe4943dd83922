/* Where the texture may not cross an edge, and how far the points there may slide along it. */
#ifndef DFM_UV_SEAMS_H
#define DFM_UV_SEAMS_H

#include "warp/uv/atlas.h"

/* Fills in `across`, `along`, and the points' freedom and room. `face_groups` may be NULL. Returns
 * false when memory runs out. */
bool dfm_find_seams(const dfm_atlas *atlas, const uint32_t *face_groups, dfm_pool *pool);

/* How a node's UV changes as its point slides one way by 1, which is a unit vector for the point's
 * first node. */
dfm_vec3 dfm_seam_course(const dfm_atlas *atlas, uint32_t node, int way);

#endif
