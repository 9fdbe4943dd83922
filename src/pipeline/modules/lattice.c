/* Free-form deformation (Sederberg and Parry 1986), with cubic B-splines. */
#include "kernel/lattice_kernels.h"
#include "pipeline/modules/support.h"

#include <deform/modules.h>

enum { MAX_COUNT = 128 };

typedef struct lattice {
    const dfm_lattice_kernels *kernels;
    dfm_lattice_grid grid; /* Without shifts, which are a pose's work. */
    const float *rest;
} lattice;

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
        for (size_t k = 0, left = c; k < 3; left /= counts[k++]) {
            rest[3 * c + k] =
                grid.low[k] + grid.width[k] * (float)(left % counts[k]) / (float)(counts[k] - 1);
        }
    }
    *self = (lattice){kernels->lattice, grid, rest};
    binding->state = self;
    binding->pose_count = 3 * control_count;
    binding->rest_pose = rest;
    binding->is_shared = true;
    binding->work_size = sizeof(float) * (dfm_lattice_stride(&grid, 3) + DFM_LATTICE_SPARE_FLOATS);
    return DEFORM_OK;
}

/* `count` items of `size` floats have room for one more at each end. Each becomes the mirror image
 * of the item two along, which makes the spline end on a control. */
static inline void mirror_ends(float *items, size_t count, size_t size) {
    float *last = items + count * size;
    for (size_t i = 0; i < size; i++) {
        items[i] = items[size + i] + (items[size + i] - items[2 * size + i]);
    }
    for (size_t i = 0; i < size; i++) {
        last[size + i] = last[i] + (last[i] - (last - size)[i]);
    }
}

static deform_status prepare_lattice(void *state, const deform_module_prepare_job *job,
                                     deform_error *error) {
    (void)error;
    const lattice *self = state;
    const uint32_t *counts = self->grid.counts;
    const size_t row_size = dfm_lattice_stride(&self->grid, 1);
    const size_t slab_size = dfm_lattice_stride(&self->grid, 2);
    float *shifts = job->work;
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
    mirror_ends(shifts, counts[2], slab_size);
    memset(shifts + dfm_lattice_stride(&self->grid, 3), 0,
           DFM_LATTICE_SPARE_FLOATS * sizeof *shifts);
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
