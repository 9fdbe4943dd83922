#include "scene/joint_hints.h"

#include <string.h>

void hint_joints(const scene *model, const shared_skeleton *skeleton, deform_joint_role *roles,
                 float *tips) {
    (void)model;
    for (size_t j = 0; j < skeleton->joint_count; j++) {
        roles[j] = DEFORM_JOINT_JUDGED;
        memcpy(tips + 3 * j, skeleton->world + 16 * j + 12, 3 * sizeof *tips);
    }
}
