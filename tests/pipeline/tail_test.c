#include "support/rigs.h"

enum { SHEET_POINTS = 25 };

/* Three sheets: with UVs whose u runs along y, with authored tangents, and with neither. */
static deform_character_desc three_sheets(void) {
    const mesh_maker sheet = grid_mesh(4, 4, 1, 1);
    const deform_node turn = NODE(.module = deform_cluster_module());
    deform_part *parts = ARRAY(deform_part, 3);
    float *uvs = ARRAY(float, (size_t)2 * SHEET_POINTS);
    float *authored = ARRAY(float, (size_t)4 * SHEET_POINTS);
    for (size_t v = 0; v < SHEET_POINTS; v++) {
        memcpy(uvs + 2 * v, (float[]){made_position(&sheet, v)[1], made_position(&sheet, v)[0]}, 8);
        memcpy(authored + 4 * v, (float[]){1, 0, 0, -1}, 16);
    }
    parts[0] = parts[1] = parts[2] = part_of(&sheet);
    parts[0].uvs.data = uvs;
    parts[0].v_direction = DEFORM_V_DOWN;
    parts[1].tangents.data = authored;
    return (deform_character_desc){.size = sizeof(deform_character_desc),
                                   .rig =
                                       rig_of((deform_rig_desc){.nodes = &turn, .node_count = 1}),
                                   .parts = parts,
                                   .part_count = 3,
                                   .has_normals = true,
                                   .allocator = lasting_allocator()};
}

static deform_part_output *new_outputs(void) {
    deform_part_output *outputs = ARRAY(deform_part_output, 3);
    for (size_t p = 0; p < 3; p++) {
        outputs[p].positions.data = ARRAY(float, (size_t)3 * SHEET_POINTS);
    }
    return outputs;
}

TEST(characters_and_instances_turn_each_parts_tangents) {
    const deform_character_desc desc = three_sheets();
    const float *motion = random_motions(&(random_source){1}, 1, 180);
    float found[2][SHEET_POINTS][2][4];
    deform_buffer tangents[3] = {{found[0][0][0], 32}, {found[0][0][1], 32}};
    const deform_character_job job = {
        .size = sizeof job, .outputs = new_outputs(), .tangents = tangents};
    rigged actor = {0};
    assert_ok(deform_character_create(&desc, &actor.character, &last_error));
    pose_node(actor, 0, motion);
    assert_ok(deform_character_evaluate(actor.character, &job, &last_error));
    for (size_t v = 0; v < SHEET_POINTS; v++) {
        assert_same_points(found[0][v][0], motion + 4, 1, 1e-5);
        assert_near(found[0][v][0][3], 1, 0);
        assert_same_points(found[0][v][1], motion, 1, 1e-5);
        assert_near(found[0][v][1][3], -1, 0);
    }

    deform_prototype *prototype = NULL;
    deform_instance *member = NULL;
    deform_prototype_info info = {.size = sizeof info};
    assert_ok(deform_prototype_create(&desc, &prototype, &last_error));
    assert_ok(deform_prototype_get_info(prototype, &info, &last_error));
    const deform_instance_desc spawn = {sizeof spawn, prototype, desc.allocator};
    const deform_workspace workspace = {ARRAY(char, info.workspace_size), info.workspace_size};
    assert_ok(deform_instance_create(&spawn, &member, &last_error));
    assert_ok(deform_instance_set_pose(member, 0, motion, 16, &last_error));
    tangents[0].data = found[1][0][0];
    tangents[1].data = found[1][0][1];
    assert_ok(deform_instance_evaluate(member, &job, workspace, &last_error));
    assert_memory_equal(found[0], found[1], sizeof *found);
}

TEST(tangents_that_cannot_be_made_are_refused_before_anything_is_written) {
    deform_character_desc desc = three_sheets();
    deform_part_output *outputs = new_outputs();
    const float *positions = outputs[0].positions.data;
    float room[SHEET_POINTS][4];
    deform_buffer tangents[3] = {[2] = {room, 0}};
    const deform_character_job job = {.size = sizeof job, .outputs = outputs, .tangents = tangents};
    deform_character *made = NULL;
    assert_ok(deform_character_create(&desc, &made, &last_error));
    assert_invalid(deform_character_evaluate(made, &job, &last_error), "tangents[2]: set, but");
    tangents[2].data = NULL;
    tangents[1] = (deform_buffer){room, 12};
    assert_invalid(deform_character_evaluate(made, &job, &last_error), "tangents[1]: a stride");
    tangents[1].stride = 0;
    desc.has_normals = false;
    deform_character *plain = NULL;
    assert_ok(deform_character_create(&desc, &plain, &last_error));
    assert_invalid(deform_character_evaluate(plain, &job, &last_error), "has_normals");
    outputs[1].positions.data = NULL;
    assert_invalid(deform_character_evaluate(made, &job, &last_error), "need positions");
    assert_near(positions[3], 0, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(characters_and_instances_turn_each_parts_tangents),
        cmocka_unit_test(tangents_that_cannot_be_made_are_refused_before_anything_is_written),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
