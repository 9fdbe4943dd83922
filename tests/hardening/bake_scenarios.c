#include "hardening/scenarios.h"

enum { FRAMES = 2 };

/* The body at rest, and bent. */
static const deform_view *bake_frames(void) {
    const size_t count = body.vertex_count;
    float *bent = scratch_copy(body.positions, 3 * count * sizeof *bent);
    for (size_t v = 0; v < count; v++) {
        bent[3 * v + 1] += 0.1f * bent[3 * v] * bent[3 * v];
    }
    const deform_view views[FRAMES] = {{body.positions, 0}, view("frames", bent, 3, count)};
    return object("frames", watched_copy(views, sizeof views));
}

static const float *bake_palettes(uint32_t given) {
    if (given == 0) {
        return NULL;
    }
    const size_t size = 16 * (size_t)given;
    float *palettes = scratch_copy(NULL, FRAMES * size * sizeof *palettes);
    for (size_t i = 0; i < FRAMES * size; i++) {
        palettes[i] = body.palette[i % size];
    }
    return floats("given_palettes", palettes, FRAMES * size);
}

static void try_bake(uint32_t given) {
    enum { FOUND = 2 };
    deform_bake *bake = NULL;
    deform_bake_info info = {.size = sizeof info};
    CALL(deform_bake_create,
         DESC(deform_bake_desc, .mesh = body_mesh(), .frames = bake_frames(),
              FIELD(frame_count, count, FRAMES, DEFORM_MAX_BAKED_FRAMES),
              FIELD(joint_count, count, FOUND, DEFORM_MAX_BAKED_JOINTS),
              FIELD(max_influences, count, 2, DEFORM_MAX_BAKED_INFLUENCES),
              FIELD(smoothness, number, 1), FIELD(normal_weight, number, 1),
              FIELD(reserved, reserved, 0), FIELD(max_error, number, 0),
              FIELD(max_rms_error, number, 0),
              FIELD(given_joint_count, count, given, DEFORM_MAX_BAKE_GIVEN_JOINTS),
              FIELD(backend, choice, 0), .given_palettes = bake_palettes(given),
              .start = given > 0 ? body_influences() : (deform_influences){0}),
         RESULT(bake));
    CALL(deform_bake_get_info, NEEDED(bake), INFO(deform_bake_info));
    deform_bake_get_info(bake, &info, NULL);
    CALL(deform_bake_follow, NEEDED(bake),
         JOB(deform_bake_follow_job, FIELD(frame_count, count, FRAMES, DEFORM_MAX_BAKED_FRAMES),
             FIELD(reserved, reserved, 0), .frames = bake_frames(),
             .given_palettes = bake_palettes(given),
             FIELD(palettes, output, (size_t)16 * FRAMES * info.joint_count)));
    deform_bake_destroy(bake);
}

void try_bakes(void) {
    if (body.vertex_count > 0) {
        try_bake(0);
        try_bake(body.joint_count);
    }
}
