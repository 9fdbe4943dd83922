#include "support/host.h"
#include "support/surfaces.h"

TEST(seams_are_welded_and_neighbours_follow_polygon_sides) {
    const mesh_maker welded =
        tube_mesh((tube){.length = 2, .radius = 1, .segments = 2, .sides = 6, .capped = true});
    mesh_maker maker = unwelded(&welded);
    add_grid(&maker, 1, 1, 0.1, 0.1);
    const deform_surface_info info = surface_info(surface_of(&maker));
    assert_int_equal(info.point_count, 3 * 6 + 4);
    assert_int_equal(info.triangle_count, 2 * 12 + 2 * 4 + 2);
    assert_int_equal(info.piece_count, 2);
    for (uint32_t v = 0; v + 4 < maker.vertex_count; v++) {
        const uint32_t point = info.point_of_vertex[v];
        assert_int_equal(info.neighbor_offsets[point + 1] - info.neighbor_offsets[point],
                         made_position(&maker, v)[0] == 1 ? 4 : 3);
    }
}

TEST(the_weld_tolerance_is_a_share_of_the_size) {
    mesh_maker maker = new_mesh_maker(&test_memory);
    static const double xs[] = {0, 0, 5e-4, 0.05, 1000};
    for (size_t v = 0; v < COUNT_OF(xs); v++) {
        add_vertex(&maker, xs[v], 0, 0);
    }
    static const float tolerances[] = {-1, 1e-8f, 0, 1e-4f};
    for (uint32_t i = 0; i < COUNT_OF(tolerances); i++) {
        const deform_surface_desc desc = {.size = sizeof desc,
                                          .mesh = made_mesh(&maker),
                                          .weld_tolerance = tolerances[i],
                                          .allocator = lasting_allocator()};
        deform_surface *surface = NULL;
        assert_ok(deform_surface_create(&desc, &surface, &last_error));
        assert_int_equal(surface_info(surface).point_count, 5 - i);
    }
}

static deform_surface_hit *closest(const deform_surface *surface, const float *positions,
                                   uint32_t count) {
    uint32_t task_count = 0;
    const deform_surface_closest_job job = {.size = sizeof job,
                                            .count = count,
                                            .positions.data = positions,
                                            .hits = ARRAY(deform_surface_hit, count),
                                            .scheduler = backward_scheduler(&task_count)};
    assert_ok(deform_surface_closest(surface, &job, &last_error));
    return job.hits;
}

TEST(the_nearest_place_on_a_rectangle_is_the_clamped_position) {
    const mesh_maker maker = grid_mesh(40, 25, 4, 1);
    random_source source = {1};
    const float *positions = random_floats(&source, 3000, -1, 5);
    const deform_surface_hit *hits = closest(surface_of(&maker), positions, 1000);
    for (size_t i = 0; i < 1000; i++) {
        const float *p = positions + 3 * i;
        float mixed[3] = {0};
        for (size_t k = 0; k < 9; k++) {
            mixed[k % 3] +=
                hits[i].shares[k / 3] * made_position(&maker, hits[i].vertices[k / 3])[k % 3];
        }
        assert_vector(hits[i].position, fminf(fmaxf(p[0], 0), 4), fminf(fmaxf(p[1], 0), 1), 0,
                      1e-6);
        assert_near(distance_between(mixed, hits[i].position), 0, 1e-6);
        assert_near(hits[i].distance, distance_between(p, hits[i].position), 1e-6);
        assert_int_equal(((const uint32_t *)maker.corners.data)[4 * (size_t)hits[i].face],
                         hits[i].vertices[0]);
    }
}

/* An outlier crowds all the others into one cell of the tree's first sort. */
static mesh_maker cloud_with_outlier(random_source *source) {
    mesh_maker maker = new_mesh_maker(&test_memory);
    for (int v = 0; v < 2000; v++) {
        const float *p = random_floats(source, 3, -1, 1);
        add_vertex(&maker, v == 7 ? 3000 : p[0], p[1], p[2]);
    }
    return maker;
}

TEST(the_nearest_point_of_a_cloud_matches_a_full_search) {
    random_source source = {2};
    const mesh_maker maker = cloud_with_outlier(&source);
    const float *positions = random_floats(&source, 600, -1.5f, 1.5f);
    const deform_surface_hit *hits = closest(surface_of(&maker), positions, 200);
    for (size_t i = 0; i < 200; i++) {
        double nearest = INFINITY;
        for (size_t v = 0; v < maker.vertex_count; v++) {
            nearest = fmin(nearest, distance_between(positions + 3 * i, made_position(&maker, v)));
        }
        assert_near(hits[i].distance, nearest, 1e-6);
        assert_int_equal(hits[i].face, UINT32_MAX);
    }
}

static bool is_inside(deform_shape shape, const float *p) {
    if (shape == DEFORM_SHAPE_BOX) {
        return fabs(p[1] - 0.1) <= 0.8 && fabs(p[0] - 0.2) <= 0.25 && fabsf(p[2]) <= 0.5;
    }
    const double z = shape == DEFORM_SHAPE_CAPSULE ? fmax(0, fminf(p[2], 0.6f)) : 0;
    return length_of(p[0] - 0.2, p[1] - 0.1, p[2] - z) <= 0.5;
}

TEST(shapes_select_exactly_the_vertices_in_them) {
    mesh_maker maker = new_mesh_maker(&test_memory);
    random_source source = {3};
    const float *positions = random_floats(&source, 3000, -1, 1);
    for (size_t v = 0; v < 2000; v++) {
        add_vertex(&maker, positions[v / 2 * 3], positions[v / 2 * 3 + 1],
                   positions[v / 2 * 3 + 2]);
    }
    const deform_surface *surface = surface_of(&maker);
    uint32_t count = 0;
    deform_surface_select_job job = {.size = sizeof job,
                                     .center = {0.2f, 0.1f, 0},
                                     .radius = 0.5f,
                                     .end = {0.2f, 0.1f, 0.6f},
                                     .half_size = {0.8f, 0.25f, 0.5f},
                                     .rotation = {0, 0, 1, 1},
                                     .capacity = 2000,
                                     .vertices = ARRAY(uint32_t, 2000),
                                     .found_count = &count};
    for (; job.shape <= DEFORM_SHAPE_CAPSULE; job.shape++) {
        assert_ok(deform_surface_select(surface, &job, &last_error));
        bool *selected = ARRAY(bool, 2000);
        for (uint32_t i = 0; i < count; i++) {
            selected[job.vertices[i]] = true;
        }
        for (size_t v = 0; v < 2000; v++) {
            assert_int_equal(selected[v], is_inside(job.shape, made_position(&maker, v)));
        }
    }
    const uint32_t all = count;
    job.shape = DEFORM_SHAPE_CAPSULE;
    job.capacity = 3;
    job.vertices = fenced_copy(NULL, 3 * sizeof(uint32_t), true);
    assert_ok(deform_surface_select(surface, &job, &last_error));
    assert_int_equal(count, all);
    release_fenced();
    job.radius = -1;
    assert_invalid(deform_surface_select(surface, &job, &last_error), "radius: -1");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(seams_are_welded_and_neighbours_follow_polygon_sides),
        cmocka_unit_test(the_weld_tolerance_is_a_share_of_the_size),
        cmocka_unit_test(the_nearest_place_on_a_rectangle_is_the_clamped_position),
        cmocka_unit_test(the_nearest_point_of_a_cloud_matches_a_full_search),
        cmocka_unit_test(shapes_select_exactly_the_vertices_in_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
