/* Bounds of a pose from a box for each joint.
 *
 * A linearly skinned vertex is a convex mix of its images y under its joints, and each image lies
 * in that joint's moved box.
 *
 * Dual quaternions take it to the vector part of sum(w y q) / sum(w q), which can lie outside every
 * such box. Its distance from the image y' under its heaviest joint is at most
 * sum(w |y - y'|) / |sum(w q)|, and signs are chosen so that the divisor is at least the root of
 * sum(w w). So each joint boxes the vertices that it is heaviest on, and the moved box is padded by
 * a *pull* for each partner that shares some of them. */
#ifndef DFM_BOUNDS_H
#define DFM_BOUNDS_H

#include "core/influences/influences.h"
#include "kernel/tables/joint_kernels.h"
#include "skin/frames/stamp.h"

#include <deform/skin.h>

#include <float.h>

#define DFM_EMPTY_BOX ((deform_box){{FLT_MAX, FLT_MAX, FLT_MAX}, {-FLT_MAX, -FLT_MAX, -FLT_MAX}})

typedef struct dfm_joint_boxes {
    uint32_t joint_count;
    uint32_t max_influences;
    deform_box *boxes; /* At rest: one for each joint, then one for the unweighted vertices. */
    dfm_box_blocks blocks;
} dfm_joint_boxes;

/* For linear blending. `saved` is the boxes from a record, which are kept, or NULL to find them. */
deform_status dfm_joint_boxes_build(const dfm_influence_table *table, const dfm_rest_blocks *rest,
                                    deform_box *saved, dfm_builder *builder,
                                    dfm_joint_boxes *result, deform_error *error);

/* pulls.c: for dual quaternions. */
deform_status dfm_pulled_boxes_build(const dfm_influence_table *table, const dfm_rest_blocks *rest,
                                     dfm_builder *builder, dfm_joint_boxes *result,
                                     deform_error *error);

/* The arguments' `blocks` are filled in. */
deform_box dfm_joint_boxes_pose(const dfm_joint_boxes *boxes, const dfm_kernels *kernels,
                                dfm_box_arguments arguments);

/* Leaves the frames in `own->palette`. */
deform_status dfm_read_bounds_job(const deform_skin_bounds_job *job, dfm_stamp stamp,
                                  deform_skin_bounds_job *own, deform_error *error);

/* The steps of building. Those that return a bool return false when memory runs out. */
bool dfm_joint_boxes_begin(dfm_joint_boxes *boxes, const dfm_influence_table *table,
                           deform_box *saved, dfm_pool *pool);
void dfm_box_include(deform_box *box, const dfm_rest_blocks *rest, uint32_t vertex);

/* Lays out those boxes that are not empty, in `order`, which is NULL for 0, 1, 2... */
bool dfm_joint_boxes_end(dfm_joint_boxes *boxes, const uint32_t *order, float rounding,
                         uint32_t lanes, dfm_pool *pool);

#endif
