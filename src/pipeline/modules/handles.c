/* Deformers with a formula and no binding: the cluster, and the bend and the twist (Barr 1984),
 * which are both called coils here. */
#include "geometry/math/vec3.h"
#include "kernel/tables/frame_kernels.h"
#include "pipeline/modules/support.h"

#include <deform/modules.h>

static const float max_angle = 1000;

typedef struct handle {
    const dfm_kernels *kernels;
    dfm_coil_arguments coil;
} handle;

static deform_status begin(const deform_module_bind_job *job, deform_binding *binding,
                           deform_error *error) {
    handle *self = DFM_BOUND(job, handle, 1);
    binding->state = self;
    return self ? dfm_choose_kernels(job->backend, &self->kernels, error) : DFM_NO_MEMORY(error);
}

static deform_status bind_cluster(const deform_module_bind_job *job, deform_binding *binding,
                                  deform_error *error) {
    return dfm_rest_at_identity(job, binding, 1, 0) ? begin(job, binding, error)
                                                    : DFM_NO_MEMORY(error);
}

static void deform_cluster(const void *state, const float *pose, const deform_chunk *chunk) {
    ((const handle *)state)->kernels->transform(pose, chunk->input, chunk->output, chunk->count);
}

static void derive_cluster(const void *state, const float *pose, const deform_chunk *chunk,
                           const deform_slopes *slopes) {
    deform_cluster(state, pose, chunk);
    for (size_t k = 0; k < 3; k++) {
        /* A matrix with no axes takes every point to its last column. */
        float constant[16] = {0};
        memcpy(constant + 12, pose + 4 * k, 3 * sizeof(float));
        ((const handle *)state)
            ->kernels->transform(constant, chunk->originals, slopes->axes[k], chunk->count);
    }
}

static deform_status bind_coil(const deform_module_bind_job *job, deform_binding *binding,
                               bool bends, deform_error *error) {
    deform_axis_settings settings;
    DFM_TRY(dfm_read_struct(&settings, sizeof settings, job->settings, "settings", error));
    DFM_TRY(dfm_check_floats(settings.start, 3, 1, "start", error));
    DFM_TRY(dfm_check_floats(settings.end, 3, 1, "end", error));
    DFM_TRY(dfm_check_floats(settings.toward, 3, 1, "toward", error));
    DFM_TRY(dfm_check_reserved(settings.reserved, error));
    DFM_TRY(begin(job, binding, error));
    const dfm_vec3 reach = dfm_sub(dfm_vec3_of(settings.end), dfm_vec3_of(settings.start));
    const dfm_vec3 axis = dfm_unit_or(reach, reach);
    const dfm_vec3 toward = bends ? dfm_cross(dfm_cross(axis, dfm_vec3_of(settings.toward)), axis)
                                  : dfm_perpendicular(axis);
    if (!(dfm_length(reach) > 1e-30 && dfm_length(reach) < 1e30)) {
        return DFM_INVALID(error, "end: the same as start, or out of range");
    }
    if (bends && !(dfm_length(toward) > 1e-6 * dfm_length(dfm_vec3_of(settings.toward)))) {
        return DFM_INVALID(error, "toward: zero, or along the axis");
    }
    dfm_coil_arguments *coil = &((handle *)binding->state)->coil;
    dfm_vec3_store(coil->start, dfm_vec3_of(settings.start));
    dfm_vec3_store(coil->axis, axis);
    dfm_vec3_store(coil->toward, dfm_unit_or(toward, toward));
    coil->length = (float)dfm_length(reach);
    coil->bends = bends;
    binding->pose_count = 1;
    binding->is_shared = true;
    binding->work_size = sizeof *coil;
    return DEFORM_OK;
}

static deform_status bind_bend(const deform_module_bind_job *job, deform_binding *binding,
                               deform_error *error) {
    return bind_coil(job, binding, true, error);
}

static deform_status bind_twist(const deform_module_bind_job *job, deform_binding *binding,
                                deform_error *error) {
    return bind_coil(job, binding, false, error);
}

static deform_status prepare_coil(void *state, const deform_module_prepare_job *job,
                                  deform_error *error) {
    dfm_coil_arguments *coil = job->work;
    DFM_TRY(dfm_check_between(job->pose[0], -max_angle, max_angle, "the angle in radians", error));
    *coil = ((const handle *)state)->coil;
    coil->angle = job->pose[0];
    coil->squarings = dfm_squarings_for(fabsf(coil->angle));
    return DEFORM_OK;
}

static void deform_coil(const void *state, const float *pose, const deform_chunk *chunk) {
    (void)pose;
    const handle *self = state;
    self->kernels->coil(chunk->work, chunk->input, chunk->output, chunk->count);
}

static void derive_coil(const void *state, const float *pose, const deform_chunk *chunk,
                        const deform_slopes *slopes) {
    (void)pose;
    const handle *self = state;
    self->kernels->frames->derive_coil(chunk->work, chunk->input, chunk->output, slopes->axes,
                                       slopes->step, chunk->count);
}

deform_module deform_cluster_module(void) {
    static const deform_module_type type = {.size = sizeof type,
                                            .kind = DEFORM_MODULE_SPACE,
                                            .bind = bind_cluster,
                                            .deform = deform_cluster,
                                            .derive = derive_cluster};
    return (deform_module){&type, NULL};
}

deform_module deform_bend_module(const deform_axis_settings *settings) {
    static const deform_module_type type = {.size = sizeof type,
                                            .kind = DEFORM_MODULE_SPACE,
                                            .bind = bind_bend,
                                            .prepare = prepare_coil,
                                            .deform = deform_coil,
                                            .derive = derive_coil};
    return (deform_module){&type, settings};
}

deform_module deform_twist_module(const deform_axis_settings *settings) {
    static const deform_module_type type = {.size = sizeof type,
                                            .kind = DEFORM_MODULE_SPACE,
                                            .bind = bind_twist,
                                            .prepare = prepare_coil,
                                            .deform = deform_coil,
                                            .derive = derive_coil};
    return (deform_module){&type, settings};
}
