/* Moving a pipeline's frames through a node, and the points that hang from them. */
#ifndef DFM_KERNELS_FOLLOW_H
#define DFM_KERNELS_FOLLOW_H

#include "kernel/kernels/layers.h"
#include "kernel/kernels/polar.h"
#include "kernel/tables/frame_kernels.h"

static const float unit_axes[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};

DFM_INLINE wide3 sum_of_points(wide3 a, wide3 b) {
    return (wide3){wide_add(a.x, b.x), wide_add(a.y, b.y), wide_add(a.z, b.z)};
}

DFM_INLINE wide_affine load_axes(const float *const axes[3], size_t first) {
    const wide zero = wide_set(0);
    return (wide_affine){load_points(axes[0], first),
                         load_points(axes[1], first),
                         load_points(axes[2], first),
                         {zero, zero, zero}};
}

/* An offset within the rounding of its point is not worth a rotation, and most are: a frame stays
 * on its point until a morph or a proxy parts them. */
DFM_INLINE wide3 turn_offset(const float *const slopes[3], size_t first, wide3 offset,
                             wide3 point) {
    const wide_mask is_rounding =
        wide_greater(wide_madd(wide3_dot(point, point), wide_set(1e-13f), wide_set(1e-37f)),
                     wide3_dot(offset, offset));
    if (wide_all(is_rounding)) {
        return offset;
    }
    const wide_affine rotation = nearest_rotation(load_axes(slopes, first));
    return wide3_select(is_rounding, offset, transform_direction(&rotation, offset));
}

DFM_INLINE wide3 hierarchical_target(const dfm_follow_arguments *node, size_t first, wide3 origin,
                                     wide3 image, wide3 current) {
    if (node->is_offset) {
        const wide_affine axes = load_axes(node->frames + 1, first);
        return sum_of_points(current, transform_direction(&axes, wide3_sub(image, origin)));
    }
    const wide3 offset = wide3_sub(current, origin);
    return sum_of_points(image, node->slopes[0] ? turn_offset(node->slopes, first, offset, current)
                                                : offset);
}

/* Weight 0 changes nothing, even where the module has overflowed. */
DFM_INLINE wide3 weigh_change(wide3 start, wide3 change, wide weight) {
    return wide3_select(wide_greater(wide_mul(weight, weight), wide_set(0)),
                        wide3_madd(change, weight, start), start);
}

DFM_INLINE void follow_axes(const dfm_follow_arguments *node, size_t first, wide weight) {
    const wide_affine slope = load_axes(node->slopes, first);
    DFM_UNROLL
    for (size_t k = 0; k < 3; k++) {
        const wide3 axis = load_points(node->frames[1 + k], first);
        const wide3 columns[3] = {slope.x, slope.y, slope.z};
        wide3 change;
        if (node->axis_rule == DFM_AXES_MULTIPLY) {
            change = wide3_sub(transform_direction(&slope, axis), axis);
        } else {
            change = wide3_sub(columns[k],
                               node->axis_rule == DFM_AXES_ADD ? wide3_set(unit_axes[k]) : axis);
        }
        store_points(node->next[1 + k], first, weigh_change(axis, change, weight));
    }
}

static void follow_kernel(const dfm_follow_arguments *given) {
    const dfm_follow_arguments node = *given;
    for (size_t i = 0; i < node.mix.count; i += WIDE_LANES) {
        const wide3 origin = load_points(node.frames[0], i);
        const wide3 image = load_points(node.mix.output, i);
        const wide3 current = load_points(node.mix.start, i);
        if (node.is_hierarchical) {
            store_points(node.mix.output, i, hierarchical_target(&node, i, origin, image, current));
        }
        if (!node.next[0]) {
            continue;
        }
        const wide weight =
            wide_mul(wide_set(node.mix.weight),
                     node.mix.weights ? wide_load(node.mix.weights + i) : wide_set(1));
        /* The origin goes to the site or the image. Smoothing moves it as it does the point. */
        const wide3 target = node.sites ? load_points(node.sites, i) : image;
        wide3 change = wide3_sub(target, node.is_space || node.is_hierarchical ? origin : current);
        if (node.mix.from != node.mix.start) {
            change = sum_of_points(change, wide3_sub(current, load_points(node.mix.from, i)));
        }
        store_points(node.next[0], i, weigh_change(origin, change, weight));
        if (node.next[1]) {
            follow_axes(&node, i, weight);
        }
    }
}

static void turn_moves_kernel(const float *const axes[3], const float *starts, float *points,
                              size_t count) {
    for (size_t i = 0; i < count; i += WIDE_LANES) {
        const wide_affine frame = load_axes(axes, i);
        const wide3 start = load_points(starts, i);
        const wide3 move = wide3_sub(load_points(points, i), start);
        store_points(points, i, sum_of_points(start, transform_direction(&frame, move)));
    }
}

static void turn_slopes_kernel(const float *const axes[3], float *const slopes[3], size_t count) {
    for (size_t i = 0; i < count; i += WIDE_LANES) {
        const wide_affine frame = load_axes(axes, i);
        for (size_t k = 0; k < 3; k++) {
            const wide3 unit = wide3_set(unit_axes[k]);
            const wide3 change = wide3_sub(load_points(slopes[k], i), unit);
            store_points(slopes[k], i, sum_of_points(unit, transform_direction(&frame, change)));
        }
    }
}

/* The share of a step along the axis that stays between the coil's ends. */
DFM_INLINE wide share_inside(const dfm_coil_arguments *coil, wide reach, float fade) {
    const wide ahead = wide_min(wide_add(reach, wide_set(fade)), wide_set(coil->length));
    const wide behind = wide_max(wide_sub(reach, wide_set(fade)), wide_set(0));
    return wide_max(wide_mul(wide_sub(ahead, behind), wide_set(0.5f / fade)), wide_set(0));
}

/* The slope is the point's rotation, plus the way that more angle moves it for each step along the
 * axis: round a twist's axis, or along a bend's arc by how far outside of that it lies. */
static void derive_coil_kernel(const dfm_coil_arguments *given, const float *input, float *output,
                               float *const slopes[3], float fade, uint32_t count) {
    const dfm_coil_arguments coil = *given;
    const wide zero = wide_set(0);
    const wide3 u = wide3_set(coil.bends ? coil.axis : coil.toward);
    const wide3 v = coil.bends ? wide3_set(coil.toward) : wide3_cross(wide3_set(coil.axis), u);
    const wide u_parts[3] = {u.x, u.y, u.z};
    const wide v_parts[3] = {v.x, v.y, v.z};
    coil_kernel(given, input, output, count);
    for (size_t i = 0; i < count; i += WIDE_LANES) {
        const wide3 offset = wide3_sub(load_points(input, i), wide3_set(coil.start));
        const coil_turn turn = find_coil_turn(&coil, offset);
        const wide rate =
            wide_mul(share_inside(&coil, wide3_dot(offset, wide3_set(coil.axis)), fade),
                     wide_set(coil.angle / coil.length));
        const wide x = coil.bends ? zero : wide3_dot(offset, u);
        const wide3 u_change =
            wide3_madd(v, turn.sine, wide3_scale(u, wide_sub(zero, turn.versine)));
        const wide3 v_change =
            wide3_scale(wide3_madd(u, turn.sine, wide3_scale(v, turn.versine)), wide_set(-1));
        const wide3 sweep = wide3_sub(
            wide3_scale(sum_of_points(v, v_change), wide_mul(x, rate)),
            wide3_scale(sum_of_points(u, u_change), wide_mul(wide3_dot(offset, v), rate)));
        DFM_UNROLL
        for (size_t k = 0; k < 3; k++) {
            const wide3 turned = wide3_madd(
                u_change, u_parts[k], wide3_madd(v_change, v_parts[k], wide3_set(unit_axes[k])));
            store_points(slopes[k], i, wide3_madd(sweep, wide_set(coil.axis[k]), turned));
        }
    }
}

static const dfm_frame_kernels frame_kernels = {follow_kernel, derive_coil_kernel, spend_kernel,
                                                turn_moves_kernel, turn_slopes_kernel};

#endif
