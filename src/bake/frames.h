/* The frames that a bake fits and the joints' motion in them, laid out for the kernels. */
#ifndef DFM_BAKE_FRAMES_H
#define DFM_BAKE_FRAMES_H

#include "bake/points.h"
#include "kernel/dispatch.h"
#include "kernel/tables/bake_kernels.h"

typedef struct dfm_bake_frames {
    const dfm_kernels *kernels;
    const dfm_bake_points *points;
    deform_scheduler scheduler;
    uint32_t count;
    uint32_t given_count, joint_count, capacity; /* Of joints; the given ones come first. */
    const float *given_palettes;
    dfm_vec3 *middles;
    dfm_bake_blocks blocks;
} dfm_bake_frames;

/* Checks the host's frames and palettes, and replaces `*views` by a copy with resolved strides. */
deform_status dfm_check_bake_frames(const deform_view **views, uint32_t frame_count,
                                    uint32_t vertex_count, const float *given_palettes,
                                    uint32_t given_count, dfm_pool *pool, deform_error *error);

/* Fills in `middles` and `blocks` from the other fields. Returns false when memory runs out. */
bool dfm_load_bake_frames(dfm_bake_frames *frames, const deform_view *views, dfm_pool *pool);

/* Gives a found joint the motion and the scale of another, or with -1 holds it still. */
void dfm_start_bake_joint(const dfm_bake_frames *frames, uint32_t joint, int32_t anchor);

/* Writes every joint's matrix in every frame, in the host's units. */
void dfm_store_bake_palettes(const dfm_bake_frames *frames, float *palettes);

static inline size_t dfm_bake_motion_floats(const dfm_bake_frames *frames) {
    return frames->blocks.count * DFM_BAKE_MOTION_ROWS * frames->kernels->lanes;
}

static inline float *dfm_bake_motion_of(const dfm_bake_frames *frames, uint32_t joint) {
    return frames->blocks.motions + joint * dfm_bake_motion_floats(frames);
}

#endif
