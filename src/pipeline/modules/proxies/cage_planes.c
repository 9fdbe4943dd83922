/* Storing a cage's coordinates. Weights are rounded to 16 bits; as each group has its own scale,
 * the error does not grow with the number of the cage's points. */
#include "pipeline/modules/proxies/cage_state.h"

#include <math.h>
#include <string.h>

/* The nearest integer to a value within a 16-bit one's range, as its 16 bits. */
static uint32_t nearest_half_word(double value) {
    return (uint32_t)(int32_t)(value + 65536.5) & 0xffff;
}

/* Makes a row of scales, and one of words for each pair of `count` coordinates. */
static void pack_cage_group(const dfm_coordinate *found, size_t count,
                            uint32_t (*rows)[DFM_MEAN_VALUE_LANES]) {
    static const dfm_lanes zeros = {0};
    dfm_lanes largest = {0};
    dfm_lanes factors;
    for (size_t c = 0; c < count; c++) {
        const double *weights = found[c].value;
        for (DFM_EACH_POSITION(i)) {
            largest[i] = fabs(weights[i]) > largest[i] ? fabs(weights[i]) : largest[i];
        }
    }
    for (DFM_EACH_POSITION(i)) {
        /* The margin keeps the largest from rounding out of range. */
        const float scale = largest[i] > 1e-20 ? (float)(largest[i] * 1.0001) : 0;
        memcpy(&rows[0][i], &scale, sizeof scale);
        factors[i] = scale > 0 ? 32768 / (double)scale : 0;
    }
    for (size_t c = 0; c < count; c += 2) {
        const double *firsts = found[c].value;
        const double *seconds = c + 1 < count ? found[c + 1].value : zeros;
        for (DFM_EACH_POSITION(i)) {
            /* The low half counts towards the first weight too, so the high half allows for it. */
            const uint32_t low = nearest_half_word(seconds[i] * factors[i]);
            const uint32_t high =
                nearest_half_word(firsts[i] * factors[i] - (int32_t)low / 65536.0);
            rows[1 + c / 2][i] = high << 16 | low;
        }
    }
}

static void store_cage_slopes(const dfm_cage *cage, const dfm_coordinate *found, size_t first,
                              size_t count) {
    const size_t lanes = cage->kernels->lanes;
    for (size_t i = 0; i < count; i++) {
        float *slopes = cage->slopes + dfm_cage_index(cage, first + i, 3 * cage->point_count);
        for (size_t c = 0; c < cage->point_count; c++) {
            slopes[3 * c * lanes] = (float)found[c].slope.x[i];
            slopes[(3 * c + 1) * lanes] = (float)found[c].slope.y[i];
            slopes[(3 * c + 2) * lanes] = (float)found[c].slope.z[i];
        }
    }
}

void dfm_cage_pack(const dfm_cage *cage, const dfm_coordinate *found, size_t first, size_t count) {
    DFM_ASSERT(count <= DFM_MEAN_VALUE_LANES);
    const size_t group_size = 2 * (size_t)DFM_CAGE_GROUP_PAIRS;
    const size_t lanes = cage->kernels->lanes;
    uint32_t rows[1 + DFM_CAGE_GROUP_PAIRS][DFM_MEAN_VALUE_LANES];
    size_t first_row = 0;
    for (size_t c = 0; c < cage->point_count; c += group_size) {
        const size_t left = cage->point_count - c;
        const size_t size = left < group_size ? left : group_size;
        const size_t row_count = 1 + (size + 1) / 2;
        pack_cage_group(found + c, size, rows);
        for (size_t i = 0; i < count; i++) {
            uint32_t *words = cage->weights + dfm_cage_index(cage, first + i, cage->plane_size);
            for (size_t row = 0; row < row_count; row++) {
                words[(first_row + row) * lanes] = rows[row][i];
            }
        }
        first_row += row_count;
    }
    if (cage->slopes) {
        store_cage_slopes(cage, found, first, count);
    }
}
