/* The constraints are those of the grid, but a plate is too stiff to be projected one at a time. So
 * a Gauss-Newton step meets them all together, by conjugate gradients in which seams are filtered
 * (Baraff and Witkin 1998). */
#include "warp/uv/step.h"

/* The search ends when the squared forces have fallen to this share, or after this many passes. */
#define FORCE_SHARE 0.005f
enum { MOST_PASSES = 60 };

/* A step that would flip a triangle is halved there a few times, and then dropped there. */
enum { MOST_HALVINGS = 5, MOST_RETREATS = 32 };

static const float *course_of(const dfm_uv_patch *patch, const dfm_uv_slider *slider, uint32_t side,
                              int way) {
    return patch->sides[slider->first_side + side].courses[way];
}

/* The sum, over a slider's sides, of some pairs along its course. */
static float sum_along(const dfm_uv_patch *patch, const dfm_uv_slider *slider, int way,
                       const float *pairs) {
    float sum = 0;
    for (uint32_t side = 0; side < slider->node_count; side++) {
        const float *course = course_of(patch, slider, side, way);
        const float *pair = pairs + 2 * ((size_t)slider->first_node + side);
        sum += course[0] * pair[0] + course[1] * pair[1];
    }
    return sum;
}

static void set_along(const dfm_uv_patch *patch, const dfm_uv_slider *slider, int way,
                      float distance, float *pairs) {
    for (uint32_t side = 0; side < slider->node_count; side++) {
        const float *course = course_of(patch, slider, side, way);
        float *pair = pairs + 2 * ((size_t)slider->first_node + side);
        pair[0] = course[0] * distance;
        pair[1] = course[1] * distance;
    }
}

/* A slider at the end of its room is held while it is pushed further. */
static void choose_slides(const dfm_uv_instance *self) {
    const dfm_uv_patch *patch = self->patch;
    for (uint32_t s = 0; s < patch->slider_count; s++) {
        const dfm_uv_slider *slider = &patch->sliders[s];
        const float distance = self->distances[s];
        const int way =
            distance == 0 ? sum_along(patch, slider, 1, self->system.forces) > 0 : distance > 0;
        const bool is_held = fabsf(distance) >= slider->room[way] &&
                             sum_along(patch, slider, way, self->system.forces) * distance > 0;
        float stiffness = 0;
        for (uint32_t side = 0; side < slider->node_count; side++) {
            const float *course = course_of(patch, slider, side, way);
            const size_t lanes = patch->lanes;
            const float *diagonal = self->system.diagonals +
                                    dfm_lane_index(slider->first_node + side, 0, 3, patch->lanes);
            stiffness += course[0] * (diagonal[0] * course[0] + 2 * diagonal[lanes] * course[1]) +
                         diagonal[2 * lanes] * course[1] * course[1];
        }
        self->slides[s] = (dfm_uv_slide){
            .way = way, .compliance = is_held || !(stiffness > 0) ? 0 : 1 / stiffness};
    }
}

/* The kernel's `advance`, and the same for the sliders: all sides of one move as one. */
static float advance_step(const dfm_uv_kernels *kernels, const dfm_uv_instance *self,
                          float distance) {
    const dfm_uv_patch *patch = self->patch;
    float squared = kernels->advance(&self->system, distance);
    for (uint32_t s = 0; s < patch->slider_count; s++) {
        const dfm_uv_slide *slide = &self->slides[s];
        const float force = sum_along(patch, &patch->sliders[s], slide->way, self->system.forces);
        set_along(patch, &patch->sliders[s], slide->way, force * slide->compliance,
                  self->system.eased);
        squared += force * force * slide->compliance;
    }
    return squared;
}

/* Returns the step's squared length, by the hessian. */
static float find_step(const dfm_uv_kernels *kernels, const dfm_uv_instance *self) {
    const size_t bytes = 2 * sizeof(float) * dfm_uv_still_node(self->patch);
    memset(self->system.step, 0, bytes);
    memset(self->system.direction, 0, bytes);
    memset(self->system.product, 0, bytes);
    float squared = advance_step(kernels, self, 0);
    const float goal = FORCE_SHARE * squared + 1e-12f;
    float kept = 0;
    float length = 0;
    for (int pass = 0; pass < MOST_PASSES && squared > goal; pass++) {
        kernels->redirect(&self->system, kept);
        const float curvature = kernels->multiply(&self->system);
        if (!(curvature > 1e-20f)) {
            break;
        }
        const float distance = squared / curvature;
        const float left = advance_step(kernels, self, distance);
        length += distance * squared;
        kept = left / squared;
        squared = left;
    }
    return length;
}

/* Writes the shifts that each node's share of the step would give. */
static void try_shares(const dfm_uv_instance *self) {
    const dfm_uv_patch *patch = self->patch;
    const dfm_uv_system *system = &self->system;
    for (size_t k = 0; k < 2 * (size_t)patch->node_count; k++) {
        system->trial[k] = system->shifts[k] + self->shares[k / 2] * system->step[k];
    }
    for (uint32_t s = 0; s < patch->slider_count; s++) {
        const dfm_uv_slider *slider = &patch->sliders[s];
        const float *course = course_of(patch, slider, 0, self->slides[s].way);
        const float *step = system->step + 2 * (size_t)slider->first_node;
        float share = 1;
        for (uint32_t side = 0; side < slider->node_count; side++) {
            share = fminf(share, self->shares[slider->first_node + side]);
        }
        const float wanted =
            self->distances[s] + share * (course[0] * step[0] + course[1] * step[1]);
        const float distance = fminf(fmaxf(wanted, -slider->room[0]), slider->room[1]);
        self->slides[s].trial = distance;
        set_along(patch, slider, distance > 0, distance, system->trial);
    }
}

static void retreat(const dfm_uv_instance *self, float share) {
    const dfm_uv_patch *patch = self->patch;
    for (uint32_t t = 0; t < patch->triangle_count; t++) {
        for (uint32_t k = 0; !(self->system.margins[t] > 0) && k < 3; k++) {
            float *own = &self->shares[self->system.nodes[dfm_lane_index(t, k, 3, patch->lanes)]];
            *own = fminf(*own, share);
        }
    }
}

/* Only shifts that passed the check are ever stored, which is why no triangle flips. */
static void take_step(const dfm_uv_kernels *kernels, const dfm_uv_instance *self) {
    const dfm_uv_patch *patch = self->patch;
    for (uint32_t node = 0; node < patch->node_count; node++) {
        self->shares[node] = 1;
    }
    for (int round = 1; round <= MOST_RETREATS; round++) {
        try_shares(self);
        if (kernels->check_areas(&self->system)) {
            memcpy(self->system.shifts, self->system.trial, 2 * sizeof(float) * patch->node_count);
            for (uint32_t s = 0; s < patch->slider_count; s++) {
                self->distances[s] = self->slides[s].trial;
            }
            return;
        }
        retreat(self, round <= MOST_HALVINGS ? ldexpf(1, -round) : 0);
    }
}

float dfm_uv_step(const dfm_uv_kernels *kernels, const dfm_uv_instance *instance) {
    DFM_ASSERT(instance->system.shifts[2 * (size_t)dfm_uv_still_node(instance->patch)] == 0);
    const float stiffness = kernels->linearise(&instance->system);
    choose_slides(instance);
    const float residual = sqrtf(find_step(kernels, instance) / stiffness);
    /* A patch whose numbers overflow stays as it is. */
    if (!isfinite(residual)) {
        return 0;
    }
    take_step(kernels, instance);
    return residual;
}

void dfm_uv_ease_back(const dfm_uv_kernels *kernels, const dfm_uv_instance *instance, float share) {
    const dfm_uv_patch *patch = instance->patch;
    for (size_t k = 0; k < 2 * (size_t)patch->node_count; k++) {
        instance->system.step[k] = -share * instance->system.shifts[k];
    }
    for (uint32_t s = 0; s < patch->slider_count; s++) {
        instance->slides[s].way = instance->distances[s] > 0;
    }
    take_step(kernels, instance);
}
