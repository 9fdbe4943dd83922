#include "skin/motions.h"

bool dfm_find_motions(const dfm_kernels *kernels, const dfm_motion_arguments *arguments) {
    bool any_strained = false;
    kernels->motions(arguments);
    for (size_t j = 0; j < arguments->joint_count; j++) {
        float *motion = arguments->motions + DFM_FRAME_FLOATS * j;
        if (!dfm_is_strained(motion)) {
            continue;
        }
        const dfm_affine matrix = dfm_affine_at(arguments->palette, j);
        const dfm_quat q = dfm_nearest_rotation(matrix);
        const dfm_vec3 pivot = arguments->pivots
                                   ? dfm_vec3_in_blocks(arguments->pivots, j, kernels->lanes)
                                   : (dfm_vec3){0, 0, 0};
        const dfm_vec3 shift = dfm_sub(dfm_apply(matrix, pivot), dfm_rotate(q, pivot));
        dfm_quat_store(motion, q);
        dfm_quat_store(motion + 4, dfm_quat_multiply((dfm_quat){dfm_scale(shift, 0.5), 0}, q));
        motion[DFM_MOTION_STRAIN] = 1;
        any_strained = true;
    }
    return any_strained;
}
