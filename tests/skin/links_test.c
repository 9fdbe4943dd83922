#include "support/host.h"
#include "support/limbs.h"

static vertex_arrays links_once(const limb *shape, uint32_t link_count, const float *palette) {
    const deform_links_desc desc = {sizeof desc, &shape->skin, link_count, shape->joints.parents,
                                    shape->joints.world};
    deform_links *links = NULL;
    assert_ok(deform_links_create(&desc, &links, &last_error));
    assert_int_equal(deform_links_frame_count(links), 2 + link_count);
    const deform_frames_job pose = {sizeof pose, palette,
                                    ARRAY(float, 16 * (2 + (size_t)link_count))};
    const vertex_arrays found = new_vertices(shape->skin.vertex_count);
    const deform_skin_job job = {
        .size = sizeof job, .palette = pose.frames, .output = buffers_of(found)};
    assert_ok(deform_links_pose(links, &pose, &last_error));
    assert_ok(deform_skin_evaluate(deform_links_skin(links), &job, &last_error));
    deform_links_destroy(links);
    return found;
}

TEST(a_rigid_motion_moves_the_limb_rigidly) {
    const limb shape = make_limb();
    for (uint32_t seed = 0; seed < 8; seed++) {
        float *palette = random_motions(&(random_source){seed}, 2, 180);
        memcpy(palette + 16, palette, 16 * sizeof(float));
        assert_moved(shape.rest, links_once(&shape, 1 + seed, palette), shape.skin.vertex_count,
                     palette, 8);
    }
}

/* Halfway between two links, a ring shrinks by the cosine of half the angle between them. */
TEST(links_divide_a_twist_or_a_bend_evenly) {
    const limb shape = make_limb();
    assert_near(smallest_section(
                    skin_once(&shape.skin, limb_pose(0, 170), DEFORM_NORMALS_BLENDED).positions),
                pow(cos(85 * PI / 180), 2), 1e-4);
    for (uint32_t count = 1; count <= 7; count = 2 * count + 1) {
        const double shrink = cos(85 * PI / 180 / (double)(count + 1));
        assert_near(smallest_section(links_once(&shape, count, limb_pose(0, 170)).positions),
                    shrink * shrink, 1e-4);
        assert_near(smallest_section(links_once(&shape, count, limb_pose(170, 0)).positions),
                    shrink, 1e-4);
    }
}

TEST(the_middle_link_takes_half_the_scale) {
    const limb shape = make_limb();
    float *palette = limb_pose(0, 0);
    palette[21] = palette[26] = 3;
    const float *rest = shape.rest.positions + 3 * (size_t)LIMB_MIDDLE;
    assert_vector(links_once(&shape, 1, palette).positions + 3 * (size_t)LIMB_MIDDLE, 4,
                  2 * rest[1], 2 * rest[2], 1e-5);
}

static deform_status attempt(deform_allocator allocator, const void *context) {
    limb shape = *(const limb *)context;
    shape.skin.allocator = allocator;
    const deform_links_desc desc = {sizeof desc, &shape.skin, 0, shape.joints.parents,
                                    shape.joints.world};
    deform_links *links = NULL;
    const deform_status status = deform_links_create(&desc, &links, &last_error);
    deform_links_destroy(links);
    return status;
}

TEST(bad_input_and_lack_of_memory_are_reported) {
    const limb shape = make_limb();
    deform_links_desc desc = {sizeof desc, &shape.skin, 17, shape.joints.parents,
                              shape.joints.world};
    deform_links *links = NULL;
    assert_fails(deform_links_create(&desc, &links, &last_error), DEFORM_ERROR_LIMIT, "link_count");
    desc.link_count = 0;
    desc.parents = (int32_t[]){1, 0};
    assert_invalid(deform_links_create(&desc, &links, &last_error), "parents");
    fail_each_allocation(attempt, &shape);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_rigid_motion_moves_the_limb_rigidly),
        cmocka_unit_test(links_divide_a_twist_or_a_bend_evenly),
        cmocka_unit_test(the_middle_link_takes_half_the_scale),
        cmocka_unit_test(bad_input_and_lack_of_memory_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
