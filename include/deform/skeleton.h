/** @file
 * From local joint transforms to world matrices; bind_pose.h turns those into a skinning palette.
 * A host with its own animation system can skip either step.
 */
#ifndef DEFORM_SKELETON_H
#define DEFORM_SKELETON_H

#include "backend.h"

#ifdef __cplusplus
extern "C" {
#endif

/** A joint's place in its parent: scaled first, then rotated, then translated. */
typedef struct deform_transform {
    float translation[3];
    float rotation[4]; /**< Quaternion x, y, z, w, of any length but zero. */
    float scale[3];
} deform_transform;

/** Initialises a deform_transform that changes nothing. */
/* clang-format off */
#define DEFORM_TRANSFORM_IDENTITY {{0, 0, 0}, {0, 0, 0, 1}, {1, 1, 1}}
/* clang-format on */

/** A joint hierarchy. */
typedef struct deform_skeleton deform_skeleton;

/** What deform_skeleton_create needs. */
typedef struct deform_skeleton_desc {
    size_t size;
    uint32_t joint_count;
    /** Each joint's parent, or -1 for a root. Any order, depth and number of roots; no cycles. */
    const int32_t *parents;
    deform_allocator allocator;
    deform_backend backend; /**< All give the same bits. */
    uint32_t reserved;      /**< 0. */
} deform_skeleton_desc;

/** One pose of a skeleton. Set either `local_transforms` or `local_matrices`; all are finite. */
typedef struct deform_skeleton_job {
    size_t size;
    const deform_transform *local_transforms; /**< One for each joint. */
    const float *local_matrices;              /**< One matrix for each joint. */
    const float *root;                        /**< A matrix above every root; NULL for none. */
    float *world; /**< Receives a matrix for each joint. May be `local_matrices`. */
} deform_skeleton_job;

/** Checks the hierarchy and stores a new skeleton in `*skeleton`. */
DEFORM_API deform_status deform_skeleton_create(const deform_skeleton_desc *desc,
                                                deform_skeleton **skeleton, deform_error *error);

/** Frees a skeleton. NULL is allowed. */
DEFORM_API void deform_skeleton_destroy(deform_skeleton *skeleton);

/** Computes every joint's world matrix. */
DEFORM_API deform_status deform_skeleton_evaluate(const deform_skeleton *skeleton,
                                                  const deform_skeleton_job *job,
                                                  deform_error *error);

/** Writes the matrix of a transform, which must be finite. */
DEFORM_API deform_status deform_transform_to_matrix(const deform_transform *transform,
                                                    float matrix[16], deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
