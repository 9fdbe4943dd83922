/* What wraps and curves may be asked for: searching, scaling, blending, roots and carried frames.
 */
#include "support/rigs.h"

enum { POINTS = 400 };

static rigged bound_to(deform_module module, const float *points, uint32_t count,
                       deform_backend backend) {
    const deform_node only = NODE(.module = module);
    return bind_rig(rig_of((deform_rig_desc){.nodes = &only, .node_count = 1}),
                    cloud_of(points, count), backend);
}

static const float *shaken_pose(rigged actor, random_source *source) {
    const float *rest = NULL;
    size_t count = 0;
    assert_ok(deform_character_get_pose(actor.character, 0, &rest, &count, &last_error));
    float *pose = random_floats(source, count, -0.3f, 0.3f);
    for (size_t i = 0; i < count; i++) {
        pose[i] += rest[i];
    }
    return pose;
}

/* Binding searches in doubles, one point at a time. The second half repeats the first in another
 * order, among other neighbours. */
static void assert_searches_as_binding_does(deform_module module, float scale) {
    random_source source = {1};
    float *points = random_floats(&source, 6 * (size_t)POINTS, -1.5f * scale, 1.5f * scale);
    for (size_t p = 0; p < POINTS; p++) {
        points[3 * p] *= 3;
        memcpy(points + 3 * (POINTS + p * 7 % POINTS), points + 3 * p, sizeof(float[3]));
    }
    const rigged fresh = bound_to(module, points, POINTS, DEFORM_BACKEND_SCALAR);
    float *pose = copy_of_pose(fresh, 0);
    for (size_t i = 0; i < 16; i++) {
        pose[i] += i % 4 < 3 ? scale * random_between(&source, -0.5f, 0.5f) : 0;
    }
    pose_node(fresh, 0, pose);
    const float *expected = evaluated(fresh);
    for (EACH_BACKEND(backend)) {
        const rigged actor =
            bound_to(module, ARRAY(float, 6 * (size_t)POINTS), 2 * POINTS, backend);
        assert_ok(deform_character_set_originals(actor.character, 0, (deform_view){points, 0},
                                                 &last_error));
        pose_node(actor, 0, pose);
        const float *found = evaluated(actor);
        assert_same_points(found, expected, POINTS, 2e-4 * scale);
        for (size_t p = 0; p < POINTS; p++) {
            assert_memory_equal(found + 3 * p, found + 3 * (POINTS + p * 7 % POINTS),
                                sizeof(float[3]));
        }
    }
}

TEST(a_search_on_every_frame_finds_the_sites_that_binding_would) {
    static const float scales[] = {1, 1e-4f, 1e4f};
    for (size_t s = 0; s < COUNT_OF(scales); s++) {
        const float scale = scales[s];
        const mesh_maker maker = tube_mesh((tube){.start = {-4 * scale},
                                                  .length = 8 * scale,
                                                  .radius = scale,
                                                  .segments = 3,
                                                  .sides = 5});
        const deform_part cage = part_of(&maker);
        const deform_wrap_settings wrap = {.size = sizeof wrap,
                                           .cage = &cage,
                                           .scheme = (deform_scheme)(s % 2),
                                           .level = 2,
                                           .searches_each_frame = true};
        const deform_curve_settings curve = {
            .size = sizeof curve,
            .controls =
                (float[]){-4 * scale, 0, 0, -scale, scale, 0, scale, 0, scale, 4 * scale, 0, 0},
            .control_count = 4,
            .searches_each_frame = true};
        assert_searches_as_binding_does(deform_wrap_module(&wrap), scale);
        assert_searches_as_binding_does(deform_curve_module(&curve), scale);
    }
}

TEST(offsets_grow_with_the_cage_only_when_asked) {
    const mesh_maker maker = grid_mesh(3, 3, 3, 3);
    const deform_part cage = part_of(&maker);
    for (int scales = 0; scales < 2; scales++) {
        const deform_wrap_settings wrap = {
            .size = sizeof wrap, .cage = &cage, .level = 1, .scales_offsets = scales};
        for (EACH_BACKEND(backend)) {
            const rigged actor =
                bound_to(deform_wrap_module(&wrap), (float[]){1, 2, 0.5f}, 1, backend);
            pose_node(actor, 0,
                      transformed((float[16]){2, [5] = 8, [10] = 1}, made_position(&maker, 0), 16));
            assert_vector(evaluated(actor), 2, 16, scales ? 2 : 0.5, 1e-5);
            pose_node(actor, 0, ARRAY(float, 48));
            assert_vector(evaluated(actor), 0, 0, 0, 1e-5);
        }
    }
}

/* Two sheets at z = 0 and 1 slide a unit apart, with a line of points from one to the other. */
static double widest_gap_between_sheets(deform_scheme scheme, uint32_t site_count) {
    mesh_maker maker = grid_mesh(4, 4, 4, 4);
    add_grid(&maker, 4, 4, 4, 4);
    for (size_t v = 25; v < 50; v++) {
        made_position(&maker, v)[2] = 1;
    }
    float line[101][3];
    for (int i = 0; i <= 100; i++) {
        memcpy(line[i], (float[]){1.7f, 2.4f, (float)i / 100}, sizeof *line);
    }
    const deform_part cage = part_of(&maker);
    const deform_wrap_settings wrap = {
        .size = sizeof wrap, .cage = &cage, .scheme = scheme, .level = 2, .site_count = site_count};
    const rigged actor = bound_to(deform_wrap_module(&wrap), line[0], 101, DEFORM_BACKEND_AUTO);
    const float *motion = random_motions(&(random_source){2}, 1, 180);
    pose_node(actor, 0, transformed(motion, made_position(&maker, 0), 50));
    assert_same_points(evaluated(actor), transformed(motion, line[0], 101), 101, 2e-5);
    for (size_t v = 25; v < 50; v++) {
        made_position(&maker, v)[0] += 1;
    }
    pose_node(actor, 0, made_position(&maker, 0));
    const float *found = evaluated(actor);
    assert_vector(found, 1.7, 2.4, 0, 1e-5);
    assert_vector(found + 300, 2.7, 2.4, 1, 1e-5);
    double widest = 0;
    for (size_t i = 0; i < 100; i++) {
        widest = fmax(widest, distance_between(found + 3 * i, found + 3 * i + 3));
    }
    return widest;
}

TEST(blended_sites_stretch_between_two_parts_of_a_cage_where_one_site_tears) {
    assert_at_least(widest_gap_between_sheets(DEFORM_SCHEME_CATMULL_CLARK, 1), 1);
    assert_at_most(widest_gap_between_sheets(DEFORM_SCHEME_CATMULL_CLARK, 8), 0.08);
    assert_at_most(widest_gap_between_sheets(DEFORM_SCHEME_LOOP, DEFORM_MAX_WRAP_SITES), 0.08);
}

TEST(a_cage_may_have_fewer_faces_than_sites) {
    const mesh_maker maker = grid_mesh(2, 1, 2, 1);
    const deform_part cage = part_of(&maker);
    const deform_wrap_settings wrap = {
        .size = sizeof wrap, .cage = &cage, .level = 1, .site_count = 5};
    const float *points = random_floats(&(random_source){3}, 90, -1, 3);
    const rigged actor = bound_to(deform_wrap_module(&wrap), points, 30, DEFORM_BACKEND_AUTO);
    pose_node(actor, 0, transformed(shift_by(1, 2, 3), made_position(&maker, 0), 6));
    assert_same_points(evaluated(actor), transformed(shift_by(1, 2, 3), points, 30), 30, 1e-5);
}

static const float bent_controls[] = {0, 0, 0, 1, 0.3f, 0, 2, 0, 0.4f, 3, 0, 0};

/* The curve turned about its start, and the quaternion of that turn. */
static float *swung(const float axis[3], double degrees, float matrix[16]) {
    float *pose = ARRAY(float, 40);
    turn_about(matrix, (float[3]){0}, axis, degrees);
    const float *controls = transformed(matrix, bent_controls, 4);
    for (size_t c = 0; c < 4; c++) {
        memcpy(pose + 4 * c, controls + 3 * c, sizeof(float[3]));
    }
    for (size_t k = 0; k < 3; k++) {
        pose[16 + k] =
            (float)(axis[k] * sin(degrees * PI / 360) / length_of(axis[0], axis[1], axis[2]));
    }
    pose[19] = (float)cos(degrees * PI / 360);
    return pose;
}

TEST(a_curve_turns_rigidly_with_its_root_however_far_and_after_binding_again) {
    random_source source = {4};
    const float *points = random_floats(&source, 90, -1, 3);
    for (int carries = 0; carries < 2; carries++) {
        const deform_curve_settings curve = {.size = sizeof curve,
                                             .controls = bent_controls,
                                             .control_count = 4,
                                             .has_root = true,
                                             .carries_frames = carries};
        const rigged actor = bound_to(deform_curve_module(&curve), points, 30, DEFORM_BACKEND_AUTO);
        assert_same_points(evaluated(actor), points, 30, 1e-5);
        float matrix[16];
        for (int trial = 0; trial < 20; trial++) {
            pose_node(actor, 0, swung(random_floats(&source, 3, -1, 1), 20.0 * trial, matrix));
            assert_same_points(evaluated(actor), transformed(matrix, points, 30), 30, 2e-5);
        }
        pose_node(actor, 0, swung((float[]){1, 2, 3}, 100, matrix));
        assert_ok(deform_character_rebind(actor.character, 0, &last_error));
        assert_same_points(evaluated(actor), points, 30, 2e-5);
    }
}

/* A straight curve along x swings by 2.5 degrees a frame, passing 5 degrees from the opposite of
 * its rest direction. */
static const float *swing_to(rigged actor, int frame) {
    const double angle = (150 + 2.5 * frame) * PI / 180;
    pose_node(actor, 0, (float[8]){[4] = (float)cos(angle), (float)sin(angle), 0.0875f});
    return evaluated(actor);
}

static rigged straight_curve(bool carries) {
    static const float controls[] = {0, 0, 0, 1, 0, 0};
    deform_curve_settings *curve = ARRAY(deform_curve_settings, 1);
    *curve = (deform_curve_settings){
        .size = sizeof *curve, .controls = controls, .control_count = 2, .carries_frames = carries};
    return bound_to(deform_curve_module(curve), (float[]){0, 0, 1}, 1, DEFORM_BACKEND_AUTO);
}

static double fastest_roll(rigged actor) {
    double fastest = 0;
    const float *last = swing_to(actor, 0);
    for (int frame = 1; frame <= 24; frame++) {
        const float *next = swing_to(actor, frame);
        fastest = fmax(fastest, 2 * asin(distance_between(last, next) / 2) * 180 / PI);
        last = next;
    }
    return fastest;
}

TEST(carried_frames_do_not_spin_opposite_the_rest_direction) {
    assert_at_least(fastest_roll(straight_curve(false)), 45);
    assert_at_most(fastest_roll(straight_curve(true)), 2.6);
}

TEST(only_evaluations_carry_frames_and_a_reset_forgets_them) {
    const rigged plain = straight_curve(true);
    const rigged watched = straight_curve(true);
    for (int frame = 0; frame <= 24; frame++) {
        pose_node(watched, 0, shaken_pose(watched, &(random_source){(uint32_t)frame}));
        inspected(watched, 0, 0);
        swing_to(watched, frame);
        assert_memory_equal(swing_to(watched, frame), swing_to(plain, frame), sizeof(float[3]));
    }
    const float *from_rest = swing_to(straight_curve(false), 24);
    assert_at_least(distance_between(evaluated(plain), from_rest), 0.5);
    assert_same_points(stepped(plain, (deform_character_job){.reset = true}), from_rest, 1, 0);
}

/* The live curve stays along x, and the reference swings 5 degrees past its opposite. */
TEST(frames_are_carried_when_only_the_reference_moves) {
    const deform_curve_settings curve = {.size = sizeof curve,
                                         .controls = (float[]){0, 0, 0, 1, 0, 0},
                                         .control_count = 2,
                                         .has_reference = true,
                                         .carries_frames = true};
    const rigged actor =
        bound_to(deform_curve_module(&curve), (float[]){0, 0, 1}, 1, DEFORM_BACKEND_AUTO);
    const float *last = NULL;
    for (int frame = 0; frame <= 84; frame++) {
        const float angle = (float)(2.5 * frame * PI / 180);
        pose_node(actor, 0, (float[16]){[4] = 1, [12] = cosf(angle), sinf(angle), 0.0875f});
        const float *next = evaluated(actor);
        assert_at_most(distance_between(last ? last : next, next), 2.6 * PI / 180);
        last = next;
    }
}

TEST(binding_again_takes_the_moved_reference_and_not_the_live_cage) {
    enum { CAGE_VERTICES = 25, CAGE_FLOATS = 3 * CAGE_VERTICES };
    const float *points = random_floats(&(random_source){5}, 90, 1.2f, 2.8f);
    const mesh_maker maker = grid_mesh(4, 4, 4, 4);
    const deform_part cage = part_of(&maker);
    deform_part moved = cage;
    moved.mesh.positions.data =
        transformed(shift_by(0.8f, 0, 0), made_position(&maker, 0), CAGE_VERTICES);
    const deform_wrap_settings plain = {.size = sizeof plain, .cage = &moved, .level = 2};
    const rigged fresh = bound_to(deform_wrap_module(&plain), points, 30, DEFORM_BACKEND_AUTO);
    float pose[2 * CAGE_FLOATS];
    memcpy(pose, shaken_pose(fresh, &(random_source){6}), sizeof pose / 2);
    memcpy(pose + CAGE_FLOATS, moved.mesh.positions.data, sizeof pose / 2);
    pose_node(fresh, 0, pose);
    const deform_wrap_settings wrap = {
        .size = sizeof wrap, .cage = &cage, .level = 2, .has_reference = true};
    const rigged actor = bound_to(deform_wrap_module(&wrap), points, 30, DEFORM_BACKEND_AUTO);
    pose_node(actor, 0, pose);
    assert_ok(deform_character_rebind(actor.character, 0, &last_error));
    assert_same_points(evaluated(actor), evaluated(fresh), 30, 2e-4);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_search_on_every_frame_finds_the_sites_that_binding_would),
        cmocka_unit_test(offsets_grow_with_the_cage_only_when_asked),
        cmocka_unit_test(blended_sites_stretch_between_two_parts_of_a_cage_where_one_site_tears),
        cmocka_unit_test(a_cage_may_have_fewer_faces_than_sites),
        cmocka_unit_test(a_curve_turns_rigidly_with_its_root_however_far_and_after_binding_again),
        cmocka_unit_test(carried_frames_do_not_spin_opposite_the_rest_direction),
        cmocka_unit_test(only_evaluations_carry_frames_and_a_reset_forgets_them),
        cmocka_unit_test(frames_are_carried_when_only_the_reference_moves),
        cmocka_unit_test(binding_again_takes_the_moved_reference_and_not_the_live_cage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
