/* The wide-float layer for WebAssembly's 128-bit SIMD; scalar.h specifies it. Relaxed SIMD is not
 * used, as its results depend on the machine. */
#ifndef DFM_WIDE_WASM_H
#define DFM_WIDE_WASM_H

#include "core/compiler.h"

#include <stdbool.h>
#include <stddef.h>
#include <wasm_simd128.h>

enum { WIDE_LANES = 4, WIDE_REGISTERS = 16 };
typedef v128_t wide;
typedef v128_t wide_mask;

DFM_INLINE wide wide_set(float value) {
    return wasm_f32x4_splat(value);
}
DFM_INLINE wide wide_load(const void *from) {
    return wasm_v128_load(from);
}
DFM_INLINE void wide_store(void *to, wide value) {
    wasm_v128_store(to, value);
}
DFM_INLINE wide wide_set_from_four(const float *four, size_t k) {
    const wide all = wide_load(four);
    return k == 0   ? wasm_i32x4_shuffle(all, all, 0, 0, 0, 0)
           : k == 1 ? wasm_i32x4_shuffle(all, all, 1, 1, 1, 1)
           : k == 2 ? wasm_i32x4_shuffle(all, all, 2, 2, 2, 2)
                    : wasm_i32x4_shuffle(all, all, 3, 3, 3, 3);
}
DFM_INLINE wide wide_add(wide a, wide b) {
    return wasm_f32x4_add(a, b);
}
DFM_INLINE wide wide_sub(wide a, wide b) {
    return wasm_f32x4_sub(a, b);
}
DFM_INLINE wide wide_div(wide a, wide b) {
    return wasm_f32x4_div(a, b);
}
DFM_INLINE wide wide_mul(wide a, wide b) {
    return wasm_f32x4_mul(a, b);
}
DFM_INLINE wide wide_madd(wide a, wide b, wide c) {
    return wide_add(wide_mul(a, b), c);
}
DFM_INLINE wide wide_nmadd(wide a, wide b, wide c) {
    return wide_sub(c, wide_mul(a, b));
}

/* There is no instruction for an estimate. */
DFM_INLINE wide wide_rsqrt_estimate(wide a) {
    return wide_div(wide_set(1), wasm_f32x4_sqrt(a));
}
DFM_INLINE wide wide_min(wide a, wide b) {
    return wasm_f32x4_pmin(a, b);
}
DFM_INLINE wide wide_max(wide a, wide b) {
    return wasm_f32x4_pmax(a, b);
}
DFM_INLINE wide_mask wide_greater(wide a, wide b) {
    return wasm_f32x4_gt(a, b);
}
DFM_INLINE bool wide_all(wide_mask mask) {
    return wasm_i32x4_all_true(mask);
}
DFM_INLINE wide wide_select(wide_mask mask, wide if_set, wide if_clear) {
    return wasm_v128_bitselect(if_set, if_clear, mask);
}

DFM_INLINE void wide_transpose(wide rows[WIDE_LANES]) {
    const wide low02 = wasm_i32x4_shuffle(rows[0], rows[2], 0, 4, 1, 5);
    const wide high02 = wasm_i32x4_shuffle(rows[0], rows[2], 2, 6, 3, 7);
    const wide low13 = wasm_i32x4_shuffle(rows[1], rows[3], 0, 4, 1, 5);
    const wide high13 = wasm_i32x4_shuffle(rows[1], rows[3], 2, 6, 3, 7);
    rows[0] = wasm_i32x4_shuffle(low02, low13, 0, 4, 1, 5);
    rows[1] = wasm_i32x4_shuffle(low02, low13, 2, 6, 3, 7);
    rows[2] = wasm_i32x4_shuffle(high02, high13, 0, 4, 1, 5);
    rows[3] = wasm_i32x4_shuffle(high02, high13, 2, 6, 3, 7);
}

#include "kernel/wide/plain_pick.h"

typedef v128_t wide_bits;

DFM_INLINE wide_bits wide_bits_set(uint32_t value) {
    return wasm_i32x4_splat((int32_t)value);
}
DFM_INLINE wide_bits wide_to_bits(wide a) {
    return a;
}
DFM_INLINE wide wide_from_bits(wide_bits a) {
    return a;
}
DFM_INLINE wide_bits wide_bits_xor(wide_bits a, wide_bits b) {
    return wasm_v128_xor(a, b);
}
DFM_INLINE wide_bits wide_bits_and(wide_bits a, wide_bits b) {
    return wasm_v128_and(a, b);
}
DFM_INLINE wide_bits wide_bits_add(wide_bits a, wide_bits b) {
    return wasm_i32x4_add(a, b);
}
DFM_INLINE wide_bits wide_bits_left(wide_bits a, int count) {
    return wasm_i32x4_shl(a, (uint32_t)count);
}
DFM_INLINE wide_bits wide_bits_right(wide_bits a, int count) {
    return wasm_u32x4_shr(a, (uint32_t)count);
}
DFM_INLINE wide wide_from_signed(wide_bits a) {
    return wasm_f32x4_convert_i32x4(a);
}

#include "kernel/wide/plain_halves.h"

DFM_INLINE void wide_stream(void *to, wide value) {
    wide_store(to, value);
}
DFM_INLINE void wide_end_streaming(void) {
}

DFM_INLINE void wide_load_xy(const char *from, wide xy[2]) {
    xy[0] = wasm_i32x4_shuffle(wide_load(from), wide_load(from + 16), 0, 2, 4, 6);
    xy[1] = wasm_i32x4_shuffle(wide_load(from), wide_load(from + 16), 1, 3, 5, 7);
}

DFM_INLINE void wide_store_xy(char *to, const wide xy[2]) {
    wide_store(to, wasm_i32x4_shuffle(xy[0], xy[1], 0, 4, 1, 5));
    wide_store(to + 16, wasm_i32x4_shuffle(xy[0], xy[1], 2, 6, 3, 7));
}

DFM_INLINE void wide_load_xyz(const char *from, wide xyz[3]) {
    const wide x0_y0_z0_x1 = wide_load(from);
    const wide y1_z1_x2_y2 = wide_load(from + 16);
    const wide z2_x3_y3_z3 = wide_load(from + 32);
    const wide x2_y2_x3_y3 = wasm_i32x4_shuffle(y1_z1_x2_y2, z2_x3_y3_z3, 2, 3, 5, 6);
    const wide y0_z0_y1_z1 = wasm_i32x4_shuffle(x0_y0_z0_x1, y1_z1_x2_y2, 1, 2, 4, 5);
    xyz[0] = wasm_i32x4_shuffle(x0_y0_z0_x1, x2_y2_x3_y3, 0, 3, 4, 6);
    xyz[1] = wasm_i32x4_shuffle(y0_z0_y1_z1, x2_y2_x3_y3, 0, 2, 5, 7);
    xyz[2] = wasm_i32x4_shuffle(y0_z0_y1_z1, z2_x3_y3_z3, 1, 3, 4, 7);
}

DFM_INLINE void wide_store_xyz(char *to, const wide xyz[3]) {
    const wide x0_x2_y0_y2 = wasm_i32x4_shuffle(xyz[0], xyz[1], 0, 2, 4, 6);
    const wide y1_y3_z1_z3 = wasm_i32x4_shuffle(xyz[1], xyz[2], 1, 3, 5, 7);
    const wide z0_z2_x1_x3 = wasm_i32x4_shuffle(xyz[2], xyz[0], 0, 2, 5, 7);
    wide_store(to, wasm_i32x4_shuffle(x0_x2_y0_y2, z0_z2_x1_x3, 0, 2, 4, 6));
    wide_store(to + 16, wasm_i32x4_shuffle(y1_y3_z1_z3, x0_x2_y0_y2, 0, 2, 5, 7));
    wide_store(to + 32, wasm_i32x4_shuffle(z0_z2_x1_x3, y1_y3_z1_z3, 1, 3, 5, 7));
}

DFM_INLINE void wide_load_xyzw(const char *from, wide xyzw[4]) {
    xyzw[0] = wide_load(from);
    xyzw[1] = wide_load(from + 16);
    xyzw[2] = wide_load(from + 32);
    xyzw[3] = wide_load(from + 48);
    wide_transpose(xyzw);
}

DFM_INLINE void wide_store_xyzw(char *to, const wide xyzw[4]) {
    wide elements[4] = {xyzw[0], xyzw[1], xyzw[2], xyzw[3]};
    wide_transpose(elements);
    wide_store(to, elements[0]);
    wide_store(to + 16, elements[1]);
    wide_store(to + 32, elements[2]);
    wide_store(to + 48, elements[3]);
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
        const char *element = from + indices[i] * stride;
        rows[i] =
            wasm_v128_load32_lane(element + 2 * sizeof(float), wasm_v128_load64_zero(element), 2);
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
