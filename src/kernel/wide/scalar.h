/* The wide-float layer at one lane, in plain C. This header is also the layer's specification:
 * the others define the same names. Only wide_stream needs alignment. */
#ifndef DFM_WIDE_SCALAR_H
#define DFM_WIDE_SCALAR_H

#include "core/compiler.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum { WIDE_LANES = 1, WIDE_REGISTERS = 16 };
typedef float wide;
typedef bool wide_mask;

DFM_INLINE wide wide_set(float value) {
    return value;
}
DFM_INLINE wide wide_load(const void *from) {
    wide value;
    memcpy(&value, from, sizeof value);
    return value;
}
DFM_INLINE void wide_store(void *to, wide value) {
    memcpy(to, &value, sizeof value);
}

/* wide_set(four[k]) for a constant k below 4. Calls on the same four floats share one load. */
DFM_INLINE wide wide_set_from_four(const float *four, size_t k) {
    return four[k];
}
DFM_INLINE wide wide_add(wide a, wide b) {
    return a + b;
}
DFM_INLINE wide wide_sub(wide a, wide b) {
    return a - b;
}
DFM_INLINE wide wide_div(wide a, wide b) {
    return a / b;
}
DFM_INLINE wide wide_mul(wide a, wide b) {
    return a * b;
}

/* a * b + c, fused where the instruction set can. */
DFM_INLINE wide wide_madd(wide a, wide b, wide c) {
    return a * b + c;
}

/* c - a * b, likewise. */
DFM_INLINE wide wide_nmadd(wide a, wide b, wide c) {
    return c - a * b;
}

/* 1 / sqrt(a) for a positive normal number, good to 11 bits or more. */
DFM_INLINE wide wide_rsqrt_estimate(wide a) {
    return 1 / sqrtf(a);
}

/* Backends differ on NaN. */
DFM_INLINE wide wide_min(wide a, wide b) {
    return a < b ? a : b;
}
DFM_INLINE wide wide_max(wide a, wide b) {
    return a > b ? a : b;
}
DFM_INLINE wide_mask wide_greater(wide a, wide b) {
    return a > b;
}
DFM_INLINE bool wide_all(wide_mask mask) {
    return mask;
}
DFM_INLINE wide wide_select(wide_mask mask, wide if_set, wide if_clear) {
    return mask ? if_set : if_clear;
}

/* Lane j of rows[i] changes place with lane i of rows[j]. */
DFM_INLINE void wide_transpose(const wide rows[WIDE_LANES]) {
    (void)rows;
}

/* Each lane takes the lane of `values` that its place names. */
DFM_INLINE wide wide_pick(wide values, const uint8_t places[WIDE_LANES]) {
    (void)places;
    return values;
}

/* An unsigned 32-bit integer in each lane. To and from floats, the bits stay as they are. */
typedef uint32_t wide_bits;

DFM_INLINE wide_bits wide_bits_set(uint32_t value) {
    return value;
}
DFM_INLINE wide_bits wide_to_bits(wide a) {
    wide_bits bits;
    memcpy(&bits, &a, sizeof bits);
    return bits;
}
DFM_INLINE wide wide_from_bits(wide_bits a) {
    return wide_load(&a);
}
DFM_INLINE wide_bits wide_bits_xor(wide_bits a, wide_bits b) {
    return a ^ b;
}
DFM_INLINE wide_bits wide_bits_and(wide_bits a, wide_bits b) {
    return a & b;
}
DFM_INLINE wide_bits wide_bits_add(wide_bits a, wide_bits b) {
    return a + b;
}
DFM_INLINE wide_bits wide_bits_left(wide_bits a, int count) {
    return a << count;
}
DFM_INLINE wide_bits wide_bits_right(wide_bits a, int count) {
    return a >> count;
}
/* The nearest float to a signed integer. */
DFM_INLINE wide wide_from_signed(wide_bits a) {
    int32_t value;
    memcpy(&value, &a, sizeof value);
    return (float)value;
}

/* wide_to_halves(a): the nearest half float, in the low 16 bits. Backends differ on ties. */
#include "kernel/wide/plain_halves.h"

/* A store to a multiple of the vector's size that may bypass the cache. Other threads are sure to
 * see it only after wide_end_streaming. */
DFM_INLINE void wide_stream(void *to, wide value) {
    wide_store(to, value);
}
DFM_INLINE void wide_end_streaming(void) {
}

/* Between packed elements of 2 to 4 floats, one for each lane, and a vector for each component. */
DFM_INLINE void wide_load_xy(const char *from, wide xy[2]) {
    memcpy(xy, from, 2 * sizeof *xy);
}
DFM_INLINE void wide_store_xy(char *to, const wide xy[2]) {
    wide_store(to, xy[0]);
    wide_store(to + 4, xy[1]);
}
DFM_INLINE void wide_load_xyz(const char *from, wide xyz[3]) {
    memcpy(xyz, from, 3 * sizeof *xyz);
}
DFM_INLINE void wide_store_xyz(char *to, const wide xyz[3]) {
    wide_store(to, xyz[0]);
    wide_store(to + 4, xyz[1]);
    wide_store(to + 8, xyz[2]);
}
DFM_INLINE void wide_load_xyzw(const char *from, wide xyzw[4]) {
    memcpy(xyzw, from, 4 * sizeof *xyzw);
}
DFM_INLINE void wide_store_xyzw(char *to, const wide xyzw[4]) {
    wide_store_xyz(to, xyzw);
    wide_store(to + 12, xyzw[3]);
}

/* wide_store_xyzw in the order that is cheapest: lane 4q + r is element r * WIDE_LANES / 4 + q. */
DFM_INLINE void wide_store_quads(char *to, const wide xyzw[4]) {
    wide_store_xyzw(to, xyzw);
}

/* wide_store_xyz for elements that lie `stride` bytes apart. It touches no byte between them. */
DFM_INLINE void wide_store_spaced_xyz(char *to, size_t stride, const wide xyz[3]) {
    (void)stride;
    wide_store_xyz(to, xyz);
}

/* wide_load_xyz where a lane's element starts at `from` + its index * `stride`. It touches no byte
 * beside them. */
DFM_INLINE void wide_gather_xyz(const char *from, size_t stride, const uint32_t indices[WIDE_LANES],
                                wide xyz[3]) {
    DFM_UNROLL
    for (size_t k = 0; k < 3; k++) {
        xyz[k] = wide_load(from + indices[0] * stride + k * sizeof(float));
    }
}

/* The four floats at `from` + each offset, not transposed: stored one after another, the vectors
 * are those elements in order. */
DFM_INLINE void wide_gather_fours(const float *from, const uint32_t offsets[WIDE_LANES],
                                  wide fours[4]) {
    DFM_UNROLL
    for (size_t k = 0; k < 4; k++) {
        fours[k] = from[offsets[0] + k];
    }
}

#endif
