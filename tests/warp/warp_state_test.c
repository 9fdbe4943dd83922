/* What a warp remembers, which faces it works on, and what it refuses. */
#include "warp/sheet.h"

static void assert_same_warps(const deform_warp *a, const deform_warp *b, uint32_t face_count) {
    for (uint32_t f = 0; f < face_count; f++) {
        assert_near(largest_difference(points_of(a, f), points_of(b, f)), 0, 0);
    }
}

TEST(a_held_pose_is_left_alone_and_a_near_one_starts_warm) {
    sheet *dirty = make_dirty_sheet(&(random_source){1}, 33, 33);
    deform_warp *warp = solved_warp(dirty);
    deform_warp *once = solved_warp(dirty);
    for (uint32_t v = 0; v < dirty->vertex_count; v++) {
        dirty->posed[v][2] += 7.3f;
    }
    assert_int_equal(solve(warp, dirty).solved_count, 0);
    assert_same_warps(warp, once, 9);
    for (uint32_t v = 0; v < dirty->vertex_count; v++) {
        dirty->posed[v][0] *= 1.01f;
    }
    const deform_warp_info cold = solve_with(once, dirty, (deform_warp_solve_job){.reset = true});
    assert_at_most(solve(warp, dirty).iteration_count, 0.5 * cold.iteration_count);
    assert_at_least(strain_removed(dirty, warp), strain_removed(dirty, once) - 0.01);
    deform_warp_destroy(warp);
    deform_warp_destroy(once);
}

TEST(a_solve_that_is_cut_short_goes_on_and_then_rests) {
    sheet *disc = make_disc(33, 33);
    stretch(disc, 1.5f, 1);
    deform_warp *warp = create_warp(disc);
    int solves = 0;
    while (solves < 200 &&
           solve_with(warp, disc, (deform_warp_solve_job){.max_iterations = 2}).solved_count) {
        solves++;
    }
    assert_in_range(solves, 2, 50);
    assert_at_least(strain_removed(disc, warp), 0.9);
    deform_warp_destroy(warp);
}

TEST(a_reset_forgets_the_past_and_a_scheduler_changes_nothing) {
    sheet *dirty = make_dirty_sheet(&(random_source){2}, 17, 9);
    deform_warp *fresh = solved_warp(dirty);
    deform_warp *used = create_warp(dirty);
    sheet *other = make_sheet(3, 0, 0);
    uint32_t task_count = 0;
    stretch(other, 0.3f, 2);
    solve(used, other);
    solve_with(
        used, dirty,
        (deform_warp_solve_job){.reset = true, .scheduler = backward_scheduler(&task_count)});
    assert_at_least(task_count, 4);
    assert_same_warps(fresh, used, 9);
    stretch(other, 1, 1);
    solve(used, other);
    assert_near(largest_shift(points_of(used, 4)), 0, 0);
    deform_warp_destroy(fresh);
    deform_warp_destroy(used);
}

TEST(an_edit_solves_only_the_faces_that_it_touches) {
    sheet *dirty = make_dirty_sheet(&(random_source){3}, 17, 17);
    deform_warp *warp = solved_warp(dirty);
    const points corner = points_of(warp, 0);
    const points middle = points_of(warp, 4);
    paint_disc(dirty, 1.5, 1.5, 0.15, 1);
    assert_ok(deform_warp_set_rigidity(warp, &dirty->rigidity, &last_error));
    assert_int_equal(solve(warp, dirty).solved_count, 1);
    assert_at_least(largest_difference(points_of(warp, 4), middle), 0.01);
    dirty->posed[15][0] += 0.2f;
    assert_int_equal(solve(warp, dirty).solved_count, 1);
    assert_near(largest_difference(points_of(warp, 0), corner), 0, 0);
    check_warp(dirty, warp);
    deform_warp_destroy(warp);
}

/* If the face without a spot went first, it would leave their edge as it is. */
TEST(the_more_rigid_face_writes_the_edge_and_other_edges_stay) {
    for (uint32_t spotted = 0; spotted < 2; spotted++) {
        sheet *pair = make_sheet(2, 17, 17);
        paint_disc(pair, spotted ? 1.22 : 0.78, 0.5, 0.18, 1);
        stretch(pair, 1, 1.5f);
        pair->desc.faces = (uint32_t[]){1, 0, 1};
        pair->desc.face_count = 3;
        deform_warp *warp = solved_warp(pair);
        assert_int_equal(info_of(warp).face_count, 2);
        assert_at_least(check_warp(pair, warp), 0.03);
        assert_near(along_edge(points_of(warp, 0), 0, 0.75), 0.75, 0);
        assert_near(along_edge(points_of(warp, 0), 2, 0.25), 0.25, 0);
        deform_warp_destroy(warp);
    }
}

TEST(split_vertices_join_their_faces_and_a_third_face_pins_an_edge) {
    for (uint32_t face_count = 2; face_count <= 3; face_count++) {
        sheet *pair = make_sheet(2, 17, 17);
        paint_disc(pair, 1, 0.5, 0.2, 1);
        memcpy(pair->rest[7], pair->rest[4], sizeof *pair->rest);
        memcpy(pair->uvs[7], pair->uvs[4], sizeof *pair->uvs);
        memcpy(pair->corners[2], (uint32_t[]){4, 1, 6, 8}, sizeof *pair->corners);
        pair->corners[1][3] = 7;
        pair->desc.mesh.face_count = face_count;
        stretch(pair, 1, 1.5f);
        deform_warp *warp = solved_warp(pair);
        const double slid = along_edge(points_of(warp, 0), 1, 0.375);
        assert_near(slid, 1 - along_edge(points_of(warp, 1), 3, 0.625), 0);
        assert_near(slid, face_count == 2 ? 0.5 - 0.125 / 1.5 : 0.375, 0.01);
        deform_warp_destroy(warp);
    }
}

TEST(a_threshold_chooses_faces_and_those_that_are_not_quads_are_reported) {
    sheet *mixed = make_sheet(2, 9, 9);
    paint_disc(mixed, 0.5, 0.5, 0.3, 0.4f);
    paint_disc(mixed, 1.5, 0.5, 0.3, 0.9f);
    paint_disc(mixed, 1.7, 1.3, 0.2, 0.9f);
    mixed->sizes[3] = 3;
    mixed->desc.threshold = 0.5f;
    stretch(mixed, 1.5f, 1);
    deform_warp *warp = solved_warp(mixed);
    const deform_warp_info info = info_of(warp);
    assert_true(info.face_count == 1 && info.faces[0] == 1);
    assert_true(info.skipped_count == 1 && info.skipped[0] == 3);
    assert_near(largest_shift(points_of(warp, 0)) + largest_shift(points_of(warp, 3)), 0, 0);
    assert_at_least(largest_shift(points_of(warp, 1)), 0.02);
    deform_warp_destroy(warp);
}

TEST(every_form_of_a_map_gives_the_same_warp) {
    sheet *disc = make_sheet(1, 17, 17);
    uint8_t grid[17][17] = {{0}};
    uint16_t padded[17][17][2] = {{{0}}};
    float uvs[4][2];
    for (int k = 0; k < 35; k++) {
        grid[3 + k / 7][6 + k % 7] = 255;
        padded[3 + k / 7][6 + k % 7][0] = 65535;
    }
    for (int k = 0; k < 4; k++) {
        uvs[k][0] = (k % 3 ? 16.5f : 0.5f) / 17 - 2;
        uvs[k][1] = (k >= 2 ? 16.5f : 0.5f) / 17 + 1;
    }
    stretch(disc, 1.3f, 1);
    disc->rigidity =
        (deform_rigidity){sizeof disc->rigidity, 17, 17, DEFORM_FORMAT_U8,
                          .face_grids = (const void *[]){fenced_copy(grid, sizeof grid, true)}};
    deform_warp *from_grid = solved_warp(disc);
    disc->rigidity = (deform_rigidity){
        sizeof disc->rigidity, 17, 17, DEFORM_FORMAT_U16, true, {padded, 4}, {uvs, 0}, NULL};
    deform_warp *from_image = solved_warp(disc);
    assert_at_least(largest_shift(points_of(from_grid, 0)), 0.03);
    assert_at_most(largest_difference(points_of(from_grid, 0), points_of(from_image, 0)), 1e-3);
    deform_warp_destroy(from_grid);
    deform_warp_destroy(from_image);
    release_fenced();
}

static bool stop_halfway(float done, void *user) {
    (void)user;
    return done < 0.5f;
}

TEST(a_cancel_leaves_the_warp_at_rest) {
    sheet *dirty = make_dirty_sheet(&(random_source){4}, 9, 9);
    deform_warp *warp = create_warp(dirty);
    const deform_warp_solve_job job = {
        sizeof job, {dirty->posed, 0}, .progress.report = stop_halfway};
    assert_fails(deform_warp_solve(warp, &job, &last_error), DEFORM_ERROR_CANCELLED, "cancelled");
    for (uint32_t f = 0; f < 9; f++) {
        assert_near(largest_shift(points_of(warp, f)), 0, 0);
    }
    assert_int_equal(solve(warp, dirty).solved_count, 9);
    deform_warp_destroy(warp);
}

TEST(a_pipeline_feeds_its_pose_to_the_warp) {
    sheet *disc = make_disc(17, 17);
    const float pose[16] = {1.5f, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    const deform_warp_settings settings = {.size = sizeof settings, .warp = &disc->desc};
    const deform_node nodes[] = {{.size = sizeof *nodes, .module = deform_cluster_module()},
                                 {.size = sizeof *nodes, .module = deform_warp_module(&settings)}};
    const deform_rig_desc graph = {.size = sizeof graph, .nodes = nodes, .node_count = 2};
    deform_rig *rig = NULL;
    assert_ok(deform_rig_create(&graph, &rig, &last_error));
    const deform_part part = {.size = sizeof part, .mesh = disc->desc.mesh};
    const deform_character_desc desc = {
        .size = sizeof desc, .rig = rig, .parts = &part, .part_count = 1};
    const deform_character_job job = {
        .size = sizeof job, .outputs = &(deform_part_output){.positions.data = disc->posed}};
    deform_character *character = NULL;
    deform_warp *warp = NULL;
    assert_ok(deform_character_create(&desc, &character, &last_error));
    assert_ok(deform_character_evaluate(character, &job, &last_error));
    assert_ok(deform_character_set_pose(character, 0, pose, 16, &last_error));
    assert_ok(deform_character_evaluate(character, &job, &last_error));
    assert_invalid(deform_character_get_warp(character, 0, &warp, &last_error),
                   "not a texture warp");
    assert_ok(deform_character_get_warp(character, 1, &warp, &last_error));
    assert_vector(disc->posed[3], 1.5, 1, 0, 1e-6);
    assert_at_least(strain_removed(disc, warp), 0.9);
    deform_character_destroy(character);
    deform_rig_destroy(rig);
}

static deform_status attempt(deform_allocator allocator, const void *context) {
    deform_warp_desc desc = ((const sheet *)context)->desc;
    deform_warp *warp = NULL;
    desc.allocator = allocator;
    const deform_status status = deform_warp_create(&desc, &warp, &last_error);
    deform_warp_destroy(warp);
    return status;
}

TEST(bad_input_and_lack_of_memory_are_reported) {
    sheet *disc = make_disc(17, 17);
    deform_warp *warp = create_warp(disc);
    const deform_allocator none = {0};
    fail_each_allocation(attempt, disc);
    disc->posed[2][1] = NAN;
    const deform_warp_solve_job job = {.size = sizeof job, .positions.data = disc->posed};
    assert_invalid(deform_warp_solve(warp, &job, &last_error), "positions[2]");
    assert_invalid(deform_warp_get_points(warp, 1, (deform_buffer){disc->map, 0}, &last_error),
                   "face: 1");
    disc->map[0][7] = 1.5f;
    assert_invalid(deform_warp_set_rigidity(warp, &disc->rigidity, &last_error), "image[7]");
    disc->desc.faces = (uint32_t[]){1};
    disc->desc.face_count = 1;
    assert_invalid(attempt(none, disc), "faces[0]");
    disc->desc.grid[1] = 64;
    assert_invalid(attempt(none, disc), "grid[1]");
    disc->desc.grid[0] = 513;
    assert_fails(attempt(none, disc), DEFORM_ERROR_LIMIT, "grid[0]");
    deform_warp_destroy(warp);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_held_pose_is_left_alone_and_a_near_one_starts_warm),
        cmocka_unit_test(a_solve_that_is_cut_short_goes_on_and_then_rests),
        cmocka_unit_test(a_reset_forgets_the_past_and_a_scheduler_changes_nothing),
        cmocka_unit_test(an_edit_solves_only_the_faces_that_it_touches),
        cmocka_unit_test(the_more_rigid_face_writes_the_edge_and_other_edges_stay),
        cmocka_unit_test(split_vertices_join_their_faces_and_a_third_face_pins_an_edge),
        cmocka_unit_test(a_threshold_chooses_faces_and_those_that_are_not_quads_are_reported),
        cmocka_unit_test(every_form_of_a_map_gives_the_same_warp),
        cmocka_unit_test(a_cancel_leaves_the_warp_at_rest),
        cmocka_unit_test(a_pipeline_feeds_its_pose_to_the_warp),
        cmocka_unit_test(bad_input_and_lack_of_memory_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
