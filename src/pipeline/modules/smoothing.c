/* Smoothing that restores rest detail (Delta Mush: Mancewicz, Derksen, Rijpkema and Wilson 2014).
 */
#include "core/tasks.h"
#include "geometry/affine.h"
#include "geometry/surface.h"
#include "pipeline/modules/support.h"

#include <deform/modules.h>

enum { MAX_ITERATIONS = 1000, POINTS_PER_TASK = 2048 };

/* Works on welded points, so that seams stay closed. */
typedef struct smoothing {
    const deform_surface *surface;
    size_t iterations;
    dfm_vec3 *smooth, *spare;
    dfm_vec3 *normals; /* Of the smoothed surface, in the memory of `spare`. */
    dfm_vec3 *details; /* In each point's frame. */
    uint32_t *guides;  /* The neighbour that a frame points to; DFM_NONE for a point that stays. */
    const float *input;
} smoothing;

static dfm_vec3 input_at(const smoothing *self, uint32_t point) {
    const dfm_lists *copies = &self->surface->vertices_of_point;
    return dfm_vec3_of(self->input + 3 * (size_t)copies->items[copies->offsets[point]]);
}

static void smooth_once(const void *context, deform_range range) {
    const smoothing *self = context;
    const dfm_lists *neighbors = &self->surface->neighbors;
    for (uint32_t p = range.first; p < range.first + range.count; p++) {
        const uint32_t count =
            self->surface->net.irregular[p] ? 0 : neighbors->offsets[p + 1] - neighbors->offsets[p];
        dfm_vec3 sum = {0, 0, 0};
        for (uint32_t i = 0; i < count; i++) {
            sum = dfm_add(sum, self->smooth[neighbors->items[neighbors->offsets[p] + i]]);
        }
        /* A full step would make a chequered ripple swap sides and never fade. */
        self->spare[p] =
            count ? dfm_lerp(self->smooth[p], dfm_scale(sum, 1.0 / count), 0.5) : self->smooth[p];
    }
}

static void find_normals(const void *context, deform_range range) {
    const smoothing *self = context;
    const dfm_vec3 zero = {0, 0, 0};
    dfm_net net = self->surface->net;
    net.positions = self->smooth;
    for (uint32_t p = range.first; p < range.first + range.count; p++) {
        dfm_vec3 normal = zero;
        for (uint32_t i = net.corners_of_point.offsets[p]; i < net.corners_of_point.offsets[p + 1];
             i++) {
            normal = dfm_add(normal, dfm_net_area_vector(&net, net.corners_of_point.items[i] / 3));
        }
        self->normals[p] = dfm_unit_or(normal, zero);
    }
}

static void smooth_input(smoothing *self, const float *input, const deform_scheduler *scheduler) {
    const deform_range all = {0, self->surface->net.point_count};
    self->input = input;
    for (uint32_t p = 0; p < all.count; p++) {
        self->smooth[p] = input_at(self, p);
    }
    for (size_t i = 0; i < self->iterations; i++) {
        dfm_for_range(scheduler, all, POINTS_PER_TASK, smooth_once, self);
        dfm_vec3 *older = self->smooth;
        self->smooth = self->spare;
        self->spare = older;
    }
    self->normals = self->spare;
    dfm_for_range(scheduler, all, POINTS_PER_TASK, find_normals, self);
}

/* Flat if the smoothed surface has no area there. */
static dfm_affine frame_at(const smoothing *self, uint32_t point, uint32_t guide) {
    const dfm_vec3 zero = {0, 0, 0};
    const dfm_vec3 normal = self->normals[point];
    const dfm_vec3 side =
        dfm_unit_or(dfm_cross(normal, dfm_sub(self->smooth[guide], self->smooth[point])), zero);
    return (dfm_affine){{dfm_cross(side, normal), side, normal}, self->smooth[point]};
}

static void keep_detail(const smoothing *self, uint32_t point) {
    const dfm_lists *neighbors = &self->surface->neighbors;
    double longest = 1e-6 * self->surface->net.unit;
    self->guides[point] = DFM_NONE;
    for (uint32_t i = neighbors->offsets[point];
         !self->surface->net.irregular[point] && i < neighbors->offsets[point + 1]; i++) {
        const dfm_affine into_frame =
            dfm_affine_inverse(frame_at(self, point, neighbors->items[i]));
        const double length = dfm_apply(into_frame, self->smooth[neighbors->items[i]]).x;
        if (length > longest) {
            longest = length;
            self->guides[point] = neighbors->items[i];
            self->details[point] = dfm_apply(into_frame, input_at(self, point));
        }
    }
}

static deform_status bind_smoothing(const deform_module_bind_job *job, deform_binding *binding,
                                    deform_error *error) {
    deform_smoothing_settings settings = {0};
    const deform_surface *surface = NULL;
    DFM_TRY(job->settings
                ? dfm_read_struct(&settings, sizeof settings, job->settings, "settings", error)
                : DEFORM_OK);
    DFM_TRY(dfm_check_limit(settings.iterations, MAX_ITERATIONS, "iterations", error));
    DFM_TRY(dfm_check_reserved(settings.reserved, error));
    DFM_TRY(deform_binder_surface(job->binder, &surface, error));
    const size_t count = surface->net.point_count;
    smoothing *self = binding->state = DFM_BOUND(job, smoothing, 1);
    dfm_vec3 *vectors = DFM_BOUND(job, dfm_vec3, 3 * count);
    uint32_t *guides = DFM_BOUND(job, uint32_t, count);
    if (!self || !vectors || !guides) {
        return DFM_NO_MEMORY(error);
    }
    *self = (smoothing){surface, settings.iterations ? settings.iterations : 10,
                        vectors, vectors + count,
                        NULL,    vectors + 2 * count,
                        guides,  NULL};
    binding->is_shared = true;
    binding->work_size = sizeof *self + 2 * count * sizeof *vectors;
    smooth_input(self, job->positions, &job->scheduler);
    for (uint32_t p = 0; p < count; p++) {
        keep_detail(self, p);
    }
    return DEFORM_OK;
}

static deform_status prepare_smoothing(void *state, const deform_module_prepare_job *job,
                                       deform_error *error) {
    (void)error;
    smoothing *posed = job->work;
    *posed = *(const smoothing *)state;
    posed->smooth = (dfm_vec3 *)(posed + 1);
    posed->spare = posed->smooth + posed->surface->net.point_count;
    smooth_input(posed, job->input, &job->scheduler);
    return DEFORM_OK;
}

/* A vertex moves as its point does, in case the input has parted them. */
static void restore_detail(const void *state, const float *pose, const deform_chunk *chunk) {
    (void)pose;
    (void)state;
    const smoothing *self = chunk->work;
    for (size_t i = 0; i < chunk->count; i++) {
        const uint32_t point = self->surface->point_of_vertex[chunk->first + i];
        dfm_vec3 position = dfm_vec3_of(chunk->input + 3 * i);
        if (self->guides[point] != DFM_NONE) {
            position = dfm_add(
                position,
                dfm_sub(dfm_apply(frame_at(self, point, self->guides[point]), self->details[point]),
                        input_at(self, point)));
        }
        dfm_vec3_store(chunk->output + 3 * i, position);
    }
}

deform_module deform_smoothing_module(const deform_smoothing_settings *settings) {
    static const deform_module_type type = {
        sizeof type, DEFORM_MODULE_WHOLE, bind_smoothing, prepare_smoothing, restore_detail, 0,
        NULL};
    return (deform_module){&type, settings};
}
