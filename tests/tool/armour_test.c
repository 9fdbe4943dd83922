/* The UV warp on a real character, with its seams and its uneven UVs. */
#include "support/check.h"

#if defined(DEFORM_WITH_WARP)
#include "formats/read.h"
#include "warp/armour.h"

#include <stdlib.h>

static const char *human;

static double uv_area(const warp_subject *subject, const float *uvs, size_t triangle) {
    double sides[2][3];
    triangle_sides(subject, uvs, 2, triangle, sides);
    return sides[0][0] * sides[1][1] - sides[0][1] * sides[1][0];
}

TEST(plates_lose_their_strain_and_no_triangle_flips) {
    scene model;
    armour knight;
    failure why;
    assert_true(scene_read((scene_source){.path = human}, &model, &why) &&
                put_on_armour(&model, 0.05f, (character_options){0}, &test_memory, &knight, &why));
    const warp_subject *subject = &knight.subject;
    /* The squat, and then the raised arms. */
    for (int second = 1; second <= 2; second++) {
        assert_true(character_pose(&knight.actor, model.clips, second, &why));
        copy_posed_parts(&knight.actor, subject->posed);
        assert_true(solve_subject(subject, (deform_warp_solve_job){0}, &why));
        const double plain = armour_strain(&knight, subject->rest.uvs);
        assert_at_least(plain, 0.1);
        assert_at_most(armour_strain(&knight, subject->slid_uvs), 0.4 * plain);
        for (size_t t = 0; t < subject->rest.triangle_count; t++) {
            assert_at_least(uv_area(subject, subject->slid_uvs, t) /
                                uv_area(subject, subject->rest.uvs, t),
                            0.02);
        }
    }
    deform_uv_warp_destroy(subject->uv_warp);
    character_release(&knight.actor);
    scene_release(&model);
}

int main(void) {
    const char *folder = getenv("DEFORM_TEST_DATA");
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plates_lose_their_strain_and_no_triangle_flips)};
    human = arena_format(&test_memory, "%s/characters/human.glb",
                         folder ? folder : TESTS_FOLDER "/../../shared/data");
    return is_same_file(human, human) ? cmocka_run_group_tests(tests, NULL, NULL) : 77;
}
#else
int main(void) {
    return 77;
}
#endif
