/** @file
 * UV warps compressed for playback: for each frame, 4 bytes for each UV that moves. It is absent
 * from a build with DEFORM_WITH_WARP off.
 */
#ifndef DEFORM_WARP_UV_CLIP_H
#define DEFORM_WARP_UV_CLIP_H

#include "warp_clip.h"
#include "warp_uv.h"

#ifdef __cplusplus
extern "C" {
#endif

/** Frames of corrected UVs. While none is being fitted, any number of threads may play it. */
typedef struct deform_uv_clip deform_uv_clip;

/** What deform_uv_clip_create needs. */
typedef struct deform_uv_clip_desc {
    size_t size;
    const deform_uv_warp *warp; /**< Gives the UVs and the backend; it is not kept. */
    /** By default 1, and at most DEFORM_MAX_WARP_FRAMES. In all, a clip has at most
     * DEFORM_MAX_ENTRIES shifts. */
    uint32_t frame_count;
    deform_allocator allocator;
} deform_uv_clip_desc;

/** The fit of one frame. */
typedef struct deform_uv_clip_fit_job {
    size_t size;
    const deform_uv_warp *warp; /**< With the UVs that the clip was made for. */
    uint32_t frame;
    float *
        max_error; /**< Receives the largest change that rounding makes to a u or v. May be NULL. */
} deform_uv_clip_fit_job;

/** One moment of a clip. */
typedef struct deform_uv_clip_job {
    size_t size;
    float frame; /**< A fraction blends two frames. Before or after the clip, its end holds. */
    /** Writes only the UVs that move. Set it for a buffer that an earlier call has filled. */
    bool skips_still_uvs;
    deform_buffer uvs; /**< Receives `uv_count` elements of 2 floats. */
} deform_uv_clip_job;

/** Facts about a clip. Set `size` first. */
typedef struct deform_uv_clip_info {
    size_t size;
    uint32_t frame_count;
    uint32_t uv_count;     /**< As in deform_uv_warp_info. */
    uint32_t moving_count; /**< Likewise. */
    uint32_t frame_size;   /**< Bytes that each frame takes. */
    size_t memory_size;    /**< Bytes held from the allocator. */
} deform_uv_clip_info;

/** Stores a new clip, at rest in every frame, in `*clip`. */
DEFORM_API deform_status deform_uv_clip_create(const deform_uv_clip_desc *desc,
                                               deform_uv_clip **clip, deform_error *error);

/** Writes a clip as a record. See saved.h. */
DEFORM_API deform_status deform_uv_clip_save(const deform_uv_clip *clip, const deform_save_job *job,
                                             deform_error *error);

/** Checks a record and stores a new clip in `*clip`. */
DEFORM_API deform_status deform_uv_clip_load(const deform_load_desc *desc, deform_uv_clip **clip,
                                             deform_error *error);

/** Frees a clip. NULL is allowed. */
DEFORM_API void deform_uv_clip_destroy(deform_uv_clip *clip);

/** Replaces a frame by the warp's present UVs. It allocates nothing. */
DEFORM_API deform_status deform_uv_clip_fit(deform_uv_clip *clip, const deform_uv_clip_fit_job *job,
                                            deform_error *error);

/** Writes the corrected UVs. It allocates nothing. */
DEFORM_API deform_status deform_uv_clip_evaluate(const deform_uv_clip *clip,
                                                 const deform_uv_clip_job *job,
                                                 deform_error *error);

/** Fills in `*info`. */
DEFORM_API deform_status deform_uv_clip_get_info(const deform_uv_clip *clip,
                                                 deform_uv_clip_info *info, deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
