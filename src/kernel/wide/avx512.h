/* The wide-float layer for AVX-512F; scalar.h specifies it. */
#ifndef DFM_WIDE_AVX512_H
#define DFM_WIDE_AVX512_H

#include "core/compiler.h"

#include <immintrin.h>
#include <stdbool.h>
#include <stdint.h>

enum { WIDE_LANES = 16, WIDE_REGISTERS = 32 };
typedef __m512 wide;
typedef __mmask16 wide_mask;

DFM_INLINE wide wide_set(float value) {
    return _mm512_set1_ps(value);
}
DFM_INLINE wide wide_load(const void *from) {
    return _mm512_loadu_ps(from);
}
DFM_INLINE void wide_store(void *to, wide value) {
    _mm512_storeu_ps(to, value);
}
DFM_INLINE wide wide_set_from_four(const float *four, size_t k) {
    const wide all = _mm512_broadcast_f32x4(_mm_loadu_ps(four));
    return k == 0   ? _mm512_shuffle_ps(all, all, 0x00)
           : k == 1 ? _mm512_shuffle_ps(all, all, 0x55)
           : k == 2 ? _mm512_shuffle_ps(all, all, 0xaa)
                    : _mm512_shuffle_ps(all, all, 0xff);
}
DFM_INLINE wide wide_add(wide a, wide b) {
    return _mm512_add_ps(a, b);
}
DFM_INLINE wide wide_sub(wide a, wide b) {
    return _mm512_sub_ps(a, b);
}
DFM_INLINE wide wide_div(wide a, wide b) {
    return _mm512_div_ps(a, b);
}
DFM_INLINE wide wide_mul(wide a, wide b) {
    return _mm512_mul_ps(a, b);
}
DFM_INLINE wide wide_madd(wide a, wide b, wide c) {
    return _mm512_fmadd_ps(a, b, c);
}
DFM_INLINE wide wide_nmadd(wide a, wide b, wide c) {
    return _mm512_fnmadd_ps(a, b, c);
}
DFM_INLINE wide wide_rsqrt_estimate(wide a) {
    return _mm512_rsqrt14_ps(a);
}
DFM_INLINE wide wide_min(wide a, wide b) {
    return _mm512_min_ps(a, b);
}
DFM_INLINE wide wide_max(wide a, wide b) {
    return _mm512_max_ps(a, b);
}
DFM_INLINE wide_mask wide_greater(wide a, wide b) {
    return _mm512_cmp_ps_mask(a, b, _CMP_GT_OQ);
}
DFM_INLINE bool wide_all(wide_mask mask) {
    return mask == 0xffff;
}
DFM_INLINE wide wide_select(wide_mask mask, wide if_set, wide if_clear) {
    return _mm512_mask_blend_ps(mask, if_clear, if_set);
}

/* A 4x4 transpose in each quarter. */
DFM_INLINE void transpose_quads(wide rows[4]) {
    const wide low01 = _mm512_unpacklo_ps(rows[0], rows[1]);
    const wide high01 = _mm512_unpackhi_ps(rows[0], rows[1]);
    const wide low23 = _mm512_unpacklo_ps(rows[2], rows[3]);
    const wide high23 = _mm512_unpackhi_ps(rows[2], rows[3]);
    rows[0] = _mm512_shuffle_ps(low01, low23, 0x44);
    rows[1] = _mm512_shuffle_ps(low01, low23, 0xee);
    rows[2] = _mm512_shuffle_ps(high01, high23, 0x44);
    rows[3] = _mm512_shuffle_ps(high01, high23, 0xee);
}

/* A 4x4 transpose of whole quarters, among four rows that lie `step` apart. */
DFM_INLINE void transpose_quarters(wide *rows, size_t step) {
    const wide low01 = _mm512_shuffle_f32x4(rows[0], rows[step], 0x44);
    const wide high01 = _mm512_shuffle_f32x4(rows[0], rows[step], 0xee);
    const wide low23 = _mm512_shuffle_f32x4(rows[2 * step], rows[3 * step], 0x44);
    const wide high23 = _mm512_shuffle_f32x4(rows[2 * step], rows[3 * step], 0xee);
    rows[0] = _mm512_shuffle_f32x4(low01, low23, 0x88);
    rows[step] = _mm512_shuffle_f32x4(low01, low23, 0xdd);
    rows[2 * step] = _mm512_shuffle_f32x4(high01, high23, 0x88);
    rows[3 * step] = _mm512_shuffle_f32x4(high01, high23, 0xdd);
}

DFM_INLINE void wide_transpose(wide rows[WIDE_LANES]) {
    DFM_UNROLL
    for (size_t i = 0; i < 4; i++) {
        transpose_quads(rows + 4 * i);
    }
    DFM_UNROLL
    for (size_t i = 0; i < 4; i++) {
        transpose_quarters(rows + i, 4);
    }
}

DFM_INLINE wide wide_pick(wide values, const uint8_t places[WIDE_LANES]) {
    return _mm512_permutexvar_ps(_mm512_cvtepu8_epi32(_mm_loadu_si128((const void *)places)),
                                 values);
}

typedef __m512i wide_bits;

DFM_INLINE wide_bits wide_bits_set(uint32_t value) {
    return _mm512_set1_epi32((int)value);
}
DFM_INLINE wide_bits wide_to_bits(wide a) {
    return _mm512_castps_si512(a);
}
DFM_INLINE wide wide_from_bits(wide_bits a) {
    return _mm512_castsi512_ps(a);
}
DFM_INLINE wide_bits wide_bits_xor(wide_bits a, wide_bits b) {
    return _mm512_xor_si512(a, b);
}
DFM_INLINE wide_bits wide_bits_and(wide_bits a, wide_bits b) {
    return _mm512_and_si512(a, b);
}
DFM_INLINE wide_bits wide_bits_add(wide_bits a, wide_bits b) {
    return _mm512_add_epi32(a, b);
}
DFM_INLINE wide_bits wide_bits_left(wide_bits a, int count) {
    return _mm512_slli_epi32(a, (uint8_t)count);
}
DFM_INLINE wide_bits wide_bits_right(wide_bits a, int count) {
    return _mm512_srli_epi32(a, (uint8_t)count);
}
DFM_INLINE wide wide_from_signed(wide_bits a) {
    return _mm512_cvtepi32_ps(a);
}
DFM_INLINE wide_bits wide_to_halves(wide a) {
    return _mm512_cvtepu16_epi32(_mm512_maskz_cvtps_ph(0xffff, a, _MM_FROUND_TO_NEAREST_INT));
}

DFM_INLINE void wide_stream(void *to, wide value) {
    _mm512_stream_ps(to, value);
}
DFM_INLINE void wide_end_streaming(void) {
    _mm_sfence();
}

DFM_INLINE void wide_load_xy(const char *from, wide xy[2]) {
    const __m512i evens =
        _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
    const __m512i odds =
        _mm512_setr_epi32(1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31);
    xy[0] = _mm512_permutex2var_ps(wide_load(from), evens, wide_load(from + 64));
    xy[1] = _mm512_permutex2var_ps(wide_load(from), odds, wide_load(from + 64));
}

DFM_INLINE void wide_store_xy(char *to, const wide xy[2]) {
    const __m512i low = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
    const __m512i high =
        _mm512_setr_epi32(8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
    wide_store(to, _mm512_permutex2var_ps(xy[0], low, xy[1]));
    wide_store(to + 64, _mm512_permutex2var_ps(xy[0], high, xy[1]));
}

/* Picks among the 48 lanes of a, b and c. `from_c` marks the indices from 32 up. */
DFM_INLINE wide pick(wide a, wide b, wide c, __m512i indices, wide_mask from_c) {
    return _mm512_mask_permutexvar_ps(_mm512_permutex2var_ps(a, indices, b), from_c, indices, c);
}

DFM_INLINE void wide_load_xyz(const char *from, wide xyz[3]) {
    const wide a = wide_load(from);
    const wide b = wide_load(from + 64);
    const wide c = wide_load(from + 128);
    xyz[0] =
        pick(a, b, c, _mm512_setr_epi32(0, 3, 6, 9, 12, 15, 18, 21, 24, 27, 30, 33, 36, 39, 42, 45),
             0xf800);
    xyz[1] = pick(a, b, c,
                  _mm512_setr_epi32(1, 4, 7, 10, 13, 16, 19, 22, 25, 28, 31, 34, 37, 40, 43, 46),
                  0xf800);
    xyz[2] = pick(a, b, c,
                  _mm512_setr_epi32(2, 5, 8, 11, 14, 17, 20, 23, 26, 29, 32, 35, 38, 41, 44, 47),
                  0xfc00);
}

/* Lanes 0, 3, 6... of `a`, lanes 1, 4, 7... of `b`, and the others of `c`. */
DFM_INLINE wide take_turns(wide a, wide b, wide c) {
    return _mm512_mask_blend_ps(0x4924, _mm512_mask_blend_ps(0x2492, a, b), c);
}

/* As 3 and 16 are coprime, one permute takes every x to the lane that it is stored from. */
DFM_INLINE void wide_store_xyz(char *to, const wide xyz[3]) {
    const wide x = _mm512_permutexvar_ps(
        _mm512_setr_epi32(0, 11, 6, 1, 12, 7, 2, 13, 8, 3, 14, 9, 4, 15, 10, 5), xyz[0]);
    const wide y = _mm512_permutexvar_ps(
        _mm512_setr_epi32(5, 0, 11, 6, 1, 12, 7, 2, 13, 8, 3, 14, 9, 4, 15, 10), xyz[1]);
    const wide z = _mm512_permutexvar_ps(
        _mm512_setr_epi32(10, 5, 0, 11, 6, 1, 12, 7, 2, 13, 8, 3, 14, 9, 4, 15), xyz[2]);
    wide_store(to, take_turns(x, y, z));
    wide_store(to + 64, take_turns(y, z, x));
    wide_store(to + 128, take_turns(z, x, y));
}

DFM_INLINE void wide_load_xyzw(const char *from, wide xyzw[4]) {
    DFM_UNROLL
    for (size_t i = 0; i < 4; i++) {
        xyzw[i] = wide_load(from + 64 * i);
    }
    transpose_quarters(xyzw, 1);
    transpose_quads(xyzw);
}

DFM_INLINE void wide_store_xyzw(char *to, const wide xyzw[4]) {
    wide elements[4] = {xyzw[0], xyzw[1], xyzw[2], xyzw[3]};
    transpose_quads(elements);
    transpose_quarters(elements, 1);
    DFM_UNROLL
    for (size_t i = 0; i < 4; i++) {
        wide_store(to + 64 * i, elements[i]);
    }
}

#include "kernel/wide/store_quads.h"

/* Each store starts early by its quarter's place in the vector, and masks off the rest. */
DFM_INLINE void wide_store_spaced_xyz(char *to, size_t stride, const wide xyz[3]) {
    wide quads[4] = {xyz[0], xyz[1], xyz[2], xyz[2]};
    transpose_quads(quads);
    DFM_UNROLL
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        const size_t first = lane / 4 * 4;
        _mm512_mask_storeu_ps(to + lane * stride - first * sizeof(float), (wide_mask)(7u << first),
                              quads[lane % 4]);
    }
}

DFM_INLINE __m128 load_three(const char *from) {
    return _mm_maskload_ps((const void *)from, _mm_setr_epi32(-1, -1, -1, 0));
}

DFM_INLINE wide join_quarters(__m128 a, __m128 b, __m128 c, __m128 d) {
    const wide half = _mm512_insertf32x4(_mm512_castps128_ps512(a), b, 1);
    return _mm512_insertf32x4(_mm512_insertf32x4(half, c, 2), d, 3);
}

/* The gather instructions would load three times as often. */
DFM_INLINE void wide_gather_xyz(const char *from, size_t stride, const uint32_t indices[WIDE_LANES],
                                wide xyz[3]) {
    wide rows[4];
    DFM_UNROLL
    for (size_t i = 0; i < 4; i++) {
        rows[i] = join_quarters(load_three(from + indices[i] * stride),
                                load_three(from + indices[i + 4] * stride),
                                load_three(from + indices[i + 8] * stride),
                                load_three(from + indices[i + 12] * stride));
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
        fours[i] = join_quarters(
            load_four_at(from, offsets, 4 * i), load_four_at(from, offsets, 4 * i + 1),
            load_four_at(from, offsets, 4 * i + 2), load_four_at(from, offsets, 4 * i + 3));
    }
}

#endif
