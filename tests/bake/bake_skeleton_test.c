/* Baking onto a skeleton: two arms that move alike, each with a shoulder and an elbow. */
#include "bake/takes.h"

enum { RINGS = 17, SIDES = 6, ARM_VERTICES = RINGS * (SIDES + 1), JOINTS = 4, FRAMES = 7 };

static double scale;

static double elbow_share(double x) {
    return fmin(1, fmax(0, 2 * x - 1.5));
}

/* The elbow is at x = 1, and bends about Z. */
static void bend(const float rest[3], double angle, double posed[3]) {
    posed[0] = scale * (1 + cos(angle) * (rest[0] - 1) - sin(angle) * rest[1]);
    posed[1] = scale * (sin(angle) * (rest[0] - 1) + cos(angle) * rest[1]);
    posed[2] = scale * rest[2];
}

static void bend_linearly(const float rest[3], uint32_t vertex, double time, double posed[3]) {
    (void)vertex;
    bend(rest, 2 * time, posed);
    for (size_t k = 0; k < 3; k++) {
        posed[k] = scale * rest[k] + elbow_share(rest[0]) * (posed[k] - scale * rest[k]);
    }
}

static void bend_roundly(const float rest[3], uint32_t vertex, double time, double posed[3]) {
    (void)vertex;
    bend(rest, 2 * time * elbow_share(rest[0]), posed);
}

static take arms(uint32_t frame_count, take_motion move) {
    mesh_maker maker = new_mesh_maker(&test_memory);
    add_tube(&maker, (tube){{0, 0, -1}, 2, 0.2, RINGS - 1, SIDES, false});
    add_tube(&maker, (tube){{0, 0, 1}, 2, 0.2, RINGS - 1, SIDES, false});
    return film(&maker, frame_count, move);
}

static const float *arm_palettes(uint32_t frame_count) {
    float *palettes = ARRAY(float, (size_t)16 * JOINTS * frame_count);
    for (size_t i = 0; i < (size_t)JOINTS * frame_count; i++) {
        const size_t frame = i / JOINTS;
        const double angle = i % 2 ? 2 * (double)frame / (frame_count - 1) : 0;
        const double c = cos(angle);
        const double s = sin(angle);
        const double matrix[15] = {c, s, 0, 0, -s, c, 0, 0, 0, 0, 1, 0, 1 - c, -s, 0};
        for (size_t k = 0; k < 16; k++) {
            palettes[16 * i + k] = k < 15 ? (float)(scale * matrix[k]) : 1;
        }
    }
    return palettes;
}

/* It starts from a blend that is far too wide. */
static deform_bake_desc arm_desc(take shot, uint32_t extra_joints) {
    uint32_t *joints = ARRAY(uint32_t, (size_t)4 * ARM_VERTICES);
    float *weights = ARRAY(float, (size_t)4 * ARM_VERTICES);
    for (size_t v = 0; v < (size_t)2 * ARM_VERTICES; v++) {
        joints[2 * v] = v < ARM_VERTICES ? 0 : 2;
        joints[2 * v + 1] = joints[2 * v] + 1;
        weights[2 * v + 1] = shot.rest[3 * v] / 2;
        weights[2 * v] = 1 - weights[2 * v + 1];
    }
    deform_bake_desc desc = desc_of(shot, extra_joints);
    desc.given_joint_count = JOINTS;
    desc.given_palettes = arm_palettes(shot.frame_count);
    desc.start =
        (deform_influences){.per_vertex = 2, .joints.data = joints, .weights.data = weights};
    return desc;
}

TEST(recovers_the_weights_that_made_the_frames) {
    scale = 1;
    const take shot = arms(FRAMES, bend_linearly);
    for (EACH_BACKEND(backend)) {
        deform_bake_desc desc = arm_desc(shot, 0);
        desc.backend = backend;
        const baked made = bake_of(desc);
        assert_int_equal(made.info.joint_count, JOINTS);
        assert_memory_equal(made.info.palettes, desc.given_palettes, (size_t)64 * JOINTS * FRAMES);
        for (size_t v = 0; v < shot.mesh.vertex_count; v++) {
            const uint32_t elbow = v < ARM_VERTICES ? 1 : 3;
            const bool is_on_hinge = hypot(shot.rest[3 * v] - 1.0, shot.rest[3 * v + 1]) < 1e-3;
            assert_near(weight_of(&made, v, elbow) + weight_of(&made, v, elbow - 1), 1, 1e-6);
            assert_near(weight_of(&made, v, elbow), elbow_share(shot.rest[3 * v]),
                        is_on_hinge ? 0.1 : 1e-3);
        }
        deform_bake_destroy(made.bake);
    }
}

static void hold_still(const float rest[3], uint32_t vertex, double time, double posed[3]) {
    bend_roundly(rest, vertex, 0 * time, posed);
}

TEST(keeps_the_start_where_the_frames_say_nothing) {
    scale = 1;
    const take shot = arms(2, hold_still);
    deform_bake_desc desc = arm_desc(shot, 4);
    desc.frame_count = 1;
    const baked made = bake_of(desc);
    assert_int_equal(made.info.joint_count, JOINTS);
    for (size_t v = 0; v < ARM_VERTICES; v++) {
        assert_near(weight_of(&made, v, 1), shot.rest[3 * v] / 2, 1e-3);
    }
    deform_bake_destroy(made.bake);
}

TEST(extra_joints_take_up_the_rest_at_their_anchors_scale) {
    for (int i = 0; i < 3; i++) {
        scale = (const double[]){1, 0.01, -2}[i];
        const take shot = arms(FRAMES, bend_roundly);
        const baked plain = bake_of(arm_desc(shot, 0));
        const baked made = bake_of(arm_desc(shot, 4));
        const double rms = misfit_of(&made, shot, made.info.palettes).rms;
        assert_int_equal(made.info.joint_count, JOINTS + 4);
        assert_at_most(rms, 0.25 * plain.info.rms_error);
        for (uint32_t j = JOINTS; j < made.info.joint_count; j++) {
            const size_t arm = made.info.centers[3 * j + 2] > 0;
            assert_int_equal(made.info.anchors[j] / 2, arm);
            assert_similarity(made.info.palettes + 16 * (size_t)(3 * made.info.joint_count + j),
                              scale);
            for (size_t v = 0; v < ARM_VERTICES; v++) {
                assert_true(weight_of(&made, (1 - arm) * ARM_VERTICES + v, j) == 0);
            }
        }

        const take finer = arms(18, bend_roundly);
        const deform_bake_follow_job job = {.size = sizeof job,
                                            .frame_count = 18,
                                            .frames = finer.frames,
                                            .given_palettes = arm_palettes(18),
                                            .palettes = ARRAY(float, (size_t)16 * 8 * 18)};
        assert_ok(deform_bake_follow(made.bake, &job, &last_error));
        assert_at_most(misfit_of(&made, finer, job.palettes).rms, 1.1 * rms);
        deform_bake_destroy(plain.bake);
        deform_bake_destroy(made.bake);
    }
}

TEST(refuses_a_start_with_a_bare_vertex) {
    scale = 1;
    deform_bake *bake = NULL;
    deform_bake_desc desc = arm_desc(arms(2, bend_roundly), 0);
    desc.start.weights.data = ARRAY(float, (size_t)4 * ARM_VERTICES);
    assert_invalid(deform_bake_create(&desc, &bake, &last_error), "start: vertex 0");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(recovers_the_weights_that_made_the_frames),
        cmocka_unit_test(keeps_the_start_where_the_frames_say_nothing),
        cmocka_unit_test(extra_joints_take_up_the_rest_at_their_anchors_scale),
        cmocka_unit_test(refuses_a_start_with_a_bare_vertex),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
