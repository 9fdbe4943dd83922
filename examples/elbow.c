/* Rigs an arm with one call, twists and bends it, and prints how thick the elbow stays. */
#include <deform/deform.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { RINGS = 33, SIDES = 12, VERTICES = RINGS * SIDES, QUADS = VERTICES - SIDES };

static float rest[VERTICES][3];
static float posed[VERTICES][3];

/* Length 8 and radius 1, along X. */
static deform_status create_tube(deform_surface **surface, deform_error *error) {
    uint32_t corners[QUADS][4];
    uint32_t sizes[QUADS];
    for (uint32_t v = 0; v < VERTICES; v++) {
        const uint32_t ring = v / SIDES;
        rest[v][0] = (float)ring / 4;
        rest[v][1] = cosf(6.2831853f * (float)(v % SIDES) / SIDES);
        rest[v][2] = sinf(6.2831853f * (float)(v % SIDES) / SIDES);
    }
    for (uint32_t f = 0; f < QUADS; f++) {
        corners[f][0] = f;
        corners[f][1] = f - f % SIDES + (f + 1) % SIDES;
        corners[f][2] = corners[f][1] + SIDES;
        corners[f][3] = f + SIDES;
        sizes[f] = 4;
    }
    const deform_surface_desc desc = {
        .size = sizeof desc,
        .mesh = {VERTICES, QUADS, {rest, 0}, corners, sizes, DEFORM_FORMAT_U32}};
    return deform_surface_create(&desc, surface, error);
}

static deform_status pose_arm(const deform_mos *mos, deform_error *error) {
    /* clang-format off */
    const float palette[32] = {1,0,0,0, 0,1,0,0, 0,0,1,0, 0,0,0,1,   /* The shoulder stays. */
                               0,1,0,0, 0,0,1,0, 1,0,0,0, 4,-4,0,1}; /* 90 degrees of each. */
    /* clang-format on */
    float *frames = malloc(sizeof(float[16]) * deform_mos_frame_count(mos));
    const deform_mos_pose_job controls = {
        .size = sizeof controls, .palette = palette, .frames = frames};
    const deform_skin_job vertices = {
        .size = sizeof vertices, .frames = frames, .output.positions.data = posed};
    const bool failed =
        deform_mos_pose(mos, &controls, error) || deform_mos_evaluate(mos, &vertices, error);
    free(frames);
    return failed ? error->status : DEFORM_OK;
}

int main(void) {
    const float world[32] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1,
                             1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 4, 0, 0, 1};
    deform_surface *surface = NULL;
    deform_mos *mos = NULL;
    deform_error error;
    bool failed = create_tube(&surface, &error);
    const deform_weights_from_skeleton_desc skeleton = {.size = sizeof skeleton,
                                                        .surface = surface,
                                                        .joint_count = 2,
                                                        .parents = (int32_t[]){-1, 0},
                                                        .world = world};
    const deform_mos_from_skeleton_desc desc = {
        .size = sizeof desc, .weights = &skeleton, .rest.positions.data = rest};
    failed = failed || deform_mos_from_skeleton(&desc, &mos, &error) || pose_arm(mos, &error);
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
    } else {
        const float *inside = posed[(size_t)RINGS / 2 * SIDES];
        const float *outside = posed[(size_t)RINGS / 2 * SIDES + SIDES / 2];
        printf(
            "The elbow was 2.00 thick, and is %.2f.\n",
            hypotf(hypotf(inside[0] - outside[0], inside[1] - outside[1]), inside[2] - outside[2]));
    }
    deform_mos_destroy(mos);
    deform_surface_destroy(surface);
    return failed;
}
