/* Moving a chunk of points by a cage that has been prepared. */
#include "kernel/tables/proxy_kernels.h"
#include "pipeline/modules/proxies/cage_state.h"

static void run_cage(const dfm_cage *self, const deform_chunk *chunk, float *const axes[3]) {
    DFM_ASSERT(self->row_count % 2 == 0);
    const float *work = chunk->work;
    const dfm_posed_cage cage = {.row_count = self->row_count,
                                 .bound = self->bound,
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
