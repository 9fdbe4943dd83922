/** @file
 * Bone links: linear blend skinning with hidden joints between each joint and its parent. Each
 * turns part of the way, so no vertex blends two matrices that are far apart.
 */
#ifndef DEFORM_LINKS_H
#define DEFORM_LINKS_H

#include "skin.h"

#ifdef __cplusplus
extern "C" {
#endif

/** A mesh bound with links, shared by all its instances. */
typedef struct deform_links deform_links;

/** What deform_links_create needs. */
typedef struct deform_links_desc {
    size_t size;
    const deform_skin_desc *skin; /**< The mesh, weights, backend and allocator. */
    /** Links for each joint that shares a vertex with its parent: up to 16, by default 3. */
    uint32_t link_count;
    const int32_t *parents; /**< Of the skin's joints, as in deform_skeleton_desc. */
    const float *world;     /**< A finite matrix for each joint, at rest, in the mesh's space. */
} deform_links_desc;

/** Inserts the links, moves weights onto them and stores a new binding in `*links`. */
DEFORM_API deform_status deform_links_create(const deform_links_desc *desc, deform_links **links,
                                             deform_error *error);

/** Writes the binding as a record; see saved.h. */
DEFORM_API deform_status deform_links_save(const deform_links *links, const deform_save_job *job,
                                           deform_error *error);

/** Checks a record and stores a new binding in `*links`. */
DEFORM_API deform_status deform_links_load(const deform_load_desc *desc, deform_links **links,
                                           deform_error *error);

/** Frees a binding. NULL is allowed. */
DEFORM_API void deform_links_destroy(deform_links *links);

/** How many matrices an instance needs for its frames: the joints, then the links. 0 for NULL. */
DEFORM_API uint32_t deform_links_frame_count(const deform_links *links);

/** Turns the caller's palette into frames, once for each pose. The two must not overlap. */
DEFORM_API deform_status deform_links_pose(const deform_links *links, const deform_frames_job *job,
                                           deform_error *error);

/** Poses vertices from the job's `frames`. */
DEFORM_API deform_status deform_links_evaluate(const deform_links *links,
                                               const deform_skin_job *job, deform_error *error);

/** Finds a box that holds every position posed from the job's `frames`, in time proportional to
 * their number. */
DEFORM_API deform_status deform_links_bounds(const deform_links *links,
                                             const deform_skin_bounds_job *job,
                                             deform_error *error);

/** The linear skin inside, whose joints are the frames. It belongs to `links`, and like them it
 * takes only frames from deform_links_pose. */
DEFORM_API const deform_skin *deform_links_skin(const deform_links *links);

#ifdef __cplusplus
}
#endif

#endif
