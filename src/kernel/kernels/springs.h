/* Points on springs. */
#ifndef DFM_KERNELS_SPRINGS_H
#define DFM_KERNELS_SPRINGS_H

#include "kernel/kernels/normals.h"

/* A spring that has come to rest must not go on in subnormal numbers, which are slow. This also
 * clears NaN, so that one bad frame is not remembered. */
DFM_INLINE wide flush_tiny(wide value) {
    return wide_select(wide_greater(magnitude(value), wide_set(1e-30f)), value, wide_set(0));
}

/* Each float is a spring by itself, so packed points need no transposing. */
static void step_springs_kernel(const dfm_spring_step *given, const float *input,
                                dfm_spring_group *groups, size_t count) {
    const dfm_spring_step step = *given;
    for (dfm_spring_group *group = groups; group < groups + count; group++) {
        for (size_t i = 0; i < DFM_SPRING_FLOATS; i += WIDE_LANES, input += WIDE_LANES) {
            const wide target = wide_load(input);
            const wide move = wide_sub(target, wide_load(group->targets + i));
            const wide lag = wide_load(group->lags + i);
            const wide kept = wide_load(group->velocities + i);
            const wide velocity =
                wide_select(wide_greater(kept, wide_set(DFM_UNKNOWN_VELOCITY / 2)),
                            wide_mul(move, wide_set(step.steps_per_second)), kept);
            wide_store(group->targets + i, target);
            DFM_UNROLL
            for (size_t k = 0; k < 2; k++) {
                const wide pushed = wide_madd(wide_set(step.from_velocity[k]), velocity,
                                              wide_mul(wide_set(step.from_move[k]), move));
                wide_store((k == 0 ? group->lags : group->velocities) + i,
                           flush_tiny(wide_madd(wide_set(step.from_lag[k]), lag, pushed)));
            }
        }
    }
}

/* lag / (1 + (length / distance)^4)^(1/4), which leaves a short lag as it is and never reaches the
 * distance. The bounds keep the powers within a float's normal range. */
DFM_INLINE void soften_lags(wide xyz[3], wide inverse_distance) {
    const wide3 share = wide3_scale((wide3){xyz[0], xyz[1], xyz[2]}, inverse_distance);
    const wide squared = wide_max(wide3_dot(share, share), wide_set(1e-9f));
    const wide_mask is_in_range = wide_greater(wide_set(1e18f), squared);
    const wide safe = wide_select(is_in_range, squared, wide_set(0));
    const wide sum = wide_madd(safe, safe, wide_set(1));
    const wide factor = wide_rsqrt(wide_mul(sum, wide_rsqrt(sum)));
    DFM_UNROLL
    for (size_t k = 0; k < 3; k++) {
        xyz[k] = wide_select(is_in_range, wide_mul(xyz[k], factor), wide_set(0));
    }
}

static void add_lags_kernel(const dfm_spring_group *groups, float greatest_distance,
                            const float *input, float *output, size_t count) {
    const wide inverse_distance = wide_set(greatest_distance > 0 ? 1 / greatest_distance : 0);
    float softened[DFM_SPRING_FLOATS];
    for (size_t g = 0; g < count; g++) {
        const float *lags = groups[g].lags;
        if (greatest_distance > 0) {
            for (size_t i = 0; i < DFM_SPRING_FLOATS; i += (size_t)3 * WIDE_LANES) {
                wide xyz[3];
                wide_load_xyz((const char *)(lags + i), xyz);
                soften_lags(xyz, inverse_distance);
                wide_store_xyz((char *)(softened + i), xyz);
            }
            lags = softened;
        }
        for (size_t i = 0; i < DFM_SPRING_FLOATS; i += WIDE_LANES) {
            const size_t place = g * DFM_SPRING_FLOATS + i;
            wide_store(output + place, wide_add(wide_load(input + place), wide_load(lags + i)));
        }
    }
}

#endif
