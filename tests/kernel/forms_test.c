/* A vertex's bits do not depend on the form of its block, nor on the loop that a job gets. */
#include "support/random_rig.h"

#include <string.h>

enum { WIDEST_BLOCK = 16 };

/* From narrow unions, through shortlists that last and that keep changing, to scattered blocks
 * with more joints than a folded palette holds. */
static const rig_shape shapes[] = {{600, 20, 3, 3},  {600, 12, 2, 12}, {600, 40, 3, 9},
                                   {600, 30, 6, 16}, {600, 60, 4, 60}, {600, 300, 4, 300}};

static void *repeated(const void *elements, size_t size, size_t count) {
    char *copies = ARRAY(char, size *count *WIDEST_BLOCK);
    for (size_t i = 0; i < count * WIDEST_BLOCK; i++) {
        memcpy(copies + i * size, (const char *)elements + i / WIDEST_BLOCK * size, size);
    }
    return copies;
}

static vertex_arrays repeated_vertices(vertex_arrays from, size_t count) {
    return (vertex_arrays){repeated(from.positions, 12, count), repeated(from.normals, 12, count),
                           repeated(from.tangents, 16, count)};
}

/* Each vertex fills whole blocks, which are then rigid or the union of its own joints. */
static random_rig with_blocks_to_themselves(random_rig rig) {
    const size_t count = rig.shape.vertex_count;
    rig.rest = repeated_vertices(rig.rest, count);
    rig.joints = repeated(rig.joints, sizeof(uint32_t) * rig.shape.per_vertex, count);
    rig.weights = repeated(rig.weights, sizeof(float) * rig.shape.per_vertex, count);
    rig.shape.vertex_count *= WIDEST_BLOCK;
    return rig;
}

/* Tangents get a call of their own, since positions and normals alone have their own loops. */
static vertex_arrays skin_in_ranges(const deform_skin *skin, const random_rig *rig,
                                    deform_normal_mode mode, uint32_t length) {
    const uint32_t count = rig->shape.vertex_count;
    const vertex_arrays posed = new_vertices(count);
    deform_range range = {0};
    deform_skin_job job = {
        .size = sizeof job, .palette = rig->palette, .normal_mode = mode, .range = &range};
    for (; range.first < count; range.first += range.count) {
        range.count = count - range.first < length ? count - range.first : length;
        job.output = (deform_vertex_buffers){.positions.data = posed.positions,
                                             .normals.data = posed.normals};
        assert_ok(deform_skin_evaluate(skin, &job, &last_error));
        job.output = (deform_vertex_buffers){.tangents.data = posed.tangents};
        assert_ok(deform_skin_evaluate(skin, &job, &last_error));
    }
    return posed;
}

TEST(every_form_gives_the_bits_of_a_vertex_on_its_own) {
    for (size_t s = 0; s < COUNT_OF(shapes); s++) {
        const random_rig rig = make_rig(s, shapes[s]);
        const random_rig alone = with_blocks_to_themselves(rig);
        const uint32_t count = rig.shape.vertex_count;
        for (EACH_BACKEND(backend)) {
            const deform_skin_desc desc = rig_desc(&rig, backend);
            const deform_skin_desc alone_desc = rig_desc(&alone, backend);
            deform_skin *skin = NULL;
            assert_ok(deform_skin_create(&desc, &skin, &last_error));
            for (deform_normal_mode mode = 0; mode <= DEFORM_NORMALS_HEAVIEST_JOINT; mode++) {
                const vertex_arrays posed = skin_in_ranges(skin, &rig, mode, count);
                assert_matches_reference(&rig, posed, mode);
                assert_same_bits(skin_in_ranges(skin, &rig, mode, 37), posed, count);
                assert_same_bits(skin_once(&alone_desc, rig.palette, mode),
                                 repeated_vertices(posed, count), alone.shape.vertex_count);
            }
            deform_skin_destroy(skin);
        }
    }
}

TEST(a_collapsed_normal_keeps_its_own_rest_value_in_any_block) {
    const random_rig rig = make_rig(2, (rig_shape){96, 3, 1, 3});
    memset(rig.palette + 16, 0, 16 * sizeof(float));
    for (EACH_BACKEND(backend)) {
        const deform_skin_desc desc = rig_desc(&rig, backend);
        deform_skin *skin = NULL;
        assert_ok(deform_skin_create(&desc, &skin, &last_error));
        const vertex_arrays posed = skin_in_ranges(skin, &rig, DEFORM_NORMALS_BLENDED, 96);
        deform_skin_destroy(skin);
        for (size_t v = 0; v < 96; v++) {
            const double moved = distance_between(posed.normals + 3 * v, rig.rest.normals + 3 * v);
            assert_int_equal(moved < 1e-6, rig.joints[v] == 1 || rig.weights[v] == 0);
        }
    }
}

static size_t save_skin(const random_rig *rig, deform_backend backend, char **bytes) {
    const deform_skin_desc desc = rig_desc(rig, backend);
    deform_skin *skin = NULL;
    size_t size = 0;
    deform_save_job job = {.size = sizeof job, .byte_count = &size};
    assert_ok(deform_skin_create(&desc, &skin, &last_error));
    assert_ok(deform_skin_save(skin, &job, &last_error));
    job.data = *bytes = ARRAY(char, size);
    job.capacity = size;
    assert_ok(deform_skin_save(skin, &job, &last_error));
    deform_skin_destroy(skin);
    return size;
}

TEST(every_form_saves_the_same_bytes) {
    for (size_t s = 0; s < COUNT_OF(shapes); s++) {
        const random_rig rig = make_rig(s, shapes[s]);
        char *expected = NULL;
        const size_t size = save_skin(&rig, DEFORM_BACKEND_SCALAR, &expected);
        for (EACH_BACKEND(backend)) {
            char *found = NULL;
            assert_int_equal(save_skin(&rig, backend, &found), size);
            assert_memory_equal(found, expected, size);
        }
    }
}

static float *aligned_floats(size_t count, size_t remainder) {
    char *bytes = ARRAY(char, count * sizeof(float) + 128);
    return (void *)(bytes + 64 - (uintptr_t)bytes % 64 + remainder);
}

/* Above 8 MiB, AVX-512 writes packed output on 64-byte boundaries past the cache. */
TEST(a_large_job_gives_the_bits_of_small_ones_at_any_alignment) {
    enum { COUNT = 210003 };
    const random_rig rig = make_rig(8, (rig_shape){COUNT, COUNT / 40 + 8, 2, 8});
    const size_t remainders[] = {0, 16};
    const deform_skin_desc desc = rig_desc(&rig, DEFORM_BACKEND_AUTO);
    deform_skin *skin = NULL;
    assert_ok(deform_skin_create(&desc, &skin, &last_error));
    const vertex_arrays expected =
        skin_in_ranges(skin, &rig, DEFORM_NORMALS_SCALE_CORRECT, COUNT / 4);
    for (size_t i = 0; i < COUNT_OF(remainders); i++) {
        const vertex_arrays found = {aligned_floats((size_t)3 * COUNT, 0),
                                     aligned_floats((size_t)3 * COUNT, remainders[i]),
                                     aligned_floats((size_t)4 * COUNT, 0)};
        const deform_skin_job job = {
            .size = sizeof job, .palette = rig.palette, .output = buffers_of(found)};
        assert_ok(deform_skin_evaluate(skin, &job, &last_error));
        assert_same_bits(found, expected, COUNT);
    }
    deform_skin_destroy(skin);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_form_gives_the_bits_of_a_vertex_on_its_own),
        cmocka_unit_test(a_collapsed_normal_keeps_its_own_rest_value_in_any_block),
        cmocka_unit_test(every_form_saves_the_same_bytes),
        cmocka_unit_test(a_large_job_gives_the_bits_of_small_ones_at_any_alignment),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
