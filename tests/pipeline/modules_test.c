#include "support/rigs.h"

static const deform_axis_settings along_x = {
    .size = sizeof along_x, .start = {1, 0, 0}, .end = {5, 0, 0}, .toward = {3, 2, 0}};

static rigged bind_module(deform_module module, deform_part part, deform_backend backend) {
    const deform_node only = NODE(.module = module);
    return bind_rig(rig_of((deform_rig_desc){.nodes = &only, .node_count = 1}), part, backend);
}

TEST(bend_and_twist_follow_their_closed_forms) {
    const float *points = random_floats(&(random_source){1}, 150, -1, 7);
    const float angles[] = {1e-6f, 0.5f, -2, 3, 20};
    for (EACH_BACKEND(backend)) {
        const rigged bend =
            bind_module(deform_bend_module(&along_x), cloud_of(points, 50), backend);
        const rigged twist =
            bind_module(deform_twist_module(&along_x), cloud_of(points, 50), backend);
        assert_same_points(evaluated(bend), points, 50, 0);
        for (size_t a = 0; a < COUNT_OF(angles); a++) {
            pose_node(bend, 0, angles + a);
            pose_node(twist, 0, angles + a);
            const float *found[] = {evaluated(bend), evaluated(twist)};
            for (size_t i = 0; i < 150; i += 3) {
                const float *p = points + i;
                const double along = fmin(fmax(p[0] - 1.0, 0), 4);
                const double radius = 4.0 / angles[a];
                const double s = sin(along / radius);
                const double c = cos(along / radius);
                const double beyond = p[0] - 1.0 - along;
                assert_vector(found[0] + i, 1 + (radius - p[1]) * s + beyond * c,
                              radius - (radius - p[1]) * c + beyond * s, p[2], 5e-5);
                assert_vector(found[1] + i, p[0], c * p[1] - s * p[2], s * p[1] + c * p[2], 5e-5);
            }
        }
    }
}

TEST(a_lattice_gives_affine_maps_and_the_bspline_basis) {
    const float *points = random_floats(&(random_source){2}, 150, 0, 4);
    const float *matrix = random_floats(&(random_source){3}, 16, -1, 1);
    const deform_lattice_settings uneven = {
        .size = sizeof uneven, .box.max = {4, 4, 4}, .counts = {2, 3, 6}};
    const rigged actor =
        bind_module(deform_lattice_module(&uneven), cloud_of(points, 50), DEFORM_BACKEND_AUTO);
    pose_node(actor, 0, transformed(matrix, copy_of_pose(actor, 0), 36));
    assert_same_points(evaluated(actor), transformed(matrix, points, 50), 50, 1e-5);
    const deform_lattice_settings even = {
        .size = sizeof even, .box.max = {4, 4, 4}, .counts = {5, 5, 5}};
    const rigged dented =
        bind_module(deform_lattice_module(&even), cloud_of((float[]){2, 2, 2, 3, 2, 2, 9, 2, 2}, 3),
                    DEFORM_BACKEND_AUTO);
    float *pose = copy_of_pose(dented, 0);
    pose[3 * 62 + 1] += 27;
    pose_node(dented, 0, pose);
    assert_same_points(evaluated(dented), (float[]){2, 10, 2, 3, 4, 2, 9, 2, 2}, 3, 1e-5);
}

TEST(skins_take_each_parts_influences_and_follow_a_morph) {
    for (EACH_BACKEND(backend)) {
        random_rig rig = make_rig(4, (rig_shape){700, 9, 3, 4});
        const deform_skinning_settings settings = {.size = sizeof settings, .joint_count = 9};
        const deform_node nodes[] = {NODE(.module = deform_morph_module()),
                                     NODE(.module = deform_skin_module(&settings))};
        deform_part parts[] = {cloud_of(rig.rest.positions, 5), cloud_of(rig.rest.positions, 700)};
        parts[1].influences = rig_desc(&rig, backend).influences;
        parts[1].target_count = 1;
        parts[1].targets =
            &(deform_morph_target){1, (uint32_t[]){300}, {.positions.data = (float[]){0, 2, 0}}};
        const rigged actor =
            bind_rig(rig_of((deform_rig_desc){.nodes = nodes, .node_count = 2}), parts[1], backend);
        pose_node(actor, 0, (float[]){0.5f});
        pose_node(actor, 1, rig.palette);
        assert_ok(deform_character_set_model(actor.character, parts, 2, &last_error));
        const deform_part_output outputs[] = {{.positions.data = ARRAY(float, 15)},
                                              {.positions.data = ARRAY(float, 2100)}};
        assert_ok(deform_character_evaluate(
            actor.character,
            &(deform_character_job){.size = sizeof(deform_character_job), .outputs = outputs},
            &last_error));
        rig.rest.positions[901] += 1;
        const deform_skin_desc direct = rig_desc(&rig, backend);
        assert_same_points(outputs[0].positions.data, rig.rest.positions, 5, 0);
        assert_same_points(outputs[1].positions.data,
                           skin_once(&direct, rig.palette, DEFORM_NORMALS_BLENDED).positions, 700,
                           1e-5);
    }
}

TEST(skins_weigh_a_bare_mesh_by_themselves) {
    const limb shape = make_limb();
    const deform_skinning_settings settings = {.size = sizeof settings,
                                               .joint_count = 2,
                                               .is_adjustable = true,
                                               .parents = shape.joints.parents,
                                               .world = shape.joints.world};
    const rigged linear =
        bind_module(deform_skin_module(&settings), part_of(&shape.maker), DEFORM_BACKEND_AUTO);
    const rigged dual =
        bind_module(deform_dqs_module(&settings), part_of(&shape.maker), DEFORM_BACKEND_AUTO);
    pose_node(linear, 0, limb_pose(0, 170));
    pose_node(dual, 0, limb_pose(0, 170));
    assert_at_most(smallest_section(evaluated(linear)), 0.05);
    assert_near(smallest_section(evaluated(dual)), 1, 1e-4);
#if defined(DEFORM_WITH_MOS)
    const rigged offset =
        bind_module(deform_mos_module(&settings), part_of(&shape.maker), DEFORM_BACKEND_AUTO);
    float *pose = memcpy(copy_of_pose(offset, 0), limb_pose(0, 170), 32 * sizeof(float));
    pose[32 + 3] = pose[38 + 3] = 2;
    pose_node(offset, 0, pose);
    assert_near(smallest_section(evaluated(offset)), 2, 1e-3);
#endif
}

static rigged jolted_point(float elasticity, float inertia, float drag) {
    const deform_node nodes[] = {NODE(.module = deform_cluster_module()),
                                 NODE(.module = deform_relaxer_module())};
    const rigged actor = bind_nodes(nodes, 2, cloud_of((float[3]){0}, 1));
    pose_node(actor, 1, (float[]){elasticity, inertia, drag});
    assert_near(stepped(actor, (deform_character_job){.time_step = 1})[0], 0, 0);
    pose_node(actor, 0, shift_by(1, 0, 0));
    assert_near(stepped(actor, (deform_character_job){.time_step = 1e-7f})[0], 0, 1e-3);
    return actor;
}

TEST(a_relaxer_is_a_damped_spring_at_any_step) {
    for (int steps = 1; steps <= 100; steps *= 10) {
        const rigged springy = jolted_point(101, 1, 2);
        const rigged weightless = jolted_point(3, 0, 2);
        for (int step = 0; step < steps; step++) {
            stepped(springy, (deform_character_job){.time_step = 1.0f / (float)steps});
            stepped(weightless, (deform_character_job){.time_step = 1.0f / (float)steps});
        }
        assert_near(evaluated(springy)[0], 1 - exp(-1) * (cos(10) + sin(10) / 10), 1e-4);
        assert_near(evaluated(weightless)[0], 1 - exp(-1.5), 1e-4);
        assert_near(stepped(springy, (deform_character_job){.reset = true})[0], 1, 0);
    }
    for (int power = -30; power <= 30; power += 5) {
        const rigged undamped = jolted_point(1e4f, 1, 0);
        for (int step = 0; step < 20; step++) {
            assert_near(
                stepped(undamped, (deform_character_job){.time_step = powf(10, (float)power)})[0],
                1, 1.001);
        }
    }
}

TEST(smoothing_keeps_two_triangles_and_any_soup_at_rest) {
    mesh_maker pair = grid_mesh(1, 1, 1, 1);
    pair.face_count = 0;
    pair.corners.size = pair.face_sizes.size = 0;
    add_face(&pair, (uint32_t[]){0, 1, 3}, 3);
    add_face(&pair, (uint32_t[]){0, 3, 2}, 3);
    for (uint64_t seed = 0; seed < 40; seed++) {
        const mesh_maker shape = seed == 0 ? pair : random_soup(seed);
        assert_same_points(evaluated(bind_module(deform_smoothing_module(NULL), part_of(&shape),
                                                 DEFORM_BACKEND_AUTO)),
                           made_position(&shape, 0), shape.vertex_count, 1e-6);
    }
}

TEST(smoothing_keeps_rest_detail_under_a_rigid_motion_and_irons_out_a_spike) {
    const mesh_maker bumpy = grid_mesh(12, 12, 12, 12);
    const float *motion = random_motions(&(random_source){1}, 1, 180);
    for (size_t v = 0; v < 169; v++) {
        made_position(&bumpy, v)[2] = 0.3f * sinf(5 * (float)v);
    }
    const rigged actor =
        bind_module(deform_smoothing_module(NULL), part_of(&bumpy), DEFORM_BACKEND_AUTO);
    float *moved = transformed(motion, made_position(&bumpy, 0), 169);
    const float *expected = transformed(motion, made_position(&bumpy, 0), 169);
    assert_ok(
        deform_character_set_originals(actor.character, 0, (deform_view){moved, 0}, &last_error));
    assert_same_points(evaluated(actor), expected, 169, 1e-5);
    moved[(size_t)3 * 84] += 1;
    assert_ok(
        deform_character_set_originals(actor.character, 0, (deform_view){moved, 0}, &last_error));
    assert_same_points(evaluated(actor), expected, 169, 0.1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bend_and_twist_follow_their_closed_forms),
        cmocka_unit_test(a_lattice_gives_affine_maps_and_the_bspline_basis),
        cmocka_unit_test(skins_take_each_parts_influences_and_follow_a_morph),
        cmocka_unit_test(skins_weigh_a_bare_mesh_by_themselves),
        cmocka_unit_test(a_relaxer_is_a_damped_spring_at_any_step),
        cmocka_unit_test(smoothing_keeps_two_triangles_and_any_soup_at_rest),
        cmocka_unit_test(smoothing_keeps_rest_detail_under_a_rigid_motion_and_irons_out_a_spike),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
