/* What interleaved vertices, tangents, scale-correct normals and encodings cost, against the packed
 * case. */
#include "benchmarks.h"
#include "make_workload.h"
#include "race.h"

#include <stdio.h>
#include <string.h>

/* In bytes. A stride of 0 means packed arrays. */
typedef struct layout {
    const char *name;
    size_t stride, normal_offset, tangent_offset;
    bool has_tangents, is_scale_correct;
    deform_encoding directions;
} layout;

/* The first is the packed case. Interleaved ones follow the packed one with the same results. */
static const layout layouts[] = {
    {"packed_pn", 0, 0, 0, false, false, DEFORM_ENCODING_FLOAT},
    {"pn_24", 24, 12, 0, false, false, DEFORM_ENCODING_FLOAT},
    {"pn_uv_32", 32, 12, 0, false, false, DEFORM_ENCODING_FLOAT},
    {"p_uv_n_32", 32, 20, 0, false, false, DEFORM_ENCODING_FLOAT},
    {"packed_pnt", 0, 0, 0, true, false, DEFORM_ENCODING_FLOAT},
    {"pnt_40", 40, 12, 24, true, false, DEFORM_ENCODING_FLOAT},
    {"pnt_uv_48", 48, 12, 24, true, false, DEFORM_ENCODING_FLOAT},
    {"p_u_n_v_t_48", 48, 16, 32, true, false, DEFORM_ENCODING_FLOAT},
    {"packed_pn_scale_correct", 0, 0, 0, false, true, DEFORM_ENCODING_FLOAT},
    {"packed_pnt_scale_correct", 0, 0, 0, true, true, DEFORM_ENCODING_FLOAT},
    {"pnt_uv_48_scale_correct", 48, 12, 24, true, true, DEFORM_ENCODING_FLOAT},
    {"packed_pn_1010102", 0, 0, 0, false, false, DEFORM_ENCODING_SNORM_10_10_10_2},
    {"pn_16_1010102", 16, 12, 0, false, false, DEFORM_ENCODING_SNORM_10_10_10_2},
    {"pn_uv_24_1010102", 24, 12, 0, false, false, DEFORM_ENCODING_SNORM_10_10_10_2},
    {"packed_pnt_1010102", 0, 0, 0, true, false, DEFORM_ENCODING_SNORM_10_10_10_2},
    {"pnt_uv_28_1010102", 28, 12, 16, true, false, DEFORM_ENCODING_SNORM_10_10_10_2},
    {"packed_pnt_snorm16", 0, 0, 0, true, false, DEFORM_ENCODING_SNORM16},
    {"pnt_uv_36_snorm16", 36, 12, 20, true, false, DEFORM_ENCODING_SNORM16},
    {"packed_pnt_half", 0, 0, 0, true, false, DEFORM_ENCODING_HALF},
    {"pnt_uv_36_half", 36, 12, 20, true, false, DEFORM_ENCODING_HALF},
};
enum { LAYOUT_COUNT = sizeof layouts / sizeof *layouts };

typedef struct racer {
    const deform_skin *skin;
    deform_skin_job job;
} racer;

static void run_skin(void *context) {
    const racer *self = context;
    deform_skin_evaluate(self->skin, &self->job, NULL);
}

static deform_vertex_buffers new_buffers(const layout *shape, size_t count, arena *memory) {
    const size_t stride = shape->stride;
    char *positions = aligned_words(count * (stride ? stride / 4 : 3), memory);
    void *normals = stride ? positions + shape->normal_offset : aligned_words(3 * count, memory);
    void *tangents = stride ? positions + shape->tangent_offset : aligned_words(4 * count, memory);
    return (deform_vertex_buffers){
        {positions, stride}, {normals, stride}, {shape->has_tangents ? tangents : NULL, stride}};
}

static bool is_same(deform_buffer packed, deform_buffer strided, size_t size, size_t count) {
    for (size_t v = 0; packed.data && v < count; v++) {
        if (memcmp((const char *)packed.data + v * size,
                   (const char *)strided.data + v * strided.stride, size) != 0) {
            return false;
        }
    }
    return true;
}

static size_t direction_size(const layout *shape, size_t as_floats) {
    return shape->directions == DEFORM_ENCODING_FLOAT     ? as_floats
           : shape->directions <= DEFORM_ENCODING_SNORM16 ? 8
                                                          : 4;
}

static bool report(const arguments *line, const racer *racers, const contestant *contestants,
                   size_t count, failure *why) {
    for (size_t c = 0, packed = 0; c < LAYOUT_COUNT; c++) {
        packed = layouts[c].stride ? packed : c;
        const deform_vertex_buffers *a = &racers[packed].job.output;
        const deform_vertex_buffers *b = &racers[c].job.output;
        if (c != packed &&
            !(is_same(a->positions, b->positions, 12, count) &&
              is_same(a->normals, b->normals, direction_size(&layouts[c], 12), count) &&
              is_same(a->tangents, b->tangents, direction_size(&layouts[c], 16), count))) {
            return FAIL(why, "%s differs from %s", layouts[c].name, layouts[packed].name);
        }
    }
    if (option_text(line, "--json")) {
        printf("{\"vertices\": %zu, ", count);
        print_json_times("ns_per_vertex", contestants, LAYOUT_COUNT, 1e9 / (double)count);
        printf("}\n");
        return true;
    }
    printf("%-24s %12s   time a byte of floats, against %s\n", "", "ns a vertex", layouts[0].name);
    for (size_t c = 0; c < LAYOUT_COUNT; c++) {
        const double bytes = layouts[c].has_tangents ? 40 : 24;
        printf("%-24s %12.3f   %6.2fx\n", layouts[c].name,
               contestants[c].seconds * 1e9 / (double)count,
               contestants[c].seconds / bytes / (contestants[0].seconds / 24));
    }
    return true;
}

static bool measure(const arguments *line, scene *model, failure *why) {
    deform_backend backend = DEFORM_BACKEND_AUTO;
    workload work;
    if (!read_backend(line, &backend, why) || !make_workload(model, 1, &work, why)) {
        return false;
    }
    /* The values of tangents and matrices do not affect the time. */
    deform_skin_desc desc = workload_skin_desc(&work, backend);
    desc.rest.tangents.data = work.weights;
    deform_skin *binding = NULL;
    deform_error error;
    if (deform_skin_create(&desc, &binding, &error)) {
        return FAIL(why, "%s", error.message);
    }
    racer racers[LAYOUT_COUNT];
    contestant contestants[LAYOUT_COUNT];
    for (size_t c = 0; c < LAYOUT_COUNT; c++) {
        racers[c] = (racer){
            binding,
            {.size = sizeof(deform_skin_job),
             .palette = work.world,
             .output = new_buffers(&layouts[c], work.vertex_count, &model->memory),
             .encodings = {.normals = layouts[c].directions, .tangents = layouts[c].directions},
             .normal_mode = layouts[c].is_scale_correct ? DEFORM_NORMALS_SCALE_CORRECT
                                                        : DEFORM_NORMALS_BLENDED}};
        contestants[c] = (contestant){layouts[c].name, run_skin, &racers[c], 0};
    }
    const bool done = race(line, contestants, LAYOUT_COUNT, why) &&
                      report(line, racers, contestants, work.vertex_count, why);
    deform_skin_destroy(binding);
    return done;
}

static bool run(const arguments *line, failure *why) {
    return with_input(line, measure, why);
}

const command layouts_benchmark = {
    "layouts",
    "FILE [--json]",
    "Times skinning positions, normals and tangents into interleaved vertices and packed arrays.",
    (const option *const[]){race_options, backend_options, input_options, NULL},
    run,
    READS_ONE_FILE};
