/* Quaternions with a vertex or a joint in each lane. */
#ifndef DFM_KERNELS_ROTATION_H
#define DFM_KERNELS_ROTATION_H

#include "kernel/kernels/frame.h"

typedef struct wide_quat {
    wide3 v;
    wide w;
} wide_quat;

DFM_INLINE wide3 frame_vector(const wide_frame *frame, int first) {
    return (wide3){frame->at[first], frame->at[first + 1], frame->at[first + 2]};
}

DFM_INLINE wide_quat frame_quat(const wide_frame *frame, int first) {
    return (wide_quat){frame_vector(frame, first), frame->at[first + 3]};
}

DFM_INLINE wide_quat quat_multiply(wide_quat a, wide_quat b) {
    return (wide_quat){wide3_madd(a.v, b.w, wide3_madd(b.v, a.w, wide3_cross(a.v, b.v))),
                       wide_sub(wide_mul(a.w, b.w), wide3_dot(a.v, b.v))};
}

/* 2 over the squared length. The bias turns a zero quaternion into no rotation. */
DFM_INLINE wide quat_scale(wide_quat q) {
    const wide squared = wide_madd(
        q.v.x, q.v.x,
        wide_madd(q.v.y, q.v.y, wide_madd(q.v.z, q.v.z, wide_madd(q.w, q.w, wide_set(1e-30f)))));
    return wide_div(wide_set(2), squared);
}

/* The rotation of a quaternion of any length, given its quat_scale. */
DFM_INLINE wide_affine quat_matrix(wide_quat q, wide scale, wide3 origin) {
    const wide3 s = wide3_scale(q.v, scale);
    const wide3 turn = wide3_scale(s, q.w);
    const wide one = wide_set(1);
    const wide less_x = wide_nmadd(s.x, q.v.x, one);
    return (wide_affine){{wide_nmadd(s.y, q.v.y, wide_nmadd(s.z, q.v.z, one)),
                          wide_madd(s.x, q.v.y, turn.z), wide_sub(wide_mul(s.x, q.v.z), turn.y)},
                         {wide_sub(wide_mul(s.x, q.v.y), turn.z), wide_nmadd(s.z, q.v.z, less_x),
                          wide_madd(s.y, q.v.z, turn.x)},
                         {wide_madd(s.x, q.v.z, turn.y), wide_sub(wide_mul(s.y, q.v.z), turn.x),
                          wide_nmadd(s.y, q.v.y, less_x)},
                         origin};
}

DFM_INLINE wide_affine scale_axes(const wide_affine *m, wide factor) {
    return (wide_affine){wide3_scale(m->x, factor), wide3_scale(m->y, factor),
                         wide3_scale(m->z, factor), m->origin};
}

DFM_INLINE wide_affine affine_multiply(const wide_affine *a, const wide_affine *b) {
    return (wide_affine){transform_direction(a, b->x), transform_direction(a, b->y),
                         transform_direction(a, b->z), transform_point(a, b->origin)};
}

/* A sine over the small angle a, and a cosine, both times some positive number. */
typedef struct wide_turn {
    wide sine_ratio, cosine;
} wide_turn;

/* For a times 2 to the power `squarings`, given x = a * a. It is exact up to a = 1. */
DFM_INLINE wide_turn double_turn(wide x, unsigned squarings) {
    /* The numerator and the denominator of a Pade approximant of tan(a) / a. */
    wide sine = wide_madd(x, wide_madd(x, wide_set(1.0f / 945), wide_set(-1.0f / 9)), wide_set(1));
    wide cosine = wide_madd(x, wide_madd(x, wide_set(1.0f / 63), wide_set(-4.0f / 9)), wide_set(1));
    for (; squarings > 0; squarings--) {
        const wide sine_squared = wide_mul(wide_mul(sine, sine), x);
        const wide per_length = wide_div(wide_set(1), wide_madd(cosine, cosine, sine_squared));
        sine = wide_mul(wide_mul(wide_add(sine, sine), cosine), per_length);
        cosine = wide_mul(wide_sub(wide_mul(cosine, cosine), sine_squared), per_length);
    }
    return (wide_turn){sine, cosine};
}

/* A quaternion, of any length, for the rotation by |turn| radians about `turn`. */
DFM_INLINE wide_quat quat_of_turn(wide3 turn, unsigned squarings) {
    DFM_ASSERT(squarings < 32);
    const wide3 half = wide3_scale(turn, wide_set(0.5f / (float)(1u << squarings)));
    const wide_turn doubled = double_turn(wide3_dot(half, half), squarings);
    return (wide_quat){wide3_scale(half, doubled.sine_ratio), doubled.cosine};
}

DFM_INLINE wide_quat quat_if_greater(wide size, wide *best_size, wide_quat q, wide_quat best) {
    const wide_mask greater = wide_greater(size, *best_size);
    *best_size = wide_select(greater, size, *best_size);
    return (wide_quat){wide3_select(greater, q.v, best.v), wide_select(greater, q.w, best.w)};
}

/* Of a rotation matrix, from whichever of its four forms is the best conditioned. */
DFM_INLINE wide_quat quat_of_matrix(const wide_affine *m) {
    const wide one = wide_set(1);
    const wide3 turn = {wide_sub(m->y.z, m->z.y), wide_sub(m->z.x, m->x.z),
                        wide_sub(m->x.y, m->y.x)};
    const wide xy = wide_add(m->x.y, m->y.x);
    const wide xz = wide_add(m->x.z, m->z.x);
    const wide yz = wide_add(m->y.z, m->z.y);
    const wide xx = wide_sub(wide_add(one, m->x.x), wide_add(m->y.y, m->z.z));
    const wide yy = wide_sub(wide_add(one, m->y.y), wide_add(m->x.x, m->z.z));
    const wide zz = wide_sub(wide_add(one, m->z.z), wide_add(m->x.x, m->y.y));
    wide best = wide_add(wide_add(one, m->x.x), wide_add(m->y.y, m->z.z));
    wide_quat q = {turn, best};
    q = quat_if_greater(xx, &best, (wide_quat){{xx, xy, xz}, turn.x}, q);
    q = quat_if_greater(yy, &best, (wide_quat){{xy, yy, yz}, turn.y}, q);
    q = quat_if_greater(zz, &best, (wide_quat){{xz, yz, zz}, turn.z}, q);
    const wide per_length = wide_rsqrt(wide_madd(q.w, q.w, wide3_dot(q.v, q.v)));
    return (wide_quat){wide3_scale(q.v, per_length), wide_mul(q.w, per_length)};
}

#endif
