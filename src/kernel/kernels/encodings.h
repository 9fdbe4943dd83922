/* Turning a block of a vertex attribute into the words of a deform_encoding. */
#ifndef DFM_KERNELS_ENCODINGS_H
#define DFM_KERNELS_ENCODINGS_H

#include "kernel/kernels/vector.h"
#include "kernel/streams.h"

typedef struct wide_attribute {
    wide3 xyz;
    wide w; /* Tangents only. */
} wide_attribute;

/* An element in each lane. One of 4 bytes has only `first`. */
typedef struct wide_words {
    wide_bits first, second;
} wide_words;

DFM_INLINE wide_bits two_halves(wide low, wide high) {
    return wide_bits_xor(wide_to_halves(low), wide_bits_left(wide_to_halves(high), 16));
}

DFM_INLINE wide_words encode_halves(wide_attribute value, size_t attribute) {
    enum { HALF_ONE = 0x3c00 };
    const wide_bits xy = two_halves(value.xyz.x, value.xyz.y);
    if (attribute == DFM_TANGENT) {
        return (wide_words){xy, two_halves(value.xyz.z, value.w)};
    }
    const wide_bits w = wide_bits_set(attribute == DFM_POSITION ? HALF_ONE << 16 : 0);
    return (wide_words){xy, wide_bits_xor(wide_to_halves(value.xyz.z), w)};
}

/* Adding 2^23 rounds a float to a whole number, which is then its low bits. Half the field's range
 * is added too, so that a negative number borrows from no other field. The result differs from the
 * signed field by the bits of blank_field, and one xor takes those out of a whole word. */
DFM_INLINE wide_bits biased_field(wide value, int bits, int shift) {
    const float middle = (float)(1 << (bits - 1));
    const wide sum = wide_madd(value, wide_set(middle - 1), wide_set(8388608 + middle));
    return shift == 0 ? wide_to_bits(sum) : wide_bits_left(wide_to_bits(sum), shift);
}

DFM_INLINE uint32_t blank_field(int bits, int shift) {
    return (0x4b000000u + (1u << (bits - 1))) << shift;
}

/* The first `count` values as signed-normalised fields of `bits` each, as far as a word has room.
 */
DFM_INLINE wide_bits snorm_word(const wide *values, int count, int bits) {
    wide_bits word = biased_field(values[0], bits, 0);
    uint32_t blank = blank_field(bits, 0);
    DFM_UNROLL
    for (int k = 1; k < count; k++) {
        const int shift = k * bits;
        const int length = shift + bits > 32 ? 32 - shift : bits;
        word = wide_bits_xor(word, biased_field(values[k], length, shift));
        blank ^= blank_field(length, shift);
    }
    return wide_bits_xor(word, wide_bits_set(blank));
}

DFM_INLINE wide clamp_to_one(wide value) {
    return wide_min(wide_max(value, wide_set(-1)), wide_set(1));
}

/* For any encoding but FLOAT. A direction that `is_unit` needs no clamping. */
DFM_INLINE wide_words encode(wide_attribute value, size_t attribute, deform_encoding encoding,
                             bool is_unit) {
    if (attribute == DFM_POSITION || encoding == DEFORM_ENCODING_HALF) {
        return encode_halves(value, attribute);
    }
    const int count = (int)dfm_attribute_width(attribute);
    wide values[4] = {value.xyz.x, value.xyz.y, value.xyz.z, clamp_to_one(value.w)};
    if (!is_unit) {
        values[0] = clamp_to_one(values[0]);
        values[1] = clamp_to_one(values[1]);
        values[2] = clamp_to_one(values[2]);
    }
    if (encoding == DEFORM_ENCODING_SNORM16) {
        return (wide_words){snorm_word(values, 2, 16), snorm_word(values + 2, count - 2, 16)};
    }
    return (wide_words){encoding == DEFORM_ENCODING_SNORM8 ? snorm_word(values, count, 8)
                                                           : snorm_word(values, count, 10),
                        wide_bits_set(0)};
}

#endif
