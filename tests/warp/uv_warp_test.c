/* The warp over a mesh's own vertices. */
#include "warp/plates.h"

static const deform_warp_solve_job usual = {0};

static plates *make_usual(plate_faces faces) {
    return make_plates((plate_options){12, faces, 0.2f, 2, 0.55});
}

static size_t uv_bytes(const plates *self) {
    return self->vertex_count * sizeof *self->uvs;
}

TEST(discs_of_two_to_six_faces_lose_their_strain) {
    static const plate_options layouts[] = {{13, .discs = 3, .disc_share = 0.47},
                                            {13, .discs = 2, .disc_share = 0.6},
                                            {17, .discs = 2, .disc_share = 0.7}};
    static const float stretches[] = {0.8f, 1.2f, 1.5f};
    for (size_t k = 0; k < 4 * COUNT_OF(layouts); k++) {
        plate_options options = layouts[k / 4];
        options.faces = k % 4 == 3 ? PLATE_TRIANGLES : (plate_faces)(k % 4);
        options.jitter = k % 4 >= 2 ? 0.24f : 0;
        plates *sheet = make_plates(options);
        deform_uv_warp *warp = create_uv_warp(sheet);
        for (size_t s = 0; s < COUNT_OF(stretches); s++) {
            stretch_plates(sheet, stretches[s], 1);
            assert_at_most(solve_uvs(warp, sheet, usual).fine_share, 0.1);
            assert_at_most(disc_strain(sheet), 0.2 * fabsf(stretches[s] - 1));
        }
        deform_uv_warp_destroy(warp);
    }
}

TEST(backends_agree_at_any_size_of_model) {
    plates *first = NULL;
    float size = 1;
    for (EACH_BACKEND(backend)) {
        plates *sheet = make_usual(PLATE_MIXED);
        for (uint32_t k = 0; k < 3 * sheet->vertex_count; k++) {
            sheet->rest[k / 3][k % 3] *= size;
        }
        sheet->desc.backend = backend;
        deform_uv_warp *warp = create_uv_warp(sheet);
        stretch_plates(sheet, 1.3f, 0.9f);
        assert_int_equal(solve_uvs(warp, sheet, usual).backend, backend);
        first = first ? first : sheet;
        for (uint32_t k = 0; k < 2 * sheet->vertex_count; k++) {
            assert_near(sheet->corrected[k / 2][k % 2], first->corrected[k / 2][k % 2], 2e-3);
        }
        deform_uv_warp_destroy(warp);
        size = size > 1 ? 1e-4f : 1e4f;
    }
}

TEST(nothing_moves_at_rest_under_a_rigid_motion_or_in_a_held_pose) {
    plates *sheet = make_usual(PLATE_MIXED);
    deform_uv_warp *warp = create_uv_warp(sheet);
    stretch_plates(sheet, 1.4f, 1);
    assert_int_equal(solve_uvs(warp, sheet, usual).solved_count, 1);
    assert_int_equal(solve_uvs(warp, sheet, usual).solved_count, 0);
    assert_memory_not_equal(sheet->corrected, sheet->uvs, uv_bytes(sheet));
    for (uint32_t v = 0; v < sheet->vertex_count; v++) {
        const float *rest = sheet->rest[v];
        sheet->posed[v][0] = 30 + 0.6f * rest[0] - 0.8f * rest[1];
        sheet->posed[v][1] = -7;
        sheet->posed[v][2] = 0.8f * rest[0] + 0.6f * rest[1];
    }
    solve_uvs(warp, sheet, usual);
    assert_memory_equal(sheet->corrected, sheet->uvs, uv_bytes(sheet));
    deform_uv_warp_destroy(warp);
}

TEST(a_reset_forgets_the_past_and_tasks_change_nothing) {
    plates *sheets[2];
    for (int k = 0; k < 2; k++) {
        uint32_t tasks = 0;
        memory_counter counter = {0};
        plates *sheet = sheets[k] =
            make_plates((plate_options){30, PLATE_TRIANGLES, 0.2f, 2, 0.12});
        sheet->desc.allocator = counting_allocator(&counter);
        deform_uv_warp *warp = create_uv_warp(sheet);
        const size_t calls = counter.calls;
        stretch_plates(sheet, k ? 0.7f : 1, 1);
        solve_uvs(warp, sheet, usual);
        stretch_plates(sheet, 1.3f, 1);
        const deform_warp_solve_job split = {.reset = true,
                                             .scheduler = backward_scheduler(&tasks)};
        const deform_uv_warp_info info = solve_uvs(warp, sheet, k ? split : usual);
        assert_int_equal(info.patch_count, 4);
        assert_at_most(info.moving_count, 0.6 * info.uv_count);
        assert_int_equal(tasks, 4 * k);
        assert_int_equal(counter.calls, calls);
        deform_uv_warp_destroy(warp);
    }
    assert_memory_equal(sheets[0]->corrected, sheets[1]->corrected, uv_bytes(sheets[0]));
}

static void assert_sound(const plates *sheet) {
    const uint32_t *corners = sheet->corners;
    disc_strain(sheet);
    for (uint32_t f = 0; f < sheet->face_count; corners += sheet->sizes[f++]) {
        for (uint32_t k = 0; sheet->sizes[f] == 4 && k < 4; k++) {
            assert_true(area_between(sheet->corrected[corners[k]],
                                     sheet->corrected[corners[(k + 1) % 4]],
                                     sheet->corrected[corners[(k + 2) % 4]]) > 0);
        }
    }
    for (uint32_t k = 0; k < 2 * sheet->vertex_count; k++) {
        const float rest = sheet->uvs[k / 2][k % 2];
        const bool is_on_border = rest == 0 || rest == 1;
        assert_near(sheet->corrected[k / 2][k % 2], is_on_border ? rest : 0.5,
                    is_on_border ? 0 : 0.5);
    }
}

TEST(no_pose_flips_a_face_or_takes_a_uv_off_its_island) {
    static const float scales[] = {6, 0.05f, 0, -2, 1e30f, 3};
    for (EACH_BACKEND(backend)) {
        random_source source = {backend};
        plates *sheet = make_plates((plate_options){8, PLATE_MIXED, 0.2f, 2, 0.8});
        sheet->desc.backend = backend;
        deform_uv_warp *warp = create_uv_warp(sheet);
        for (uint32_t pose = 0; pose < 2 * COUNT_OF(scales); pose++) {
            stretch_plates(sheet, scales[pose / 2], random_between(&source, 0.2f, 4));
            for (uint32_t k = 0; pose % 2 && k < 3 * sheet->vertex_count; k++) {
                sheet->posed[k / 3][k % 3] += random_between(&source, -0.5f, 0.5f);
            }
            solve_uvs(warp, sheet, (deform_warp_solve_job){.max_iterations = 1 + pose % 5});
            assert_sound(sheet);
        }
        deform_uv_warp_destroy(warp);
    }
}

/* The right half's island. Both ways keep the map's discs where they were on the sheet. */
typedef enum island_kind { ISLAND_TURNED_AWAY, ISLAND_MIRRORED, ISLAND_GROUPED } island_kind;

static void to_island(island_kind kind, bool is_back, const float *from, float *to) {
    const float x = from[0];
    const float y = from[1];
    if (kind == ISLAND_TURNED_AWAY) {
        to[0] = is_back ? -2 - y : y + 3;
        to[1] = is_back ? x - 3 : -2 - x;
    } else {
        to[0] = kind == ISLAND_MIRRORED ? 1 - x : x;
        to[1] = y;
    }
}

/* The middle column of discs lies across the seam. A mirrored island overlaps the other. */
TEST(the_two_sides_of_a_seam_agree) {
    for (island_kind kind = ISLAND_TURNED_AWAY; kind <= ISLAND_GROUPED; kind++) {
        plates *sheet = make_plates((plate_options){16, PLATE_TRIANGLES, 0, 3, 0.55});
        float(*uvs)[2] = (float(*)[2])ARRAY(float, 2 * (size_t)sheet->corner_count);
        uint32_t *is_right = ARRAY(uint32_t, sheet->face_count);
        for (uint32_t c = 0; c < sheet->corner_count; c++) {
            is_right[c / 3] = c / 6 % 16 >= 8;
            to_island(is_right[c / 3] ? kind : ISLAND_GROUPED, false, sheet->uvs[sheet->corners[c]],
                      uvs[c]);
            /* Rounding that differs between a vertex's corners makes no seam. */
            uvs[c][1] += kind == ISLAND_GROUPED ? 1e-7f * (float)(c % 5) : 0;
        }
        sheet->rigidity.uvs.data = uvs;
        sheet->rigidity.has_corner_uvs = true;
        sheet->desc.face_groups = kind == ISLAND_GROUPED ? is_right : NULL;
        deform_uv_warp *warp = create_uv_warp(sheet);
        stretch_plates(sheet, 1, 1.4f);
        for (uint32_t v = 0; v < sheet->vertex_count; v++) {
            sheet->posed[v][0] *= 1 + 0.1f * sheet->rest[v][0];
        }
        const deform_warp_solve_job job = {.size = sizeof job, .positions.data = sheet->posed};
        assert_ok(deform_uv_warp_solve(warp, &job, &last_error));
        assert_ok(deform_uv_warp_get_uvs(warp, (deform_buffer){uvs, 0}, &last_error));
        for (uint32_t c = 0; c < sheet->corner_count; c++) {
            to_island(is_right[c / 3] ? kind : ISLAND_GROUPED, true, uvs[c], uvs[c]);
            memcpy(sheet->corrected[sheet->corners[c]], uvs[c], sizeof *uvs);
        }
        for (uint32_t c = 0; c < sheet->corner_count; c++) {
            assert_near(uvs[c][0], sheet->corrected[sheet->corners[c]][0], 1e-6);
            assert_near(uvs[c][1], sheet->corrected[sheet->corners[c]][1], 1e-6);
            assert_at_least(is_right[c / 3] ? uvs[c][0] - 0.5 : 0.5 - uvs[c][0], -1e-6);
        }
        assert_at_most(disc_strain(sheet), 0.06);
        deform_uv_warp_destroy(warp);
    }
}

TEST(a_vertex_stays_on_a_curved_border) {
    plates *sheet = make_plates((plate_options){16, PLATE_QUADS, 0, 1, 0.9});
    for (uint32_t v = 0; v < sheet->vertex_count; v++) {
        const float x = sheet->rest[v][0];
        sheet->uvs[v][1] = sheet->rest[v][1] += 0.5f * x * (1 - x) * (1 - sheet->rest[v][1]);
    }
    deform_uv_warp *warp = create_uv_warp(sheet);
    double furthest = 0;
    stretch_plates(sheet, 0.85f, 1);
    solve_uvs(warp, sheet, usual);
    for (uint32_t v = 1; v < 16; v++) {
        const float *now = sheet->corrected[v];
        const uint32_t before = (uint32_t)(now[0] * 16);
        assert_near(area_between(sheet->uvs[before], sheet->uvs[before + 1], now), 0, 1e-8);
        furthest = fmax(furthest, fabsf(now[0] - sheet->uvs[v][0]));
    }
    assert_at_least(furthest, 0.2 / 16);
    deform_uv_warp_destroy(warp);
}

static bool cancel_at_end(float done, void *user) {
    (void)user;
    return done < 1;
}

TEST(bad_input_is_refused_and_a_cancel_leaves_the_rest_uvs) {
    plates *sheet = make_usual(PLATE_QUADS);
    deform_uv_warp *warp = create_uv_warp(sheet);
    deform_uv_warp *refused = NULL;
    const deform_warp_solve_job job = {
        .size = sizeof job, .positions.data = sheet->posed, .progress.report = cancel_at_end};
    stretch_plates(sheet, 1.3f, 1);
    assert_fails(deform_uv_warp_solve(warp, &job, &last_error), DEFORM_ERROR_CANCELLED, "");
    assert_ok(deform_uv_warp_get_uvs(warp, (deform_buffer){sheet->corrected, 0}, &last_error));
    assert_memory_equal(sheet->corrected, sheet->uvs, uv_bytes(sheet));
    sheet->posed[5][2] = NAN;
    assert_invalid(deform_uv_warp_solve(warp, &job, &last_error), "positions[5]");
    sheet->rigidity.image.data = NULL;
    sheet->rigidity.face_grids = ARRAY(const void *, sheet->face_count);
    assert_invalid(deform_uv_warp_create(&sheet->desc, &refused, &last_error), "face_grids");
    deform_uv_warp_destroy(warp);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(discs_of_two_to_six_faces_lose_their_strain),
        cmocka_unit_test(backends_agree_at_any_size_of_model),
        cmocka_unit_test(nothing_moves_at_rest_under_a_rigid_motion_or_in_a_held_pose),
        cmocka_unit_test(a_reset_forgets_the_past_and_tasks_change_nothing),
        cmocka_unit_test(no_pose_flips_a_face_or_takes_a_uv_off_its_island),
        cmocka_unit_test(the_two_sides_of_a_seam_agree),
        cmocka_unit_test(a_vertex_stays_on_a_curved_border),
        cmocka_unit_test(bad_input_is_refused_and_a_cancel_leaves_the_rest_uvs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
