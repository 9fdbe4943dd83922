/* Faults of the library that fuzzing found. Most show only under a sanitizer. */
#include "support/rigs.h"

#include <float.h>

TEST(a_branch_without_weight_is_not_read) {
    const deform_node nodes[] = {NODE(.name = "moved", .module = deform_cluster_module())};
    const float point[3] = {1, 2, 3};
    const deform_rig_desc desc = {
        .nodes = nodes, .node_count = 1, .branch_count = 1, .branches = (const char *[]){"moved"}};
    const rigged actor = bind_rig(rig_of(desc), cloud_of(point, 1), DEFORM_BACKEND_AUTO);
    pose_node(actor, 0, shift_by(5, 5, 5));
    assert_ok(deform_character_set_branch_weight(actor.character, 0, 0, &last_error));
    assert_same_points(evaluated(actor), point, 1, 0);
}

#if defined(DEFORM_WITH_MOS)
TEST(mos_refuses_a_bone_that_reaches_past_the_largest_float) {
    const float points[] = {0, 0, 0, FLT_MAX, FLT_MAX, FLT_MAX, FLT_MAX, FLT_MAX, 0};
    const deform_surface_desc shape = {
        sizeof shape, .mesh = {3, 1, {points, 0}, .indices = (uint32_t[]){0, 1, 2}}};
    deform_surface *surface = NULL;
    assert_ok(deform_surface_create(&shape, &surface, &last_error));
    const joint_chain chain = make_chain(2, 0.9 * FLT_MAX, &test_memory);
    const deform_weights_from_skeleton_desc weights = {.size = sizeof weights,
                                                       .surface = surface,
                                                       .joint_count = 2,
                                                       .parents = chain.parents,
                                                       .world = chain.world,
                                                       .deforms = (bool[]){true, true}};
    const deform_mos_strategy strategies[] = {deform_mos_bspline(), deform_mos_catmull_clark(),
                                              deform_mos_radial_basis(NULL)};
    for (size_t i = 0; i < COUNT_OF(strategies); i++) {
        const deform_mos_from_skeleton_desc desc = {.size = sizeof desc,
                                                    .weights = &weights,
                                                    .rest.positions.data = points,
                                                    .strategy = strategies[i]};
        deform_mos *mos = NULL;
        assert_invalid(deform_mos_from_skeleton(&desc, &mos, &last_error), "range of a float");
    }
    deform_surface_destroy(surface);
}
#endif

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_branch_without_weight_is_not_read),
#if defined(DEFORM_WITH_MOS)
        cmocka_unit_test(mos_refuses_a_bone_that_reaches_past_the_largest_float),
#endif
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
