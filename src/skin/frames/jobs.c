#include "skin/frames/jobs.h"

#include "core/status.h"
#include "core/view.h"

deform_status dfm_read_framed_job(const deform_skin_job *job, dfm_stamp stamp,
                                  const dfm_rest_blocks *rest, deform_skin_job *own,
                                  deform_range *range, dfm_streams *streams, deform_error *error) {
    DFM_TRY(dfm_read_struct(own, sizeof *own, job, "job", error));
    if ((unsigned)own->normal_mode > DEFORM_NORMALS_BLENDED) {
        return DFM_INVALID(error, "normal_mode: %d, but this method has SCALE_CORRECT and BLENDED",
                           (int)own->normal_mode);
    }
    DFM_TRY(dfm_choose_frames(&own->palette, own->frames, stamp, error));
    return dfm_resolve_skin_job(own, rest, streams, range, error);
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
