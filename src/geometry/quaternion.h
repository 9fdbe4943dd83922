/* Rotations in double precision. */
#ifndef DFM_QUATERNION_H
#define DFM_QUATERNION_H

#include "geometry/vec3.h"

typedef struct dfm_quat {
    dfm_vec3 v;
    double w;
} dfm_quat;

/* No rotation for a zero quaternion. */
static inline dfm_quat dfm_quat_unit(dfm_quat q) {
    const double length = sqrt(dfm_dot(q.v, q.v) + q.w * q.w);
    return length > 0 ? (dfm_quat){dfm_scale(q.v, 1 / length), q.w / length}
                      : (dfm_quat){{0, 0, 0}, 1};
}

static inline dfm_quat dfm_quat_of(const float xyzw[4]) {
    return dfm_quat_unit((dfm_quat){dfm_vec3_of(xyzw), (double)xyzw[3]});
}

static inline dfm_quat dfm_conjugate(dfm_quat q) {
    return (dfm_quat){dfm_scale(q.v, -1), q.w};
}

static inline dfm_vec3 dfm_rotate(dfm_quat q, dfm_vec3 a) {
    const dfm_vec3 twice = dfm_scale(dfm_cross(q.v, a), 2);
    return dfm_add(dfm_add(a, dfm_scale(twice, q.w)), dfm_cross(q.v, twice));
}

#endif
