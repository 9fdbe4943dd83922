/** @file
 * Baking: linear blend skinning that is fitted to posed meshes, however they were made.
 *
 * This is skinning decomposition (Le and Deng 2012). From frames alone, it finds rigid joints,
 * their motion and their weights. Given the joints of a character, it fits the weights to those,
 * and can find extra joints for what is left.
 */
#ifndef DEFORM_BAKE_H
#define DEFORM_BAKE_H

#include "backend.h"
#include "data.h"

/** Most joints that one bake finds. */
#define DEFORM_MAX_BAKED_JOINTS 1024u
/** Most joints that one bake is given. */
#define DEFORM_MAX_BAKE_GIVEN_JOINTS 8192u
/** Most influences on a baked vertex. */
#define DEFORM_MAX_BAKED_INFLUENCES 8u
/** Most frames in one call. */
#define DEFORM_MAX_BAKED_FRAMES (1u << 20)

#ifdef __cplusplus
extern "C" {
#endif

/** Weights, and a palette for each frame. */
typedef struct deform_bake deform_bake;

/** What deform_bake_create needs. */
typedef struct deform_bake_desc {
    size_t size;
    /** At rest; the first frame will do. It has a vertex or more. Weights are kept smooth across
     * its faces, if it has any. Vertices that stay together in every frame get the same weights,
     * unless `start` tells them apart. */
    deform_mesh mesh;
    const deform_view *frames; /**< Each has 3 finite floats for every vertex. */
    uint32_t frame_count;      /**< At least 1. */
    /** How many joints to find, at most: those that would do nothing are left out. The default is
     * 256 if an error is to be reached, or else 32 without given joints and none with them. */
    uint32_t joint_count;
    uint32_t max_influences; /**< By default 4. */
    /** Scales how much error is accepted for smoother weights: up to 1000, by default 1. */
    float smoothness;
    /** Without given joints: scales how much error is accepted for skinned normals that match the
     * frames' faces. Up to 100, by default 1. */
    float normal_weight;
    uint32_t reserved; /**< 0. */
    /** Distances for the worst error and the RMS error to stay within; 0 for any. If one is set,
     * several fits search for the fewest joints that will do. `joint_count` may be too few, which
     * is no failure: see deform_bake_info. */
    float max_error, max_rms_error;

    uint32_t given_joint_count; /**< Joints whose motion is known, and is kept; may be 0. */
    deform_backend backend;
    /** Frame after frame, a finite skinning matrix for each given joint. */
    const float *given_palettes;
    /** With given joints: weights on them for every vertex, such as the character's own. Vertices
     * keep these where the frames show no reason to change, and take up only joints that share some
     * vertex with their heaviest. So the result also holds in poses that were not fitted. */
    deform_influences start;

    deform_scheduler scheduler;
    deform_progress progress;
    deform_allocator allocator;
} deform_bake_desc;

/** The contents of a bake, valid as long as it is. Set `size` first. */
typedef struct deform_bake_info {
    size_t size;
    uint32_t vertex_count;
    uint32_t frame_count;
    uint32_t joint_count; /**< The given joints, and then the found ones. */
    uint32_t given_joint_count;
    /** Ready for deform_skin_desc: `per_vertex` is the descriptor's `max_influences`, of packed U32
     * joints and F32 weights that sum to 1. The heaviest come first; spare slots are zeros. */
    deform_influences influences;
    /** Frame after frame, a skinning matrix for each joint. A found joint rotates and translates,
     * and has the uniform scale of its anchor, if any. */
    const float *palettes;
    /** 3 floats for each joint: the middle of its vertices at rest, or zeros if it has none. Keys
     * interpolate best when a found joint turns about this point. */
    const float *centers;
    /** For each joint: the given joint that it should be a child of, or -1. */
    const int32_t *anchors;
    const float *vertex_errors; /**< For each vertex: its greatest distance from a frame. */
    /** Of the distances between the skinned vertices and the frames'. */
    double mean_error, rms_error, worst_error;
} deform_bake_info;

/** Further frames of the mesh, for which the found joints' motion is wanted. */
typedef struct deform_bake_follow_job {
    size_t size;
    uint32_t frame_count;
    uint32_t reserved; /**< 0. */
    /** As in deform_bake_desc. */
    const deform_view *frames;
    const float *given_palettes;
    float *palettes; /**< Receives what deform_bake_info has for the fitted frames. */
    deform_scheduler scheduler;
} deform_bake_follow_job;

/** Fits, and stores the result in `*bake`. Time and memory grow in step with vertices times frames:
 * the call keeps up to two copies of the frames while it runs. Backends may end at different fits.
 */
DEFORM_API deform_status deform_bake_create(const deform_bake_desc *desc, deform_bake **bake,
                                            deform_error *error);

/** NULL is allowed. */
DEFORM_API void deform_bake_destroy(deform_bake *bake);

/** Describes a bake. */
DEFORM_API deform_status deform_bake_get_info(const deform_bake *bake, deform_bake_info *info,
                                              deform_error *error);

/** Keeps the weights, and fits only the found joints' motion: fit a few poses of each clip, and
 * then key all its frames with this. It takes scratch memory from the bake's allocator. */
DEFORM_API deform_status deform_bake_follow(const deform_bake *bake,
                                            const deform_bake_follow_job *job, deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
