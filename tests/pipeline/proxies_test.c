/* Wraps and curves. */
#include "support/rigs.h"

static rigged wrapped(const mesh_maker *cage, deform_wrap_settings given, deform_part model) {
    deform_part *part = ARRAY(deform_part, 1);
    deform_wrap_settings *settings = ARRAY(deform_wrap_settings, 1);
    *part = part_of(cage);
    *settings = given;
    settings->size = sizeof given;
    settings->cage = part;
    return bind_nodes(&(deform_node)NODE(.module = deform_wrap_module(settings)), 1, model);
}

static mesh_maker awkward_cage(int kind) {
    mesh_maker cage =
        kind == 0
            ? tube_mesh((tube){.length = 3, .radius = 1, .segments = 2, .sides = 5, .capped = true})
            : grid_mesh(3, 3, 3, 3);
    if (kind == 1) { /* Concave. */
        made_position(&cage, 5)[0] = made_position(&cage, 5)[1] = 0.3f;
    } else if (kind == 2) { /* Not planar. */
        made_position(&cage, 5)[2] = 1;
    } else if (kind == 3) { /* Not manifold. */
        add_face(&cage, (uint32_t[]){5, 6, add_vertex(&cage, 1.5, 1, 1)}, 3);
    }
    return cage;
}

TEST(awkward_cages_give_back_the_rest_pose_and_follow_rigid_motions) {
    random_source source = {1};
    const float *points = random_floats(&source, 900, -0.5f, 3);
    for (int variant = 0; variant < 16; variant++) {
        const mesh_maker cage = awkward_cage(variant % 4);
        const rigged actor =
            wrapped(&cage,
                    (deform_wrap_settings){.scheme = (deform_scheme)(variant / 4 % 2),
                                           .level = variant < 8 ? 1 : 3},
                    cloud_of(points, 300));
        const float *motion = random_motions(&source, 1, 180);
        assert_same_points(evaluated(actor), points, 300, 6e-5);
        pose_node(actor, 0, transformed(motion, made_position(&cage, 0), cage.vertex_count));
        assert_same_points(evaluated(actor), transformed(motion, points, 300), 300, 6e-5);
    }
}

TEST(any_soup_binds_and_gives_back_the_rest_pose) {
    const float *points = random_floats(&(random_source){2}, 90, -1, 3);
    for (uint32_t seed = 0; seed < 60; seed++) {
        mesh_maker cage = random_soup(seed);
        add_grid(&cage, 1, 1, 1, 1);
        assert_same_points(
            evaluated(wrapped(
                &cage, (deform_wrap_settings){.scheme = (deform_scheme)(seed % 2), .level = 1},
                cloud_of(points, 30))),
            points, 30, 7e-5);
    }
}

/* A shear within the plane leaves heights upright only if every frame has the plane's normal. */
TEST(a_flat_cage_with_rounded_corners_has_the_planes_normal_everywhere) {
    mesh_maker cage = new_mesh_maker(&test_memory);
    add_vertex(&cage, 0, 0, 0);
    for (uint32_t k = 0; k < 12; k++) {
        add_vertex(&cage, cos(k * PI / 6), sin(k * PI / 6), 0);
    }
    for (uint32_t k = 0; k < 12; k += 2) {
        add_face(&cage, (uint32_t[]){0, 1 + k, 2 + k, 1 + (k + 2) % 12}, 4);
    }
    const float *points = random_floats(&(random_source){3}, 900, -1.5f, 1.5f);
    const float shear[16] = {2, 1, 0, 0, 0.5f, 1, 0, 0, 0, 0, 1, 0};
    for (int scheme = 0; scheme < 2; scheme++) {
        const rigged actor =
            wrapped(&cage, (deform_wrap_settings){.scheme = (deform_scheme)scheme, .level = 2},
                    cloud_of(points, 300));
        pose_node(actor, 0, transformed(shear, made_position(&cage, 0), 13));
        assert_same_points(evaluated(actor), transformed(shear, points, 300), 300, 5e-5);
    }
}

/* With facets, a line's turning gathers at a few of its points. */
static double sharpest_turn_over_mean(const float *line, size_t count) {
    double sharpest = 0;
    double sum = 0;
    for (const float *p = line + 3; p < line + 3 * (count - 1); p += 3) {
        const double turn = length_of(p[-3] - 2.0 * p[0] + p[3], p[-2] - 2.0 * p[1] + p[4],
                                      p[-1] - 2.0 * p[2] + p[5]);
        sharpest = fmax(sharpest, turn);
        sum += turn;
    }
    return sharpest * (double)(count - 2) / sum;
}

TEST(a_model_that_stands_off_a_coarse_cage_shows_no_facets) {
    enum { COUNT = 400 };
    const mesh_maker cage =
        tube_mesh((tube){.start = {-3, 0, 0}, .length = 6, .radius = 1, .segments = 4, .sides = 8});
    float ring[COUNT][3];
    for (int i = 0; i < COUNT; i++) {
        memcpy(
            ring[i],
            (float[]){0.1f, 2 * (float)cos(2 * PI * i / COUNT), 2 * (float)sin(2 * PI * i / COUNT)},
            sizeof *ring);
    }
    for (int scheme = 0; scheme < 2; scheme++) {
        const rigged actor = wrapped(&cage, (deform_wrap_settings){.scheme = (deform_scheme)scheme},
                                     cloud_of(ring[0], COUNT));
        pose_node(actor, 0,
                  transformed((float[16]){1, 0, 0, 0, 0, 1.5f, 0, 0, 0, 0, 1, 0},
                              made_position(&cage, 0), cage.vertex_count));
        const float *found = evaluated(actor);
        assert_at_least(found[1], 2.3);
        assert_at_most(sharpest_turn_over_mean(found, COUNT), 2);
    }
}

/* Lifts a flat cage's vertices beyond x = 4. */
static float *with_step(float *positions, size_t count) {
    for (size_t v = 0; v < count; v++) {
        positions[3 * v + 2] += positions[3 * v] > 4 ? 1 : 0;
    }
    return positions;
}

TEST(sites_stay_unless_they_are_searched_for_or_bound_again) {
    const mesh_maker cage = grid_mesh(8, 2, 8, 2);
    const float moved[] = {7, 1, 0};
    for (int searches = 0; searches < 2; searches++) {
        const rigged actor =
            wrapped(&cage,
                    (deform_wrap_settings){
                        .level = 1, .has_reference = true, .searches_each_frame = searches},
                    cloud_of((float[]){1, 1, 0}, 1));
        float *pose = with_step(copy_of_pose(actor, 0), 27);
        pose_node(actor, 0, pose);
        assert_ok(deform_character_set_originals(actor.character, 0, (deform_view){moved, 0},
                                                 &last_error));
        assert_vector(evaluated(actor), 7, 1, searches, 1e-5);
        assert_ok(deform_character_rebind(actor.character, 0, &last_error));
        assert_vector(evaluated(actor), 7, 1, 1, 1e-5);
        with_step(pose + 81, 27);
        pose_node(actor, 0, pose);
        assert_vector(evaluated(actor), 7, 1, 0, 1e-5);
    }
    const rigged cached = wrapped(&cage, (deform_wrap_settings){.level = 1}, cloud_of(moved, 1));
    pose_node(cached, 0, with_step(copy_of_pose(cached, 0), 27));
    assert_ok(deform_character_rebind(cached.character, 0, &last_error));
    assert_vector(evaluated(cached), 7, 1, 0, 1e-5);
}

TEST(sites_carry_weights_masks_and_frames) {
    const mesh_maker cage = grid_mesh(8, 2, 8, 2);
    const deform_part part = part_of(&cage);
    float weights[27];
    for (size_t v = 0; v < 27; v++) {
        weights[v] = made_position(&cage, v)[0] / 8;
    }
    const deform_wrap_settings settings = {
        .size = sizeof settings, .cage = &part, .level = 1, .site_weights = weights};
    const deform_node wrap =
        NODE(.module = deform_wrap_module(&settings),
             .mask = REGION(.center = {4, 1, 0}, .radius = 0.1f, .on_sites = true));
    const rigged actor =
        bind_rig(rig_of((deform_rig_desc){.nodes = &wrap, .node_count = 1, .keeps_frames = true}),
                 cloud_of((float[]){2, 1, 3, 4, 1, 3, 8, 1, 3}, 3), DEFORM_BACKEND_AUTO);
    pose_node(actor, 0, transformed(shift_by(0, 4, 0), made_position(&cage, 0), 27));
    assert_same_points(evaluated(actor), (float[]){2, 2, 3, 4, 1, 3, 8, 5, 3}, 3, 1e-5);
    const deform_point_info info = inspected(actor, 0, 2);
    assert_vector(info.frame + 12, 8, 5, 0, 1e-5);
    assert_vector(info.projection, 0, 0, 3, 1e-3);
}

TEST(a_skeleton_drives_the_cage) {
    const limb shape = make_limb();
    const mesh_maker cage =
        tube_mesh((tube){.length = 8, .radius = 1.2, .segments = 8, .sides = 6});
    const deform_skinning_settings skinning = {.size = sizeof skinning,
                                               .joint_count = 2,
                                               .parents = shape.joints.parents,
                                               .world = shape.joints.world};
    const rigged driven =
        wrapped(&cage, (deform_wrap_settings){.level = 2, .driver = deform_dqs_module(&skinning)},
                part_of(&shape.maker));
    const rigged by_hand =
        wrapped(&cage, (deform_wrap_settings){.level = 2}, part_of(&shape.maker));
    const rigged skinned_cage =
        bind_nodes(&(deform_node)NODE(.module = deform_dqs_module(&skinning)), 1, part_of(&cage));
    pose_node(driven, 0, limb_pose(90, 0));
    pose_node(skinned_cage, 0, limb_pose(90, 0));
    pose_node(by_hand, 0, evaluated(skinned_cage));
    assert_same_points(evaluated(driven), evaluated(by_hand), driven.point_count, 0);
    assert_vector(evaluated(driven) + 3 * (size_t)LIMB_SEGMENTS * LIMB_RING, 3, 4, 0, 1e-3);
}

TEST(keyed_twists_turn_one_way_without_a_flip) {
    static const double degrees[] = {0, -53, -162, -197, -310};
    float line[81][3];
    for (int i = 0; i <= 80; i++) {
        memcpy(line[i], (float[]){1, 0, (float)i / 20}, sizeof *line);
    }
    const deform_curve_settings settings = {
        .size = sizeof settings,
        .controls = (float[]){0, 0, 0, 0, 0, 1, 0, 0, 2, 0, 0, 3, 0, 0, 4},
        .control_count = 5};
    const rigged actor = bind_nodes(&(deform_node)NODE(.module = deform_curve_module(&settings)), 1,
                                    cloud_of(line[0], 81));
    assert_same_points(evaluated(actor), line[0], 81, 1e-6);
    float *pose = copy_of_pose(actor, 0);
    for (size_t c = 0; c < 5; c++) {
        pose[4 * c + 3] = (float)(degrees[c] * PI / 180);
    }
    pose_node(actor, 0, pose);
    const float *found = evaluated(actor);
    double sum = 0;
    for (const float *p = found; p < found + 240; p += 3) {
        const double step = atan2((double)p[0] * p[4] - (double)p[1] * p[3],
                                  (double)p[0] * p[3] + (double)p[1] * p[4]) *
                            180 / PI;
        assert_near(step, -3.5, 2.5);
        assert_near(length_of(p[0], p[1], 0), 1, 1e-3);
        sum += step;
    }
    assert_near(sum, -310, 0.01);
}

/* In a plane, frames that turn least keep the plane's normal, even through an inflection. */
TEST(a_curve_bends_a_tube_without_rolling_it_and_follows_its_reference) {
    const limb shape = make_limb();
    const deform_curve_settings settings = {
        .size = sizeof settings,
        .controls = (float[]){0, 0, 0, 2, 0, 0, 4, 0, 0, 6, 0, 0, 8, 0, 0},
        .control_count = 5,
        .has_reference = true};
    const rigged actor = bind_nodes(&(deform_node)NODE(.module = deform_curve_module(&settings)), 1,
                                    part_of(&shape.maker));
    float *pose = copy_of_pose(actor, 0);
    pose[5] = 1;
    pose[13] = -1;
    pose_node(actor, 0, pose);
    const float *found = evaluated(actor);
    for (size_t v = 0; v < actor.point_count; v++) {
        assert_near(found[3 * v + 2], shape.rest.positions[3 * v + 2], 1e-5);
    }
    assert_vector(found + 3 * (size_t)LIMB_MIDDLE, 4 + sqrt(0.2), sqrt(0.8), 0, 1e-4);
    assert_near(smallest_section(found), 1, 1e-3);
    memcpy(pose + 20, pose, 20 * sizeof *pose);
    pose_node(actor, 0, pose);
    assert_same_points(evaluated(actor), shape.rest.positions, actor.point_count, 1e-5);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(awkward_cages_give_back_the_rest_pose_and_follow_rigid_motions),
        cmocka_unit_test(any_soup_binds_and_gives_back_the_rest_pose),
        cmocka_unit_test(a_flat_cage_with_rounded_corners_has_the_planes_normal_everywhere),
        cmocka_unit_test(a_model_that_stands_off_a_coarse_cage_shows_no_facets),
        cmocka_unit_test(sites_stay_unless_they_are_searched_for_or_bound_again),
        cmocka_unit_test(sites_carry_weights_masks_and_frames),
        cmocka_unit_test(a_skeleton_drives_the_cage),
        cmocka_unit_test(keyed_twists_turn_one_way_without_a_flip),
        cmocka_unit_test(a_curve_bends_a_tube_without_rolling_it_and_follows_its_reference),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
