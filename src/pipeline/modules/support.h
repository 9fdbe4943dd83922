/* What the built-in modules share. */
#ifndef DFM_MODULES_SUPPORT_H
#define DFM_MODULES_SUPPORT_H

#include "core/status.h"
#include "core/view.h"
#include "kernel/dispatch.h"

#include <deform/module.h>

#define DFM_BOUND(job, type, count)                                                                \
    ((type *)deform_binder_allocate((job)->binder, count, sizeof(type)))

/* Runs a binding's kernel on a chunk: on `input`, or with NULL on the binding's own rest pose. */
static inline void dfm_call_on_chunk(const dfm_call *call, const deform_chunk *chunk,
                                     const float *input) {
    const dfm_streams streams = {.input[DFM_POSITION] = {input, 3 * sizeof(float)},
                                 .output[DFM_POSITION] = {chunk->output, 3 * sizeof(float)}};
    call->kernel(&call->arguments, &streams, chunk->first / call->lanes,
                 dfm_block_count(chunk->count, call->lanes));
}

/* For a module whose state starts with its dfm_call. */
static inline void dfm_deform_by_call(const void *state, const float *pose,
                                      const deform_chunk *chunk) {
    (void)pose;
    dfm_call_on_chunk(state, chunk, chunk->is_bound_input ? NULL : chunk->input);
}

/* Gives the binding a rest pose that starts with identity matrices. NULL when memory runs out. */
static inline float *dfm_rest_at_identity(const deform_bind_job *job, deform_binding *binding,
                                          size_t matrix_count, size_t extra_count) {
    binding->pose_count = 16 * matrix_count + extra_count;
    float *pose = DFM_BOUND(job, float, binding->pose_count);
    for (size_t i = 0; pose && i < 4 * matrix_count; i++) {
        pose[4 * i + i % 4] = 1;
    }
    binding->rest_pose = pose;
    return pose;
}

#endif
