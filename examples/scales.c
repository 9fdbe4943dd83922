/* Keeps a round scale round on a stretched quad, and plays the warp back from a small fit. */
#include <deform/deform.h>

#include <math.h>
#include <stdio.h>

enum { MAP = 33 };

int main(void) {
    const float rest[4][3] = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}};
    const float posed[4][3] = {{0, 0, 0}, {1.5f, 0, 0}, {1.5f, 1, 0}, {0, 1, 0}};
    const uint32_t corners[4] = {0, 1, 2, 3};
    const uint32_t face_size = 4;
    float scale[MAP][MAP];
    for (int j = 0; j < MAP; j++) {
        for (int i = 0; i < MAP; i++) {
            scale[j][i] = hypot(i - 16, j - 16) <= 8 ? 1 : 0;
        }
    }
    const deform_rigidity rigidity = {.size = sizeof rigidity,
                                      .width = MAP,
                                      .height = MAP,
                                      .face_grids = (const void *[]){scale}};
    const deform_warp_desc desc = {.size = sizeof desc,
                                   .mesh = {.vertex_count = 4,
                                            .face_count = 1,
                                            .positions.data = rest,
                                            .indices = corners,
                                            .face_sizes = &face_size},
                                   .rigidity = &rigidity};
    const deform_warp_solve_job solve = {.size = sizeof solve, .positions.data = posed};
    deform_warp *warp = NULL;
    deform_error error;
    bool failed =
        deform_warp_create(&desc, &warp, &error) || deform_warp_solve(warp, &solve, &error);

    /* Two texels across the scale, 0.4 apart at rest. */
    float places[2][2] = {{0.3f, 0.5f}, {0.7f, 0.5f}};
    const deform_warp_clip_desc clip_desc = {.size = sizeof clip_desc, .warp = warp};
    const deform_warp_clip_fit_job fit = {.size = sizeof fit, .warp = warp};
    const deform_warp_clip_job play = {
        .size = sizeof play, .count = 2, .input.data = places, .output.data = places};
    deform_warp_clip *clip = NULL;
    failed = failed || deform_warp_clip_create(&clip_desc, &clip, &error) ||
             deform_warp_clip_fit(clip, &fit, &error) ||
             deform_warp_clip_evaluate(clip, &play, &error);
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
    } else {
        printf("Across the scale: 0.40 at rest, 0.60 stretched, %.2f with the warp\n",
               1.5 * (places[1][0] - places[0][0]));
    }
    deform_warp_clip_destroy(clip);
    deform_warp_destroy(warp);
    return failed;
}
