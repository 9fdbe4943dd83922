/* Rotations in double precision. */
#ifndef DFM_QUATERNION_H
#define DFM_QUATERNION_H

#include "geometry/math/vec3.h"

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

static inline void dfm_quat_store(float xyzw[4], dfm_quat q) {
    dfm_vec3_store(xyzw, q.v);
    xyzw[3] = (float)q.w;
}

static inline dfm_quat dfm_quat_multiply(dfm_quat a, dfm_quat b) {
    return (dfm_quat){
        dfm_add(dfm_add(dfm_scale(a.v, b.w), dfm_scale(b.v, a.w)), dfm_cross(a.v, b.v)),
        a.w * b.w - dfm_dot(a.v, b.v)};
}

/* A turn is an axis times an angle. */
static inline dfm_quat dfm_quat_of_turn(dfm_vec3 turn) {
    const double angle = dfm_length(turn);
    return (dfm_quat){dfm_scale(turn, angle > 0 ? sin(angle / 2) / angle : 0), cos(angle / 2)};
}

/* The shortest turn that gives `to` when it is applied before `from`. */
static inline dfm_vec3 dfm_turn_between(dfm_quat from, dfm_quat to) {
    const dfm_quat step = dfm_quat_multiply(dfm_conjugate(from), to);
    const double sine = dfm_length(step.v);
    return dfm_scale(step.v, sine > 0 ? copysign(2, step.w) * atan2(sine, fabs(step.w)) / sine : 0);
}

/* The least rotation that takes one unit vector to another. */
static inline dfm_quat dfm_quat_between(dfm_vec3 from, dfm_vec3 to) {
    const double w = 1 + dfm_dot(from, to);
    return w > 1e-12 ? dfm_quat_unit((dfm_quat){dfm_cross(from, to), w})
                     : (dfm_quat){dfm_perpendicular(from), 0};
}

/* Of a rotation matrix, from whichever of its four forms is the best conditioned (Shepperd 1978).
 */
static inline dfm_quat dfm_quat_of_axes(const dfm_vec3 m[3]) {
    const dfm_vec3 turn = {m[1].z - m[2].y, m[2].x - m[0].z, m[0].y - m[1].x};
    const double trace = m[0].x + m[1].y + m[2].z;
    const double largest = dfm_max(m[0].x, dfm_max(m[1].y, m[2].z));
    const double size = 1 + 2 * largest - trace;
    if (trace >= largest) {
        return dfm_quat_unit((dfm_quat){turn, 1 + trace});
    }
    if (m[0].x == largest) {
        return dfm_quat_unit((dfm_quat){{size, m[0].y + m[1].x, m[0].z + m[2].x}, turn.x});
    }
    return dfm_quat_unit(m[1].y == largest
                             ? (dfm_quat){{m[0].y + m[1].x, size, m[1].z + m[2].y}, turn.y}
                             : (dfm_quat){{m[0].z + m[2].x, m[1].z + m[2].y, size}, turn.z});
}

#endif
