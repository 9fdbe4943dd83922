/* The wide-float layer for AVX2 with FMA and F16C; scalar.h specifies it. */
#ifndef DFM_WIDE_AVX2_H
#define DFM_WIDE_AVX2_H

#include "core/compiler.h"

#include <immintrin.h>
#include <stdbool.h>
#include <stdint.h>

enum { WIDE_LANES = 8, WIDE_REGISTERS = 16 };
typedef __m256 wide;
typedef __m256 wide_mask;

DFM_INLINE wide wide_set(float value) {
    return _mm256_set1_ps(value);
}
DFM_INLINE wide wide_load(const void *from) {
    return _mm256_loadu_ps(from);
}
DFM_INLINE void wide_store(void *to, wide value) {
    _mm256_storeu_ps(to, value);
}
DFM_INLINE wide wide_set_from_four(const float *four, size_t k) {
    const wide all = _mm256_broadcast_ps((const void *)four);
    return k == 0   ? _mm256_shuffle_ps(all, all, 0x00)
           : k == 1 ? _mm256_shuffle_ps(all, all, 0x55)
           : k == 2 ? _mm256_shuffle_ps(all, all, 0xaa)
                    : _mm256_shuffle_ps(all, all, 0xff);
}
DFM_INLINE wide wide_add(wide a, wide b) {
    return _mm256_add_ps(a, b);
}
DFM_INLINE wide wide_sub(wide a, wide b) {
    return _mm256_sub_ps(a, b);
}
DFM_INLINE wide wide_div(wide a, wide b) {
    return _mm256_div_ps(a, b);
}
DFM_INLINE wide wide_mul(wide a, wide b) {
    return _mm256_mul_ps(a, b);
}
DFM_INLINE wide wide_madd(wide a, wide b, wide c) {
    return _mm256_fmadd_ps(a, b, c);
}
DFM_INLINE wide wide_nmadd(wide a, wide b, wide c) {
    return _mm256_fnmadd_ps(a, b, c);
}
DFM_INLINE wide wide_rsqrt_estimate(wide a) {
    return _mm256_rsqrt_ps(a);
}
DFM_INLINE wide wide_min(wide a, wide b) {
    return _mm256_min_ps(a, b);
}
DFM_INLINE wide wide_max(wide a, wide b) {
    return _mm256_max_ps(a, b);
}
DFM_INLINE wide_mask wide_greater(wide a, wide b) {
    return _mm256_cmp_ps(a, b, _CMP_GT_OQ);
}
DFM_INLINE bool wide_all(wide_mask mask) {
    return _mm256_movemask_ps(mask) == 0xff;
}
DFM_INLINE wide wide_select(wide_mask mask, wide if_set, wide if_clear) {
    return _mm256_blendv_ps(if_clear, if_set, mask);
}

/* A 4x4 transpose in each half. */
DFM_INLINE void transpose_quads(wide rows[4]) {
    const wide low01 = _mm256_unpacklo_ps(rows[0], rows[1]);
    const wide high01 = _mm256_unpackhi_ps(rows[0], rows[1]);
    const wide low23 = _mm256_unpacklo_ps(rows[2], rows[3]);
    const wide high23 = _mm256_unpackhi_ps(rows[2], rows[3]);
    rows[0] = _mm256_shuffle_ps(low01, low23, 0x44);
    rows[1] = _mm256_shuffle_ps(low01, low23, 0xee);
    rows[2] = _mm256_shuffle_ps(high01, high23, 0x44);
    rows[3] = _mm256_shuffle_ps(high01, high23, 0xee);
}

DFM_INLINE wide low_halves(wide a, wide b) {
    return _mm256_permute2f128_ps(a, b, 0x20);
}
DFM_INLINE wide high_halves(wide a, wide b) {
    return _mm256_permute2f128_ps(a, b, 0x31);
}

DFM_INLINE void wide_transpose(wide rows[WIDE_LANES]) {
    transpose_quads(rows);
    transpose_quads(rows + 4);
    DFM_UNROLL
    for (int i = 0; i < 4; i++) {
        const wide upper = rows[i];
        rows[i] = low_halves(upper, rows[i + 4]);
        rows[i + 4] = high_halves(upper, rows[i + 4]);
    }
}

DFM_INLINE wide wide_pick(wide values, const uint8_t places[WIDE_LANES]) {
    return _mm256_permutevar8x32_ps(values,
                                    _mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)places)));
}

typedef __m256i wide_bits;

DFM_INLINE wide_bits wide_bits_set(uint32_t value) {
    return _mm256_set1_epi32((int)value);
}
DFM_INLINE wide_bits wide_to_bits(wide a) {
    return _mm256_castps_si256(a);
}
DFM_INLINE wide wide_from_bits(wide_bits a) {
    return _mm256_castsi256_ps(a);
}
DFM_INLINE wide_bits wide_bits_xor(wide_bits a, wide_bits b) {
    return _mm256_xor_si256(a, b);
}
DFM_INLINE wide_bits wide_bits_and(wide_bits a, wide_bits b) {
    return _mm256_and_si256(a, b);
}
DFM_INLINE wide_bits wide_bits_add(wide_bits a, wide_bits b) {
    return _mm256_add_epi32(a, b);
}
DFM_INLINE wide_bits wide_bits_left(wide_bits a, int count) {
    return _mm256_slli_epi32(a, count);
}
DFM_INLINE wide_bits wide_bits_right(wide_bits a, int count) {
    return _mm256_srli_epi32(a, count);
}
DFM_INLINE wide wide_from_signed(wide_bits a) {
    return _mm256_cvtepi32_ps(a);
}
DFM_INLINE wide_bits wide_to_halves(wide a) {
    return _mm256_cvtepu16_epi32(_mm256_cvtps_ph(a, _MM_FROUND_TO_NEAREST_INT));
}

DFM_INLINE void wide_stream(void *to, wide value) {
    _mm256_stream_ps(to, value);
}
DFM_INLINE void wide_end_streaming(void) {
    _mm_sfence();
}

DFM_INLINE void wide_load_xy(const char *from, wide xy[2]) {
    const wide low = low_halves(wide_load(from), wide_load(from + 32));
    const wide high = high_halves(wide_load(from), wide_load(from + 32));
    xy[0] = _mm256_shuffle_ps(low, high, _MM_SHUFFLE(2, 0, 2, 0));
    xy[1] = _mm256_shuffle_ps(low, high, _MM_SHUFFLE(3, 1, 3, 1));
}

DFM_INLINE void wide_store_xy(char *to, const wide xy[2]) {
    const wide low = _mm256_unpacklo_ps(xy[0], xy[1]);
    const wide high = _mm256_unpackhi_ps(xy[0], xy[1]);
    wide_store(to, low_halves(low, high));
    wide_store(to + 32, high_halves(low, high));
}

/* Each half is shuffled as in sse2.h: the low one holds elements 0 to 3, the high one 4 to 7. */
DFM_INLINE void wide_load_xyz(const char *from, wide xyz[3]) {
    const wide a = wide_load(from);
    const wide b = wide_load(from + 32);
    const wide c = wide_load(from + 64);
    const wide x0_y0_z0_x1 = _mm256_blend_ps(a, b, 0xf0);
    const wide y1_z1_x2_y2 = _mm256_permute2f128_ps(a, c, 0x21);
    const wide z2_x3_y3_z3 = _mm256_blend_ps(b, c, 0xf0);
    const wide x2_y2_x3_y3 = _mm256_shuffle_ps(y1_z1_x2_y2, z2_x3_y3_z3, _MM_SHUFFLE(2, 1, 3, 2));
    const wide y0_z0_y1_z1 = _mm256_shuffle_ps(x0_y0_z0_x1, y1_z1_x2_y2, _MM_SHUFFLE(1, 0, 2, 1));
    xyz[0] = _mm256_shuffle_ps(x0_y0_z0_x1, x2_y2_x3_y3, _MM_SHUFFLE(2, 0, 3, 0));
    xyz[1] = _mm256_shuffle_ps(y0_z0_y1_z1, x2_y2_x3_y3, _MM_SHUFFLE(3, 1, 2, 0));
    xyz[2] = _mm256_shuffle_ps(y0_z0_y1_z1, z2_x3_y3_z3, _MM_SHUFFLE(3, 0, 3, 1));
}

DFM_INLINE void wide_store_xyz(char *to, const wide xyz[3]) {
    const wide x0_x2_y0_y2 = _mm256_shuffle_ps(xyz[0], xyz[1], _MM_SHUFFLE(2, 0, 2, 0));
    const wide y1_y3_z1_z3 = _mm256_shuffle_ps(xyz[1], xyz[2], _MM_SHUFFLE(3, 1, 3, 1));
    const wide z0_z2_x1_x3 = _mm256_shuffle_ps(xyz[2], xyz[0], _MM_SHUFFLE(3, 1, 2, 0));
    const wide first = _mm256_shuffle_ps(x0_x2_y0_y2, z0_z2_x1_x3, _MM_SHUFFLE(2, 0, 2, 0));
    const wide second = _mm256_shuffle_ps(y1_y3_z1_z3, x0_x2_y0_y2, _MM_SHUFFLE(3, 1, 2, 0));
    const wide third = _mm256_shuffle_ps(z0_z2_x1_x3, y1_y3_z1_z3, _MM_SHUFFLE(3, 1, 3, 1));
    wide_store(to, low_halves(first, second));
    wide_store(to + 32, _mm256_blend_ps(third, first, 0xf0));
    wide_store(to + 64, high_halves(second, third));
}

DFM_INLINE void wide_load_xyzw(const char *from, wide xyzw[4]) {
    xyzw[0] = low_halves(wide_load(from), wide_load(from + 64));
    xyzw[1] = high_halves(wide_load(from), wide_load(from + 64));
    xyzw[2] = low_halves(wide_load(from + 32), wide_load(from + 96));
    xyzw[3] = high_halves(wide_load(from + 32), wide_load(from + 96));
    transpose_quads(xyzw);
}

DFM_INLINE void wide_store_xyzw(char *to, const wide xyzw[4]) {
    wide pairs[4] = {xyzw[0], xyzw[1], xyzw[2], xyzw[3]};
    transpose_quads(pairs);
    wide_store(to, low_halves(pairs[0], pairs[1]));
    wide_store(to + 32, low_halves(pairs[2], pairs[3]));
    wide_store(to + 64, high_halves(pairs[0], pairs[1]));
    wide_store(to + 96, high_halves(pairs[2], pairs[3]));
}

#include "kernel/wide/store_quads.h"

#include "kernel/wide/plain_spaced.h"

DFM_INLINE __m128 load_three(const char *from) {
    return _mm_maskload_ps((const void *)from, _mm_setr_epi32(-1, -1, -1, 0));
}

DFM_INLINE wide join_halves(__m128 low, __m128 high) {
    return _mm256_insertf128_ps(_mm256_castps128_ps256(low), high, 1);
}

DFM_INLINE void wide_gather_xyz(const char *from, size_t stride, const uint32_t indices[WIDE_LANES],
                                wide xyz[3]) {
    wide rows[4];
    DFM_UNROLL
    for (size_t i = 0; i < 4; i++) {
        rows[i] = join_halves(load_three(from + indices[i] * stride),
                              load_three(from + indices[i + 4] * stride));
    }
    transpose_quads(rows);
    xyz[0] = rows[0];
    xyz[1] = rows[1];
    xyz[2] = rows[2];
}

#include "kernel/wide/paired_offsets.h"

DFM_INLINE void wide_gather_fours(const float *from, const uint32_t offsets[WIDE_LANES],
                                  wide fours[4]) {
    DFM_UNROLL
    for (size_t i = 0; i < 4; i++) {
        fours[i] =
            join_halves(load_four_at(from, offsets, 2 * i), load_four_at(from, offsets, 2 * i + 1));
    }
}

#endif
