/* Local nodes: an effect that is modelled at rest, and turns with the incoming frame. */
#include "support/rigs.h"

enum { POINTS = 150, FLOATS = 3 * POINTS };

static const deform_axis_settings along_x = {
    .size = sizeof along_x, .end = {4, 0, 0}, .toward = {0, 0, 1}};

static deform_part cloud(void) {
    return cloud_of(random_floats(&(random_source){1}, FLOATS, 0.5f, 3.5f), POINTS);
}

static void pose_at_random(rigged actor, uint32_t index, uint64_t seed) {
    size_t count = 0;
    assert_ok(deform_character_get_pose(actor.character, index, NULL, &count, &last_error));
    float *pose = copy_of_pose(actor, index);
    const float *changes = random_floats(&(random_source){seed}, count, -0.3f, 0.3f);
    for (size_t i = 0; i < count; i++) {
        pose[i] += changes[i];
    }
    pose_node(actor, index, pose);
}

/* A quarter turn over the length 4 tilts the plane by 45 degrees at x = 2. */
TEST(a_cluster_grows_a_cone_along_a_bent_sheets_normal) {
    const deform_mode modes[] = {DEFORM_MODE_SEQUENTIAL, DEFORM_MODE_PARALLEL,
                                 DEFORM_MODE_HIERARCHICAL};
    for (size_t m = 0; m < COUNT_OF(modes); m++) {
        const deform_node nodes[] = {
            NODE(.module = deform_bend_module(&along_x)),
            NODE(.module = deform_cluster_module(), .mode = modes[m], .is_local = true)};
        const rigged actor = bind_nodes(nodes, 2, cloud_of((float[]){2, 0, 0}, 1));
        pose_node(actor, 0, (float[]){(float)PI / 2});
        const float *foot = evaluated(actor);
        pose_node(actor, 1, shift_by(0, 0, 1));
        assert_vector(evaluated(actor), (double)foot[0] - sqrt(0.5), 0, (double)foot[2] + sqrt(0.5),
                      1e-5);
    }
}

/* The second local node reads the frames that the first leaves. */
TEST(local_layers_after_an_affine_map_equal_the_same_layers_before_it) {
    const deform_lattice_settings lattice = {
        .size = sizeof lattice, .box.max = {4, 4, 4}, .counts = {3, 3, 3}};
    const deform_curve_settings curve = {
        .size = sizeof curve, .controls = (float[]){0, 2, 2, 2, 2, 2, 4, 2, 2}, .control_count = 3};
    const deform_module modules[] = {deform_cluster_module(), deform_bend_module(&along_x),
                                     deform_twist_module(&along_x), deform_lattice_module(&lattice),
                                     deform_curve_module(&curve)};
    const deform_module cluster = deform_cluster_module();
    const float map[16] = {0, 2, 0, 0, 1.5f, 0, 0.3f, 0, 0, 0, 1, 0, 5, -1, 2, 1};
    for (EACH_BACKEND(backend)) {
        for (size_t m = 0; m < COUNT_OF(modules); m++) {
            const deform_node after[] = {NODE(.module = cluster),
                                         NODE(.module = modules[m], .is_local = true),
                                         NODE(.module = cluster, .is_local = true)};
            const deform_node before[] = {NODE(.module = cluster), NODE(.module = modules[m]),
                                          NODE(.module = cluster)};
            const rigged local = bind_rig(
                rig_of((deform_rig_desc){.nodes = after, .node_count = 3}), cloud(), backend);
            const rigged plain = bind_nodes(before, 3, cloud());
            for (int i = 0; i < 2; i++) {
                pose_at_random(i ? local : plain, 1, m);
                weigh_node(i ? local : plain, 1, 0.7f);
            }
            pose_node(local, 0, map);
            pose_node(plain, 2, map);
            assert_same_points(evaluated(local), evaluated(plain), POINTS, 1e-4);
            if (m + 1 < COUNT_OF(modules)) { /* A curve's points hang from fixed sites. */
                pose_node(local, 2, shift_by(0, 0.01f, 0.01f));
                pose_node(plain, 0, shift_by(0, 0.01f, 0.01f));
                assert_same_points(evaluated(local), evaluated(plain), POINTS, 2e-4);
            }
        }
    }
}

TEST(a_local_node_keeps_the_tag_of_its_mode) {
    const deform_filter_settings filter = {
        .size = sizeof filter, .region = REGION(.radius = 9), .tag = DEFORM_TAG_HIERARCHICAL};
    for (int is_open = 0; is_open < 2; is_open++) {
        const deform_node nodes[] = {
            NODE(.module = deform_filter_module(&filter)),
            NODE(.module = deform_cluster_module(), .is_local = true,
                 .mode = is_open ? DEFORM_MODE_HIERARCHICAL : DEFORM_MODE_PARALLEL)};
        const rigged actor = bind_nodes(nodes, 2, cloud_of((float[]){1, 0, 0}, 1));
        pose_node(actor, 1, shift_by(0, 1, 0));
        assert_vector(evaluated(actor), 1, is_open, 0, 1e-6);
    }
}

TEST(a_local_relaxer_is_a_relaxer) {
    const float *results[2];
    for (int is_local = 0; is_local < 2; is_local++) {
        const deform_node nodes[] = {NODE(.module = deform_cluster_module()),
                                     NODE(.module = deform_relaxer_module(), .is_local = is_local)};
        const rigged actor = bind_nodes(nodes, 2, cloud());
        evaluated(actor);
        pose_at_random(actor, 0, 1);
        results[is_local] = stepped(actor, (deform_character_job){.time_step = 0.05f});
    }
    assert_same_points(results[0], results[1], POINTS, 0);
}

TEST(a_blending_node_cannot_be_local) {
    const deform_node blending =
        NODE(.module = deform_cluster_module(), .mode = DEFORM_MODE_BLENDING, .is_local = true);
    const deform_rig_desc desc = {.size = sizeof desc, .nodes = &blending, .node_count = 1};
    deform_rig *rig = NULL;
    assert_int_equal(deform_rig_create(&desc, &rig, &last_error), DEFORM_ERROR_INVALID_ARGUMENT);
    assert_non_null(strstr(last_error.message, "is_local"));
}

TEST(a_nodes_reserved_bytes_must_be_zero) {
    const deform_node newer = NODE(.module = deform_cluster_module(), .reserved[6] = 1);
    const deform_rig_desc desc = {.size = sizeof desc, .nodes = &newer, .node_count = 1};
    deform_rig *rig = NULL;
    assert_int_equal(deform_rig_create(&desc, &rig, &last_error), DEFORM_ERROR_UNSUPPORTED);
}

/* The point hangs 1 above the curve, and a quarter turn about the curve comes first. */
TEST(a_local_curve_leaves_the_frame_on_its_turned_site) {
    const deform_curve_settings curve = {
        .size = sizeof curve, .controls = (float[]){0, 0, 0, 4, 0, 0}, .control_count = 2};
    const deform_node nodes[] = {NODE(.module = deform_cluster_module()),
                                 NODE(.module = deform_curve_module(&curve), .is_local = true)};
    const deform_rig_desc desc = {.nodes = nodes, .node_count = 2, .keeps_frames = true};
    const rigged actor =
        bind_rig(rig_of(desc), cloud_of((float[]){2, 1, 0}, 1), DEFORM_BACKEND_AUTO);
    pose_node(actor, 0, (float[16]){1, 0, 0, 0, 0, 0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1});
    pose_node(actor, 1, (float[]){0, 0.5f, 0, 0, 4, 0.5f, 0, 0});
    const deform_point_info point = inspected(actor, 1, 0);
    assert_vector(point.position, 2, 0, 1.5, 1e-5);
    assert_vector(point.frame + 12, 2, 0, 0.5, 1e-5);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cluster_grows_a_cone_along_a_bent_sheets_normal),
        cmocka_unit_test(local_layers_after_an_affine_map_equal_the_same_layers_before_it),
        cmocka_unit_test(a_local_node_keeps_the_tag_of_its_mode),
        cmocka_unit_test(a_local_relaxer_is_a_relaxer),
        cmocka_unit_test(a_blending_node_cannot_be_local),
        cmocka_unit_test(a_nodes_reserved_bytes_must_be_zero),
        cmocka_unit_test(a_local_curve_leaves_the_frame_on_its_turned_site),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
