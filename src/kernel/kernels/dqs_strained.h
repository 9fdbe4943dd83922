/* Dual quaternions for joints that scale or shear. If joint j has the rotation q and takes a vertex
 * to y, the vertex goes to the vector part of sum(w y q) / sum(w q). For rigid joints that is the
 * usual blend. It is affine in the vertex, and has no pivot to choose. */
#ifndef DFM_KERNELS_DQS_STRAINED_H
#define DFM_KERNELS_DQS_STRAINED_H

#include "kernel/dispatch.h"
#include "kernel/kernels/duals.h"

enum { USE_TURNED_AXES = 0x0fff };

/* The sums for a block's joints of one handedness. */
typedef struct strained_sum {
    wide_frame dual, axes;
    wide weight;
} strained_sum;

DFM_INLINE wide_affine matrix_of_strained(const strained_sum *sum) {
    const wide_quat real = frame_quat(&sum->dual, 0);
    const wide scale = quat_scale(real);
    const wide half = wide_mul(scale, wide_set(0.5f));
    return (wide_affine){wide3_scale(times_conjugate(frame_quat(&sum->axes, 0), real), half),
                         wide3_scale(times_conjugate(frame_quat(&sum->axes, 4), real), half),
                         wide3_scale(times_conjugate(frame_quat(&sum->axes, 8), real), half),
                         wide3_scale(times_conjugate(frame_quat(&sum->dual, 4), real), scale)};
}

DFM_INLINE void add_strained(strained_sum *sum, wide weight, const wide_frame *dual,
                             const wide_frame *axes) {
    const wide with_sign = signed_weight(&sum->dual, frame_quat(dual, 0), weight);
    add_wide_frame(&sum->dual, with_sign, dual, USE_DUAL);
    add_wide_frame(&sum->axes, with_sign, axes, USE_TURNED_AXES);
    sum->weight = wide_add(sum->weight, weight);
}

DFM_INLINE void add_strained_joint(strained_sum *sum, wide weight, const float *dual,
                                   const float *axes) {
    wide_frame frames[2];
    broadcast_frame(&frames[0], dual, USE_DUAL);
    broadcast_frame(&frames[1], axes, USE_TURNED_AXES);
    add_strained(sum, weight, &frames[0], &frames[1]);
}

DFM_INLINE void add_strained_lanes(strained_sum *sum, wide weight, const uint32_t *codes,
                                   const dfm_dqs_arguments *arguments, int hand) {
    wide_frame frames[2];
    gather_frames(&frames[0], arguments->duals, codes);
    gather_frames(&frames[1], arguments->turned_axes, codes);
    const wide gap = wide_sub(frames[0].at[DFM_MOTION_HAND], wide_set((float)hand));
    add_strained(sum,
                 wide_select(wide_greater(wide_mul(gap, gap), wide_set(0)), wide_set(0), weight),
                 &frames[0], &frames[1]);
}

/* Chooses signs lane by lane, and moves past the block. Lanes with no joint count as being of the
 * lowest handedness present. */
static void blend_hand(strained_sum *sum, weight_cursor *at, const dfm_dqs_arguments *arguments,
                       int hand) {
    const uint32_t header = *at->codes++;
    clear_frame(&sum->dual);
    clear_frame(&sum->axes);
    sum->weight = wide_set(0);
    for (size_t row = 0; row < (header & DFM_BLOCK_ROWS); row++) {
        const wide weight = header == 1 ? wide_set(1) : wide_load(at->weights);
        at->weights += header == 1 ? 0 : WIDE_LANES;
        if (header & DFM_BLOCK_SCATTERED) {
            add_strained_lanes(sum, weight, at->codes, arguments, hand);
            at->codes += WIDE_LANES;
            continue;
        }
        const size_t joint = *at->codes++;
        if (arguments->duals[joint + DFM_MOTION_HAND] == (float)hand) {
            add_strained_joint(sum, weight, arguments->duals + joint,
                               arguments->turned_axes + joint);
        }
    }
    if (header & DFM_BLOCK_UNWEIGHTED) {
        const wide lanes = ones_in_lanes(*at->codes++);
        const bool is_lowest = (arguments->hands & (dfm_hand_bit(hand) - 1)) == 0;
        if (is_lowest) {
            add_strained_joint(sum, lanes, no_motion, identity_matrix);
        }
    }
}

/* No rotation lies between a joint that mirrors and one that does not, and a flat joint has none
 * at all. So each handedness blends by itself, and the results blend linearly. */
static wide_affine blend_hands(weight_cursor *at, const dfm_dqs_arguments *arguments) {
    const weight_cursor start = *at;
    const wide3 zero = {wide_set(0), wide_set(0), wide_set(0)};
    wide_affine total = {zero, zero, zero, zero};
    for (int hand = -1; hand <= 1; hand++) {
        if (!(arguments->hands & dfm_hand_bit(hand))) {
            continue;
        }
        strained_sum sum;
        *at = start;
        blend_hand(&sum, at, arguments, hand);
        const wide_affine m = matrix_of_strained(&sum);
        if (!dfm_has_several_hands(arguments->hands)) {
            return m;
        }
        total = (wide_affine){
            wide3_madd(m.x, sum.weight, total.x), wide3_madd(m.y, sum.weight, total.y),
            wide3_madd(m.z, sum.weight, total.z), wide3_madd(m.origin, sum.weight, total.origin)};
    }
    return total;
}

DFM_INLINE wide_affine blend_strained(weight_cursor *at, const dfm_dqs_arguments *arguments) {
    if (!arguments->signs_agree || dfm_has_several_hands(arguments->hands)) {
        weight_cursor moved = *at; /* Lets the caller's stay in registers. */
        const wide_affine m = blend_hands(&moved, arguments);
        *at = moved;
        return m;
    }
    strained_sum sum;
    weight_cursor again = *at;
    blend_frames(&sum.dual, at, arguments->duals, no_motion, USE_DUAL);
    blend_frames(&sum.axes, &again, arguments->turned_axes, identity_matrix, USE_TURNED_AXES);
    return matrix_of_strained(&sum);
}

#endif
