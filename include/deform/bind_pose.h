/** @file
 * From world matrices to a skinning palette:
 * `palette[j] = world[world_indices[j]] * inverse_binds[j]`.
 */
#ifndef DEFORM_BIND_POSE_H
#define DEFORM_BIND_POSE_H

#include "backend.h"

#ifdef __cplusplus
extern "C" {
#endif

/** Where a skin's joints were when its mesh was at rest. */
typedef struct deform_bind_pose deform_bind_pose;

/** What deform_bind_pose_create needs. */
typedef struct deform_bind_pose_desc {
    size_t size;
    uint32_t joint_count; /**< Matrices in the palette. */
    uint32_t world_count; /**< Matrices in a job's `world`; 0 for `joint_count`. */
    /** Where each joint is in `world`, for a skin that uses part of a skeleton; NULL for 0, 1, 2...
     */
    const uint32_t *world_indices;
    /** For each joint, the finite inverse of its world matrix at rest; NULL for identities. */
    const float *inverse_binds;
    deform_backend backend;
    deform_allocator allocator;
} deform_bind_pose_desc;

/** One palette. */
typedef struct deform_bind_pose_job {
    size_t size;
    const float *world; /**< `world_count` matrices, finite where a joint uses them. */
    float *palette;     /**< Receives `joint_count` matrices. Must not overlap `world`. */
} deform_bind_pose_job;

/** Checks the joints and stores a new bind pose in `*bind_pose`. */
DEFORM_API deform_status deform_bind_pose_create(const deform_bind_pose_desc *desc,
                                                 deform_bind_pose **bind_pose, deform_error *error);

/** Frees a bind pose. NULL is allowed. */
DEFORM_API void deform_bind_pose_destroy(deform_bind_pose *bind_pose);

/** Computes the palette of a pose. */
DEFORM_API deform_status deform_bind_pose_evaluate(const deform_bind_pose *bind_pose,
                                                   const deform_bind_pose_job *job,
                                                   deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
