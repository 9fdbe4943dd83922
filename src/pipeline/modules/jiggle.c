/* Jiggle: springs that are damped against their targets, not against the world. The lag obeys
 * lag'' + 2 damping w lag' + w^2 lag = -target'', so only acceleration stirs it. */
#include "geometry/math/vec3.h"
#include "pipeline/modules/springs.h"
#include "pipeline/modules/support.h"

#include <deform/modules.h>

/* A shorter step would lose the target's velocity to rounding. */
#define SHORTEST_JIGGLE_STEP 1e-9

static double model_diagonal(const deform_mesh *model) {
    dfm_vec3 low = {HUGE_VAL, HUGE_VAL, HUGE_VAL};
    dfm_vec3 high = dfm_scale(low, -1);
    for (size_t v = 0; v < model->vertex_count; v++) {
        low = dfm_lower(low, dfm_vec3_at(model->positions, v));
        high = dfm_upper(high, dfm_vec3_at(model->positions, v));
    }
    return model->vertex_count > 0 && dfm_distance(low, high) > 0 ? dfm_distance(low, high) : 1;
}

static deform_status bind_jiggle(const deform_module_bind_job *job, deform_binding *binding,
                                 deform_error *error) {
    const double distance = dfm_max(0.025 * model_diagonal(&job->model), (double)FLT_MIN);
    return dfm_bind_springs(job, (float[]){4, 0.3f, (float)distance}, binding, error);
}

/* A free spring after some time: its decay times a cosine, and times a sine over its frequency.
 * From critical damping on, those are hyperbolic. */
typedef struct free_swing {
    double cosine, sine;
} free_swing;

static free_swing swing_freely(double rate, double damping, double time) {
    const double root = sqrt(fabs(1 - damping * damping));
    const double angle = rate * root * time;
    if (damping < 1) {
        const double decay = exp(-damping * rate * time);
        return (free_swing){decay * cos(angle), decay * sin(angle) / (rate * root)};
    }
    const double slow_decay = exp(-rate * time / (damping + root));
    return (free_swing){slow_decay * (1 + exp(-2 * angle)) / 2,
                        slow_decay * (root > 0 ? -expm1(-2 * angle) / (2 * rate * root) : time)};
}

/* The target moves evenly within a step, so the lag swings freely, and the step is exact. The
 * lag's own velocity is the point's less the target's. */
static dfm_spring_step find_jiggle_step(double frequency, double damping, double time_step) {
    DFM_ASSERT(frequency > 0 && damping >= 0);
    const double time = dfm_max(time_step, SHORTEST_JIGGLE_STEP);
    const double rate = 2 * DFM_PI * frequency;
    const free_swing swing = swing_freely(rate, damping, time);
    const double kept_lag = swing.cosine + damping * rate * swing.sine;
    const double kept_velocity = swing.cosine - damping * rate * swing.sine;
    return (dfm_spring_step){
        .from_lag = {(float)kept_lag, (float)(-rate * rate * swing.sine)},
        .from_velocity = {(float)swing.sine, (float)kept_velocity},
        .from_move = {(float)(-swing.sine / time), (float)((1 - kept_velocity) / time)},
        .steps_per_second = (float)(1 / time)};
}

static deform_status prepare_jiggle(void *state, const deform_module_prepare_job *job,
                                    deform_error *error) {
    const float *pose = job->pose;
    DFM_TRY(dfm_check_between(pose[0], 0.001f, 1000, "frequency", error));
    DFM_TRY(dfm_check_between(pose[1], 0, 1000, "damping", error));
    DFM_TRY(dfm_check_between(pose[2], FLT_MIN, FLT_MAX, "max_distance", error));
    const dfm_spring_plan plan = {
        .step = find_jiggle_step((double)pose[0], (double)pose[1], (double)job->time_step),
        .start_velocity = DFM_UNKNOWN_VELOCITY,
        .greatest_distance = pose[2]};
    dfm_plan_springs(state, job, plan);
    return DEFORM_OK;
}

deform_module deform_jiggle_module(void) {
    static const deform_module_type type = {.size = sizeof type,
                                            .kind = DEFORM_MODULE_TIMED,
                                            .bind = bind_jiggle,
                                            .prepare = prepare_jiggle,
                                            .deform = dfm_move_springs};
    return (deform_module){&type, NULL};
}
