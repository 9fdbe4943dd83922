/* The warp on the inflated fish, the real one too where it is present, and the recovery of quads.
 */
#include "support/check.h"

#include "formats/read.h"
#include "scene/merged.h"
#include "scene/quads.h"
#include "scene/shapes.h"

#if defined(DEFORM_WITH_WARP)
#include "warp/fish.h"
#include "warp/strain.h"
#endif

#include <stdlib.h>

static const char *blub;

/* The share of quads that come back from their triangles, as the same ring of corners. */
static double share_recovered(deform_mesh quads, bool is_shuffled) {
    const uint32_t *rings = quads.indices;
    const size_t count = 2 * (size_t)quads.face_count;
    uint32_t *order = ARRAY(uint32_t, count);
    uint32_t *triangles = ARRAY(uint32_t, 3 * count);
    random_source source = {1};
    for (uint32_t t = 0; t < count; t++) {
        const uint32_t place = is_shuffled ? random_below(&source, t + 1) : t;
        order[t] = order[place];
        order[place] = t;
    }
    for (size_t k = 0; k < 3 * count; k++) {
        triangles[k] = rings[(size_t)order[k / 3] / 2 * 4 + (k % 3 ? k % 3 + order[k / 3] % 2 : 0)];
    }
    const primitive shape = {.vertex_count = quads.vertex_count,
                             .positions = quads.positions.data,
                             .triangle_count = (uint32_t)count,
                             .triangles = triangles};
    const quad_faces found = recover_quads(&shape, &test_memory);
    const uint32_t *corners = found.shape.corners;
    double matches = 0;
    for (uint32_t t = 0, f = 0; t < count; t++) {
        if (found.face_of_triangle[t] == f) {
            matches += found.shape.face_sizes[f] == 4 &&
                       !memcmp(corners, rings + (size_t)order[t] / 2 * 4, 4 * sizeof *rings);
            corners += found.shape.face_sizes[f++];
        }
    }
    assert_ptr_equal(corners, found.shape.corners + count + 2 * (size_t)found.shape.face_count);
    return matches / quads.face_count;
}

TEST(quads_come_back_from_their_triangles) {
    mesh_maker maker = new_mesh_maker(&test_memory);
    add_tube(&maker, (tube){.length = 4, .radius = 1, .segments = 9, .sides = 12});
    assert_near(share_recovered(made_mesh(&maker), false), 1, 0);
    assert_near(share_recovered(made_mesh(&maker), true), 1, 0);
    scene model;
    primitive whole;
    failure why;
    if (scene_read((scene_source){.path = blub}, &model, &why) &&
        merge_scene(&model, &whole, &why)) {
        assert_at_least(share_recovered(primitive_mesh(&whole, whole.positions), false), 0.99);
        assert_at_least(share_recovered(primitive_mesh(&whole, whole.positions), true), 0.8);
    }
    scene_release(&model);
}

#if defined(DEFORM_WITH_WARP)
static void check_fits(warp_subject *fish) {
    enum { FACES = 10 };
    static const double limits[] = {2e-6, 2e-7, 4e-8};
    uint32_t faces[FACES];
    failure why;
    for (uint32_t k = 0; k < FACES; k++) {
        faces[k] = (k / 2 * 2 + 1) * fish->rest.face_count / FACES + k % 2;
    }
    const deform_warp_desc solver = {
        .faces = faces, .face_count = FACES, .grid = {257, 257}, .max_tasks = 2};
    assert_true(create_subject_warp(fish, solver, &why) &&
                solve_subject(fish, (deform_warp_solve_job){0}, &why));
    for (uint32_t k = 0; k < 3; k++) {
        float error = NAN;
        deform_warp_clip *fitted = NULL;
        const deform_warp_clip_desc desc = {
            .size = sizeof desc, .warp = fish->warp, .grid = {10u << k, 10u << k}};
        const deform_warp_clip_fit_job job = {
            .size = sizeof job, .warp = fish->warp, .mean_squared_error = &error};
        assert_ok(deform_warp_clip_create(&desc, &fitted, &last_error));
        assert_ok(deform_warp_clip_fit(fitted, &job, &last_error));
        assert_at_most(error, limits[k]);
        deform_warp_clip_destroy(fitted);
    }
    deform_warp_destroy(fish->warp);
}

static void check_fish(const char *path) {
    warp_subject fish;
    failure why;
    assert_true(make_spotted_fish(path, &test_memory, &fish, &why));
    inflate_fish(&fish, 1.5);
    assert_true(create_subject_warp(&fish, (deform_warp_desc){.grid = {17, 17}}, &why) &&
                solve_subject(&fish, (deform_warp_solve_job){0}, &why));
    const strain_summary strain = summarise_strain(&fish);
    assert_at_least(strain.plain, 0.2);
    assert_at_most(strain.corrected, 0.2 * strain.plain);
    deform_warp_destroy(fish.warp);
    check_fits(&fish);
}

TEST(spots_keep_their_shape_and_fit_closely) {
    check_fish(NULL);
    if (is_same_file(blub, blub)) {
        check_fish(blub);
    }
}
#endif

int main(void) {
    const char *folder = getenv("DEFORM_TEST_DATA");
    blub = arena_format(&test_memory, "%s/meshes/blub_quadrangulated.obj",
                        folder ? folder : TESTS_FOLDER "/../../shared/data");
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quads_come_back_from_their_triangles),
#if defined(DEFORM_WITH_WARP)
        cmocka_unit_test(spots_keep_their_shape_and_fit_closely),
#endif
    };
    /* Without the real fish, it counts as skipped. */
    return cmocka_run_group_tests(tests, NULL, NULL) ? 1 : is_same_file(blub, blub) ? 0 : 77;
}
