/* A skeleton's joints: where they point, and which are only handles for an animator. */
#ifndef DFM_JOINTS_H
#define DFM_JOINTS_H

#include "geometry/math/affine.h"
#include "weights/auto/probes.h"

#include <deform/auto_weights.h>

typedef struct dfm_joints {
    const deform_weights_from_skeleton_desc *desc;
    uint32_t *order;      /* Parents first. */
    const int8_t *facing; /* From dfm_find_facing. */
    dfm_lists children;
    dfm_vec3 local_axis; /* Along which this rig's joints point at their children, or zero. */
    bool *is_handle;     /* By joint. At least one is not. */
} dfm_joints;

/* Given the first three fields, these fill in the next two, and then the last. They return false
 * when memory runs out. */
bool dfm_survey_joints(dfm_joints *joints, dfm_pool *pool);
bool dfm_find_handles(dfm_joints *joints, dfm_pool *pool);

static inline uint32_t dfm_child_count(const dfm_joints *joints, uint32_t joint) {
    return joints->children.offsets[joint + 1] - joints->children.offsets[joint];
}

static inline deform_joint_role dfm_given_role(const deform_weights_from_skeleton_desc *desc,
                                               uint32_t joint) {
    if (desc->deforms) {
        return desc->deforms[joint] ? DEFORM_JOINT_BONE : DEFORM_JOINT_HANDLE;
    }
    return desc->roles ? desc->roles[joint] : DEFORM_JOINT_JUDGED;
}

static inline dfm_vec3 dfm_joint_position(const dfm_joints *joints, size_t joint) {
    return dfm_affine_at(joints->desc->world, joint).origin;
}

static inline bool dfm_are_apart(const dfm_joints *joints, dfm_vec3 a, dfm_vec3 b) {
    return dfm_distance(a, b) > 1e-5 * joints->desc->surface->net.unit;
}

/* The host's tip, or the joint's own position if there is none. */
dfm_vec3 dfm_joint_tip(const dfm_joints *joints, uint32_t joint);

/* The unit direction of the joint's bone, or zero if neither its tip nor its axes tell. */
dfm_vec3 dfm_joint_aim(const dfm_joints *joints, uint32_t joint);

/* The cosine between that and the way to a position. */
double dfm_aim_toward(const dfm_joints *joints, uint32_t joint, dfm_vec3 position);

#endif
