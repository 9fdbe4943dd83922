/* The grid in triangles, the grid after the UV warp, and both in a pipeline. */
#include "warp/plates.h"

enum { GRID = 17, POINTS = GRID * GRID };

static void in_face(const float *const corners[4], float u, float v, float *place) {
    for (int k = 0; k < 2; k++) {
        place[k] = (corners[0][k] * (1 - u) + corners[1][k] * u) * (1 - v) +
                   (corners[3][k] * (1 - u) + corners[2][k] * u) * v;
    }
}

/* Where each grid point's texel lies on the sheet at rest, and where it is now. */
static void place_points(const plates *sheet, const deform_warp *warp, uint32_t face,
                         float from[POINTS][2], float to[POINTS][2]) {
    const uint32_t size = sheet->sizes[face];
    const float *uvs[4];
    const float *posed[4];
    for (uint32_t k = 0; k < 4; k++) {
        const uint32_t vertex = sheet->corners[size * face + (k < size ? k : 2)];
        uvs[k] = sheet->corrected[vertex];
        posed[k] = sheet->posed[vertex];
    }
    assert_ok(deform_warp_get_points(warp, face, (deform_buffer){to, 0}, &last_error));
    for (int k = 0; k < POINTS; k++) {
        const int row = k / GRID;
        in_face(uvs, (float)(k % GRID) / (GRID - 1), (float)row / (GRID - 1), from[k]);
        in_face(posed, to[k][0], to[k][1], to[k]);
    }
}

static double grid_strain(const plates *sheet, const deform_warp *warp) {
    strain_tally tally = {0};
    float from[POINTS][2];
    float to[POINTS][2];
    for (uint32_t face = 0; face < sheet->face_count; face++) {
        place_points(sheet, warp, face, from, to);
        for (int k = 0; k + GRID + 1 < POINTS; k++) {
            for (int half = 0; half < 2 && k % GRID < GRID - 1; half++) {
                const int tip = half ? k + GRID : k + 1;
                tally_triangle(&sheet->options,
                               (const float *[]){from[k], from[tip], from[k + GRID + 1]},
                               (const float *[]){to[k], to[tip], to[k + GRID + 1]}, 1, &tally);
            }
        }
    }
    return tally.strain / tally.area;
}

static deform_warp_desc grid_desc(const plates *sheet) {
    return (deform_warp_desc){.size = sizeof(deform_warp_desc),
                              .mesh = sheet->desc.mesh,
                              .rigidity = &sheet->rigidity,
                              .grid = {GRID, GRID},
                              .warps_triangles = true};
}

static deform_warp *solve_grid(plates *sheet, const deform_uv_warp *uv_warp) {
    deform_warp_desc desc = grid_desc(sheet);
    deform_rigidity slid = sheet->rigidity;
    deform_warp *warp = NULL;
    const deform_warp_solve_job job = {.size = sizeof job, .positions.data = sheet->posed};
    desc.uv_warp = uv_warp;
    slid.uvs.data = sheet->corrected;
    assert_ok(deform_warp_create(&desc, &warp, &last_error));
    if (uv_warp) {
        assert_ok(deform_warp_follow_uvs(warp, &slid, &last_error));
    } else {
        memcpy(sheet->corrected, sheet->uvs, sheet->vertex_count * sizeof *sheet->uvs);
    }
    assert_ok(deform_warp_solve(warp, &job, &last_error));
    return warp;
}

TEST(a_disc_inside_a_triangle_loses_its_strain) {
    static const float stretches[][2] = {{1.5f, 1}, {1, 1.5f}, {0.8f, 1}, {1.2f, 0.85f}};
    for (uint32_t k = 0; k < 3 * COUNT_OF(stretches); k++) {
        plates *sheet = make_plates((plate_options){1, PLATE_TRIANGLES, 0, 1, 0.36});
        const float corners[3][2] = {{0.02f, 0.2f}, {0.98f, 0.25f}, {0.45f, 0.99f}};
        for (uint32_t c = 0; c < 3; c++) {
            sheet->corners[c] = (c + k) % 3;
            memcpy(sheet->rest[c], corners[c], sizeof *corners);
            memcpy(sheet->uvs[c], corners[c], sizeof *corners);
        }
        sheet->face_count = sheet->desc.mesh.face_count = 1;
        const float *stretch = stretches[k / 3];
        stretch_plates(sheet, stretch[0], stretch[1]);
        deform_warp *warp = solve_grid(sheet, NULL);
        const double plain = fmaxf(fabsf(stretch[0] - 1), fabsf(stretch[1] - 1));
        assert_at_most(grid_strain(sheet, warp), 0.17 * plain);
        deform_warp_destroy(warp);
    }
}

TEST(two_triangles_agree_on_their_edge) {
    plates *sheet = make_plates((plate_options){1, PLATE_TRIANGLES, 0, 1, 0.4});
    float from[2][POINTS][2];
    float to[2][POINTS][2];
    stretch_plates(sheet, 1.4f, 1.4f);
    deform_warp *warp = solve_grid(sheet, NULL);
    place_points(sheet, warp, 0, from[0], to[0]);
    place_points(sheet, warp, 1, from[1], to[1]);
    for (size_t k = 0; k < GRID; k++) {
        assert_near(to[0][k * GRID][0], to[1][k][0], 1e-6);
        assert_near(to[0][k * GRID][1], to[1][k][1], 1e-6);
    }
    assert_at_least(fabs(to[1][5][0] - 1.4 * from[1][5][0]), 0.02);
    assert_at_most(grid_strain(sheet, warp), 0.1 * 0.4);
    deform_warp_destroy(warp);
}

/* Discs this crowded leave rims inside faces that the vertices alone cannot free. */
TEST(the_grid_removes_what_the_uv_warp_leaves) {
    plates *sheet = make_plates((plate_options){8, PLATE_QUADS, 0, 2, 0.72});
    deform_uv_warp *uv_warp = create_uv_warp(sheet);
    stretch_plates(sheet, 0.8f, 1);
    deform_warp *alone = solve_grid(sheet, NULL);
    const double by_grid = grid_strain(sheet, alone);
    solve_uvs(uv_warp, sheet, (deform_warp_solve_job){0});
    deform_warp *after = solve_grid(sheet, uv_warp);
    assert_at_most(grid_strain(sheet, after), 0.4 * fmin(by_grid, disc_strain(sheet)));
    deform_warp_destroy(alone);
    deform_warp_destroy(after);
    deform_uv_warp_destroy(uv_warp);
}

TEST(fine_detail_can_be_left_to_the_grid) {
    plates *sheet = make_plates((plate_options){6, PLATE_TRIANGLES, 0, 6, 0.6});
    sheet->desc.leaves_fine_detail = true;
    deform_uv_warp *warp = create_uv_warp(sheet);
    stretch_plates(sheet, 1.3f, 1);
    const deform_uv_warp_info info = solve_uvs(warp, sheet, (deform_warp_solve_job){0});
    assert_near(info.fine_share, 1, 0);
    assert_int_equal(info.moving_count, 0);
    deform_uv_warp_destroy(warp);
}

static const float stretched[16] = {1.4f, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};

static deform_rig *make_rig(const deform_warp_settings *settings) {
    const deform_node nodes[] = {{.size = sizeof *nodes, .module = deform_cluster_module()},
                                 {.size = sizeof *nodes, .module = deform_warp_module(settings)}};
    const deform_rig_desc graph = {.size = sizeof graph, .nodes = nodes, .node_count = 2};
    deform_rig *rig = NULL;
    assert_ok(deform_rig_create(&graph, &rig, &last_error));
    return rig;
}

TEST(a_pipeline_runs_both_levels) {
    plates *sheet = make_plates((plate_options){7, PLATE_QUADS, 0, 2, 0.5});
    const deform_warp_desc grid = grid_desc(sheet);
    const deform_warp_settings settings = {
        .size = sizeof settings, .warp = &grid, .uv_warp = &sheet->desc};
    deform_rig *rig = make_rig(&settings);
    const deform_part part = {.size = sizeof part, .mesh = sheet->desc.mesh};
    const deform_character_desc desc = {
        .size = sizeof desc, .rig = rig, .parts = &part, .part_count = 1};
    const deform_character_job job = {
        .size = sizeof job, .outputs = &(deform_part_output){.positions.data = sheet->posed}};
    const deform_buffer uvs = {sheet->corrected, 0};
    deform_character *character = NULL;
    deform_prototype *prototype = NULL;
    deform_warp *warp = NULL;
    assert_fails(deform_prototype_create(&desc, &prototype, &last_error), DEFORM_ERROR_UNSUPPORTED,
                 "nodes[1]");
    assert_ok(deform_character_create(&desc, &character, &last_error));
    assert_ok(deform_character_set_pose(character, 0, stretched, 16, &last_error));
    assert_ok(deform_character_evaluate(character, &job, &last_error));
    assert_invalid(deform_character_get_warped_uvs(character, 0, uvs, &last_error), "uv_warp");
    assert_ok(deform_character_get_warped_uvs(character, 1, uvs, &last_error));
    assert_ok(deform_character_get_warp(character, 1, &warp, &last_error));
    assert_at_most(disc_strain(sheet), 0.3 * 0.4);
    assert_at_most(grid_strain(sheet, warp), 0.9 * disc_strain(sheet));
    deform_character_destroy(character);
    deform_rig_destroy(rig);
}

TEST(instances_share_the_uv_warp_and_keep_their_own_uvs) {
    plates *sheet = make_plates((plate_options){12, PLATE_MIXED, 0.2f, 2, 0.5});
    const size_t bytes = sheet->vertex_count * sizeof *sheet->uvs;
    const deform_warp_settings settings = {.size = sizeof settings, .uv_warp = &sheet->desc};
    deform_rig *rig = make_rig(&settings);
    const deform_part part = {.size = sizeof part, .mesh = sheet->desc.mesh};
    const deform_character_desc desc = {
        .size = sizeof desc, .rig = rig, .parts = &part, .part_count = 1};
    const deform_character_job job = {
        .size = sizeof job, .outputs = &(deform_part_output){.positions.data = sheet->posed}};
    const deform_buffer uvs = {ARRAY(char, bytes), 0};
    deform_prototype *prototype = NULL;
    deform_prototype_info info = {.size = sizeof info};
    deform_instance *instances[2] = {0};
    assert_ok(deform_prototype_create(&desc, &prototype, &last_error));
    assert_ok(deform_prototype_get_info(prototype, &info, &last_error));
    const deform_workspace workspace = {ARRAY(char, info.workspace_size), info.workspace_size};
    for (int k = 0; k < 2; k++) {
        const deform_instance_desc one = {.size = sizeof one, .prototype = prototype};
        assert_ok(deform_instance_create(&one, &instances[k], &last_error));
        assert_ok(deform_instance_get_warped_uvs(instances[k], 1, uvs, &last_error));
        assert_memory_equal(uvs.data, sheet->uvs, bytes);
    }
    assert_ok(deform_instance_set_pose(instances[1], 0, stretched, 16, &last_error));
    deform_uv_warp *alone = create_uv_warp(sheet);
    for (int k = 0; k < 4; k++) {
        memset(workspace.data, 0xFF, workspace.size);
        assert_ok(deform_instance_evaluate(instances[k % 2], &job, workspace, &last_error));
        assert_ok(deform_instance_get_warped_uvs(instances[k % 2], 1, uvs, &last_error));
        solve_uvs(alone, sheet, (deform_warp_solve_job){0});
        assert_memory_equal(uvs.data, sheet->corrected, bytes);
    }
    assert_at_most(disc_strain(sheet), 0.2 * 0.4);
    deform_uv_warp_destroy(alone);
    deform_instance_destroy(instances[0]);
    deform_instance_destroy(instances[1]);
    deform_prototype_destroy(prototype);
    deform_rig_destroy(rig);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_disc_inside_a_triangle_loses_its_strain),
        cmocka_unit_test(two_triangles_agree_on_their_edge),
        cmocka_unit_test(the_grid_removes_what_the_uv_warp_leaves),
        cmocka_unit_test(fine_detail_can_be_left_to_the_grid),
        cmocka_unit_test(a_pipeline_runs_both_levels),
        cmocka_unit_test(instances_share_the_uv_warp_and_keep_their_own_uvs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
