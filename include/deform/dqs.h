/** @file
 * Dual-quaternion skinning: joints are blended as rigid motions, so a twisted limb keeps its
 * volume. Joints may scale, shear and mirror, and a vertex depends on its own weights alone.
 */
#ifndef DEFORM_DQS_H
#define DEFORM_DQS_H

#include "skin.h"

#ifdef __cplusplus
extern "C" {
#endif

/** A mesh bound for dual-quaternion skinning, shared by all its instances. */
typedef struct deform_dqs deform_dqs;

/** What deform_dqs_create needs. */
typedef struct deform_dqs_desc {
    size_t size;
    const deform_skin_desc *skin; /**< The mesh, weights, backend and allocator. */
    /** A float from 0 to 1 for each vertex: its share of linear blending. May be absent. */
    deform_view linear_shares;
} deform_dqs_desc;

/** Checks the mesh and stores a new binding in `*dqs`. */
DEFORM_API deform_status deform_dqs_create(const deform_dqs_desc *desc, deform_dqs **dqs,
                                           deform_error *error);

/** Writes the binding as a record; see saved.h. */
DEFORM_API deform_status deform_dqs_save(const deform_dqs *dqs, const deform_save_job *job,
                                         deform_error *error);

/** Checks a record and stores a new binding in `*dqs`. */
DEFORM_API deform_status deform_dqs_load(const deform_load_desc *desc, deform_dqs **dqs,
                                         deform_error *error);

/** Frees a binding. NULL is allowed. */
DEFORM_API void deform_dqs_destroy(deform_dqs *dqs);

/** How many matrices' worth of floats an instance needs for its frames; 0 for NULL. */
DEFORM_API uint32_t deform_dqs_frame_count(const deform_dqs *dqs);

/** Turns a palette into frames, once for each pose. The two must not overlap. */
DEFORM_API deform_status deform_dqs_pose(const deform_dqs *dqs, const deform_frames_job *job,
                                         deform_error *error);

/** Poses vertices from the job's `frames`; its normal mode cannot be HEAVIEST_JOINT. */
DEFORM_API deform_status deform_dqs_evaluate(const deform_dqs *dqs, const deform_skin_job *job,
                                             deform_error *error);

/** Finds a box that holds every position posed from the job's `frames`. It allows for the most that
 * each joint can bulge, in time proportional to the pairs of joints that share vertices. */
DEFORM_API deform_status deform_dqs_bounds(const deform_dqs *dqs, const deform_skin_bounds_job *job,
                                           deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
