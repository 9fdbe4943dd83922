/* Positions and normals that lie side by side are written as one; nothing else may change. */
#include "support/host.h"
#include "support/random_rig.h"

enum { UNTOUCHED = 0xa5, ABSENT = -1 };

/* In bytes. */
typedef struct layout {
    size_t stride;
    int offsets[3];
} layout;

static const layout layouts[] = {
    {24, {0, 12, ABSENT}}, {24, {12, 0, ABSENT}}, {25, {1, 13, ABSENT}}, {32, {0, 12, ABSENT}},
    {32, {0, 20, ABSENT}}, {40, {0, 12, 24}},     {40, {16, 28, 0}},     {52, {4, 16, 36}},
};

typedef struct binding {
    deform_skin *linear;
    deform_dqs *dqs;
} binding;

static void evaluate(binding bound, const deform_skin_job *job) {
    assert_ok(bound.dqs ? deform_dqs_evaluate(bound.dqs, job, &last_error)
                        : deform_skin_evaluate(bound.linear, job, &last_error));
}

static void check_layout(binding bound, deform_skin_job job, uint32_t count, layout shape) {
    const size_t size = count * shape.stride;
    char *expected = memset(ARRAY(char, size), UNTOUCHED, size);
    char *found = fenced_copy(expected, size, true);
    const vertex_arrays packed = new_vertices(count);
    job.output = buffers_of(packed);
    evaluate(bound, &job);

    const float *sources[] = {packed.positions, packed.normals, packed.tangents};
    deform_buffer *outputs[] = {&job.output.positions, &job.output.normals, &job.output.tangents};
    for (size_t a = 0; a < 3; a++) {
        const size_t width = a == 2 ? 4 : 3;
        const bool wanted = shape.offsets[a] != ABSENT;
        *outputs[a] = (deform_buffer){wanted ? found + shape.offsets[a] : NULL, shape.stride};
        for (size_t v = job.range->first; wanted && v < job.range->first + job.range->count; v++) {
            memcpy(expected + v * shape.stride + shape.offsets[a], sources[a] + v * width,
                   width * sizeof(float));
        }
    }
    evaluate(bound, &job);
    assert_memory_equal(found, expected, size);
    release_fenced();
}

static void check_layouts(binding bound, const random_rig *rig, const float *palette) {
    const uint32_t count = rig->shape.vertex_count;
    static const deform_vertex_views no_input;
    const deform_range ranges[] = {{0, count}, {3, 29}, {16, 16}};
    for (size_t i = 0; i < COUNT_OF(layouts) * COUNT_OF(ranges); i++) {
        for (int variant = 0; variant < (bound.dqs ? 4 : 6); variant++) {
            const deform_skin_job job = {.size = sizeof job,
                                         .palette = palette,
                                         .input = variant % 2 ? views_of(rig->rest) : no_input,
                                         .normal_mode = (deform_normal_mode)(variant / 2),
                                         .range = &ranges[i / COUNT_OF(layouts)]};
            check_layout(bound, job, count, layouts[i % COUNT_OF(layouts)]);
        }
    }
}

TEST(interleaved_output_has_the_packed_bits_and_touches_nothing_else) {
    for (EACH_BACKEND(backend)) {
        const random_rig rig = make_rig(7, (rig_shape){64, 12, 4, 6});
        const deform_skin_desc desc = rig_desc(&rig, backend);
        const deform_dqs_desc dual = {.size = sizeof dual, .skin = &desc};
        binding linear = {0};
        binding turning = {0};
        assert_ok(deform_skin_create(&desc, &linear.linear, &last_error));
        assert_ok(deform_dqs_create(&dual, &turning.dqs, &last_error));
        const deform_frames_job pose = {
            sizeof pose, rig.palette,
            ARRAY(float, 16 * (size_t)deform_dqs_frame_count(turning.dqs))};
        assert_ok(deform_dqs_pose(turning.dqs, &pose, &last_error));
        check_layouts(linear, &rig, rig.palette);
        check_layouts(turning, &rig, pose.frames);
        deform_skin_destroy(linear.linear);
        deform_dqs_destroy(turning.dqs);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(interleaved_output_has_the_packed_bits_and_touches_nothing_else),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
