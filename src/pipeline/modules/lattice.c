/* Free-form deformation (Sederberg and Parry 1986), with cubic B-splines. */
#include "geometry/bspline.h"
#include "pipeline/modules/support.h"

#include <deform/modules.h>

#include <cglm/cglm.h>

enum { MAX_COUNT = 128 };

typedef struct lattice {
    deform_lattice_settings settings;
    size_t control_count;
    const float *rest;
    vec4 *shifts;
} lattice;

static deform_status bind_lattice(const deform_module_bind_job *job, deform_binding *binding,
                                  deform_error *error) {
    lattice made = {.control_count = 1};
    const deform_box *box = &made.settings.box;
    const uint32_t *counts = made.settings.counts;
    DFM_TRY(
        dfm_read_struct(&made.settings, sizeof made.settings, job->settings, "settings", error));
    DFM_TRY(dfm_check_reserved(made.settings.reserved, error));
    for (int k = 0; k < 3; k++) {
        DFM_TRY(dfm_check_count(counts[k], 2, MAX_COUNT, "counts", error));
        if (!(box->max[k] > box->min[k]) || !isfinite(box->max[k] - box->min[k])) {
            return DFM_INVALID(error, "box: not finite, or not wider than 0 on axis %d", k);
        }
        made.control_count *= counts[k];
    }
    lattice *self = DFM_BOUND(job, lattice, 1);
    float *rest = DFM_BOUND(job, float, 3 * made.control_count);
    made.shifts = DFM_BOUND(job, vec4, made.control_count);
    if (!self || !rest || !made.shifts) {
        return DFM_NO_MEMORY(error);
    }
    for (size_t c = 0; c < made.control_count; c++) {
        for (size_t k = 0, left = c; k < 3; left /= counts[k++]) {
            rest[3 * c + k] = box->min[k] + (box->max[k] - box->min[k]) *
                                                (float)(left % counts[k]) / (float)(counts[k] - 1);
        }
    }
    made.rest = rest;
    *self = made;
    *binding = (deform_binding){.size = sizeof *binding,
                                .state = self,
                                .pose_count = 3 * made.control_count,
                                .rest_pose = rest};
    return DEFORM_OK;
}

static deform_status prepare_lattice(void *state, const deform_module_prepare_job *job,
                                     deform_error *error) {
    (void)error;
    const lattice *self = state;
    for (size_t i = 0; i < 3 * self->control_count; i++) {
        self->shifts[i / 3][i % 3] = job->pose[i] - self->rest[i];
    }
    return DEFORM_OK;
}

typedef struct lattice_span {
    size_t offsets[4];
    float weights[4];
} lattice_span;

static lattice_span span_at(const deform_lattice_settings *settings, int axis, float coordinate,
                            size_t stride) {
    const uint32_t last = settings->counts[axis] - 1;
    const double share = (double)((coordinate - settings->box.min[axis]) /
                                  (settings->box.max[axis] - settings->box.min[axis]));
    const double place = share > 0 ? dfm_min(share, 1) * last : 0;
    const uint32_t cell = (uint32_t)dfm_min(place, last - 1);
    double weights[2][4];
    dfm_bspline_basis(place - cell, cell == 0, cell + 1 == last, weights[0], weights[1]);
    lattice_span span;
    for (uint32_t k = 0; k < 4; k++) {
        span.offsets[k] = stride * (cell + k == 0 ? 0 : cell + k > last ? last : cell + k - 1);
        span.weights[k] = (float)weights[0][k];
    }
    return span;
}

static void deform_lattice(const void *state, const float *pose, const deform_chunk *chunk) {
    (void)pose;
    const lattice *self = state;
    const uint32_t *counts = self->settings.counts;
    for (size_t i = 0; i < 3 * (size_t)chunk->count; i += 3) {
        const lattice_span x = span_at(&self->settings, 0, chunk->input[i], 1);
        const lattice_span y = span_at(&self->settings, 1, chunk->input[i + 1], counts[0]);
        const lattice_span z =
            span_at(&self->settings, 2, chunk->input[i + 2], (size_t)counts[0] * counts[1]);
        vec4 shift = {0};
        for (int row = 0; row < 16; row++) {
            vec4 *controls = self->shifts + y.offsets[row % 4] + z.offsets[row / 4];
            vec4 sum = {0};
            for (int k = 0; k < 4; k++) {
                glm_vec4_muladds(controls[x.offsets[k]], x.weights[k], sum);
            }
            glm_vec4_muladds(sum, y.weights[row % 4] * z.weights[row / 4], shift);
        }
        for (size_t k = 0; k < 3; k++) {
            chunk->output[i + k] = chunk->input[i + k] + shift[k];
        }
    }
}

deform_module deform_lattice_module(const deform_lattice_settings *settings) {
    static const deform_module_type type = {
        sizeof type, DEFORM_MODULE_SPACE, bind_lattice, prepare_lattice, deform_lattice, 0, NULL};
    return (deform_module){&type, settings};
}
