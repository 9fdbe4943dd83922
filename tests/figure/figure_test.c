/* Binding parts as one, and evaluating each by itself. */
#include "figure/halves.h"

TEST(a_linear_figure_matches_the_reference_on_every_backend) {
    const random_rig rigs[] = {make_rig(1, (rig_shape){37, 9, 4, 5}),
                               make_rig(2, (rig_shape){1, 9, 2, 9}),
                               make_rig(3, (rig_shape){300, 9, 6, 9})};
    deform_figure_part parts[4] = {[1].size = sizeof *parts}; /* That one stays empty. */
    for (size_t r = 0; r < 3; r++) {
        const deform_skin_desc own = rig_desc(&rigs[r], DEFORM_BACKEND_AUTO);
        parts[r + (r > 0)] = (deform_figure_part){
            .size = sizeof *parts,
            .mesh = {.vertex_count = own.vertex_count, .positions = own.rest.positions},
            .normals = own.rest.normals,
            .tangents = own.rest.tangents,
            .influences = own.influences};
    }
    for (EACH_BACKEND(backend)) {
        const deform_figure_desc desc = {
            sizeof desc, parts, 4, 9, .backend = backend, .allocator = lasting_allocator()};
        for (uint32_t r = 0; r < 3; r++) {
            const posed_figure posed = bind_and_pose(desc, rigs[r].palette);
            assert_int_equal(figure_info(posed.figure).vertex_count, 338);
            for (deform_normal_mode mode = 0; mode <= DEFORM_NORMALS_HEAVIEST_JOINT; mode++) {
                const deform_skin_job job = {.normal_mode = mode};
                assert_matches_reference(&rigs[r], skin_part(posed, r + (r > 0), job), mode);
            }
        }
    }
}

TEST(two_halves_give_what_the_whole_gives_by_every_method) {
    const limb shape = make_limb();
    float *palette = limb_pose(80, 60);
    for (size_t i = 16; i < 28; i++) {
        palette[i] *= 1.25f;
    }
    for (EACH_METHOD(method)) {
        for (deform_weighting weighting = 0; weighting <= DEFORM_WEIGHTING_AUTOMATIC; weighting++) {
            const vertex_arrays whole = posed_part(
                bind_and_pose(limb_desc(&shape, whole_part(&shape, weighting), 1, method), palette),
                0);
            const posed_figure halves =
                bind_and_pose(limb_desc(&shape, half_parts(&shape, weighting), 2, method), palette);
            const vertex_arrays first = posed_part(halves, 0);
            const vertex_arrays second = posed_part(halves, 1);
            const double tolerance = weighting == DEFORM_WEIGHTING_PAINTED ? 1e-3 : 0.02;
            assert_alike(first, whole, HALF_VERTICES, tolerance);
            assert_alike(second, from_vertex(whole, LIMB_MIDDLE), HALF_VERTICES, tolerance);
            assert_alike(second, from_vertex(first, LIMB_MIDDLE), LIMB_RING, 5e-6);
        }
    }
}

TEST(a_figure_of_one_part_gives_the_bits_of_its_skin) {
    const limb shape = make_limb();
    const float *palette = limb_pose(70, 20);
    const deform_figure_desc desc =
        limb_desc(&shape, whole_part(&shape, DEFORM_WEIGHTING_PAINTED), 1, DEFORM_FIGURE_LINEAR);
    assert_same_bits(posed_part(bind_and_pose(desc, palette), 0),
                     skin_once(&shape.skin, palette, DEFORM_NORMALS_SCALE_CORRECT),
                     shape.skin.vertex_count);
}

TEST(input_is_in_the_parts_own_space_and_may_be_the_output) {
    const limb shape = make_limb();
    const vertex_arrays swollen = new_vertices(shape.skin.vertex_count);
    for (size_t i = 0; i < 3 * (size_t)shape.skin.vertex_count; i++) {
        swollen.positions[i] = shape.rest.positions[i] + 0.25f * shape.rest.normals[i];
        swollen.normals[i] = shape.rest.normals[i] + (i % 3 == 0 ? 0.5f : 0);
        swollen.tangents[i + i / 3] = i % 3 == 2 ? 1 : 0.5f;
        swollen.tangents[i / 3 * 4 + 3] = 1;
    }
    for (EACH_METHOD(method)) {
        const deform_figure_part *parts[] = {whole_part(&shape, DEFORM_WEIGHTING_PAINTED),
                                             half_parts(&shape, DEFORM_WEIGHTING_PAINTED)};
        const vertex_arrays whole =
            skin_part(bind_and_pose(limb_desc(&shape, parts[0], 1, method), limb_pose(80, 30)), 0,
                      (deform_skin_job){.input = views_of(swollen)});
        const posed_figure halves =
            bind_and_pose(limb_desc(&shape, parts[1], 2, method), limb_pose(80, 30));
        const vertex_arrays own = in_second_space(from_vertex(swollen, LIMB_MIDDLE));
        const deform_skin_job job = {sizeof job, halves.frames, buffers_of(own),
                                     .input = views_of(own)};
        assert_ok(deform_figure_evaluate(halves.figure, 1, &job, &last_error));
        assert_alike(own, from_vertex(whole, LIMB_MIDDLE), HALF_VERTICES, 1e-3);
    }
}

TEST(ranges_and_tasks_give_the_same_bits_allocate_nothing_and_stay_in_bounds) {
    const limb shape = make_limb();
    const deform_figure_part *parts = half_parts(&shape, DEFORM_WEIGHTING_PAINTED);
    const size_t size = sizeof(float[3]) * HALF_VERTICES;
    for (EACH_METHOD(method)) {
        for (EACH_BACKEND(backend)) {
            memory_counter counter = {0};
            uint32_t task_count = 0;
            deform_figure_desc desc = limb_desc(&shape, parts, 2, method);
            desc.backend = backend;
            desc.allocator = counting_allocator(&counter);
            posed_figure posed = bind_and_pose(desc, limb_pose(0, 0));
            const size_t calls = counter.calls;
            posed = pose_figure(posed.figure, limb_pose(50, 90));
            deform_skin_job job = {.input.positions.data =
                                       fenced_copy(parts[1].mesh.positions.data, size, true)};
            const vertex_arrays whole = skin_part(posed, 1, job);
            job.size = sizeof job;
            job.palette = posed.frames;
            job.output.positions.data = fenced_copy(shape.rest.positions, size, true);
            job.scheduler = backward_scheduler(&task_count);
            const uint32_t cuts[] = {0, 1, 7, 300, 301, HALF_VERTICES};
            for (size_t i = 0; i + 1 < COUNT_OF(cuts); i++) {
                job.range = &(deform_range){cuts[i], cuts[i + 1] - cuts[i]};
                assert_ok(deform_figure_evaluate(posed.figure, 1, &job, &last_error));
            }
            assert_memory_equal(job.output.positions.data, whole.positions, size);
            assert_int_equal(counter.calls, calls);
            deform_figure_destroy(posed.figure);
            assert_int_equal(counter.live_bytes, 0);
            release_fenced();
        }
    }
}

TEST(a_pinned_part_is_rigid_and_its_neighbour_stays_on_it) {
    const limb shape = make_limb();
    const float *palette = limb_pose(70, 40);
    deform_figure_part *parts = half_parts(&shape, DEFORM_WEIGHTING_AUTOMATIC);
    parts[1].weighting = DEFORM_WEIGHTING_PINNED;
    parts[1].pinned_joint = 1;
    for (EACH_METHOD(method)) {
        const posed_figure posed = bind_and_pose(limb_desc(&shape, parts, 2, method), palette);
        const vertex_arrays second = posed_part(posed, 1);
        assert_moved(from_vertex(shape.rest, LIMB_MIDDLE), second, HALF_VERTICES, palette + 16, 8);
        assert_alike(from_vertex(posed_part(posed, 0), LIMB_MIDDLE), second, LIMB_RING, 5e-6);
    }
}

TEST(weights_keep_what_is_painted_and_match_it_at_the_seam) {
    const limb shape = make_limb();
    deform_figure_part *parts = half_parts(&shape, DEFORM_WEIGHTING_PAINTED);
    parts[0].weighting = DEFORM_WEIGHTING_AUTOMATIC;
    parts[0].influences.weights.data = NULL; /* It must not be read. */
    float *painted = ARRAY(float, 2 * (size_t)HALF_VERTICES);
    for (size_t i = 0; i < 2 * (size_t)HALF_VERTICES; i++) {
        painted[i] = i % 2 ? 7 : 1;
    }
    parts[1].influences.weights.data = painted;
    const deform_figure_desc desc = limb_desc(&shape, parts, 2, DEFORM_FIGURE_LINEAR);
    deform_weights *weights = NULL;
    assert_ok(deform_figure_weights(&desc, &weights, &last_error));
    const float *dense = dense_weights(weights);
    assert_near(dense[0], 1, 0.05);
    for (size_t v = LIMB_MIDDLE; v < 2 * (size_t)HALF_VERTICES; v++) {
        assert_near(dense[2 * v + 1], 0.875, 1e-6);
    }
}

TEST(reports_count_the_parts_vertices_in_turn) {
    const limb shape = make_limb();
    const mesh_maker loose = tube_mesh((tube){{2, 9, 0}, 1, 0.25, 1, 4, true});
    const deform_figure_part parts[] = {*whole_part(&shape, DEFORM_WEIGHTING_AUTOMATIC),
                                        {.size = sizeof *parts, .mesh = made_mesh(&loose)}};
    const size_t first = shape.skin.vertex_count;
    const size_t total = first + loose.vertex_count;
    uint32_t island_count = 9;
    deform_joint_role found[2];
    for (EACH_METHOD(method)) {
        const deform_weights_from_skeleton_desc automatic = {
            .size = sizeof automatic,
            .roles = (deform_joint_role[]){DEFORM_JOINT_BONE, DEFORM_JOINT_HANDLE},
            .on_island = fenced_copy(ARRAY(bool, total), total, true),
            .island_count = &island_count,
            .found_roles = found};
        deform_figure_desc desc = limb_desc(&shape, parts, 2, method);
        desc.automatic = &automatic;
        const vertex_arrays posed = posed_part(bind_and_pose(desc, limb_pose(90, 0)), 0);
        assert_same_points(posed.positions, shape.rest.positions, first, 1e-5);
        assert_int_equal(island_count, 1);
        assert_memory_equal(found, automatic.roles, sizeof found);
        for (size_t v = 0; v < total; v++) {
            assert_int_equal(automatic.on_island[v], v >= first);
        }
        release_fenced();
    }
}

static void assert_holds(deform_box box, const float *positions, size_t count) {
    for (size_t i = 0; i < 3 * count; i++) {
        assert_at_least(positions[i], box.min[i % 3]);
        assert_at_most(positions[i], box.max[i % 3]);
    }
}

TEST(bounds_hold_every_part_and_its_morphs) {
    const limb shape = make_limb();
    const deform_figure_part *parts = half_parts(&shape, DEFORM_WEIGHTING_PAINTED);
    random_source source = {5};
    float *morphed = random_floats(&source, 3 * (size_t)HALF_VERTICES, -1, 1);
    for (size_t i = 0; i < 3 * (size_t)HALF_VERTICES; i++) {
        morphed[i] += ((const float *)parts[1].mesh.positions.data)[i];
    }
    for (EACH_METHOD(method)) {
        posed_figure posed = bind_and_pose(limb_desc(&shape, parts, 2, method), limb_pose(0, 0));
        for (int trial = 0; trial < 24; trial++) {
            float *palette = random_motions(&source, 2, 180);
            const float scale = trial % 3 == 1 ? -40.0f : 1;
            for (size_t i = 0; i < 32; i++) {
                palette[i] *= trial % 3 == 2 ? random_between(&source, 0.5f, 3) : scale;
            }
            posed = pose_figure(posed.figure, palette);
            deform_box box;
            const deform_figure_bounds_job job = {sizeof job, palette, posed.frames,
                                                  trial % 2 ? (float[]){0, 1.74f} : NULL, &box};
            const deform_skin_job morph = {.input.positions.data = trial % 2 ? morphed : NULL};
            assert_ok(deform_figure_bounds(posed.figure, &job, &last_error));
            assert_holds(box, posed_part(posed, 0).positions, HALF_VERTICES);
            assert_holds(box, skin_part(posed, 1, morph).positions, HALF_VERTICES);
            /* A scale or a mirror loosens the box no more than it enlarges the limb. */
            const float growth = trial % 3 == 2 ? 3 : fabsf(scale);
            assert_true(job.margins || distance_between(box.min, box.max) < 50 * growth);
        }
    }
}

TEST(a_saved_figure_gives_the_same_bits) {
    const limb shape = make_limb();
    const deform_figure_part *parts[] = {whole_part(&shape, DEFORM_WEIGHTING_PAINTED),
                                         half_parts(&shape, DEFORM_WEIGHTING_PAINTED)};
    for (EACH_METHOD(method)) {
        for (uint32_t last = 0; last < 2; last++) {
            const posed_figure made =
                bind_and_pose(limb_desc(&shape, parts[last], last + 1, method), limb_pose(60, 60));
            size_t size = 0;
            const deform_save_job job = {sizeof job, ARRAY(char, 1 << 20), 1 << 20,
                                         .byte_count = &size};
            assert_ok(deform_figure_save(made.figure, &job, &last_error));
            const deform_load_desc desc = {
                sizeof desc, {job.data, size}, .allocator = lasting_allocator()};
            deform_saved_info info = {.size = sizeof info};
            deform_figure *loaded = NULL;
            assert_ok(deform_saved_get_info(desc.saved, &info, &last_error));
            assert_int_equal(info.kind, last ? DEFORM_SAVED_FIGURE : DEFORM_SAVED_SKIN + method);
            assert_ok(deform_figure_load(&desc, &loaded, &last_error));
            assert_int_equal(figure_info(loaded).method, method);
            const deform_skin_job again = {.input.positions = parts[last][last].mesh.positions};
            assert_same_bits(skin_part(pose_figure(loaded, made.palette), last, again),
                             skin_part(made, last, again), HALF_VERTICES);
        }
    }
}

TEST(a_refusal_names_the_part) {
    const limb shape = make_limb();
    deform_figure_part *parts = half_parts(&shape, DEFORM_WEIGHTING_PAINTED);
    deform_figure_desc desc = limb_desc(&shape, parts, 2, DEFORM_FIGURE_DQS);
    deform_figure *figure = NULL;
    parts[1].normals.data = NULL;
    const posed_figure posed = bind_and_pose(desc, limb_pose(0, 0));
    deform_skin_job job = {sizeof job, posed.frames,
                           .output = buffers_of(new_vertices(HALF_VERTICES))};
    assert_ok(deform_figure_evaluate(posed.figure, 0, &job, &last_error));
    assert_invalid(deform_figure_evaluate(posed.figure, 1, &job, &last_error), "output.normals");
    job.normal_mode = DEFORM_NORMALS_HEAVIEST_JOINT;
    assert_invalid(deform_figure_evaluate(posed.figure, 0, &job, &last_error), "normal_mode");
    parts[1].joint_map_count = 1;
    assert_invalid(deform_figure_create(&desc, &figure, &last_error),
                   "parts[1] 'forearm': influences.joints: 1 at vertex 0");
    parts[1].placement = (float[16]){1};
    assert_invalid(deform_figure_create(&desc, &figure, &last_error), "'forearm': placement: flat");
#if !defined(DEFORM_WITH_MOS)
    desc = limb_desc(&shape, parts, 1, DEFORM_FIGURE_MOS);
    assert_fails(deform_figure_create(&desc, &figure, &last_error), DEFORM_ERROR_UNSUPPORTED,
                 "DEFORM_WITH_MOS is off");
#endif
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_linear_figure_matches_the_reference_on_every_backend),
        cmocka_unit_test(two_halves_give_what_the_whole_gives_by_every_method),
        cmocka_unit_test(a_figure_of_one_part_gives_the_bits_of_its_skin),
        cmocka_unit_test(input_is_in_the_parts_own_space_and_may_be_the_output),
        cmocka_unit_test(ranges_and_tasks_give_the_same_bits_allocate_nothing_and_stay_in_bounds),
        cmocka_unit_test(a_pinned_part_is_rigid_and_its_neighbour_stays_on_it),
        cmocka_unit_test(weights_keep_what_is_painted_and_match_it_at_the_seam),
        cmocka_unit_test(reports_count_the_parts_vertices_in_turn),
        cmocka_unit_test(bounds_hold_every_part_and_its_morphs),
        cmocka_unit_test(a_saved_figure_gives_the_same_bits),
        cmocka_unit_test(a_refusal_names_the_part),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
