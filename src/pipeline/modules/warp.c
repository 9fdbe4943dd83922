/* The stage that feeds the posed mesh to a texture warp. */
#include "pipeline/character.h"
#include "pipeline/modules/support.h"
#include "warp/uv/state.h"

#include <deform/warp_module.h>

typedef struct stage {
    deform_warp_settings settings;
    deform_uv_warp *uv_warp; /* Its state is the node's history. */
    deform_warp *warp;
    /* With both: the grid's map, on the corrected UVs. */
    float *uvs;
    deform_rigidity slid_map;
} stage;

#if defined(DEFORM_WITH_WARP)
static deform_status bind_uv_level(const deform_module_bind_job *job, stage *self,
                                   deform_binding *binding, deform_error *error) {
    deform_uv_warp_desc desc;
    DFM_TRY(dfm_read_struct(&desc, sizeof desc, self->settings.uv_warp, "uv_warp", error));
    desc.size = sizeof desc;
    desc.mesh = job->model;
    desc.backend = job->backend;
    desc.allocator = job->allocator;
    desc.leaves_fine_detail = desc.leaves_fine_detail || self->settings.warp;
    DFM_TRY(dfm_create_uv_warp(&desc, true, &self->uv_warp, error));
    binding->history_size = self->uv_warp->patches.state_size;
    binding->work_size = self->uv_warp->patches.work_size;
    binding->is_shared = !self->settings.warp;
    return DEFORM_OK;
}

static deform_status bind_grid_level(const deform_module_bind_job *job, stage *self,
                                     deform_error *error) {
    deform_warp_desc desc;
    DFM_TRY(dfm_read_struct(&desc, sizeof desc, self->settings.warp, "warp", error));
    desc.size = sizeof desc;
    desc.mesh = job->model;
    desc.backend = job->backend;
    desc.allocator = job->allocator;
    desc.uv_warp = self->uv_warp;
    DFM_TRY(deform_warp_create(&desc, &self->warp, error));
    if (!self->uv_warp) {
        return DEFORM_OK;
    }
    DFM_TRY(
        dfm_read_struct(&self->slid_map, sizeof self->slid_map, desc.rigidity, "rigidity", error));
    if (self->slid_map.face_grids) {
        return DFM_INVALID(error, "warp.rigidity: it has face_grids, which cannot follow uv_warp");
    }
    self->uvs = DFM_BOUND(job, float, 2 * (size_t)self->uv_warp->uv_count);
    self->slid_map.size = sizeof self->slid_map;
    self->slid_map.uvs = (deform_view){self->uvs, 0};
    self->slid_map.has_corner_uvs = self->uv_warp->has_corner_uvs;
    return self->uvs ? DEFORM_OK : DFM_NO_MEMORY(error);
}

static deform_status bind_warp(const deform_module_bind_job *job, deform_binding *binding,
                               deform_error *error) {
    stage *self = DFM_BOUND(job, stage, 1);
    binding->state = self;
    if (!self) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(
        dfm_read_struct(&self->settings, sizeof self->settings, job->settings, "settings", error));
    DFM_TRY(dfm_check_between(self->settings.tolerance, 0, 1, "tolerance", error));
    DFM_TRY(dfm_check_limit(self->settings.max_iterations, DEFORM_MAX_WARP_ITERATIONS,
                            "max_iterations", error));
    if (self->settings.uv_warp) {
        DFM_TRY(bind_uv_level(job, self, binding, error));
    }
    return self->uv_warp && !self->settings.warp ? DEFORM_OK : bind_grid_level(job, self, error);
}

static deform_status solve_warp(void *state, const deform_module_prepare_job *job,
                                deform_error *error) {
    const stage *self = state;
    const deform_warp_solve_job solve = {.size = sizeof solve,
                                         .positions.data = job->input,
                                         .tolerance = self->settings.tolerance,
                                         .max_iterations = self->settings.max_iterations,
                                         .reset = job->reset,
                                         .scheduler = job->scheduler};
    if (self->uv_warp) {
        DFM_TRY(dfm_solve_uv_warp(self->uv_warp, job->history, job->work, &solve, error));
    }
    if (self->uv_warp && self->warp) {
        DFM_TRY(
            dfm_get_warped_uvs(self->uv_warp, job->history, (deform_buffer){self->uvs, 0}, error));
        DFM_TRY(deform_warp_follow_uvs(self->warp, &self->slid_map, error));
    }
    return self->warp ? deform_warp_solve(self->warp, &solve, error) : DEFORM_OK;
}

static deform_status write_warped_uvs(const stage *self, const dfm_layer *layer, deform_buffer uvs,
                                      deform_error *error) {
    return dfm_get_warped_uvs(self->uv_warp, layer->has_past ? layer->history : NULL, uvs, error);
}
#else
static deform_status bind_warp(const deform_module_bind_job *job, deform_binding *binding,
                               deform_error *error) {
    (void)job;
    (void)binding;
    return DFM_FAIL(error, DEFORM_ERROR_UNSUPPORTED,
                    "this build has no texture warp: DEFORM_WITH_WARP is off");
}
#define solve_warp NULL
#define write_warped_uvs(self, layer, uvs, error) ((void)(uvs), DEFORM_ERROR_UNSUPPORTED)
#endif

static void pass_on(const void *state, const float *pose, const deform_chunk *chunk) {
    (void)state;
    (void)pose;
    memcpy(chunk->output, chunk->input, 3 * sizeof(float) * chunk->count);
}

static const deform_module_type warp_type = {.size = sizeof warp_type,
                                             .kind = DEFORM_MODULE_TIMED,
                                             .bind = bind_warp,
                                             .prepare = solve_warp,
                                             .deform = pass_on};

deform_module deform_warp_module(const deform_warp_settings *settings) {
    return (deform_module){&warp_type, settings};
}

/* NULL for another kind of node. */
static const stage *warp_stage_of(const deform_instance *instance, uint32_t node) {
    return instance->rig->nodes[node].type.bind == bind_warp
               ? instance->layers[node].bound->binding.state
               : NULL;
}

deform_status deform_character_get_warp(deform_character *character, uint32_t node,
                                        deform_warp **warp, deform_error *error) {
    DFM_TRY(dfm_check_node(character, node, error));
    DFM_TRY(dfm_require(warp, "warp", error));
    const stage *self = warp_stage_of(&character->body.instance, node);
    if (!self || !self->warp) {
        return DFM_INVALID(error, "node: %u is not a texture warp with a grid", node);
    }
    *warp = self->warp;
    return DEFORM_OK;
}

deform_status deform_instance_get_warped_uvs(const deform_instance *instance, uint32_t node,
                                             deform_buffer uvs, deform_error *error) {
    DFM_TRY(dfm_check_layer(instance, node, error));
    const stage *self = warp_stage_of(instance, node);
    if (!self || !self->uv_warp) {
        return DFM_INVALID(error, "node: %u is not a texture warp with a uv_warp", node);
    }
    return write_warped_uvs(self, &instance->layers[node], uvs, error);
}

deform_status deform_character_get_warped_uvs(const deform_character *character, uint32_t node,
                                              deform_buffer uvs, deform_error *error) {
    DFM_TRY(dfm_require(character, "character", error));
    return deform_instance_get_warped_uvs(&character->body.instance, node, uvs, error);
}
