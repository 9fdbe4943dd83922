/* Binds a sleeve, a forearm and a bracelet as one figure, bends the elbow, and prints the result.
 */
#include <deform/deform.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { RINGS = 9, SIDES = 8, VERTICES = RINGS * SIDES, TRIANGLES = 2 * (VERTICES - SIDES) };
enum { SLEEVE, FOREARM, BRACELET, PARTS };

static float rest[VERTICES][3];
static uint16_t corners[TRIANGLES][3];
static float posed[PARTS][VERTICES][3];

/* Length 4 and radius 1, along X. Each part is this tube, placed differently. */
static deform_mesh make_tube(void) {
    for (int v = 0; v < VERTICES; v++) {
        const int ring = v / SIDES;
        rest[v][0] = (float)ring / 2;
        rest[v][1] = cosf(6.2831853f * (float)(v % SIDES) / SIDES);
        rest[v][2] = sinf(6.2831853f * (float)(v % SIDES) / SIDES);
    }
    for (int t = 0; t < TRIANGLES; t++) {
        const int own = t / 2;
        const int next = own - own % SIDES + (own + 1) % SIDES;
        corners[t][0] = (uint16_t)own;
        corners[t][1] = (uint16_t)(t % 2 ? next + SIDES : next);
        corners[t][2] = (uint16_t)(t % 2 ? own + SIDES : next + SIDES);
    }
    return (deform_mesh){VERTICES, TRIANGLES, {rest, 0}, corners, NULL, DEFORM_FORMAT_U16};
}

static bool bend(const deform_figure *figure, deform_error *error) {
    /* clang-format off */
    const float palette[32] = {1,0,0,0,  0,1,0,0, 0,0,1,0, 0,0,0,1,   /* The shoulder stays. */
                               0,1,0,0, -1,0,0,0, 0,0,1,0, 4,-4,0,1}; /* 90 degrees. */
    /* clang-format on */
    float *frames = malloc(sizeof(float[16]) * deform_figure_frame_count(figure));
    const deform_figure_pose_job pose = {.size = sizeof pose, .palette = palette, .frames = frames};
    bool failed = deform_figure_pose(figure, &pose, error);
    for (uint32_t part = 0; part < PARTS && !failed; part++) {
        const deform_skin_job job = {
            .size = sizeof job, .frames = frames, .output.positions.data = posed[part]};
        failed = deform_figure_evaluate(figure, part, &job, error);
    }
    free(frames);
    return !failed;
}

int main(void) {
    const float world[32] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1,
                             1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 4, 0, 0, 1};
    const float at_wrist[16] = {0.1f, 0, 0, 0, 0, 1.2f, 0, 0, 0, 0, 1.2f, 0, 7, 0, 0, 1};
    const deform_mesh tube = make_tube();
    const deform_figure_part parts[PARTS] = {
        [SLEEVE] = {.size = sizeof *parts, .mesh = tube},
        [FOREARM] = {.size = sizeof *parts, .mesh = tube, .placement = world + 16},
        [BRACELET] = {.size = sizeof *parts,
                      .mesh = tube,
                      .placement = at_wrist,
                      .weighting = DEFORM_WEIGHTING_PINNED,
                      .pinned_joint = 1}};
    const deform_figure_desc desc = {.size = sizeof desc,
                                     .parts = parts,
                                     .part_count = PARTS,
                                     .joint_count = 2,
                                     .parents = (int32_t[]){-1, 0},
                                     .world = world,
                                     .method = DEFORM_FIGURE_DQS};
    deform_figure *figure = NULL;
    deform_error error;
    const bool failed = deform_figure_create(&desc, &figure, &error) || !bend(figure, &error);
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
    } else {
        const float *cuff = posed[SLEEVE][VERTICES - SIDES];
        const float *skin = posed[FOREARM][0];
        printf("The seam at the elbow opens by %.2f, and the bracelet rises to %.2f.\n",
               hypotf(cuff[0] - skin[0], cuff[1] - skin[1]), posed[BRACELET][0][1]);
    }
    deform_figure_destroy(figure);
    return failed;
}
