/* Points on springs. The equation is linear, so one step is a matrix, which is the same for all. */
#include "core/tasks.h"
#include "geometry/affine.h"
#include "pipeline/modules/support.h"

#include <deform/modules.h>

#include <float.h>

enum { SQUARINGS = 24, POINTS_PER_TASK = 8192 };

typedef struct relaxer {
    uint32_t point_count;
    float *targets, *lags, *velocities;
    const float *input;
    dfm_affine step; /* Acts on a lag, a velocity and the target's move. */
} relaxer;

static deform_status bind_relaxer(const deform_module_bind_job *job, deform_binding *binding,
                                  deform_error *error) {
    static const float rest_pose[] = {100, 1, 10};
    uint32_t *point_count = binding->state = DFM_BOUND(job, uint32_t, 1);
    if (!point_count) {
        return DFM_NO_MEMORY(error);
    }
    *point_count = job->model.vertex_count;
    binding->pose_count = 3;
    binding->rest_pose = rest_pose;
    binding->is_shared = true;
    binding->history_size = 9 * sizeof(float) * *point_count;
    return DEFORM_OK;
}

/* Millions of implicit Euler steps, toward a target that moves evenly. Each is stable at any size,
 * and together they are exact for all purposes. */
static dfm_affine find_step(const float *pose, double time_step) {
    const double elasticity = (double)pose[0];
    const double inertia = (double)pose[1];
    const double share = ldexp(1, -SQUARINGS);
    const double h = time_step * share;
    const double divisor = inertia + h * (double)pose[2] + h * h * elasticity;
    const double pull = h * elasticity / divisor;
    dfm_affine step = {{{1 - h * pull, -pull, 0},
                        {h * inertia / divisor, inertia / divisor, 0},
                        {(h * pull - 1) * share, pull * share, 1}},
                       {0, 0, 0}};
    for (int i = 0; i < SQUARINGS; i++) {
        step = dfm_affine_multiply(step, step);
    }
    return step;
}

/* A spring that has come to rest must not go on in subnormal numbers, which are slow. */
static float flushed(double value) {
    return fabs(value) < 1e-30 ? 0 : (float)value;
}

static void advance(const void *context, deform_range range) {
    const relaxer *self = context;
    for (size_t i = 3 * (size_t)range.first; i < 3 * ((size_t)range.first + range.count); i++) {
        const dfm_vec3 next =
            dfm_turn(self->step, (dfm_vec3){(double)self->lags[i], (double)self->velocities[i],
                                            (double)self->input[i] - (double)self->targets[i]});
        self->lags[i] = flushed(next.x);
        self->velocities[i] = flushed(next.y);
    }
}

static deform_status prepare_relaxer(void *state, const deform_module_prepare_job *job,
                                     deform_error *error) {
    const uint32_t count = *(const uint32_t *)state;
    float *history = job->history;
    relaxer *self = &(relaxer){.point_count = count,
                               .lags = history,
                               .targets = history + 3 * (size_t)count,
                               .velocities = history + 6 * (size_t)count};
    const size_t bytes = 3 * sizeof(float) * self->point_count;
    DFM_TRY(dfm_check_between(job->pose[0], FLT_MIN, FLT_MAX, "elasticity", error));
    DFM_TRY(dfm_check_between(job->pose[1], 0, FLT_MAX, "inertia", error));
    DFM_TRY(dfm_check_between(job->pose[2], 0, FLT_MAX, "drag", error));
    if (job->reset) {
        memset(self->lags, 0, bytes);
        memset(self->velocities, 0, bytes);
    } else if (job->time_step > 0) {
        self->input = job->input;
        self->step = find_step(job->pose, (double)job->time_step);
        dfm_for_range(&job->scheduler, (deform_range){0, self->point_count}, POINTS_PER_TASK,
                      advance, self);
    }
    memcpy(self->targets, job->input, bytes);
    return DEFORM_OK;
}

static void add_lags(const void *state, const float *pose, const deform_chunk *chunk) {
    (void)pose;
    (void)state;
    const float *lags = (const float *)chunk->history + 3 * (size_t)chunk->first;
    for (size_t i = 0; i < 3 * (size_t)chunk->count; i++) {
        chunk->output[i] = chunk->input[i] + lags[i];
    }
}

deform_module deform_relaxer_module(void) {
    static const deform_module_type type = {
        sizeof type, DEFORM_MODULE_TIMED, bind_relaxer, prepare_relaxer, add_lags, 0, NULL};
    return (deform_module){&type, NULL};
}
