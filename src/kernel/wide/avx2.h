/* The wide-float layer for AVX2 with FMA; scalar.h specifies it. */
#ifndef DFM_WIDE_AVX2_H
#define DFM_WIDE_AVX2_H

#include "core/compiler.h"

#include <immintrin.h>

enum { WIDE_LANES = 8 };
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
DFM_INLINE wide wide_add(wide a, wide b) {
    return _mm256_add_ps(a, b);
}
DFM_INLINE wide wide_sub(wide a, wide b) {
    return _mm256_sub_ps(a, b);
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
DFM_INLINE wide_mask wide_greater(wide a, wide b) {
    return _mm256_cmp_ps(a, b, _CMP_GT_OQ);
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

/* Lanes 0, 3 and 6 from a; 1, 4 and 7 from b; 2 and 5 from c. As 3 and 8 share no factor, each
 * component of 8 packed elements meets every lane once: one permutation and these blends do. */
DFM_INLINE wide blend_thirds(wide a, wide b, wide c) {
    return _mm256_blend_ps(_mm256_blend_ps(a, b, 0x92), c, 0x24);
}

DFM_INLINE void wide_load_xyz(const char *from, wide xyz[3]) {
    const wide a = wide_load(from);
    const wide b = wide_load(from + 32);
    const wide c = wide_load(from + 64);
    xyz[0] =
        _mm256_permutevar8x32_ps(blend_thirds(a, b, c), _mm256_setr_epi32(0, 3, 6, 1, 4, 7, 2, 5));
    xyz[1] =
        _mm256_permutevar8x32_ps(blend_thirds(c, a, b), _mm256_setr_epi32(1, 4, 7, 2, 5, 0, 3, 6));
    xyz[2] =
        _mm256_permutevar8x32_ps(blend_thirds(b, c, a), _mm256_setr_epi32(2, 5, 0, 3, 6, 1, 4, 7));
}

DFM_INLINE void wide_store_xyz(char *to, const wide xyz[3]) {
    const wide x = _mm256_permutevar8x32_ps(xyz[0], _mm256_setr_epi32(0, 3, 6, 1, 4, 7, 2, 5));
    const wide y = _mm256_permutevar8x32_ps(xyz[1], _mm256_setr_epi32(5, 0, 3, 6, 1, 4, 7, 2));
    const wide z = _mm256_permutevar8x32_ps(xyz[2], _mm256_setr_epi32(2, 5, 0, 3, 6, 1, 4, 7));
    wide_store(to, blend_thirds(x, y, z));
    wide_store(to + 32, blend_thirds(z, x, y));
    wide_store(to + 64, blend_thirds(y, z, x));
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

#endif
