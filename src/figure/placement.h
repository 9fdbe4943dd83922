/* From a part's own space to its figure's. */
#ifndef DFM_PLACEMENT_H
#define DFM_PLACEMENT_H

#include "geometry/math/affine.h"
#include "kernel/streams.h"

typedef struct dfm_placement {
    float matrices[DFM_ATTRIBUTE_COUNT][16]; /* Those for directions have no scale of their own. */
    float handedness;                        /* -1 if it mirrors. */
    float stretch;                           /* No vector grows by more. */
    bool is_identity;
} dfm_placement;

/* NULL gives the identity. Returns false for a matrix that is flat. */
bool dfm_placement_of(const float *matrix, dfm_placement *placement);

/* Moves `count` elements of one attribute into a packed array. */
void dfm_place(const dfm_placement *placement, size_t attribute, deform_view from, size_t count,
               float *to);

#endif
