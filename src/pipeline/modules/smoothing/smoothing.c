/* Smoothing that restores rest detail (Delta Mush: Mancewicz, Derksen, Rijpkema and Wilson 2014).
 * The model's overall scale and mirroring are taken off before it, and put back after. */
#include "pipeline/modules/smoothing/smoothing.h"
#include "core/tasks.h"
#include "pipeline/modules/support.h"

#include <deform/modules.h>

enum { MAX_ITERATIONS = 1000, SLOTS_PER_TASK = 4096 };

typedef struct smoothing_pass {
    dfm_smoothing_kernel kernel;
    dfm_smoothing_arguments arguments;
} smoothing_pass;

/* The work has three arrays of 4 floats a slot: the shifts, the start and a spare. Room for the
 * delicate points follows. */
static size_t array_floats(const dfm_smoothing *self) {
    return 4 * (size_t)self->block_count * self->lanes;
}

static void run_smoothing_blocks(const void *context, deform_range blocks) {
    const smoothing_pass *pass = context;
    pass->kernel(&pass->arguments, blocks);
}

static void run_smoothing_pass(const dfm_smoothing *self, dfm_smoothing_kernel kernel,
                               dfm_smoothing_arguments arguments,
                               const deform_scheduler *scheduler) {
    dfm_for_range(scheduler, (deform_range){0, self->block_count}, SLOTS_PER_TASK / self->lanes,
                  run_smoothing_blocks, &(smoothing_pass){kernel, arguments});
}

/* Returns arguments whose `from` is the smoothed surface, and whose `to` is the shifts. */
static dfm_smoothing_arguments smooth_input(const dfm_smoothing *self, const float *input,
                                            dfm_affine unscale, float *work,
                                            const deform_scheduler *scheduler) {
    float *const turns[2] = {work + 2 * array_floats(self), work};
    float *start = work + array_floats(self);
    dfm_smoothing_arguments arguments = {
        .blocks = &self->blocks, .from = input, .to = start, .start = start};
    const double unit = (double)dfm_unit_for(self->surface->net.unit);
    const dfm_affine rescale = dfm_affine_inverse(unscale);
    for (size_t k = 0; k < 3; k++) {
        dfm_vec3_store(arguments.inward + 3 * k, dfm_scale(unscale.axes[k], unit));
        dfm_vec3_store(arguments.outward + 3 * k, dfm_scale(rescale.axes[k], 1 / unit));
    }
    run_smoothing_pass(self, self->kernels->fill_slots, arguments, scheduler);
    for (uint32_t left = self->iterations; left-- > 0;) {
        arguments.from = arguments.to;
        arguments.to = turns[left % 2];
        run_smoothing_pass(self, self->kernels->smooth_once, arguments, scheduler);
    }
    DFM_ASSERT(arguments.to == turns[0]);
    arguments.from = arguments.to;
    arguments.to = work;
    return arguments;
}

static deform_status build_smoothing(dfm_smoothing *self, const deform_module_bind_job *job,
                                     dfm_builder *builder, deform_error *error) {
    float *work = DFM_NEW(&builder->scratch, float, 3 * array_floats(self));
    if (!work || !dfm_survey_smoothing(self, job->positions, &job->scheduler, builder) ||
        !dfm_measure_guides(self, job->positions, builder) ||
        !dfm_lay_out_smoothing(self, builder)) {
        return DFM_NO_MEMORY(error);
    }
    dfm_choose_scale_probes(self->surface, job->positions, &self->probes);
    /* The kernels measure their own details, so that their rounding cancels at rest. */
    const dfm_smoothing_arguments arguments =
        smooth_input(self, job->positions, dfm_scaling((dfm_vec3){1, 1, 1}), work, &job->scheduler);
    run_smoothing_pass(self, self->kernels->measure_details, arguments, &job->scheduler);
    return DEFORM_OK;
}

static deform_status bind_smoothing(const deform_module_bind_job *job, deform_binding *binding,
                                    deform_error *error) {
    deform_smoothing_settings settings = {0};
    const deform_surface *surface = NULL;
    const dfm_kernels *kernels = NULL;
    dfm_builder builder;
    if (job->settings) {
        DFM_TRY(dfm_read_struct(&settings, sizeof settings, job->settings, "settings", error));
    }
    DFM_TRY(dfm_check_limit(settings.iterations, MAX_ITERATIONS, "iterations", error));
    DFM_TRY(dfm_check_reserved(settings.reserved, error));
    DFM_TRY(dfm_choose_kernels(job->backend, &kernels, error));
    DFM_TRY(deform_binder_surface(job->binder, &surface, error));
    dfm_smoothing *self = DFM_BOUND(job, dfm_smoothing, 1);
    binding->state = self;
    if (!self) {
        return DFM_NO_MEMORY(error);
    }
    self->surface = surface;
    self->kernels = kernels->mesh;
    self->iterations = settings.iterations ? settings.iterations : 10;
    self->lanes = kernels->lanes;
    self->block_count = dfm_block_count(surface->net.point_count, kernels->lanes);
    DFM_TRY(dfm_builder_begin(&builder, &job->allocator, error));
    DFM_TRY(dfm_builder_end(&builder, build_smoothing(self, job, &builder, error)));
    const size_t double_count = self->delicate.count > 0 ? surface->net.point_count : 0;
    binding->is_shared = true;
    binding->work_size =
        3 * array_floats(self) * sizeof(float) + 2 * double_count * sizeof(dfm_vec3);
    return DEFORM_OK;
}

static deform_status prepare_smoothing(void *state, const deform_module_prepare_job *job,
                                       deform_error *error) {
    (void)error;
    const dfm_smoothing *self = state;
    float *work = job->work;
    /* Smooth the pose, then put the rest detail back in the smoothed surface's frames. */
    const dfm_affine unscale = dfm_find_unscale(&self->probes, job->input);
    const dfm_smoothing_arguments arguments =
        smooth_input(self, job->input, unscale, work, &job->scheduler);
    run_smoothing_pass(self, self->kernels->restore_details, arguments, &job->scheduler);
    dfm_scale_piece_details(self, job->input, unscale, &arguments);
    if (self->delicate.count > 0) {
        void *room = work + 3 * array_floats(self);
        dfm_shift_delicate_points(self, job->input, unscale, &job->scheduler, room, work);
    }
    return DEFORM_OK;
}

/* A vertex moves as its point does, in case the input has parted them. */
static void shift_vertices(const void *state, const float *pose, const deform_chunk *chunk) {
    (void)pose;
    const dfm_smoothing *self = state;
    self->kernels->add_shifts(chunk->work, self->blocks.slot_of_vertex + chunk->first, chunk->input,
                              chunk->output, chunk->count);
}

deform_module deform_smoothing_module(const deform_smoothing_settings *settings) {
    static const deform_module_type type = {.size = sizeof type,
                                            .kind = DEFORM_MODULE_WHOLE,
                                            .bind = bind_smoothing,
                                            .prepare = prepare_smoothing,
                                            .deform = shift_vertices};
    return (deform_module){&type, settings};
}
