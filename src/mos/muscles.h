/* Muscles. A bulge at a joint swells the bone before it, on the side that the joint bends to. The
 * bone's anchors do it, since their weight peaks along the bone and fades toward its joints.
 * A joint that starts a chain has no bone before it, and swells its own. */
#ifndef DFM_MUSCLES_H
#define DFM_MUSCLES_H

#include "mos/anchors.h"

/* Finds a muscle for each joint of a chain of several. `table` has the vertices' weights on the
 * controls, of which each station has `per_station`. Returns false when memory runs out. */
bool dfm_plan_muscles(const dfm_chains *chains, const dfm_anchors *anchors, const int32_t *parents,
                      uint32_t per_station, const dfm_influence_table *table, dfm_pool *pool,
                      dfm_mos_extras *extras);

/* Swells the anchors' posed frames and stretches. */
void dfm_flex_muscles(const deform_mos *mos, const deform_mos_pose_job *job, float *stretches);

#endif
