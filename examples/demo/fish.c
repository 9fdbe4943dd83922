/* Inflates a spotted fish, and draws it with and without the texture warp. */
#include "warp/fish.h"

#include "base/machine.h"
#include "warp/panels.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static double distance_to(const float *point, const double *center) {
    return hypot(hypot(point[0] - center[0], point[1] - center[1]), point[2] - center[2]);
}

/* A vertex on the side that faces +X, a little ahead of the middle. */
static size_t find_flank(const warp_subject *fish, double *length) {
    const float *rest = fish->rest.positions;
    const size_t count = fish->rest.vertex_count;
    double goal[3] = {0, 0, 0};
    for (size_t k = 0; k < 3 * count; k++) {
        goal[k % 3] += rest[k] / (double)count;
    }
    for (size_t v = 0; v < count; v++) {
        *length = fmax(*length, 2 * distance_to(rest + 3 * v, goal));
    }
    goal[0] += 0.08 * *length;
    goal[1] += 0.03 * *length;
    goal[2] += 0.1 * *length;
    size_t best = 0;
    for (size_t v = 1; v < count; v++) {
        best = distance_to(rest + 3 * v, goal) < distance_to(rest + 3 * best, goal) ? v : best;
    }
    return best;
}

/* The faces round that vertex, posed so that it stays where it is. */
static warp_subject cut_patch(const warp_subject *fish, arena *memory) {
    double length = 0;
    const size_t flank = 3 * find_flank(fish, &length);
    const float *rest = fish->rest.positions;
    const double center[3] = {rest[flank], rest[flank + 1], rest[flank + 2]};
    uint32_t *triangles = NEW(memory, uint32_t, 3 * (size_t)fish->rest.triangle_count);
    uint32_t *faces = NEW(memory, uint32_t, fish->rest.triangle_count);
    bool *is_shown = NEW(memory, bool, fish->rest.vertex_count);
    float *positions = NEW(memory, float, 3 * (size_t)fish->rest.vertex_count);
    warp_subject patch = *fish;
    patch.rest.triangle_count = 0;
    for (size_t t = 0; t < fish->rest.triangle_count; t++) {
        const uint32_t *corners = corners_of(fish, fish->face_of_triangle[t]);
        if (distance_to(rest + 3 * (size_t)corners[0], center) < 0.035 * length) {
            memcpy(triangles + 3 * (size_t)patch.rest.triangle_count, fish->rest.triangles + 3 * t,
                   3 * sizeof *triangles);
            faces[patch.rest.triangle_count++] = fish->face_of_triangle[t];
            is_shown[corners[0]] = is_shown[corners[1]] = is_shown[corners[2]] =
                is_shown[corners[3]] = true;
        }
    }
    patch.rest.triangles = triangles;
    patch.rest.positions = positions;
    patch.face_of_triangle = faces;
    patch.posed = NEW(memory, float, 3 * (size_t)fish->rest.vertex_count);
    for (size_t k = 0; k < 3 * (size_t)fish->rest.vertex_count; k++) {
        positions[k] = is_shown[k / 3] ? rest[k] - rest[flank + k % 3] : 0;
        patch.posed[k] = is_shown[k / 3] ? fish->posed[k] - fish->posed[flank + k % 3] : 0;
    }
    return patch;
}

static bool draw(const warp_view *view, const char *folder, arena *memory, failure *why) {
    const warp_subject patch = cut_patch(view->subject, memory);
    const warp_view close_up = {&patch, view->clip, view->strain, false};
    const picture whole = {.panel_count = 3,
                           .panels = warp_panels(view, memory),
                           .panel_width = 560,
                           .panel_height = 440,
                           .view = (const float[]){68, 12}};
    const picture detail = {.panel_count = WARP_PANELS,
                            .panels = warp_panels(&close_up, memory),
                            .columns = 3,
                            .panel_width = 440,
                            .panel_height = 440,
                            .view = (const float[]){75, 15}};
    return save_picture(&whole, arena_format(memory, "%s/fish.png", folder), why) &&
           save_picture(&detail, arena_format(memory, "%s/spots.png", folder), why);
}

static bool show(warp_subject *fish, const char *folder, arena *memory, failure *why) {
    inflate_fish(fish, 1.5);
    if (!create_subject_warp(fish, (deform_warp_desc){0}, why)) {
        return false;
    }
    const double start = seconds_now();
    if (!solve_subject(fish, (deform_warp_solve_job){0}, why)) {
        return false;
    }
    printf("solved %u faces in %.0f ms\n", subject_info(fish).solved_count,
           1e3 * (seconds_now() - start));
    const deform_warp_clip_desc desc = {.size = sizeof desc, .warp = fish->warp, .grid = {16, 16}};
    const deform_warp_clip_fit_job job = {.size = sizeof job, .warp = fish->warp};
    deform_warp_clip *fitted_warp = NULL;
    deform_error error;
    const bool fitted = (deform_warp_clip_create(&desc, &fitted_warp, &error) == DEFORM_OK &&
                         deform_warp_clip_fit(fitted_warp, &job, &error) == DEFORM_OK) ||
                        FAIL(why, "%s", error.message);
    const warp_view view = {fish, fitted_warp, summarise_strain(fish), false};
    const bool drawn = fitted && draw(&view, folder, memory, why);
    if (drawn) {
        printf("%s\nwrote fish.png and spots.png in %s\n", describe_strain(view.strain, memory),
               folder);
    }
    deform_warp_clip_destroy(fitted_warp);
    return drawn;
}

int main(int argc, char **argv) {
    if (argc < 2 || argc > 3 || argv[1][0] == '-') {
        fputs("Usage: deform-fish OUTPUT_FOLDER [QUADS.obj]\n", stderr);
        return 2;
    }
    arena memory = {0};
    failure why;
    warp_subject fish = {0};
    const char *data = getenv("DEFORM_TEST_DATA");
    const char *blub =
        arena_format(&memory, "%s/meshes/blub_quadrangulated.obj", data ? data : DEFAULT_DATA);
    const char *path = argc == 3 ? argv[2] : is_same_file(blub, blub) ? blub : NULL;
    const bool shown =
        make_spotted_fish(path, &memory, &fish, &why) && show(&fish, argv[1], &memory, &why);
    if (!shown) {
        fprintf(stderr, "deform-fish: %s\n", why.message);
    }
    deform_warp_destroy(fish.warp);
    arena_release(&memory);
    return shown ? 0 : 1;
}
