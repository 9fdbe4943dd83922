/** @file
 * Morph targets: the rest pose plus weighted deltas. Pass the result to a skin as its `input`.
 */
#ifndef DEFORM_MORPH_H
#define DEFORM_MORPH_H

#include "backend.h"
#include "data.h"
#include "saved.h"

#ifdef __cplusplus
extern "C" {
#endif

/** A mesh with its morph targets, shared by all its instances. */
typedef struct deform_morph deform_morph;

/** One target. Runs of zero deltas cost nothing, so dense targets need no preparation. */
typedef struct deform_morph_target {
    uint32_t delta_count;
    /** The vertex of each delta, in any order; deltas of one vertex add up. NULL for 0, 1, 2... */
    const uint32_t *indices;
    /** Each optional, finite and 3 floats wide, tangents too. Deltas of an attribute that the rest
     * pose lacks are ignored. */
    deform_vertex_views deltas;
} deform_morph_target;

/** What deform_morph_create needs. */
typedef struct deform_morph_desc {
    size_t size;
    uint32_t vertex_count;
    uint32_t target_count;
    deform_vertex_views rest; /**< Finite. Positions are required. */
    const deform_morph_target *targets;
    deform_backend backend;
    deform_allocator allocator;
} deform_morph_desc;

/** One evaluation of a morph. */
typedef struct deform_morph_job {
    size_t size;
    const float *weights; /**< A finite weight for each target, of any sign or size. */
    /** Receives the attributes that are set; each must be in the rest pose. Normals and tangents
     * have unit length, or their rest value where the deltas cancel them. */
    deform_vertex_buffers output;
    const deform_range *range; /**< NULL for all vertices. */
    deform_scheduler scheduler;
    const deform_vertex_list *list;    /**< As in deform_skin_job. */
    uint32_t base_vertex;              /**< As in deform_skin_job. */
    deform_vertex_encodings encodings; /**< Of `output`. A skin's `input` has to be floats. */
} deform_morph_job;

/** Checks the targets and stores a new morph in `*morph`. */
DEFORM_API deform_status deform_morph_create(const deform_morph_desc *desc, deform_morph **morph,
                                             deform_error *error);

/** Writes the rest pose and the targets as a record; see saved.h. */
DEFORM_API deform_status deform_morph_save(const deform_morph *morph, const deform_save_job *job,
                                           deform_error *error);

/** Checks a record and stores a new morph in `*morph`. */
DEFORM_API deform_status deform_morph_load(const deform_load_desc *desc, deform_morph **morph,
                                           deform_error *error);

/** Frees a morph. NULL is allowed. */
DEFORM_API void deform_morph_destroy(deform_morph *morph);

/** Writes morphed vertices. Targets with weight 0 are skipped. */
DEFORM_API deform_status deform_morph_evaluate(const deform_morph *morph,
                                               const deform_morph_job *job, deform_error *error);

/** Stores in `*reach` a distance that no position moves beyond under `weights`, one for each
 * target. It is the `margin` for deform_skin_bounds. */
DEFORM_API deform_status deform_morph_reach(const deform_morph *morph, const float *weights,
                                            float *reach, deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
