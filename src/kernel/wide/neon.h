/* The wide-float layer for AArch64 NEON; scalar.h specifies it. */
#ifndef DFM_WIDE_NEON_H
#define DFM_WIDE_NEON_H

#include "core/compiler.h"

#include <arm_neon.h>
#include <stdbool.h>
#include <stddef.h>

enum { WIDE_LANES = 4, WIDE_REGISTERS = 32 };
typedef float32x4_t wide;
typedef uint32x4_t wide_mask;

DFM_INLINE wide wide_set(float value) {
    return vdupq_n_f32(value);
}
DFM_INLINE wide wide_load(const void *from) {
    return vreinterpretq_f32_u8(vld1q_u8(from));
}
DFM_INLINE void wide_store(void *to, wide value) {
    vst1q_u8(to, vreinterpretq_u8_f32(value));
}
DFM_INLINE wide wide_set_from_four(const float *four, size_t k) {
    const wide all = wide_load(four);
    return k == 0   ? vdupq_laneq_f32(all, 0)
           : k == 1 ? vdupq_laneq_f32(all, 1)
           : k == 2 ? vdupq_laneq_f32(all, 2)
                    : vdupq_laneq_f32(all, 3);
}
DFM_INLINE wide wide_add(wide a, wide b) {
    return vaddq_f32(a, b);
}
DFM_INLINE wide wide_sub(wide a, wide b) {
    return vsubq_f32(a, b);
}
DFM_INLINE wide wide_div(wide a, wide b) {
    return vdivq_f32(a, b);
}
DFM_INLINE wide wide_mul(wide a, wide b) {
    return vmulq_f32(a, b);
}
DFM_INLINE wide wide_madd(wide a, wide b, wide c) {
    return vfmaq_f32(c, a, b);
}
DFM_INLINE wide wide_nmadd(wide a, wide b, wide c) {
    return vfmsq_f32(c, a, b);
}

/* The instruction alone gives 8 bits. */
DFM_INLINE wide wide_rsqrt_estimate(wide a) {
    const wide rough = vrsqrteq_f32(a);
    return vmulq_f32(rough, vrsqrtsq_f32(vmulq_f32(a, rough), rough));
}
DFM_INLINE wide wide_min(wide a, wide b) {
    return vminq_f32(a, b);
}
DFM_INLINE wide wide_max(wide a, wide b) {
    return vmaxq_f32(a, b);
}
DFM_INLINE wide_mask wide_greater(wide a, wide b) {
    return vcgtq_f32(a, b);
}
DFM_INLINE bool wide_all(wide_mask mask) {
    return vminvq_u32(mask) != 0;
}
DFM_INLINE wide wide_select(wide_mask mask, wide if_set, wide if_clear) {
    return vbslq_f32(mask, if_set, if_clear);
}

DFM_INLINE void wide_transpose(wide rows[WIDE_LANES]) {
    const wide low02 = vzip1q_f32(rows[0], rows[2]);
    const wide high02 = vzip2q_f32(rows[0], rows[2]);
    const wide low13 = vzip1q_f32(rows[1], rows[3]);
    const wide high13 = vzip2q_f32(rows[1], rows[3]);
    rows[0] = vzip1q_f32(low02, low13);
    rows[1] = vzip2q_f32(low02, low13);
    rows[2] = vzip1q_f32(high02, high13);
    rows[3] = vzip2q_f32(high02, high13);
}

#include "kernel/wide/plain_pick.h"

typedef uint32x4_t wide_bits;

DFM_INLINE wide_bits wide_bits_set(uint32_t value) {
    return vdupq_n_u32(value);
}
DFM_INLINE wide_bits wide_to_bits(wide a) {
    return vreinterpretq_u32_f32(a);
}
DFM_INLINE wide wide_from_bits(wide_bits a) {
    return vreinterpretq_f32_u32(a);
}
DFM_INLINE wide_bits wide_bits_xor(wide_bits a, wide_bits b) {
    return veorq_u32(a, b);
}
DFM_INLINE wide_bits wide_bits_and(wide_bits a, wide_bits b) {
    return vandq_u32(a, b);
}
DFM_INLINE wide_bits wide_bits_add(wide_bits a, wide_bits b) {
    return vaddq_u32(a, b);
}
DFM_INLINE wide_bits wide_bits_left(wide_bits a, int count) {
    return vshlq_u32(a, vdupq_n_s32(count));
}
DFM_INLINE wide_bits wide_bits_right(wide_bits a, int count) {
    return vshlq_u32(a, vdupq_n_s32(-count));
}
DFM_INLINE wide wide_from_signed(wide_bits a) {
    return vcvtq_f32_s32(vreinterpretq_s32_u32(a));
}
DFM_INLINE wide_bits wide_to_halves(wide a) {
    return vmovl_u16(vreinterpret_u16_f16(vcvt_f16_f32(a)));
}

DFM_INLINE void wide_stream(void *to, wide value) {
    wide_store(to, value);
}
DFM_INLINE void wide_end_streaming(void) {
}

DFM_INLINE void wide_load_xy(const char *from, wide xy[2]) {
    xy[0] = vuzp1q_f32(wide_load(from), wide_load(from + 16));
    xy[1] = vuzp2q_f32(wide_load(from), wide_load(from + 16));
}

DFM_INLINE void wide_store_xy(char *to, const wide xy[2]) {
    wide_store(to, vzip1q_f32(xy[0], xy[1]));
    wide_store(to + 16, vzip2q_f32(xy[0], xy[1]));
}

DFM_INLINE void wide_load_xyz(const char *from, wide xyz[3]) {
    const float32x4x3_t components = vld3q_f32((const void *)from);
    xyz[0] = components.val[0];
    xyz[1] = components.val[1];
    xyz[2] = components.val[2];
}

DFM_INLINE void wide_store_xyz(char *to, const wide xyz[3]) {
    const float32x4x3_t components = {{xyz[0], xyz[1], xyz[2]}};
    vst3q_f32((void *)to, components);
}

DFM_INLINE void wide_load_xyzw(const char *from, wide xyzw[4]) {
    const float32x4x4_t components = vld4q_f32((const void *)from);
    xyzw[0] = components.val[0];
    xyzw[1] = components.val[1];
    xyzw[2] = components.val[2];
    xyzw[3] = components.val[3];
}

DFM_INLINE void wide_store_xyzw(char *to, const wide xyzw[4]) {
    const float32x4x4_t components = {{xyzw[0], xyzw[1], xyzw[2], xyzw[3]}};
    vst4q_f32((void *)to, components);
}

DFM_INLINE void wide_store_quads(char *to, const wide xyzw[4]) {
    wide_store_xyzw(to, xyzw);
}

#include "kernel/wide/plain_spaced.h"

DFM_INLINE void wide_gather_xyz(const char *from, size_t stride, const uint32_t indices[WIDE_LANES],
                                wide xyz[3]) {
    wide rows[4];
    DFM_UNROLL
    for (size_t i = 0; i < 4; i++) {
        const uint8_t *element = (const uint8_t *)from + indices[i] * stride;
        const float32x2_t yz = vreinterpret_f32_u8(vld1_u8(element + sizeof(float)));
        rows[i] = vcombine_f32(vreinterpret_f32_u8(vld1_u8(element)), vdup_lane_f32(yz, 1));
    }
    wide_transpose(rows);
    xyz[0] = rows[0];
    xyz[1] = rows[1];
    xyz[2] = rows[2];
}

DFM_INLINE void wide_gather_fours(const float *from, const uint32_t offsets[WIDE_LANES],
                                  wide fours[4]) {
    DFM_UNROLL
    for (size_t i = 0; i < 4; i++) {
        fours[i] = wide_load(from + offsets[i]);
    }
}

#endif
