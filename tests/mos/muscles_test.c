/* A bulge on a skeleton's binding. The limb bends toward +Y, and its first bone lies along X. */
#include "posing.h"

typedef struct arm {
    limb shape;
    const deform_mos *mos;
} arm;

/* With `has_shoulder`, the elbow is the third joint, and the first two move as one. */
static arm make_arm(uint32_t strategy, deform_mos_form form, bool has_shoulder) {
    const limb shape = make_limb();
    const joint_chain joints = make_chain(has_shoulder ? 3 : 2, 4, &test_memory);
    if (has_shoulder) {
        joints.world[16 + 12] = 1;
        joints.world[32 + 12] = 4;
    }
    const deform_weights_from_skeleton_desc skeleton = {.size = sizeof skeleton,
                                                        .surface = surface_of(&shape.maker),
                                                        .joint_count = has_shoulder ? 3 : 2,
                                                        .parents = joints.parents,
                                                        .world = joints.world,
                                                        .allocator = lasting_allocator()};
    const deform_mos_from_skeleton_desc desc = {.size = sizeof desc,
                                                .weights = &skeleton,
                                                .rest = shape.skin.rest,
                                                .form = form,
                                                .strategy = strategy_number(strategy)};
    deform_mos *mos = NULL;
    assert_ok(deform_mos_from_skeleton(&desc, &mos, &last_error));
    return (arm){shape, mos};
}

/* `whole` then moves both joints. */
static const float *flexed(const arm *subject, const float *pose, float bulge, const float *whole) {
    const deform_mos_info info = info_of(subject->mos);
    deform_mos_adjustment *adjustments = ARRAY(deform_mos_adjustment, info.control_count);
    float *palette = ARRAY(float, 16 * (size_t)info.joint_count);
    for (size_t c = 0; c < info.control_count; c++) {
        adjustments[c] = (deform_mos_adjustment)DEFORM_MOS_NO_ADJUSTMENT;
        adjustments[c].bulge = info.controls[c].joint + 1 == (int32_t)info.joint_count ? bulge : 0;
    }
    for (size_t j = 0; j < info.joint_count; j++) {
        multiply(whole ? whole : limb_pose(0, 0), pose + (j + 1 == info.joint_count ? 16 : 0),
                 palette + 16 * j);
    }
    return posed(subject->mos,
                 (deform_mos_pose_job){.palette = palette, .adjustments = adjustments})
        .positions;
}

/* How far a bulge of 1 moves each ring's vertex on one side. */
static const double *rises(const arm *subject, double bend, size_t side) {
    const float *plain = flexed(subject, limb_pose(bend, 0), 0, NULL);
    const float *swollen = flexed(subject, limb_pose(bend, 0), 1, NULL);
    double *found = ARRAY(double, LIMB_SEGMENTS + 1);
    for (size_t ring = 0; ring <= LIMB_SEGMENTS; ring++) {
        const size_t at = 3 * (ring * LIMB_RING + side);
        found[ring] = distance_between(plain + at, swollen + at);
    }
    return found;
}

static size_t highest(const double *values) {
    size_t best = 0;
    for (size_t ring = 0; ring <= LIMB_SEGMENTS; ring++) {
        best = values[ring] > values[best] ? ring : best;
    }
    return best;
}

TEST(one_belly_rises_inside_the_bend_on_the_bone_before_it) {
    for (uint32_t variety = 0; variety < 6; variety++) {
        const arm subject = make_arm(variety, (deform_mos_form)(variety / 4), variety % 2);
        const double *inside = rises(&subject, 110, 0);
        const double *outside = rises(&subject, 110, LIMB_SIDES / 2);
        const size_t top = highest(inside);
        assert_near(inside[top], 0.6, 0.15);
        assert_near((double)top / 8, 2.2, 0.7);
        assert_at_most(inside[0], inside[top] / 3);
        assert_at_most(inside[LIMB_SEGMENTS / 2], inside[top] / 2);
        assert_at_most(inside[LIMB_SEGMENTS * 7 / 8], 1e-3);
        assert_at_most(outside[highest(outside)], inside[top] / 3);
        for (size_t ring = 1; ring <= LIMB_SEGMENTS; ring++) {
            assert_at_least((inside[ring] - inside[ring - 1]) * (ring <= top ? 1 : -1), -0.01);
        }
        const size_t height = 3 * top * LIMB_RING + 1;
        assert_at_least(flexed(&subject, limb_pose(110, 0), 1, NULL)[height],
                        flexed(&subject, limb_pose(110, 0), 0, NULL)[height] + 0.3);
        assert_near(rises(&subject, -110, LIMB_SIDES / 2)[top], inside[top], 0.01);
        assert_at_most(rises(&subject, 40, 0)[top], inside[top] / 3);
    }
}

TEST(a_straight_limb_has_none_however_it_twists) {
    const arm subject = make_arm(0, DEFORM_MOS_TURNING, true);
    for (int twist = 0; twist < 180; twist += 85) {
        const float *plain = flexed(&subject, limb_pose(0, twist), 0, NULL);
        const float *found = flexed(&subject, limb_pose(0, twist), 3, NULL);
        for (size_t v = 0; v < subject.shape.skin.vertex_count; v++) {
            assert_at_most(distance_between(plain + 3 * v, found + 3 * v), 1e-5);
        }
    }
}

TEST(it_moves_scales_and_mirrors_with_the_character) {
    const arm subject = make_arm(0, DEFORM_MOS_TURNING, true);
    const float *still = flexed(&subject, limb_pose(100, 20), 1, NULL);
    for (uint32_t seed = 0; seed < 4; seed++) {
        float *whole = random_motions(&(random_source){seed}, 1, 180);
        for (size_t k = 0; k < 12; k++) {
            whole[k] *= seed % 2 && k < 4 ? -2.5f : 2.5f;
        }
        const float *found = flexed(&subject, limb_pose(100, 20), 1, whole);
        for (size_t i = 0; i < 3 * (size_t)subject.shape.skin.vertex_count; i++) {
            const float *from = still + i / 3 * 3;
            const float *row = whole + i % 3;
            assert_near(found[i], row[0] * from[0] + row[4] * from[1] + row[8] * from[2] + row[12],
                        1e-3);
        }
    }
}

/* The limb as a leg: it branches from a trunk, which the host gives the first ring. */
static const deform_mos *make_leg(const limb *shape) {
    const int32_t parents[] = {-1, 0, 1};
    const joint_chain joints = make_chain(3, 4, &test_memory);
    joints.world[13] = 3;
    joints.world[16 + 12] = 0;
    joints.world[32 + 12] = 4;
    const uint32_t count = shape->skin.vertex_count;
    float *kept = ARRAY(float, count);
    for (size_t v = 0; v < count; v++) {
        kept[v] = shape->rest.positions[3 * v] == 0 ? 1.0f : 0.0f;
    }
    const deform_weights_from_skeleton_desc skeleton = {
        .size = sizeof skeleton,
        .surface = surface_of(&shape->maker),
        .joint_count = 3,
        .parents = parents,
        .world = joints.world,
        .roles = (deform_joint_role[3]){DEFORM_JOINT_HANDLE},
        .kept = {.per_vertex = 1, .joints.data = ARRAY(uint32_t, count), .weights.data = kept},
        .allocator = lasting_allocator()};
    const deform_mos_from_skeleton_desc desc = {
        .size = sizeof desc, .weights = &skeleton, .rest = shape->skin.rest};
    deform_mos *mos = NULL;
    assert_ok(deform_mos_from_skeleton(&desc, &mos, &last_error));
    return mos;
}

/* The thigh stays along X while the trunk and the shin turn. Returns a height at mid-thigh. */
static double thigh_height(const deform_mos *mos, double hip, const float bulges[3], size_t side) {
    const deform_mos_info info = info_of(mos);
    deform_mos_adjustment *adjustments = ARRAY(deform_mos_adjustment, info.control_count);
    float palette[3][16];
    for (size_t c = 0; c < info.control_count; c++) {
        adjustments[c] = (deform_mos_adjustment)DEFORM_MOS_NO_ADJUSTMENT;
        adjustments[c].bulge = bulges[info.controls[c].joint];
    }
    turn_about(palette[0], (float[]){0, 0, 0}, (float[]){0, 0, 1}, -hip);
    memcpy(palette[1], limb_pose(-110, 0), 2 * sizeof *palette);
    const deform_mos_pose_job job = {.palette = *palette, .adjustments = adjustments};
    return posed(mos, job).positions[3 * ((size_t)20 * LIMB_RING + side) + 1];
}

TEST(a_joint_that_starts_a_chain_swells_its_own_bone) {
    const limb shape = make_limb();
    const deform_mos *leg = make_leg(&shape);
    const float none[3] = {0};
    const float hip[3] = {0, 1, 0};
    const float knee[3] = {0, 0, 1};
    const float both[3] = {0, 1, 1};
    const size_t back = LIMB_SIDES / 2;
    const double front_rise = thigh_height(leg, 110, hip, 0) - thigh_height(leg, 110, none, 0);
    assert_near(front_rise, 0.6, 0.15);
    assert_near(thigh_height(leg, 110, hip, back), thigh_height(leg, 110, none, back), 0.15);
    assert_near(thigh_height(leg, 110, knee, back) - thigh_height(leg, 110, none, back), -0.6,
                0.15);
    assert_near(thigh_height(leg, 110, both, 0) - thigh_height(leg, 110, knee, 0), front_rise,
                1e-4);
    assert_near(thigh_height(leg, 0, hip, 0), thigh_height(leg, 0, none, 0), 1e-5);
}

TEST(a_limb_that_is_modelled_bent_swells_only_when_it_bends_further) {
    const limb shape = make_limb();
    const uint32_t count = shape.skin.vertex_count;
    const vertex_arrays rest =
        skin_once(&shape.skin, limb_pose(60, 0), DEFORM_NORMALS_SCALE_CORRECT);
    memcpy(made_position(&shape.maker, 0), rest.positions, count * sizeof(float[3]));
    float world[32];
    memcpy(world, shape.joints.world, sizeof world);
    multiply(limb_pose(60, 0) + 16, shape.joints.world + 16, world + 16);
    const deform_weights_from_skeleton_desc skeleton = {.size = sizeof skeleton,
                                                        .surface = surface_of(&shape.maker),
                                                        .joint_count = 2,
                                                        .parents = shape.joints.parents,
                                                        .world = world,
                                                        .tips = (float[]){4, 0, 0, 6, 3.4641f, 0},
                                                        .allocator = lasting_allocator()};
    const deform_mos_from_skeleton_desc desc = {
        .size = sizeof desc, .weights = &skeleton, .rest = views_of(rest)};
    deform_mos *mos = NULL;
    assert_ok(deform_mos_from_skeleton(&desc, &mos, &last_error));
    const arm subject = {shape, mos};
    const double *at_rest = rises(&subject, 0, 0);
    const double *further = rises(&subject, 50, 0);
    assert_at_most(at_rest[highest(at_rest)], 1e-5);
    assert_at_least(further[highest(further)], 0.15);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_belly_rises_inside_the_bend_on_the_bone_before_it),
        cmocka_unit_test(a_joint_that_starts_a_chain_swells_its_own_bone),
        cmocka_unit_test(a_straight_limb_has_none_however_it_twists),
        cmocka_unit_test(it_moves_scales_and_mirrors_with_the_character),
        cmocka_unit_test(a_limb_that_is_modelled_bent_swells_only_when_it_bends_further),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
