/* Affine matrices in double precision. */
#ifndef DFM_AFFINE_H
#define DFM_AFFINE_H

#include "geometry/math/vec3.h"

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

static inline dfm_affine dfm_affine_lerp(dfm_affine a, dfm_affine b, double share) {
    return (dfm_affine){{dfm_lerp(a.axes[0], b.axes[0], share),
                         dfm_lerp(a.axes[1], b.axes[1], share),
                         dfm_lerp(a.axes[2], b.axes[2], share)},
                        dfm_lerp(a.origin, b.origin, share)};
}

static inline dfm_affine dfm_affine_multiply(dfm_affine a, dfm_affine b) {
    return (dfm_affine){{dfm_turn(a, b.axes[0]), dfm_turn(a, b.axes[1]), dfm_turn(a, b.axes[2])},
                        dfm_apply(a, b.origin)};
}

/* All zeros for a matrix that is flat. */
static inline dfm_affine dfm_affine_inverse(dfm_affine m) {
    const dfm_vec3 rows[3] = {dfm_cross(m.axes[1], m.axes[2]), dfm_cross(m.axes[2], m.axes[0]),
                              dfm_cross(m.axes[0], m.axes[1])};
    const double volume = dfm_dot(m.axes[0], rows[0]);
    const double scale = fabs(volume) > 1e-300 ? 1 / volume : 0;
    dfm_affine inverse = {{dfm_scale((dfm_vec3){rows[0].x, rows[1].x, rows[2].x}, scale),
                           dfm_scale((dfm_vec3){rows[0].y, rows[1].y, rows[2].y}, scale),
                           dfm_scale((dfm_vec3){rows[0].z, rows[1].z, rows[2].z}, scale)},
                          {0, 0, 0}};
    inverse.origin = dfm_scale(dfm_turn(inverse, m.origin), -1);
    return inverse;
}

/* At least the largest factor by which a matrix lengthens a vector, and just that for a rotation
 * with a uniform scale. From Gershgorin's discs around the squared stretch. */
static inline double dfm_stretch_limit(dfm_affine matrix) {
    double most = 0;
    for (int k = 0; k < 3; k++) {
        const dfm_vec3 axis = matrix.axes[k];
        most = dfm_max(most, fabs(dfm_dot(axis, matrix.axes[0])) +
                                 fabs(dfm_dot(axis, matrix.axes[1])) +
                                 fabs(dfm_dot(axis, matrix.axes[2])));
    }
    return sqrt(most);
}

static inline dfm_affine dfm_scaling(dfm_vec3 factors) {
    return (dfm_affine){{{factors.x, 0, 0}, {0, factors.y, 0}, {0, 0, factors.z}}, {0, 0, 0}};
}

static inline void dfm_affine_store(float *matrices, size_t index, dfm_affine m) {
    float *to = matrices + 16 * index;
    for (size_t k = 0; k < 4; k++) {
        dfm_vec3_store(to + 4 * k, k < 3 ? m.axes[k] : m.origin);
        to[4 * k + 3] = k < 3 ? 0.0f : 1.0f;
    }
}

#endif
