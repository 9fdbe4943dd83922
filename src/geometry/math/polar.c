#include "geometry/math/polar.h"

static double size_of(const dfm_vec3 axes[3]) {
    return sqrt(dfm_dot(axes[0], axes[0]) + dfm_dot(axes[1], axes[1]) + dfm_dot(axes[2], axes[2]));
}

/* Newton's iteration for the polar factor (Higham 1986), with both terms scaled to one size. With
 * cofactors in place of the inverse transpose, it also completes a matrix that is flat along one
 * axis. */
dfm_quat dfm_nearest_rotation(dfm_affine m) {
    dfm_vec3 *axes = m.axes;
    if (dfm_dot(axes[0], dfm_cross(axes[1], axes[2])) < 0) {
        /* A mirror goes to the stretch along the axis that has turned the most. */
        const double cosines[3] = {axes[0].x / dfm_length(axes[0]), axes[1].y / dfm_length(axes[1]),
                                   axes[2].z / dfm_length(axes[2])};
        int axis = cosines[1] <= cosines[2] ? 1 : 2;
        if (cosines[0] <= cosines[1] && cosines[0] <= cosines[2]) {
            axis = 0;
        }
        axes[axis] = dfm_scale(axes[axis], -1);
    }
    for (int step = 0; step < 32; step++) {
        const dfm_vec3 cofactors[3] = {dfm_cross(axes[1], axes[2]), dfm_cross(axes[2], axes[0]),
                                       dfm_cross(axes[0], axes[1])};
        if (!(size_of(cofactors) > 0)) {
            return (dfm_quat){{0, 0, 0}, 1};
        }
        const double own_scale = 0.5 * sqrt(3) / size_of(axes);
        const double cofactor_scale = 0.5 * sqrt(3) / size_of(cofactors);
        double change = 0;
        for (int k = 0; k < 3; k++) {
            const dfm_vec3 own = dfm_scale(axes[k], own_scale);
            const dfm_vec3 other = dfm_scale(cofactors[k], cofactor_scale);
            change += dfm_dot(dfm_sub(own, other), dfm_sub(own, other));
            axes[k] = dfm_add(own, other);
        }
        if (change < 1e-10) {
            break;
        }
    }
    return dfm_quat_of_axes(axes);
}

dfm_handed_rotation dfm_handed_rotation_of(dfm_affine m) {
    /* Thinner than this share of its length, a matrix of floats may mirror by rounding alone. */
    const double flatness = 1e-6;
    const dfm_vec3 cofactors[3] = {dfm_cross(m.axes[1], m.axes[2]), dfm_cross(m.axes[2], m.axes[0]),
                                   dfm_cross(m.axes[0], m.axes[1])};
    const double volume = dfm_dot(m.axes[0], cofactors[0]);
    const double size = size_of(m.axes);
    if (!(fabs(volume) > flatness * size * dfm_max(size_of(cofactors), flatness * size * size))) {
        return (dfm_handed_rotation){{{0, 0, 0}, 1}, 0};
    }
    const int hand = volume < 0 ? -1 : 1;
    for (int k = 0; k < 3; k++) {
        m.axes[k] = dfm_scale(m.axes[k], hand);
    }
    return (dfm_handed_rotation){dfm_nearest_rotation(m), hand};
}
