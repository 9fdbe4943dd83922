/* What the relaxer and jiggle share: a spring for each point, and its history. Their equations are
 * linear, so a time step is a matrix, which is the same for all points. */
#ifndef DFM_MODULES_SPRINGS_H
#define DFM_MODULES_SPRINGS_H

#include "kernel/tables/mesh_kernels.h"

#include <deform/module.h>

#include <float.h>

typedef struct dfm_spring_plan {
    dfm_spring_step step;    /* Read only if time passes. */
    float start_velocity;    /* After a reset: 0, or DFM_UNKNOWN_VELOCITY. */
    float greatest_distance; /* 0 for none. */
} dfm_spring_plan;

/* An infinite coefficient would turn a point at rest into NaN. */
static inline float dfm_spring_coefficient(double value) {
    if (value > (double)FLT_MAX) {
        return FLT_MAX;
    }
    return value < -(double)FLT_MAX ? -FLT_MAX : (float)value;
}

/* The pose has three floats. */
deform_status dfm_bind_springs(const deform_module_bind_job *job, const float rest_pose[3],
                               deform_binding *binding, deform_error *error);

/* Leaves the plan in the job's work. The history changes only as the chunks pass. */
void dfm_plan_springs(const void *state, const deform_module_prepare_job *job,
                      dfm_spring_plan plan);

void dfm_move_springs(const void *state, const float *pose, const deform_chunk *chunk);

#endif
