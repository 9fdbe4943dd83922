#include "warp/clip/fit_axis.h"

#include "warp/grid/band.h"

#include <deform/warp.h>

#include <math.h>

enum { MOST_ROWS = 2 * DEFORM_MAX_WARP_GRID, MOST_REACH = 2 };

typedef struct writer {
    dfm_fit_axis *axis;
    uint32_t samples;
    float *weights; /* The next free ones. */
} writer;

static float *add_sum(writer *self, uint32_t output, uint32_t first, uint32_t count) {
    float *weights = self->weights;
    self->axis->sums[self->axis->count++] = (dfm_row_sum){output, first, count, weights};
    self->weights += count;
    return weights;
}

/* The hat or bow of a row, at a sample. */
static double basis(const writer *self, uint32_t row, uint32_t sample) {
    const double offset =
        fabs((double)(sample * (self->axis->nodes - 1)) / (self->samples - 1) - 0.5 * row);
    return fmax(row % 2 ? 0.25 - offset * offset : 1 - offset, 0);
}

static deform_range support(const writer *self, uint32_t row) {
    const uint32_t cells = self->axis->nodes > 2 ? self->axis->nodes - 1 : 1;
    const uint32_t low = row > 0 ? (row - 1) / 2 : 0;
    const uint32_t high = row / 2 + 1 < cells ? row / 2 + 1 : cells;
    const uint32_t first = (low * (self->samples - 1) + cells - 1) / cells;
    return (deform_range){first, high * (self->samples - 1) / cells + 1 - first};
}

static void write_gathers(writer *self) {
    const uint32_t last = dfm_hat_row(self->axis->nodes - 1);
    *add_sum(self, 0, 0, 1) = 1;
    for (uint32_t row = 1; row < last; row++) {
        const deform_range range = support(self, row);
        float *weights = add_sum(self, row, range.first, range.count);
        for (uint32_t k = 0; k < range.count; k++) {
            weights[k] = (float)basis(self, row, range.first + k);
        }
    }
    *add_sum(self, last, self->samples - 1, 1) = 1;
    self->axis->gather_count = self->axis->count;
}

static double product(const writer *self, uint32_t a, uint32_t b) {
    const deform_range range = support(self, a);
    double sum = 0;
    for (uint32_t k = range.first; k < range.first + range.count; k++) {
        sum += basis(self, a, k) * basis(self, b, k);
    }
    /* A bow that has few samples or none stays flat. */
    const bool is_sparse = self->samples - 1 < 2 * (self->axis->nodes - 1);
    return a == b && a % 2 ? sum + (is_sparse ? 1e-3 : 1e-7) : sum;
}

/* Forward and back substitution for every `step`-th basis function, in the rows from `base`. The
 * first and last rows hold their solutions already: the first is left out of the factor, and the
 * last is skipped by both passes. */
static void write_solve(writer *self, uint32_t base, uint32_t step) {
    double entries[MOST_ROWS * (MOST_REACH + 1)] = {0};
    const uint32_t last = dfm_hat_row(self->axis->nodes - 1) / step;
    const dfm_band band = {last + 1, MOST_REACH / step, entries};
    *dfm_band_at(&band, 0, 0) = 1;
    for (uint32_t row = 1; row <= last; row++) {
        for (uint32_t k = row > band.reach ? row - (uint32_t)band.reach : 1; k <= row; k++) {
            *dfm_band_at(&band, row, k) = product(self, row * step, k * step);
        }
    }
    dfm_band_factorise(&band);
    for (uint32_t row = 1; row < last; row++) {
        const uint32_t first = (uint32_t)dfm_band_start(&band, row);
        const double scale = *dfm_band_at(&band, row, row);
        float *weights = add_sum(self, base + row, base + first, row + 1 - first);
        for (uint32_t k = first; k < row; k++) {
            weights[k - first] = (float)(-scale * (k == 0 ? product(self, row * step, 0)
                                                          : *dfm_band_at(&band, row, k)));
        }
        weights[row - first] = (float)scale;
    }
    for (uint32_t row = last - 1; row > 0; row--) {
        const uint32_t count = (last - row < band.reach ? last - row : (uint32_t)band.reach) + 1;
        const double scale = *dfm_band_at(&band, row, row);
        float *weights = add_sum(self, base + row, base + row, count);
        weights[0] = (float)scale;
        for (uint32_t k = 1; k < count; k++) {
            weights[k] = (float)(-scale * *dfm_band_at(&band, row + k, row));
        }
    }
}

bool dfm_fit_axis_create(dfm_fit_axis *axis, uint32_t samples, uint32_t nodes, dfm_pool *pool) {
    const size_t most_sums = 9 * (size_t)nodes;
    *axis = (dfm_fit_axis){nodes, DFM_NEW(pool, dfm_row_sum, most_sums), 0, 0};
    writer self = {axis, samples, DFM_NEW(pool, float, 3 * (samples + most_sums))};
    if (!axis->sums || !self.weights) {
        return false;
    }
    write_gathers(&self);
    for (uint32_t node = 0; node < nodes; node++) {
        *add_sum(&self, dfm_lone_hat_row(axis, node), dfm_hat_row(node), 1) = 1;
    }
    write_solve(&self, 0, 1);
    write_solve(&self, dfm_lone_hat_row(axis, 0), 2);
    return true;
}

void dfm_fit_columns(const dfm_fit_axis *axis, const dfm_warp_kernels *kernels, dfm_plane samples,
                     dfm_plane result, uint32_t width) {
    kernels->sum_rows(axis->sums, axis->gather_count, samples, result, width);
    kernels->sum_rows(axis->sums + axis->gather_count, axis->count - axis->gather_count, result,
                      result, width);
}
