/* A clip of UVs as a record. */
#include "core/saved/record.h"
#include "core/view.h"
#include "warp/uv_clip/state.h"

/* Far above any fit, and low enough that playback cannot overflow. */
#define MOST_UV_SCALE 1e25f

static void write_uv_clip(dfm_writer *writer, const void *object) {
    const deform_uv_clip *clip = object;
    dfm_begin_section(writer, "SIZE");
    dfm_write_word(writer, clip->uv_count);
    dfm_write_word(writer, clip->frame_count);
    dfm_begin_section(writer, "REST");
    dfm_write_words(writer, clip->rest_uvs, 2 * (size_t)clip->uv_count);
    dfm_begin_section(writer, "NODE");
    dfm_write_words(writer, clip->uvs_of_node.offsets, (size_t)clip->uvs_of_node.count + 1);
    dfm_begin_section(writer, "MOVE");
    dfm_write_words(writer, clip->uvs_of_node.items, dfm_uv_moving_count(clip));
    dfm_begin_section(writer, "RUNS");
    dfm_write_words(writer, clip->words, (size_t)dfm_uv_clip_words(clip));
}

deform_status deform_uv_clip_save(const deform_uv_clip *clip, const deform_save_job *job,
                                  deform_error *error) {
    DFM_TRY(dfm_require(clip, "clip", error));
    const uint32_t node_count = clip->uvs_of_node.count;
    DFM_TRY(dfm_check_limit(node_count, DEFORM_MAX_VERTICES, "clip: UVs that move", error));
    return dfm_save(job, (dfm_summary){DEFORM_SAVED_UV_CLIP, 0, 0, node_count}, write_uv_clip, clip,
                    error);
}

static deform_status load_uv_counts(dfm_loader *loader, deform_uv_clip *clip, deform_error *error) {
    uint32_t *words = NULL;
    DFM_TRY(dfm_read_words(&loader->record, "SIZE", 2, &loader->builder.scratch, &words, error));
    *clip = (deform_uv_clip){.uv_count = words[0],
                             .frame_count = words[1],
                             .uvs_of_node.count = loader->record.summary.control_count};
    if (words[0] > DEFORM_MAX_ENTRIES || words[1] == 0 || words[1] > DEFORM_MAX_WARP_FRAMES ||
        dfm_uv_clip_words(clip) > DEFORM_MAX_ENTRIES) {
        return DFM_BAD_DATA(error, "SIZE has %u UVs and %u frames, which is past the limits",
                            words[0], words[1]);
    }
    return DEFORM_OK;
}

static deform_status load_uv_nodes(dfm_loader *loader, deform_uv_clip *clip, deform_error *error) {
    dfm_lists *lists = &clip->uvs_of_node;
    dfm_pool *pool = &loader->builder.kept;
    DFM_TRY(dfm_read_words(&loader->record, "NODE", (uint64_t)lists->count + 1, pool,
                           &lists->offsets, error));
    for (uint32_t node = 0; node <= lists->count; node++) {
        if (node == 0 ? lists->offsets[0] != 0 : lists->offsets[node] <= lists->offsets[node - 1]) {
            return DFM_BAD_DATA(error, "NODE[%u] is %u: out of order", node, lists->offsets[node]);
        }
    }
    DFM_TRY(dfm_read_words(&loader->record, "MOVE", dfm_uv_moving_count(clip), pool, &lists->items,
                           error));
    for (uint32_t k = 0; k < dfm_uv_moving_count(clip); k++) {
        if (lists->items[k] >= clip->uv_count) {
            return DFM_BAD_DATA(error, "MOVE[%u] is %u, but there are %u UVs", k, lists->items[k],
                                clip->uv_count);
        }
    }
    return DEFORM_OK;
}

static deform_status load_uv_runs(dfm_loader *loader, deform_uv_clip *clip, deform_error *error) {
    const size_t count = (size_t)dfm_uv_clip_words(clip);
    DFM_TRY(
        dfm_read_words(&loader->record, "RUNS", count, &loader->builder.kept, &clip->words, error));
    for (size_t k = 0; k < count; k += DFM_UV_RUN_WORDS) {
        const float scale = dfm_read_float(clip->words, k);
        if (!(scale >= 0 && scale <= MOST_UV_SCALE)) {
            return DFM_BAD_DATA(error, "RUNS[%zu] is a scale of %g, which no fit gives", k,
                                (double)scale);
        }
    }
    return DEFORM_OK;
}

static deform_status load_uv_clip(dfm_loader *loader, deform_uv_clip **result,
                                  deform_error *error) {
    deform_uv_clip made;
    dfm_pool *pool = &loader->builder.kept;
    DFM_TRY(load_uv_counts(loader, &made, error));
    DFM_TRY(dfm_read_floats(&loader->record, "REST", 2 * (uint64_t)made.uv_count, pool,
                            &made.rest_uvs, error));
    DFM_TRY(load_uv_nodes(loader, &made, error));
    DFM_TRY(load_uv_runs(loader, &made, error));
    DFM_TRY(dfm_choose_kernels(loader->backend, &made.kernels, error));
    deform_uv_clip *clip = DFM_NEW(pool, deform_uv_clip, 1);
    if (!clip) {
        return DFM_NO_MEMORY(error);
    }
    made.memory = *pool;
    *clip = made;
    *result = clip;
    return DEFORM_OK;
}

deform_status deform_uv_clip_load(const deform_load_desc *desc, deform_uv_clip **clip,
                                  deform_error *error) {
    dfm_loader loader;
    DFM_TRY(dfm_require(clip, "clip", error));
    DFM_TRY(dfm_load_begin(desc, DEFORM_SAVED_UV_CLIP, "SIZE REST NODE MOVE RUNS", &loader, error));
    return dfm_builder_end(&loader.builder, load_uv_clip(&loader, clip, error));
}
