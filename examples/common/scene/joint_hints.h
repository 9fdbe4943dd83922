/* What a file says about its joints beyond their places: which are bones, and where those end. */
#ifndef JOINT_HINTS_H
#define JOINT_HINTS_H

#include "scene/skeletons.h"

/* Fills in a role and 3 floats of a tip for each joint, as deform_weights_from_skeleton_desc has
 * them, in the skeleton's space. It is called once for each skeleton, of which a scene may have
 * thousands. The user's choices are applied afterwards. */
void hint_joints(const scene *model, const shared_skeleton *skeleton, deform_joint_role *roles,
                 float *tips);

#endif
