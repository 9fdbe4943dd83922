/* One rig on two models: a rod is bent, and its tip is lifted on top of that. */
#include <deform/deform.h>

#include <stdio.h>

enum { BEND, LIFT, NODE_COUNT, MOST_POINTS = 101 };

static const deform_axis_settings axis = {
    .size = sizeof axis, .end = {4, 0, 0}, .toward = {0, 1, 0}};
static const deform_region tip = {
    .size = sizeof tip, .center = {4, 0, 0}, .radius = 0.5f, .feather = 1};

/* The character binds again by itself, and keeps its pose. */
static deform_status show_rod(deform_character *character, uint32_t count, deform_error *error) {
    float points[MOST_POINTS][3] = {{0}};
    for (uint32_t p = 0; p < count; p++) {
        points[p][0] = 4 * (float)p / (float)(count - 1);
    }
    const deform_part rod = {.size = sizeof rod,
                             .mesh = {.vertex_count = count, .positions.data = points}};
    const deform_part_output output = {.positions.data = points};
    const deform_character_job job = {.size = sizeof job, .outputs = &output};
    if (deform_character_set_model(character, &rod, 1, error) ||
        deform_character_evaluate(character, &job, error)) {
        return error->status;
    }
    const float *end = points[count - 1];
    printf("%u points: the tip is at %.2f %.2f %.2f\n", count, end[0], end[1], end[2]);
    return DEFORM_OK;
}

int main(void) {
    const deform_node nodes[NODE_COUNT] = {
        [BEND] = {.size = sizeof(deform_node), .module = deform_bend_module(&axis)},
        [LIFT] = {.size = sizeof(deform_node),
                  .module = deform_cluster_module(),
                  .mode = DEFORM_MODE_PARALLEL,
                  .weights = &tip},
    };
    const float quarter_turn = 1.5707963f;
    const float raised[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 1, 1};
    const deform_rig_desc graph = {.size = sizeof graph, .nodes = nodes, .node_count = NODE_COUNT};
    deform_rig *rig = NULL;
    deform_character *character = NULL;
    deform_error error;
    bool failed = deform_rig_create(&graph, &rig, &error);
    const deform_character_desc desc = {.size = sizeof desc, .rig = rig};
    failed = failed || deform_character_create(&desc, &character, &error) ||
             deform_character_set_pose(character, BEND, &quarter_turn, 1, &error) ||
             deform_character_set_pose(character, LIFT, raised, 16, &error) ||
             show_rod(character, 5, &error) || show_rod(character, MOST_POINTS, &error);
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
    }
    deform_character_destroy(character);
    deform_rig_destroy(rig);
    return failed;
}
