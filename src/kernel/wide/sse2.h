/* The wide-float layer for SSE2; scalar.h specifies it. */
#ifndef DFM_WIDE_SSE2_H
#define DFM_WIDE_SSE2_H

#include "core/compiler.h"

#include <emmintrin.h>
#include <stdbool.h>
#include <stdint.h>

enum { WIDE_LANES = 4, WIDE_REGISTERS = 16 };
typedef __m128 wide;
typedef __m128 wide_mask;

DFM_INLINE wide wide_set(float value) {
    return _mm_set1_ps(value);
}
DFM_INLINE wide wide_load(const void *from) {
    return _mm_loadu_ps(from);
}
DFM_INLINE void wide_store(void *to, wide value) {
    _mm_storeu_ps(to, value);
}
DFM_INLINE wide wide_set_from_four(const float *four, size_t k) {
    const __m128i all = _mm_castps_si128(wide_load(four));
    return k == 0   ? _mm_castsi128_ps(_mm_shuffle_epi32(all, 0x00))
           : k == 1 ? _mm_castsi128_ps(_mm_shuffle_epi32(all, 0x55))
           : k == 2 ? _mm_castsi128_ps(_mm_shuffle_epi32(all, 0xaa))
                    : _mm_castsi128_ps(_mm_shuffle_epi32(all, 0xff));
}
DFM_INLINE wide wide_add(wide a, wide b) {
    return _mm_add_ps(a, b);
}
DFM_INLINE wide wide_sub(wide a, wide b) {
    return _mm_sub_ps(a, b);
}
DFM_INLINE wide wide_div(wide a, wide b) {
    return _mm_div_ps(a, b);
}
DFM_INLINE wide wide_mul(wide a, wide b) {
    return _mm_mul_ps(a, b);
}
DFM_INLINE wide wide_madd(wide a, wide b, wide c) {
    return _mm_add_ps(_mm_mul_ps(a, b), c);
}
DFM_INLINE wide wide_nmadd(wide a, wide b, wide c) {
    return _mm_sub_ps(c, _mm_mul_ps(a, b));
}
DFM_INLINE wide wide_rsqrt_estimate(wide a) {
    return _mm_rsqrt_ps(a);
}
DFM_INLINE wide wide_min(wide a, wide b) {
    return _mm_min_ps(a, b);
}
DFM_INLINE wide wide_max(wide a, wide b) {
    return _mm_max_ps(a, b);
}
DFM_INLINE wide_mask wide_greater(wide a, wide b) {
    return _mm_cmpgt_ps(a, b);
}
DFM_INLINE bool wide_all(wide_mask mask) {
    return _mm_movemask_ps(mask) == 0xf;
}
DFM_INLINE wide wide_select(wide_mask mask, wide if_set, wide if_clear) {
    return _mm_or_ps(_mm_and_ps(mask, if_set), _mm_andnot_ps(mask, if_clear));
}

DFM_INLINE void wide_transpose(wide rows[WIDE_LANES]) {
    _MM_TRANSPOSE4_PS(rows[0], rows[1], rows[2], rows[3]);
}

#include "kernel/wide/plain_pick.h"

typedef __m128i wide_bits;

DFM_INLINE wide_bits wide_bits_set(uint32_t value) {
    return _mm_set1_epi32((int)value);
}
DFM_INLINE wide_bits wide_to_bits(wide a) {
    return _mm_castps_si128(a);
}
DFM_INLINE wide wide_from_bits(wide_bits a) {
    return _mm_castsi128_ps(a);
}
DFM_INLINE wide_bits wide_bits_xor(wide_bits a, wide_bits b) {
    return _mm_xor_si128(a, b);
}
DFM_INLINE wide_bits wide_bits_and(wide_bits a, wide_bits b) {
    return _mm_and_si128(a, b);
}
DFM_INLINE wide_bits wide_bits_add(wide_bits a, wide_bits b) {
    return _mm_add_epi32(a, b);
}
DFM_INLINE wide_bits wide_bits_left(wide_bits a, int count) {
    return _mm_slli_epi32(a, count);
}
DFM_INLINE wide_bits wide_bits_right(wide_bits a, int count) {
    return _mm_srli_epi32(a, count);
}
DFM_INLINE wide wide_from_signed(wide_bits a) {
    return _mm_cvtepi32_ps(a);
}

#include "kernel/wide/plain_halves.h"

DFM_INLINE void wide_stream(void *to, wide value) {
    _mm_stream_ps(to, value);
}
DFM_INLINE void wide_end_streaming(void) {
    _mm_sfence();
}

DFM_INLINE void wide_load_xy(const char *from, wide xy[2]) {
    xy[0] = _mm_shuffle_ps(wide_load(from), wide_load(from + 16), _MM_SHUFFLE(2, 0, 2, 0));
    xy[1] = _mm_shuffle_ps(wide_load(from), wide_load(from + 16), _MM_SHUFFLE(3, 1, 3, 1));
}

DFM_INLINE void wide_store_xy(char *to, const wide xy[2]) {
    wide_store(to, _mm_unpacklo_ps(xy[0], xy[1]));
    wide_store(to + 16, _mm_unpackhi_ps(xy[0], xy[1]));
}

DFM_INLINE void wide_load_xyz(const char *from, wide xyz[3]) {
    const wide x0_y0_z0_x1 = wide_load(from);
    const wide y1_z1_x2_y2 = wide_load(from + 16);
    const wide z2_x3_y3_z3 = wide_load(from + 32);
    const wide x2_y2_x3_y3 = _mm_shuffle_ps(y1_z1_x2_y2, z2_x3_y3_z3, _MM_SHUFFLE(2, 1, 3, 2));
    const wide y0_z0_y1_z1 = _mm_shuffle_ps(x0_y0_z0_x1, y1_z1_x2_y2, _MM_SHUFFLE(1, 0, 2, 1));
    xyz[0] = _mm_shuffle_ps(x0_y0_z0_x1, x2_y2_x3_y3, _MM_SHUFFLE(2, 0, 3, 0));
    xyz[1] = _mm_shuffle_ps(y0_z0_y1_z1, x2_y2_x3_y3, _MM_SHUFFLE(3, 1, 2, 0));
    xyz[2] = _mm_shuffle_ps(y0_z0_y1_z1, z2_x3_y3_z3, _MM_SHUFFLE(3, 0, 3, 1));
}

DFM_INLINE void wide_store_xyz(char *to, const wide xyz[3]) {
    const wide x0_x2_y0_y2 = _mm_shuffle_ps(xyz[0], xyz[1], _MM_SHUFFLE(2, 0, 2, 0));
    const wide y1_y3_z1_z3 = _mm_shuffle_ps(xyz[1], xyz[2], _MM_SHUFFLE(3, 1, 3, 1));
    const wide z0_z2_x1_x3 = _mm_shuffle_ps(xyz[2], xyz[0], _MM_SHUFFLE(3, 1, 2, 0));
    wide_store(to, _mm_shuffle_ps(x0_x2_y0_y2, z0_z2_x1_x3, _MM_SHUFFLE(2, 0, 2, 0)));
    wide_store(to + 16, _mm_shuffle_ps(y1_y3_z1_z3, x0_x2_y0_y2, _MM_SHUFFLE(3, 1, 2, 0)));
    wide_store(to + 32, _mm_shuffle_ps(z0_z2_x1_x3, y1_y3_z1_z3, _MM_SHUFFLE(3, 1, 3, 1)));
}

DFM_INLINE void wide_load_xyzw(const char *from, wide xyzw[4]) {
    DFM_UNROLL
    for (size_t i = 0; i < 4; i++) {
        xyzw[i] = wide_load(from + 16 * i);
    }
    wide_transpose(xyzw);
}

DFM_INLINE void wide_store_xyzw(char *to, const wide xyzw[4]) {
    wide elements[4] = {xyzw[0], xyzw[1], xyzw[2], xyzw[3]};
    wide_transpose(elements);
    DFM_UNROLL
    for (size_t i = 0; i < 4; i++) {
        wide_store(to + 16 * i, elements[i]);
    }
}

DFM_INLINE void wide_store_quads(char *to, const wide xyzw[4]) {
    wide_store_xyzw(to, xyzw);
}

#include "kernel/wide/plain_spaced.h"

DFM_INLINE void wide_gather_xyz(const char *from, size_t stride, const uint32_t indices[WIDE_LANES],
                                wide xyz[3]) {
    wide xy[4];
    wide yz[4];
    DFM_UNROLL
    for (size_t i = 0; i < 4; i++) {
        const char *element = from + indices[i] * stride;
        /* Both loads are of two floats, as that kind needs no alignment. */
        xy[i] = _mm_castsi128_ps(_mm_loadl_epi64((const void *)element));
        yz[i] = _mm_castsi128_ps(_mm_loadl_epi64((const void *)(element + sizeof(float))));
    }
    const wide x0_x1_y0_y1 = _mm_unpacklo_ps(xy[0], xy[1]);
    const wide x2_x3_y2_y3 = _mm_unpacklo_ps(xy[2], xy[3]);
    xyz[0] = _mm_movelh_ps(x0_x1_y0_y1, x2_x3_y2_y3);
    xyz[1] = _mm_movehl_ps(x2_x3_y2_y3, x0_x1_y0_y1);
    xyz[2] = _mm_movehl_ps(_mm_unpacklo_ps(yz[2], yz[3]), _mm_unpacklo_ps(yz[0], yz[1]));
}

DFM_INLINE void wide_gather_fours(const float *from, const uint32_t offsets[WIDE_LANES],
                                  wide fours[4]) {
    DFM_UNROLL
    for (size_t i = 0; i < 4; i++) {
        fours[i] = wide_load(from + offsets[i]);
    }
}

#endif
