/* Writing one block of a vertex attribute, or of two that lie side by side. */
#ifndef DFM_KERNELS_STORES_H
#define DFM_KERNELS_STORES_H

#include "kernel/kernels/encodings.h"

#include <string.h>

DFM_INLINE void store_packed(char *to, wide_attribute value, size_t width) {
    const wide values[4] = {value.xyz.x, value.xyz.y, value.xyz.z, value.w};
    if (width == 4) {
        wide_store_xyzw(to, values);
    } else {
        wide_store_xyz(to, values);
    }
}

DFM_INLINE void store_past_cache(char *to, wide_attribute value, size_t width) {
    DFM_ASSERT((uintptr_t)to % sizeof(wide) == 0);
    float packed[4][WIDE_LANES];
    store_packed((char *)packed, value, width);
    for (size_t k = 0; k < width; k++) {
        wide_stream(to + k * sizeof *packed, wide_load(packed[k]));
    }
}

/* Where wide_store_quads puts a lane. */
DFM_INLINE size_t quad_of_lane(size_t lane) {
    return lane % 4 * WIDE_LANES / 4 + lane / 4;
}

DFM_INLINE void store_spaced(deform_buffer buffer, wide_attribute value, size_t width) {
    char *to = buffer.data;
    const wide values[4] = {value.xyz.x, value.xyz.y, value.xyz.z, value.w};
    if (width == 3) {
        wide_store_spaced_xyz(to, buffer.stride, values);
        return;
    }
    float quads[WIDE_LANES][4];
    wide_store_quads((char *)quads, values);
    DFM_UNROLL
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        memcpy(to, quads[quad_of_lane(lane)], sizeof *quads);
        to += buffer.stride;
    }
}

enum { PAIR_SIZE = 6 * sizeof(float) };

/* Elements of six floats with no gaps are twice as many packed ones of three. */
DFM_INLINE void store_dense_pairs(char *to, wide3 first, wide3 second) {
    const wide components[3][2] = {{first.x, second.x}, {first.y, second.y}, {first.z, second.z}};
    float zipped[3][2][WIDE_LANES];
    DFM_UNROLL
    for (size_t k = 0; k < 3; k++) {
        wide_store_xy((char *)zipped[k], components[k]);
    }
    DFM_UNROLL
    for (size_t half = 0; half < 2; half++) {
        const wide xyz[3] = {wide_load(zipped[0][half]), wide_load(zipped[1][half]),
                             wide_load(zipped[2][half])};
        wide_store_xyz(to + half * (PAIR_SIZE / 2) * WIDE_LANES, xyz);
    }
}

/* With gaps, each takes two moves, where its halves on their own would take four. */
DFM_INLINE void store_spaced_pairs(deform_buffer buffer, wide3 first, wide3 second) {
    float heads[WIDE_LANES][4];
    float tails[WIDE_LANES][2];
    wide_store_quads((char *)heads, (const wide[]){first.x, first.y, first.z, second.x});
    wide_store_xy((char *)tails, (const wide[]){second.y, second.z});
    char *to = buffer.data;
    DFM_UNROLL
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        memcpy(to, heads[quad_of_lane(lane)], sizeof *heads);
        memcpy(to + sizeof *heads, tails[lane], sizeof *tails);
        to += buffer.stride;
    }
}

/* Elements of 4 or 8 bytes. A lone lane is kept from passing as a float, which x87 could change. */
DFM_INLINE void store_packed_words(char *to, wide_words words, size_t size) {
    if (WIDE_LANES == 1) {
        memcpy(to, &words.first, 4);
        memcpy(to + size - 4, size == 4 ? &words.first : &words.second, 4);
    } else if (size == 4) {
        wide_store(to, wide_from_bits(words.first));
    } else {
        wide_store_xy(to,
                      (const wide[]){wide_from_bits(words.first), wide_from_bits(words.second)});
    }
}

DFM_INLINE void store_spaced_words(deform_buffer buffer, wide_words words, size_t size) {
    char packed[8 * WIDE_LANES];
    store_packed_words(packed, words, size);
    char *to = buffer.data;
    DFM_UNROLL
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        memcpy(to, packed + lane * size, size);
        to += buffer.stride;
    }
}

DFM_INLINE void store_words(deform_buffer buffer, bool is_dense, wide_words words, size_t size) {
    if (is_dense) {
        store_packed_words(buffer.data, words, size);
    } else if (size == 4) {
        store_spaced_words(buffer, words, 4);
    } else {
        store_spaced_words(buffer, words, 8);
    }
}

/* Three floats and the element after them, whose first word shares their move. */
DFM_INLINE void store_encoded_pairs(deform_buffer buffer, wide3 first, wide_words second,
                                    size_t size) {
    const wide_attribute heads = {first, wide_from_bits(second.first)};
    if (buffer.stride == 4 * sizeof(float)) {
        store_packed(buffer.data, heads, 4);
    } else {
        store_spaced(buffer, heads, 4);
    }
    if (size == 8) {
        store_spaced_words((deform_buffer){(char *)buffer.data + 4 * sizeof(float), buffer.stride},
                           (wide_words){second.second, second.second}, 4);
    }
}

#endif
