#include "posing.h"
#include <stdlib.h>

static deform_weights_from_skeleton_desc skeleton_of(const mesh_maker *maker, joint_chain joints,
                                                     uint32_t joint_count) {
    return (deform_weights_from_skeleton_desc){.size = sizeof(deform_weights_from_skeleton_desc),
                                               .surface = surface_of(maker),
                                               .joint_count = joint_count,
                                               .parents = joints.parents,
                                               .world = joints.world,
                                               .allocator = lasting_allocator()};
}

static deform_mos *rig_limb(const limb *shape, deform_mos_from_skeleton_desc desc) {
    const deform_weights_from_skeleton_desc skeleton = skeleton_of(&shape->maker, shape->joints, 2);
    deform_mos *mos = NULL;
    desc.size = sizeof desc;
    desc.weights = &skeleton;
    desc.rest = shape->skin.rest;
    assert_ok(deform_mos_from_skeleton(&desc, &mos, &last_error));
    return mos;
}

static const float *bent(const deform_mos *mos, double bend, double twist) {
    return posed(mos, (deform_mos_pose_job){.palette = limb_pose(bend, twist)}).positions;
}

static void roll_joints(const limb *shape, random_source *source) {
    for (size_t j = 0; j < 2; j++) {
        memcpy(shape->joints.world + 16 * j, random_motions(source, 1, 180), 12 * sizeof(float));
    }
}

TEST(every_strategy_rests_and_follows_rigid_motions_with_rolled_joints) {
    random_source source = {1};
    uint32_t round = 0;
    for (EACH_BACKEND(backend)) {
        for (uint32_t number = 0; number < 4; number++) {
            const limb shape = make_limb();
            roll_joints(&shape, &source);
            const deform_mos *mos = rig_limb(
                &shape, (deform_mos_from_skeleton_desc){.strategy = strategy_number(number),
                                                        .form = (deform_mos_form)(round % 2),
                                                        .backend = backend});
            float *palette = random_motions(&source, 2, 180);
            memcpy(palette + 16, palette, 16 * sizeof(float));
            assert_moved(shape.rest, posed(mos, (deform_mos_pose_job){.palette = limb_pose(0, 0)}),
                         shape.skin.vertex_count, limb_pose(0, 0), 8);
            assert_moved(shape.rest, posed(mos, (deform_mos_pose_job){.palette = palette}),
                         shape.skin.vertex_count, palette, 8);
        }
        round++;
    }
}

TEST(a_bent_or_twisted_tube_keeps_its_section_and_its_volume) {
    const limb shape = make_limb();
    for (int rolled = 0; rolled < 2; rolled++) {
        const deform_mos *mos = rig_limb(&shape, (deform_mos_from_skeleton_desc){0});
        assert_at_least(smallest_section(bent(mos, 90, 0)), 0.95);
        assert_at_least(smallest_section(bent(mos, 120, 0)), 0.90);
        assert_at_least(smallest_section(bent(mos, 0, 170)), 0.95);
        assert_near(limb_volume(&shape, bent(mos, 90, 0)), 1, 0.03);
        assert_near(limb_volume(&shape, bent(mos, 120, 0)), 1, 0.05);
        roll_joints(&shape, &(random_source){3});
    }
}

TEST(the_ends_stay_with_their_joints) {
    const limb shape = make_limb();
    const float *found =
        bent(rig_limb(&shape, (deform_mos_from_skeleton_desc){.spacing = 1}), 90, 0);
    const size_t last = 3 * (size_t)LIMB_SEGMENTS * LIMB_RING;
    assert_at_most(distance_between(found, shape.rest.positions), 0.01);
    assert_vector(found + last, 4 - shape.rest.positions[last + 1], 4,
                  shape.rest.positions[last + 2], 0.01);
}

/* Summed from ring to ring, along the tube's first side. */
static double total_twist(const float *positions) {
    double sum = 0;
    for (const float *a = positions; a < positions + 3 * (size_t)LIMB_SEGMENTS * LIMB_RING;
         a += 3 * (size_t)LIMB_RING) {
        const float *b = a + 3 * (size_t)LIMB_RING;
        sum += atan2((double)a[1] * b[2] - (double)a[2] * b[1],
                     (double)a[1] * b[1] + (double)a[2] * b[2]);
    }
    return sum * 180 / PI;
}

TEST(a_joint_twists_past_half_a_turn_when_its_angle_is_given) {
    const limb shape = make_limb();
    const deform_mos *mos = rig_limb(&shape, (deform_mos_from_skeleton_desc){0});
    assert_near(total_twist(bent(mos, 0, 270)), -90, 5);
    for (int degrees = -350; degrees <= 350; degrees += 140) {
        const float *found =
            posed(mos, (deform_mos_pose_job){.palette = limb_pose(0, degrees),
                                             .joint_twists =
                                                 (float[]){0, (float)(degrees * PI / 180 + 1)}})
                .positions;
        assert_near(total_twist(found), degrees, 0.06 * abs(degrees));
        assert_at_least(smallest_section(found), 0.99);
    }
}

TEST(any_mesh_and_skeleton_bind_and_follow_a_rigid_motion) {
    for (uint32_t seed = 0; seed < 80; seed++) {
        random_source source = {seed};
        const mesh_maker maker = random_soup(seed);
        const uint32_t count = 1 + seed % 7;
        const joint_chain joints = {ARRAY(int32_t, count),
                                    random_motions(&source, count, seed % 5 ? 180 : 0)};
        float *palette = random_motions(&source, count, 180);
        for (uint32_t j = 0; j < count; j++) {
            joints.parents[j] = (int32_t)random_below(&source, j + 1) - 1;
            memmove(palette + 16 * (size_t)j, palette, 16 * sizeof(float));
        }
        const vertex_arrays rest = {made_position(&maker, 0),
                                    random_floats(&source, 3 * (size_t)maker.vertex_count, 0.5f, 1),
                                    random_floats(&source, 4 * (size_t)maker.vertex_count, 1, 1)};
        const deform_weights_from_skeleton_desc skeleton = skeleton_of(&maker, joints, count);
        const deform_mos_from_skeleton_desc desc = {.size = sizeof desc,
                                                    .weights = &skeleton,
                                                    .rest = views_of(rest),
                                                    .strategy = strategy_number(seed)};
        deform_mos *mos = NULL;
        assert_ok(deform_mos_from_skeleton(&desc, &mos, &last_error));
        assert_moved(rest, posed(mos, (deform_mos_pose_job){.palette = palette}),
                     maker.vertex_count, palette, 4);
    }
}

static deform_status attempt(deform_allocator allocator, const void *context) {
    deform_mos_from_skeleton_desc desc = *(const deform_mos_from_skeleton_desc *)context;
    deform_weights_from_skeleton_desc skeleton = *desc.weights;
    skeleton.allocator = allocator;
    desc.weights = &skeleton;
    deform_mos *mos = NULL;
    const deform_status status = deform_mos_from_skeleton(&desc, &mos, &last_error);
    deform_mos_destroy(mos);
    return status;
}

TEST(bad_input_and_lack_of_memory_are_reported) {
    const mesh_maker maker =
        tube_mesh((tube){.length = 8, .radius = 1, .segments = 4, .sides = 4, .capped = true});
    const deform_weights_from_skeleton_desc skeleton =
        skeleton_of(&maker, make_chain(2, 4, &test_memory), 2);
    deform_mos_from_skeleton_desc desc = {.size = sizeof desc, .weights = &skeleton, .spacing = 11};
    assert_invalid(attempt(lasting_allocator(), &desc), "spacing");
    desc.spacing = 0;
    assert_invalid(attempt(lasting_allocator(), &desc), "rest.positions");
    desc.rest.positions = made_mesh(&maker).positions;
    for (uint32_t number = 0; number < 4; number++) {
        desc.strategy = strategy_number(number);
        desc.form = (deform_mos_form)(number % 2);
        fail_each_allocation(attempt, &desc);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_strategy_rests_and_follows_rigid_motions_with_rolled_joints),
        cmocka_unit_test(a_bent_or_twisted_tube_keeps_its_section_and_its_volume),
        cmocka_unit_test(the_ends_stay_with_their_joints),
        cmocka_unit_test(a_joint_twists_past_half_a_turn_when_its_angle_is_given),
        cmocka_unit_test(any_mesh_and_skeleton_bind_and_follow_a_rigid_motion),
        cmocka_unit_test(bad_input_and_lack_of_memory_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
