/* Multipoint offset skinning on the host's own controls, as a module. */
#include "mos/mos.h"
#include "pipeline/modules/support.h"
#include "skin/frames/motions.h"

#include <deform/modules.h>

#if defined(DEFORM_WITH_MOS)
enum { ADJUSTMENT_FLOATS = sizeof(deform_mos_adjustment) / sizeof(float) };

/* The work is a call, and then the frames. */
enum { CALL_BYTES = (sizeof(dfm_call) + 63) / 64 * 64 };

static deform_status bind_mos_controls(const deform_module_bind_job *job, deform_binding *binding,
                                       deform_error *error) {
    deform_mos_desc desc;
    deform_mos *mos = NULL;
    DFM_TRY(dfm_read_struct(&desc, sizeof desc, job->settings, "settings", error));
    desc.size = sizeof desc;
    desc.vertex_count = job->model.vertex_count;
    desc.rest = (deform_vertex_views){.positions.data = job->positions};
    desc.backend = job->backend;
    desc.allocator = job->allocator;
    DFM_TRY(deform_mos_create(&desc, &mos, error));
    binding->state = mos;
    binding->is_shared = true;
    binding->work_size = CALL_BYTES + 16 * sizeof(float) * deform_mos_frame_count(mos);

    const size_t count = mos->control_count;
    const size_t matrix_count = mos->joint_count + count;
    float *pose = dfm_rest_at_identity(job, binding, matrix_count,
                                       ADJUSTMENT_FLOATS * count + mos->joint_count);
    for (size_t c = 0; pose && c < count; c++) {
        dfm_affine frame =
            dfm_rotated(dfm_quat_of(mos->controls[c].rotation), dfm_scaling((dfm_vec3){1, 1, 1}));
        frame.origin = dfm_vec3_of(mos->controls[c].position);
        dfm_affine_store(pose, mos->joint_count + c, frame);
        memcpy(pose + 16 * matrix_count + ADJUSTMENT_FLOATS * c,
               &(deform_mos_adjustment)DEFORM_MOS_NO_ADJUSTMENT, sizeof(deform_mos_adjustment));
    }
    return pose ? DEFORM_OK : DFM_NO_MEMORY(error);
}

/* Winding the controls takes a pass, which most poses can do without. */
static const float *unless_zero(const float *twists, size_t count) {
    for (size_t j = 0; j < count; j++) {
        if (twists[j] != 0) {
            return twists;
        }
    }
    return NULL;
}

static deform_status prepare_mos_controls(void *state, const deform_module_prepare_job *job,
                                          deform_error *error) {
    const deform_mos *mos = state;
    const float *direct = job->pose + 16 * (size_t)mos->joint_count;
    const float *twists = direct + (16 + (size_t)ADJUSTMENT_FLOATS) * mos->control_count;
    const deform_mos_pose_job pose = {
        .size = sizeof pose,
        .palette = job->pose,
        .frames = (float *)job->work + CALL_BYTES / sizeof(float),
        .direct = direct,
        .adjustments = (const deform_mos_adjustment *)(direct + 16 * (size_t)mos->control_count),
        .joint_twists = unless_zero(twists, mos->joint_count)};
    DFM_TRY(deform_mos_pose(mos, &pose, error));
    *(dfm_call *)job->work = dfm_mos_call(mos, pose.frames, DEFORM_NORMALS_BLENDED);
    return DEFORM_OK;
}
#else
static deform_status bind_mos_controls(const deform_module_bind_job *job, deform_binding *binding,
                                       deform_error *error) {
    (void)job;
    (void)binding;
    return DFM_FAIL(error, DEFORM_ERROR_UNSUPPORTED,
                    "this build has no MOS: DEFORM_WITH_MOS is off");
}
#define prepare_mos_controls NULL
#endif

static void follow_mos_controls(const void *state, const float *pose, const deform_chunk *chunk) {
    (void)pose;
    dfm_deform_by_call(chunk->work, &((const deform_mos *)state)->rest, chunk);
}

static void derive_mos_controls(const void *state, const float *pose, const deform_chunk *chunk,
                                const deform_slopes *slopes) {
    dfm_derive_affine(follow_mos_controls, state, pose, chunk, slopes);
}

deform_module deform_mos_controls_module(const deform_mos_desc *settings) {
    static const deform_module_type type = {.size = sizeof type,
                                            .kind = DEFORM_MODULE_SPACE,
                                            .bind = bind_mos_controls,
                                            .prepare = prepare_mos_controls,
                                            .deform = follow_mos_controls,
                                            .derive = derive_mos_controls};
    return (deform_module){&type, settings};
}
