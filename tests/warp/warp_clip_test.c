#include "warp/clips.h"

/* The documented layout: the four transforms around a place, by bilinear weights. */
static void weigh_transforms(const deform_warp_clip_info *info, const float *uv, size_t *nodes,
                             double (*factors)[3]) {
    const double place[2] = {uv[0] * (info->grid[0] - 1.0), uv[1] * (info->grid[1] - 1.0)};
    for (int k = 0; k < 4; k++) {
        const double i = fmin(floor(place[0]), info->grid[0] - 2.0) + (k & 1);
        const double j = fmin(floor(place[1]), info->grid[1] - 2.0) + (k >> 1);
        nodes[k] = (size_t)(j * info->grid[0] + i);
        factors[k][2] = (1 - fabs(place[0] - i)) * (1 - fabs(place[1] - j));
        factors[k][0] = factors[k][2] * (place[0] - i) / (info->grid[0] - 1);
        factors[k][1] = factors[k][2] * (place[1] - j) / (info->grid[1] - 1);
    }
}

static double shift_at(const deform_warp_clip_info *info, const float *transforms, const float *uv,
                       size_t axis) {
    size_t nodes[4];
    double factors[4][3];
    double sum = 0;
    weigh_transforms(info, uv, nodes, factors);
    for (size_t k = 0; k < 12; k++) {
        sum += factors[k / 3][k % 3] * transforms[6 * nodes[k / 3] + 2 * (k % 3) + axis];
    }
    return sum;
}

TEST(playback_follows_the_documented_layout_and_blends_frames) {
    for (EACH_BACKEND(backend)) {
        random_source source = {backend};
        sheet *dirty = make_dirty_sheet(&source, 17, 17);
        dirty->desc.backend = backend;
        deform_warp_clip *clip = make_dirty_clip(dirty, 7, 5);
        const deform_warp_clip_info info = clip_info(clip);
        const points input = {301, 1, random_floats(&source, 602, 0.001f, 0.999f)};
        const points output = play(clip, 4, 0.25f, false, input);
        const size_t face_floats = (size_t)6 * 7 * 5;
        for (size_t k = 0; k < 602; k++) {
            const float *uv = input.uv + k / 2 * 2;
            assert_near(output.uv[k] - input.uv[k],
                        0.75 * shift_at(&info, info.transforms + 4 * face_floats, uv, k % 2) +
                            0.25 * shift_at(&info, info.transforms + 12 * face_floats, uv, k % 2),
                        1e-6);
        }
        assert_at_least(largest_difference(output, input), 0.01);
        assert_near(largest_difference(play(clip, 8, 0, false, input), input), 0, 0);
        assert_near(
            largest_difference(play(clip, 4, 9, false, input), play(clip, 4, 1, false, input)), 0,
            0);
        assert_at_most(largest_difference(play(clip, 4, 0.25f, true, output), input), 1e-5);
        deform_warp_clip_destroy(clip);
    }
}

/* Least squares leaves a residual that is orthogonal to every number of the inner transforms. */
TEST(the_fit_is_least_squares_and_reports_its_error) {
    for (EACH_BACKEND(backend)) {
        sheet *disc = make_disc(65, 33);
        disc->desc.backend = backend;
        paint_disc(disc, 0.3, 0.65, 0.15, 1);
        stretch(disc, 1.4f, 0.9f);
        deform_warp *warp = solved_warp(disc);
        deform_warp_clip *clip = create_clip(warp, (deform_warp_clip_desc){.grid = {10, 7}});
        const double reported = fit(clip, warp, 0);
        const deform_warp_clip_info info = clip_info(clip);
        const points dense = points_of(warp, 0);
        const points even = even_points(65, 33);
        double products[70][6] = {{0}};
        double squares = 0;
        for (size_t k = 0; k < (size_t)2 * 65 * 33; k++) {
            size_t nodes[4];
            double factors[4][3];
            const float *uv = even.uv + k / 2 * 2;
            const double miss =
                even.uv[k] + shift_at(&info, info.transforms, uv, k % 2) - dense.uv[k];
            weigh_transforms(&info, uv, nodes, factors);
            squares += miss * miss;
            for (size_t n = 0; n < 12; n++) {
                products[nodes[n / 3]][2 * (n % 3) + k % 2] += factors[n / 3][n % 3] * miss;
            }
        }
        assert_near(reported, squares / (65 * 33), 0.01 * reported);
        assert_at_least(reported, 1e-8);
        for (size_t k = 0; k < (size_t)8 * 5 * 6; k++) {
            assert_near(products[(1 + k / 48) * 10 + 1 + k / 6 % 8][k % 6], 0, 3e-6);
        }
        deform_warp_clip_destroy(clip);
        deform_warp_destroy(warp);
    }
}

TEST(every_grid_size_fits_and_an_error_chooses_one) {
    sheet *disc = make_disc(33, 33);
    stretch(disc, 1.5f, 1);
    deform_warp *warp = solved_warp(disc);
    double errors[34];
    for (uint32_t count = 2; count <= 33; count++) {
        deform_warp_clip *clip = create_clip(warp, (deform_warp_clip_desc){.grid = {count, count}});
        errors[count] = fit(clip, warp, 0);
        assert_at_most(errors[count], count == 33 ? 1e-13 : 4e-3 / pow(count - 1, 3));
        deform_warp_clip_destroy(clip);
    }
    for (int k = 4; k < 9; k++) {
        const float limit = powf(0.1f, (float)k);
        deform_warp_clip *clip = create_clip(warp, (deform_warp_clip_desc){.max_error = limit});
        assert_at_most(fit(clip, warp, 0), limit);
        assert_at_least(errors[clip_info(clip).grid[0] - 1], limit);
        deform_warp_clip_destroy(clip);
    }
    deform_warp_destroy(warp);
}

TEST(edges_agree_after_the_fit) {
    for (EACH_BACKEND(backend)) {
        for (uint32_t seed = 0; seed < 4; seed++) {
            sheet *dirty = make_dirty_sheet(&(random_source){seed}, 17, seed % 2 ? 17 : 33);
            dirty->desc.backend = backend;
            deform_warp_clip *clip = make_dirty_clip(dirty, 6, seed == 1 ? 6 : 9);
            points grids[9];
            for (uint32_t f = 0; f < 9; f++) {
                grids[f] = play(clip, f, 0.3f, seed >= 2, even_points(17, 17));
            }
            assert_at_least(check_edges(dirty, grids), 0.02);
            deform_warp_clip_destroy(clip);
        }
    }
}

TEST(the_fit_of_an_extreme_pose_does_not_fold) {
    static const float poses[][2] = {{3, 1}, {3, 3}, {6, 1}, {0.5f, 1}, {0.3f, 0.3f}};
    for (size_t k = 0; k < 3 * COUNT_OF(poses); k++) {
        sheet *disc = make_disc(65, 65);
        stretch(disc, poses[k / 3][0], poses[k / 3][1]);
        deform_warp *warp = solved_warp(disc);
        const uint32_t count = 5u << k % 3;
        deform_warp_clip *clip = create_clip(warp, (deform_warp_clip_desc){.grid = {count, count}});
        fit(clip, warp, 0);
        /* No cell of these straddles a crease between two of the fit's. */
        const points even = even_points(6 * count - 5, 6 * count - 5);
        const points played = play(clip, 0, 0, false, even);
        assert_at_least(least_area(played), 0);
        assert_at_most(
            largest_difference(play(clip, 0, 0, false, play(clip, 0, 0, true, even)), even), 1e-5);
        deform_warp_clip_destroy(clip);
        deform_warp_destroy(warp);
    }
}

TEST(places_outside_are_kept_within_and_nothing_else_is_touched) {
    deform_warp_clip *clip = make_dirty_clip(make_dirty_sheet(&(random_source){5}, 9, 9), 4, 4);
    const float given[] = {NAN, -3, 7, INFINITY, 2, 7, -INFINITY, 1};
    float *places = fenced_copy(given, sizeof given, true);
    const deform_warp_clip_job job = {sizeof job, 4, 3, 0, false, {places, 12}, {places, 12}};
    assert_ok(deform_warp_clip_evaluate(clip, &job, &last_error));
    assert_memory_equal(places, ((float[]){0, 0, 7, 1, 1, 7, 0, 1}), sizeof given);
    deform_warp_clip_destroy(clip);
    release_fenced();
}

static deform_status attempt(deform_allocator allocator, const void *warp) {
    const deform_warp_clip_desc desc = {sizeof desc, warp, .max_error = 1e-5f,
                                        .allocator = allocator};
    deform_warp_clip *clip = NULL;
    const deform_status status = deform_warp_clip_create(&desc, &clip, &last_error);
    deform_warp_clip_destroy(clip);
    return status;
}

TEST(bad_input_and_lack_of_memory_are_reported) {
    deform_warp *warp = solved_warp(make_dirty_sheet(&(random_source){6}, 9, 9));
    deform_warp *other = solved_warp(make_dirty_sheet(&(random_source){6}, 9, 17));
    deform_warp_clip *clip = create_clip(warp, (deform_warp_clip_desc){0});
    deform_warp_clip_fit_job fitting = {.size = sizeof fitting, .warp = warp, .frame = 1};
    deform_warp_clip_job job = {.size = sizeof job, .frame = NAN};
    const deform_warp_clip_desc desc = {.size = sizeof desc, .warp = warp, .grid = {10, 9}};
    fail_each_allocation(attempt, warp);
    assert_invalid(deform_warp_clip_create(&desc, &clip, &last_error), "grid[0]");
    assert_invalid(deform_warp_clip_fit(clip, &fitting, &last_error), "frame: 1");
    fitting.warp = other;
    assert_invalid(deform_warp_clip_fit(clip, &fitting, &last_error), "warp:");
    assert_invalid(deform_warp_clip_evaluate(clip, &job, &last_error), "frame");
    job.face = 9;
    assert_invalid(deform_warp_clip_evaluate(clip, &job, &last_error), "face: 9");
    deform_warp_clip_destroy(clip);
    deform_warp_destroy(warp);
    deform_warp_destroy(other);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(playback_follows_the_documented_layout_and_blends_frames),
        cmocka_unit_test(the_fit_is_least_squares_and_reports_its_error),
        cmocka_unit_test(every_grid_size_fits_and_an_error_chooses_one),
        cmocka_unit_test(edges_agree_after_the_fit),
        cmocka_unit_test(the_fit_of_an_extreme_pose_does_not_fold),
        cmocka_unit_test(places_outside_are_kept_within_and_nothing_else_is_touched),
        cmocka_unit_test(bad_input_and_lack_of_memory_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
