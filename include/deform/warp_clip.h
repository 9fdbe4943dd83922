/** @file
 * Texture warps compressed for playback: a small grid of 2x3 transforms for each face and frame,
 * blended by bilinear weights. It is absent from a build with DEFORM_WITH_WARP off.
 */
#ifndef DEFORM_WARP_CLIP_H
#define DEFORM_WARP_CLIP_H

#include "saved.h"
#include "warp.h"

#ifdef __cplusplus
extern "C" {
#endif

/** Most frames in a clip. In all, it has at most DEFORM_MAX_ENTRIES floats. */
#define DEFORM_MAX_WARP_FRAMES (1u << 20)

/** Fitted warps. While none is being fitted, any number of threads may play it. */
typedef struct deform_warp_clip deform_warp_clip;

/** What deform_warp_clip_create needs. */
typedef struct deform_warp_clip_desc {
    size_t size;
    const deform_warp *warp; /**< Gives the faces and the backend; it is not kept. */
    uint32_t frame_count;    /**< By default 1. */
    /** Transforms along u and v: from 2 to the warp's grid points; by default up to 10. */
    uint32_t grid[2];
    /** In place of `grid`: finds a small one that fits the warp's present pose with no more mean
     * squared error than this. */
    float max_error;
    deform_allocator allocator;
} deform_warp_clip_desc;

/** The fit of one frame. */
typedef struct deform_warp_clip_fit_job {
    size_t size;
    const deform_warp *warp; /**< With the faces and the grid that the clip was made for. */
    uint32_t frame;
    /** Receives the mean squared distance in the domain between the fit and the warp's points.
     * May be NULL: measuring takes longer than fitting. */
    float *mean_squared_error;
    deform_scheduler scheduler;
} deform_warp_clip_fit_job;

/** Some places in one face. */
typedef struct deform_warp_clip_job {
    size_t size;
    uint32_t face; /**< Any face of the mesh. */
    uint32_t count;
    float frame; /**< A fraction blends two frames. Before or after the clip, its end holds. */
    /** Finds which texel is at each place, as a plain rasteriser asks, not where each texel goes.
     */
    bool is_inverse;
    deform_view input;    /**< u and v, 2 floats each. They are kept within 0 to 1; NaN is 0. */
    deform_buffer output; /**< Likewise. It may be the same elements as `input`. */
} deform_warp_clip_job;

/** A clip's data, as the GPU takes it. Set `size` first. The arrays last as long as the clip. */
typedef struct deform_warp_clip_info {
    size_t size;
    uint32_t grid[2];
    uint32_t frame_count;
    uint32_t face_count;
    const uint32_t *faces; /**< Ascending. A face's place in this list is its *slot*. */
    /** 6 floats for each frame, slot, row and column, nested in that order: the columns of a matrix
     * that takes (u - u0, v - v0, 1) to a shift, where u0 and v0 are the transform's own place. */
    const float *transforms;
    /** 4 for each slot, for its edges at v = 0, u = 1, v = 1 and u = 0: -1, or else 8 times the
     * slot across the edge, plus 2 times that one's edge, plus 1 if the two run opposite ways. */
    const int32_t *neighbors;
    size_t memory_size; /**< Bytes held from the allocator. */
} deform_warp_clip_info;

/** Factorises the fit for all faces and frames, and stores a new clip, at rest, in `*clip`. */
DEFORM_API deform_status deform_warp_clip_create(const deform_warp_clip_desc *desc,
                                                 deform_warp_clip **clip, deform_error *error);

/** Writes a clip as a record. See saved.h. */
DEFORM_API deform_status deform_warp_clip_save(const deform_warp_clip *clip,
                                               const deform_save_job *job, deform_error *error);

/** Checks a record and stores a new clip in `*clip`, which can be played but not fitted. */
DEFORM_API deform_status deform_warp_clip_load(const deform_load_desc *desc,
                                               deform_warp_clip **clip, deform_error *error);

/** Frees a clip. NULL is allowed. */
DEFORM_API void deform_warp_clip_destroy(deform_warp_clip *clip);

/** Replaces a frame by the least-squares fit of the warp's present pose. It allocates nothing. */
DEFORM_API deform_status deform_warp_clip_fit(deform_warp_clip *clip,
                                              const deform_warp_clip_fit_job *job,
                                              deform_error *error);

/** Warps places. On an edge, the face with the lower index answers for both, so the two agree
 * exactly. */
DEFORM_API deform_status deform_warp_clip_evaluate(const deform_warp_clip *clip,
                                                   const deform_warp_clip_job *job,
                                                   deform_error *error);

/** Fills in `*info`. */
DEFORM_API deform_status deform_warp_clip_get_info(const deform_warp_clip *clip,
                                                   deform_warp_clip_info *info,
                                                   deform_error *error);

/** Static GLSL 3.30 source, without a `#version` line, that does what deform_warp_clip_evaluate
 * does. It declares these, and returns `uv` for a slot of -1:
 *
 *     uniform samplerBuffer deform_warp_transforms; // RG32F
 *     uniform isamplerBuffer deform_warp_neighbors; // RGBA32I
 *     uniform ivec4 deform_warp_size;               // grid[0], grid[1], face_count, frame_count
 *     vec2 deform_warp(int slot, float frame, vec2 uv);
 *     vec2 deform_warp_inverse(int slot, float frame, vec2 uv);
 */
DEFORM_API const char *deform_warp_glsl(void);

#ifdef __cplusplus
}
#endif

#endif
