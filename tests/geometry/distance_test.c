#include "support/host.h"
#include "support/surfaces.h"

static const float *distances_from(const mesh_maker *maker, deform_metric metric,
                                   const uint32_t *sources, uint32_t count) {
    const deform_surface_distance_job job = {.size = sizeof job,
                                             .metric = metric,
                                             .source_count = count,
                                             .sources = sources,
                                             .distances = ARRAY(float, maker->vertex_count)};
    assert_ok(deform_surface_distance(surface_of(maker), &job, &last_error));
    return job.distances;
}

static const float *across_from(const mesh_maker *maker, uint32_t source) {
    return distances_from(maker, DEFORM_METRIC_SURFACE, &source, 1);
}

TEST(a_single_right_triangle_gives_its_legs) {
    mesh_maker maker = new_mesh_maker(&test_memory);
    add_vertex(&maker, 0, 0, 0);
    add_vertex(&maker, 1, 0, 0);
    add_vertex(&maker, 0, 1, 0);
    add_face(&maker, (uint32_t[]){0, 1, 2}, 3);
    assert_vector(across_from(&maker, 0), 0, 1, 1, 1e-6);
}

TEST(a_square_of_two_unwelded_triangles_is_crossed_at_its_seam) {
    mesh_maker square = grid_mesh(1, 1, 1, 1);
    mesh_maker maker = new_mesh_maker(&test_memory);
    maker.positions = square.positions;
    maker.vertex_count = 4;
    add_face(&maker, (uint32_t[]){0, 1, 2}, 3);
    add_face(&maker, (uint32_t[]){2, 1, 3}, 3);
    square = unwelded(&maker);
    assert_near(across_from(&square, 0)[5], sqrt(2), 1e-6);
    assert_near(distances_from(&square, DEFORM_METRIC_EDGES, &(uint32_t){0}, 1)[5], 2, 1e-6);
}

TEST(a_flat_mesh_is_exact_however_it_is_cut_wound_and_scaled) {
    for (int exponent = -12; exponent <= 12; exponent += 6) {
        random_source source = {(uint64_t)(exponent + 12)};
        const double scale = pow(10, exponent);
        mesh_maker maker = grid_mesh(30, 20, 30 * scale, 5 * scale);
        uint32_t *corners = (uint32_t *)maker.corners.data;
        for (uint32_t v = 32; v < 31 * 20; v++) {
            made_position(&maker, v)[0] +=
                v % 31 % 30 ? (float)scale * random_between(&source, -0.3f, 0.3f) : 0;
        }
        for (size_t f = 0; f < maker.face_count; f += 1 + random_below(&source, 3)) {
            memcpy(corners + 4 * f,
                   (uint32_t[]){corners[4 * f + 3], corners[4 * f + 2], corners[4 * f + 1],
                                corners[4 * f]},
                   16);
        }
        const uint32_t from = random_below(&source, maker.vertex_count);
        const float *found = across_from(&maker, from);
        for (size_t v = 0; v < maker.vertex_count; v++) {
            assert_near(found[v] / scale,
                        distance_between(made_position(&maker, v), made_position(&maker, from)) /
                            scale,
                        2e-4);
        }
    }
}

TEST(a_tube_unrolls) {
    enum { SIDES = 24 };
    const mesh_maker maker =
        tube_mesh((tube){.length = 8, .radius = 1, .segments = 20, .sides = SIDES});
    const float *found = across_from(&maker, 0);
    for (uint32_t v = 0; v < maker.vertex_count; v++) {
        const uint32_t k = v % (SIDES + 1);
        assert_near(found[v],
                    hypot(made_position(&maker, v)[0], 2 * sin(PI / SIDES) * fmin(k, SIDES - k)),
                    1e-4);
    }
}

TEST(paths_bend_round_the_corner_of_a_hole) {
    const mesh_maker whole = grid_mesh(20, 20, 20, 20);
    mesh_maker maker = new_mesh_maker(&test_memory);
    maker.positions = whole.positions;
    maker.vertex_count = whole.vertex_count;
    for (uint32_t f = 0; f < whole.face_count; f++) {
        if (f % 20 < 10 || f / 20 < 10) {
            add_face(&maker, (const uint32_t *)whole.corners.data + 4 * (size_t)f, 4);
        }
    }
    const float *found = across_from(&maker, 7 * 21 + 20);
    assert_near(found[20 * 21 + 6], hypot(10, 3) + hypot(4, 10), 1e-4);
    assert_near(found[3 * 21 + 1], hypot(19, 4), 1e-4);
    assert_true(isinf(found[20 * 21 + 20]));
}

enum { SECTORS = 8, STEPS = 4, SPOKES = SECTORS * STEPS, RINGS = 12 };

/* Flat sectors round vertex 0, whose creases all rise for a cone, or rise and fall for a saddle. */
static mesh_maker pleated_mesh(double rise, bool is_saddle) {
    mesh_maker maker = new_mesh_maker(&test_memory);
    add_vertex(&maker, 0, 0, 0);
    for (uint32_t i = 0; i < RINGS * SPOKES; i++) {
        const uint32_t ring = i / SPOKES + 1;
        double place[3] = {0};
        for (uint32_t end = 0; end < 2; end++) {
            const uint32_t crease = i / STEPS + end;
            const double share = ring * (double)(end ? i % STEPS : STEPS - i % STEPS) / STEPS;
            place[0] += share * cos(2 * PI * crease / SECTORS);
            place[1] += share * sin(2 * PI * crease / SECTORS);
            place[2] += share * (is_saddle && crease % 2 ? -rise : rise);
        }
        add_vertex(&maker, place[0], place[1], place[2]);
        const uint32_t next = i - i % SPOKES + (i + 1) % SPOKES;
        if (ring == 1) {
            add_face(&maker, (uint32_t[]){0, i + 1, next + 1}, 3);
        } else {
            add_face(&maker, (uint32_t[]){i + 1 - SPOKES, i + 1, next + 1, next + 1 - SPOKES}, 4);
        }
    }
    return maker;
}

/* The angle at vertex 0, over the surface, from one vertex round to another. */
static double angle_round(const mesh_maker *maker, uint32_t from, uint32_t to) {
    double sum = 0;
    for (uint32_t spoke = (from - 1) % SPOKES; spoke != (to - 1) % SPOKES;
         spoke = (spoke + 1) % SPOKES) {
        const float *a = made_position(maker, 1 + spoke);
        const float *b = made_position(maker, 1 + (spoke + 1) % SPOKES);
        sum += acos(((double)a[0] * b[0] + (double)a[1] * b[1] + (double)a[2] * b[2]) /
                    (length_of(a[0], a[1], a[2]) * length_of(b[0], b[1], b[2])));
    }
    return sum;
}

/* Beyond half a turn either way, the shortest path runs through the saddle. */
TEST(cones_and_saddles_unroll) {
    for (uint32_t trial = 0; trial < 24; trial++) {
        const mesh_maker maker = pleated_mesh(0.1 * (1 + trial % 6), trial % 4 > 0);
        const uint32_t from = 1 + random_below(&(random_source){trial}, RINGS * SPOKES);
        const float *found = across_from(&maker, from);
        const double start =
            distance_between(made_position(&maker, from), made_position(&maker, 0));
        for (uint32_t v = 1; v < maker.vertex_count; v++) {
            const double end = distance_between(made_position(&maker, v), made_position(&maker, 0));
            const double angle =
                fmin(PI, fmin(angle_round(&maker, from, v), angle_round(&maker, v, from)));
            const double exact = hypot(end * cos(angle) - start, end * sin(angle));
            assert_near(found[v], exact, 0.005 * exact);
        }
    }
}

/* Each face is flat and cut in two or in eight, so both meshes are one surface. */
static mesh_maker rough_mesh(uint64_t seed, uint32_t cells, uint32_t cuts) {
    const float *heights =
        random_floats(&(random_source){seed}, (size_t)(cells + 1) * (cells + 1), -0.6f, 0.6f);
    const uint32_t row = cells * cuts + 1;
    mesh_maker maker = new_mesh_maker(&test_memory);
    for (uint32_t v = 0; v < row * row; v++) {
        const uint32_t x = v % row;
        const uint32_t y = v / row;
        const float low = heights[y / cuts * (cells + 1) + x / cuts];
        const float high = heights[(y + cuts - 1) / cuts * (cells + 1) + (x + cuts - 1) / cuts];
        add_vertex(&maker, (double)x / cuts, (double)y / cuts, (low + high) / 2);
        if (x > 0 && y > 0) {
            add_face(&maker, (uint32_t[]){v - row - 1, v - row, v}, 3);
            add_face(&maker, (uint32_t[]){v - row - 1, v, v - 1}, 3);
        }
    }
    return maker;
}

TEST(a_rough_surface_measures_alike_from_the_other_end_of_a_path_and_cut_finer) {
    enum { CELLS = 16, ROW = CELLS + 1 };
    for (uint32_t seed = 0; seed < 4; seed++) {
        const mesh_maker coarse = rough_mesh(seed, CELLS, 1);
        const mesh_maker fine = rough_mesh(seed, CELLS, 2);
        const uint32_t from = random_below(&(random_source){seed}, ROW * ROW);
        const float *found = across_from(&coarse, from);
        double sum = 0;
        uint32_t count = 0;
        for (uint32_t v = from % 7 + 1; v < ROW * ROW; v += 7, count++) {
            const float *back = across_from(&fine, 2 * (v / ROW * (2 * CELLS + 1) + v % ROW));
            const uint32_t to = 2 * (from / ROW * (2 * CELLS + 1) + from % ROW);
            sum += fabs(back[to] / found[v] - 1.0);
        }
        assert_at_most(sum / count, 0.001);
    }
}

TEST(a_tube_of_long_thin_faces_unrolls) {
    enum { SIDES = 200 };
    const mesh_maker maker =
        tube_mesh((tube){.length = 300, .radius = 1, .segments = 3, .sides = SIDES});
    const float *found = across_from(&maker, 0);
    for (uint32_t v = 0; v < maker.vertex_count; v++) {
        const uint32_t k = v % (SIDES + 1);
        const double exact =
            hypot(made_position(&maker, v)[0], 2 * sin(PI / SIDES) * fmin(k, SIDES - k));
        assert_near(found[v], exact, 1e-4 * exact + 1e-6);
    }
}

/* Every page sends its paths to every other, far more than one side holds. */
TEST(many_pages_on_one_spine_are_crossed_there) {
    enum { PAGES = 100 };
    mesh_maker maker = new_mesh_maker(&test_memory);
    uint32_t sources[PAGES];
    add_vertex(&maker, 0, 0, 0);
    add_vertex(&maker, 1, 0, 0);
    for (uint32_t page = 0; page <= PAGES; page++) {
        const double height = page < PAGES ? 0.05 : 1;
        add_vertex(&maker, page < PAGES ? (page + 0.5) / PAGES : 0.4, height * cos(0.05 * page),
                   height * sin(0.05 * page));
        add_face(&maker, (uint32_t[]){0, 1, page + 2}, 3);
        sources[page % PAGES] = page % PAGES + 2;
    }
    assert_near(distances_from(&maker, DEFORM_METRIC_SURFACE, sources, PAGES)[PAGES + 2], 1.05,
                0.01);
}

TEST(pieces_that_touch_at_a_point_are_joined_there) {
    mesh_maker maker = grid_mesh(4, 4, 1, 1);
    add_grid(&maker, 4, 4, 2, 1);
    for (size_t i = 75; i < 150; i++) {
        made_position(&maker, 0)[i] *= -1;
    }
    assert_near(across_from(&maker, 24)[49], sqrt(2) + sqrt(5), 1e-5);
}

TEST(each_metric_takes_the_nearest_of_many_sources) {
    const mesh_maker maker = grid_mesh(12, 12, 12, 12);
    const uint32_t sources[] = {0, 100, 100, 168};
    for (deform_metric metric = 0; metric <= DEFORM_METRIC_SPACE; metric++) {
        const float *found = distances_from(&maker, metric, sources, 4);
        for (size_t v = 0; v < maker.vertex_count; v++) {
            double nearest = INFINITY;
            for (size_t s = 0; s < 4; s++) {
                const float *a = made_position(&maker, v);
                const float *b = made_position(&maker, sources[s]);
                nearest = fmin(nearest, metric == DEFORM_METRIC_EDGES
                                            ? fabsf(a[0] - b[0]) + fabsf(a[1] - b[1])
                                            : distance_between(a, b));
            }
            assert_near(found[v], nearest, 1e-5);
        }
        assert_true(isinf(distances_from(&maker, metric, NULL, 0)[5]));
    }
}

TEST(dirt_changes_no_other_vertex) {
    mesh_maker maker =
        tube_mesh((tube){.length = 8, .radius = 1, .segments = 16, .sides = 12, .capped = true});
    const uint32_t count = maker.vertex_count;
    const float *clean = across_from(&maker, 3);
    add_dirt(&maker, 5 * 13, 6 * 13, 7 * 13);
    const float *dirty = across_from(&maker, 3);
    for (size_t v = 0; v < count; v++) {
        assert_near(dirty[v], clean[v], 1e-5);
    }
    assert_true(isfinite(dirty[count]) && isinf(dirty[count + 1]));
}

TEST(on_any_soup_a_path_is_no_shorter_than_a_line_and_joins_what_edges_join) {
    for (uint64_t seed = 0; seed < 300; seed++) {
        const mesh_maker maker = random_soup(seed);
        const float *along = distances_from(&maker, DEFORM_METRIC_EDGES, (uint32_t[]){0}, 1);
        const float *found = across_from(&maker, 0);
        for (size_t v = 0; v < maker.vertex_count; v++) {
            assert_int_equal(found[v] < INFINITY, along[v] < INFINITY);
            assert_at_least(found[v], 0.97 * distance_between(made_position(&maker, v),
                                                              made_position(&maker, 0)));
        }
    }
}

static deform_status measure_all(deform_allocator allocator, const void *maker) {
    const deform_surface_desc desc = {
        .size = sizeof desc, .mesh = made_mesh(maker), .allocator = allocator};
    deform_surface_distance_job job = {.size = sizeof job,
                                       .source_count = 1,
                                       .sources = &(uint32_t){0},
                                       .distances = ARRAY(float, desc.mesh.vertex_count)};
    deform_surface *surface = NULL;
    deform_status status = deform_surface_create(&desc, &surface, &last_error);
    for (; status == DEFORM_OK && job.metric <= DEFORM_METRIC_SPACE; job.metric++) {
        status = deform_surface_distance(surface, &job, &last_error);
    }
    deform_surface_destroy(surface);
    return status;
}

TEST(bad_sources_and_lack_of_memory_are_reported) {
    mesh_maker maker = grid_mesh(4, 4, 1, 1);
    const deform_surface_distance_job job = {.size = sizeof job,
                                             .source_count = 2,
                                             .sources = (uint32_t[]){0, 25},
                                             .distances = ARRAY(float, 25)};
    assert_invalid(deform_surface_distance(surface_of(&maker), &job, &last_error),
                   "sources[1]: 25");
    add_dirt(&maker, 6, 7, 8);
    fail_each_allocation(measure_all, &maker);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_single_right_triangle_gives_its_legs),
        cmocka_unit_test(a_square_of_two_unwelded_triangles_is_crossed_at_its_seam),
        cmocka_unit_test(a_flat_mesh_is_exact_however_it_is_cut_wound_and_scaled),
        cmocka_unit_test(a_tube_unrolls),
        cmocka_unit_test(paths_bend_round_the_corner_of_a_hole),
        cmocka_unit_test(cones_and_saddles_unroll),
        cmocka_unit_test(a_rough_surface_measures_alike_from_the_other_end_of_a_path_and_cut_finer),
        cmocka_unit_test(a_tube_of_long_thin_faces_unrolls),
        cmocka_unit_test(many_pages_on_one_spine_are_crossed_there),
        cmocka_unit_test(pieces_that_touch_at_a_point_are_joined_there),
        cmocka_unit_test(each_metric_takes_the_nearest_of_many_sources),
        cmocka_unit_test(dirt_changes_no_other_vertex),
        cmocka_unit_test(on_any_soup_a_path_is_no_shorter_than_a_line_and_joins_what_edges_join),
        cmocka_unit_test(bad_sources_and_lack_of_memory_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
