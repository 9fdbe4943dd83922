/* Every strategy keeps a tube round and its outline smooth, on a skeleton and on own controls. */
#include "posing.h"

enum { CAGE_SIDES = 6, CATMULL_CLARK = 1 };

static const float *place_on(const float *positions, size_t ring, size_t side) {
    return positions + 3 * (ring * LIMB_RING + side);
}

typedef struct outline {
    double sharpest; /* The most that it turns in one radius of its length, in radians. */
    double wobble;   /* Degrees that it turns to and fro, beyond the bend. */
} outline;

/* Along the outside of a bend about Z. */
static outline outline_of(const float *positions, double bend_degrees) {
    outline found = {0, -bend_degrees};
    for (size_t ring = 1; ring < LIMB_SEGMENTS; ring++) {
        const float *a = place_on(positions, ring - 1, LIMB_SIDES / 2);
        const float *b = place_on(positions, ring, LIMB_SIDES / 2);
        const float *c = place_on(positions, ring + 1, LIMB_SIDES / 2);
        const double turn = fabs(remainder(atan2((double)c[1] - b[1], c[0] - b[0]) -
                                               atan2((double)b[1] - a[1], b[0] - a[0]),
                                           2 * PI));
        const double curvature = 2 * turn / distance_between(a, c);
        found.sharpest = curvature > found.sharpest ? curvature : found.sharpest;
        found.wobble += turn * 180 / PI;
    }
    return found;
}

static double worst_radius_error(const float *positions) {
    double worst = 0;
    for (size_t v = 0; v < (size_t)(LIMB_SEGMENTS + 1) * LIMB_RING; v++) {
        const double error = fabs(hypot((double)positions[3 * v + 1], positions[3 * v + 2]) - 1);
        worst = error > worst ? error : worst;
    }
    return worst;
}

/* A ring that tilts keeps its area while the tube thins, so this takes each ring's shadow on the
 * plane square to the line through the rings' centres. */
static double smallest_square_section(const float *positions) {
    double smallest = INFINITY;
    for (size_t ring = 1; ring < LIMB_SEGMENTS; ring++) {
        double area[3] = {0};
        double along[3] = {0};
        for (size_t i = 0; i < 3 * (size_t)LIMB_SIDES; i++) {
            const size_t k = i % 3;
            const float *a = place_on(positions, ring, i / 3);
            const float *b = a + 3;
            area[k] +=
                (double)a[(k + 1) % 3] * b[(k + 2) % 3] - (double)a[(k + 2) % 3] * b[(k + 1) % 3];
            along[k] += (double)place_on(positions, ring + 1, i / 3)[k] -
                        place_on(positions, ring - 1, i / 3)[k];
        }
        const double shadow = fabs(area[0] * along[0] + area[1] * along[1] + area[2] * along[2]) /
                              length_of(along[0], along[1], along[2]);
        smallest = shadow >= smallest ? smallest : shadow;
    }
    return smallest / (LIMB_SIDES * sin(2 * PI / LIMB_SIDES));
}

static const float *bent(const deform_mos *mos, double bend, double twist) {
    return posed(mos, (deform_mos_pose_job){.palette = limb_pose(bend, twist)}).positions;
}

static void assert_round_and_smooth(const deform_mos *mos) {
    const float *elbow = bent(mos, 90, 0);
    const float *wrung = bent(mos, 0, 170);
    const outline outside = outline_of(elbow, 90);
    assert_at_least(smallest_section(elbow), 0.98);
    assert_at_least(smallest_section(wrung), 0.98);
    assert_at_most(worst_radius_error(wrung), 0.01);
    assert_at_most(outside.sharpest, 1.4);
    assert_near(outside.wobble, 0, 40); /* The knuckle of a skeleton's joint takes most of this. */
}

static deform_mos *on_skeleton(const limb *shape, uint32_t strategy, float spacing) {
    const deform_weights_from_skeleton_desc skeleton = {.size = sizeof skeleton,
                                                        .surface = surface_of(&shape->maker),
                                                        .joint_count = 2,
                                                        .parents = shape->joints.parents,
                                                        .world = shape->joints.world,
                                                        .allocator = lasting_allocator()};
    const deform_mos_from_skeleton_desc desc = {.size = sizeof desc,
                                                .weights = &skeleton,
                                                .rest = shape->skin.rest,
                                                .spacing = spacing,
                                                .strategy = strategy_number(strategy)};
    deform_mos *mos = NULL;
    assert_ok(deform_mos_from_skeleton(&desc, &mos, &last_error));
    return mos;
}

TEST(on_a_skeleton) {
    const limb shape = make_limb();
    for (uint32_t strategy = 0; strategy < 4; strategy++) {
        const deform_mos *usual = on_skeleton(&shape, strategy, 2);
        assert_round_and_smooth(usual);
        assert_at_least(smallest_square_section(bent(usual, 90, 0)), 0.9);
        assert_round_and_smooth(on_skeleton(&shape, strategy, 1));
    }
}

/* A chain on the axis, or with a `radius` a cage round it. The middle station turns halfway. */
static deform_mos_desc own_controls(const limb *shape, uint32_t strategy, uint32_t stations,
                                    double radius, bool is_inside_out) {
    const uint32_t sides = radius > 0 ? CAGE_SIDES : 1;
    const uint32_t face_count = radius > 0 ? (stations - 1) * sides : 0;
    deform_mos_control *controls = ARRAY(deform_mos_control, (size_t)stations * sides);
    uint32_t *corners = ARRAY(uint32_t, 4 * (size_t)face_count);
    uint32_t *sizes = ARRAY(uint32_t, face_count);
    for (uint32_t c = 0; c < stations * sides; c++) {
        const uint32_t station = c / sides;
        const double angle = (is_inside_out ? -2 : 2) * PI * (c % sides) / sides;
        controls[c] = (deform_mos_control){.position = {8 * (float)station / (float)(stations - 1),
                                                        (float)(radius * cos(angle)),
                                                        (float)(radius * sin(angle))},
                                           .joint = station >= stations / 2,
                                           .other_share = station == stations / 2 ? 0.5f : 0};
    }
    for (uint32_t f = 0; f < face_count; f++) {
        const uint32_t next = f - f % sides + (f + 1) % sides;
        memcpy(corners + 4 * (size_t)f, (uint32_t[]){f, next, next + sides, f + sides},
               4 * sizeof *corners);
        sizes[f] = 4;
    }
    return (deform_mos_desc){
        .size = sizeof(deform_mos_desc),
        .vertex_count = shape->skin.vertex_count,
        .joint_count = 2,
        .rest = shape->skin.rest,
        .control_count = stations * sides,
        .controls = controls,
        .cage = {.face_count = face_count, .indices = corners, .face_sizes = sizes},
        .strategy = strategy_number(strategy),
        .allocator = lasting_allocator()};
}

static deform_mos *created(deform_mos_desc desc) {
    deform_mos *mos = NULL;
    assert_ok(deform_mos_create(&desc, &mos, &last_error));
    return mos;
}

TEST(on_a_chain_of_own_controls) {
    const limb shape = make_limb();
    for (uint32_t strategy = 0; strategy < 4; strategy++) {
        for (uint32_t stations = 5; strategy != CATMULL_CLARK && stations <= 9; stations += 4) {
            assert_round_and_smooth(created(own_controls(&shape, strategy, stations, 0, false)));
        }
    }
}

TEST(on_a_cage_of_any_girth_and_winding) {
    const limb shape = make_limb();
    for (uint32_t strategy = CATMULL_CLARK; strategy < 4; strategy++) {
        assert_round_and_smooth(created(own_controls(&shape, strategy, 9, 1.3, false)));
        assert_round_and_smooth(created(own_controls(&shape, strategy, 5, 0.8, true)));
    }
}

TEST(a_cage_that_is_driven_directly_matches_one_on_joints) {
    const limb shape = make_limb();
    deform_mos_desc desc = own_controls(&shape, CATMULL_CLARK, 9, 1.3, false);
    deform_mos_control *controls = ARRAY(deform_mos_control, desc.control_count);
    float *direct = ARRAY(float, 16 * (size_t)desc.control_count);
    const float *expected = bent(created(desc), 0, 170);
    for (size_t c = 0; c < desc.control_count; c++) {
        const float *at = memcpy(controls[c].position, desc.controls[c].position, sizeof(float[3]));
        const float rest[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, at[0], at[1], at[2], 1};
        const double share = (double)desc.controls[c].joint - desc.controls[c].other_share;
        controls[c].joint = -1;
        multiply(limb_pose(0, 170 * share) + 16, rest, direct + 16 * c);
    }
    desc.controls = controls;
    const float *found =
        posed(created(desc), (deform_mos_pose_job){.palette = limb_pose(0, 0), .direct = direct})
            .positions;
    for (size_t v = 0; v < desc.vertex_count; v++) {
        assert_at_most(distance_between(found + 3 * v, expected + 3 * v), 1e-3);
    }
}

/* After a header, each control has 6 texels. The second is where it is, and the third where it was.
 */
TEST(a_shader_gets_the_pivots_of_a_cage) {
    const limb shape = make_limb();
    const deform_mos *mos = created(own_controls(&shape, CATMULL_CLARK, 9, 1.3, false));
    const deform_shader_texels_job job = {
        .size = sizeof job,
        .frames = frames_of(mos, (deform_mos_pose_job){.palette = limb_pose(0, 0)}),
        .texels = ARRAY(float, 4 * (size_t)deform_mos_texel_count(mos))};
    assert_ok(deform_mos_shader_texels(mos, &job, &last_error));
    for (size_t c = 0; c < info_of(mos).control_count; c++) {
        const size_t station = c / CAGE_SIDES;
        assert_vector(job.texels + 4 * (6 * c + 2), (double)station, 0, 0, 1e-4);
        assert_vector(job.texels + 4 * (6 * c + 3), (double)station, 0, 0, 1e-4);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(on_a_skeleton),
        cmocka_unit_test(on_a_chain_of_own_controls),
        cmocka_unit_test(on_a_cage_of_any_girth_and_winding),
        cmocka_unit_test(a_cage_that_is_driven_directly_matches_one_on_joints),
        cmocka_unit_test(a_shader_gets_the_pivots_of_a_cage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
