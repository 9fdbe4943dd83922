/* The inside of a deform_uv_clip. */
#ifndef DFM_UV_CLIP_STATE_H
#define DFM_UV_CLIP_STATE_H

#include "core/containers/lists.h"
#include "core/status.h"
#include "kernel/dispatch.h"
#include "kernel/tables/uv_warp_kernels.h"

#include <deform/warp_uv_clip.h>

struct deform_uv_clip {
    dfm_pool memory;
    const dfm_kernels *kernels;
    uint32_t uv_count, frame_count;
    float *rest_uvs;
    dfm_lists uvs_of_node; /* As the warp's. */
    uint32_t *words;       /* By frame, the runs that uv_warp_kernels.h describes. */
};

static inline uint32_t dfm_uv_run_count(const deform_uv_clip *clip) {
    return (clip->uvs_of_node.count + DFM_UV_RUN - 1) / DFM_UV_RUN;
}

static inline uint32_t dfm_uv_moving_count(const deform_uv_clip *clip) {
    return clip->uvs_of_node.offsets[clip->uvs_of_node.count];
}

static inline uint64_t dfm_uv_clip_words(const deform_uv_clip *clip) {
    return (uint64_t)clip->frame_count * dfm_uv_run_count(clip) * DFM_UV_RUN_WORDS;
}

static inline uint32_t *dfm_uv_run_at(const deform_uv_clip *clip, uint32_t frame, uint32_t run) {
    DFM_ASSERT(frame < clip->frame_count && run < dfm_uv_run_count(clip));
    return clip->words + ((size_t)frame * dfm_uv_run_count(clip) + run) * DFM_UV_RUN_WORDS;
}

#endif
