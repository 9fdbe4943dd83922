/* Automatic weights on characters of many pieces: loose ones, hard ones and clothes. */
#include "support/host.h"
#include "support/puppets.h"

static void assert_follows(puppet_weights weights, deform_range piece, int32_t joint) {
    assert_near(least_weight(weights, piece, joint), 1, 1e-6);
}

/* Each vertex of a piece has about the weights of the nearest one of another. */
static void assert_matches(puppet_weights weights, deform_range piece, deform_range beneath,
                           double tolerance) {
    const puppet *body = weights.source;
    for (uint32_t v = piece.first; v < piece.first + piece.count; v++) {
        const float *at = made_position(&body->maker, v);
        const deform_range under = vertex_near(body, beneath, (place){at[0], at[1], at[2]});
        for (int32_t j = 0; j < (int32_t)body->joint_count; j++) {
            assert_near(most_weight(weights, (deform_range){v, 1}, j),
                        most_weight(weights, under, j), tolerance);
        }
    }
}

TEST(hair_follows_the_head_and_not_the_arm_that_it_hangs_by) {
    const doll made = make_doll();
    const deform_range braid = add_rod(made.body, (place){2.9, 20, 0}, (place){5, 15.9, 0}, 0.3);
    const deform_range bead = add_ball(made.body, (place){5.1, 15.9, 0}, 0.25);
    const deform_range eye = add_ball(made.body, (place){1, 17.2, 2.4}, 0.5);
    const deform_weights_from_skeleton_desc desc = puppet_desc(made.body);
    const puppet_weights weights = weigh_puppet(made.body, &desc);
    assert_follows(weights, braid, made.head);
    assert_follows(weights, bead, made.head);
    assert_follows(weights, eye, made.head);
    assert_int_equal(*desc.island_count, 3);
    assert_true(desc.on_island[bead.first] && !desc.on_island[made.skull.first]);
}

TEST(a_rivet_or_a_strap_moves_with_the_skin_that_it_sits_on) {
    const doll made = make_doll();
    const deform_range rivet = add_ball(made.body, (place){7.1, 15.3, 0}, 0.05);
    const deform_range strap =
        add_rod(made.body, (place){5, 14.5, 0.85}, (place){9, 14.5, 0.85}, 0.1);
    const puppet_weights weights = weigh_puppet(made.body, NULL);
    assert_matches(weights, rivet, made.arm_skins[0], 0.12);
    assert_matches(weights, strap, made.arm_skins[0], 0.15);
    assert_at_least(least_weight(weights, rivet, made.arms[0]), 0.3);
}

TEST(a_yoke_on_both_arms_goes_to_the_chest_between_them) {
    const doll made = make_doll();
    const deform_range yoke = add_ball(made.body, (place){0, 14.5, -30}, 1);
    for (uint32_t v = yoke.first; v < yoke.first + yoke.count; v++) {
        float *at = made_position(&made.body->maker, v);
        at[2] = -4.5f + 0.2f * (at[2] + 30) + 3.7f * at[0] * at[0];
        at[1] = 14.5f + 0.2f * (at[1] - 14.5f);
        at[0] *= 5;
    }
    deform_weights_from_skeleton_desc desc = puppet_desc(made.body);
    desc.rigid_pieces = DEFORM_RIGID_ALL;
    assert_follows(weigh_puppet(made.body, &desc), yoke, made.chest);
}

TEST(a_shell_sits_on_the_larger_of_two_pieces) {
    const doll made = make_doll();
    const int32_t knob = add_joint(made.body, made.chest, (place){0, 13, 4.7}, (place){0, 13, 9});
    add_joint(made.body, knob, (place){0, 13, 5.2}, (place){0, 13, 9});
    add_rod(made.body, (place){0, 13, 4}, (place){0, 13, 5.3}, 0.5);
    /* More of it lies in the knob than in the trunk. */
    const deform_range shell = add_sleeve(made.body, (place){0, 13, 2.4}, (place){0, 13, 4.6}, 0.4);
    deform_weights_from_skeleton_desc desc = puppet_desc(made.body);
    desc.rigid_pieces = DEFORM_RIGID_ALL;
    const puppet_weights weights = weigh_puppet(made.body, &desc);
    assert_near(least_weight(weights, shell, made.spine) + least_weight(weights, shell, made.chest),
                1, 1e-6);
}

TEST(a_skull_is_the_heads_though_its_only_children_are_ears) {
    const place up = {0, 99, 0};
    puppet *body = new_puppet();
    int32_t head = -1;
    for (int height = 1; height <= 9; height += 2) {
        head = add_joint(body, head, (place){0, height, 0}, up);
    }
    add_joint(body, head, (place){1.6, 10, 0}, (place){9, 14, 0});
    add_joint(body, head, (place){-1.6, 10, 0}, (place){-9, 14, 0});
    const deform_range bust = add_rod(body, (place){0, 0, 0}, (place){0, 15, 0}, 2);
    const deform_range crown = vertex_near(body, bust, (place){0, 15, 0});
    assert_at_least(least_weight(weigh_puppet(body, NULL), crown, head), 0.8);
}

TEST(a_limb_that_hangs_from_the_root_stays_plugged_into_the_body) {
    puppet *body = new_puppet();
    const int32_t root = add_joint(body, -1, (place){0, -9, 0}, (place){0, 9, 0});
    const int32_t trunk = add_joint(body, root, (place){0, 0, 0}, (place){0, 9, 0});
    const int32_t leg = add_joint(body, root, (place){6, 0, 0}, (place){99, 0, 0});
    const int32_t shin = add_joint(body, leg, (place){9, 0, 0}, (place){99, 0, 0});
    add_joint(body, shin, (place){12, 0, 0}, (place){99, 0, 0});
    add_ball(body, (place){0, 0, 0}, 3);
    const deform_range limb = add_rod(body, (place){2.6, 0, 0}, (place){13, 0, 0}, 0.6);
    const deform_range plug = vertex_near(body, limb, (place){2.6, 0.6, 0});
    assert_at_least(least_weight(weigh_puppet(body, NULL), plug, trunk), 0.7);
}

TEST(a_pupil_goes_to_the_joint_that_it_is_centred_on) {
    const doll made = make_doll();
    const int32_t eye = add_joint(made.body, made.head, (place){0, 19, 3.3}, (place){0, 19, 9});
    const deform_range pupil = add_ball(made.body, (place){0, 19, 3.15}, 0.9);
    for (uint32_t v = pupil.first; v < pupil.first + pupil.count; v++) {
        made_position(&made.body->maker, v)[2] = 3.15f;
    }
    assert_follows(weigh_puppet(made.body, NULL), pupil, eye);
}

TEST(a_large_head_is_rigid_and_a_wide_trunk_is_not_the_arms) {
    const doll made = make_doll();
    const deform_weights_from_skeleton_desc desc = puppet_desc(made.body);
    const puppet_weights weights = weigh_puppet(made.body, &desc);
    assert_follows(weights, made.skull, made.head);
    assert_int_equal(*desc.rigid_piece_count, 1);
    assert_true(desc.on_rigid_piece[made.skull.first] && !desc.on_rigid_piece[made.trunk.first]);
    const deform_range flank = vertex_near(made.body, made.trunk, (place){3, 12.5, 0});
    assert_at_most(most_weight(weights, flank, made.arms[0]), 0.05);
    assert_at_most(most_weight(weights, made.trunk, made.arms[0]), 0.4);
}

/* The limb is not in the mesh, so only the skeleton can tell. */
TEST(the_trunk_keeps_what_lies_between_the_spine_and_a_limb) {
    puppet *body = new_puppet();
    const int32_t chest = add_joint(body, -1, (place){0, -2, 0}, (place){0, 9, 0});
    const int32_t neck = add_joint(body, chest, (place){0, 1.5, 0}, (place){0, 9, 0});
    add_joint(body, neck, (place){0, 1.8, 0}, (place){0, 9, 0});
    const int32_t arm = add_joint(body, chest, (place){8, 0, 0}, (place){99, 0, 0});
    const int32_t forearm = add_joint(body, arm, (place){10, 0, 0}, (place){99, 0, 0});
    add_joint(body, forearm, (place){11, 0, 0}, (place){99, 0, 0});
    const deform_range flesh = add_rod(body, (place){-12, 0, 0}, (place){12, 0, 0}, 2.2);
    const deform_range between = vertex_near(body, flesh, (place){4.5, -2.2, 0});
    assert_at_least(least_weight(weigh_puppet(body, NULL), between, chest), 0.7);
}

TEST(clothes_follow_the_limb_in_them) {
    const doll made = make_doll();
    const deform_range sleeve = add_sleeve(made.body, (place){4, 14.5, 0}, (place){10, 14.5, 0}, 1);
    const deform_range boots[2] = {
        add_rod(made.body, (place){1.5, 7, 0}, (place){1.5, -0.1, 0}, 1.49),
        add_rod(made.body, (place){-1.5, 7, 0}, (place){-1.5, -0.1, 0}, 1.49)};
    const puppet_weights weights = weigh_puppet(made.body, NULL);
    assert_matches(weights, sleeve, made.arm_skins[0], 0.13);
    for (int side = 0; side < 2; side++) {
        assert_at_least(most_weight(weights, boots[side], made.shins[side]), 0.99);
        assert_near(most_weight(weights, boots[side], made.shins[1 - side]), 0, 0);
    }
}

TEST(a_cuff_stays_on_the_piece_that_it_overlaps) {
    puppet *body = new_puppet();
    const place out = {99, 0, 0};
    const int32_t upper = add_joint(body, -1, (place){0, 0, 0}, out);
    const int32_t lower = add_joint(body, upper, (place){6, 0, 0}, out);
    add_joint(body, lower, (place){12, 0, 0}, out);
    const deform_range sleeve = add_sleeve(body, (place){0, 0, 0}, (place){6.6, 0, 0}, 1.05);
    const deform_range glove = add_rod(body, (place){5.9, 0, 0}, (place){15, 0, 0}, 1);
    const puppet_weights weights = weigh_puppet(body, NULL);
    const place seam = {6.5, 1, 0};
    assert_near(most_weight(weights, vertex_near(body, sleeve, seam), lower),
                most_weight(weights, vertex_near(body, glove, seam), lower), 0.08);
}

TEST(bones_that_miss_a_thin_limb_or_lie_in_a_sheet_still_move_it) {
    puppet *body = new_puppet();
    const place out = {99, 0, 0};
    const int32_t base = add_joint(body, -1, (place){0, 0, 0}, out);
    const int32_t leg = add_joint(body, base, (place){2, 0, 0}, out);
    const int32_t shin = add_joint(body, leg, (place){6, 0.5, 0}, out);
    add_joint(body, shin, (place){10, 0.5, 0}, out);
    const int32_t cape = add_joint(body, base, (place){0, -1, 0}, (place){0, -99, 0});
    const int32_t hem = add_joint(body, cape, (place){0, -4, 0}, (place){0, -99, 0});
    add_joint(body, hem, (place){0, -7, 0}, (place){0, -99, 0});
    add_ball(body, (place){0.5, 0, 0}, 1.5);
    const deform_range limb = add_rod(body, (place){1.5, 0, 0}, (place){10, 0, 0}, 0.2);
    const deform_range sheet = {body->maker.vertex_count, 5 * 13};
    add_grid(&body->maker, 4, 12, 2, -6);
    for (uint32_t v = sheet.first; v < sheet.first + sheet.count; v++) {
        made_position(&body->maker, v)[0] -= 1;
        made_position(&body->maker, v)[1] -= 1;
    }
    const puppet_weights weights = weigh_puppet(body, NULL);
    assert_at_least(least_weight(weights, vertex_near(body, limb, (place){8, -1, 0}), shin), 0.9);
    assert_at_least(least_weight(weights, vertex_near(body, sheet, (place){1, -5.5, 0}), hem), 0.8);
}

enum { SEGMENTS = 8 };

/* Segment k is rod k on joint k, and overlaps its neighbours. */
static puppet *make_robot_arm(deform_range rods[SEGMENTS]) {
    puppet *body = new_puppet();
    for (int k = 0; k < SEGMENTS; k++) {
        add_joint(body, k - 1, (place){4 * k, 0, 0}, (place){99, 0, 0});
        rods[k] =
            add_rod(body, (place){4 * k - 0.7, 0, 0}, (place){4 * k + 4.7, 0, 0}, k % 2 ? 0.8 : 1);
    }
    return body;
}

TEST(a_robots_parts_are_rigid_unless_the_host_says_no) {
    deform_range rods[SEGMENTS];
    puppet *body = make_robot_arm(rods);
    const deform_range bolt = add_ball(body, (place){8, 1, 0}, 0.2);
    deform_weights_from_skeleton_desc desc = puppet_desc(body);
    puppet_weights weights = weigh_puppet(body, &desc);
    for (int k = 0; k < SEGMENTS; k++) {
        assert_follows(weights, rods[k], k);
    }
    assert_true(desc.on_rigid_piece[bolt.first]);
    assert_int_equal(*desc.rigid_piece_count, SEGMENTS + 1);

    desc.rigid_pieces = DEFORM_RIGID_NONE;
    weights = weigh_puppet(body, &desc);
    assert_at_most(least_weight(weights, rods[3], 3), 0.6);
    assert_int_equal(*desc.rigid_piece_count, 0);
}

TEST(armour_is_rigid_on_a_limb_that_bends_and_the_host_can_harden_all) {
    const doll made = make_doll();
    const deform_range plate =
        add_sleeve(made.body, (place){7.4, 14.5, 0}, (place){10.6, 14.5, 0}, 1);
    deform_weights_from_skeleton_desc desc = puppet_desc(made.body);
    assert_follows(weigh_puppet(made.body, &desc), plate, made.forearms[0]);
    assert_false(desc.on_rigid_piece[made.arm_skins[0].first]);
    desc.rigid_pieces = DEFORM_RIGID_ALL;
    assert_follows(weigh_puppet(made.body, &desc), made.arm_skins[0], made.forearms[0]);
    assert_int_equal(*desc.rigid_piece_count, 7);
}

TEST(kept_weights_stay_and_the_rest_is_bound_to_match) {
    const doll made = make_doll();
    const deform_range arm = made.arm_skins[0];
    const deform_range sleeve =
        add_sleeve(made.body, (place){4, 14.5, 0}, (place){10, 14.5, 0}, 0.9);
    const deform_range stub =
        add_sleeve(made.body, (place){13, 14.5, 0}, (place){16, 14.5, 0}, 0.8);
    const deform_range stud = add_ball(made.body, (place){12, 15.3, 0}, 0.1);
    uint32_t(*joints)[2] = (void *)ARRAY(uint32_t, 2 * (size_t)made.body->maker.vertex_count);
    float(*painted)[2] = (void *)ARRAY(float, 2 * (size_t)made.body->maker.vertex_count);
    for (uint32_t v = arm.first; v < arm.first + arm.count; v++) {
        memcpy(joints[v], (uint32_t[]){(uint32_t)made.root, (uint32_t)made.head}, sizeof *joints);
        memcpy(painted[v], (float[]){1, 3}, sizeof *painted);
    }
    deform_weights_from_skeleton_desc desc = puppet_desc(made.body);
    desc.kept =
        (deform_influences){.per_vertex = 2, .joints.data = joints, .weights.data = painted};
    const puppet_weights weights = weigh_puppet(made.body, &desc);
    assert_near(least_weight(weights, arm, made.root), 0.25, 1e-6);
    assert_near(least_weight(weights, arm, made.head), 0.75, 1e-6);
    assert_matches(weights, sleeve, arm, 0.05);
    assert_matches(weights, stud, arm, 0.01);
    assert_matches(weights, (deform_range){stub.first, PUPPET_SIDES}, arm, 1e-6);
    const deform_range next_ring = {stub.first + PUPPET_SIDES, PUPPET_SIDES};
    assert_at_least(least_weight(weights, next_ring, made.head), 0.3);

    joints[arm.first][0] = 99;
    deform_weights *refused = NULL;
    assert_invalid(deform_weights_from_skeleton(&desc, &refused, &last_error), "kept: ");
}

static doll make_dressed_doll(void) {
    const doll made = make_doll();
    add_sleeve(made.body, (place){0, 12, 0}, (place){0, 6, 0}, 3.2);
    add_sleeve(made.body, (place){4, 14.5, 0}, (place){10, 14.5, 0}, 1);
    add_rod(made.body, (place){0, 15, 3.1}, (place){0, 9, 3.3}, 0.2);
    add_ball(made.body, (place){0, 9, 3.6}, 0.2);
    return made;
}

TEST(a_scaled_moved_or_mirrored_copy_gets_the_same_weights) {
    static const float scales[][3] = {
        {-1, 1, 1}, {370, -370, 370}, {1e-3f, 1e-3f, 1e-3f}, {-3, -3, -3}};
    const puppet_weights expected = weigh_puppet(make_dressed_doll().body, NULL);
    for (size_t s = 0; s < COUNT_OF(scales); s++) {
        puppet *body = make_dressed_doll().body;
        for (size_t k = 0; k < 3; k++) {
            for (size_t v = 0; v < body->maker.vertex_count; v++) {
                float *value = made_position(&body->maker, v) + k;
                *value = scales[s][k] * (*value + 7.3f);
            }
            for (size_t column = 0; column < 4 * (size_t)body->joint_count; column++) {
                float *value = body->world + 4 * column + k;
                *value = scales[s][k] * (*value + (column % 4 == 3 ? 7.3f : 0));
            }
        }
        const puppet_weights found = weigh_puppet(body, NULL);
        for (size_t i = 0; i < (size_t)body->joint_count * body->maker.vertex_count; i++) {
            assert_near(found.dense[i], expected.dense[i], 3e-3);
        }
    }
}

static deform_status bind_with(deform_allocator allocator, const void *given) {
    deform_weights_from_skeleton_desc desc = *(const deform_weights_from_skeleton_desc *)given;
    desc.allocator = allocator;
    deform_weights *weights = NULL;
    const deform_status status = deform_weights_from_skeleton(&desc, &weights, &last_error);
    deform_weights_destroy(weights);
    return status;
}

TEST(lack_of_memory_is_reported_at_every_step) {
    puppet *body = new_puppet();
    add_joint(body, add_joint(body, -1, (place){0, 0, 0}, (place){9, 0, 0}), (place){2, 0, 0},
              (place){9, 0, 0});
    add_rod(body, (place){0, 0, 0}, (place){4, 0, 0}, 1);
    add_sleeve(body, (place){1, 0, 0}, (place){3, 0, 0}, 1.1);
    add_sleeve(body, (place){1.6, 1.3, 0}, (place){2.4, 1.3, 0}, 0.2);
    const deform_weights_from_skeleton_desc desc = puppet_desc(body);
    fail_each_allocation(bind_with, &desc);
}

TEST(a_piece_with_a_kept_vertex_blends_into_it_even_in_a_robot) {
    deform_range rods[SEGMENTS];
    puppet *body = make_robot_arm(rods);
    const uint32_t count = body->maker.vertex_count;
    float *painted = ARRAY(float, count);
    const uint32_t kept = vertex_near(body, rods[3], (place){14, 0.8, 0}).first;
    painted[kept] = 1;
    deform_weights_from_skeleton_desc desc = puppet_desc(body);
    desc.kept = (deform_influences){
        .per_vertex = 1, .joints.data = ARRAY(uint32_t, count), .weights.data = painted};
    const puppet_weights weights = weigh_puppet(body, &desc);
    assert_follows(weights, (deform_range){kept, 1}, 0);
    assert_at_least(least_weight(weights, (deform_range){kept + PUPPET_SIDES, 1}, 0), 0.1);
    assert_false(desc.on_rigid_piece[rods[3].first]);
    assert_true(desc.on_rigid_piece[rods[5].first]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hair_follows_the_head_and_not_the_arm_that_it_hangs_by),
        cmocka_unit_test(a_rivet_or_a_strap_moves_with_the_skin_that_it_sits_on),
        cmocka_unit_test(a_yoke_on_both_arms_goes_to_the_chest_between_them),
        cmocka_unit_test(a_shell_sits_on_the_larger_of_two_pieces),
        cmocka_unit_test(a_skull_is_the_heads_though_its_only_children_are_ears),
        cmocka_unit_test(a_limb_that_hangs_from_the_root_stays_plugged_into_the_body),
        cmocka_unit_test(a_pupil_goes_to_the_joint_that_it_is_centred_on),
        cmocka_unit_test(a_large_head_is_rigid_and_a_wide_trunk_is_not_the_arms),
        cmocka_unit_test(the_trunk_keeps_what_lies_between_the_spine_and_a_limb),
        cmocka_unit_test(clothes_follow_the_limb_in_them),
        cmocka_unit_test(a_cuff_stays_on_the_piece_that_it_overlaps),
        cmocka_unit_test(bones_that_miss_a_thin_limb_or_lie_in_a_sheet_still_move_it),
        cmocka_unit_test(a_robots_parts_are_rigid_unless_the_host_says_no),
        cmocka_unit_test(armour_is_rigid_on_a_limb_that_bends_and_the_host_can_harden_all),
        cmocka_unit_test(kept_weights_stay_and_the_rest_is_bound_to_match),
        cmocka_unit_test(a_scaled_moved_or_mirrored_copy_gets_the_same_weights),
        cmocka_unit_test(lack_of_memory_is_reported_at_every_step),
        cmocka_unit_test(a_piece_with_a_kept_vertex_blends_into_it_even_in_a_robot),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
