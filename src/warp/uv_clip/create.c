/* Creating a clip of UVs, and fitting its frames. */
#include "warp/uv/state.h"
#include "warp/uv_clip/state.h"

/* Shifts below this are stored as 0, which keeps their scale a normal number. */
#define LEAST_UV_SHIFT 1e-20f

static deform_status build_uv_clip(const deform_uv_clip_desc *desc, dfm_pool *pool,
                                   deform_uv_clip **result, deform_error *error) {
    const deform_uv_warp *warp = desc->warp;
    deform_uv_clip made = {.kernels = warp->kernels,
                           .uv_count = warp->uv_count,
                           .frame_count = desc->frame_count > 0 ? desc->frame_count : 1,
                           .uvs_of_node = warp->uvs_of_node};
    DFM_TRY(dfm_check_limit(made.frame_count, DEFORM_MAX_WARP_FRAMES, "frame_count", error));
    DFM_TRY(dfm_check_limit(dfm_uv_clip_words(&made), DEFORM_MAX_ENTRIES,
                            "frame_count: shifts in the clip", error));
    dfm_lists *lists = &made.uvs_of_node;
    lists->items = dfm_pool_copy(pool, lists->items, dfm_uv_moving_count(&made), sizeof(uint32_t));
    lists->offsets =
        dfm_pool_copy(pool, lists->offsets, (size_t)lists->count + 1, sizeof(uint32_t));
    made.rest_uvs = dfm_pool_copy(pool, warp->rest_uvs, made.uv_count, 2 * sizeof(float));
    made.words = DFM_NEW(pool, uint32_t, (size_t)dfm_uv_clip_words(&made));
    deform_uv_clip *clip = DFM_NEW(pool, deform_uv_clip, 1);
    if (!lists->items || !lists->offsets || !made.rest_uvs || !made.words || !clip) {
        return DFM_NO_MEMORY(error);
    }
    made.memory = *pool;
    *clip = made;
    *result = clip;
    return DEFORM_OK;
}

deform_status deform_uv_clip_create(const deform_uv_clip_desc *desc, deform_uv_clip **clip,
                                    deform_error *error) {
    deform_uv_clip_desc own;
    dfm_builder builder;
    DFM_TRY(dfm_require(clip, "clip", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_require(own.warp, "warp", error));
    DFM_TRY(dfm_builder_begin(&builder, &own.allocator, error));
    return dfm_builder_end(&builder, build_uv_clip(&own, &builder.kept, clip, error));
}

void deform_uv_clip_destroy(deform_uv_clip *clip) {
    if (clip) {
        dfm_pool_release(&clip->memory);
    }
}

/* The run's largest shift sets its scale. Returns the largest error. */
static float pack_run(const float shifts[2 * DFM_UV_RUN], uint32_t *run) {
    float largest = 0;
    for (size_t k = 0; k < (size_t)2 * DFM_UV_RUN; k++) {
        largest = fabsf(shifts[k]) > largest ? fabsf(shifts[k]) : largest;
    }
    const float scale = largest > LEAST_UV_SHIFT ? largest / (DFM_UV_ZERO - 1) : 0;
    float worst = 0;
    memset(run, 0, sizeof(uint32_t) * DFM_UV_RUN_WORDS);
    memcpy(run, &scale, sizeof scale);
    for (size_t k = 0; k < (size_t)2 * DFM_UV_RUN; k++) {
        const float steps = scale > 0 ? rintf(shifts[k] / scale) : 0;
        const float miss = fabsf(steps * scale - shifts[k]);
        DFM_ASSERT(fabsf(steps) < DFM_UV_ZERO);
        run[1 + k / 2] |= (uint32_t)(steps + DFM_UV_ZERO) << (16 * (k % 2));
        worst = miss > worst ? miss : worst;
    }
    return worst;
}

static float pack_frame(const deform_uv_clip *clip, const deform_uv_warp *warp, uint32_t frame) {
    float waiting[2 * DFM_UV_RUN] = {0};
    float worst = 0;
    uint32_t done = 0;
    for (uint32_t p = 0; p < warp->patches.count; p++) {
        const dfm_uv_patch *patch = &warp->patches.at[p];
        const float *shifts = dfm_uv_instance_of(patch, warp->state, NULL).system.shifts;
        for (size_t node = 0; node < patch->node_count; node++) {
            const size_t place = done % DFM_UV_RUN;
            waiting[2 * place] = patch->uv_unit * shifts[2 * node];
            waiting[2 * place + 1] = patch->uv_unit * shifts[2 * node + 1];
            done++;
            if (place + 1 == DFM_UV_RUN || done == clip->uvs_of_node.count) {
                worst = fmaxf(
                    worst, pack_run(waiting, dfm_uv_run_at(clip, frame, (done - 1) / DFM_UV_RUN)));
                memset(waiting, 0, sizeof waiting);
            }
        }
    }
    return worst;
}

static bool has_same_uvs(const deform_uv_clip *clip, const deform_uv_warp *warp) {
    const dfm_lists *ours = &clip->uvs_of_node;
    const dfm_lists *theirs = &warp->uvs_of_node;
    return clip->uv_count == warp->uv_count && ours->count == theirs->count &&
           memcmp(ours->offsets, theirs->offsets, sizeof(uint32_t) * ((size_t)ours->count + 1)) ==
               0 &&
           memcmp(ours->items, theirs->items, sizeof(uint32_t) * dfm_uv_moving_count(clip)) == 0;
}

deform_status deform_uv_clip_fit(deform_uv_clip *clip, const deform_uv_clip_fit_job *job,
                                 deform_error *error) {
    deform_uv_clip_fit_job own;
    DFM_TRY(dfm_require(clip, "clip", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(dfm_require(own.warp, "warp", error));
    if (!has_same_uvs(clip, own.warp)) {
        return DFM_INVALID(error, "warp: the UVs that it moves are not those of the clip's");
    }
    if (own.frame >= clip->frame_count) {
        return DFM_INVALID(error, "frame: %u, but the clip has %u", own.frame, clip->frame_count);
    }
    const float worst = pack_frame(clip, own.warp, own.frame);
    if (own.max_error) {
        *own.max_error = worst;
    }
    return DEFORM_OK;
}

deform_status deform_uv_clip_get_info(const deform_uv_clip *clip, deform_uv_clip_info *info,
                                      deform_error *error) {
    DFM_TRY(dfm_require(clip, "clip", error));
    deform_uv_clip_info values;
    memset(&values, 0, sizeof values);
    values.frame_count = clip->frame_count;
    values.uv_count = clip->uv_count;
    values.moving_count = dfm_uv_moving_count(clip);
    values.frame_size = dfm_uv_run_count(clip) * (uint32_t)(DFM_UV_RUN_WORDS * sizeof(uint32_t));
    values.memory_size = clip->memory.bytes;
    return dfm_write_struct(info, &values, sizeof values, "info", error);
}
