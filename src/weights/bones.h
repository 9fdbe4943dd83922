/* The segments that stand for a skeleton's joints, which glTF gives only as points with axes. */
#ifndef DFM_BONES_H
#define DFM_BONES_H

#include "geometry/surface.h"

#include <deform/auto_weights.h>

/* Bone b runs from ends[2 * b] to ends[2 * b + 1]. There is at least one. */
typedef struct dfm_bones {
    uint32_t count;
    dfm_vec3 *ends;
    uint32_t *joints; /* By bone. */
    dfm_lists bones_of_joint;
    dfm_lists children; /* By joint. */
    dfm_tree tree;
} dfm_bones;

static inline deform_joint_role dfm_given_role(const deform_weights_from_skeleton_desc *desc,
                                               uint32_t joint) {
    if (desc->deforms) {
        return desc->deforms[joint] ? DEFORM_JOINT_BONE : DEFORM_JOINT_HANDLE;
    }
    return desc->roles ? desc->roles[joint] : DEFORM_JOINT_JUDGED;
}

/* `order` has parents first, and `facing` is from dfm_find_facing. Returns false when memory runs
 * out. */
bool dfm_bones_build(dfm_bones *bones, const deform_weights_from_skeleton_desc *desc,
                     const uint32_t *order, const int8_t *facing, dfm_pool *pool);

/* To the nearest of the joint's bones; infinite if it has none. */
double dfm_joint_distance(const dfm_bones *bones, uint32_t joint, dfm_vec3 position);

/* Like the distance, but longer for a bone that does not lie squarely under the skin. Otherwise a
 * thin limb would claim the side of the thick trunk that it grows from. */
double dfm_slanted_distance(dfm_vec3 position, dfm_vec3 inward, dfm_vec3 on_bone);
double dfm_joint_slanted_distance(const dfm_bones *bones, uint32_t joint, dfm_vec3 position,
                                  dfm_vec3 inward);

#endif
