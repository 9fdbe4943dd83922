/* Modules' own derivatives, and the rotation that hierarchical mode takes from them. */
#include "support/rigs.h"

enum { POINTS = 150 };

static deform_part with_offsets(deform_part part, const float *deltas) {
    deform_morph_target *target = ARRAY(deform_morph_target, 1);
    *target = (deform_morph_target){.delta_count = part.mesh.vertex_count,
                                    .deltas.positions.data = deltas};
    part.target_count = 1;
    part.targets = target;
    return part;
}

/* A morph lifts the points off their frames, and the module then carries them. */
static rigged carried(deform_module module, deform_part part, deform_backend backend) {
    const deform_node nodes[] = {NODE(.module = deform_morph_module()),
                                 NODE(.module = module, .mode = DEFORM_MODE_HIERARCHICAL)};
    const rigged actor =
        bind_rig(rig_of((deform_rig_desc){.nodes = nodes, .node_count = 2, .keeps_frames = true}),
                 part, backend);
    pose_node(actor, 0, (float[]){1});
    return actor;
}

static void assert_derivative_matches_differences(deform_module module, deform_part part,
                                                  const float *pose, double tolerance) {
    deform_module_type without = *module.type;
    assert_non_null(without.derive);
    without.derive = NULL;
    const uint32_t count = part.mesh.vertex_count;
    part = with_offsets(part, random_floats(&(random_source){7}, 3 * (size_t)count, -0.3f, 0.3f));
    for (EACH_BACKEND(backend)) {
        const rigged own = carried(module, part, backend);
        const rigged probed = carried((deform_module){&without, module.settings}, part, backend);
        pose_node(own, 1, pose);
        pose_node(probed, 1, pose);
        assert_same_points(evaluated(own), evaluated(probed), count, tolerance);
        for (uint32_t point = 0; point < count; point += 1 + count / POINTS) {
            const deform_point_info found = inspected(own, 1, point);
            const deform_point_info expected = inspected(probed, 1, point);
            assert_same_points(found.frame, expected.frame, 5, tolerance);
        }
    }
}

TEST(bends_and_twists_know_their_slopes_inside_and_beyond_their_ends) {
    const deform_axis_settings slanted = {
        .size = sizeof slanted, .start = {-4, -3, -5}, .end = {4, 5, 6}, .toward = {0, 1, 0}};
    const deform_axis_settings brief = {
        .size = sizeof brief, .start = {-0.5f}, .end = {0.5f}, .toward = {0, 0.6f, 0.8f}};
    float *points = random_floats(&(random_source){1}, 3 * (size_t)POINTS, -1, 1);
    points[0] = -0.5f;
    points[3] = 0.5f;
    const deform_part cloud = cloud_of(points, POINTS);
    assert_derivative_matches_differences(deform_bend_module(&slanted), cloud, (float[]){5}, 2e-4);
    assert_derivative_matches_differences(deform_twist_module(&slanted), cloud, (float[]){-9},
                                          2e-4);
    assert_derivative_matches_differences(deform_bend_module(&brief), cloud, (float[]){-0.6f},
                                          5e-3);
    assert_derivative_matches_differences(deform_twist_module(&brief), cloud, (float[]){1}, 5e-3);
}

TEST(clusters_and_skins_know_their_slopes) {
    const limb shape = make_limb();
    const deform_skinning_settings skinning = {.size = sizeof skinning,
                                               .joint_count = 2,
                                               .parents = shape.joints.parents,
                                               .world = shape.joints.world};
    const deform_module modules[] = {
        deform_skin_module(&skinning),
        deform_dqs_module(&skinning),
#if defined(DEFORM_WITH_MOS)
        deform_mos_module(&skinning),
#endif
    };
    for (size_t m = 0; m < COUNT_OF(modules); m++) {
        assert_derivative_matches_differences(modules[m], part_of(&shape.maker), limb_pose(70, 50),
                                              2e-4);
    }
    assert_derivative_matches_differences(
        deform_cluster_module(), part_of(&shape.maker),
        (float[]){1, 2, 0, 0, -1, 1, 0.5f, 0, 0, 0.2f, 1, 0, 3, 2, 1, 1}, 5e-4);
}

TEST(wraps_and_curves_know_their_slopes) {
    const limb shape = make_limb();
    const mesh_maker box = tube_mesh((tube){.length = 8, .radius = 1.3, .segments = 3, .sides = 4});
    const deform_part cage = part_of(&box);
    const deform_wrap_settings wraps[] = {
        {.size = sizeof *wraps, .cage = &cage, .level = 2, .has_reference = true},
        {.size = sizeof *wraps,
         .cage = &cage,
         .level = 1,
         .site_count = 3,
         .scales_offsets = true}};
    const deform_curve_settings curves[] = {{.size = sizeof *curves,
                                             .controls = (float[]){0, 0, 0, 4, 0, 0, 8, 0, 0},
                                             .control_count = 3},
                                            {.size = sizeof *curves,
                                             .controls = (float[]){0, 0, 0, 4, 0, 0, 8, 0, 0},
                                             .control_count = 3,
                                             .searches_each_frame = true}};
    float *pose = random_floats(&(random_source){2}, 6 * (size_t)box.vertex_count, -0.3f, 0.3f);
    for (size_t i = 0; i < 6 * (size_t)box.vertex_count; i++) {
        pose[i] += made_position(&box, 0)[i % (3 * (size_t)box.vertex_count)];
    }
    const deform_part part = cloud_of(shape.rest.positions, POINTS);
    assert_derivative_matches_differences(deform_wrap_module(&wraps[1]), part, pose, 2e-4);
    memcpy(pose + 3 * (size_t)box.vertex_count, made_position(&box, 0),
           sizeof(float[3]) * box.vertex_count);
    assert_derivative_matches_differences(deform_wrap_module(&wraps[0]), part, pose, 2e-4);
    for (size_t k = 0; k < COUNT_OF(curves); k++) {
        assert_derivative_matches_differences(deform_curve_module(&curves[k]), part,
                                              (float[]){0, 0, 0, 0, 4, 2, 0, 1, 7, 0, 3, 2}, 2e-4);
    }
}

/* The matrix is a rotation after a stretch along turned axes, so the rotation is its nearest. */
TEST(offsets_turn_by_the_nearest_rotation_under_any_stretch) {
    static const float stretches[][3] = {{1, 1, 1},     {3, 0.5f, 1},
                                         {30, 1, 0.2f}, {1e-4f, 2e-4f, 1e-4f},
                                         {2, 1, 0},     {1.01f, 1, 0.99f}};
    random_source source = {3};
    const float *offsets = random_floats(&source, 3 * (size_t)POINTS, -1, 1);
    const deform_part cloud =
        with_offsets(cloud_of(ARRAY(float, 3 * (size_t)POINTS), POINTS), offsets);
    for (EACH_BACKEND(backend)) {
        const rigged actor = carried(deform_cluster_module(), cloud, backend);
        for (size_t trial = 0; trial < 4 * COUNT_OF(stretches); trial++) {
            const float *stretch = stretches[trial % COUNT_OF(stretches)];
            float rotation[16];
            float axes[16];
            float symmetric[16] = {[15] = 1};
            float matrix[16];
            turn_about(rotation, (float[3]){0}, random_floats(&source, 3, -1, 1),
                       random_between(&source, 0, 180));
            turn_about(axes, (float[3]){0}, random_floats(&source, 3, -1, 1), 70);
            for (size_t i = 0; i < 27; i++) {
                const size_t k = i / 9;
                symmetric[i % 3 + 4 * (i / 3 % 3)] +=
                    stretch[k] * axes[4 * k + i % 3] * axes[4 * k + i / 3 % 3];
            }
            multiply(rotation, symmetric, matrix);
            pose_node(actor, 1, matrix);
            /* Rounding decides whether a flat matrix mirrors, and so which rotation it gets. */
            if (stretch[2] > 0) {
                assert_same_points(evaluated(actor), transformed(rotation, offsets, POINTS), POINTS,
                                   2e-5);
            }
            assert_near(distance_between(evaluated(actor), (float[3]){0}),
                        distance_between(offsets, (float[3]){0}), 2e-5);
        }
    }
}

TEST(a_mirror_or_a_collapse_turns_nothing) {
    static const float scales[][3] = {{-2, 1, 1}, {1, -1, 3}, {1, 1, -1},
                                      {0, 0, 0},  {0, 2, 0},  {1, 0, 2}};
    const float offset[] = {1, 2, 3};
    for (EACH_BACKEND(backend)) {
        const rigged actor = carried(deform_cluster_module(),
                                     with_offsets(cloud_of((float[3]){0}, 1), offset), backend);
        for (size_t s = 0; s < COUNT_OF(scales); s++) {
            pose_node(
                actor, 1,
                (float[16]){[0] = scales[s][0], [5] = scales[s][1], [10] = scales[s][2], [15] = 1});
            assert_same_points(evaluated(actor), offset, 1, 1e-5);
        }
    }
}

/* Some points have no offset, and the others' rotations settle after more steps or fewer. */
TEST(a_point_gets_the_same_bits_among_any_neighbours) {
    const deform_axis_settings axis = {.size = sizeof axis, .start = {-0.5f}, .end = {0.5f}};
    random_source source = {5};
    float *points = random_floats(&source, 6 * (size_t)POINTS, -1, 1);
    float *offsets = random_floats(&source, 6 * (size_t)POINTS, -1, 1);
    for (size_t i = 0; i < 3 * (size_t)POINTS; i++) {
        const size_t copy = 3 * (POINTS + i / 3 * 7 % POINTS) + i % 3;
        offsets[i] *= i < POINTS ? 1e-7f : 1;
        points[copy] = points[i];
        offsets[copy] = offsets[i];
    }
    for (EACH_BACKEND(backend)) {
        const rigged actor = carried(deform_twist_module(&axis),
                                     with_offsets(cloud_of(points, 2 * POINTS), offsets), backend);
        pose_node(actor, 1, (float[]){6});
        const float *found = evaluated(actor);
        for (size_t p = 0; p < POINTS; p++) {
            assert_memory_equal(found + 3 * p, found + 3 * (POINTS + p * 7 % POINTS),
                                3 * sizeof(float));
        }
    }
}

static void stay(const void *state, const float *pose, const deform_chunk *chunk) {
    (void)pose;
    ++**(size_t *const *)state;
    memcpy(chunk->output, chunk->input, 3 * sizeof(float) * chunk->count);
}

/* It claims a quarter turn about z that differences could not find. */
static void claim_a_turn(const void *state, const float *pose, const deform_chunk *chunk,
                         const deform_slopes *slopes) {
    static const float axes[3][3] = {{0, 1, 0}, {-1, 0, 0}, {0, 0, 1}};
    stay(state, pose, chunk);
    for (size_t i = 0; i < 3 * (size_t)chunk->count; i++) {
        memcpy(slopes->axes[i % 3] + i / 3 * 3, axes[i % 3], sizeof *axes);
    }
}

TEST(a_module_with_a_derivative_is_called_once_and_believed) {
    static const deform_module_type type = {
        .size = sizeof type, .deform = stay, .derive = claim_a_turn};
    size_t *const calls = &(size_t){0};
    const rigged actor =
        carried((deform_module){&type, &calls},
                with_offsets(cloud_of((float[3]){0}, 1), (float[]){1, 0, 2}), DEFORM_BACKEND_AUTO);
    assert_same_points(evaluated(actor), (float[]){0, 1, 2}, 1, 1e-6);
    assert_int_equal(*calls, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bends_and_twists_know_their_slopes_inside_and_beyond_their_ends),
        cmocka_unit_test(clusters_and_skins_know_their_slopes),
        cmocka_unit_test(wraps_and_curves_know_their_slopes),
        cmocka_unit_test(offsets_turn_by_the_nearest_rotation_under_any_stretch),
        cmocka_unit_test(a_mirror_or_a_collapse_turns_nothing),
        cmocka_unit_test(a_point_gets_the_same_bits_among_any_neighbours),
        cmocka_unit_test(a_module_with_a_derivative_is_called_once_and_believed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
