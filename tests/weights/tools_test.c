#include "support/host.h"
#include "support/surfaces.h"

static deform_weights *table(const float *dense, uint32_t vertex_count, uint32_t joint_count) {
    return weights_of(dense, vertex_count, joint_count, lasting_allocator());
}

TEST(normalising_leaves_locked_joints_alone_where_it_can) {
    deform_weights *weights =
        table((float[]){0.5f, 0.1f, 0.3f, 0, 3, 1, 1.5f, 1, 0, 0.4f, 0, 0, 0, 0, 0}, 5, 3);
    const deform_weights_normalize_job job = {.size = sizeof job,
                                              .locked = (bool[]){true, false, false}};
    assert_ok(deform_weights_normalize(weights, &job, &last_error));
    float(*found)[3] = (void *)dense_weights(weights);
    assert_vector(found[0], 0.5, 0.125, 0.375, 1e-7);
    assert_vector(found[1], 0, 0.75, 0.25, 1e-7);
    assert_vector(found[2], 1, 0, 0, 0);
    assert_vector(found[3], 1, 0, 0, 0);
    assert_vector(found[4], 0, 0, 0, 0);
}

TEST(pruning_keeps_the_heaviest) {
    deform_weights *weights = table((float[]){0.2f, 0.5f, 0.3f, 0.05f, 0, 0.95f, 1, 1, 1}, 3, 3);
    deform_weights_prune_job job = {.size = sizeof job, .max_influences = 2, .min_weight = 0.1f};
    assert_ok(deform_weights_prune(weights, &job, &last_error));
    assert_vector(dense_weights(weights), 0, 0.625, 0.375, 1e-7);
    assert_vector(dense_weights(weights) + 3, 0, 0, 1, 0);
    job.min_weight = 0.9f;
    assert_ok(deform_weights_prune(weights, &job, &last_error));
    assert_vector(dense_weights(weights) + 6, 1, 0, 0, 0);
}

TEST(quantised_weights_sum_exactly_and_miss_by_less_than_a_step) {
    enum { COUNT = 500, JOINTS = 7 };
    random_source source = {1};
    float *dense = random_floats(&source, (size_t)COUNT * JOINTS, 0, 1);
    for (size_t i = 0; i < (size_t)COUNT * JOINTS; i++) {
        dense[i] = i < JOINTS ? 1 : powf(dense[i], 8);
    }
    for (deform_format format = DEFORM_FORMAT_U8; format <= DEFORM_FORMAT_U16; format++) {
        const unsigned total = format == DEFORM_FORMAT_U8 ? 255 : 65535;
        uint8_t joints[COUNT][8];
        const deform_weights_export_job job = {.size = sizeof job,
                                               .per_vertex = 8,
                                               .joint_format = DEFORM_FORMAT_U8,
                                               .weight_format = format,
                                               .joints.data = joints,
                                               .weights.data = ARRAY(uint16_t, (size_t)8 * COUNT)};
        assert_ok(deform_weights_export(table(dense, COUNT, JOINTS), &job, &last_error));
        for (size_t v = 0; v < COUNT; v++) {
            double sum = 0;
            unsigned steps[JOINTS] = {0};
            unsigned step_sum = 0;
            for (size_t k = 0; k < 8; k++) {
                const unsigned step = total == 255 ? ((uint8_t *)job.weights.data)[8 * v + k]
                                                   : ((uint16_t *)job.weights.data)[8 * v + k];
                assert_true(step > 0 || joints[v][k] == 0);
                steps[joints[v][k]] += step;
                step_sum += step;
                sum += k < JOINTS ? dense[v * JOINTS + k] : 0;
            }
            assert_int_equal(step_sum, total);
            for (size_t j = 0; j < JOINTS; j++) {
                assert_near(steps[j], dense[v * JOINTS + j] / sum * total, 0.999);
            }
        }
    }
}

TEST(exporting_refuses_a_joint_that_does_not_fit) {
    uint8_t joint = 7;
    const deform_weights_export_job job = {.size = sizeof job,
                                           .per_vertex = 1,
                                           .joint_format = DEFORM_FORMAT_U8,
                                           .joints.data = &joint,
                                           .weights.data = &(float){0}};
    assert_invalid(deform_weights_export(table((float[300]){[256] = 1}, 1, 300), &job, &last_error),
                   "too narrow for joint 256");
    assert_int_equal(joint, 7);
}

enum { RING = 7, RINGS = 11, VERTICES = RING * RINGS };
static const tube pipe_shape = {
    .length = 10, .radius = 1, .segments = RINGS - 1, .sides = RING - 1};

/* Joint 0 up to ring 4, and joint 1 from ring 5. */
static float *hard_step(void) {
    float *dense = ARRAY(float, (size_t)2 * VERTICES);
    for (size_t v = 0; v < VERTICES; v++) {
        dense[2 * v + (v / RING >= 5)] = 1;
    }
    return dense;
}

TEST(smoothing_diffuses_across_the_seam_and_obeys_the_mask) {
    const mesh_maker maker = tube_mesh(pipe_shape);
    deform_weights *weights = table(hard_step(), VERTICES, 2);
    deform_weights_smooth_job job = {
        .size = sizeof job, .surface = surface_of(&maker), .iterations = 2, .strength = 1};
    assert_ok(deform_weights_smooth(weights, &job, &last_error));
    static const double binomial[RINGS] = {0,         0, 0, 1.0 / 16, 5.0 / 16, 11.0 / 16,
                                           15.0 / 16, 1, 1, 1,        1};
    for (size_t v = 0; v < VERTICES; v++) {
        assert_near(dense_weights(weights)[2 * v + 1], binomial[v / RING], 1e-6);
    }
    float mask[VERTICES] = {[4 * RING + 2] = 0.5f};
    job.mask = mask;
    job.iterations = 1;
    weights = table(hard_step(), VERTICES, 2);
    assert_ok(deform_weights_smooth(weights, &job, &last_error));
    assert_vector(dense_weights(weights) + (size_t)2 * (4 * RING + 2), 0.875, 0.125, 1, 1e-6);
    mask[3] = NAN;
    assert_invalid(deform_weights_smooth(weights, &job, &last_error), "mask[3]");
}

TEST(rogues_go_but_a_joints_patch_on_another_piece_stays) {
    mesh_maker maker = tube_mesh(pipe_shape);
    add_grid(&maker, 1, 1, 0.1, 0.1);
    float dense[VERTICES + 4][2] = {[VERTICES] = {0, 1}, {0, 1}, {0, 1}, {0, 1}};
    memcpy(dense, hard_step(), sizeof(float[VERTICES][2]));
    const float *expected = memcpy(ARRAY(char, sizeof dense), dense, sizeof dense);
    memcpy(dense[RING + 2], (float[]){0, 1}, sizeof *dense);
    memcpy(dense[9 * RING + 3], (float[]){0.3f, 0.7f}, sizeof *dense);
    deform_weights *weights = table(*dense, VERTICES + 4, 2);
    const deform_weights_remove_rogues_job job = {.size = sizeof job,
                                                  .surface = surface_of(&maker)};
    assert_ok(deform_weights_remove_rogues(weights, &job, &last_error));
    assert_memory_equal(dense_weights(weights), expected, sizeof dense);
}

TEST(transfer_carries_a_linear_ramp_onto_a_coat) {
    const mesh_maker body = tube_mesh(pipe_shape);
    const mesh_maker coat = tube_mesh(
        (tube){.start = {-1, 0, 0}, .length = 12, .radius = 1.3, .segments = 31, .sides = 11});
    float ramp[VERTICES][2];
    for (size_t v = 0; v < VERTICES; v++) {
        ramp[v][1] = made_position(&body, v)[0] / 10;
        ramp[v][0] = 1 - ramp[v][1];
    }
    const deform_weights_transfer_desc desc = {.size = sizeof desc,
                                               .source = table(*ramp, VERTICES, 2),
                                               .surface = surface_of(&body),
                                               .vertex_count = coat.vertex_count,
                                               .positions.data = coat.positions.data,
                                               .allocator = lasting_allocator()};
    deform_weights *weights = NULL;
    assert_ok(deform_weights_transfer(&desc, &weights, &last_error));
    const float *found = dense_weights(weights);
    for (size_t v = 0; v < coat.vertex_count; v++) {
        assert_near(found[2 * v + 1], fmaxf(0, fminf(made_position(&coat, v)[0] / 10, 1)), 1e-5);
    }
}

/* A failed edit must leave the table as it was. */
static deform_status edit_in_every_way(deform_allocator allocator, const void *surface) {
    deform_weights *weights = weights_of(hard_step(), VERTICES, 2, allocator);
    deform_weights *copy = NULL;
    const deform_weights_smooth_job smooth = {
        .size = sizeof smooth, .surface = surface, .iterations = 5};
    const deform_weights_remove_rogues_job rogues = {.size = sizeof rogues, .surface = surface};
    const deform_weights_prune_job prune = {.size = sizeof prune, .max_influences = 1};
    const deform_weights_normalize_job normalize = {.size = sizeof normalize};
    const deform_weights_export_job layout = {.size = sizeof layout,
                                              .per_vertex = 1,
                                              .joints.data = ARRAY(uint32_t, VERTICES),
                                              .weights.data = ARRAY(float, VERTICES)};
    const deform_weights_transfer_desc transfer = {.size = sizeof transfer,
                                                   .source = weights,
                                                   .surface = surface,
                                                   .vertex_count = 1,
                                                   .positions.data = (float[3]){0},
                                                   .allocator = allocator};
    deform_status status = weights ? DEFORM_OK : DEFORM_ERROR_OUT_OF_MEMORY;
    for (int step = 0; step < 4 && status == DEFORM_OK; step++) {
        const float *before = dense_weights(weights);
        status = step == 0   ? deform_weights_smooth(weights, &smooth, &last_error)
                 : step == 1 ? deform_weights_remove_rogues(weights, &rogues, &last_error)
                 : step == 2 ? deform_weights_prune(weights, &prune, &last_error)
                             : deform_weights_normalize(weights, &normalize, &last_error);
        const deform_error reported = last_error;
        assert_true(status == DEFORM_OK ||
                    memcmp((const char *)dense_weights(weights), (const char *)before,
                           sizeof(float[VERTICES][2])) == 0);
        last_error = reported;
    }
    status = status ? status : deform_weights_export(weights, &layout, &last_error);
    status = status ? status : deform_weights_transfer(&transfer, &copy, &last_error);
    deform_weights_destroy(copy);
    deform_weights_destroy(weights);
    return status;
}

TEST(running_out_of_memory_changes_and_leaks_nothing) {
    const mesh_maker maker = tube_mesh(pipe_shape);
    fail_each_allocation(edit_in_every_way, surface_of(&maker));
}

static deform_solve_drag_job drag_among(const float *places, uint32_t count) {
    float *palette = ARRAY(float, 16 * (size_t)count);
    uint32_t *joints = ARRAY(uint32_t, count);
    for (uint32_t j = 0; j < count; j++) {
        memcpy(palette + 16 * (size_t)j + 12, places + 3 * (size_t)j, 12);
        joints[j] = j;
    }
    return (deform_solve_drag_job){.size = sizeof(deform_solve_drag_job),
                                   .joint_count = count,
                                   .influence_count = count,
                                   .palette = palette,
                                   .joints = joints,
                                   .weights = ARRAY(float, count)};
}

TEST(a_drag_lands_on_the_nearest_place_that_weights_can_reach) {
    deform_solve_drag_job job = drag_among((float[]){0, 0, 0, 4, 0, 0, 0, 4, 0}, 3);
    memcpy(job.target, (float[]){1, 2, 7}, 12);
    assert_ok(deform_solve_drag(&job, &last_error));
    assert_vector(job.weights, 0.25, 0.25, 0.5, 1e-6);
    memcpy(job.target, (float[]){5, 3, 0}, 12);
    assert_ok(deform_solve_drag(&job, &last_error));
    assert_vector(job.weights, 0, 0.75, 0.25, 1e-6);
    job.joints = (uint32_t[]){0, 1, 3};
    assert_invalid(deform_solve_drag(&job, &last_error), "joints[2]: 3");
}

TEST(a_drag_changes_weights_no_more_than_it_must) {
    deform_solve_drag_job job = drag_among((float[]){0, 0, 0, 0, 0, 0, 1, 0, 0}, 3);
    job.weights = (float[]){0.6f, 0.2f, 0.2f};
    job.target[0] = 0.4f;
    assert_ok(deform_solve_drag(&job, &last_error));
    assert_vector(job.weights, 0.5, 0.1, 0.4, 1e-6);
}

/* At the nearest point of a hull, no corner lies beyond it toward the target. */
TEST(random_drags_are_optimal) {
    for (uint64_t seed = 0; seed < 300; seed++) {
        random_source source = {seed};
        const uint32_t count = 1 + random_below(&source, DEFORM_MAX_DRAG_INFLUENCES);
        const float *places = random_floats(&source, 3 * (size_t)count, -1, 1);
        deform_solve_drag_job job = drag_among(places, count);
        memcpy(job.target, random_floats(&source, 3, -1.2f, 1.2f), 12);
        job.weights[0] = 1;
        assert_ok(deform_solve_drag(&job, &last_error));
        double sum = 0;
        double reached[3] = {0};
        for (size_t i = 0; i < 3 * (size_t)count; i++) {
            reached[i % 3] += (double)job.weights[i / 3] * places[i];
        }
        for (size_t j = 0; j < count; j++) {
            double beyond = 0;
            for (size_t k = 0; k < 3; k++) {
                beyond += (places[3 * j + k] - reached[k]) * (job.target[k] - reached[k]);
            }
            assert_at_most(beyond, 1e-5);
            assert_at_least(job.weights[j], 0);
            sum += job.weights[j];
        }
        assert_near(sum, 1, 1e-6);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(normalising_leaves_locked_joints_alone_where_it_can),
        cmocka_unit_test(pruning_keeps_the_heaviest),
        cmocka_unit_test(quantised_weights_sum_exactly_and_miss_by_less_than_a_step),
        cmocka_unit_test(exporting_refuses_a_joint_that_does_not_fit),
        cmocka_unit_test(smoothing_diffuses_across_the_seam_and_obeys_the_mask),
        cmocka_unit_test(rogues_go_but_a_joints_patch_on_another_piece_stays),
        cmocka_unit_test(transfer_carries_a_linear_ramp_onto_a_coat),
        cmocka_unit_test(running_out_of_memory_changes_and_leaks_nothing),
        cmocka_unit_test(a_drag_lands_on_the_nearest_place_that_weights_can_reach),
        cmocka_unit_test(a_drag_changes_weights_no_more_than_it_must),
        cmocka_unit_test(random_drags_are_optimal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
