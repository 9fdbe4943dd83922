/* The inside of the smoothing module. It works on welded points, so that seams stay closed. */
#ifndef DFM_MODULES_SMOOTHING_H
#define DFM_MODULES_SMOOTHING_H

#include "geometry/mesh/overall_scale.h"
#include "geometry/mesh/surface.h"
#include "kernel/tables/mesh_kernels.h"

/* Smoothing can shrink a thin place until floats no longer tell its frame. Such *delicate* points
 * are done again in doubles, with all that they depend on. */
typedef struct dfm_delicate_points {
    uint32_t count;
    /* The delicate points, then the rest of their triangles, then ring after ring round those. */
    uint32_t *points;
    uint32_t *ends; /* By ring, from 0 to the number of iterations: where it ends in `points`. */
} dfm_delicate_points;

typedef struct dfm_smoothing {
    const deform_surface *surface;
    const dfm_mesh_kernels *kernels;
    uint32_t iterations, lanes, block_count;
    dfm_smoothing_blocks blocks;
    dfm_scale_probes probes;
    dfm_delicate_points delicate;
    /* By point: the neighbour that its frame points to, or DFM_NONE if it stays; and its detail. */
    uint32_t *guides;
    dfm_vec3 *details;
    double *guide_lengths;   /* By point, before smoothing. */
    dfm_lists moving_points; /* By piece: those that have a guide. */
} dfm_smoothing;

static inline uint32_t dfm_first_copy(const deform_surface *surface, uint32_t point) {
    return surface->vertices_of_point.items[surface->vertices_of_point.offsets[point]];
}

/* A point on a border has none, and so stays. */
static inline uint32_t dfm_count_pulls(const deform_surface *surface, uint32_t point) {
    const uint32_t *offsets = surface->neighbors.offsets;
    return surface->net.irregular[point] ? 0 : offsets[point + 1] - offsets[point];
}

/* smoothing_doubles.c: fills in the guides, the details and the delicate points. Like the next, it
 * returns false when memory runs out. */
bool dfm_survey_smoothing(dfm_smoothing *self, const float *rest, const deform_scheduler *scheduler,
                          dfm_builder *builder);

/* Three points that neighbour each other. Each shares one more neighbour with the next, so where
 * points have six, a trio's pass gathers nine in place of eighteen. */
typedef struct dfm_trio {
    uint32_t points[3]; /* By rising number of neighbours. */
    uint32_t shared[3];
} dfm_trio;

/* smoothing_trios.c: trios with no point in common, in the order of the point tree. NULL
 * when memory runs out. */
dfm_trio *dfm_find_trios(const deform_surface *surface, dfm_pool *pool, uint32_t *count);

/* smoothing_layout.c: fills in the blocks, but for the values of their details. */
bool dfm_lay_out_smoothing(dfm_smoothing *self, dfm_builder *builder);

/* smoothing_doubles.c: writes the delicate points' shifts. `room` has two vectors for each point.
 */
void dfm_shift_delicate_points(const dfm_smoothing *self, const float *input, dfm_affine unscale,
                               const deform_scheduler *scheduler, dfm_vec3 *room, float *shifts);

/* smoothing_pieces.c: fills in the guides' lengths and the moving points; false without memory. */
bool dfm_measure_guides(dfm_smoothing *self, const float *rest, dfm_builder *builder);

/* How much a piece has grown, beyond the model as a whole. Exactly 1 for most. */
double dfm_find_piece_scale(const dfm_smoothing *self, const float *input, dfm_affine unscale,
                            uint32_t piece);

/* Applies those scales to the shifts that `restore_details` wrote with these arguments. */
void dfm_scale_piece_details(const dfm_smoothing *self, const float *input, dfm_affine unscale,
                             const dfm_smoothing_arguments *done);

#endif
