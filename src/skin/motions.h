/* A palette as rigid motions, and what its matrices do beyond those. */
#ifndef DFM_MOTIONS_H
#define DFM_MOTIONS_H

#include "geometry/polar.h"
#include "kernel/dispatch.h"

/* A joint that strays less than 3e-5 from a rotation has only been rounded. */
static inline bool dfm_is_strained(const float *motion) {
    return !(motion[DFM_MOTION_STRAIN] < 1e-9f);
}

/* Writes a frame for each joint, as dfm_motion_arguments says, with the rotations of strained ones
 * made exact. Returns whether there are any of those. */
bool dfm_find_motions(const dfm_kernels *kernels, const dfm_motion_arguments *arguments);

/* Checks a job for a method that has frames, and finds its range and streams. */
deform_status dfm_read_framed_job(const deform_skin_job *job, const dfm_rest_blocks *rest,
                                  deform_skin_job *own, deform_range *range, dfm_streams *streams,
                                  deform_error *error);

deform_status dfm_read_frames_job(const deform_frames_job *job, const dfm_kernels *kernels,
                                  uint32_t joint_count, deform_frames_job *own,
                                  deform_error *error);

#endif
