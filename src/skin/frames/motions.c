#include "skin/frames/motions.h"

/* Scales that differ by less than this share have only been rounded. */
static const float scale_tolerance = 1e-5f;

dfm_handed_rotation dfm_split_matrix(dfm_affine matrix, bool is_legacy) {
    return is_legacy ? (dfm_handed_rotation){dfm_nearest_rotation(matrix), 1}
                     : dfm_handed_rotation_of(matrix);
}

static void make_exact(const dfm_motion_arguments *arguments, size_t joint, uint32_t lanes) {
    float *motion = arguments->motions + DFM_FRAME_FLOATS * joint;
    const dfm_affine matrix = dfm_affine_at(arguments->palette, joint);
    const dfm_handed_rotation split = dfm_split_matrix(matrix, arguments->is_legacy);
    const dfm_quat q = split.rotation;
    const dfm_vec3 pivot = arguments->pivots ? dfm_vec3_in_blocks(arguments->pivots, joint, lanes)
                                             : (dfm_vec3){0, 0, 0};
    const dfm_vec3 shift = dfm_sub(dfm_apply(matrix, pivot), dfm_rotate(q, pivot));
    dfm_quat_store(motion, q);
    dfm_quat_store(motion + 4, dfm_quat_multiply((dfm_quat){dfm_scale(shift, 0.5), 0}, q));
    motion[DFM_MOTION_STRAIN] = DFM_SETTLED_STRAIN;
    motion[DFM_MOTION_SCALE] = 1;
    motion[DFM_MOTION_HAND] = (float)split.hand;
}

dfm_motion_summary dfm_find_motions(const dfm_kernels *kernels,
                                    const dfm_motion_arguments *arguments) {
    dfm_motion_summary summary = {.scale = 1};
    kernels->motions(arguments);
    for (size_t j = 0; j < arguments->joint_count; j++) {
        const float *motion = arguments->motions + DFM_FRAME_FLOATS * j;
        if (dfm_is_strained(motion)) {
            if (motion[DFM_MOTION_STRAIN] != DFM_SETTLED_STRAIN) {
                make_exact(arguments, j, kernels->lanes);
            }
            summary.is_strained = true;
        }
        if (j == 0) {
            summary.scale = motion[DFM_MOTION_SCALE];
        }
        if (fabsf(motion[DFM_MOTION_SCALE] - summary.scale) >
            scale_tolerance * fabsf(summary.scale)) {
            summary.is_strained = true;
        }
        summary.hands |= dfm_hand_bit((int)motion[DFM_MOTION_HAND]);
    }
    return summary;
}

void dfm_write_motion_marker(dfm_writer *writer, bool is_legacy) {
    if (!is_legacy) {
        dfm_begin_section(writer, DFM_MOTION_TAG);
    }
}
