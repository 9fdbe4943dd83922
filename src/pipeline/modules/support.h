/* What the built-in modules share. */
#ifndef DFM_MODULES_SUPPORT_H
#define DFM_MODULES_SUPPORT_H

#include "core/status.h"
#include "core/view.h"
#include "kernel/dispatch.h"
#include "pipeline/evaluate/points.h"

#include <deform/module.h>

#define DFM_BOUND(job, type, count)                                                                \
    ((type *)deform_binder_allocate((job)->binder, count, sizeof(type)))

/* Runs a binding's kernel on a chunk: on `input`, or with NULL on the binding's own rest pose. */
static inline void dfm_call_on_chunk(const dfm_call *call, const deform_chunk *chunk,
                                     const float *input) {
    DFM_ASSERT(chunk->first % call->lanes == 0);
    const dfm_streams streams = {.input[DFM_POSITION] = {input, 3 * sizeof(float)},
                                 .output[DFM_POSITION] = {chunk->output, 3 * sizeof(float)}};
    call->kernel(&call->arguments, &streams, chunk->first / call->lanes,
                 dfm_block_count(chunk->count, call->lanes));
}

/* The blocks of the next chunk, whose data is best asked for while other modules compute; none if
 * the chunk is long enough to stream by itself. */
static inline deform_range dfm_blocks_ahead(const deform_chunk *chunk,
                                            const dfm_rest_blocks *rest) {
    const uint32_t first = chunk->first + chunk->count;
    const bool is_wanted = chunk->count <= 512 && first + chunk->count < rest->vertex_count;
    return is_wanted ? (deform_range){first / rest->lanes, chunk->count / rest->lanes}
                     : (deform_range){0, 0};
}

/* Runs a binding's kernel, and asks for the next chunk of its rest pose if it reads that. */
static inline deform_range dfm_deform_by_call(const dfm_call *call, const dfm_rest_blocks *rest,
                                              const deform_chunk *chunk) {
    const deform_range ahead = dfm_blocks_ahead(chunk, rest);
    const size_t block_floats = chunk->is_bound_input ? 3 * (size_t)rest->lanes : 0;
    dfm_call_on_chunk(call, chunk, chunk->is_bound_input ? NULL : chunk->input);
    dfm_prefetch_floats(rest->attributes[DFM_POSITION], block_floats * ahead.first,
                        block_floats * (ahead.first + ahead.count));
    return ahead;
}

typedef void dfm_deformer(const void *state, const float *pose, const deform_chunk *chunk);

/* The output and the slopes' axes of a module that moves each point by a matrix of its own. A step
 * of any length is exact then, so a long one keeps rounding small. */
static inline void dfm_derive_affine(dfm_deformer *deform, const void *state, const float *pose,
                                     const deform_chunk *chunk, const deform_slopes *slopes) {
    DFM_ASSERT(chunk->count <= DFM_CHUNK);
    const float distance = DFM_STEPS_IN_MODEL * slopes->step;
    float shifted[3 * DFM_CHUNK];
    deform_chunk probe = *chunk;
    probe.is_bound_input = false;
    probe.input = shifted;
    deform(state, pose, chunk);
    for (size_t axis = 0; axis < 3; axis++) {
        dfm_shift_points(shifted, chunk->input, chunk->count, axis, distance);
        probe.output = slopes->axes[axis];
        deform(state, pose, &probe);
        dfm_divide_change(probe.output, chunk->output, chunk->count, distance);
    }
}

/* Gives the binding a rest pose that starts with identity matrices. NULL when memory runs out. */
static inline float *dfm_rest_at_identity(const deform_module_bind_job *job,
                                          deform_binding *binding, size_t matrix_count,
                                          size_t extra_count) {
    binding->pose_count = 16 * matrix_count + extra_count;
    float *pose = DFM_BOUND(job, float, binding->pose_count);
    for (size_t i = 0; pose && i < 4 * matrix_count; i++) {
        pose[4 * i + i % 4] = 1;
    }
    binding->rest_pose = pose;
    return pose;
}

#endif
