/* The pipeline's own steps, on packed points that are padded to whole blocks. */
#ifndef DFM_KERNELS_LAYERS_H
#define DFM_KERNELS_LAYERS_H

#include "kernel/dispatch.h"
#include "kernel/kernels/rotation.h"

DFM_INLINE wide3 load_points(const float *points, size_t first) {
    wide xyz[3];
    wide_load_xyz((const char *)(points + 3 * first), xyz);
    return (wide3){xyz[0], xyz[1], xyz[2]};
}

DFM_INLINE void store_points(float *points, size_t first, wide3 values) {
    wide_store_xyz((char *)(points + 3 * first), (wide[3]){values.x, values.y, values.z});
}

DFM_INLINE wide3 wide3_set(const float values[3]) {
    return (wide3){wide_set(values[0]), wide_set(values[1]), wide_set(values[2])};
}

static void mix_kernel(const dfm_mix_arguments *given) {
    const dfm_mix_arguments arguments = *given;
    if (!arguments.weights) {
        for (size_t i = 0; i < 3 * (size_t)arguments.count; i += WIDE_LANES) {
            const wide change =
                wide_sub(wide_load(arguments.to + i), wide_load(arguments.from + i));
            wide_store(arguments.output + i, wide_madd(change, wide_set(arguments.weight),
                                                       wide_load(arguments.start + i)));
        }
        return;
    }
    for (size_t i = 0; i < arguments.count; i += WIDE_LANES) {
        const wide weight = wide_mul(wide_load(arguments.weights + i), wide_set(arguments.weight));
        const wide3 start = load_points(arguments.start, i);
        const wide3 mixed = wide3_madd(
            wide3_sub(load_points(arguments.to, i), load_points(arguments.from, i)), weight, start);
        /* Weight 0 changes nothing, even where the module has overflowed. */
        store_points(
            arguments.output, i,
            wide3_select(wide_greater(wide_mul(weight, weight), wide_set(0)), mixed, start));
    }
}

static void transform_kernel(const float *matrix, const float *input, float *output,
                             uint32_t count) {
    const wide_affine m = {wide3_set(matrix), wide3_set(matrix + 4), wide3_set(matrix + 8),
                           wide3_set(matrix + 12)};
    for (size_t i = 0; i < count; i += WIDE_LANES) {
        store_points(output, i, transform_point(&m, load_points(input, i)));
    }
}

/* Gives the change alone, so that what is not turned keeps its bits. */
DFM_INLINE wide3 coil_change(const dfm_coil_arguments *coil, wide3 offset, bool bends) {
    const wide zero = wide_set(0);
    const wide length = wide_set(coil->length);
    const wide3 axis = wide3_set(coil->axis);
    const wide reach = wide3_dot(offset, axis);
    const wide along = wide_select(wide_greater(reach, length), length,
                                   wide_select(wide_greater(reach, zero), reach, zero));
    const wide shrink = wide_set(1.0f / (float)(1u << coil->squarings));
    const wide half =
        wide_mul(wide_mul(along, wide_set(0.5f * coil->angle / coil->length)), shrink);
    const wide_turn turn = double_turn(wide_mul(half, half), coil->squarings);
    const wide raw_sine = wide_mul(half, turn.sine_ratio);
    const wide per_length =
        wide_div(wide_set(1), wide_madd(turn.cosine, turn.cosine, wide_mul(raw_sine, raw_sine)));
    const wide twice = wide_mul(wide_add(raw_sine, raw_sine), per_length);
    const wide sine = wide_mul(twice, turn.cosine);
    const wide versine = wide_mul(twice, raw_sine);
    const wide3 hinge = bends ? wide3_cross(axis, wide3_set(coil->toward)) : axis;
    const wide3 arm = wide3_madd(axis, wide_sub(zero, along), offset);
    const wide3 sideways = wide3_cross(hinge, arm);
    const wide3 change =
        wide3_madd(sideways, sine, wide3_scale(wide3_cross(hinge, sideways), versine));
    if (!bends) {
        return change;
    }
    /* The arc's chord, without dividing by a curvature that may be 0. */
    const wide chord = wide_mul(wide_mul(along, shrink), wide_mul(turn.sine_ratio, per_length));
    return wide3_madd(wide3_set(coil->toward), wide_mul(chord, raw_sine),
                      wide3_madd(axis, wide_sub(wide_mul(chord, turn.cosine), along), change));
}

static void coil_kernel(const dfm_coil_arguments *given, const float *input, float *output,
                        uint32_t count) {
    const dfm_coil_arguments coil = *given;
    for (size_t i = 0; i < count; i += WIDE_LANES) {
        const wide3 point = load_points(input, i);
        const wide3 change =
            coil_change(&coil, wide3_sub(point, wide3_set(coil.start)), coil.bends);
        store_points(output, i,
                     (wide3){wide_add(point.x, change.x), wide_add(point.y, change.y),
                             wide_add(point.z, change.z)});
    }
}

#endif
