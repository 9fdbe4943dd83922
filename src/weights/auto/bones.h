/* The segments that stand for a skeleton's joints, which glTF gives only as points with axes. */
#ifndef DFM_BONES_H
#define DFM_BONES_H

#include "weights/auto/joints.h"

/* Bone b runs from ends[2 * b] to ends[2 * b + 1]. There is at least one. */
typedef struct dfm_bones {
    uint32_t count;
    dfm_vec3 *ends;
    uint32_t *joints; /* By bone. */
    /* By bone: the piece that it runs beside, having missed a thin limb or a sheet; else DFM_NONE.
     */
    uint32_t *beside;
    bool *is_collar; /* By bone: it only guards the trunk, and is never its joint's first. */
    dfm_lists bones_of_joint;
    uint32_t *above; /* By joint: the nearest ancestor that has a bone, or DFM_NONE. */
    dfm_tree tree;
} dfm_bones;

/* Returns false when memory runs out. */
bool dfm_bones_build(dfm_bones *bones, const dfm_joints *joints, dfm_pool *pool);

static inline bool dfm_has_bone(const dfm_bones *bones, uint32_t joint) {
    return bones->bones_of_joint.offsets[joint + 1] > bones->bones_of_joint.offsets[joint];
}

/* To the nearest of the joint's bones; infinite if it has none. */
double dfm_joint_distance(const dfm_bones *bones, uint32_t joint, dfm_vec3 position);

/* Like the distance, but longer for a bone that does not lie squarely under the skin. Otherwise a
 * thin limb would claim the side of the thick trunk that it grows from. */
double dfm_slanted_distance(dfm_vec3 position, dfm_vec3 inward, dfm_vec3 on_bone);
double dfm_joint_slanted_distance(const dfm_bones *bones, uint32_t joint, dfm_vec3 position,
                                  dfm_vec3 inward);

#endif
