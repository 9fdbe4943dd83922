/* Modes, weights, tags and frames. */
#include "support/rigs.h"

static const float one_point[] = {1, 0, 0};
static const deform_axis_settings along_x = {
    .size = sizeof along_x, .end = {4, 0, 0}, .toward = {0, 0, 1}};

static deform_part with_target(deform_part part, const float *deltas) {
    deform_morph_target *target = ARRAY(deform_morph_target, 1);
    *target = (deform_morph_target){.delta_count = part.mesh.vertex_count,
                                    .deltas.positions.data = deltas};
    part.target_count = 1;
    part.targets = target;
    return part;
}

/* C0 and O are (1, 0, 0), and C1 is (1, 2, 0). D takes (x, y, z) to (-3y, 3x, 3z + 4), so R takes
 * it to (-y, x, z). The weight is 0.5 times 0.5. */
TEST(each_mode_follows_its_formula) {
    static const float expected[4][3] = {[DEFORM_MODE_SEQUENTIAL] = {-0.75f, 2.25f, 1},
                                         [DEFORM_MODE_PARALLEL] = {0.75f, 2.75f, 1},
                                         [DEFORM_MODE_BLENDING] = {0.75f, 2.25f, 1},
                                         [DEFORM_MODE_HIERARCHICAL] = {0.25f, 2.25f, 1}};
    for (EACH_BACKEND(backend)) {
        for (int mode = 0; mode < 4; mode++) {
            const deform_node nodes[] = {
                NODE(.module = deform_morph_module()),
                NODE(.module = deform_cluster_module(), .mode = (deform_mode)mode,
                     .weights = REGION(.kind = DEFORM_REGION_POINTS, .point_count = 1,
                                       .points = (uint32_t[]){0}, .values = (float[]){0.5f}))};
            const rigged actor =
                bind_rig(rig_of((deform_rig_desc){.nodes = nodes, .node_count = 2}),
                         with_target(cloud_of(one_point, 1), (float[]){0, 2, 0}), backend);
            pose_node(actor, 0, (float[]){1});
            pose_node(actor, 1, (float[]){0, 3, 0, 0, -3, 0, 0, 0, 0, 0, 3, 0, 0, 0, 4, 1});
            weigh_node(actor, 1, 0.5f);
            assert_same_points(evaluated(actor), expected[mode], 1, 1e-5);
        }
    }
}

TEST(parallel_layers_commute_and_sequential_ones_do_not) {
    const deform_part cloud = cloud_of(random_floats(&(random_source){1}, 900, 0, 4), 300);
    const deform_module modules[] = {deform_bend_module(&along_x), deform_twist_module(&along_x)};
    for (int mode = DEFORM_MODE_SEQUENTIAL; mode <= DEFORM_MODE_PARALLEL; mode++) {
        const float *results[2];
        for (int first = 0; first < 2; first++) {
            const deform_node nodes[] = {
                NODE(.module = modules[first], .mode = (deform_mode)mode),
                NODE(.module = modules[!first], .mode = (deform_mode)mode)};
            const rigged actor = bind_nodes(nodes, 2, cloud);
            pose_node(actor, 0, (float[]){1});
            pose_node(actor, 1, (float[]){1});
            results[first] = evaluated(actor);
        }
        if (mode == DEFORM_MODE_PARALLEL) {
            assert_same_points(results[0], results[1], 300, 1e-5);
        } else {
            assert_at_least(distance_between(results[0], results[1]), 0.01);
        }
    }
}

TEST(no_weight_changes_nothing_in_any_mode) {
    const deform_part cloud = cloud_of(random_floats(&(random_source){2}, 900, 0, 4), 300);
    for (int variant = 0; variant < 12; variant++) {
        const deform_node nodes[] = {
            NODE(.module = deform_bend_module(&along_x)),
            NODE(.module = deform_cluster_module(), .mode = (deform_mode)(variant % 4),
                 .weights = variant < 8 ? NULL : REGION(.center = {-9, 0, 0})),
            NODE(.module = deform_twist_module(&along_x), .mode = DEFORM_MODE_HIERARCHICAL)};
        const rigged actor = bind_nodes(nodes, 3, cloud);
        const rigged without = bind_nodes((deform_node[]){nodes[0], nodes[2]}, 2, cloud);
        for (uint32_t n = 0; n < 2; n++) {
            pose_node(actor, 2 * n, (float[]){1});
            pose_node(without, n, (float[]){1});
        }
        pose_node(actor, 1, random_motions(&(random_source){3}, 1, 180));
        weigh_node(actor, 1, variant < 4 ? 0 : 1);
        assert_ok(deform_character_set_enabled(actor.character, 1, variant / 4 != 1, &last_error));
        assert_memory_equal(evaluated(actor), evaluated(without), 900 * sizeof(float));
    }
}

/* A quarter turn over the length 4 tilts the plane by 45 degrees at x = 2. */
static const float *cone_axis(uint32_t cone, deform_mode second_mode) {
    const deform_module modules[] = {deform_morph_module(), deform_bend_module(&along_x)};
    const deform_node nodes[] = {NODE(.module = modules[cone]),
                                 NODE(.module = modules[!cone], .mode = second_mode)};
    const rigged actor = bind_nodes(
        nodes, 2,
        with_target(cloud_of((float[]){2, 0, 0, 2, 0, 0, 4, 1, 0}, 3), (float[9]){0, 0, 1}));
    pose_node(actor, cone, (float[]){1});
    pose_node(actor, !cone, (float[]){(float)PI / 2});
    const float *found = evaluated(actor);
    return memcpy(ARRAY(float, 3),
                  (float[]){found[0] - found[3], found[1] - found[4], found[2] - found[5]},
                  3 * sizeof(float));
}

TEST(a_cone_on_a_bending_plane_is_perpendicular_only_when_hierarchical) {
    assert_vector(cone_axis(1, DEFORM_MODE_HIERARCHICAL), -sqrt(0.5), 0, sqrt(0.5), 1e-4);
    assert_vector(cone_axis(0, DEFORM_MODE_HIERARCHICAL), -sqrt(0.5), 0, sqrt(0.5), 1e-4);
    assert_vector(cone_axis(1, DEFORM_MODE_SEQUENTIAL), 0, 0, 1, 1e-6);
}

/* No module reads these axes, so the frames before the inspection went without them. */
TEST(an_inspection_finds_the_axes_before_a_hierarchical_node) {
    const deform_node nodes[] = {
        NODE(.module = deform_cluster_module()), NODE(.module = deform_relaxer_module()),
        NODE(.module = deform_bend_module(&along_x), .mode = DEFORM_MODE_HIERARCHICAL)};
    const rigged actor = bind_nodes(nodes, 3, cloud_of(one_point, 1));
    pose_node(actor, 0, (float[]){0, 3, 0, 0, -3, 0, 0, 0, 0, 0, 3, 0, 0, 0, 4, 1});
    evaluated(actor);
    const deform_point_info found = inspected(actor, 1, 0);
    assert_vector(found.frame, 0, 3, 0, 1e-5);
    assert_vector(found.frame + 12, 0, 3, 4, 1e-5);
}

TEST(the_budget_is_spent_in_order) {
    const deform_node nodes[] = {NODE(.module = deform_cluster_module()),
                                 NODE(.module = deform_cluster_module()),
                                 NODE(.module = deform_cluster_module())};
    const rigged actor =
        bind_rig(rig_of((deform_rig_desc){.nodes = nodes, .node_count = 3, .has_budget = true}),
                 cloud_of(one_point, 1), DEFORM_BACKEND_AUTO);
    for (uint32_t n = 0; n < 3; n++) {
        pose_node(actor, n, shift_by((float)(n == 0), (float)(n == 1), (float)(n == 2)));
        weigh_node(actor, n, 0.75f);
    }
    assert_vector(evaluated(actor), 1.75, 0.25, 0, 1e-6);
    assert_near(inspected(actor, 0, 0).budget, 0.25, 0);
}

TEST(a_filter_lasts_and_a_mask_does_not) {
    const deform_filter_settings parallel_only = {sizeof parallel_only, DEFORM_TAG_PARALLEL,
                                                  REGION(.center = {1, 0, 0})};
    const deform_filter_settings unbound = {.size = sizeof unbound,
                                            .region = REGION(.center = {2, 0, 0})};
    const deform_node nodes[] = {
        NODE(.module = deform_filter_module(&parallel_only)),
        NODE(.module = deform_filter_module(&unbound)),
        NODE(.module = deform_cluster_module(), .mask = REGION(.center = {3, 0, 0})),
        NODE(.module = deform_cluster_module(), .mask = REGION(.center = {2, 0, 0}),
             .mask_tag = DEFORM_TAG_ANY),
        NODE(.module = deform_cluster_module(), .mode = DEFORM_MODE_PARALLEL)};
    const rigged actor =
        bind_nodes(nodes, 5, cloud_of((float[]){0, 0, 0, 1, 0, 0, 2, 0, 0, 3, 0, 0}, 4));
    for (uint32_t n = 0; n < 3; n++) {
        pose_node(actor, 2 + n, shift_by(0, (float)(1u << n), 0));
    }
    assert_same_points(evaluated(actor), (float[]){0, 7, 0, 1, 4, 0, 2, 2, 0, 3, 6, 0}, 4, 0);
    assert_int_equal(inspected(actor, 3, 2).tag, DEFORM_TAG_UNBOUND);
    assert_ok(deform_character_set_enabled(actor.character, 1, false, &last_error));
    assert_vector(evaluated(actor) + 6, 2, 7, 0, 0);
}

/* Along the first row of a grid, at x = 0 to 4. */
static void assert_weights(const deform_region *region, const float expected[5]) {
    const mesh_maker strip = grid_mesh(4, 1, 4, 1);
    deform_part part = part_of(&strip);
    part.name = "strip";
    part.channels[0].data = (float[10]){-1, 0.3f, 2};
    const deform_node lift = NODE(.module = deform_cluster_module(), .weights = region);
    const rigged actor =
        bind_rig(rig_of((deform_rig_desc){.nodes = &lift, .node_count = 1, .channel_count = 1}),
                 part, DEFORM_BACKEND_AUTO);
    pose_node(actor, 0, shift_by(0, 0, 1));
    for (size_t x = 0; x < 5; x++) {
        assert_near(evaluated(actor)[3 * x + 2], expected[x], 1e-5);
    }
}

TEST(regions_of_each_kind_weigh_points) {
    const deform_region *left = REGION(.kind = DEFORM_REGION_BOX, .box = {{0, 0, 0}, {0, 1, 0}});
    const deform_region *sphere = REGION(.radius = 1, .feather = 2);
    assert_weights(left, (float[5]){1});
    assert_weights(sphere, (float[5]){1, 1, 0.5f});
    assert_weights(REGION(.kind = DEFORM_REGION_CHANNEL), (float[5]){0, 0.3f, 1});
    assert_weights(REGION(.kind = DEFORM_REGION_PART, .name = "strip", .times = sphere),
                   (float[5]){1, 1, 0.5f});
    assert_weights(REGION(.kind = DEFORM_REGION_PART, .name = "other"), (float[5]){0});
    assert_weights(REGION(.kind = DEFORM_REGION_POINTS, .point_count = 1, .points = (uint32_t[]){3},
                          .inverted = true),
                   (float[5]){1, 1, 1, 0, 1});
    assert_weights(
        REGION(.kind = DEFORM_REGION_FALLOFF, .focal = left, .falloff = REGION(.radius = 3.5f)),
        (float[5]){1, 0.75f, 0.5f, 0.25f, 0});
}

TEST(a_point_shows_its_frame_and_projection) {
    const deform_node nodes[] = {NODE(.module = deform_cluster_module()),
                                 NODE(.module = deform_morph_module())};
    const rigged actor =
        bind_rig(rig_of((deform_rig_desc){.nodes = nodes, .node_count = 2, .keeps_frames = true}),
                 with_target(cloud_of(one_point, 1), (float[]){0, 2, 0}), DEFORM_BACKEND_AUTO);
    pose_node(actor, 0, (float[]){0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1});
    pose_node(actor, 1, (float[]){1});
    const deform_point_info info = inspected(actor, 1, 0);
    assert_vector(info.original, 1, 0, 0, 0);
    assert_vector(info.position, 0, 3, 0, 1e-6);
    assert_vector(info.frame + 12, 0, 1, 0, 1e-6);
    assert_vector(info.projection, 2, 0, 0, 1e-4);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_mode_follows_its_formula),
        cmocka_unit_test(parallel_layers_commute_and_sequential_ones_do_not),
        cmocka_unit_test(no_weight_changes_nothing_in_any_mode),
        cmocka_unit_test(a_cone_on_a_bending_plane_is_perpendicular_only_when_hierarchical),
        cmocka_unit_test(an_inspection_finds_the_axes_before_a_hierarchical_node),
        cmocka_unit_test(the_budget_is_spent_in_order),
        cmocka_unit_test(a_filter_lasts_and_a_mask_does_not),
        cmocka_unit_test(regions_of_each_kind_weigh_points),
        cmocka_unit_test(a_point_shows_its_frame_and_projection),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
