#include "support/host.h"
#include "support/random_rig.h"

enum { VERTICES = 150, TARGETS = 6, SPARSE_DELTAS = 20 };

typedef struct morph_case {
    vertex_arrays rest;
    deform_morph_target targets[TARGETS];
    float weights[TARGETS];
} morph_case;

/* Odd targets are sparse, unordered and repeat vertices; some targets lack an attribute. */
static morph_case make_case(uint64_t seed) {
    random_source source = {seed};
    morph_case made = {.rest = make_rig(seed, (rig_shape){VERTICES, 1, 1, 1}).rest,
                       .weights = {0.5f, -1.25f, 0, 2, 0.1f, 1}};
    for (uint32_t t = 0; t < TARGETS; t++) {
        const uint32_t count = t % 2 ? SPARSE_DELTAS : VERTICES;
        uint32_t *indices = t % 2 ? ARRAY(uint32_t, count) : NULL;
        for (uint32_t i = 0; indices && i < count; i++) {
            indices[i] = random_below(&source, 30) * 5;
        }
        const float *deltas = random_floats(&source, 9 * (size_t)count, -0.04f, 0.04f);
        made.targets[t] = (deform_morph_target){
            count,
            indices,
            {{t == 4 ? NULL : deltas, 36}, {t == 1 ? NULL : deltas + 3, 36}, {deltas + 6, 36}}};
    }
    return made;
}

static deform_morph_desc desc_of(const morph_case *made, deform_backend backend) {
    return (deform_morph_desc){.size = sizeof(deform_morph_desc),
                               .vertex_count = VERTICES,
                               .target_count = TARGETS,
                               .rest = views_of(made->rest),
                               .targets = made->targets,
                               .backend = backend};
}

static void assert_morphed(const morph_case *made, size_t attribute, uint32_t vertex,
                           const float *rest, const float *found) {
    double sum[3] = {rest[0], rest[1], rest[2]};
    for (size_t t = 0; t < TARGETS; t++) {
        const deform_morph_target *target = &made->targets[t];
        const float *deltas =
            (const void *[]){target->deltas.positions.data, target->deltas.normals.data,
                             target->deltas.tangents.data}[attribute];
        for (size_t i = 0; deltas && i < target->delta_count; i++) {
            for (size_t k = 0; k < 3 && (target->indices ? target->indices[i] : i) == vertex; k++) {
                sum[k] += (double)made->weights[t] * deltas[9 * i + k];
            }
        }
    }
    const double length = attribute == 0 ? 1 : length_of(sum[0], sum[1], sum[2]);
    assert_vector(found, sum[0] / length, sum[1] / length, sum[2] / length, 1e-6);
}

TEST(every_backend_matches_double_precision_within_the_reach) {
    const morph_case made = make_case(1);
    for (EACH_BACKEND(backend)) {
        const deform_morph_desc desc = desc_of(&made, backend);
        const vertex_arrays found = new_vertices(VERTICES);
        const deform_morph_job job = {
            .size = sizeof job, .weights = made.weights, .output = buffers_of(found)};
        deform_morph *morph = NULL;
        float reach = 0;
        assert_ok(deform_morph_create(&desc, &morph, &last_error));
        assert_ok(deform_morph_evaluate(morph, &job, &last_error));
        assert_ok(deform_morph_reach(morph, made.weights, &reach, &last_error));
        deform_morph_destroy(morph);
        double farthest = 0;
        for (size_t v = 0; v < VERTICES; v++) {
            const float *from = made.rest.positions + 3 * v;
            const float *to = found.positions + 3 * v;
            assert_morphed(&made, 0, (uint32_t)v, from, to);
            assert_morphed(&made, 1, (uint32_t)v, made.rest.normals + 3 * v, found.normals + 3 * v);
            assert_morphed(&made, 2, (uint32_t)v, made.rest.tangents + 4 * v,
                           found.tangents + 4 * v);
            assert_near(found.tangents[4 * v + 3], made.rest.tangents[4 * v + 3], 0);
            farthest = fmax(farthest, distance_between(from, to));
        }
        assert_at_least(reach, farthest);
        assert_at_most(reach, 4 * farthest);
    }
}

TEST(opposite_weights_on_opposite_targets_add_to_the_reach) {
    const deform_morph_target targets[] = {
        {.delta_count = 1, .deltas.positions.data = (float[]){3, 0, 0}},
        {.delta_count = 1, .deltas.positions.data = (float[]){-2, 0, 0}}};
    const deform_morph_desc desc = {.size = sizeof desc,
                                    .vertex_count = 1,
                                    .target_count = 2,
                                    .rest.positions.data = (float[3]){0},
                                    .targets = targets};
    deform_morph *morph = NULL;
    float reach = 0;
    assert_ok(deform_morph_create(&desc, &morph, &last_error));
    assert_ok(deform_morph_reach(morph, (float[]){1, -1}, &reach, &last_error));
    deform_morph_destroy(morph);
    assert_near(reach, 5, 1e-4);
}

TEST(zero_deltas_take_no_memory) {
    enum { COUNT = 4096 };
    const float *zeros = ARRAY(float, (size_t)3 * COUNT);
    const deform_morph_target target = {.delta_count = COUNT, .deltas.positions.data = zeros};
    memory_counter counter = {0};
    const deform_morph_desc desc = {.size = sizeof desc,
                                    .vertex_count = COUNT,
                                    .target_count = 1,
                                    .rest.positions.data = zeros,
                                    .targets = &target,
                                    .allocator = counting_allocator(&counter)};
    deform_morph *morph = NULL;
    assert_ok(deform_morph_create(&desc, &morph, &last_error));
    assert_in_range(counter.live_bytes, 12 * COUNT, 17 * COUNT);
    deform_morph_destroy(morph);
}

static deform_status create(deform_allocator allocator, const void *made) {
    deform_morph_desc desc = desc_of(made, DEFORM_BACKEND_AUTO);
    desc.allocator = allocator;
    deform_morph *morph = NULL;
    const deform_status status = deform_morph_create(&desc, &morph, &last_error);
    deform_morph_destroy(morph);
    return status;
}

TEST(running_out_of_memory_leaks_nothing) {
    const morph_case made = make_case(2);
    fail_each_allocation(create, &made);
}

TEST(bad_targets_and_weights_are_refused_by_index) {
    morph_case made = make_case(3);
    const deform_morph_desc desc = desc_of(&made, DEFORM_BACKEND_AUTO);
    const deform_morph_job job = {
        .size = sizeof job, .weights = made.weights, .output = buffers_of(made.rest)};
    deform_morph *morph = NULL;
    assert_ok(deform_morph_create(&desc, &morph, &last_error));
    made.weights[4] = NAN;
    assert_invalid(deform_morph_evaluate(morph, &job, &last_error), "weights[4]: holds NaN");
    deform_morph_destroy(morph);
    made.targets[3] =
        (deform_morph_target){.delta_count = 1, .deltas.normals.data = (float[]){0, NAN, 0}};
    assert_invalid(deform_morph_create(&desc, &morph, &last_error), "targets[3].deltas.normals[0]");
    made.targets[2] = (deform_morph_target){.delta_count = 2, .indices = (uint32_t[]){0, VERTICES}};
    assert_invalid(deform_morph_create(&desc, &morph, &last_error), "targets[2].indices[1]: 150");
    made.targets[0].delta_count++;
    assert_invalid(deform_morph_create(&desc, &morph, &last_error), "targets[0].delta_count");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_backend_matches_double_precision_within_the_reach),
        cmocka_unit_test(opposite_weights_on_opposite_targets_add_to_the_reach),
        cmocka_unit_test(zero_deltas_take_no_memory),
        cmocka_unit_test(running_out_of_memory_leaks_nothing),
        cmocka_unit_test(bad_targets_and_weights_are_refused_by_index),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
