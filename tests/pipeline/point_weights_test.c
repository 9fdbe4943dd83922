/* How much of a node reaches a point: feathers, masks and site weights. */
#include "support/rigs.h"

static const float points[] = {1, 0, 0, 1.5f, 0, 0, 2, 0, 0, 2.5f, 0, 0, 3, 0, 0};
static const uint32_t ids[] = {0, 1, 2, 3, 4};

/* Each point rises by its weight. */
static void assert_lifts(deform_node lift, const float expected[5]) {
    lift.module = deform_cluster_module();
    const rigged actor = bind_nodes(&lift, 1, cloud_of(points, 5));
    pose_node(actor, 0, shift_by(0, 1, 0));
    const float *found = evaluated(actor);
    for (size_t p = 0; p < 5; p++) {
        assert_near(found[3 * p + 1], expected[p], 1e-6);
    }
}

TEST(a_feather_fades_as_a_smoothstep) {
    assert_lifts((deform_node)NODE(.weights = REGION(.radius = 1, .feather = 2)),
                 (float[]){1, 27.0f / 32, 0.5f, 5.0f / 32, 0});
}

TEST(a_mask_takes_points_from_exactly_a_half) {
    const deform_region *mask =
        REGION(.kind = DEFORM_REGION_POINTS, .point_count = 5, .points = ids,
               .values = (float[]){0, 0.49f, 0.5f, 0.51f, 1});
    assert_lifts((deform_node)NODE(.mask = mask), (float[]){1, 1, 0, 0, 0});
}

TEST(site_weights_multiply_those_of_the_region) {
    const deform_curve_settings curve = {.size = sizeof curve,
                                         .controls = (float[]){0, 0, 0, 4, 0, 0},
                                         .control_count = 2,
                                         .site_weights = (float[]){0, 1}};
    const deform_node only =
        NODE(.module = deform_curve_module(&curve), .weights = REGION(.radius = 1, .feather = 2));
    const rigged actor = bind_nodes(&only, 1, cloud_of(points, 5));
    pose_node(actor, 0, (float[]){0, 1, 0, 0, 4, 1, 0, 0});
    const float *found = evaluated(actor);
    assert_vector(found, 1, 0.25, 0, 1e-5);
    assert_vector(found + 6, 2, 0.5 * 0.5, 0, 1e-5);
    assert_vector(found + 12, 3, 0, 0, 1e-5);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_feather_fades_as_a_smoothstep),
        cmocka_unit_test(a_mask_takes_points_from_exactly_a_half),
        cmocka_unit_test(site_weights_multiply_those_of_the_region),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
