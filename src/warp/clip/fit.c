/* The transforms span (hats and bows along u) x (hats along v), and the same with the axes swapped.
 * The fit in their sum is the sum of the fits in each, less the fit in hats x hats, which they
 * share. All three separate by axis. */
#include "warp/clip/fit.h"

static size_t padded(size_t count) {
    return (count + DFM_ROW_PADDING - 1) / DFM_ROW_PADDING * DFM_ROW_PADDING;
}

static dfm_plane new_plane(dfm_pool *pool, size_t rows, size_t columns) {
    return (dfm_plane){DFM_NEW(pool, float, padded(rows) * padded(columns)), padded(columns)};
}

static bool create_space(const dfm_fitter *fitter, dfm_fit_space *space, dfm_pool *pool) {
    const uint32_t rows = dfm_fit_rows(&fitter->axes[1]);
    const size_t nodes = (size_t)fitter->nodes[0] * fitter->nodes[1];
    float *values = DFM_NEW(pool, float, DFM_TRANSFORM_FLOATS *nodes);
    space->along_v = new_plane(pool, rows, fitter->samples[0]);
    space->turned = new_plane(pool, fitter->samples[0], rows);
    space->along_both = new_plane(pool, dfm_fit_rows(&fitter->axes[0]), rows);
    for (size_t part = 0; values && part < 2; part++) {
        float *own = values + 3 * nodes * part;
        space->parts[part] = (dfm_fitted){own, {own + nodes, own + 2 * nodes}};
    }
    return values && space->along_v.values && space->turned.values && space->along_both.values;
}

bool dfm_fitter_create(dfm_fitter *fitter, const deform_warp *warp, const uint32_t nodes[2],
                       uint32_t task_count, dfm_pool *pool) {
    *fitter = (dfm_fitter){.kernels = warp->kernels->warp,
                           .samples = {warp->grid[0], warp->grid[1]},
                           .nodes = {nodes[0], nodes[1]},
                           .task_count = task_count,
                           .spaces = DFM_NEW(pool, dfm_fit_space, task_count)};
    bool has_all = fitter->spaces &&
                   dfm_fit_axis_create(&fitter->axes[0], warp->grid[0], nodes[0], pool) &&
                   dfm_fit_axis_create(&fitter->axes[1], warp->grid[1], nodes[1], pool);
    for (uint32_t task = 0; has_all && task < task_count; task++) {
        has_all = create_space(fitter, &fitter->spaces[task], pool);
    }
    return has_all;
}

static void combine(const dfm_fitter *fitter, dfm_plane both, const dfm_fitted *part) {
    const size_t rows = fitter->nodes[1];
    const size_t lone = dfm_lone_hat_row(&fitter->axes[1], 0);
    for (uint32_t i = 0; i < fitter->nodes[0]; i++) {
        const float *hats = both.values + dfm_hat_row(i) * both.stride + lone;
        const float *bows = both.values + dfm_bow_row(i) * both.stride + lone;
        const float *alone = both.values + dfm_lone_hat_row(&fitter->axes[0], i) * both.stride;
        for (size_t j = 0; j < rows; j++) {
            part->value[i * rows + j] = hats[j] + (alone[2 * j] - alone[lone + j]);
            part->bow[0][i * rows + j] = bows[j];
            part->bow[1][i * rows + j] = alone[2 * j + 1];
        }
    }
}

/* A cell bows by the difference of its ends' slopes, so each slope follows from the one before. */
static void write_transforms(const dfm_fitter *fitter, const dfm_fitted *part, float *transforms) {
    const size_t columns = fitter->nodes[0];
    const size_t rows = fitter->nodes[1];
    const float cells[2] = {(float)(columns - 1), (float)(rows - 1)};
    float by_v[DEFORM_MAX_WARP_GRID] = {0};
    for (size_t j = 0; j < rows; j++) {
        float by_u = 0;
        for (size_t i = 0; i < columns; i++, transforms += DFM_TRANSFORM_FLOATS) {
            transforms[0] = by_u;
            transforms[2] = by_v[i];
            transforms[4] = part->value[i * rows + j];
            by_u -= part->bow[0][i * rows + j] * cells[0];
            by_v[i] -= part->bow[1][i * rows + j] * cells[1];
        }
    }
}

void dfm_fit_face(const dfm_fitter *fitter, uint32_t task, const dfm_warp_level *dense,
                  float *transforms) {
    const dfm_fit_space *space = &fitter->spaces[task];
    const uint32_t rows = dfm_fit_rows(&fitter->axes[1]);
    for (int part = 0; part < 2; part++) {
        dfm_fit_columns(&fitter->axes[1], fitter->kernels,
                        (dfm_plane){dense->shift[part], dense->stride}, space->along_v,
                        dense->columns);
        fitter->kernels->transpose(space->along_v, space->turned, rows, dense->columns);
        dfm_fit_columns(&fitter->axes[0], fitter->kernels, space->turned, space->along_both, rows);
        combine(fitter, space->along_both, &space->parts[part]);
    }
    dfm_ease_folds(fitter, dense, space->parts);
    write_transforms(fitter, &space->parts[0], transforms);
    write_transforms(fitter, &space->parts[1], transforms + 1);
}

double dfm_fit_error(const dfm_fitter *fitter, const dfm_warp_level *dense,
                     const float *transforms) {
    const dfm_warp_frames frames = {
        {transforms, transforms}, 0, {fitter->nodes[0], fitter->nodes[1]}};
    const float cell = 1 / (float)(dense->columns - 1);
    float places[DEFORM_MAX_WARP_GRID + DFM_ROW_PADDING][2] = {{0}};
    double sum = 0;
    for (size_t j = 0; j < dense->rows; j++) {
        const float v = (float)j / (float)(dense->rows - 1);
        for (size_t i = 0; i < dense->columns; i++) {
            places[i][0] = (float)i * cell;
            places[i][1] = v;
        }
        fitter->kernels->play(&frames, *places, dense->columns, false);
        for (size_t i = 0; i < dense->columns; i++) {
            const float miss[2] = {places[i][0] - (float)i * cell -
                                       dense->shift[0][j * dense->stride + i],
                                   places[i][1] - v - dense->shift[1][j * dense->stride + i]};
            sum += (double)(miss[0] * miss[0] + miss[1] * miss[1]);
        }
    }
    return sum;
}
