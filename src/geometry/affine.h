/* Affine matrices in double precision. */
#ifndef DFM_AFFINE_H
#define DFM_AFFINE_H

#include "geometry/vec3.h"

typedef struct dfm_affine {
    dfm_vec3 axes[3];
    dfm_vec3 origin;
} dfm_affine;

static inline dfm_affine dfm_affine_at(const float *matrices, size_t index) {
    const float *m = matrices + 16 * index;
    return (dfm_affine){{dfm_vec3_of(m), dfm_vec3_of(m + 4), dfm_vec3_of(m + 8)},
                        dfm_vec3_of(m + 12)};
}

static inline dfm_vec3 dfm_turn(dfm_affine m, dfm_vec3 a) {
    return dfm_add(dfm_scale(m.axes[0], a.x),
                   dfm_add(dfm_scale(m.axes[1], a.y), dfm_scale(m.axes[2], a.z)));
}

static inline dfm_vec3 dfm_apply(dfm_affine m, dfm_vec3 point) {
    return dfm_add(m.origin, dfm_turn(m, point));
}

#endif
