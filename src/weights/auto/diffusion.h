/* Weights that spread over the faces from where they are pulled: the bone heat of Baran and Popovic
 * (2007), with only positive conductances, so that any mesh has a solution between 0 and 1. */
#ifndef DFM_DIFFUSION_H
#define DFM_DIFFUSION_H

#include "geometry/sparse/cholesky.h"
#include "weights/auto/surface.h"

typedef struct dfm_diffusion {
    dfm_pool *pool;
    uint32_t node_count;
    uint32_t *points; /* By node. */
    dfm_rows targets; /* By node: the weights that it is pulled toward, times the pull. */
    uint32_t conductor_count;
    dfm_conductor *conductors;
} dfm_diffusion;

/* Makes nodes of the listed pieces' points that have faces and no weights yet. For each in turn the
 * caller then adds targets, and up to three conductors, and ends it. False when memory runs out. */
bool dfm_diffusion_begin(dfm_surface_binder *work, const uint32_t *pieces, uint32_t piece_count,
                         dfm_pool *pool, dfm_diffusion *diffusion);

/* Links the next node to its neighbours across the faces. Those that have weights pull on it. */
void dfm_diffusion_end_node(const dfm_surface_binder *work, dfm_diffusion *diffusion);

/* Gives the nodes' points their weights. */
deform_status dfm_diffusion_solve(dfm_surface_binder *work, const dfm_diffusion *diffusion,
                                  double progress_from, double progress_to, deform_error *error);

/* Adds the weights at a place on a triangle to the open row, as far as its corners have any. */
void dfm_add_weights_at(const dfm_surface_binder *work, const dfm_nearest *place, double share,
                        dfm_rows *rows);

#endif
