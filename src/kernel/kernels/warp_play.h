/* Playing a fitted warp, with a place in each lane. warp/glsl.c does the same on the GPU. */
#ifndef DFM_KERNELS_WARP_PLAY_H
#define DFM_KERNELS_WARP_PLAY_H

#include "kernel/kernels/warp_constraints.h"

/* Two transforms side by side, in whole vectors. */
enum { PAIR_FLOATS = (12 + WIDE_LANES - 1) / WIDE_LANES * WIDE_LANES };

/* The transforms at the corners of each lane's cell, and the place within that cell. */
typedef struct warp_cell {
    wide rows[2][PAIR_FLOATS];
    wide2 within;
} warp_cell;

DFM_INLINE wide wide_lerp(wide a, wide b, wide share) {
    return wide_madd(wide_sub(b, a), share, a);
}

DFM_INLINE void find_cell(const dfm_warp_frames *frames, wide2 place, warp_cell *cell) {
    const wide2 scaled = {wide_mul(place.u, wide_set((float)(frames->grid[0] - 1))),
                          wide_mul(place.v, wide_set((float)(frames->grid[1] - 1)))};
    /* Adding 2^23 rounds to a whole number; a place on a cell's border may go either way. */
    const wide big = wide_set(0x1p23f);
    const wide column = wide_sub(
        wide_add(wide_clamp(wide_sub(scaled.u, wide_set(0.5f)), 0, (float)(frames->grid[0] - 2)),
                 big),
        big);
    const wide row = wide_sub(
        wide_add(wide_clamp(wide_sub(scaled.v, wide_set(0.5f)), 0, (float)(frames->grid[1] - 2)),
                 big),
        big);
    cell->within = (wide2){wide_sub(scaled.u, column), wide_sub(scaled.v, row)};
    float nodes[WIDE_LANES];
    wide_store(nodes, wide_madd(row, wide_set((float)frames->grid[0]), column));
    for (size_t r = 0; r < 2; r++) {
        for (size_t first = 0; first < PAIR_FLOATS; first += WIDE_LANES) {
            wide tile[WIDE_LANES];
            DFM_UNROLL
            for (size_t lane = 0; lane < WIDE_LANES; lane++) {
                const size_t at = 6 * ((size_t)(int32_t)nodes[lane] + r * frames->grid[0]) + first;
                tile[lane] =
                    wide_lerp(wide_load(frames->transforms[0] + at),
                              wide_load(frames->transforms[1] + at), wide_set(frames->blend));
            }
            wide_transpose(tile);
            DFM_UNROLL
            for (size_t k = 0; k < WIDE_LANES; k++) {
                cell->rows[r][first + k] = tile[k];
            }
        }
    }
}

/* One axis of the shift, and its derivatives. Of the four transforms' slopes only the differences
 * along each side count: they bow the side out of the bilinear blend of the shifts. */
DFM_INLINE wide shift_in_cell(const dfm_warp_frames *frames, const warp_cell *cell, int axis,
                              wide2 *slope) {
    const wide one = wide_set(1);
    const wide2 cells = {wide_set((float)(frames->grid[0] - 1)),
                         wide_set((float)(frames->grid[1] - 1))};
    const wide s = cell->within.u;
    const wide t = cell->within.v;
    const wide *low = cell->rows[0] + axis;
    const wide *high = cell->rows[1] + axis;
    const wide rest_s = wide_sub(one, s);
    const wide rest_t = wide_sub(one, t);
    const wide arch_s = wide_mul(wide_mul(s, rest_s), wide_set(1 / (float)(frames->grid[0] - 1)));
    const wide arch_t = wide_mul(wide_mul(t, rest_t), wide_set(1 / (float)(frames->grid[1] - 1)));
    const wide bows[4] = {wide_sub(low[0], low[6]), wide_sub(high[0], high[6]),
                          wide_sub(low[2], high[2]), wide_sub(low[8], high[8])};
    const wide below = wide_madd(bows[0], arch_s, wide_lerp(low[4], low[10], s));
    const wide above = wide_madd(bows[1], arch_s, wide_lerp(high[4], high[10], s));
    const wide bow_t = wide_lerp(bows[2], bows[3], s);
    const wide across =
        wide_madd(wide_sub(bows[3], bows[2]), arch_t,
                  wide_lerp(wide_sub(low[10], low[4]), wide_sub(high[10], high[4]), t));
    slope->u =
        wide_madd(wide_lerp(bows[0], bows[1], t), wide_sub(rest_s, s), wide_mul(across, cells.u));
    slope->v = wide_madd(bow_t, wide_sub(rest_t, t), wide_mul(wide_sub(above, below), cells.v));
    return wide_madd(bow_t, arch_t, wide_lerp(below, above, t));
}

DFM_INLINE wide2 warp_place(const dfm_warp_frames *frames, wide2 place, wide2 slopes[2]) {
    warp_cell cell;
    find_cell(frames, place, &cell);
    return (wide2){wide_add(place.u, shift_in_cell(frames, &cell, 0, &slopes[0])),
                   wide_add(place.v, shift_in_cell(frames, &cell, 1, &slopes[1]))};
}

DFM_INLINE wide2 wide2_select(wide_mask mask, wide2 if_set, wide2 if_clear) {
    return (wide2){wide_select(mask, if_set.u, if_clear.u),
                   wide_select(mask, if_set.v, if_clear.v)};
}

DFM_INLINE wide2 within_domain(wide2 place) {
    return (wide2){wide_clamp(place.u, 0, 1), wide_clamp(place.v, 0, 1)};
}

DFM_INLINE wide wide2_squared(wide2 a) {
    return wide_madd(a.u, a.u, wide_mul(a.v, a.v));
}

/* Newton's method, within a reach that halves after a step that brings no gain: a rigid spot's rim
 * would otherwise send it to and fro. Such a step is still taken, as it may have crossed a crease.
 * A lane that is done stays, so it does not depend on the others. */
DFM_INLINE wide2 unwarp_place(const dfm_warp_frames *frames, wide2 goal) {
    const wide near_enough = wide_set(1e-13f);
    wide2 best = goal;
    wide2 place = goal;
    wide least = wide_set(1e30f);
    wide last = least;
    wide reach = wide_set(0.2f);
    for (int tries = 0; tries < 64 && !wide_all(wide_greater(near_enough, least)); tries++) {
        wide2 slopes[2];
        const wide2 miss = wide2_sub(warp_place(frames, place, slopes), goal);
        const wide squared = wide2_squared(miss);
        const wide to_beat = wide_select(wide_greater(near_enough, least), wide_set(0), least);
        const wide_mask is_best = wide_greater(to_beat, squared);
        best = wide2_select(is_best, place, best);
        least = wide_select(is_best, squared, least);
        slopes[0].u = wide_add(slopes[0].u, wide_set(1));
        slopes[1].v = wide_add(slopes[1].v, wide_set(1));
        const wide area = wide_max(wide2_cross(slopes[0], slopes[1]), wide_set(1e-4f));
        const wide2 step = {
            wide_div(wide_nmadd(slopes[0].v, miss.v, wide_mul(slopes[1].v, miss.u)), area),
            wide_div(wide_nmadd(slopes[1].u, miss.u, wide_mul(slopes[0].u, miss.v)), area)};
        const wide per_length = wide_rsqrt(wide_max(wide2_squared(step), wide_set(1e-30f)));
        reach = wide_mul(reach,
                         wide_select(wide_greater(last, squared), wide_set(1.2f), wide_set(0.5f)));
        const wide share = wide_min(wide_mul(reach, per_length), wide_set(1));
        place = within_domain(
            (wide2){wide_nmadd(share, step.u, place.u), wide_nmadd(share, step.v, place.v)});
        last = squared;
    }
    return best;
}

static void play_kernel(const dfm_warp_frames *given, float *places, uint32_t count,
                        bool is_inverse) {
    const dfm_warp_frames frames = *given;
    for (size_t i = 0; i < count; i += WIDE_LANES) {
        wide uv[2];
        wide2 slopes[2];
        wide_load_xy((const char *)(places + 2 * i), uv);
        const wide2 place = {uv[0], uv[1]};
        const wide2 result = is_inverse ? unwarp_place(&frames, place)
                                        : within_domain(warp_place(&frames, place, slopes));
        wide_store_xy((char *)(places + 2 * i), (const wide[2]){result.u, result.v});
    }
}

#endif
