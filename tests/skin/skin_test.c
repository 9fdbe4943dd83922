#include "support/host.h"
#include "support/random_rig.h"

/* Rigid blocks, narrow unions, scattered blocks, many influences, and more than 65,536 joints. */
static const rig_shape shapes[] = {
    {333, 9, 1, 1}, {333, 20, 4, 4}, {333, 200, 3, 200}, {100, 64, 40, 64}, {100, 70000, 2, 70000}};

TEST(every_backend_and_normal_mode_matches_double_precision) {
    for (uint64_t seed = 0; seed < 2 * COUNT_OF(shapes); seed++) {
        const random_rig rig = make_rig(seed, shapes[seed / 2]);
        for (EACH_BACKEND(backend)) {
            const deform_skin_desc desc = rig_desc(&rig, backend);
            for (deform_normal_mode mode = 0; mode <= DEFORM_NORMALS_HEAVIEST_JOINT; mode++) {
                assert_matches_reference(&rig, skin_once(&desc, rig.palette, mode), mode);
            }
        }
    }
}

static void *narrowed(const random_rig *rig, bool weights, deform_format format) {
    const size_t count = (size_t)rig->shape.vertex_count * rig->shape.per_vertex;
    uint8_t *bytes = ARRAY(uint8_t, count);
    uint16_t *shorts = ARRAY(uint16_t, count);
    for (size_t i = 0; i < count; i++) {
        bytes[i] = weights ? (uint8_t)rig->weights[i] : (uint8_t)rig->joints[i];
        shorts[i] = (uint16_t)(bytes[i] * (weights ? 257 : 1));
    }
    return format == DEFORM_FORMAT_U8 ? (void *)bytes : shorts;
}

TEST(every_format_of_joints_and_weights_gives_the_same_result) {
    const random_rig rig = make_rig(2, (rig_shape){120, 250, 5, 250});
    for (int pair = 0; pair < 9; pair++) {
        deform_skin_desc desc = rig_desc(&rig, DEFORM_BACKEND_AUTO);
        if (pair % 3) {
            desc.influences.joint_format = (deform_format)(pair % 3);
            desc.influences.joints.data = narrowed(&rig, false, desc.influences.joint_format);
        }
        if (pair / 3) {
            desc.influences.weight_format = (deform_format)(pair / 3);
            desc.influences.weights.data = narrowed(&rig, true, desc.influences.weight_format);
        }
        assert_matches_reference(&rig, skin_once(&desc, rig.palette, DEFORM_NORMALS_BLENDED),
                                 DEFORM_NORMALS_BLENDED);
    }
}

TEST(offsets_give_each_vertex_its_own_number_of_influences) {
    const random_rig rig = make_rig(4, (rig_shape){120, 30, 6, 10});
    struct {
        uint32_t joint;
        float weight;
    } pairs[120 * 6];
    uint32_t offsets[121] = {0};
    for (uint32_t i = 0, count = 0; i < COUNT_OF(pairs); i++) {
        pairs[count].joint = rig.joints[i];
        pairs[count].weight = rig.weights[i];
        count += rig.weights[i] > 0;
        offsets[i / 6 + 1] = count;
    }
    deform_skin_desc desc = rig_desc(&rig, DEFORM_BACKEND_AUTO);
    desc.influences = (deform_influences){.offsets = offsets,
                                          .joints = {&pairs->joint, sizeof *pairs},
                                          .weights = {&pairs->weight, sizeof *pairs}};
    assert_matches_reference(&rig, skin_once(&desc, rig.palette, DEFORM_NORMALS_BLENDED),
                             DEFORM_NORMALS_BLENDED);
}

static void *remapped(const void *input, size_t size, const uint32_t *remap, uint32_t count) {
    const deform_remap_vertices_job job = {.size = sizeof job,
                                           .remap = remap,
                                           .vertex_count = count,
                                           .element_size = size,
                                           .input.data = input,
                                           .output.data = ARRAY(char, size *count)};
    assert_ok(deform_remap_vertices(&job, &last_error));
    return job.output.data;
}

static vertex_arrays remapped_vertices(vertex_arrays from, const uint32_t *remap, uint32_t count) {
    return (vertex_arrays){remapped(from.positions, 12, remap, count),
                           remapped(from.normals, 12, remap, count),
                           remapped(from.tangents, 16, remap, count)};
}

static deform_skin_info info_of(const deform_skin_desc *desc) {
    deform_skin *skin = NULL;
    deform_skin_info info = {.size = sizeof info};
    assert_ok(deform_skin_create(desc, &skin, &last_error));
    assert_ok(deform_skin_get_info(skin, &info, &last_error));
    deform_skin_destroy(skin);
    return info;
}

/* The same bits in any order also mean that the copies of a vertex on a seam cannot part. */
TEST(the_optimised_order_is_more_compact_and_moves_no_vertex) {
    enum { COUNT = 3000 };
    const random_rig rig = make_rig(6, (rig_shape){COUNT, 24, 2, 24});
    uint32_t *remap = ARRAY(uint32_t, COUNT);
    deform_skin_desc desc = rig_desc(&rig, DEFORM_BACKEND_AUTO);
    assert_ok(deform_skin_optimize_order(&desc, remap, &last_error));
    random_rig sorted = rig;
    sorted.rest = remapped_vertices(rig.rest, remap, COUNT);
    sorted.joints = remapped(rig.joints, 8, remap, COUNT);
    sorted.weights = remapped(rig.weights, 8, remap, COUNT);
    for (EACH_BACKEND(backend)) {
        desc.backend = backend;
        const deform_skin_desc optimized = rig_desc(&sorted, backend);
        const vertex_arrays posed =
            skin_once(&optimized, rig.palette, DEFORM_NORMALS_SCALE_CORRECT);
        assert_matches_reference(&sorted, posed, DEFORM_NORMALS_SCALE_CORRECT);
        assert_same_bits(
            posed,
            remapped_vertices(skin_once(&desc, rig.palette, DEFORM_NORMALS_SCALE_CORRECT), remap,
                              COUNT),
            COUNT);
        assert_true(backend == DEFORM_BACKEND_SCALAR ||
                    info_of(&optimized).memory_size < info_of(&desc).memory_size);
    }
}

/* A rigid block stores no weights, so a second joint costs more memory than a third. */
TEST(runs_of_one_joint_take_the_rigid_path) {
    for (EACH_BACKEND(backend)) {
        size_t bytes[4];
        for (uint32_t joints = 1; joints <= 3; joints++) {
            const random_rig rig = make_rig(8, (rig_shape){64, 12, joints, 1});
            for (uint32_t i = 0; i < 64 * joints; i++) {
                rig.joints[i] = i / joints / 16 * 3 + i % joints;
                rig.weights[i] = 3;
            }
            const deform_skin_desc desc = rig_desc(&rig, backend);
            assert_int_equal(info_of(&desc).max_influences, joints);
            bytes[joints] = info_of(&desc).memory_size;
        }
        assert_true(bytes[2] - bytes[1] > bytes[3] - bytes[2]);
    }
}

TEST(evaluation_allocates_nothing_and_the_reported_size_is_true) {
    const random_rig rig = make_rig(10, shapes[1]);
    memory_counter counter = {0};
    deform_skin_desc desc = rig_desc(&rig, DEFORM_BACKEND_AUTO);
    desc.allocator = counting_allocator(&counter);
    deform_skin *skin = NULL;
    assert_ok(deform_skin_create(&desc, &skin, &last_error));
    const size_t calls = counter.calls;
    deform_box box;
    deform_skin_info info = {.size = sizeof info};
    const deform_skin_job job = {.size = sizeof job,
                                 .palette = rig.palette,
                                 .output = buffers_of(new_vertices(desc.vertex_count))};
    const deform_skin_bounds_job query = {
        .size = sizeof query, .palette = rig.palette, .bounds = &box};
    assert_ok(deform_skin_evaluate(skin, &job, &last_error));
    assert_ok(deform_skin_bounds(skin, &query, &last_error));
    assert_ok(deform_skin_get_info(skin, &info, &last_error));
    assert_int_equal(counter.calls, calls);
    assert_int_equal(info.memory_size, counter.live_bytes);
    deform_skin_destroy(skin);
    assert_int_equal(counter.live_bytes, 0);
}

static deform_status optimize_and_create(deform_allocator allocator, const void *rig) {
    deform_skin_desc desc = rig_desc(rig, DEFORM_BACKEND_AUTO);
    desc.allocator = allocator;
    deform_skin *skin = NULL;
    deform_status status =
        deform_skin_optimize_order(&desc, ARRAY(uint32_t, desc.vertex_count), &last_error);
    status = status ? status : deform_skin_create(&desc, &skin, &last_error);
    deform_skin_destroy(skin);
    return status;
}

TEST(running_out_of_memory_leaks_nothing) {
    const random_rig rig = make_rig(12, shapes[1]);
    fail_each_allocation(optimize_and_create, &rig);
}

TEST(bad_descriptors_are_refused_by_field_and_index) {
    const random_rig rig = make_rig(14, (rig_shape){40, 8, 2, 8});
    const deform_skin_desc good = rig_desc(&rig, DEFORM_BACKEND_AUTO);
    deform_skin *skin = NULL;
    deform_skin_desc desc = good;
    desc.rest.normals.stride = 8;
    assert_invalid(deform_skin_create(&desc, &skin, &last_error), "rest.normals.stride: 8");
    desc.rest.positions.data = NULL;
    assert_invalid(deform_skin_create(&desc, &skin, &last_error), "rest.positions.data: NULL");
    desc.influences.per_vertex = UINT32_MAX;
    assert_fails(deform_skin_create(&desc, &skin, &last_error), DEFORM_ERROR_LIMIT, "influences");
    desc.influences.per_vertex = 0;
    assert_invalid(deform_skin_create(&desc, &skin, &last_error), "either per_vertex or offsets");
    desc.influences.offsets = (uint32_t[41]){0, 2, 1};
    assert_invalid(deform_skin_create(&desc, &skin, &last_error), "offsets[2]: 1");
    desc.influences.joint_format = DEFORM_FORMAT_F32;
    assert_invalid(deform_skin_create(&desc, &skin, &last_error), "joint_format");
    desc.vertex_count = UINT32_MAX;
    assert_fails(deform_skin_create(&desc, &skin, &last_error), DEFORM_ERROR_LIMIT, "vertex_count");
    rig.rest.tangents[4 * 17 + 3] = INFINITY;
    assert_invalid(deform_skin_create(&good, &skin, &last_error),
                   "rest.tangents[17]: holds infinity");
    rig.weights[21] = NAN;
    assert_invalid(deform_skin_create(&good, &skin, &last_error), "at vertex 10");
    rig.weights[6] = -0.5f;
    assert_invalid(deform_skin_create(&good, &skin, &last_error), "-0.5 at vertex 3");
    assert_null(skin);
}

TEST(a_refused_job_writes_nothing) {
    const random_rig rig = make_rig(16, (rig_shape){40, 7, 2, 7});
    const vertex_arrays output = new_vertices(40);
    for (EACH_BACKEND(backend)) {
        deform_skin_desc desc = rig_desc(&rig, backend);
        desc.rest.tangents.data = NULL;
        deform_skin *skin = NULL;
        assert_ok(deform_skin_create(&desc, &skin, &last_error));
        deform_skin_job job = {
            .size = sizeof job, .palette = rig.palette, .output = buffers_of(output)};
        assert_invalid(deform_skin_evaluate(skin, &job, &last_error),
                       "created without rest.tangents");
        job.output.tangents.data = NULL;
        for (size_t i = 0; i < (size_t)7 * 16; i++) {
            const float kept = rig.palette[i];
            rig.palette[i] = i % 2 ? NAN : -INFINITY;
            assert_invalid(deform_skin_evaluate(skin, &job, &last_error),
                           arena_format(&test_memory, "palette[%zu]", i / 16));
            rig.palette[i] = kept;
        }
        job.range = &(deform_range){30, UINT32_MAX - 20};
        assert_invalid(deform_skin_evaluate(skin, &job, &last_error), "range");
        job.normal_mode = (deform_normal_mode)3;
        assert_invalid(deform_skin_evaluate(skin, &job, &last_error), "normal_mode");
        deform_skin_destroy(skin);
    }
    assert_same_bits(output, new_vertices(40), 40);
}

static deform_box bounds_of(const deform_skin_desc *desc, const float *palette, float margin) {
    deform_box box;
    deform_skin *skin = NULL;
    const deform_skin_bounds_job job = {
        .size = sizeof job, .palette = palette, .margin = margin, .bounds = &box};
    assert_ok(deform_skin_create(desc, &skin, &last_error));
    assert_ok(deform_skin_bounds(skin, &job, &last_error));
    deform_skin_destroy(skin);
    return box;
}

TEST(bounds_hold_every_posed_vertex) {
    for (uint64_t seed = 0; seed < 200; seed++) {
        random_source source = {seed};
        random_rig rig =
            make_rig(seed, (rig_shape){1 + (uint32_t)seed % 60, 5, 1 + (uint32_t)seed % 3, 5});
        deform_skin_desc desc = rig_desc(&rig, DEFORM_BACKEND_AUTO);
        rig.palette = random_floats(&source, 80, -100, 100);
        const float margin = seed % 4 ? 0 : 0.5f;
        const deform_box box = bounds_of(&desc, rig.palette, margin);
        for (size_t i = 0; i < 3 * (size_t)desc.vertex_count; i++) {
            rig.rest.positions[i] += margin * random_between(&source, -0.57f, 0.57f);
        }
        const vertex_arrays posed = skin_once(&desc, rig.palette, DEFORM_NORMALS_BLENDED);
        for (size_t i = 0; i < 3 * (size_t)desc.vertex_count; i++) {
            assert_at_least(posed.positions[i], box.min[i % 3]);
            assert_at_most(posed.positions[i], box.max[i % 3]);
        }
    }
}

TEST(bounds_are_tight_under_translation_and_ignore_unused_joints) {
    const float positions[] = {0, 0, 0, 1, 2, 3};
    const float palette[2][16] = {{[0] = 1, [5] = 1, [10] = 1, [12] = 10}, {[12] = 1e6f}};
    deform_skin_desc desc = {.size = sizeof desc,
                             .vertex_count = 2,
                             .joint_count = 2,
                             .rest.positions.data = positions,
                             .influences = {.per_vertex = 1,
                                            .joints.data = (uint32_t[]){0, 0},
                                            .weights.data = (float[]){1, 1}}};
    const deform_box box = bounds_of(&desc, *palette, 0);
    assert_vector(box.min, 10, 0, 0, 1e-4);
    assert_vector(box.max, 11, 2, 3, 1e-4);
    desc.vertex_count = 0;
    const deform_box empty = bounds_of(&desc, *palette, 0);
    assert_true(empty.min[0] > empty.max[0]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_backend_and_normal_mode_matches_double_precision),
        cmocka_unit_test(every_format_of_joints_and_weights_gives_the_same_result),
        cmocka_unit_test(offsets_give_each_vertex_its_own_number_of_influences),
        cmocka_unit_test(the_optimised_order_is_more_compact_and_moves_no_vertex),
        cmocka_unit_test(runs_of_one_joint_take_the_rigid_path),
        cmocka_unit_test(evaluation_allocates_nothing_and_the_reported_size_is_true),
        cmocka_unit_test(running_out_of_memory_leaks_nothing),
        cmocka_unit_test(bad_descriptors_are_refused_by_field_and_index),
        cmocka_unit_test(a_refused_job_writes_nothing),
        cmocka_unit_test(bounds_hold_every_posed_vertex),
        cmocka_unit_test(bounds_are_tight_under_translation_and_ignore_unused_joints),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
