/* Turns the AVX-512 intrinsics into SIMDe's, and supplies those that Debian's version lacks. */
#ifndef TEST_SIMDE_AVX512_H
#define TEST_SIMDE_AVX512_H

#include <immintrin.h>
#include <string.h>

#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

#undef _mm512_shuffle_f32x4
#define _mm512_shuffle_f32x4 simde_mm512_shuffle_f32x4
#undef _mm512_stream_ps
#define _mm512_stream_ps simde_mm512_store_ps

static inline simde__m512i widen_bytes(__m128i bytes) {
    const simde__m512i low = simde_mm512_castsi256_si512(_mm256_cvtepu8_epi32(bytes));
    return simde_mm512_inserti64x4(low, _mm256_cvtepu8_epi32(_mm_srli_si128(bytes, 8)), 1);
}
#undef _mm512_cvtepu8_epi32
#define _mm512_cvtepu8_epi32 widen_bytes

static inline simde__m512i widen_halves(__m256i halves) {
    const __m256i low = _mm256_cvtepu16_epi32(_mm256_castsi256_si128(halves));
    const __m256i high = _mm256_cvtepu16_epi32(_mm256_extracti128_si256(halves, 1));
    return simde_mm512_inserti64x4(simde_mm512_castsi256_si512(low), high, 1);
}
#undef _mm512_cvtepu16_epi32
#define _mm512_cvtepu16_epi32 widen_halves

static inline __m256i nearest_halves(simde__m512 values) {
    __m256 parts[2];
    memcpy(parts, &values, sizeof parts);
    return _mm256_set_m128i(_mm256_cvtps_ph(parts[1], _MM_FROUND_TO_NEAREST_INT),
                            _mm256_cvtps_ph(parts[0], _MM_FROUND_TO_NEAREST_INT));
}
#undef _mm512_maskz_cvtps_ph
#define _mm512_maskz_cvtps_ph(all_lanes, values, to_nearest) nearest_halves(values)

static inline simde__m512 floats_from_signed(simde__m512i values) {
    __m256i parts[2];
    memcpy(parts, &values, sizeof parts);
    const __m256 floats[2] = {_mm256_cvtepi32_ps(parts[0]), _mm256_cvtepi32_ps(parts[1])};
    return simde_mm512_loadu_ps(floats);
}
#undef _mm512_cvtepi32_ps
#define _mm512_cvtepi32_ps floats_from_signed

static inline void store_masked(void *to, simde__mmask16 mask, simde__m512 values) {
    for (size_t lane = 0; lane < 16; lane++) {
        if (mask >> lane & 1) {
            memcpy((char *)to + 4 * lane, (const char *)&values + 4 * lane, 4);
        }
    }
}
#undef _mm512_mask_storeu_ps
#define _mm512_mask_storeu_ps store_masked

/* Cut to 14 bits, so that it is no better than the instruction. */
static inline simde__m512 rsqrt14(simde__m512 a) {
    const simde__m512 exact = simde_mm512_div_ps(simde_mm512_set1_ps(1), simde_mm512_sqrt_ps(a));
    return simde_mm512_and_ps(exact, simde_mm512_castsi512_ps(simde_mm512_set1_epi32(-512)));
}
#undef _mm512_rsqrt14_ps
#define _mm512_rsqrt14_ps rsqrt14

#endif
