#include "support/rigs.h"

enum { RINGS = 24 };

static rigged smoothed(const mesh_maker *shape, uint32_t iterations, deform_backend backend) {
    deform_smoothing_settings *settings = ARRAY(deform_smoothing_settings, 1);
    *settings = (deform_smoothing_settings){sizeof *settings, iterations, 0};
    const deform_node only = NODE(.module = deform_smoothing_module(settings));
    return bind_rig(rig_of((deform_rig_desc){.nodes = &only, .node_count = 1}), part_of(shape),
                    backend);
}

static const float *fed(rigged actor, const float *input) {
    assert_ok(
        deform_character_set_originals(actor.character, 0, (deform_view){input, 0}, &last_error));
    return evaluated(actor);
}

/* A torus of many sides has uneven diagonals, and so from 4 to 8 neighbours to a point. */
static bool is_flipped(size_t quad, size_t sides) {
    return sides >= 20 && quad * quad % 7 < 2;
}

/* A bumpy ring of triangles. Point (ring, side) is vertex ring * sides + side. */
static mesh_maker bumpy_torus(uint32_t sides, double thickness) {
    random_source source = {sides};
    mesh_maker maker = new_mesh_maker(&test_memory);
    for (uint32_t v = 0; v < RINGS * sides; v++) {
        const uint32_t ring = v / sides;
        const double around = 2 * PI * ring / RINGS;
        const double about = 2 * PI * (v % sides) / sides;
        const double radius = thickness * random_between(&source, 0.8f, 1.2f);
        add_vertex(&maker, (1 + radius * cos(about)) * cos(around),
                   (1 + radius * cos(about)) * sin(around), radius * sin(about));
        const uint32_t beside = ring * sides + (v + 1) % sides;
        const uint32_t ahead = (v + sides) % (RINGS * sides);
        const uint32_t across = (beside + sides) % (RINGS * sides);
        const bool flips = is_flipped(v, sides);
        add_face(&maker, (uint32_t[]){v, ahead, flips ? beside : across}, 3);
        add_face(&maker, (uint32_t[]){flips ? ahead : v, across, beside}, 3);
    }
    return maker;
}

/* Bends the side with x above 0 upward, as a joint would. */
static float *folded(const mesh_maker *shape) {
    float *points = ARRAY(float, 3 * (size_t)shape->vertex_count);
    for (size_t v = 0; v < shape->vertex_count; v++) {
        const float *p = made_position(shape, v);
        const float angle = fminf(fmaxf(p[0], 0), 0.5f);
        points[3 * v] = p[0] * cosf(angle) - p[2] * sinf(angle);
        points[3 * v + 1] = p[1];
        points[3 * v + 2] = p[0] * sinf(angle) + p[2] * cosf(angle);
    }
    return points;
}

typedef struct triple {
    double at[3];
} triple;

static triple plus(triple a, double factor, triple b) {
    return (triple){
        {a.at[0] + factor * b.at[0], a.at[1] + factor * b.at[1], a.at[2] + factor * b.at[2]}};
}

static double dot(triple a, triple b) {
    return a.at[0] * b.at[0] + a.at[1] * b.at[1] + a.at[2] * b.at[2];
}

static triple cross(triple a, triple b) {
    return (triple){{a.at[1] * b.at[2] - a.at[2] * b.at[1], a.at[2] * b.at[0] - a.at[0] * b.at[2],
                     a.at[0] * b.at[1] - a.at[1] * b.at[0]}};
}

static triple unit(triple a) {
    return plus((triple){{0}}, 1 / sqrt(dot(a, a)), a);
}

static triple triple_at(const float *points, size_t v) {
    return (triple){{points[3 * v], points[3 * v + 1], points[3 * v + 2]}};
}

/* The neighbours of a vertex of the torus, in turn. Returns how many. */
static size_t find_fan(size_t v, size_t sides, size_t fan[8]) {
    static const size_t steps[8][2] = {{2, 1}, {2, 2}, {1, 2}, {0, 2},
                                       {0, 1}, {0, 0}, {1, 0}, {2, 0}};
    size_t round[8];
    for (size_t k = 0; k < 8; k++) {
        round[k] = (v / sides + RINGS - 1 + steps[k][0]) % RINGS * sides +
                   (v + sides - 1 + steps[k][1]) % sides;
    }
    const bool has_diagonal[4] = {!is_flipped(v, sides), is_flipped(round[4], sides),
                                  !is_flipped(round[5], sides), is_flipped(round[6], sides)};
    size_t count = 0;
    for (size_t k = 0; k < 8; k++) {
        if (k % 2 == 0 || has_diagonal[k / 2]) {
            fan[count++] = round[k];
        }
    }
    return count;
}

static const triple *smooth_by_hand(const float *points, size_t sides, int iterations) {
    triple *now = ARRAY(triple, RINGS * sides);
    for (size_t v = 0; v < RINGS * sides; v++) {
        now[v] = triple_at(points, v);
    }
    for (int i = 0; i < iterations; i++) {
        triple *next = ARRAY(triple, RINGS * sides);
        for (size_t v = 0; v < RINGS * sides; v++) {
            size_t fan[8] = {0};
            const size_t count = find_fan(v, sides, fan);
            for (size_t k = 0; k < count; k++) {
                next[v] = plus(next[v], 0.5 / (double)count, plus(now[v], 1, now[fan[k]]));
            }
        }
        now = next;
    }
    return now;
}

/* Returns how far the neighbour lies along the first axis. */
static double frame_by_hand(const triple *smooth, size_t v, size_t k, size_t sides,
                            triple axes[3]) {
    triple area = {{0}};
    size_t fan[8] = {0};
    const size_t count = find_fan(v, sides, fan);
    for (size_t i = 0; i < count; i++) {
        area = plus(area, 1,
                    cross(plus(smooth[fan[i]], -1, smooth[v]),
                          plus(smooth[fan[(i + 1) % count]], -1, smooth[v])));
    }
    const triple way = plus(smooth[fan[k < count ? k : 0]], -1, smooth[v]);
    axes[2] = unit(area);
    axes[1] = unit(cross(axes[2], way));
    axes[0] = cross(axes[1], axes[2]);
    return dot(axes[0], way);
}

static const float *delta_mush_by_hand(const float *rest, const float *posed, size_t sides,
                                       int iterations) {
    const triple *before = smooth_by_hand(rest, sides, iterations);
    const triple *after = smooth_by_hand(posed, sides, iterations);
    float *result = ARRAY(float, sides *RINGS * 3);
    for (size_t v = 0; v < RINGS * sides; v++) {
        triple from[3];
        triple to[3];
        size_t guide = 0;
        for (size_t k = 1; k < 8; k++) {
            const double longest = frame_by_hand(before, v, guide, sides, from);
            guide = frame_by_hand(before, v, k, sides, from) > longest ? k : guide;
        }
        frame_by_hand(before, v, guide, sides, from);
        frame_by_hand(after, v, guide, sides, to);
        triple point = after[v];
        for (size_t k = 0; k < 3; k++) {
            point = plus(point, dot(plus(triple_at(rest, v), -1, before[v]), from[k]), to[k]);
        }
        for (size_t k = 0; k < 3; k++) {
            result[3 * v + k] = (float)point.at[k];
        }
    }
    return result;
}

/* A tube of three sides shrinks to a thread, whose frames floats cannot tell. */
TEST(every_backend_matches_doubles_even_where_a_tube_shrinks_to_a_thread) {
    const uint32_t cases[][2] = {{12, 1}, {12, 10}, {20, 4}, {3, 10}, {3, 17}};
    for (size_t c = 0; c < COUNT_OF(cases); c++) {
        const mesh_maker torus = bumpy_torus(cases[c][0], cases[c][0] == 3 ? 0.05 : 0.3);
        const float *posed = folded(&torus);
        const float *expected =
            delta_mush_by_hand(made_position(&torus, 0), posed, cases[c][0], (int)cases[c][1]);
        for (EACH_BACKEND(backend)) {
            assert_same_points(fed(smoothed(&torus, cases[c][1], backend), posed), expected,
                               torus.vertex_count, 2e-5);
        }
    }
}

TEST(tasks_give_the_bits_of_one_pass) {
    const mesh_maker torus = bumpy_torus(400, 0.3);
    for (EACH_BACKEND(backend)) {
        const float *whole = fed(smoothed(&torus, 2, backend), folded(&torus));
        const rigged actor = smoothed(&torus, 2, backend);
        uint32_t task_count = 0;
        assert_ok(deform_character_set_originals(actor.character, 0,
                                                 (deform_view){folded(&torus), 0}, &last_error));
        const deform_character_job job = {.scheduler = backward_scheduler(&task_count)};
        assert_memory_equal(stepped(actor, job), whole, 12 * (size_t)torus.vertex_count);
        assert_true(task_count > 1);
    }
}

TEST(seams_stay_closed_and_change_nothing) {
    const mesh_maker torus = bumpy_torus(8, 0.3);
    const mesh_maker split = unwelded(&torus);
    const uint32_t *owners = made_mesh(&torus).indices;
    for (EACH_BACKEND(backend)) {
        const float *whole = fed(smoothed(&torus, 5, backend), folded(&torus));
        const float *found = fed(smoothed(&split, 5, backend), folded(&split));
        const float **copies = ARRAY(const float *, torus.vertex_count);
        for (size_t v = 0; v < split.vertex_count; v++) {
            assert_same_points(found + 3 * v, whole + 3 * (size_t)owners[v], 1, 1e-5);
            copies[owners[v]] = copies[owners[v]] ? copies[owners[v]] : found + 3 * v;
            assert_memory_equal(copies[owners[v]], found + 3 * v, 12);
        }
    }
}

static const float scales[][3] = {{2, 2, 2},    {-1, 1, 1}, {0.01f, 0.01f, 0.01f}, {1, 1, 3},
                                  {-2, -2, -2}, {1, 1, -1}, {0.5f, -3, 1.5f},      {1.02f, 1, 1}};

static const float *scale_and_turn(random_source *source, const float scale[3]) {
    float *matrix = memcpy(ARRAY(float, 16), random_motions(source, 1, 180), 16 * sizeof(float));
    for (size_t i = 0; i < 12; i++) {
        matrix[i] *= scale[i / 4];
    }
    return matrix;
}

TEST(a_scaled_or_mirrored_model_passes_unchanged) {
    random_source source = {1};
    const mesh_maker spiked = grid_mesh(12, 12, 3, 3);
    made_position(&spiked, 84)[2] = 0.5f;
    const mesh_maker shapes[] = {bumpy_torus(12, 0.3), bumpy_torus(3, 0.05), spiked,
                                 grid_mesh(5, 5, 1, 1)};
    for (size_t s = 0; s < COUNT_OF(shapes); s++) {
        const size_t count = shapes[s].vertex_count;
        const rigged actor = smoothed(&shapes[s], 10, DEFORM_BACKEND_AUTO);
        for (size_t k = 0; k < COUNT_OF(scales); k++) {
            const float *input = transformed(scale_and_turn(&source, scales[k]),
                                             made_position(&shapes[s], 0), count);
            assert_same_points(fed(actor, input), input, count, 1e-4);
        }
    }
}

/* Half of the edges have stretched, so the scale is an estimate. The detail is about 0.2 high. */
TEST(a_posed_model_scales_and_mirrors_with_its_smoothing) {
    random_source source = {2};
    const mesh_maker torus = bumpy_torus(12, 0.3);
    const size_t count = torus.vertex_count;
    const rigged actor = smoothed(&torus, 10, DEFORM_BACKEND_AUTO);
    const float *plain = delta_mush_by_hand(made_position(&torus, 0), folded(&torus), 12, 10);
    for (size_t k = 0; k + 1 < COUNT_OF(scales); k++) {
        const float *matrix = scale_and_turn(&source, scales[k]);
        assert_same_points(fed(actor, transformed(matrix, folded(&torus), count)),
                           transformed(matrix, plain, count), count,
                           5e-3 * length_of(scales[k][0], scales[k][1], scales[k][2]));
    }
}

TEST(a_loose_piece_keeps_a_scale_of_its_own) {
    const float sizes[][2] = {{1, 100}, {100, 1}, {1, 0.5f}, {2, 3}, {1, 0}};
    for (uint32_t sides = 3; sides <= 5; sides += 2) {
        mesh_maker both = bumpy_torus(16, 0.3);
        const mesh_maker small = bumpy_torus(sides, 0.05);
        const uint32_t first = both.vertex_count;
        const uint32_t *corners = made_mesh(&small).indices;
        for (size_t v = 0; v < small.vertex_count; v++) {
            const float *p = made_position(&small, v);
            add_vertex(&both, p[0], p[1], p[2] + 1);
        }
        for (size_t f = 0; f < small.face_count; f++, corners += 3) {
            add_face(&both,
                     (uint32_t[]){first + corners[0], first + corners[1], first + corners[2]}, 3);
        }
        const rigged actor = smoothed(&both, 10, DEFORM_BACKEND_AUTO);
        float *input = ARRAY(float, 3 * (size_t)both.vertex_count);
        for (size_t k = 0; k < COUNT_OF(sizes); k++) {
            for (size_t i = 0; i < 3 * (size_t)both.vertex_count; i++) {
                input[i] = made_position(&both, 0)[i] * sizes[k][i / 3 >= first];
            }
            assert_same_points(fed(actor, input), input, both.vertex_count,
                               2e-3 * fmaxf(sizes[k][0], sizes[k][1]));
        }
    }
}

TEST(a_model_that_is_flattened_or_shrunk_to_a_point_stays_finite) {
    const mesh_maker torus = bumpy_torus(6, 0.3);
    for (EACH_BACKEND(backend)) {
        const rigged actor = smoothed(&torus, 10, backend);
        float *matrix = shift_by(0, 0, 0);
        for (size_t axis = 0; axis < 3; axis++) {
            matrix[5 * axis] = 0;
            const float *input = transformed(matrix, made_position(&torus, 0), torus.vertex_count);
            assert_same_points(fed(actor, input), input, torus.vertex_count, axis < 2 ? 1 : 0);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_backend_matches_doubles_even_where_a_tube_shrinks_to_a_thread),
        cmocka_unit_test(tasks_give_the_bits_of_one_pass),
        cmocka_unit_test(seams_stay_closed_and_change_nothing),
        cmocka_unit_test(a_scaled_or_mirrored_model_passes_unchanged),
        cmocka_unit_test(a_posed_model_scales_and_mirrors_with_its_smoothing),
        cmocka_unit_test(a_loose_piece_keeps_a_scale_of_its_own),
        cmocka_unit_test(a_model_that_is_flattened_or_shrunk_to_a_point_stays_finite),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
