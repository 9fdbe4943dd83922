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

static void spend_kernel(float *weights, const float *budgets, float *left, size_t count) {
    for (size_t i = 0; i < count; i += WIDE_LANES) {
        const wide budget = wide_load(budgets + i);
        const wide spent = wide_min(wide_max(wide_load(weights + i), wide_set(0)), budget);
        wide_store(weights + i, spent);
        wide_store(left + i, wide_sub(budget, spent));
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

/* A point's rotation, and for a bend how the arc moves its foot on the axis. */
typedef struct coil_turn {
    wide along, sine, versine, ahead, aside;
} coil_turn;

DFM_INLINE coil_turn find_coil_turn(const dfm_coil_arguments *coil, wide3 offset) {
    const wide zero = wide_set(0);
    const wide length = wide_set(coil->length);
    const wide reach = wide3_dot(offset, wide3_set(coil->axis));
    const wide along = wide_select(wide_greater(reach, length), length,
                                   wide_select(wide_greater(reach, zero), reach, zero));
    DFM_ASSERT(coil->squarings < 32);
    const float shrink = 1.0f / (float)(1u << coil->squarings);
    const wide half = wide_mul(along, wide_set(0.5f * shrink * coil->angle / coil->length));
    const wide_turn turn = double_turn(wide_mul(half, half), coil->squarings);
    const wide sine = wide_mul(half, turn.sine_ratio);
    const wide per_length =
        wide_div(wide_set(1), wide_madd(turn.cosine, turn.cosine, wide_mul(sine, sine)));
    const wide twice = wide_mul(wide_add(sine, sine), per_length);
    /* The arc's chord, without dividing by a curvature that may be 0. */
    const wide chord =
        wide_mul(wide_mul(wide_mul(along, wide_set(shrink)), turn.sine_ratio), per_length);
    return (coil_turn){along, wide_mul(twice, turn.cosine), wide_mul(twice, sine),
                       wide_sub(wide_mul(chord, turn.cosine), along), wide_mul(chord, sine)};
}

/* Adds only the change, in the plane of `u` and `v`, so that what is not turned keeps its bits. As
 * in mos.h, two passes over a few blocks let their chains overlap. */
DFM_INLINE void coil_points(const dfm_coil_arguments *coil, const float *input, float *output,
                            size_t count, bool bends) {
    enum { BATCH = 8 * WIDE_LANES };
    const wide3 start = wide3_set(coil->start);
    const wide3 u = wide3_set(bends ? coil->axis : coil->toward);
    const wide3 v = bends ? wide3_set(coil->toward) : wide3_cross(wide3_set(coil->axis), u);
    wide3 points[BATCH / WIDE_LANES];
    coil_turn turns[BATCH / WIDE_LANES];
    for (size_t first = 0; first < count; first += BATCH) {
        const size_t blocks =
            dfm_block_count(count - first < BATCH ? (uint32_t)(count - first) : BATCH, WIDE_LANES);
        for (size_t b = 0; b < blocks; b++) {
            points[b] = load_points(input, first + b * WIDE_LANES);
            turns[b] = find_coil_turn(coil, wide3_sub(points[b], start));
        }
        for (size_t b = 0; b < blocks; b++) {
            const coil_turn turn = turns[b];
            const wide3 offset = wide3_sub(points[b], start);
            const wide x =
                bends ? wide_sub(wide3_dot(offset, u), turn.along) : wide3_dot(offset, u);
            const wide y = wide3_dot(offset, v);
            const wide dx = wide_nmadd(
                y, turn.sine, wide_nmadd(x, turn.versine, bends ? turn.ahead : wide_set(0)));
            const wide dy = wide_madd(
                x, turn.sine, wide_nmadd(y, turn.versine, bends ? turn.aside : wide_set(0)));
            store_points(output, first + b * WIDE_LANES,
                         wide3_madd(u, dx, wide3_madd(v, dy, points[b])));
        }
    }
}

static void coil_kernel(const dfm_coil_arguments *given, const float *input, float *output,
                        uint32_t count) {
    const dfm_coil_arguments coil = *given;
    if (coil.bends) {
        coil_points(&coil, input, output, count, true);
    } else {
        coil_points(&coil, input, output, count, false);
    }
}

#endif
