/* What a solve gives. */
#include "warp/sheet.h"

TEST(a_rigid_disc_loses_its_strain) {
    static const uint32_t grids[][2] = {{17, 17}, {65, 65}, {65, 17}, {17, 33}};
    for (EACH_BACKEND(backend)) {
        for (size_t k = 0; k < 2 * COUNT_OF(grids); k++) {
            sheet *disc = make_disc(grids[k / 2][0], grids[k / 2][1]);
            disc->desc.backend = backend;
            stretch(disc, k % 2 ? 0.7f : 1.5f, 1);
            deform_warp *warp = solved_warp(disc);
            assert_int_equal(info_of(warp).backend, backend);
            assert_at_most(info_of(warp).residual, 0.01);
            assert_at_least(strain_removed(disc, warp), 0.9);
            check_warp(disc, warp);
            deform_warp_destroy(warp);
        }
    }
}

/* The disc's rim, 0.2 from the centre, must stay that far from it on the surface. */
TEST(the_finest_grid_puts_the_rim_where_it_belongs) {
    sheet *disc = make_disc(257, 257);
    stretch(disc, 1.5f, 0.8f);
    deform_warp *warp = solved_warp(disc);
    const points grid = points_of(warp, 0);
    assert_near(point_at(grid, 128 + 48, 128)[0], 0.5 + 48 / 256.0 / 1.5, 2e-3);
    assert_near(point_at(grid, 128, 128 + 48)[1], 0.5 + 48 / 256.0 / 0.8, 2e-3);
    assert_at_most(info_of(warp).iteration_count, 15);
    deform_warp_destroy(warp);
}

TEST(lengths_are_measured_on_a_sheared_and_twisted_face) {
    sheet *disc = make_disc(33, 33);
    memcpy(disc->rest[3], (float[]){1.3f, 0.9f, 0.2f}, sizeof disc->rest[3]);
    memcpy(disc->posed,
           (float[][3]){{0, 0, 0}, {1.5f, 0.1f, 0.3f}, {0.4f, 1, 0.2f}, {2, 1.4f, -0.2f}},
           4 * sizeof *disc->posed);
    deform_warp *warp = solved_warp(disc);
    assert_at_least(strain_removed(disc, warp), 0.9);
    deform_warp_destroy(warp);
}

TEST(a_spot_loses_about_the_share_that_its_rigidity_says) {
    for (int k = 1; k < 4; k++) {
        sheet *disc = make_sheet(1, 65, 65);
        paint_disc(disc, 0.5, 0.5, 0.15, 0.25f * (float)k);
        stretch(disc, 1.2f, 1.2f);
        deform_warp *warp = solved_warp(disc);
        assert_near(strain_removed(disc, warp), 0.25 * k, 0.1);
        deform_warp_destroy(warp);
    }
}

TEST(a_rigid_motion_warps_nothing_at_any_size) {
    for (uint32_t seed = 0; seed < 8; seed++) {
        random_source source = {seed};
        sheet *dirty = make_dirty_sheet(&source, 9, 9);
        const float size = powf(10, 3 * (float)seed - 12);
        const float angle = random_between(&source, 0, 6);
        for (uint32_t v = 0; v < dirty->vertex_count; v++) {
            float *rest = dirty->rest[v];
            for (int k = 0; k < 3; k++) {
                rest[k] = size * dirty->posed[v][k];
            }
            dirty->posed[v][0] = cosf(angle) * rest[0] - sinf(angle) * rest[2] + 50 * size;
            dirty->posed[v][1] = rest[1] - 20 * size;
            dirty->posed[v][2] = sinf(angle) * rest[0] + cosf(angle) * rest[2];
        }
        deform_warp *warp = solved_warp(dirty);
        assert_int_equal(info_of(warp).face_count, 9);
        for (uint32_t f = 0; f < dirty->face_count; f++) {
            assert_near(largest_shift(points_of(warp, f)), 0, 0);
        }
        stretch(dirty, 1.3f, 1);
        assert_int_equal(solve(warp, dirty).solved_count, 9);
        deform_warp_destroy(warp);
    }
}

TEST(edges_agree_whatever_the_faces_orientation) {
    static const uint32_t grids[][2] = {{17, 17}, {33, 9}, {9, 17}, {3, 3}, {3, 65}};
    for (EACH_BACKEND(backend)) {
        for (uint32_t seed = 0; seed < COUNT_OF(grids); seed++) {
            sheet *dirty = make_dirty_sheet(&(random_source){seed}, grids[seed][0], grids[seed][1]);
            dirty->desc.backend = backend;
            deform_warp *warp = solved_warp(dirty);
            assert_at_least(check_warp(dirty, warp), seed < 3 ? 0.02 : 0);
            assert_true(seed > 0 || strain_removed(dirty, warp) > 0.85);
            deform_warp_destroy(warp);
        }
    }
}

TEST(no_cell_flips_in_extreme_poses) {
    static const float poses[][2] = {{3, 1},    {3, 3}, {0.3f, 1}, {3, 0.2f}, {0.1f, 0.1f},
                                     {1e6f, 1}, {0, 1}, {0, 0},    {-2, 1},   {1e37f, 1e-37f}};
    for (uint32_t k = 0; k < 3 * COUNT_OF(poses); k++) {
        random_source source = {k};
        sheet *dirty = make_dirty_sheet(&source, 17, k % 2 ? 17 : 9);
        paint_disc(dirty, 1.2, 1.4, (double[]){0.3, 1.2, 9}[k % 3], 1);
        stretch(dirty, poses[k / 3][0], poses[k / 3][1]);
        deform_warp *warp = solved_warp(dirty);
        check_warp(dirty, warp);
        solve_with(warp, dirty, (deform_warp_solve_job){.max_iterations = 1, .reset = true});
        check_warp(dirty, warp);
        deform_warp_destroy(warp);
    }
}

TEST(a_solver_without_damping_or_turn_keeps_the_guarantees) {
    for (uint32_t k = 0; k < 4; k++) {
        sheet *dirty = make_dirty_sheet(&(random_source){k}, 17, 17);
        dirty->desc.damping = 1e-9f;
        dirty->desc.turn = 1e-9f;
        dirty->desc.is_flat = k % 2;
        stretch(dirty, k < 2 ? 0.2f : 4, 0.5f);
        deform_warp *warp = create_warp(dirty);
        solve_with(warp, dirty, (deform_warp_solve_job){.max_iterations = 400});
        check_warp(dirty, warp);
        deform_warp_destroy(warp);
    }
}

TEST(any_sequence_of_poses_and_collapses_keeps_the_guarantees) {
    for (EACH_BACKEND(backend)) {
        random_source source = {backend};
        sheet *dirty = make_dirty_sheet(&source, 9, 17);
        memcpy(dirty->rest[5], dirty->rest[6], sizeof *dirty->rest);
        memcpy(dirty->rest[9], dirty->rest[10], sizeof *dirty->rest);
        dirty->desc.backend = backend;
        deform_warp *warp = create_warp(dirty);
        for (int step = 0; step < 30; step++) {
            float *moved = dirty->posed[random_below(&source, 16)];
            memcpy(moved, step % 3 ? random_floats(&source, 3, -1, 4) : dirty->rest[step % 16], 12);
            if (step % 10 == 5) {
                memcpy(dirty->posed, dirty->rest, 8 * sizeof *dirty->rest);
            }
            solve_with(warp, dirty,
                       (deform_warp_solve_job){.max_iterations = 1 + (uint32_t)step % 20});
            check_warp(dirty, warp);
        }
        deform_warp_destroy(warp);
    }
}

TEST(area_constraints_leave_room_around_a_disc_that_cannot_fit) {
    sheet *disc = make_disc(65, 65);
    stretch(disc, 0.3f, 1);
    deform_warp *warp = solved_warp(disc);
    assert_at_most(info_of(warp).residual, 0.01);
    assert_at_least(least_area(points_of(warp, 0)), 0.05);
    assert_at_least(strain_removed(disc, warp), 0.45);
    deform_warp_destroy(warp);
}

TEST(all_backends_and_the_flat_solver_find_one_solution) {
    sheet *disc = make_disc(33, 33);
    paint_disc(disc, 0.3, 0.7, 0.1, 0.8f);
    stretch(disc, 1.4f, 0.9f);
    points expected = {0};
    for (EACH_BACKEND(backend)) {
        uint32_t iterations[2];
        for (int is_flat = 0; is_flat < 2; is_flat++) {
            disc->desc.backend = backend;
            disc->desc.is_flat = is_flat;
            deform_warp *warp = create_warp(disc);
            const deform_warp_solve_job job = {.tolerance = 7e-5f, .max_iterations = 20000};
            iterations[is_flat] = solve_with(warp, disc, job).iteration_count;
            expected = expected.uv ? expected : points_of(warp, 0);
            assert_at_most(largest_difference(points_of(warp, 0), expected), 2e-3);
            deform_warp_destroy(warp);
        }
        assert_at_least(iterations[1], 5.0 * iterations[0]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_rigid_disc_loses_its_strain),
        cmocka_unit_test(the_finest_grid_puts_the_rim_where_it_belongs),
        cmocka_unit_test(lengths_are_measured_on_a_sheared_and_twisted_face),
        cmocka_unit_test(a_spot_loses_about_the_share_that_its_rigidity_says),
        cmocka_unit_test(a_rigid_motion_warps_nothing_at_any_size),
        cmocka_unit_test(edges_agree_whatever_the_faces_orientation),
        cmocka_unit_test(no_cell_flips_in_extreme_poses),
        cmocka_unit_test(a_solver_without_damping_or_turn_keeps_the_guarantees),
        cmocka_unit_test(any_sequence_of_poses_and_collapses_keeps_the_guarantees),
        cmocka_unit_test(area_constraints_leave_room_around_a_disc_that_cannot_fit),
        cmocka_unit_test(all_backends_and_the_flat_solver_find_one_solution),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
