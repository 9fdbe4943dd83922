/* The relaxer: points on springs that drag against the world. */
#include "geometry/math/affine.h"
#include "pipeline/modules/springs.h"
#include "pipeline/modules/support.h"

#include <deform/modules.h>

enum { SQUARINGS = 24 };

static deform_status bind_relaxer(const deform_module_bind_job *job, deform_binding *binding,
                                  deform_error *error) {
    return dfm_bind_springs(job, (float[]){100, 1, 10}, binding, error);
}

/* Millions of implicit Euler steps, toward a target that moves evenly. Each is stable at any size,
 * and together they are exact for all purposes. */
static dfm_spring_step find_relaxer_step(const float *pose, double time_step) {
    const double elasticity = (double)pose[0];
    const double inertia = (double)pose[1];
    const double share = ldexp(1, -SQUARINGS);
    const double h = time_step * share;
    const double divisor = inertia + h * (double)pose[2] + h * h * elasticity;
    const double pull = h * elasticity / divisor;
    /* One small step, as a map of the lag, the velocity and the target's move. Squaring doubles
     * it. */
    dfm_affine step = {{{1 - h * pull, -pull, 0},
                        {h * inertia / divisor, inertia / divisor, 0},
                        {(h * pull - 1) * share, pull * share, 1}},
                       {0, 0, 0}};
    for (int i = 0; i < SQUARINGS; i++) {
        step = dfm_affine_multiply(step, step);
    }
    const dfm_vec3 *axes = step.axes;
    return (dfm_spring_step){
        .from_lag = {dfm_spring_coefficient(axes[0].x), dfm_spring_coefficient(axes[0].y)},
        .from_velocity = {dfm_spring_coefficient(axes[1].x), dfm_spring_coefficient(axes[1].y)},
        .from_move = {dfm_spring_coefficient(axes[2].x), dfm_spring_coefficient(axes[2].y)}};
}

static deform_status prepare_relaxer(void *state, const deform_module_prepare_job *job,
                                     deform_error *error) {
    dfm_spring_plan plan = {0};
    DFM_TRY(dfm_check_between(job->pose[0], FLT_MIN, FLT_MAX, "elasticity", error));
    DFM_TRY(dfm_check_between(job->pose[1], 0, FLT_MAX, "inertia", error));
    DFM_TRY(dfm_check_between(job->pose[2], 0, FLT_MAX, "drag", error));
    if (job->time_step > 0) {
        plan.step = find_relaxer_step(job->pose, (double)job->time_step);
    }
    dfm_plan_springs(state, job, plan);
    return DEFORM_OK;
}

deform_module deform_relaxer_module(void) {
    static const deform_module_type type = {.size = sizeof type,
                                            .kind = DEFORM_MODULE_TIMED,
                                            .bind = bind_relaxer,
                                            .prepare = prepare_relaxer,
                                            .deform = dfm_move_springs};
    return (deform_module){&type, NULL};
}
