/* Cages as modellers leave them: with pentagons, and with vertices that no face uses. */
#include "support/rigs.h"

enum { SIDES = 5 };

static mesh_maker prism(void) {
    return tube_mesh(
        (tube){.length = 2, .radius = 1, .segments = 1, .sides = SIDES, .capped = true});
}

static rigged caged(const mesh_maker *maker, bool omits_slopes, const float point[3]) {
    deform_part *cage = ARRAY(deform_part, 1);
    deform_cage_settings *settings = ARRAY(deform_cage_settings, 1);
    *cage = part_of(maker);
    *settings = (deform_cage_settings){sizeof *settings, cage, .omits_slopes = omits_slopes};
    const deform_node only = NODE(.module = deform_cage_module(settings));
    const deform_rig_desc desc = {.nodes = &only, .node_count = 1, .keeps_frames = true};
    return bind_rig(rig_of(desc), cloud_of(point, 1), DEFORM_BACKEND_AUTO);
}

/* The point lies on the cap, halfway from a corner to the centre, which moves by a fifth. */
TEST(a_pentagons_centre_is_the_mean_of_its_corners) {
    const mesh_maker maker = prism();
    const float *corner = made_position(&maker, 0);
    const float point[] = {0, corner[1] / 2, corner[2] / 2};
    const rigged actor = caged(&maker, false, point);
    float *pose = copy_of_pose(actor, 0);
    pose[0] = pose[(size_t)3 * SIDES] = -1; /* With its copy at the seam. */
    pose_node(actor, 0, pose);
    assert_vector(evaluated(actor), -0.6, point[1], point[2], 1e-3);
}

TEST(a_stray_vertex_moves_neither_points_nor_frames) {
    mesh_maker maker = prism();
    const size_t stray = add_vertex(&maker, 4, 1, 1);
    const rigged actor = caged(&maker, true, (float[]){1, 0.2f, 0});
    float *pose = copy_of_pose(actor, 0);
    pose[3 * stray + 1] = 9;
    pose_node(actor, 0, pose);
    const deform_point_info point = inspected(actor, 0, 0);
    assert_vector(point.position, 1, 0.2, 0, 1e-5);
    assert_vector(point.frame, 1, 0, 0, 1e-5);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pentagons_centre_is_the_mean_of_its_corners),
        cmocka_unit_test(a_stray_vertex_moves_neither_points_nor_frames),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
