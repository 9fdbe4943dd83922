/* MOS leaves hard things hard. */
#include "support/limbs.h"
#include "support/puppets.h"

/* How far some vertices are from where one joint alone takes them, in a random pose. */
static double stray_from(const puppet *body, const deform_weights_from_skeleton_desc *skeleton,
                         deform_range vertices, int32_t joint) {
    const deform_mos_from_skeleton_desc desc = {.size = sizeof desc,
                                                .weights = skeleton,
                                                .rest.positions =
                                                    made_mesh(&body->maker).positions};
    deform_mos *mos = NULL;
    assert_ok(deform_mos_from_skeleton(&desc, &mos, &last_error));
    const deform_mos_pose_job pose = {
        .size = sizeof pose,
        .palette = random_motions(&(random_source){7}, body->joint_count, 60),
        .frames = ARRAY(float, 16 * (size_t)deform_mos_frame_count(mos))};
    float *posed = ARRAY(float, 3 * (size_t)body->maker.vertex_count);
    const deform_skin_job job = {
        .size = sizeof job, .palette = pose.frames, .output.positions.data = posed};
    assert_ok(deform_mos_pose(mos, &pose, &last_error));
    assert_ok(deform_mos_evaluate(mos, &job, &last_error));
    const float *m = pose.palette + 16 * (size_t)joint;
    double most = 0;
    for (size_t v = vertices.first; v < vertices.first + vertices.count; v++) {
        const float *at = made_position(&body->maker, v);
        float wanted[3];
        for (size_t k = 0; k < 3; k++) {
            wanted[k] = m[k] * at[0] + m[4 + k] * at[1] + m[8 + k] * at[2] + m[12 + k];
        }
        most = fmax(most, distance_between(posed + 3 * v, wanted));
    }
    return most;
}

TEST(a_head_and_a_plate_follow_their_joints_exactly) {
    const doll made = make_doll();
    const deform_range plate =
        add_sleeve(made.body, (place){7.4, 14.5, 0}, (place){10.6, 14.5, 0}, 1);
    const deform_weights_from_skeleton_desc desc = puppet_desc(made.body);
    assert_at_most(stray_from(made.body, &desc, made.skull, made.head), 1e-4);
    assert_at_most(stray_from(made.body, &desc, plate, made.forearms[0]), 1e-4);
    assert_at_least(stray_from(made.body, &desc, made.arm_skins[0], made.forearms[0]), 0.1);
}

TEST(a_pinned_part_follows_any_joint_exactly_even_a_handle) {
    const doll made = make_doll();
    const int32_t pins[] = {made.root, made.forearms[1]};
    for (size_t i = 0; i < COUNT_OF(pins); i++) {
        uint32_t *joints = ARRAY(uint32_t, made.body->maker.vertex_count);
        float *weights = ARRAY(float, made.body->maker.vertex_count);
        for (uint32_t v = made.skull.first; v < made.skull.first + made.skull.count; v++) {
            joints[v] = (uint32_t)pins[i];
            weights[v] = 1;
        }
        deform_weights_from_skeleton_desc desc = puppet_desc(made.body);
        desc.kept =
            (deform_influences){.per_vertex = 1, .joints.data = joints, .weights.data = weights};
        assert_at_most(stray_from(made.body, &desc, made.skull, pins[i]), 1e-4);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_head_and_a_plate_follow_their_joints_exactly),
        cmocka_unit_test(a_pinned_part_follows_any_joint_exactly_even_a_handle),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
