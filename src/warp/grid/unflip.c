/* The last word on flipped cells, for poses that the area constraints cannot meet in time. */
#include "warp/grid/state.h"

/* As a share of an unwarped cell: well above what rounding the points can take away. */
#define LEAST_AREA 2e-4f

enum { BISECTIONS = 6 };

static float place_on(const dfm_warp_level *level, int side, size_t k) {
    return (float)k / (float)(dfm_side_length(level, side) - 1) +
           level->shift[dfm_side_axis(side)][dfm_side_point(level, side, k)];
}

/* Straight lines between opposite sides cut the domain into convex cells. Their crossings go to the
 * pulls, and the solver's result to the previous shifts. */
static void find_ruled_grid(const dfm_warp_level *level) {
    for (int axis = 0; axis < 2; axis++) {
        memcpy(level->previous[axis], level->shift[axis],
               sizeof(float) * level->rows * level->stride);
    }
    for (size_t j = 1; j + 1 < level->rows; j++) {
        const float left = place_on(level, 3, j);
        const float rise = place_on(level, 1, j) - left;
        for (size_t i = 1; i + 1 < level->columns; i++) {
            const float low = place_on(level, 0, i);
            const float lean = place_on(level, 2, i) - low;
            const float u = (low + lean * left) / (1 - lean * rise);
            level->pull[0][j * level->stride + i] = u - (float)i / (float)(level->columns - 1);
            level->pull[1][j * level->stride + i] =
                left + rise * u - (float)j / (float)(level->rows - 1);
        }
    }
}

static void blend_from_ruled(const dfm_warp_level *level, float share) {
    for (int axis = 0; axis < 2; axis++) {
        for (size_t j = 1; j + 1 < level->rows; j++) {
            const float *ruled = level->pull[axis] + j * level->stride;
            const float *solved = level->previous[axis] + j * level->stride;
            float *shifts = level->shift[axis] + j * level->stride;
            for (size_t i = 1; i + 1 < level->columns; i++) {
                shifts[i] = ruled[i] + (solved[i] - ruled[i]) * share;
            }
        }
    }
}

static bool is_sound(const dfm_levels *levels) {
    return levels->kernels->constrain_areas(levels->at, 0) > LEAST_AREA;
}

void dfm_unflip(const dfm_levels *levels) {
    if (is_sound(levels)) {
        return;
    }
    /* Bisect between a grid that cannot be flipped and the solver's. */
    find_ruled_grid(levels->at);
    float share = 0;
    for (int k = 1; k <= BISECTIONS; k++) {
        const float tried = share + ldexpf(1, -k);
        blend_from_ruled(levels->at, tried);
        share = is_sound(levels) ? tried : share;
    }
    blend_from_ruled(levels->at, share);
}
