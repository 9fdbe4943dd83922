#include "warp/clip/fit.h"

enum { MOST_ROUNDS = 8 };

/* As a share of the unwarped area. */
#define LEAST_AREA 2e-3f

/* A part's derivative along one axis, on the two sides of a cell that run that way: at their
 * middles, and how much more at their starts. `across` is how much more between the two. */
typedef struct slopes {
    float middle[2], lean[2], across;
} slopes;

static slopes find_slopes(const dfm_fitter *fitter, const dfm_fitted *part, int axis, size_t node) {
    const size_t along = axis ? 1 : fitter->nodes[1];
    const size_t aside = axis ? fitter->nodes[1] : 1;
    const float cells = (float)(fitter->nodes[axis] - 1);
    const float *value = part->value + node;
    const float *other = part->bow[1 - axis] + node;
    return (slopes){
        {(value[along] - value[0]) * cells, (value[aside + along] - value[aside]) * cells},
        {part->bow[axis][node] * cells, part->bow[axis][node + aside] * cells},
        (other[along] - other[0]) * cells};
}

static float slope_at(const slopes *self, float along, float aside) {
    const float first = self->middle[0] + self->lean[0] * (1 - 2 * along);
    const float second = self->middle[1] + self->lean[1] * (1 - 2 * along);
    return first + (second - first + self->across * (1 - aside)) * aside;
}

static bool is_folded(const dfm_fitter *fitter, const dfm_fitted parts[2], size_t node) {
    const slopes all[2][2] = {
        {find_slopes(fitter, &parts[0], 0, node), find_slopes(fitter, &parts[0], 1, node)},
        {find_slopes(fitter, &parts[1], 0, node), find_slopes(fitter, &parts[1], 1, node)}};
    for (int row = 0; row < 5; row++) {
        for (int column = 0; column < 5; column++) {
            const float s = 0.25f * (float)column;
            const float t = 0.25f * (float)row;
            const float area = (1 + slope_at(&all[0][0], s, t)) * (1 + slope_at(&all[1][1], t, s)) -
                               slope_at(&all[0][1], t, s) * slope_at(&all[1][0], s, t);
            if (area < LEAST_AREA) {
                return true;
            }
        }
    }
    return false;
}

/* The dense warp at a node, which may lie between its points. */
static float dense_at(const dfm_fitter *fitter, const dfm_warp_level *dense, int part,
                      size_t node) {
    const size_t index[2] = {node / fitter->nodes[1], node % fitter->nodes[1]};
    size_t first[2];
    float share[2];
    for (int axis = 0; axis < 2; axis++) {
        const size_t cells = fitter->nodes[axis] - 1;
        const size_t scaled = index[axis] * (fitter->samples[axis] - 1);
        first[axis] = scaled / cells - (index[axis] == cells);
        share[axis] = (float)(scaled - first[axis] * cells) / (float)cells;
    }
    const float *low = dense->shift[part] + first[1] * dense->stride + first[0];
    const float *high = low + dense->stride;
    return (low[0] * (1 - share[0]) + low[1] * share[0]) * (1 - share[1]) +
           (high[0] * (1 - share[0]) + high[1] * share[0]) * share[1];
}

/* Halfway to the cell with straight sides and its corners on the dense warp. */
static void ease(const dfm_fitter *fitter, const dfm_warp_level *dense, const dfm_fitted parts[2],
                 size_t node) {
    const size_t rows = fitter->nodes[1];
    const size_t corners[4] = {node, node + 1, node + rows, node + rows + 1};
    for (int k = 0; k < 2; k++) {
        for (int c = 0; c < 4; c++) {
            float *value = parts[k].value + corners[c];
            *value = 0.5f * (*value + dense_at(fitter, dense, k, corners[c]));
        }
        parts[k].bow[0][node] *= 0.5f;
        parts[k].bow[0][node + 1] *= 0.5f;
        parts[k].bow[1][node] *= 0.5f;
        parts[k].bow[1][node + rows] *= 0.5f;
    }
}

/* A lower bound on the area of each cell in a column, which spares most cells the closer look. */
static void bound_areas(const dfm_fitter *fitter, const dfm_fitted parts[2], size_t first,
                        float *bounds) {
    for (size_t j = 0; j + 1 < fitter->nodes[1]; j++) {
        float least[2];
        float most[2];
        DFM_UNROLL
        for (int k = 0; k < 2; k++) {
            const slopes own = find_slopes(fitter, &parts[k], k, first + j);
            const slopes shear = find_slopes(fitter, &parts[k], 1 - k, first + j);
            const float low[2] = {own.middle[0] - fabsf(own.lean[0]),
                                  own.middle[1] - fabsf(own.lean[1])};
            const float high[2] = {fabsf(shear.middle[0]) + fabsf(shear.lean[0]),
                                   fabsf(shear.middle[1]) + fabsf(shear.lean[1])};
            least[k] = 1 + (low[0] < low[1] ? low[0] : low[1]) - 0.25f * fabsf(own.across);
            most[k] = (high[0] > high[1] ? high[0] : high[1]) + 0.25f * fabsf(shear.across);
        }
        bounds[j] = least[0] * least[1] - most[0] * most[1] - (fabsf(least[0]) - least[0]) * 1e9f;
    }
}

void dfm_ease_folds(const dfm_fitter *fitter, const dfm_warp_level *dense,
                    const dfm_fitted parts[2]) {
    const size_t rows = fitter->nodes[1];
    bool has_folds = true;
    for (int round = 0; has_folds && round < MOST_ROUNDS; round++) {
        has_folds = false;
        for (size_t first = 0; first + rows < fitter->nodes[0] * rows; first += rows) {
            float bounds[DEFORM_MAX_WARP_GRID];
            bound_areas(fitter, parts, first, bounds);
            for (size_t j = 0; j + 1 < rows; j++) {
                if (bounds[j] < LEAST_AREA && is_folded(fitter, parts, first + j)) {
                    ease(fitter, dense, parts, first + j);
                    has_folds = true;
                }
            }
        }
    }
}
