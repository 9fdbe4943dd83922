#include "warp/uv/patch.h"

enum { ARRAY_ALIGNMENT = 64 };

typedef struct carver {
    char *block;
    size_t used;
} carver;

static void *carve(carver *self, size_t count, size_t element_size) {
    void *array = self->block ? self->block + self->used : NULL;
    self->used += (count * element_size + ARRAY_ALIGNMENT - 1) / ARRAY_ALIGNMENT * ARRAY_ALIGNMENT;
    return array;
}

static float *carve_floats(carver *self, size_t count) {
    return carve(self, count, sizeof(float));
}

/* With the still node, and the float past it that a gather reads. */
static size_t pair_floats(const dfm_uv_patch *patch) {
    return 2 * ((size_t)dfm_uv_still_node(patch) + 2);
}

dfm_uv_instance dfm_uv_instance_of(const dfm_uv_patch *patch, void *state, void *work) {
    const size_t triangles = (size_t)patch->system.triangle_blocks * patch->lanes;
    const size_t nodes = dfm_uv_still_node(patch);
    dfm_uv_instance self = {.patch = patch, .system = patch->system};
    dfm_uv_system *system = &self.system;

    carver kept = {state, patch->state_offset};
    self.progress = carve(&kept, 1, sizeof *self.progress);
    system->shifts = carve_floats(&kept, pair_floats(patch));
    system->solved = carve_floats(&kept, 3 * triangles);
    system->texels = carve_floats(&kept, DFM_UV_TEXEL_FLOATS * triangles);
    self.distances = carve_floats(&kept, patch->slider_count);
    self.hosts = carve(&kept, DFM_UV_SAMPLES * (size_t)patch->tile_count, sizeof *self.hosts);
    self.state_end = kept.used;

    carver lent = {work, patch->work_offset};
    system->posed = carve_floats(&lent, 3 * triangles);
    system->hessians = carve_floats(&lent, DFM_UV_HESSIAN_FLOATS * triangles);
    system->corner_forces = carve_floats(&lent, 2 * (3 * triangles + 2));
    system->corner_diagonals = carve_floats(&lent, 3 * (3 * triangles + 1));
    system->margins = carve_floats(&lent, triangles);
    system->diagonals = carve_floats(&lent, 3 * nodes);
    system->inverses = carve_floats(&lent, 3 * nodes);
    system->forces = carve_floats(&lent, pair_floats(patch));
    system->step = carve_floats(&lent, pair_floats(patch));
    system->direction = carve_floats(&lent, pair_floats(patch));
    system->product = carve_floats(&lent, pair_floats(patch));
    system->eased = carve_floats(&lent, pair_floats(patch));
    system->trial = carve_floats(&lent, pair_floats(patch));
    self.shares = carve_floats(&lent, nodes + 1);
    self.slides = carve(&lent, patch->slider_count, sizeof *self.slides);
    self.work_end = lent.used;
    return self;
}

void dfm_uv_put_to_rest(const dfm_uv_instance *instance) {
    const dfm_uv_patch *patch = instance->patch;
    memset(instance->progress, 0, instance->state_end - patch->state_offset);
    for (uint32_t tile = 0; tile < patch->tile_count; tile++) {
        for (size_t k = 0; k < DFM_UV_SAMPLES; k++) {
            instance->hosts[DFM_UV_SAMPLES * (size_t)tile + k] = tile;
        }
    }
}
