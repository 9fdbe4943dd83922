/* Which patches a solve works on, and for how long. */
#include "core/tasks.h"
#include "warp/job.h"
#include "warp/uv/state.h"
#include "warp/uv/step.h"
#include "warp/uv/texels.h"

/* Triangles between two reports of progress. */
enum { TRIANGLES_PER_REPORT = 1 << 16 };

/* A warm frame often takes one step, so its texels must lag too, or the rim would shimmer. */
#define WARM_TEXEL_LAG 1.5f

/* A new pose starts this share of the way back to rest. Its steps restore what it needs, and the
 * slides of earlier poses, which little else would undo, fade. */
#define FORGOTTEN_SHARE 0.12f

typedef struct uv_solve {
    const deform_uv_warp *warp;
    void *state, *work;
    const deform_warp_solve_job *job;
} uv_solve;

static void iterate_patch(const uv_solve *self, const dfm_uv_instance *instance) {
    const dfm_uv_system *system = &instance->system;
    dfm_uv_progress *progress = instance->progress;
    /* Spare lanes and still nodes must hold zeros. The pose, which comes first, is kept. */
    memset(system->hessians, 0,
           (size_t)((char *)self->work + instance->work_end - (char *)system->hessians));
    if (progress->is_warped && progress->spent == 0) {
        dfm_uv_ease_back(self->warp->kernels->uv, instance, FORGOTTEN_SHARE);
    }
    const float lag = progress->is_warped ? WARM_TEXEL_LAG : 0;
    do {
        /* A step changes which texels a triangle shows, and so how stiff it is. Following that ever
         * more slowly keeps a plate's rim from swinging between two triangles. */
        dfm_uv_sample_texels(instance, 1 / (1 + lag + 0.5f * (float)progress->iterations));
        progress->residual = dfm_uv_step(self->warp->kernels->uv, instance);
        progress->iterations++;
    } while (progress->residual > self->job->tolerance &&
             progress->iterations < self->job->max_iterations);
    progress->spent += progress->iterations;
    progress->is_warped = true;
}

static void solve_patch(const uv_solve *self, const dfm_uv_patch *patch) {
    const dfm_uv_instance instance = dfm_uv_instance_of(patch, self->state, self->work);
    dfm_uv_progress *progress = instance.progress;
    if (self->job->reset) {
        dfm_uv_put_to_rest(&instance);
    }
    progress->iterations = 0;
    const dfm_uv_pose pose =
        self->warp->kernels->uv->measure(&instance.system, self->job->positions);
    if (pose.is_at_rest) {
        if (progress->is_warped) {
            dfm_uv_put_to_rest(&instance);
        }
        return;
    }
    if (!progress->is_warped || !pose.is_solved) {
        memcpy(instance.system.solved, instance.system.posed,
               3 * sizeof(float) * patch->system.triangle_blocks * patch->lanes);
        progress->spent = 0;
    } else if (dfm_is_settled(self->job, progress->residual, progress->spent)) {
        return;
    }
    iterate_patch(self, &instance);
}

static void solve_patches(const void *context, deform_range range) {
    const uv_solve *self = context;
    for (uint32_t p = range.first; p < range.first + range.count; p++) {
        solve_patch(self, &self->warp->patches.at[p]);
    }
}

static deform_status solve_in_batches(const uv_solve *self, deform_error *error) {
    const dfm_uv_patches *patches = &self->warp->patches;
    for (uint32_t first = 0, end = 0; first < patches->count; first = end) {
        DFM_TRY(dfm_report(&self->job->progress, (double)first / patches->count, error));
        for (size_t triangles = 0; end < patches->count && triangles < TRIANGLES_PER_REPORT;
             end++) {
            triangles += patches->at[end].triangle_count;
        }
        dfm_for_range(&self->job->scheduler, (deform_range){first, end - first}, 1, solve_patches,
                      self);
    }
    return dfm_report(&self->job->progress, 1, error);
}

deform_status dfm_solve_uv_warp(const deform_uv_warp *warp, void *state, void *work,
                                const deform_warp_solve_job *job, deform_error *error) {
    deform_warp_solve_job own;
    DFM_TRY(dfm_read_solve_job(job, warp->vertex_count, &own, error));
    const deform_status status = solve_in_batches(&(uv_solve){warp, state, work, &own}, error);
    for (uint32_t p = 0; status != DEFORM_OK && p < warp->patches.count; p++) {
        const dfm_uv_instance instance = dfm_uv_instance_of(&warp->patches.at[p], state, NULL);
        dfm_uv_put_to_rest(&instance);
    }
    return status;
}

deform_status deform_uv_warp_solve(deform_uv_warp *warp, const deform_warp_solve_job *job,
                                   deform_error *error) {
    DFM_TRY(dfm_require(warp, "warp", error));
    return dfm_solve_uv_warp(warp, warp->state, warp->work, job, error);
}
