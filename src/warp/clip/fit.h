/* Fitting a grid of transforms to one face's warp. */
#ifndef DFM_FIT_H
#define DFM_FIT_H

#include "warp/clip/fit_axis.h"
#include "warp/grid/state.h"

enum { DFM_TRANSFORM_FLOATS = 6 };

/* One component of a fitted shift, column after column of nodes. A bow belongs to the node that its
 * cell starts at. */
typedef struct dfm_fitted {
    float *value;
    float *bow[2];
} dfm_fitted;

/* What one task works in. */
typedef struct dfm_fit_space {
    dfm_plane along_v, turned, along_both;
    dfm_fitted parts[2];
} dfm_fit_space;

/* All that faces and frames share. */
typedef struct dfm_fitter {
    const dfm_warp_kernels *kernels;
    uint32_t samples[2], nodes[2];
    dfm_fit_axis axes[2];
    uint32_t task_count;
    dfm_fit_space *spaces;
} dfm_fitter;

/* Returns false when memory runs out. */
bool dfm_fitter_create(dfm_fitter *fitter, const deform_warp *warp, const uint32_t nodes[2],
                       uint32_t task_count, dfm_pool *pool);

void dfm_fit_face(const dfm_fitter *fitter, uint32_t task, const dfm_warp_level *dense,
                  float *transforms);

/* The summed squares of a fit's distances from the points. 16 floats past it are read. */
double dfm_fit_error(const dfm_fitter *fitter, const dfm_warp_level *dense,
                     const float *transforms);

/* fit_folds.c: a fit may overshoot at a rigid spot's rim, and fold. This eases the cells that do.
 */
void dfm_ease_folds(const dfm_fitter *fitter, const dfm_warp_level *dense,
                    const dfm_fitted parts[2]);

#endif
