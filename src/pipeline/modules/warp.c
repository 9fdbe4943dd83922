/* The stage that feeds the posed mesh to a texture warp. */
#include "pipeline/character.h"
#include "pipeline/modules/support.h"

#include <deform/warp_module.h>

typedef struct stage {
    deform_warp_settings settings;
    deform_warp *warp;
} stage;

#if defined(DEFORM_WITH_WARP)
static deform_status bind_warp(const deform_module_bind_job *job, deform_binding *binding,
                               deform_error *error) {
    deform_warp_desc desc;
    stage *self = binding->state = DFM_BOUND(job, stage, 1);
    if (!self) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(
        dfm_read_struct(&self->settings, sizeof self->settings, job->settings, "settings", error));
    DFM_TRY(dfm_read_struct(&desc, sizeof desc, self->settings.warp, "warp", error));
    DFM_TRY(dfm_check_between(self->settings.tolerance, 0, 1, "tolerance", error));
    DFM_TRY(dfm_check_limit(self->settings.max_iterations, DEFORM_MAX_WARP_ITERATIONS,
                            "max_iterations", error));
    desc.size = sizeof desc;
    desc.mesh = job->model;
    desc.backend = job->backend;
    desc.allocator = job->allocator;
    return deform_warp_create(&desc, &self->warp, error);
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
    return deform_warp_solve(self->warp, &solve, error);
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
#endif

static void pass_on(const void *state, const float *pose, const deform_chunk *chunk) {
    (void)state;
    (void)pose;
    memcpy(chunk->output, chunk->input, 3 * sizeof(float) * chunk->count);
}

static const deform_module_type warp_type = {
    sizeof warp_type, DEFORM_MODULE_TIMED, bind_warp, solve_warp, pass_on, 0, NULL};

deform_module deform_warp_module(const deform_warp_settings *settings) {
    return (deform_module){&warp_type, settings};
}

deform_status deform_character_get_warp(deform_character *character, uint32_t node,
                                        deform_warp **warp, deform_error *error) {
    DFM_TRY(dfm_check_node(character, node, error));
    DFM_TRY(dfm_require(warp, "warp", error));
    if (character->body.instance.rig->nodes[node].type.bind != bind_warp) {
        return DFM_INVALID(error, "node: %u is not a texture warp", node);
    }
    *warp = ((stage *)character->body.prototype->nodes[node].binding.state)->warp;
    return DEFORM_OK;
}
