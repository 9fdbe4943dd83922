/* A side is fixed at rest where no warped face lies across it, fixed to its neighbour's points
 * where that one is solved already, and written where that one comes later. */
#include "warp/grid/state.h"

/* The least share of its unwarped length that a segment of a written side keeps. */
#define LEAST_SPACING 0.02f

/* Exact where the side is at least as fine as `count`, or the result of dfm_finish_edges. */
static float shift_along(const dfm_warp_level *level, int side, uint32_t k, uint32_t count) {
    const float *shifts = level->shift[dfm_side_axis(side)];
    const uint32_t scaled = k * (dfm_side_length(level, side) - 1);
    const uint32_t index = scaled / (count - 1);
    const float before = shifts[dfm_side_point(level, side, index)];
    if (scaled % (count - 1) == 0) {
        return before;
    }
    const float share = (float)(scaled % (count - 1)) / (float)(count - 1);
    return before + (shifts[dfm_side_point(level, side, index + 1)] - before) * share;
}

/* Lets the inner points follow a side's change, which spares the solver a crease. */
static void spread_changes(const dfm_warp_level *level, int side, const float *changes) {
    const int axis = dfm_side_axis(side);
    const uint32_t depth = dfm_side_length(level, side + 1) - 1;
    float shares[DEFORM_MAX_WARP_GRID];
    for (uint32_t k = 0; k <= depth; k++) {
        shares[k] = (float)(dfm_is_far_side(side) ? k : depth - k) / (float)depth;
    }
    const float *by_row = axis ? changes : shares;
    const float *by_column = axis ? shares : changes;
    for (size_t j = 1; j + 1 < level->rows; j++) {
        float *row = level->shift[axis] + j * level->stride;
        for (size_t i = 1; i + 1 < level->columns; i++) {
            row[i] += by_row[j] * by_column[i];
        }
    }
}

static void copy_side(const deform_warp *warp, dfm_link link, const dfm_warp_level *level,
                      int side) {
    const dfm_warp_level other = dfm_stored_level(warp, link.slot);
    const uint32_t count = dfm_side_length(level, side);
    float changes[DEFORM_MAX_WARP_GRID] = {0};
    bool has_changed = false;
    for (uint32_t k = 1; k + 1 < count; k++) {
        float *own = level->shift[dfm_side_axis(side)] + dfm_side_point(level, side, k);
        const float shift = link.is_reversed ? -shift_along(&other, link.side, count - 1 - k, count)
                                             : shift_along(&other, link.side, k, count);
        changes[k] = shift - *own;
        has_changed = has_changed || shift != *own;
        *own = shift;
    }
    if (has_changed) {
        spread_changes(level, side, changes);
    }
}

void dfm_read_edges(const deform_warp *warp, uint32_t slot, const dfm_warp_level *level,
                    bool slides[DFM_SIDES]) {
    for (int side = 0; side < DFM_SIDES; side++) {
        const int32_t code = warp->links[DFM_SIDES * (size_t)slot + (size_t)side];
        const dfm_link link = dfm_read_link(code);
        /* Neighbours are never solved at the same time. */
        DFM_ASSERT(code < 0 || warp->faces[link.slot].wave != warp->faces[slot].wave);
        slides[side] = code >= 0 && warp->faces[link.slot].wave > warp->faces[slot].wave;
        if (code >= 0 && !slides[side]) {
            copy_side(warp, link, level, side);
        }
    }
}

/* Keeps every `step`-th point, rounded so that `ratio` equal parts between two are exact too. */
static void finish_side(const dfm_warp_level *level, int side, uint32_t step, uint32_t ratio) {
    float *shifts = level->shift[dfm_side_axis(side)] + dfm_side_point(level, side, 0);
    const size_t stride = dfm_side_axis(side) ? level->stride : 1;
    const uint32_t segments = dfm_side_length(level, side) - 1;
    float loss = 1 - LEAST_SPACING;
    for (size_t k = 0; k < segments; k += step) {
        const float lost = shifts[k * stride] - shifts[(k + step) * stride];
        loss = fmaxf(loss, lost * (float)segments / (float)step);
    }
    const float kept = (1 - LEAST_SPACING) / loss;
    for (size_t k = step; k <= segments; k += step) {
        const float start = shifts[(k - step) * stride];
        const float end = shifts[k * stride] = dfm_snap(kept * shifts[k * stride], ratio);
        for (size_t between = 1; between < step; between++) {
            shifts[(k - step + between) * stride] =
                start + (end - start) * ((float)between / (float)step);
        }
    }
}

bool dfm_finish_edges(const deform_warp *warp, uint32_t slot, const dfm_warp_level *level,
                      const bool slides[DFM_SIDES]) {
    bool is_straightened = false;
    for (int side = 0; side < DFM_SIDES; side++) {
        if (!slides[side]) {
            continue;
        }
        const dfm_link link = dfm_read_link(warp->links[DFM_SIDES * (size_t)slot + (size_t)side]);
        const float finer = (float)(dfm_side_length(level, side) - 1) /
                            (float)(dfm_side_length(level, link.side) - 1);
        finish_side(level, side, (uint32_t)fmaxf(finer, 1), (uint32_t)fmaxf(finer, 1 / finer));
        is_straightened = is_straightened || finer > 1;
    }
    return is_straightened;
}

bool dfm_is_side_warped(const deform_warp *warp, uint32_t slot, int side) {
    const dfm_warp_level level = dfm_stored_level(warp, slot);
    for (size_t k = 0; k < dfm_side_length(&level, side); k++) {
        if (level.shift[dfm_side_axis(side)][dfm_side_point(&level, side, k)] != 0) {
            return true;
        }
    }
    return false;
}
