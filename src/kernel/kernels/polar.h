/* The rotation nearest to a matrix in each lane, by the iteration of geometry/math/polar.c. */
#ifndef DFM_KERNELS_POLAR_H
#define DFM_KERNELS_POLAR_H

#include "kernel/kernels/rotation.h"

DFM_INLINE wide squared_size(const wide_affine *m) {
    return wide_add(wide_add(wide3_dot(m->x, m->x), wide3_dot(m->y, m->y)), wide3_dot(m->z, m->z));
}

/* The factor that gives axes of this squared size half the size of a rotation's. */
DFM_INLINE wide half_rotation_factor(wide squared) {
    return wide_mul(wide_rsqrt(wide_max(squared, wide_set(1e-36f))), wide_set(0.8660254f));
}

DFM_INLINE wide_affine select_axes(wide_mask mask, const wide_affine *if_set,
                                   const wide_affine *if_clear) {
    return (wide_affine){wide3_select(mask, if_set->x, if_clear->x),
                         wide3_select(mask, if_set->y, if_clear->y),
                         wide3_select(mask, if_set->z, if_clear->z), if_clear->origin};
}

DFM_INLINE wide cosine_with_rest(wide3 axis, wide along_rest) {
    return wide_mul(along_rest, wide_rsqrt(wide_max(wide3_dot(axis, axis), wide_set(1e-36f))));
}

/* A mirror goes to the stretch along the axis that has turned the most. */
DFM_INLINE wide_affine without_mirror(wide_affine m) {
    const wide hand = handedness(&m);
    if (DFM_LIKELY(wide_all(wide_greater(hand, wide_set(0))))) {
        return m;
    }
    const wide one = wide_set(1);
    const wide x = cosine_with_rest(m.x, m.x.x);
    const wide y = cosine_with_rest(m.y, m.y.y);
    const wide z = cosine_with_rest(m.z, m.z.z);
    const wide_mask keeps_x = wide_greater(x, wide_min(y, z));
    const wide_mask keeps_y = wide_greater(y, z);
    const wide rest = wide_select(keeps_x, hand, one);
    m.x = wide3_scale(m.x, wide_select(keeps_x, one, hand));
    m.y = wide3_scale(m.y, wide_select(keeps_y, one, rest));
    m.z = wide3_scale(m.z, wide_select(keeps_y, rest, one));
    return m;
}

/* A lane stops when it has settled, so that its bits do not depend on the others'. A matrix with
 * less than two axes gives no rotation. */
DFM_INLINE wide_affine nearest_rotation(wide_affine m) {
    enum { MAX_STEPS = 12 };
    const wide zero = wide_set(0);
    const wide one = wide_set(1);
    const wide_affine none = {{one, zero, zero}, {zero, one, zero}, {zero, zero, one}, m.origin};
    m = without_mirror(m);
    wide_mask is_settled = wide_greater(zero, one);
    for (int step = 0; step < MAX_STEPS && !wide_all(is_settled); step++) {
        const wide_affine own = scale_axes(&m, half_rotation_factor(squared_size(&m)));
        const wide_affine cofactors = {wide3_cross(own.y, own.z), wide3_cross(own.z, own.x),
                                       wide3_cross(own.x, own.y), m.origin};
        const wide size = squared_size(&cofactors);
        const wide factor = half_rotation_factor(size);
        wide_affine mean = {wide3_madd(cofactors.x, factor, own.x),
                            wide3_madd(cofactors.y, factor, own.y),
                            wide3_madd(cofactors.z, factor, own.z), m.origin};
        const wide_mask has_area = wide_greater(size, wide_set(1e-14f));
        if (!DFM_LIKELY(wide_all(has_area))) {
            mean = select_axes(has_area, &mean, &none);
        }
        m = select_axes(is_settled, &m, &mean);
        /* The halves' volume is 1/8 for a rotation, and less by the square of their error, which
         * is about the error of their sum. */
        const wide volume = wide_select(is_settled, one, wide3_dot(own.x, cofactors.x));
        is_settled = wide_greater(volume, wide_set(0.125f * (1 - 4e-6f)));
    }
    return m;
}

#endif
