/* Playing a clip of UVs. */
#include "warp/uv/output.h"
#include "warp/uv_clip/state.h"

enum { NODES_AT_ONCE = 16 * DFM_UV_RUN };

deform_status deform_uv_clip_evaluate(const deform_uv_clip *clip, const deform_uv_clip_job *job,
                                      deform_error *error) {
    deform_uv_clip_job own;
    DFM_TRY(dfm_require(clip, "clip", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(dfm_check_floats(&own.frame, 1, 1, "frame", error));
    DFM_TRY(dfm_require_array(own.uvs.data, clip->uv_count, "uvs.data", error));
    DFM_TRY(dfm_resolve_buffer(&own.uvs, 2 * sizeof(float), clip->uv_count, "uvs", error));
    const float frame = fminf(fmaxf(own.frame, 0), (float)(clip->frame_count - 1));
    const uint32_t before = (uint32_t)frame;
    const float blend = frame - (float)before;
    if (!own.skips_still_uvs) {
        dfm_copy_uvs(clip->rest_uvs, clip->uv_count, own.uvs);
    }
    for (uint32_t first = 0; first < clip->uvs_of_node.count; first += NODES_AT_ONCE) {
        const uint32_t left = clip->uvs_of_node.count - first;
        const deform_range nodes = {first, left < NODES_AT_ONCE ? left : NODES_AT_ONCE};
        const uint32_t *const frames[2] = {
            dfm_uv_run_at(clip, before, first / DFM_UV_RUN),
            dfm_uv_run_at(clip, before + (blend > 0), first / DFM_UV_RUN)};
        float shifts[2 * NODES_AT_ONCE];
        clip->kernels->uv->play(frames, blend, (nodes.count + DFM_UV_RUN - 1) / DFM_UV_RUN, shifts);
        dfm_shift_uvs(clip->rest_uvs, &clip->uvs_of_node, nodes, shifts, 1, own.uvs);
    }
    return DEFORM_OK;
}
