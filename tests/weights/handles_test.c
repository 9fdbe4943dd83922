/* Telling handles from bones, and the host's word on both. */
#include "support/puppets.h"

static deform_joint_role role_of(const puppet *body, int32_t joint) {
    const deform_weights_from_skeleton_desc desc = puppet_desc(body);
    const puppet_weights weights = weigh_puppet(body, &desc);
    const double most = most_weight(weights, (deform_range){0, body->maker.vertex_count}, joint);
    assert_true(desc.found_roles[joint] == DEFORM_JOINT_BONE ? most > 0.5 : most == 0);
    return desc.found_roles[joint];
}

TEST(a_root_on_the_floor_only_carries_even_under_a_robe) {
    const doll made = make_doll();
    assert_int_equal(role_of(made.body, made.root), DEFORM_JOINT_HANDLE);
    add_rod(made.body, (place){0, 12, 0}, (place){0, -0.1, 0}, 3.5);
    const puppet turned = *made.body;
    made.body->joint_count = 0;
    add_joint(made.body, -1, (place){0, 0, 0}, (place){0, 0, 1});
    made.body->joint_count = turned.joint_count;
    assert_int_equal(role_of(made.body, made.root), DEFORM_JOINT_HANDLE);
}

TEST(a_body_bone_at_the_origin_takes_skin_though_it_aims_at_no_child) {
    puppet *body = new_puppet();
    const int32_t trunk = add_joint(body, -1, (place){0, 0, 0}, (place){0, 1, 0});
    const deform_range flesh = add_ball(body, (place){0, 0, 0}, 4);
    for (int side = -1; side <= 1; side += 2) {
        int32_t joint = trunk;
        for (int k = 0; k < 3; k++) {
            joint = add_joint(body, joint, (place){side * (3.5 + 2 * k), 0, 0},
                              (place){side * 99, 0, 0});
        }
        add_rod(body, (place){side * 3.4, 0, 0}, (place){side * 10, 0, 0}, 0.5);
    }
    const deform_range top = vertex_near(body, flesh, (place){0, 4, 0});
    assert_at_least(least_weight(weigh_puppet(body, NULL), top, trunk), 0.8);
}

TEST(targets_and_poles_take_nothing_inside_the_mesh_or_out) {
    const doll made = make_doll();
    puppet *body = made.body;
    add_sleeve(body, (place){0, 12, 0}, (place){0, 3, 0}, 4);
    const place ahead = {0, 0, 99};
    const int32_t pivot = add_joint(body, made.root, (place){-12, 14.5, 0.3}, ahead);
    const int32_t handles[] = {
        add_joint(body, made.root, (place){7, 14.5, 0}, (place){7, 15.5, 1}),
        add_joint(body, made.root, (place){1.5, 5.5, 3.2}, (place){1.5, 4, 3.2}),
        add_joint(body, made.chest, (place){7, 14.5, 9}, ahead),
        add_joint(body, pivot, (place){-11, 14.5, 0}, ahead), pivot};
    for (size_t i = 0; i < COUNT_OF(handles); i++) {
        assert_int_equal(role_of(body, handles[i]), DEFORM_JOINT_HANDLE);
    }
}

TEST(a_foot_or_a_prop_that_hangs_from_the_root_is_a_bone) {
    const doll made = make_doll();
    const int32_t foot =
        add_joint(made.body, made.root, (place){1.5, 0.6, 0}, (place){1.5, 0.6, 9});
    const int32_t prop = add_joint(made.body, made.root, (place){7, 5, 6}, (place){7, 9, 6});
    add_rod(made.body, (place){1.5, 0.6, -1}, (place){1.5, 0.6, 3}, 0.6);
    add_ball(made.body, (place){7, 5, 6}, 1);
    assert_int_equal(role_of(made.body, foot), DEFORM_JOINT_BONE);
    assert_int_equal(role_of(made.body, prop), DEFORM_JOINT_BONE);
}

TEST(the_hosts_roles_override_the_judged_ones) {
    const doll made = make_doll();
    const int32_t target =
        add_joint(made.body, made.root, (place){11, 14.5, 0}, (place){99, 14.5, 0});
    deform_joint_role roles[MOST_PUPPET_JOINTS] = {DEFORM_JOINT_JUDGED};
    roles[made.forearms[1]] = roles[made.hands[0]] = DEFORM_JOINT_HANDLE;
    roles[target] = DEFORM_JOINT_BONE;
    deform_weights_from_skeleton_desc desc = puppet_desc(made.body);
    desc.roles = roles;
    const puppet_weights weights = weigh_puppet(made.body, &desc);
    assert_near(most_weight(weights, made.arm_skins[1], made.forearms[1]), 0, 0);
    assert_at_least(most_weight(weights, made.arm_skins[0], target), 0.9);
    assert_int_equal(desc.found_roles[made.root], DEFORM_JOINT_HANDLE);

    deform_weights *refused = NULL;
    roles[3] = (deform_joint_role)3;
    assert_invalid(deform_weights_from_skeleton(&desc, &refused, &last_error), "roles[3]");
    for (size_t j = 0; j < COUNT_OF(roles); j++) {
        roles[j] = DEFORM_JOINT_HANDLE;
    }
    assert_invalid(deform_weights_from_skeleton(&desc, &refused, &last_error), "roles: no joint");
    desc.deforms = (bool[MOST_PUPPET_JOINTS]){true};
    assert_invalid(deform_weights_from_skeleton(&desc, &refused, &last_error), "with deforms");
}

TEST(a_tip_tells_which_way_a_last_bone_runs) {
    puppet *body = new_puppet();
    const int32_t left = add_joint(body, -1, (place){0, 0, 0}, (place){0, 1, 0});
    const int32_t right = add_joint(body, left, (place){4, 0, 0}, (place){4, 1, 0});
    const int32_t between = add_joint(body, right, (place){12, 0, 0}, (place){12, 1, 0});
    const deform_range flesh = add_rod(body, (place){-6, 0, 0}, (place){13, 0, 0}, 1);
    const deform_range end = vertex_near(body, flesh, (place){10, 1, 0});
    deform_weights_from_skeleton_desc desc = puppet_desc(body);
    assert_at_most(most_weight(weigh_puppet(body, &desc), end, between), 0.1);
    desc.tips = (float[]){0, 0, 0, 7, 0, 0, 7, 0, 0};
    assert_at_least(most_weight(weigh_puppet(body, &desc), end, between), 0.9);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_root_on_the_floor_only_carries_even_under_a_robe),
        cmocka_unit_test(a_body_bone_at_the_origin_takes_skin_though_it_aims_at_no_child),
        cmocka_unit_test(targets_and_poles_take_nothing_inside_the_mesh_or_out),
        cmocka_unit_test(a_foot_or_a_prop_that_hangs_from_the_root_is_a_bone),
        cmocka_unit_test(the_hosts_roles_override_the_judged_ones),
        cmocka_unit_test(a_tip_tells_which_way_a_last_bone_runs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
