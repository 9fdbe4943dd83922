/* Checking the jobs of the methods that have frames. */
#ifndef DFM_JOBS_H
#define DFM_JOBS_H

#include "kernel/dispatch.h"
#include "skin/frames/stamp.h"

#include <deform/skin.h>

/* Finds the streams and the range of a job that has been read. */
static inline deform_status dfm_resolve_skin_job(const deform_skin_job *job,
                                                 const dfm_rest_blocks *rest, dfm_streams *streams,
                                                 deform_range *range, deform_error *error) {
    const dfm_stream_request request = {.input = &job->input,
                                        .output = &job->output,
                                        .encodings = &job->encodings,
                                        .range = job->range,
                                        .list = job->list,
                                        .base_vertex = job->base_vertex};
    return dfm_streams_resolve(rest, &request, streams, range, error);
}

/* Leaves the frames in `own->palette`, and finds the range and the streams. */
deform_status dfm_read_framed_job(const deform_skin_job *job, dfm_stamp stamp,
                                  const dfm_rest_blocks *rest, deform_skin_job *own,
                                  deform_range *range, dfm_streams *streams, deform_error *error);

deform_status dfm_read_frames_job(const deform_frames_job *job, const dfm_kernels *kernels,
                                  uint32_t joint_count, deform_frames_job *own,
                                  deform_error *error);

/* Makes a skin refuse matrices that lack the stamp. */
void dfm_skin_expect_stamp(deform_skin *skin, dfm_stamp stamp);

#endif
