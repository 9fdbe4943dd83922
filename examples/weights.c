/* Weights for a strip of quads in two ways: from marked regions, and from a skeleton. */
#include <deform/deform.h>

#include <stdio.h>

enum { COLUMNS = 9, VERTICES = 2 * COLUMNS };

static deform_status create_strip(deform_surface **surface, deform_error *error) {
    float positions[VERTICES][3] = {{0}};
    uint32_t corners[COLUMNS - 1][4];
    uint32_t sizes[COLUMNS - 1];
    for (uint32_t v = 0; v < VERTICES; v++) {
        positions[v][0] = (float)(v % COLUMNS);
        positions[v][1] = v < COLUMNS ? -1 : 1;
    }
    for (uint32_t f = 0; f + 1 < COLUMNS; f++) {
        corners[f][0] = f;
        corners[f][1] = f + 1;
        corners[f][2] = f + 1 + COLUMNS;
        corners[f][3] = f + COLUMNS;
        sizes[f] = 4;
    }
    const deform_surface_desc desc = {.size = sizeof desc,
                                      .mesh = {.vertex_count = VERTICES,
                                               .face_count = COLUMNS - 1,
                                               .positions.data = positions,
                                               .indices = corners,
                                               .face_sizes = sizes}};
    return deform_surface_create(&desc, surface, error);
}

/* Full weight at the left end, fading over everything within a sphere. */
static deform_status show_falloff(const deform_surface *surface, deform_error *error) {
    uint32_t region[VERTICES];
    deform_falloff_desc desc = {.size = sizeof desc,
                                .surface = surface,
                                .focal_count = 2,
                                .focal = (uint32_t[]){0, COLUMNS},
                                .falloff = region};
    const deform_surface_select_job sphere = {.size = sizeof sphere,
                                              .radius = 3.5f,
                                              .capacity = VERTICES,
                                              .vertices = region,
                                              .found_count = &desc.falloff_count};
    deform_falloff *falloff = NULL;
    deform_falloff_info info = {.size = sizeof info};
    const bool failed = deform_surface_select(surface, &sphere, error) ||
                        deform_falloff_create(&desc, &falloff, error) ||
                        deform_falloff_get_info(falloff, &info, error);
    float weights[VERTICES] = {0};
    for (uint32_t i = 0; i < info.count; i++) {
        weights[info.vertices[i]] = info.weights[i];
    }
    printf("falloff:");
    for (int v = 0; v < COLUMNS; v++) {
        printf(" %.2f", weights[v]);
    }
    deform_falloff_destroy(falloff);
    return failed ? error->status : DEFORM_OK;
}

/* Two joints under the strip; the result is smoothed and written as bytes for a GPU. */
static deform_status show_automatic(const deform_surface *surface, deform_error *error) {
    const float world[32] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, -1, 1,
                             1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 4, 0, -1, 1};
    uint8_t joints[VERTICES][2];
    uint8_t bytes[VERTICES][2];
    const deform_weights_from_skeleton_desc desc = {.size = sizeof desc,
                                                    .surface = surface,
                                                    .joint_count = 2,
                                                    .parents = (int32_t[]){-1, 0},
                                                    .world = world};
    const deform_weights_smooth_job smooth = {.size = sizeof smooth, .surface = surface};
    const deform_weights_export_job layout = {.size = sizeof layout,
                                              .per_vertex = 2,
                                              .joint_format = DEFORM_FORMAT_U8,
                                              .weight_format = DEFORM_FORMAT_U8,
                                              .joints.data = joints,
                                              .weights.data = bytes};
    deform_weights *weights = NULL;
    const bool failed = deform_weights_from_skeleton(&desc, &weights, error) ||
                        deform_weights_smooth(weights, &smooth, error) ||
                        deform_weights_export(weights, &layout, error);
    printf("\nsecond joint:");
    for (int v = 0; !failed && v < COLUMNS; v++) {
        printf(" %d", joints[v][0] == 1 ? bytes[v][0] : bytes[v][1]);
    }
    printf("\n");
    deform_weights_destroy(weights);
    return failed ? error->status : DEFORM_OK;
}

int main(void) {
    deform_surface *surface = NULL;
    deform_error error;
    const bool failed = create_strip(&surface, &error) || show_falloff(surface, &error) ||
                        show_automatic(surface, &error);
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
    }
    deform_surface_destroy(surface);
    return failed;
}
