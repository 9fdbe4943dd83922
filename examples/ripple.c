/* A deformer of one's own. It gets every mode, weights, masks and threads from the pipeline. */
#include <deform/deform.h>

#include <math.h>
#include <stdio.h>

typedef struct ripple_settings {
    float wavelength;
} ripple_settings;

/* The pose is a height and a phase. Without a bind function, the state is the settings. */
static void ripple(const void *state, const float *pose, const deform_chunk *chunk) {
    const ripple_settings *settings = state;
    for (size_t i = 0; i < 3 * (size_t)chunk->count; i += 3) {
        const float *in = chunk->input + i;
        const float turns = hypotf(in[0], in[2]) / settings->wavelength - pose[1];
        chunk->output[i] = in[0];
        chunk->output[i + 1] = in[1] + pose[0] * cosf(6.2831853f * turns);
        chunk->output[i + 2] = in[2];
    }
}

static const deform_module_type ripple_type = {
    .size = sizeof ripple_type, .deform = ripple, .pose_count = 2};

int main(void) {
    float points[3][3] = {{0, 0, 0}, {1, 0, 0}, {2, 0, 0}};
    const ripple_settings settings = {2};
    const deform_node node = {.size = sizeof node, .module = {&ripple_type, &settings}};
    const deform_rig_desc graph = {.size = sizeof graph, .nodes = &node, .node_count = 1};
    const deform_part part = {.size = sizeof part,
                              .mesh = {.vertex_count = 3, .positions.data = points}};
    const deform_part_output output = {.positions.data = points};
    const deform_character_job job = {.size = sizeof job, .outputs = &output};
    deform_rig *rig = NULL;
    deform_character *character = NULL;
    deform_error error;
    bool failed = deform_rig_create(&graph, &rig, &error);
    const deform_character_desc desc = {
        .size = sizeof desc, .rig = rig, .parts = &part, .part_count = 1};
    failed = failed || deform_character_create(&desc, &character, &error) ||
             deform_character_set_pose(character, 0, (float[]){0.5f, 0}, 2, &error) ||
             deform_character_evaluate(character, &job, &error);
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
    } else {
        printf("heights: %.2f %.2f %.2f\n", points[0][1], points[1][1], points[2][1]);
    }
    deform_character_destroy(character);
    deform_rig_destroy(rig);
    return failed;
}
