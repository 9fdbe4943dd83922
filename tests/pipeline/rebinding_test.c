/* What a character keeps when it binds again, or gets another model or other originals. */
#include "support/rigs.h"

static const float origin[3] = {0};

/* Node 0 shifts along x with weight 0.25, and node 1, along y, is disabled. They are one branch,
 * which weighs three times the head. So the point goes to x = 8 * 0.25 * 0.75. */
static rigged adjusted_actor(void) {
    const deform_node nodes[] = {NODE(.module = deform_cluster_module()),
                                 NODE(.name = "last", .module = deform_cluster_module())};
    const deform_rig *rig = rig_of((deform_rig_desc){.nodes = nodes,
                                                     .node_count = 2,
                                                     .branches = (const char *[]){"last", "head"},
                                                     .branch_count = 2});
    const rigged actor = bind_rig(rig, cloud_of(origin, 1), DEFORM_BACKEND_AUTO);
    pose_node(actor, 0, shift_by(8, 0, 0));
    pose_node(actor, 1, shift_by(0, 8, 0));
    weigh_node(actor, 0, 0.25f);
    assert_ok(deform_character_set_enabled(actor.character, 1, false, &last_error));
    assert_ok(deform_character_set_branch_weight(actor.character, 0, 3, &last_error));
    return actor;
}

TEST(a_node_that_binds_again_keeps_its_pose_weight_and_flag) {
    const rigged actor = adjusted_actor();
    for (uint32_t n = 0; n < 2; n++) {
        assert_ok(deform_character_rebind(actor.character, n, &last_error));
        assert_vector(evaluated(actor), 1.5, 0, 0, 1e-6);
    }
}

TEST(another_model_keeps_poses_weights_and_flags) {
    const rigged actor = adjusted_actor();
    const deform_part other = cloud_of((float[]){0, 0, 5}, 1);
    assert_ok(deform_character_set_model(actor.character, &other, 1, &last_error));
    assert_vector(evaluated(actor), 1.5, 0, 5, 1e-6);
}

/* Both keep a copy of the positions that they were bound to, and must then leave it. */
TEST(morphs_and_skins_follow_new_originals) {
    const deform_morph_target target = {.delta_count = 1,
                                        .deltas.positions.data = (float[]){0, 1, 0}};
    deform_part part = cloud_of(origin, 1);
    part.targets = &target;
    part.target_count = 1;
    part.influences = (deform_influences){
        .per_vertex = 1, .joints.data = (uint32_t[]){0}, .weights.data = (float[]){1}};
    const deform_skinning_settings skinning = {.size = sizeof skinning, .joint_count = 1};
    const deform_module modules[] = {deform_morph_module(), deform_skin_module(&skinning)};
    const float *poses[] = {(float[]){1}, shift_by(0, 1, 0)};
    for (size_t m = 0; m < COUNT_OF(modules); m++) {
        const rigged actor = bind_nodes(&(deform_node)NODE(.module = modules[m]), 1, part);
        pose_node(actor, 0, poses[m]);
        assert_vector(evaluated(actor), 0, 1, 0, 1e-6);
        assert_ok(deform_character_set_originals(
            actor.character, 0, (deform_view){(float[]){2, 0, 3}, 0}, &last_error));
        assert_vector(evaluated(actor), 2, 1, 3, 1e-6);
    }
}

TEST(frames_start_on_new_originals) {
    const deform_node only = NODE(.module = deform_cluster_module());
    const deform_rig_desc desc = {.nodes = &only, .node_count = 1, .keeps_frames = true};
    const rigged actor = bind_rig(rig_of(desc), cloud_of(origin, 1), DEFORM_BACKEND_AUTO);
    weigh_node(actor, 0, 0);
    assert_ok(deform_character_set_originals(actor.character, 0,
                                             (deform_view){(float[]){2, 0, 3}, 0}, &last_error));
    const deform_point_info point = inspected(actor, 0, 0);
    assert_vector(point.frame + 12, 2, 0, 3, 1e-6);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_node_that_binds_again_keeps_its_pose_weight_and_flag),
        cmocka_unit_test(another_model_keeps_poses_weights_and_flags),
        cmocka_unit_test(morphs_and_skins_follow_new_originals),
        cmocka_unit_test(frames_start_on_new_originals),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
