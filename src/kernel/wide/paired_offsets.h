/* Reading a gather's offsets on x86, where loads are scarcer than shifts. */
#ifndef DFM_WIDE_PAIRED_OFFSETS_H
#define DFM_WIDE_PAIRED_OFFSETS_H

#include <string.h>

/* The four floats at `from` + offsets[k], for a constant k. Two offsets share a load. */
DFM_INLINE __m128 load_four_at(const float *from, const uint32_t *offsets, size_t k) {
    uint64_t pair;
    memcpy(&pair, offsets + k / 2 * 2, sizeof pair);
    return _mm_loadu_ps(from + (uint32_t)(k % 2 ? pair >> 32 : pair));
}

#endif
