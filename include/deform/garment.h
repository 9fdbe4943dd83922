/** @file
 * Clothes for a skinned body: its weights and morph targets, carried over to a garment.
 *
 * Where cloth lies near the skin and faces the same way, it copies from the place beneath it. The
 * rest, such as a skirt between the legs, is filled in smoothly over the cloth (after Abdrashitov,
 * Raichstat, Monsen and Hill, "Robust Skin Weights Transfer via Weight Inpainting", 2023).
 * Linings and loose pieces follow the cloth that they lie on. The winding of faces does not matter.
 */
#ifndef DEFORM_GARMENT_H
#define DEFORM_GARMENT_H

#include "morph.h"
#include "weights.h"

#ifdef __cplusplus
extern "C" {
#endif

/** How a garment lies on a body. It is needed only until its weights and targets are made. */
typedef struct deform_garment deform_garment;

/** What deform_garment_create needs. The two surfaces are in the same pose, place and units, and
 * may be destroyed afterwards. Each may have any number of parts and pieces. */
typedef struct deform_garment_desc {
    size_t size;
    const deform_surface *body; /**< Has faces. */
    const deform_surface *cloth;
    /** Cloth further than this from the skin is filled in, with a faint pull toward skin up to 4
     * times as far. In the model's units; by default 2.5% of the diagonal of the body's box. With
     * the default, a garment that is far from the body or seems to be in other units is refused,
     * and the message says which. */
    float max_distance;
    /** So is cloth at a wider angle to the skin, in radians: up to pi / 2, by default 35 degrees.
     */
    float max_angle;
    deform_scheduler scheduler;
    deform_allocator allocator;
} deform_garment_desc;

/** Facts about a garment. Set `size` first. */
typedef struct deform_garment_info {
    size_t size;
    uint32_t vertex_count;
    uint32_t matched_count; /**< Vertices that found skin beneath them. */
    uint32_t piece_count;   /**< Connected parts of the cloth. */
    float max_distance;     /**< The one that was used. */
    /** By vertex: 1 where it copies from the skin, falling to 0 where it is filled in. It lasts as
     * long as the garment. */
    const float *confidence;
} deform_garment_info;

/** What deform_weights_from_garment needs. */
typedef struct deform_weights_from_garment_desc {
    size_t size;
    const deform_garment *garment;
    const deform_weights *source; /**< Has the vertices of the body. */
    uint32_t max_influences;      /**< 0 for no limit. */
    uint32_t reserved;            /**< 0. */
    deform_allocator allocator;
} deform_weights_from_garment_desc;

/** Carries one of the body's morph targets over to the garment. */
typedef struct deform_garment_morph_job {
    size_t size;
    const deform_morph_target *target; /**< On the body's vertices. Only its positions are read. */
    deform_buffer deltas;              /**< Receives 3 floats for each vertex of the garment. */
} deform_garment_morph_job;

/** Matches the cloth to the body, and stores a new garment in `*garment`. */
DEFORM_API deform_status deform_garment_create(const deform_garment_desc *desc,
                                               deform_garment **garment, deform_error *error);

/** Frees a garment. NULL is allowed. */
DEFORM_API void deform_garment_destroy(deform_garment *garment);

/** Fills in `*info`. */
DEFORM_API deform_status deform_garment_get_info(const deform_garment *garment,
                                                 deform_garment_info *info, deform_error *error);

/** Stores in `*weights` a new table for the garment's vertices, on the body's joints. Each sum is
 * 1, unless all the skin that a vertex follows has no weight. */
DEFORM_API deform_status deform_weights_from_garment(const deform_weights_from_garment_desc *desc,
                                                     deform_weights **weights, deform_error *error);

/** See deform_garment_morph_job. Its temporary memory comes from the garment's allocator. */
DEFORM_API deform_status deform_garment_morph(const deform_garment *garment,
                                              const deform_garment_morph_job *job,
                                              deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
