/* Linear, dual-quaternion and multipoint offset skinning as modules. */
#include "core/influences/influences.h"
#include "core/influences/rows.h"
#include "mos/mos.h"
#include "pipeline/modules/support.h"
#include "skin/calls.h"

#include <deform/modules.h>

#include <string.h>

typedef struct skinning {
    deform_skinning_settings settings;
    deform_skin *skin;
    deform_dqs *dqs;
    deform_mos *mos;
    deform_mos_info mos_info;
} skinning;

/* The work is a call, then the frames, and then MOS's adjustments. */
enum { FRAMES_OFFSET = (sizeof(dfm_call) + 63) / 64 * 64 };

static float *frames_in(void *work) {
    return (float *)work + FRAMES_OFFSET / sizeof(float);
}

static size_t work_size_for(size_t frame_count, size_t adjustment_count) {
    return FRAMES_OFFSET + 16 * sizeof(float) * frame_count +
           sizeof(deform_mos_adjustment) * adjustment_count;
}

static deform_status begin(const deform_module_bind_job *job, deform_binding *binding, bool is_mos,
                           deform_error *error) {
    skinning *self = DFM_BOUND(job, skinning, 1);
    binding->state = self;
    if (!self) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(
        dfm_read_struct(&self->settings, sizeof self->settings, job->settings, "settings", error));
    DFM_TRY(dfm_check_limit(self->settings.joint_count, DEFORM_MAX_JOINTS, "joint_count", error));
    DFM_TRY(dfm_check_reserved(self->settings.reserved, error));
    DFM_TRY(dfm_check_reserved_bytes(self->settings.reserved_bytes,
                                     sizeof self->settings.reserved_bytes, error));
    binding->is_shared = true;
    const size_t joint_count = self->settings.joint_count;
    const size_t adjusted_count = is_mos && self->settings.is_adjustable ? joint_count : 0;
    const size_t twist_count = is_mos && self->settings.has_joint_twists ? joint_count : 0;
    float *pose = dfm_rest_at_identity(job, binding, joint_count, 6 * adjusted_count + twist_count);
    for (size_t j = 0; pose && j < adjusted_count; j++) {
        memcpy(pose + 16 * joint_count + 6 * j, &(deform_mos_adjustment)DEFORM_MOS_NO_ADJUSTMENT,
               sizeof(deform_mos_adjustment));
    }
    return pose ? DEFORM_OK : DFM_NO_MEMORY(error);
}

static deform_status describe_skeleton(const deform_module_bind_job *job,
                                       const deform_skinning_settings *settings,
                                       deform_weights_from_skeleton_desc *desc,
                                       deform_error *error) {
    *desc = (deform_weights_from_skeleton_desc){.size = sizeof *desc,
                                                .joint_count = settings->joint_count,
                                                .parents = settings->parents,
                                                .world = settings->world,
                                                .scheduler = job->scheduler,
                                                .allocator = job->allocator,
                                                .roles = settings->roles,
                                                .tips = settings->tips,
                                                .kept = settings->kept,
                                                .rigid_pieces = settings->rigid_pieces};
    return deform_binder_surface(job->binder, &desc->surface, error);
}

static bool has_influences(const deform_part *part) {
    return part->influences.per_vertex > 0 || part->influences.offsets;
}

static deform_status join_influences(const deform_module_bind_job *job, dfm_pool *scratch,
                                     deform_skin_desc *desc, deform_error *error) {
    dfm_rows rows;
    rows.failed = !dfm_rows_begin(&rows, desc->vertex_count, desc->joint_count, scratch);
    for (uint32_t p = 0; !rows.failed && p < job->part_count; p++) {
        const deform_part *part = job->parts[p];
        dfm_influence_table table = {0};
        if (has_influences(part)) {
            DFM_TRY(dfm_read_influences(&part->influences, part->mesh.vertex_count,
                                        desc->joint_count, scratch, &table, error));
        }
        for (uint32_t v = 0; v < part->mesh.vertex_count; v++) {
            if (v < table.vertex_count) {
                dfm_rows_add_vertex(&rows, &table, v, 1);
            }
            dfm_rows_end(&rows);
        }
    }
    DFM_ASSERT(rows.failed || rows.table.vertex_count == desc->vertex_count);
    desc->influences = dfm_influences_of(&rows.table);
    return rows.failed ? DFM_NO_MEMORY(error) : DEFORM_OK;
}

static deform_status find_influences(const deform_module_bind_job *job,
                                     const deform_skinning_settings *settings, dfm_pool *scratch,
                                     deform_weights **weights, deform_skin_desc *desc,
                                     deform_error *error) {
    for (uint32_t p = 0; !settings->ignores_influences && p < job->part_count; p++) {
        if (has_influences(job->parts[p])) {
            return join_influences(job, scratch, desc, error);
        }
    }
    deform_weights_from_skeleton_desc skeleton;
    deform_weights_info info = {.size = sizeof info};
    DFM_TRY(describe_skeleton(job, settings, &skeleton, error));
    DFM_TRY(deform_weights_from_skeleton(&skeleton, weights, error));
    DFM_TRY(deform_weights_get_info(*weights, &info, error));
    desc->influences = info.influences;
    return DEFORM_OK;
}

static deform_status bind_weighted(const deform_module_bind_job *job, deform_binding *binding,
                                   bool is_dual, deform_error *error) {
    DFM_TRY(begin(job, binding, false, error));
    skinning *self = binding->state;
    dfm_pool scratch = {.allocator = job->allocator};
    deform_weights *weights = NULL;
    deform_skin_desc desc = {.size = sizeof desc,
                             .vertex_count = job->model.vertex_count,
                             .joint_count = self->settings.joint_count,
                             .rest.positions.data = job->positions,
                             .backend = job->backend,
                             .allocator = job->allocator};
    const deform_dqs_desc dual = {.size = sizeof dual, .skin = &desc};
    DFM_TRY(find_influences(job, &self->settings, &scratch, &weights, &desc, error));
    DFM_TRY(is_dual ? deform_dqs_create(&dual, &self->dqs, error)
                    : deform_skin_create(&desc, &self->skin, error));
    deform_weights_destroy(weights);
    binding->work_size = work_size_for(deform_dqs_frame_count(self->dqs), 0);
    return dfm_pool_end(&scratch, DEFORM_OK);
}

static deform_status bind_linear(const deform_module_bind_job *job, deform_binding *binding,
                                 deform_error *error) {
    return bind_weighted(job, binding, false, error);
}

static deform_status bind_dual(const deform_module_bind_job *job, deform_binding *binding,
                               deform_error *error) {
    return bind_weighted(job, binding, true, error);
}

static deform_status prepare_weighted(void *state, const deform_module_prepare_job *job,
                                      deform_error *error) {
    const skinning *self = state;
    float *frames = frames_in(job->work);
    if (self->dqs) {
        DFM_TRY(deform_dqs_pose(
            self->dqs, &(deform_frames_job){sizeof(deform_frames_job), job->pose, frames}, error));
    }
    *(dfm_call *)job->work = self->dqs
                                 ? dfm_dqs_call(self->dqs, frames, DEFORM_NORMALS_BLENDED)
                                 : dfm_skin_call(self->skin, job->pose, DEFORM_NORMALS_BLENDED);
    return DEFORM_OK;
}

static void deform_skinned(const void *state, const float *pose, const deform_chunk *chunk) {
    (void)state;
    (void)pose;
    const dfm_call *call = chunk->work;
    /* The three methods' arguments start alike. */
    const dfm_weight_blocks *weights = call->arguments.skin.weights;
    const deform_range ahead = dfm_deform_by_call(call, call->arguments.skin.rest, chunk);
    dfm_prefetch_floats(
        weights->weights, (size_t)weights->starts[ahead.first].weight_vector * call->lanes,
        (size_t)weights->starts[ahead.first + ahead.count].weight_vector * call->lanes);
}

static void derive_skinned(const void *state, const float *pose, const deform_chunk *chunk,
                           const deform_slopes *slopes) {
    dfm_derive_affine(deform_skinned, state, pose, chunk, slopes);
}

#if defined(DEFORM_WITH_MOS)
static deform_status bind_mos(const deform_module_bind_job *job, deform_binding *binding,
                              deform_error *error) {
    DFM_TRY(begin(job, binding, true, error));
    skinning *self = binding->state;
    deform_weights_from_skeleton_desc skeleton;
    const deform_mos_from_skeleton_desc desc = {.size = sizeof desc,
                                                .weights = &skeleton,
                                                .rest.positions.data = job->positions,
                                                .spacing = self->settings.spacing,
                                                .form = self->settings.form,
                                                .backend = job->backend,
                                                .strategy = self->settings.strategy};
    self->mos_info.size = sizeof self->mos_info;
    DFM_TRY(describe_skeleton(job, &self->settings, &skeleton, error));
    DFM_TRY(deform_mos_from_skeleton(&desc, &self->mos, error));
    DFM_TRY(deform_mos_get_info(self->mos, &self->mos_info, error));
    binding->work_size =
        work_size_for(deform_mos_frame_count(self->mos), self->mos_info.control_count);
    return DEFORM_OK;
}

static deform_status prepare_mos(void *state, const deform_module_prepare_job *job,
                                 deform_error *error) {
    const skinning *self = state;
    float *frames = frames_in(job->work);
    deform_mos_adjustment *adjustments =
        (deform_mos_adjustment *)(frames + 16 * (size_t)deform_mos_frame_count(self->mos));
    const size_t joint_floats = self->settings.is_adjustable ? 16 + 6 : 16;
    const float *twists = job->pose + joint_floats * self->settings.joint_count;
    const deform_mos_pose_job pose = {
        .size = sizeof pose,
        .palette = job->pose,
        .frames = frames,
        .adjustments = self->settings.is_adjustable ? adjustments : NULL,
        .joint_twists = self->settings.has_joint_twists ? twists : NULL};
    for (size_t c = 0; pose.adjustments && c < self->mos_info.control_count; c++) {
        DFM_ASSERT(self->mos_info.controls[c].joint >= 0);
        memcpy(&adjustments[c],
               job->pose + 16 * (size_t)self->settings.joint_count +
                   6 * (size_t)self->mos_info.controls[c].joint,
               sizeof *adjustments);
    }
    DFM_TRY(deform_mos_pose(self->mos, &pose, error));
    *(dfm_call *)job->work = dfm_mos_call(self->mos, frames, DEFORM_NORMALS_BLENDED);
    return DEFORM_OK;
}
#else
static deform_status bind_mos(const deform_module_bind_job *job, deform_binding *binding,
                              deform_error *error) {
    (void)job;
    (void)binding;
    return DFM_FAIL(error, DEFORM_ERROR_UNSUPPORTED,
                    "this build has no MOS: DEFORM_WITH_MOS is off");
}
#define prepare_mos NULL
#endif

deform_module deform_skin_module(const deform_skinning_settings *settings) {
    static const deform_module_type type = {.size = sizeof type,
                                            .kind = DEFORM_MODULE_SPACE,
                                            .bind = bind_linear,
                                            .prepare = prepare_weighted,
                                            .deform = deform_skinned,
                                            .derive = derive_skinned};
    return (deform_module){&type, settings};
}

deform_module deform_dqs_module(const deform_skinning_settings *settings) {
    static const deform_module_type type = {.size = sizeof type,
                                            .kind = DEFORM_MODULE_SPACE,
                                            .bind = bind_dual,
                                            .prepare = prepare_weighted,
                                            .deform = deform_skinned,
                                            .derive = derive_skinned};
    return (deform_module){&type, settings};
}

deform_module deform_mos_module(const deform_skinning_settings *settings) {
    static const deform_module_type type = {.size = sizeof type,
                                            .kind = DEFORM_MODULE_SPACE,
                                            .bind = bind_mos,
                                            .prepare = prepare_mos,
                                            .deform = deform_skinned,
                                            .derive = derive_skinned};
    return (deform_module){&type, settings};
}
