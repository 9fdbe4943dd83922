/* Moving a chunk of points by a cage that has been prepared. */
#include "kernel/tables/proxy_kernels.h"
#include "pipeline/modules/proxies/cage_state.h"

static void run_cage(const dfm_cage *self, const deform_chunk *chunk, float *const axes[3]) {
    const bool is_still = chunk->is_bound_input && self->is_bound_at_rest;
    const float *work = chunk->work;
    const dfm_posed_cage cage = {.point_count = self->point_count,
                                 .plane_size = self->plane_size,
                                 .bound = is_still ? NULL : self->bound,
                                 .weights = self->weights,
                                 .slopes = self->slopes,
                                 .center = self->center,
                                 .fit = work,
                                 .remainders = work + DFM_CAGE_FIT_FLOATS};
    self->kernels->proxy->cage(&cage, chunk->first, chunk->input, chunk->output, axes,
                               chunk->count);
}

void dfm_cage_deform(const void *state, const float *pose, const deform_chunk *chunk) {
    (void)pose;
    run_cage(state, chunk, NULL);
}

void dfm_cage_derive(const void *state, const float *pose, const deform_chunk *chunk,
                     const deform_slopes *slopes) {
    (void)pose;
    run_cage(state, chunk, slopes->axes);
}
