/* Bindings to a cage's volume. */
#include "support/rigs.h"

enum { POINTS = 120 };

/* An outline in x and y, drawn out along z from 0 to 1. */
static void add_prism(mesh_maker *maker, const double (*outline)[2], uint32_t count) {
    const uint32_t first = maker->vertex_count;
    uint32_t ends[2][8];
    for (uint32_t v = 0; v < 2 * count; v++) {
        ends[v / count][v < count ? count - 1 - v : v - count] =
            add_vertex(maker, outline[v % count][0], outline[v % count][1], v >= count);
    }
    add_face(maker, ends[0], count);
    add_face(maker, ends[1], count);
    for (uint32_t k = 0; k < count; k++) {
        const uint32_t next = first + (k + 1) % count;
        add_face(maker, (uint32_t[]){first + k, next, next + count, first + k + count}, 4);
    }
}

typedef enum cage_shape { BOX, HORSESHOE, OVERLAPPING, FLIPPED_FACE, SHAPE_COUNT } cage_shape;

static mesh_maker cage_of(cage_shape shape) {
    static const double square[][2] = {{0, 0}, {3, 0}, {3, 3}, {0, 3}};
    static const double backward[][2] = {{2, 2}, {2, 4}, {4, 4}, {4, 2}};
    static const double horseshoe[][2] = {{0, 0}, {3, 0}, {3, 3}, {2, 3},
                                          {2, 1}, {1, 1}, {1, 3}, {0, 3}};
    mesh_maker maker = new_mesh_maker(&test_memory);
    add_prism(&maker, shape == HORSESHOE ? horseshoe : square, shape == HORSESHOE ? 8 : 4);
    if (shape == OVERLAPPING) {
        add_prism(&maker, backward, 4);
    } else if (shape == FLIPPED_FACE) {
        memcpy(maker.corners.data, (uint32_t[]){0, 1, 2, 3}, sizeof(uint32_t[4]));
    }
    return maker;
}

static deform_module module_for(const mesh_maker *maker, bool omits_slopes) {
    deform_part *cage = ARRAY(deform_part, 1);
    deform_cage_settings *settings = ARRAY(deform_cage_settings, 1);
    *cage = part_of(maker);
    *settings = (deform_cage_settings){
        .size = sizeof *settings, .cage = cage, .omits_slopes = omits_slopes};
    return deform_cage_module(settings);
}

static rigged caged(const mesh_maker *maker, const float *points, uint32_t count,
                    deform_backend backend) {
    const deform_node only = NODE(.module = module_for(maker, false));
    return bind_rig(
        rig_of((deform_rig_desc){.nodes = &only, .node_count = 1, .keeps_frames = true}),
        cloud_of(points, count), backend);
}

static float *shaken(const mesh_maker *maker, random_source *source) {
    float *pose = random_floats(source, 3 * (size_t)maker->vertex_count, -0.3f, 0.3f);
    for (size_t i = 0; i < 3 * (size_t)maker->vertex_count; i++) {
        pose[i] += made_position(maker, 0)[i];
    }
    return pose;
}

/* Half of them lie on a grid that the cages' vertices, edges and faces are on too. */
static float *awkward_points(random_source *source) {
    float *points = random_floats(source, 3 * (size_t)POINTS, -1, 4);
    for (size_t i = 0; i < 3 * (size_t)POINTS; i++) {
        points[i] *= i % 3 == 2 ? 0.4f : 1;
        points[i] = i < 3 * (size_t)POINTS / 2 ? roundf(points[i]) : points[i];
    }
    return points;
}

TEST(an_affine_pose_is_reproduced_inside_on_and_outside_any_cage) {
    static const float matrix[16] = {1, 2, 0, 0, -1, 1, 0.5f, 0, 0, 0.2f, -1, 0, 3, 2, 1, 1};
    const float *points = awkward_points(&(random_source){1});
    for (cage_shape shape = 0; shape < SHAPE_COUNT; shape++) {
        const mesh_maker cage = cage_of(shape);
        for (EACH_BACKEND(backend)) {
            const rigged actor = caged(&cage, points, POINTS, backend);
            assert_same_points(evaluated(actor), points, POINTS, 0);
            pose_node(actor, 0, transformed(matrix, made_position(&cage, 0), cage.vertex_count));
            assert_same_points(evaluated(actor), transformed(matrix, points, POINTS), POINTS, 2e-5);
        }
    }
}

/* By definition, the mean over all directions of the posed cage where a ray meets it, weighted by
 * the inverse of its length. Each face of an octahedron is one triangle in one octant. */
TEST(points_go_to_the_mean_of_the_cage_over_all_directions) {
    enum { STEPS = 80 };
    mesh_maker cage = new_mesh_maker(&test_memory);
    for (int v = 0; v < 6; v++) {
        const double side = v % 2 ? -1 : 1;
        add_vertex(&cage, v / 2 == 0 ? side : 0, v / 2 == 1 ? side : 0, v / 2 == 2 ? side : 0);
    }
    for (uint32_t f = 0; f < 8; f++) {
        add_face(&cage, (uint32_t[]){f & 1, 2 + (f >> 1 & 1), 4 + (f >> 2)}, 3);
    }
    const float point[] = {0.3f, -0.15f, 0.1f};
    const float *pose = shaken(&cage, &(random_source){2});
    double sum[4] = {0};
    /* Over a face, solid angle is area times the plane's distance over the cube of the length. */
    for (uint32_t f = 0; f < 8; f++) {
        const size_t corners[3] = {f & 1, 2 + (f >> 1 & 1), 4 + (f >> 2)};
        const double signs[3] = {f & 1 ? -1 : 1, f & 2 ? -1 : 1, f & 4 ? -1 : 1};
        const double height = 1 - signs[0] * point[0] - signs[1] * point[1] - signs[2] * point[2];
        for (int i = 0; i < STEPS * STEPS; i++) {
            const int row = i / STEPS;
            const double u = (row + 1.0 / 3) / STEPS;
            const double v = (i % STEPS + 1.0 / 3) / STEPS;
            const double shares[3] = {u + v > 1 ? 1 - u : u, u + v > 1 ? 1 - v : v,
                                      fabs(1 - u - v)};
            const double length =
                length_of(signs[0] * shares[0] - point[0], signs[1] * shares[1] - point[1],
                          signs[2] * shares[2] - point[2]);
            for (size_t k = 0; k < 9; k++) {
                sum[k % 3] +=
                    height / pow(length, 4) * shares[k / 3] * pose[3 * corners[k / 3] + k % 3];
            }
            sum[3] += height / pow(length, 4);
        }
    }
    for (EACH_BACKEND(backend)) {
        const rigged actor = caged(&cage, point, 1, backend);
        pose_node(actor, 0, pose);
        assert_vector(evaluated(actor), sum[0] / sum[3], sum[1] / sum[3], sum[2] / sum[3], 5e-5);
    }
}

TEST(points_on_the_cage_stay_on_it) {
    const float points[] = {3, 0, 1, 1.5f, 0, 0, 1.5f, 0, 0.5f};
    for (cage_shape shape = 0; shape < SHAPE_COUNT; shape++) {
        const mesh_maker cage = cage_of(shape);
        const float *a = shaken(&cage, &(random_source){3});
        const float *b = a + (shape == HORSESHOE ? 24 : 12);
        const rigged actor = caged(&cage, points, 3, DEFORM_BACKEND_AUTO);
        pose_node(actor, 0, a);
        const float *found = evaluated(actor);
        for (size_t k = 0; k < 3; k++) {
            assert_near(found[k], b[3 + k], 1e-4);
            assert_near(found[3 + k], (a[k] + a[3 + k]) / 2, 1e-4);
            assert_near(found[6 + k], (a[k] + a[3 + k] + b[k] + b[3 + k]) / 4, 1e-4);
        }
    }
}

/* Welded, its 77 vertices make two full groups of weights and an odd one. */
TEST(points_at_the_vertices_of_a_large_cage_follow_them) {
    const mesh_maker cage =
        tube_mesh((tube){.length = 4, .radius = 1, .segments = 10, .sides = 7, .capped = true});
    const float *rest = made_position(&cage, 0);
    float *pose = ARRAY(float, 3 * (size_t)cage.vertex_count);
    for (size_t i = 0; i < 3 * (size_t)cage.vertex_count; i++) {
        pose[i] = rest[i] + 0.3f * sinf(5 * rest[i] + 3 * rest[i - i % 3]);
    }
    for (EACH_BACKEND(backend)) {
        const rigged actor = caged(&cage, rest, cage.vertex_count, backend);
        pose_node(actor, 0, pose);
        assert_same_points(evaluated(actor), pose, cage.vertex_count, 1e-4);
    }
}

/* The line runs through faces, the gap of the horseshoe, and where two boxes overlap. */
TEST(nothing_jumps_along_a_line_through_the_cage) {
    enum { COUNT = 301 };
    float line[COUNT][3];
    for (int i = 0; i < COUNT; i++) {
        memcpy(line[i], (float[]){(float)(i - 50) / 50, 2.5f, 0.5f}, sizeof *line);
    }
    for (cage_shape shape = 0; shape < SHAPE_COUNT; shape++) {
        const mesh_maker cage = cage_of(shape);
        const rigged actor = caged(&cage, line[0], COUNT, DEFORM_BACKEND_AUTO);
        pose_node(actor, 0, shaken(&cage, &(random_source){4}));
        const float *found = evaluated(actor);
        for (size_t i = 0; i + 1 < COUNT; i++) {
            assert_at_most(distance_between(found + 3 * i, found + 3 * i + 3), 2.5 * 0.02);
        }
    }
}

/* Against a binding of the points beside each one. The difference magnifies the weights' rounding.
 */
TEST(slopes_carry_frames_and_an_input_that_has_moved) {
    const float step = 0.01f;
    const float points[] = {0.5f, 2.3f, 0.4f, 2.6f, 1, 0.7f, 1.5f, 2.5f, 1.6f};
    for (cage_shape shape = 0; shape < SHAPE_COUNT; shape++) {
        const mesh_maker cage = cage_of(shape);
        const float *pose = shaken(&cage, &(random_source){5});
        for (EACH_BACKEND(backend)) {
            for (size_t axis = 0; axis < 3; axis++) {
                float shift[3] = {0};
                shift[axis] = step;
                const float *ahead = transformed(shift_by(shift[0], shift[1], shift[2]), points, 3);
                const float *behind =
                    transformed(shift_by(-shift[0], -shift[1], -shift[2]), points, 3);
                const rigged actors[3] = {caged(&cage, points, 3, backend),
                                          caged(&cage, ahead, 3, backend),
                                          caged(&cage, behind, 3, backend)};
                for (size_t k = 0; k < 3; k++) {
                    pose_node(actors[k], 0, pose);
                }
                for (uint32_t i = 0; i < 9; i++) {
                    assert_near(inspected(actors[0], 0, i / 3).frame[4 * axis + i % 3],
                                (evaluated(actors[1])[i] - evaluated(actors[2])[i]) / (2 * step),
                                1e-3);
                }
                assert_ok(deform_character_set_originals(actors[0].character, 0,
                                                         (deform_view){ahead, 0}, &last_error));
                assert_same_points(evaluated(actors[0]), evaluated(actors[1]), 3, 1e-4);
            }
        }
    }
}

TEST(a_cage_binds_alike_at_any_size_and_without_slopes) {
    const float *points = awkward_points(&(random_source){6});
    const mesh_maker cage = cage_of(HORSESHOE);
    const float *pose = shaken(&cage, &(random_source){7});
    const rigged plain = caged(&cage, points, POINTS, DEFORM_BACKEND_AUTO);
    pose_node(plain, 0, pose);
    for (int k = 0; k < 2; k++) {
        const float size = k ? 1e4f : 1e-4f;
        const float scale[16] = {size, [5] = size, [10] = size};
        const mesh_maker scaled = cage_of(HORSESHOE);
        memcpy(made_position(&scaled, 0), transformed(scale, made_position(&cage, 0), 16),
               sizeof(float[48]));
        const rigged actor = bind_nodes(&(deform_node)NODE(.module = module_for(&scaled, true)), 1,
                                        cloud_of(transformed(scale, points, POINTS), POINTS));
        pose_node(actor, 0, transformed(scale, pose, 16));
        assert_same_points(evaluated(actor), transformed(scale, evaluated(plain), POINTS), POINTS,
                           1e-4 * size);
    }
}

static deform_status try_binding(const mesh_maker *cage, uint32_t point_count) {
    const deform_node only = NODE(.module = module_for(cage, false));
    const deform_part part = cloud_of(ARRAY(float, 3 * (size_t)point_count), point_count);
    const deform_character_desc desc = {
        .size = sizeof desc,
        .rig = rig_of((deform_rig_desc){.nodes = &only, .node_count = 1}),
        .parts = &part,
        .part_count = 1,
        .allocator = lasting_allocator()};
    deform_character *character = NULL;
    return deform_character_create(&desc, &character, &last_error);
}

TEST(open_flat_and_oversized_cages_are_refused) {
    mesh_maker cage = grid_mesh(1, 1, 1, 1);
    assert_invalid(try_binding(&cage, 1), "not closed at the edge");
    add_face(&cage, (uint32_t[]){0, 2, 3, 1}, 4);
    assert_invalid(try_binding(&cage, 1), "encloses no volume");
    cage = grid_mesh(63, 63, 1, 1);
    assert_fails(try_binding(&cage, DEFORM_MAX_CAGE_WEIGHTS / 4096 + 1), DEFORM_ERROR_LIMIT,
                 "its vertices times the model's");
}

static deform_cage_fit fit_in(const mesh_maker *model, tube shape) {
    const mesh_maker cage = tube_mesh(shape);
    const deform_cage_measure_job job = {
        .size = sizeof job, .model = made_mesh(model), .cage = made_mesh(&cage)};
    deform_cage_fit fit = {.size = sizeof fit};
    assert_ok(deform_cage_measure(&job, &fit, &last_error));
    return fit;
}

TEST(only_a_model_deep_in_a_closed_cage_wants_its_volume) {
    const mesh_maker hose =
        tube_mesh((tube){.length = 8, .radius = 1, .segments = 30, .sides = 16});
    tube shape = {
        .start = {-2}, .length = 12, .radius = 3, .segments = 2, .sides = 8, .capped = true};
    assert_true(fit_in(&hose, shape).wants_volume);
    assert_near(fit_in(&hose, shape).deep_share, 1, 0);
    shape.start[1] = 20;
    assert_false(fit_in(&hose, shape).wants_volume);
    shape.start[1] = 0;
    shape.radius = 1.2;
    assert_true(fit_in(&hose, shape).is_closed);
    assert_false(fit_in(&hose, shape).wants_volume);
    shape.radius = 3;
    shape.capped = false;
    assert_false(fit_in(&hose, shape).is_closed);
    assert_false(fit_in(&hose, shape).wants_volume);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_affine_pose_is_reproduced_inside_on_and_outside_any_cage),
        cmocka_unit_test(points_go_to_the_mean_of_the_cage_over_all_directions),
        cmocka_unit_test(points_on_the_cage_stay_on_it),
        cmocka_unit_test(points_at_the_vertices_of_a_large_cage_follow_them),
        cmocka_unit_test(nothing_jumps_along_a_line_through_the_cage),
        cmocka_unit_test(slopes_carry_frames_and_an_input_that_has_moved),
        cmocka_unit_test(a_cage_binds_alike_at_any_size_and_without_slopes),
        cmocka_unit_test(open_flat_and_oversized_cages_are_refused),
        cmocka_unit_test(only_a_model_deep_in_a_closed_cage_wants_its_volume),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
