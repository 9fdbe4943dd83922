/* Free-form deformation (Sederberg and Parry 1986), with cubic B-splines. */
#include "kernel/tables/lattice_kernels.h"
#include "pipeline/modules/support.h"

#include <deform/modules.h>

enum { MAX_COUNT = 128, MAX_SPREAD_ROWS = 4096 };

typedef struct lattice {
    const dfm_lattice_kernels *kernels;
    dfm_lattice_grid grid; /* Without shifts, which are a pose's work. */
    const float *rest;
    size_t spread_floats; /* The work starts with these, and goes on with the packed shifts. */
} lattice;

/* Floats from one packed control to the next along an axis. Axis 3 gives those of them all. */
static size_t packed_stride(const dfm_lattice_grid *grid, size_t axis) {
    size_t stride = 3;
    for (size_t k = 0; k < axis; k++) {
        stride *= grid->counts[k] + 2;
    }
    return stride;
}

/* Wide loads from packed rows straddle cache lines. So where the points repay the copying, and a
 * cache can hold the result, rows are spread out to a line each. Returns the floats of that. */
static size_t choose_layout(dfm_lattice_grid *grid, uint32_t point_count) {
    const uint32_t *counts = grid->counts;
    const uint32_t row_count = (counts[0] - 1) * (counts[1] + 2) * (counts[2] + 2);
    if (row_count > MAX_SPREAD_ROWS || row_count > point_count) {
        for (size_t k = 0; k < 3; k++) {
            grid->strides[k] = (uint32_t)packed_stride(grid, k);
        }
        return 0;
    }
    grid->strides[1] = DFM_LATTICE_LINE_FLOATS;
    grid->strides[2] = grid->strides[1] * (counts[1] + 2);
    grid->strides[0] = grid->strides[2] * (counts[2] + 2);
    return (size_t)DFM_LATTICE_LINE_FLOATS * row_count;
}

static deform_status bind_lattice(const deform_module_bind_job *job, deform_binding *binding,
                                  deform_error *error) {
    deform_lattice_settings settings;
    const deform_box *box = &settings.box;
    const uint32_t *counts = settings.counts;
    const dfm_kernels *kernels = NULL;
    dfm_lattice_grid grid = {0};
    size_t control_count = 1;
    DFM_TRY(dfm_read_struct(&settings, sizeof settings, job->settings, "settings", error));
    DFM_TRY(dfm_check_reserved(settings.reserved, error));
    for (int k = 0; k < 3; k++) {
        DFM_TRY(dfm_check_count(counts[k], 2, MAX_COUNT, "counts", error));
        if (!(box->max[k] > box->min[k]) || !isfinite(box->max[k] - box->min[k])) {
            return DFM_INVALID(error, "box: not finite, or not wider than 0 on axis %d", k);
        }
        grid.low[k] = box->min[k];
        grid.width[k] = box->max[k] - box->min[k];
        grid.counts[k] = counts[k];
        control_count *= counts[k];
    }
    DFM_TRY(dfm_choose_kernels(job->backend, &kernels, error));
    lattice *self = DFM_BOUND(job, lattice, 1);
    float *rest = DFM_BOUND(job, float, 3 * control_count);
    if (!self || !rest) {
        return DFM_NO_MEMORY(error);
    }
    for (size_t c = 0; c < control_count; c++) {
        size_t left = c;
        for (size_t k = 0; k < 3; k++) {
            rest[3 * c + k] =
                grid.low[k] + grid.width[k] * (float)(left % counts[k]) / (float)(counts[k] - 1);
            left /= counts[k];
        }
    }
    const size_t spread_floats = choose_layout(&grid, job->model.vertex_count);
    *self = (lattice){kernels->lattice, grid, rest, spread_floats};
    binding->state = self;
    binding->pose_count = 3 * control_count;
    binding->rest_pose = rest;
    binding->is_shared = true;
    binding->work_size =
        sizeof(float) * (spread_floats + packed_stride(&grid, 3) + DFM_LATTICE_LINE_FLOATS);
    return DEFORM_OK;
}

/* `count` items of `size` floats have room for one more at each end. Each becomes the mirror image
 * of the item two along, which makes the spline end on a control. */
static inline void mirror_ends(float *items, size_t count, size_t size) {
    DFM_ASSERT(count >= 2);
    float *last = items + count * size;
    for (size_t i = 0; i < size; i++) {
        items[i] = items[size + i] + (items[size + i] - items[2 * size + i]);
    }
    for (size_t i = 0; i < size; i++) {
        last[size + i] = last[i] + (last[i] - (last - size)[i]);
    }
}

static void spread_rows(const dfm_lattice_grid *grid, const float *packed, float *spread) {
    const size_t row_size = packed_stride(grid, 1);
    const size_t end = packed_stride(grid, 3);
    for (size_t x = 0; x + 1 < grid->counts[0]; x++) {
        for (size_t from = 3 * x; from < end; from += row_size) {
            memcpy(spread, packed + from, DFM_LATTICE_LINE_FLOATS * sizeof *spread);
            spread += DFM_LATTICE_LINE_FLOATS;
        }
    }
}

static deform_status prepare_lattice(void *state, const deform_module_prepare_job *job,
                                     deform_error *error) {
    (void)error;
    const lattice *self = state;
    const uint32_t *counts = self->grid.counts;
    const size_t row_size = packed_stride(&self->grid, 1);
    const size_t slab_size = packed_stride(&self->grid, 2);
    float *shifts = (float *)job->work + self->spread_floats;
    /* Find each control's shift from rest, and add a mirrored layer of controls on every side. */
    size_t from = 0;
    for (size_t z = 1; z <= counts[2]; z++) {
        for (size_t y = 1; y <= counts[1]; y++) {
            float *row = shifts + z * slab_size + y * row_size;
            for (size_t i = 3; i < row_size - 3; i++, from++) {
                row[i] = job->pose[from] - self->rest[from];
            }
            mirror_ends(row, counts[0], 3);
        }
        mirror_ends(shifts + z * slab_size, counts[1], row_size);
    }
    DFM_ASSERT(from == 3 * (size_t)counts[0] * counts[1] * counts[2]);
    mirror_ends(shifts, counts[2], slab_size);
    memset(shifts + packed_stride(&self->grid, 3), 0, DFM_LATTICE_LINE_FLOATS * sizeof *shifts);
    if (self->spread_floats > 0) {
        spread_rows(&self->grid, shifts, job->work);
    }
    return DEFORM_OK;
}

static dfm_lattice_grid posed_grid(const lattice *self, const deform_chunk *chunk) {
    dfm_lattice_grid grid = self->grid;
    grid.shifts = chunk->work;
    return grid;
}

static void deform_lattice(const void *state, const float *pose, const deform_chunk *chunk) {
    (void)pose;
    const lattice *self = state;
    const dfm_lattice_grid grid = posed_grid(self, chunk);
    self->kernels->deform(&grid, chunk->input, chunk->output, chunk->count);
}

static void derive_lattice(const void *state, const float *pose, const deform_chunk *chunk,
                           const deform_slopes *slopes) {
    (void)pose;
    const lattice *self = state;
    const dfm_lattice_grid grid = posed_grid(self, chunk);
    self->kernels->derive(&grid, chunk->input, chunk->output, slopes->axes, slopes->step,
                          chunk->count);
}

deform_module deform_lattice_module(const deform_lattice_settings *settings) {
    static const deform_module_type type = {.size = sizeof type,
                                            .kind = DEFORM_MODULE_SPACE,
                                            .bind = bind_lattice,
                                            .prepare = prepare_lattice,
                                            .deform = deform_lattice,
                                            .derive = derive_lattice};
    return (deform_module){&type, settings};
}
