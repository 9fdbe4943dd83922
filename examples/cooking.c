/* Saves a skin, as a build step would, then loads and poses it, as a game would. */
#include <deform/deform.h>

#include <stdio.h>
#include <stdlib.h>

/* The caller frees `*bytes`. */
static bool cook(void **bytes, size_t *size, deform_error *error) {
    const float rest[2][3] = {{0, 0, 0}, {1, 0, 0}};
    const deform_skin_desc desc = {.size = sizeof desc,
                                   .vertex_count = 2,
                                   .joint_count = 2,
                                   .rest.positions.data = rest,
                                   .influences = {.per_vertex = 2,
                                                  .joints.data = (uint32_t[]){0, 1, 0, 1},
                                                  .weights.data = (float[]){1, 0, 0.25f, 0.75f}}};
    deform_skin *skin = NULL;
    deform_save_job job = {.size = sizeof job, .name = "arm"};
    job.byte_count = size;
    bool failed = deform_skin_create(&desc, &skin, error) || deform_skin_save(skin, &job, error);
    if (!failed) {
        job.capacity = *size;
        job.data = *bytes = malloc(*size);
        failed = deform_skin_save(skin, &job, error);
    }
    deform_skin_destroy(skin);
    return !failed;
}

static bool play(deform_bytes saved, deform_error *error) {
    /* clang-format off */
    const float palette[32] = {1,0,0,0, 0,1,0,0, 0,0,1,0, 0,0,0,1,  /* Joint 0 stays. */
                               1,0,0,0, 0,1,0,0, 0,0,1,0, 0,4,0,1}; /* Joint 1 rises. */
    /* clang-format on */
    float posed[2][3];
    deform_saved_info info = {.size = sizeof info};
    if (deform_saved_get_info(saved, &info, error)) {
        return false;
    }
    /* The library checks a record against itself. Whether it fits these arrays is ours to check. */
    if (info.vertex_count != 2 || info.joint_count != 2) {
        *error = (deform_error){DEFORM_ERROR_MISMATCH, "cooked from another mesh"};
        return false;
    }
    const deform_load_desc desc = {.size = sizeof desc, .saved = saved};
    const deform_skin_job job = {
        .size = sizeof job, .palette = palette, .output.positions.data = posed};
    deform_skin *skin = NULL;
    const bool failed =
        deform_skin_load(&desc, &skin, error) || deform_skin_evaluate(skin, &job, error);
    if (!failed) {
        printf("'%s' is a %s of %zu bytes, and its tip rose by %g.\n", info.name, info.kind_name,
               info.byte_count, posed[1][1]);
    }
    deform_skin_destroy(skin);
    return !failed;
}

int main(void) {
    void *bytes = NULL;
    size_t size = 0;
    deform_error error;
    const bool played = cook(&bytes, &size, &error) && play((deform_bytes){bytes, size}, &error);
    if (!played) {
        fprintf(stderr, "%s\n", error.message);
    }
    free(bytes);
    return !played;
}
