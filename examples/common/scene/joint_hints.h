/* What a file says about its joints beyond their places: which are bones, and where those end. */
#ifndef JOINT_HINTS_H
#define JOINT_HINTS_H

#include "scene/skeletons.h"

typedef struct node_hint {
    int32_t end; /* The child that marks the end of its bone, as FBX exporters add; or NO_INDEX. */
    bool slides; /* A clip moves it away from its parent. */
} node_hint;

/* One for each node. */
const node_hint *hint_nodes(const scene *model, arena *memory);

/* Fills in a role and 3 floats of a tip for each joint, as deform_weights_from_skeleton_desc has
 * them, in the skeleton's space. The user's choices are applied afterwards. */
void hint_joints(const scene *model, const node_hint *hints, const shared_skeleton *skeleton,
                 deform_joint_role *roles, float *tips);

#endif
