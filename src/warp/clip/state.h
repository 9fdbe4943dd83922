/* The inside of a deform_warp_clip. */
#ifndef DFM_CLIP_STATE_H
#define DFM_CLIP_STATE_H

#include "warp/clip/fit.h"

#include <deform/warp_clip.h>

struct deform_warp_clip {
    dfm_pool memory;
    const dfm_kernels *kernels;
    uint32_t grid[2];
    uint32_t frame_count, face_count, mesh_face_count;
    uint32_t *face_ids;
    int32_t *links;
    float *transforms;
    /* A loaded clip has neither. */
    dfm_fitter *fitter;
    double *errors; /* By task. */
};

static inline size_t dfm_face_floats(const deform_warp_clip *clip) {
    return DFM_TRANSFORM_FLOATS * (size_t)clip->grid[0] * clip->grid[1];
}

static inline uint64_t dfm_clip_floats(const deform_warp_clip *clip) {
    return (uint64_t)clip->frame_count * clip->face_count * dfm_face_floats(clip);
}

static inline float *dfm_transforms_of(const deform_warp_clip *clip, uint32_t frame,
                                       uint32_t slot) {
    DFM_ASSERT(frame < clip->frame_count && slot < clip->face_count);
    return clip->transforms + ((size_t)frame * clip->face_count + slot) * dfm_face_floats(clip);
}

/* Stores in `*result` a copy of `made` with copies of its faces and links, and transforms at rest.
 * It takes over `pool`, so nothing may be allocated from that afterwards. */
deform_status dfm_finish_clip(const deform_warp_clip *made, dfm_pool *pool,
                              deform_warp_clip **result, deform_error *error);

#endif
