/* What every kernel promises about memory, ranges and backends, shown on skinning and morphs. */
#include "support/host.h"
#include "support/random_rig.h"

TEST(every_backend_of_this_processor_is_offered) {
    assert_true(deform_backend_available(DEFORM_BACKEND_SCALAR));
    assert_true(deform_backend_available(deform_backend_best()));
#if defined(EMULATED_AVX512)
    assert_int_equal(deform_backend_best(), DEFORM_BACKEND_AVX512);
#elif defined(_M_X64) /* Where __builtin_cpu_supports has no library. */
    assert_true(deform_backend_available(DEFORM_BACKEND_SSE2));
#elif defined(__x86_64__)
    assert_true(deform_backend_available(DEFORM_BACKEND_SSE2));
    assert_int_equal(deform_backend_available(DEFORM_BACKEND_AVX2),
                     __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"));
    assert_int_equal(deform_backend_available(DEFORM_BACKEND_AVX512),
                     __builtin_cpu_supports("avx512f") != 0);
#elif defined(__aarch64__)
    assert_int_equal(deform_backend_best(), DEFORM_BACKEND_NEON);
#elif defined(__wasm__)
    assert_int_equal(deform_backend_best(), DEFORM_BACKEND_WASM);
#endif
}

TEST(a_forced_backend_is_used_or_refused_by_name) {
    const random_rig rig = make_rig(1, (rig_shape){5, 2, 1, 2});
    deform_skin_desc desc = rig_desc(&rig, DEFORM_BACKEND_SCALAR);
    deform_skin *skin = NULL;
    for (; deform_backend_name(desc.backend); desc.backend++) {
        if (!deform_backend_available(desc.backend)) {
            assert_fails(deform_skin_create(&desc, &skin, &last_error), DEFORM_ERROR_UNSUPPORTED,
                         deform_backend_name(desc.backend));
            continue;
        }
        deform_skin_info info = {.size = sizeof info};
        assert_ok(deform_skin_create(&desc, &skin, &last_error));
        assert_ok(deform_skin_get_info(skin, &info, &last_error));
        assert_int_equal(info.backend, desc.backend);
        deform_skin_destroy(skin);
    }
    assert_invalid(deform_skin_create(&desc, &skin, &last_error), "not a deform_backend");
}

typedef struct fence {
    bool after;
    size_t gap; /* Bytes between elements; an odd one misaligns them. */
} fence;

/* The last element ends where the mapping does; the gaps hold 0x5a. */
static deform_buffer fenced_array(const void *packed, size_t size, size_t count, fence layout) {
    const size_t stride = size + layout.gap;
    const size_t total = count ? (count - 1) * stride + size : 0;
    char *bytes = memset(fenced_copy(NULL, total, layout.after), 0x5a, total);
    for (size_t i = 0; packed && i < count; i++) {
        memcpy(bytes + i * stride, (const char *)packed + i * size, size);
    }
    return (deform_buffer){bytes, stride};
}

static deform_view as_view(deform_buffer buffer) {
    return (deform_view){buffer.data, buffer.stride};
}

static deform_vertex_buffers fenced_vertices(vertex_arrays arrays, size_t count, fence layout) {
    return (deform_vertex_buffers){fenced_array(arrays.positions, 12, count, layout),
                                   fenced_array(arrays.normals, 12, count, layout),
                                   fenced_array(arrays.tangents, 16, count, layout)};
}

static deform_vertex_views fenced_views(vertex_arrays arrays, size_t count, fence layout) {
    const deform_vertex_buffers buffers = fenced_vertices(arrays, count, layout);
    return (deform_vertex_views){as_view(buffers.positions), as_view(buffers.normals),
                                 as_view(buffers.tangents)};
}

static void assert_holds(deform_buffer buffer, const void *packed, size_t size, size_t count) {
    for (size_t i = 0; buffer.data && i < count; i++) {
        const unsigned char *element = (const unsigned char *)buffer.data + i * buffer.stride;
        assert_memory_equal(element, (const char *)packed + i * size, size);
        for (size_t k = size; i + 1 < count && k < buffer.stride; k++) {
            assert_int_equal(element[k], 0x5a);
        }
    }
}

static void assert_all_hold(deform_vertex_buffers buffers, vertex_arrays expected, size_t count) {
    assert_holds(buffers.positions, expected.positions, 12, count);
    assert_holds(buffers.normals, expected.normals, 12, count);
    assert_holds(buffers.tangents, expected.tangents, 16, count);
}

static void skin_within_fences(const random_rig *rig, deform_backend backend, fence layout) {
    const uint32_t count = rig->shape.vertex_count;
    const deform_normal_mode mode = (deform_normal_mode)(count % 3);
    deform_skin_desc desc = rig_desc(rig, backend);
    const vertex_arrays expected = skin_once(&desc, rig->palette, mode);
    desc.rest = fenced_views(rig->rest, count, layout);
    desc.influences.joints = as_view(fenced_array(rig->joints, 12, count, layout));
    desc.influences.weights = as_view(fenced_array(rig->weights, 12, count, layout));
    deform_skin *skin = NULL;
    assert_ok(deform_skin_create(&desc, &skin, &last_error));
    deform_skin_job job = {
        .size = sizeof job,
        .palette = fenced_copy(rig->palette, 64 * (size_t)desc.joint_count, layout.after),
        .normal_mode = mode};
    /* Each set of attributes has a loop of its own. */
    for (int attributes = 1; attributes <= 3; attributes++) {
        job.output = fenced_vertices((vertex_arrays){0}, count, layout);
        job.output.normals.data = attributes >= 2 ? job.output.normals.data : NULL;
        job.output.tangents.data = attributes >= 3 ? job.output.tangents.data : NULL;
        assert_ok(deform_skin_evaluate(skin, &job, &last_error));
        assert_all_hold(job.output, expected, count);
    }
    const vertex_arrays from_input = new_vertices(count);
    const deform_skin_job plain = {.size = sizeof job,
                                   .palette = rig->palette,
                                   .output = buffers_of(from_input),
                                   .input = views_of(rig->rest),
                                   .normal_mode = mode};
    job.input = desc.rest;
    assert_ok(deform_skin_evaluate(skin, &plain, &last_error));
    assert_ok(deform_skin_evaluate(skin, &job, &last_error));
    assert_all_hold(job.output, from_input, count);
    deform_skin_destroy(skin);
}

static void morph_within_fences(const random_rig *rig, deform_backend backend, fence layout) {
    const uint32_t count = rig->shape.vertex_count;
    const deform_view deltas = as_view(fenced_array(rig->rest.normals, 12, count, layout));
    const deform_morph_target target = {count, NULL, {deltas, deltas, deltas}};
    const deform_morph_desc desc = {.size = sizeof desc,
                                    .vertex_count = count,
                                    .target_count = 1,
                                    .rest = fenced_views(rig->rest, count, layout),
                                    .targets = &target,
                                    .backend = backend};
    deform_morph *morph = NULL;
    assert_ok(deform_morph_create(&desc, &morph, &last_error));
    const vertex_arrays expected = new_vertices(count);
    deform_morph_job job = {.size = sizeof job,
                            .weights = fenced_copy(&(float){0.5f}, sizeof(float), layout.after),
                            .output = buffers_of(expected)};
    assert_ok(deform_morph_evaluate(morph, &job, &last_error));
    job.output = fenced_vertices((vertex_arrays){0}, count, layout);
    assert_ok(deform_morph_evaluate(morph, &job, &last_error));
    assert_all_hold(job.output, expected, count);
    deform_morph_destroy(morph);
}

TEST(no_vertex_count_touches_a_byte_outside_its_elements) {
    static const fence layouts[] = {{true, 0}, {false, 0}, {true, 5}, {false, 20}};
    for (uint32_t count = 0; count <= 100; count++) {
        const random_rig rig = make_rig(count, (rig_shape){count, 41, 3, count % 2 ? 41 : 3});
        for (EACH_BACKEND(backend)) {
            for (size_t i = 0; i < COUNT_OF(layouts); i++) {
                skin_within_fences(&rig, backend, layouts[i]);
                release_fenced();
                morph_within_fences(&rig, backend, layouts[i]);
                release_fenced();
            }
        }
    }
}

TEST(any_split_of_the_work_gives_the_same_bits) {
    enum { COUNT = 9001 };
    const random_rig rig = make_rig(3, (rig_shape){COUNT, 30, 4, 6});
    random_source source = {4};
    for (EACH_BACKEND(backend)) {
        const deform_skin_desc desc = rig_desc(&rig, backend);
        const vertex_arrays whole = skin_once(&desc, rig.palette, DEFORM_NORMALS_SCALE_CORRECT);
        deform_skin *skin = NULL;
        assert_ok(deform_skin_create(&desc, &skin, &last_error));

        vertex_arrays pieces = new_vertices(COUNT);
        deform_range range = {0};
        deform_skin_job job = {.size = sizeof job,
                               .palette = rig.palette,
                               .output = buffers_of(pieces),
                               .range = &range};
        for (; range.first + 60 < COUNT; range.first += range.count) {
            range.count = random_below(&source, 60);
            assert_ok(deform_skin_evaluate(skin, &job, &last_error));
            assert_near(pieces.positions[3 * (size_t)(range.first + range.count)], 0, 0);
        }
        assert_same_bits(pieces, whole, range.first);

        uint32_t task_count = 0;
        pieces = new_vertices(COUNT);
        job.output = buffers_of(pieces);
        job.scheduler = backward_scheduler(&task_count);
        range = (deform_range){7, COUNT - 7};
        assert_ok(deform_skin_evaluate(skin, &job, &last_error));
        assert_near(pieces.positions[20], 0, 0);
        range = (deform_range){0, 7};
        assert_ok(deform_skin_evaluate(skin, &job, &last_error));
        assert_true(task_count > 1);
        assert_same_bits(pieces, whole, COUNT);
        deform_skin_destroy(skin);
    }
}

TEST(interleaved_vertices_can_be_skinned_in_place) {
    enum { COUNT = 75, FLOATS = 12 };
    const random_rig rig = make_rig(5, (rig_shape){COUNT, 9, 4, 5});
    for (EACH_BACKEND(backend)) {
        float vertices[COUNT][FLOATS] = {{0}};
        for (size_t v = 0; v < COUNT; v++) {
            memcpy(&vertices[v][0], rig.rest.positions + 3 * v, 12);
            memcpy(&vertices[v][3], rig.rest.normals + 3 * v, 12);
            memcpy(&vertices[v][8], rig.rest.tangents + 4 * v, 16);
            vertices[v][6] = vertices[v][7] = 42;
        }
        /* The skin's own rest pose is another one, and lacks normals and tangents. */
        deform_skin_desc desc = rig_desc(&rig, backend);
        desc.rest = (deform_vertex_views){.positions.data = rig.rest.normals};
        deform_skin_job job = {.size = sizeof job,
                               .palette = rig.palette,
                               .output = {{&vertices[0][0], sizeof *vertices},
                                          {&vertices[0][3], sizeof *vertices},
                                          {&vertices[0][8], sizeof *vertices}}};
        job.input =
            (deform_vertex_views){as_view(job.output.positions), as_view(job.output.normals),
                                  as_view(job.output.tangents)};
        deform_skin *skin = NULL;
        assert_ok(deform_skin_create(&desc, &skin, &last_error));
        assert_ok(deform_skin_evaluate(skin, &job, &last_error));
        deform_skin_destroy(skin);
        const vertex_arrays found = new_vertices(COUNT);
        for (size_t v = 0; v < COUNT; v++) {
            memcpy(found.positions + 3 * v, &vertices[v][0], 12);
            memcpy(found.normals + 3 * v, &vertices[v][3], 12);
            memcpy(found.tangents + 4 * v, &vertices[v][8], 16);
            assert_near(vertices[v][6] + vertices[v][7], 84, 0);
        }
        assert_matches_reference(&rig, found, DEFORM_NORMALS_SCALE_CORRECT);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_backend_of_this_processor_is_offered),
        cmocka_unit_test(a_forced_backend_is_used_or_refused_by_name),
        cmocka_unit_test(no_vertex_count_touches_a_byte_outside_its_elements),
        cmocka_unit_test(any_split_of_the_work_gives_the_same_bits),
        cmocka_unit_test(interleaved_vertices_can_be_skinned_in_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
