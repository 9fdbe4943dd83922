/* Encoded output is the float output, rounded. The decoders here follow the formats' definitions.
 */
#include "posers.h"
#include "support/host.h"

enum { UNTOUCHED = 0xa5 };
enum { FLOAT, HALF, SNORM16, SNORM8, TENS };

static size_t size_of(int encoding, size_t attribute) {
    return encoding == FLOAT ? (attribute == 2 ? 16 : 12) : encoding <= SNORM16 ? 8 : 4;
}

static void assert_nearest_half(const char *bytes, float exact) {
    uint16_t half;
    memcpy(&half, bytes, sizeof half);
    const int exponent = half >> 10 & 31;
    assert_int_equal(half >> 15, signbit(exact) != 0);
    if (fabsf(exact) >= 65520) {
        assert_int_equal(half & 0x7fff, 0x7c00);
        return;
    }
    const double size =
        ldexp((half & 1023) + (exponent ? 1024 : 0), (exponent ? exponent : 1) - 25);
    const double step = ldexp(1, ilogb(fmax(fabsf(exact), 0x1p-14)) - 10);
    assert_near(size, fabsf(exact), 0.5001 * step);
}

static void assert_nearest_snorm(const char *element, int encoding, size_t k, float exact) {
    int32_t found = (int32_t)((const int8_t *)element)[k];
    double one = 127;
    if (encoding == SNORM16) {
        int16_t field;
        memcpy(&field, element + 2 * k, sizeof field);
        found = field;
        one = 32767;
    } else if (encoding == TENS) {
        uint32_t word;
        memcpy(&word, element, sizeof word);
        const int32_t range = k == 3 ? 4 : 1024;
        const int32_t field = (int32_t)(word >> 10 * k) & (range - 1);
        found = 2 * field < range ? field : field - range;
        one = k == 3 ? 1 : 511;
    }
    assert_near(found, one * fmin(fmax(exact, -1), 1), 0.502);
}

static void assert_encodes(const char *element, int encoding, size_t attribute,
                           const float *exact) {
    if (encoding == FLOAT) {
        assert_memory_equal(element, exact, size_of(FLOAT, attribute));
        return;
    }
    const float w = attribute == 2 ? exact[3] : attribute == 0 ? 1.0f : 0.0f;
    for (size_t k = 0; k < 4; k++) {
        if (encoding == HALF) {
            assert_nearest_half(element + 2 * k, k < 3 ? exact[k] : w);
        } else {
            assert_nearest_snorm(element, encoding, k, k < 3 ? exact[k] : w);
        }
    }
}

typedef struct layout {
    int encodings[3];
    unsigned attributes; /* A bit for each. */
    int gap;             /* After each element of an interleaved vertex; -1 for packed arrays. */
    size_t tail;         /* After each vertex. */
} layout;

static void check_layout(const poser *self, deform_skin_job job, vertex_arrays exact,
                         layout shape) {
    const size_t count = job.range->count;
    size_t offsets[3];
    size_t size = 0;
    for (size_t a = 0; a < 3; a++) {
        const size_t element = size_of(shape.encodings[a], a);
        const size_t taken = shape.gap < 0 ? element * count : element + (size_t)shape.gap;
        offsets[a] = size;
        size += shape.attributes >> a & 1 ? taken : 0;
    }
    const size_t stride = shape.gap < 0 ? 0 : size + shape.tail;
    size = stride ? stride * count : size;
    char *blank = memset(ARRAY(char, size), UNTOUCHED, size);
    char *found = fenced_copy(blank, size, true);
    deform_buffer *outputs[] = {&job.output.positions, &job.output.normals, &job.output.tangents};
    for (size_t a = 0; a < 3; a++) {
        *outputs[a] =
            (deform_buffer){shape.attributes >> a & 1 ? found + offsets[a] : NULL, stride};
    }
    job.encodings = (deform_vertex_encodings){(deform_encoding)shape.encodings[0],
                                              (deform_encoding)shape.encodings[1],
                                              (deform_encoding)shape.encodings[2]};
    assert_ok(run_poser(self, job));
    const float *floats[] = {exact.positions, exact.normals, exact.tangents};
    for (size_t a = 0; a < 3; a++) {
        const size_t element = size_of(shape.encodings[a], a);
        for (size_t v = 0; outputs[a]->data && v < count; v++) {
            char *at = found + offsets[a] + v * (stride ? stride : element);
            assert_encodes(at, shape.encodings[a], a, floats[a] + v * (a == 2 ? 4 : 3));
            memset(at, UNTOUCHED, element);
        }
    }
    assert_memory_equal(found, blank, size);
    release_fenced();
}

static void check_layouts(const poser *self, deform_skin_job job) {
    const vertex_arrays exact = new_vertices(job.range->count);
    job.output = buffers_of(exact);
    assert_ok(run_poser(self, job));
    for (int encoding = FLOAT; encoding <= TENS; encoding++) {
        const int other = TENS - encoding;
        const layout layouts[] = {
            {{FLOAT, encoding}, 3, -1, 0},       {{HALF, encoding}, 3, -1, 0},
            {{FLOAT, encoding}, 3, 0, 0},        {{FLOAT, encoding}, 3, 0, 7},
            {{HALF, encoding, other}, 7, 0, 0},  {{FLOAT, encoding, other}, 7, -1, 0},
            {{FLOAT, encoding, other}, 7, 0, 4}, {{FLOAT, encoding, other}, 7, 1, 0},
            {{HALF, encoding}, 2, -1, 0},        {{encoding % 2}, 1, -1, 0}};
        for (size_t i = 0; i < COUNT_OF(layouts); i++) {
            check_layout(self, job, exact, layouts[i]);
        }
    }
}

static void check_poser(const poser *self, vertex_arrays rest) {
    const deform_range range = {LIMB_MIDDLE - 21, 59};
    deform_skin_job job = {.range = &range, .base_vertex = range.first};
    check_layouts(self, job);
    job.input = views_of(rest);
    job.normal_mode = self->skin ? DEFORM_NORMALS_HEAVIEST_JOINT : DEFORM_NORMALS_BLENDED;
    check_layouts(self, job);
}

TEST(every_call_rounds_its_float_results_and_touches_nothing_else) {
    check_every_poser(check_poser);
}

static poser rigid_poser(uint32_t count, deform_backend backend, float scale) {
    const random_rig rig = make_rig(1, (rig_shape){count, 1, 1, 1});
    for (size_t v = 0; v < count; v++) {
        rig.weights[v] = 1;
    }
    const deform_skin_desc desc = rig_desc(&rig, backend);
    poser self = {.vertex_count = count, .frames = ARRAY(float, 16)};
    self.frames[0] = self.frames[5] = self.frames[10] = scale;
    assert_ok(deform_skin_create(&desc, &self.skin, &last_error));
    return self;
}

TEST(halves_are_nearest_from_the_least_denormal_to_overflow) {
    enum { COUNT = 2000 };
    static const float edges[] = {0,        0x1p-25f, 0x1.1p-25f, 0x1p-24f, 0x1.ffep-15f, 0x1p-14f,
                                  0.99999f, 65504,    65519.99f,  65520,    1e5f,         3e38f};
    random_source source = {3};
    const vertex_arrays input = new_vertices(COUNT);
    for (size_t i = 0; i < (size_t)3 * COUNT; i++) {
        const float size =
            i / 2 < COUNT_OF(edges) ? edges[i / 2] : exp2f(random_between(&source, -28, 18));
        input.positions[i] = i % 2 ? -size : size;
    }
    for (EACH_BACKEND(backend)) {
        const poser self = rigid_poser(COUNT, backend, 1);
        const vertex_arrays exact = new_vertices(COUNT);
        const deform_skin_job job = {.input.positions.data = input.positions,
                                     .output.positions.data = exact.positions,
                                     .range = &(deform_range){0, COUNT}};
        assert_ok(run_poser(&self, job));
        check_layout(&self, job, exact, (layout){{HALF}, 1, -1, 0});
        destroy_poser(&self);
    }
}

/* Under a joint scaled to 0, directions keep the values of the input, whatever their length. */
TEST(values_beyond_one_are_clamped_and_spill_into_no_other_field) {
    enum { COUNT = 50 };
    random_source source = {4};
    float *values = random_floats(&source, (size_t)4 * COUNT, -3, 3);
    for (EACH_BACKEND(backend)) {
        const poser self = rigid_poser(COUNT, backend, 0);
        check_layouts(&self,
                      (deform_skin_job){.input = {.normals.data = values, .tangents.data = values},
                                        .range = &(deform_range){0, COUNT}});
        destroy_poser(&self);
    }
}

TEST(an_encoding_may_overwrite_its_own_input) {
    enum { COUNT = 75 };
    random_source source = {5};
    for (EACH_BACKEND(backend)) {
        const poser self = rigid_poser(COUNT, backend, 2);
        float *values = random_floats(&source, (size_t)3 * COUNT, -1, 1);
        const vertex_arrays exact = new_vertices(COUNT);
        deform_skin_job job = {.input.normals.data = values, .output.normals.data = exact.normals};
        assert_ok(run_poser(&self, job));
        job.output.normals = (deform_buffer){values, 12};
        job.encodings.normals = DEFORM_ENCODING_SNORM16;
        assert_ok(run_poser(&self, job));
        for (size_t v = 0; v < COUNT; v++) {
            assert_encodes((const char *)(values + 3 * v), SNORM16, 1, exact.normals + 3 * v);
        }
        destroy_poser(&self);
    }
}

TEST(wrong_encodings_and_short_strides_are_refused) {
    const poser self = rigid_poser(4, DEFORM_BACKEND_AUTO, 1);
    deform_skin_job job = {.output = buffers_of(new_vertices(4))};
    job.encodings.positions = DEFORM_ENCODING_SNORM16;
    assert_invalid(run_poser(&self, job),
                   "encodings.positions: 2, but positions are FLOAT or HALF");
    job.encodings = (deform_vertex_encodings){.tangents = (deform_encoding)5};
    assert_invalid(run_poser(&self, job), "encodings.tangents: 5 is not");
    job.encodings = (deform_vertex_encodings){.normals = DEFORM_ENCODING_HALF};
    job.output.normals.stride = 6;
    assert_invalid(run_poser(&self, job), "output.normals.stride: 6, but an element takes 8");
    destroy_poser(&self);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_call_rounds_its_float_results_and_touches_nothing_else),
        cmocka_unit_test(halves_are_nearest_from_the_least_denormal_to_overflow),
        cmocka_unit_test(values_beyond_one_are_clamped_and_spill_into_no_other_field),
        cmocka_unit_test(an_encoding_may_overwrite_its_own_input),
        cmocka_unit_test(wrong_encodings_and_short_strides_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
