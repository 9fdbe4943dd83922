#include "skin/motions.h"

#include "core/status.h"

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

deform_status dfm_read_framed_job(const deform_skin_job *job, const dfm_rest_blocks *rest,
                                  deform_skin_job *own, deform_range *range, dfm_streams *streams,
                                  deform_error *error) {
    DFM_TRY(dfm_read_struct(own, sizeof *own, job, "job", error));
    if ((unsigned)own->normal_mode > DEFORM_NORMALS_BLENDED) {
        return DFM_INVALID(error, "normal_mode: %d, but this method has SCALE_CORRECT and BLENDED",
                           (int)own->normal_mode);
    }
    DFM_TRY(dfm_require(own->palette, "palette", error));
    DFM_TRY(dfm_resolve_range(own->range, rest->vertex_count, range, error));

    return dfm_streams_resolve(rest, &own->input, &own->output, streams, error);
}

deform_status dfm_read_frames_job(const deform_frames_job *job, const dfm_kernels *kernels,
                                  uint32_t joint_count, deform_frames_job *own,
                                  deform_error *error) {
    DFM_TRY(dfm_read_struct(own, sizeof *own, job, "job", error));
    DFM_TRY(dfm_require(own->frames, "frames", error));
    if (own->frames == own->palette) {
        return DFM_INVALID(error, "frames: the same array as palette");
    }
    return dfm_check_matrices(kernels, own->palette, joint_count, "palette", error);
}
