#include "weights/auto/joints.h"

#include "geometry/hierarchy.h"

static const dfm_vec3 zero = {0, 0, 0};

dfm_vec3 dfm_joint_tip(const dfm_joints *joints, uint32_t joint) {
    const float *tips = joints->desc->tips;
    return tips ? dfm_vec3_of(tips + 3 * (size_t)joint) : dfm_joint_position(joints, joint);
}

dfm_vec3 dfm_joint_aim(const dfm_joints *joints, uint32_t joint) {
    const dfm_affine frame = dfm_affine_at(joints->desc->world, joint);
    const dfm_vec3 tip = dfm_joint_tip(joints, joint);
    return dfm_unit_or(dfm_are_apart(joints, tip, frame.origin)
                           ? dfm_sub(tip, frame.origin)
                           : dfm_turn(frame, joints->local_axis),
                       zero);
}

double dfm_aim_toward(const dfm_joints *joints, uint32_t joint, dfm_vec3 position) {
    const dfm_vec3 way = dfm_sub(position, dfm_joint_position(joints, joint));
    return dfm_dot(dfm_unit_or(way, zero), dfm_joint_aim(joints, joint));
}

/* Most rigs aim one local axis of each joint along its bone. Tips and only children vote on it. */
static dfm_vec3 find_local_axis(const dfm_joints *joints) {
    static const dfm_vec3 axes[] = {{1, 0, 0},  {0, 1, 0},  {0, 0, 1},
                                    {-1, 0, 0}, {0, -1, 0}, {0, 0, -1}};
    const dfm_lists *children = &joints->children;
    uint32_t votes[6] = {0};
    uint32_t voters = 0;
    for (uint32_t j = 0; j < children->count; j++) {
        const dfm_affine frame = dfm_affine_at(joints->desc->world, j);
        const dfm_vec3 end = dfm_child_count(joints, j) == 1
                                 ? dfm_joint_position(joints, children->items[children->offsets[j]])
                                 : dfm_joint_tip(joints, j);
        if (!dfm_are_apart(joints, end, frame.origin)) {
            continue;
        }
        const dfm_vec3 way = dfm_unit_or(dfm_sub(end, frame.origin), zero);
        for (int k = 0; k < 6; k++) {
            votes[k] += dfm_dot(way, dfm_unit_or(dfm_turn(frame, axes[k]), zero)) > 0.99;
        }
        voters++;
    }
    for (int k = 0; k < 6; k++) {
        if (voters > 2 && 3 * votes[k] > 2 * voters) {
            return axes[k];
        }
    }
    return zero;
}

bool dfm_survey_joints(dfm_joints *joints, dfm_pool *pool) {
    const deform_weights_from_skeleton_desc *desc = joints->desc;
    if (!dfm_list_children(desc->parents, desc->joint_count, pool, &joints->children)) {
        return false;
    }
    joints->local_axis = find_local_axis(joints);
    return true;
}
