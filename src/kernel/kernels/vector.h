/* 3D vectors and affine matrices with a vertex in each lane. */
#ifndef DFM_KERNELS_VECTOR_H
#define DFM_KERNELS_VECTOR_H

typedef struct wide3 {
    wide x, y, z;
} wide3;

/* The columns of a matrix. */
typedef struct wide_affine {
    wide3 x, y, z, origin;
} wide_affine;

DFM_INLINE wide3 wide3_load(const float *from) {
    return (wide3){wide_load(from), wide_load(from + WIDE_LANES),
                   wide_load(from + (size_t)2 * WIDE_LANES)};
}

DFM_INLINE wide3 wide3_sub(wide3 a, wide3 b) {
    return (wide3){wide_sub(a.x, b.x), wide_sub(a.y, b.y), wide_sub(a.z, b.z)};
}

DFM_INLINE wide3 wide3_scale(wide3 a, wide factor) {
    return (wide3){wide_mul(a.x, factor), wide_mul(a.y, factor), wide_mul(a.z, factor)};
}

/* a * factor + b */
DFM_INLINE wide3 wide3_madd(wide3 a, wide factor, wide3 b) {
    return (wide3){wide_madd(a.x, factor, b.x), wide_madd(a.y, factor, b.y),
                   wide_madd(a.z, factor, b.z)};
}

DFM_INLINE wide wide3_dot(wide3 a, wide3 b) {
    return wide_madd(a.z, b.z, wide_madd(a.y, b.y, wide_mul(a.x, b.x)));
}

DFM_INLINE wide3 wide3_cross(wide3 a, wide3 b) {
    return (wide3){wide_nmadd(a.z, b.y, wide_mul(a.y, b.z)),
                   wide_nmadd(a.x, b.z, wide_mul(a.z, b.x)),
                   wide_nmadd(a.y, b.x, wide_mul(a.x, b.y))};
}

DFM_INLINE wide3 wide3_select(wide_mask mask, wide3 if_set, wide3 if_clear) {
    return (wide3){wide_select(mask, if_set.x, if_clear.x), wide_select(mask, if_set.y, if_clear.y),
                   wide_select(mask, if_set.z, if_clear.z)};
}

/* 1 / sqrt(a), to nearly full precision by one Newton step. */
DFM_INLINE wide wide_rsqrt(wide a) {
    const wide estimate = wide_rsqrt_estimate(a);
    const wide correction = wide_nmadd(wide_mul(a, estimate), estimate, wide_set(3));
    return wide_mul(wide_mul(estimate, wide_set(0.5f)), correction);
}

/* `a` at unit length in the lanes of `has_length`; in the others it has collapsed. The bias keeps a
 * zero vector from raising a floating-point exception. */
DFM_INLINE wide3 wide3_unit(wide3 a, wide_mask *has_length) {
    const wide squared =
        wide_madd(a.z, a.z, wide_madd(a.y, a.y, wide_madd(a.x, a.x, wide_set(2e-38f))));
    *has_length = wide_greater(squared, wide_set(1e-31f));
    return wide3_scale(a, wide_rsqrt(squared));
}

/* `a` at unit length, or `fallback` where `a` has collapsed. */
DFM_INLINE wide3 wide3_normalize(wide3 a, wide3 fallback) {
    wide_mask has_length;
    const wide3 unit = wide3_unit(a, &has_length);
    return DFM_LIKELY(wide_all(has_length)) ? unit : wide3_select(has_length, unit, fallback);
}

DFM_INLINE wide3 transform_point(const wide_affine *m, wide3 p) {
    return wide3_madd(m->z, p.z, wide3_madd(m->y, p.y, wide3_madd(m->x, p.x, m->origin)));
}

DFM_INLINE wide3 transform_direction(const wide_affine *m, wide3 d) {
    return wide3_madd(m->z, d.z, wide3_madd(m->y, d.y, wide3_scale(m->x, d.x)));
}

/* -1 where the matrix mirrors, else 1. */
DFM_INLINE wide handedness(const wide_affine *m) {
    const wide determinant = wide3_dot(m->x, wide3_cross(m->y, m->z));
    return wide_select(wide_greater(wide_set(0), determinant), wide_set(-1), wide_set(1));
}

/* Along the inverse transpose, by cofactors, which need no division and survive a flat matrix. */
DFM_INLINE wide3 transform_normal(const wide_affine *m, wide3 n) {
    /* n.y (z × x) + n.z (x × y) is one cross product: x × (n.z y - n.y z). */
    const wide3 mixed = {wide_nmadd(m->z.x, n.y, wide_mul(m->y.x, n.z)),
                         wide_nmadd(m->z.y, n.y, wide_mul(m->y.y, n.z)),
                         wide_nmadd(m->z.z, n.y, wide_mul(m->y.z, n.z))};
    const wide3 cofactor = wide3_madd(wide3_cross(m->y, m->z), n.x, wide3_cross(m->x, mixed));
    return wide3_scale(cofactor, handedness(m));
}

#endif
