/* Bounds of a pose from a box for each joint. A skinned vertex is a convex mix of its images under
 * its joints, and each image lies in that joint's moved box. */
#ifndef DFM_BOUNDS_H
#define DFM_BOUNDS_H

#include "core/influences.h"
#include "kernel/streams.h"

typedef struct dfm_joint_boxes {
    uint32_t joint_count;
    uint32_t max_influences; /* Set by the skin. */
    deform_box *boxes; /* At rest: one for each joint, then one for the unweighted vertices. */
} dfm_joint_boxes;

deform_status dfm_joint_boxes_build(const dfm_influence_table *table, const dfm_rest_blocks *rest,
                                    dfm_pool *pool, dfm_joint_boxes *result, deform_error *error);

deform_box dfm_joint_boxes_pose(const dfm_joint_boxes *boxes, const float *palette, float margin);

#endif
