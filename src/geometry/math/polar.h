/* Splitting a matrix into a rotation after a stretch. */
#ifndef DFM_POLAR_H
#define DFM_POLAR_H

#include "geometry/math/affine.h"
#include "geometry/math/quaternion.h"

/* The rotation nearest to the matrix. What is left over mirrors if the matrix does; a flat matrix
 * gets some rotation that suits its remaining axes. */
dfm_quat dfm_nearest_rotation(dfm_affine m);

typedef struct dfm_handed_rotation {
    dfm_quat rotation;
    int hand; /* -1 for a mirror, 0 for a flat matrix, else 1. */
} dfm_handed_rotation;

/* A mirror gets the rotation of its negative, and a flat matrix none. Neither favours an axis, so a
 * rotation, uniform scale or mirror on either side of the matrix carries over to the result. */
dfm_handed_rotation dfm_handed_rotation_of(dfm_affine m);

static inline dfm_affine dfm_rotated(dfm_quat q, dfm_affine m) {
    return (dfm_affine){
        {dfm_rotate(q, m.axes[0]), dfm_rotate(q, m.axes[1]), dfm_rotate(q, m.axes[2])}, m.origin};
}

/* The stretch that `rotation` must follow to give `m`, with no translation. */
static inline dfm_affine dfm_stretch_of(dfm_affine m, dfm_quat rotation) {
    m.origin = (dfm_vec3){0, 0, 0};
    return dfm_rotated(dfm_conjugate(rotation), m);
}

#endif
