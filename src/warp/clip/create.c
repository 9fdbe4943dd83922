/* Creating a clip, and fitting its frames. */
#include "warp/clip/state.h"

#include "core/tasks.h"

#include <float.h>

enum { DEFAULT_NODES = 10 };

/* The playback kernel reads a vector past the last transform. */
static float *new_transforms(dfm_pool *pool, size_t count) {
    return DFM_NEW(pool, float, count + DFM_ROW_PADDING);
}

deform_status dfm_finish_clip(const deform_warp_clip *made, dfm_pool *pool,
                              deform_warp_clip **result, deform_error *error) {
    deform_warp_clip *clip = dfm_pool_copy(pool, made, 1, sizeof *made);
    if (!clip) {
        return DFM_NO_MEMORY(error);
    }
    clip->face_ids = dfm_pool_copy(pool, made->face_ids, made->face_count, sizeof(uint32_t));
    clip->links = dfm_pool_copy(pool, made->links, made->face_count, DFM_SIDES * sizeof(int32_t));
    clip->transforms = new_transforms(pool, (size_t)dfm_clip_floats(made));
    if (!clip->face_ids || !clip->links || !clip->transforms) {
        return DFM_NO_MEMORY(error);
    }
    clip->memory = *pool;
    *result = clip;
    return DEFORM_OK;
}

static float mean_error(double sum, const deform_warp *warp) {
    return warp->face_count > 0 ? (float)(sum / ((double)dfm_warp_points(warp) * warp->face_count))
                                : 0;
}

static void cap_nodes(const deform_warp *warp, uint32_t count, uint32_t nodes[2]) {
    for (int axis = 0; axis < 2; axis++) {
        nodes[axis] = count < warp->grid[axis] ? count : warp->grid[axis];
    }
}

static deform_status try_nodes(const deform_warp_clip_desc *desc, uint32_t count, bool *is_enough,
                               deform_error *error) {
    const deform_warp *warp = desc->warp;
    uint32_t nodes[2];
    dfm_pool pool;
    dfm_fitter fitter;
    cap_nodes(warp, count, nodes);
    DFM_TRY(dfm_pool_init(&pool, &desc->allocator, error));
    float *transforms = new_transforms(&pool, DFM_TRANSFORM_FLOATS * (size_t)nodes[0] * nodes[1]);
    if (!transforms || !dfm_fitter_create(&fitter, warp, nodes, 1, &pool)) {
        return dfm_pool_end(&pool, DFM_NO_MEMORY(error));
    }
    double sum = 0;
    for (uint32_t slot = 0; slot < warp->face_count && mean_error(sum, warp) <= desc->max_error;
         slot++) {
        const dfm_warp_level dense = dfm_stored_level(warp, slot);
        dfm_fit_face(&fitter, 0, &dense, transforms);
        sum += dfm_fit_error(&fitter, &dense, transforms);
    }
    *is_enough = mean_error(sum, warp) <= desc->max_error;
    return dfm_pool_end(&pool, DEFORM_OK);
}

/* The error falls with the count, if not at every step: so doubling, and then bisection. */
static deform_status search_grid(const deform_warp_clip_desc *desc, uint32_t nodes[2],
                                 deform_error *error) {
    uint32_t too_few = 1;
    uint32_t enough = desc->warp->grid[desc->warp->grid[1] > desc->warp->grid[0]];
    while (enough - too_few > 1) {
        const uint32_t middle = (too_few + enough) / 2;
        const uint32_t count = 2 * too_few < middle ? 2 * too_few : middle;
        bool is_enough = false;
        DFM_TRY(try_nodes(desc, count, &is_enough, error));
        if (is_enough) {
            enough = count;
        } else {
            too_few = count;
        }
    }
    cap_nodes(desc->warp, enough, nodes);
    return DEFORM_OK;
}

static deform_status choose_grid(const deform_warp_clip_desc *desc, uint32_t nodes[2],
                                 deform_error *error) {
    DFM_TRY(dfm_check_between(desc->max_error, 0, FLT_MAX, "max_error", error));
    if (desc->max_error > 0) {
        return desc->grid[0] || desc->grid[1]
                   ? DFM_INVALID(error, "max_error: set either it or grid")
                   : search_grid(desc, nodes, error);
    }
    cap_nodes(desc->warp, DEFAULT_NODES, nodes);
    for (int axis = 0; axis < 2; axis++) {
        nodes[axis] = desc->grid[axis] ? desc->grid[axis] : nodes[axis];
        if (nodes[axis] < 2 || nodes[axis] > desc->warp->grid[axis]) {
            return DFM_INVALID(error, "grid[%d]: %u is not from 2 to the warp's %u points", axis,
                               nodes[axis], desc->warp->grid[axis]);
        }
    }
    return DEFORM_OK;
}

static deform_status build(const deform_warp_clip_desc *desc, dfm_pool *pool,
                           deform_warp_clip **result, deform_error *error) {
    const deform_warp *warp = desc->warp;
    deform_warp_clip made = {.kernels = warp->kernels,
                             .frame_count = desc->frame_count > 0 ? desc->frame_count : 1,
                             .face_count = warp->face_count,
                             .mesh_face_count = warp->mesh_face_count,
                             .face_ids = warp->face_ids,
                             .links = warp->links};
    DFM_TRY(dfm_check_limit(made.frame_count, DEFORM_MAX_WARP_FRAMES, "frame_count", error));
    DFM_TRY(choose_grid(desc, made.grid, error));
    DFM_TRY(dfm_check_limit(dfm_clip_floats(&made), DEFORM_MAX_ENTRIES,
                            "frame_count: floats in the clip", error));
    made.fitter = DFM_NEW(pool, dfm_fitter, 1);
    made.errors = DFM_NEW(pool, double, warp->task_count);
    if (!made.fitter || !made.errors ||
        !dfm_fitter_create(made.fitter, warp, made.grid, warp->task_count, pool)) {
        return DFM_NO_MEMORY(error);
    }
    return dfm_finish_clip(&made, pool, result, error);
}

deform_status deform_warp_clip_create(const deform_warp_clip_desc *desc, deform_warp_clip **clip,
                                      deform_error *error) {
    deform_warp_clip_desc own;
    dfm_builder builder;
    DFM_TRY(dfm_require(clip, "clip", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_require(own.warp, "warp", error));
    DFM_TRY(dfm_builder_begin(&builder, &own.allocator, error));
    return dfm_builder_end(&builder, build(&own, &builder.kept, clip, error));
}

void deform_warp_clip_destroy(deform_warp_clip *clip) {
    if (clip) {
        dfm_pool_release(&clip->memory);
    }
}

typedef struct fitting {
    const deform_warp_clip *clip;
    const deform_warp_clip_fit_job *job;
    bool measures;
} fitting;

static void fit_share(const void *context, deform_range tasks) {
    const fitting *self = context;
    const deform_warp_clip *clip = self->clip;
    for (uint32_t task = tasks.first; task < tasks.first + tasks.count; task++) {
        clip->errors[task] = 0;
        for (uint32_t slot = task; slot < clip->face_count; slot += clip->fitter->task_count) {
            const dfm_warp_level dense = dfm_stored_level(self->job->warp, slot);
            float *transforms = dfm_transforms_of(clip, self->job->frame, slot);
            if (self->measures) {
                clip->errors[task] += dfm_fit_error(clip->fitter, &dense, transforms);
            } else {
                dfm_fit_face(clip->fitter, tasks.first, &dense, transforms);
            }
        }
    }
}

static bool is_made_for(const deform_warp_clip *clip, const deform_warp *warp) {
    return warp->face_count == clip->face_count &&
           memcmp(warp->grid, clip->fitter->samples, sizeof warp->grid) == 0 &&
           memcmp(warp->face_ids, clip->face_ids, sizeof(uint32_t) * clip->face_count) == 0 &&
           memcmp(warp->links, clip->links, sizeof(int32_t) * DFM_SIDES * clip->face_count) == 0;
}

deform_status deform_warp_clip_fit(deform_warp_clip *clip, const deform_warp_clip_fit_job *job,
                                   deform_error *error) {
    deform_warp_clip_fit_job own;
    DFM_TRY(dfm_require(clip, "clip", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(dfm_require(own.warp, "warp", error));
    if (!clip->fitter) {
        return DFM_INVALID(error, "clip: it was loaded, and can only be played");
    }
    if (!is_made_for(clip, own.warp)) {
        return DFM_INVALID(error, "warp: its faces or its grid are not those of the clip's");
    }
    if (own.frame >= clip->frame_count) {
        return DFM_INVALID(error, "frame: %u, but the clip has %u", own.frame, clip->frame_count);
    }
    const deform_range tasks = {0, clip->fitter->task_count};
    dfm_for_range(&own.scheduler, tasks, 1, fit_share, &(fitting){clip, &own, false});
    if (own.mean_squared_error) {
        /* A pass of its own, as playback reads a little into the next face's transforms. */
        dfm_for_range(&own.scheduler, tasks, 1, fit_share, &(fitting){clip, &own, true});
        double sum = 0;
        for (uint32_t task = 0; task < tasks.count; task++) {
            sum += clip->errors[task];
        }
        *own.mean_squared_error = mean_error(sum, own.warp);
    }
    return DEFORM_OK;
}

deform_status deform_warp_clip_get_info(const deform_warp_clip *clip, deform_warp_clip_info *info,
                                        deform_error *error) {
    DFM_TRY(dfm_require(clip, "clip", error));
    const deform_warp_clip_info values = {.grid = {clip->grid[0], clip->grid[1]},
                                          .frame_count = clip->frame_count,
                                          .face_count = clip->face_count,
                                          .faces = clip->face_ids,
                                          .transforms = clip->transforms,
                                          .neighbors = clip->links,
                                          .memory_size = clip->memory.bytes};
    return dfm_write_struct(info, &values, sizeof values, "info", error);
}
