#include "support/host.h"
#include "support/surfaces.h"

/* A roof of two quads that meet along x = 0, with vertices 1, 2 copied as 4, 7. */
static const float flat_roof[8][3] = {{-1, 0, 0}, {0, 0, 0}, {0, 1, 0}, {-1, 1, 0},
                                      {0, 0, 0},  {1, 0, 0}, {1, 1, 0}, {0, 1, 0}};
static const float folded_roof[8][3] = {{-1, 0, 0}, {0, 0, 0},  {0, 1, 0},  {-1, 1, 0},
                                        {0, 0, 0},  {0, 0, -1}, {0, 1, -1}, {0, 1, 0}};
static const uint8_t roof_corners[] = {0, 1, 2, 3, 4, 5, 6, 7};
static const uint32_t quads[] = {4, 4};

static deform_normals_desc roof(const float positions[8][3]) {
    return (deform_normals_desc){.size = sizeof(deform_normals_desc),
                                 .mesh = {.vertex_count = 8,
                                          .face_count = 2,
                                          .positions.data = positions,
                                          .indices = roof_corners,
                                          .face_sizes = quads,
                                          .index_format = DEFORM_FORMAT_U8}};
}

static const float *recompute(const deform_normals_desc *desc, const void *positions) {
    uint32_t task_count = 0;
    const deform_normals_job job = {.size = sizeof job,
                                    .positions.data = positions,
                                    .normals.data =
                                        ARRAY(float, 3 * (size_t)desc->mesh.vertex_count),
                                    .scheduler = backward_scheduler(&task_count)};
    deform_normals *normals = NULL;
    assert_ok(deform_normals_create(desc, &normals, &last_error));
    assert_ok(deform_normals_evaluate(normals, &job, &last_error));
    deform_normals_destroy(normals);
    return job.normals.data;
}

static void assert_ridge(const float *normals, bool smooth) {
    const double half = sqrt(0.5);
    assert_vector(normals, 0, 0, 1, 1e-6);
    assert_vector(normals + 3, smooth ? half : 0, 0, smooth ? half : 1, 1e-6);
    assert_vector(normals + 12, smooth ? half : 1, 0, smooth ? half : 0, 1e-6);
}

TEST(a_seam_stays_smooth_however_far_it_bends) {
    const deform_normals_desc desc = roof(flat_roof);
    assert_ridge(recompute(&desc, folded_roof), true);
}

TEST(an_edge_is_hard_past_the_crease_angle) {
    deform_normals_desc desc = roof(folded_roof);
    assert_ridge(recompute(&desc, folded_roof), false);
    desc.crease_angle = 1.6f;
    assert_ridge(recompute(&desc, folded_roof), true);
}

TEST(authored_normals_decide_which_edges_are_hard) {
    float authored[8][3];
    for (size_t v = 0; v < 8; v++) {
        memcpy(authored[v], (float[]){1, 0, 1}, sizeof *authored);
    }
    deform_normals_desc desc = roof(folded_roof);
    desc.rest_normals.data = authored;
    assert_ridge(recompute(&desc, folded_roof), true);
    desc.mesh.positions.data = flat_roof;
    authored[4][0] = authored[7][0] = 1.2f;
    assert_ridge(recompute(&desc, folded_roof), false);
}

TEST(a_seamed_torus_of_any_size_gets_its_exact_normals) {
    enum { SIDE = 49, COUNT = SIDE * SIDE, CELLS = (SIDE - 1) * (SIDE - 1) };
    float(*positions)[3] = (void *)ARRAY(float, (size_t)3 * COUNT);
    float(*exact)[3] = (void *)ARRAY(float, (size_t)3 * COUNT);
    uint32_t(*triangles)[6] = (void *)ARRAY(uint32_t, (size_t)6 * CELLS);
    for (int exponent = -25; exponent <= 25; exponent += 25) {
        for (uint32_t v = 0; v < COUNT; v++) {
            const uint32_t row = v / SIDE;
            const double around = 2 * PI * (v % SIDE) / (SIDE - 1);
            const double across = 2 * PI * row / (SIDE - 1);
            const double normal[3] = {cos(across) * cos(around), cos(across) * sin(around),
                                      sin(across)};
            const double center[3] = {3 * cos(around), 3 * sin(around), 0};
            for (int k = 0; k < 3; k++) {
                exact[v][k] = (float)normal[k];
                positions[v][k] = (float)((center[k] + normal[k]) * pow(10, exponent));
            }
            if (v % SIDE < SIDE - 1 && row < SIDE - 1) {
                memcpy(triangles[v - row],
                       (uint32_t[]){v, v + 1, v + SIDE + 1, v, v + SIDE + 1, v + SIDE},
                       sizeof *triangles);
            }
        }
        const deform_normals_desc desc = {.size = sizeof desc,
                                          .mesh = {.vertex_count = COUNT,
                                                   .face_count = 2 * CELLS,
                                                   .positions.data = positions,
                                                   .indices = triangles}};
        const float *normals = recompute(&desc, positions);
        for (size_t v = 0; v < COUNT; v++) {
            assert_vector(normals + 3 * v, exact[v][0], exact[v][1], exact[v][2], 0.005);
        }
    }
}

/* An L with a straight corner at vertex 1 and a concave one at vertex 4; vertex 7 is unused. */
static const float letter_l[8][3] = {{0, 0, 0}, {0, 1, 0}, {0, 2, 0}, {0, 2, 1},
                                     {0, 1, 1}, {0, 1, 2}, {0, 0, 2}, {9, 9, 9}};

TEST(odd_corners_follow_their_face_and_no_area_keeps_the_rest_normal) {
    const deform_normals_desc desc = {.size = sizeof desc,
                                      .mesh = {.vertex_count = 8,
                                               .face_count = 1,
                                               .positions.data = letter_l,
                                               .indices = (uint32_t[]){0, 1, 2, 3, 4, 5, 6},
                                               .face_sizes = (uint32_t[]){7}}};
    float turned[8][3];
    for (size_t v = 0; v < 8; v++) {
        memcpy(turned[v], (float[]){letter_l[v][2], letter_l[v][0], letter_l[v][1]},
               sizeof *turned);
    }
    const float *normals = recompute(&desc, turned);
    const float *collapsed = recompute(&desc, ARRAY(float, 24));
    for (size_t v = 0; v < 7; v++) {
        assert_vector(normals + 3 * v, 0, 1, 0, 1e-6);
        assert_vector(collapsed + 3 * v, 1, 0, 0, 1e-6);
    }
    assert_vector(normals + 21, 0, 0, 1, 0);
}

TEST(a_concave_face_is_covered_exactly_from_any_first_corner) {
    for (uint32_t first = 0; first < 7; first++) {
        uint32_t corners[7];
        uint32_t triangles[5][3];
        for (uint32_t k = 0; k < 7; k++) {
            corners[k] = (first + k) % 7;
        }
        const deform_triangulate_job job = {.size = sizeof job,
                                            .mesh = {.vertex_count = 8,
                                                     .face_count = 1,
                                                     .positions.data = letter_l,
                                                     .indices = corners,
                                                     .face_sizes = (uint32_t[]){7}},
                                            .triangles = *triangles};
        assert_ok(deform_triangulate(&job, &last_error));
        double covered = 0;
        for (size_t t = 0; t < 5; t++) {
            const float *a = letter_l[triangles[t][0]];
            const float *b = letter_l[triangles[t][1]];
            const float *c = letter_l[triangles[t][2]];
            covered += fabsf((b[1] - a[1]) * (c[2] - a[2]) - (b[2] - a[2]) * (c[1] - a[1])) / 2;
        }
        assert_near(covered, 3, 0);
    }
}

/* A bumpy sheet of triangles with random diagonals, and two cones of many sides, in random order.
 */
static mesh_maker sheet_and_cones(random_source *source) {
    enum { SIDE = 20, COUNT = SIDE * SIDE + 2 * 301 };
    mesh_maker maker = new_mesh_maker(&test_memory);
    uint32_t order[COUNT];
    for (uint32_t v = 0; v < COUNT; v++) {
        const uint32_t other = random_below(source, v + 1);
        order[v] = other < v ? order[other] : v;
        order[other] = add_vertex(&maker, 0, 0, 0);
    }
    for (uint32_t v = 0; v < SIDE * SIDE; v++) {
        const uint32_t row = v / SIDE;
        const uint32_t quad[] = {v, v + 1, v + SIDE + 1, v + SIDE};
        memcpy(made_position(&maker, order[v]),
               (float[]){(float)(v % SIDE), (float)row, random_between(source, 0, 1)}, 12);
        const uint32_t turn = random_below(source, 2);
        for (uint32_t k = turn; v % SIDE + 1 < SIDE && row + 1 < SIDE && k < 4; k += 2) {
            add_face(
                &maker,
                (uint32_t[]){order[quad[k]], order[quad[(k + 1) % 4]], order[quad[(k + 2) % 4]]},
                3);
        }
    }
    for (uint32_t cone = 0; cone < 2; cone++) {
        const uint32_t *ring = order + (size_t)SIDE * SIDE + (size_t)301 * cone;
        made_position(&maker, ring[300])[2] = 20 + 10 * (float)cone;
        for (uint32_t k = 0; k < 300; k++) {
            const float angle = (float)(2 * PI * k / 300);
            memcpy(made_position(&maker, ring[k]),
                   (float[]){9 * cosf(angle), 9 * sinf(angle), 12 + (float)cone + sinf(angle)}, 12);
            add_face(&maker, (uint32_t[]){ring[300], ring[k], ring[(k + 1) % 300]}, 3);
        }
    }
    return maker;
}

/* Adds each triangle's area vector to the sums that `owners` names for its corners. */
static const double *sum_triangles(const mesh_maker *maker, const float *positions,
                                   const uint32_t *owners) {
    const uint32_t *corners = made_mesh(maker).indices;
    double *sums = ARRAY(double, 3 * (size_t)maker->vertex_count);
    for (size_t c = 0; c < 3 * (size_t)maker->face_count; c++) {
        const uint32_t *triangle = corners + c / 3 * 3;
        double sides[2][3];
        for (size_t i = 0; i < 6; i++) {
            sides[i / 3][i % 3] = (double)positions[3 * (size_t)triangle[1 + i / 3] + i % 3] -
                                  positions[3 * (size_t)triangle[0] + i % 3];
        }
        for (size_t k = 0; k < 3; k++) {
            sums[3 * (size_t)owners[c] + k] += sides[0][(k + 1) % 3] * sides[1][(k + 2) % 3] -
                                               sides[0][(k + 2) % 3] * sides[1][(k + 1) % 3];
        }
    }
    return sums;
}

TEST(every_backend_matches_a_double_precision_loop_at_any_scale_and_place) {
    random_source source = {1};
    const mesh_maker welded = sheet_and_cones(&source);
    const mesh_maker shapes[] = {welded, unwelded(&welded)};
    const uint32_t *owners = made_mesh(&welded).indices;
    const float places[][2] = {{1, 0}, {1e-4f, 0}, {1e4f, 0}, {1, 1e4f}, {1e-4f, -1}};
    for (size_t trial = 0; trial < 2 * COUNT_OF(places); trial++) {
        const mesh_maker *shape = &shapes[trial % 2];
        const size_t count = shape->vertex_count;
        /* Copies part too, so that each face must read its own. */
        float *posed = random_floats(&source, 3 * count, 0, 0.02f);
        for (size_t i = 0; i < 3 * count; i++) {
            posed[i] = (posed[i] + made_position(shape, 0)[i]) * places[trial / 2][0] +
                       places[trial / 2][1];
        }
        const double *sums = sum_triangles(shape, posed, owners);
        for (EACH_BACKEND(backend)) {
            const deform_normals_desc desc = {.size = sizeof desc,
                                              .mesh = made_mesh(shape),
                                              .crease_angle = (float)PI,
                                              .backend = backend};
            const float *normals = recompute(&desc, posed);
            const float **shared = ARRAY(const float *, count);
            for (size_t v = 0; v < count; v++) {
                const size_t owner = trial % 2 ? owners[v] : v;
                const double *sum = sums + 3 * owner;
                const double length = length_of(sum[0], sum[1], sum[2]);
                assert_vector(normals + 3 * v, sum[0] / length, sum[1] / length, sum[2] / length,
                              2e-5);
                shared[owner] = shared[owner] ? shared[owner] : normals + 3 * v;
                assert_memory_equal(shared[owner], normals + 3 * v, 12);
            }
        }
    }
}

typedef struct host_vertex {
    unsigned char tag, normal[12], tangent[16], gap[2];
} host_vertex;

static void evaluate_into(const deform_normals *normals, deform_view positions,
                          const deform_range *range, host_vertex *vertices) {
    uint32_t task_count = 0;
    const deform_normals_job job = {.size = sizeof job,
                                    .positions = positions,
                                    .normals = {vertices->normal, sizeof *vertices},
                                    .tangents = {vertices->tangent, sizeof *vertices},
                                    .range = range,
                                    .scheduler = backward_scheduler(&task_count)};
    assert_ok(deform_normals_evaluate(normals, &job, &last_error));
}

TEST(any_ranges_and_strides_give_the_same_bits_and_touch_nothing_else) {
    random_source source = {2};
    const mesh_maker welded = sheet_and_cones(&source);
    const mesh_maker shape = unwelded(&welded);
    const size_t count = shape.vertex_count;
    char *spaced = ARRAY(char, 13 * count);
    for (size_t v = 0; v < count; v++) {
        memcpy(spaced + 13 * v, made_position(&shape, v), 12);
    }
    const deform_view packed = {fenced_copy(made_position(&shape, 0), 12 * count, true), 12};
    const deform_view odd = {fenced_copy(spaced, 13 * count - 1, true), 13};
    for (EACH_BACKEND(backend)) {
        const deform_normals_desc desc = {.size = sizeof desc,
                                          .mesh = made_mesh(&shape),
                                          .uvs = packed,
                                          .allocator = lasting_allocator(),
                                          .backend = backend};
        deform_normals *normals = NULL;
        assert_ok(deform_normals_create(&desc, &normals, &last_error));
        host_vertex *whole = ARRAY(host_vertex, count);
        evaluate_into(normals, packed, NULL, whole);
        const float *alone = recompute(&desc, packed.data);
        for (deform_range range = {0, 0}; range.first < count; range.first += range.count) {
            const uint32_t left = shape.vertex_count - range.first;
            range.count = random_below(&source, 1 + (left < 300 ? left : 300));
            host_vertex *part = ARRAY(host_vertex, count);
            evaluate_into(normals, odd, &range, part);
            for (size_t v = 0; v < count; v++) {
                const bool is_inside = v - range.first < range.count;
                assert_memory_equal(part + v, is_inside ? whole + v : &(host_vertex){0},
                                    sizeof *part);
            }
        }
        for (size_t v = 0; v < count; v++) {
            assert_memory_equal(whole[v].normal, alone + 3 * v, 12);
            assert_int_equal(whole[v].tag | whole[v].gap[0] | whole[v].gap[1], 0);
        }
    }
    release_fenced();
}

TEST(faces_that_cancel_or_have_no_area_keep_the_rest_normal) {
    const float *positions = random_floats(&(random_source){3}, 18, -1, 1);
    float pinched[6][3];
    memcpy(pinched, positions, sizeof pinched);
    memcpy(pinched[5], pinched[4], sizeof *pinched);
    const float authored[6][3] = {{0, 1, 0}, {0, 1, 0}, {0, 1, 0}, {0, 1, 0}, {0, 1, 0}, {0, 1, 0}};
    for (EACH_BACKEND(backend)) {
        const deform_normals_desc desc = {
            .size = sizeof desc,
            .mesh = {.vertex_count = 6,
                     .face_count = 3,
                     .positions.data = positions,
                     .indices = (uint32_t[]){0, 1, 2, 2, 1, 0, 3, 4, 5}},
            .rest_normals.data = authored,
            .backend = backend};
        assert_memory_equal(recompute(&desc, pinched), authored, sizeof authored);
    }
}

static deform_status create(deform_allocator allocator, const void *given) {
    deform_normals_desc desc = *(const deform_normals_desc *)given;
    desc.allocator = allocator;
    deform_normals *normals = NULL;
    const deform_status status = deform_normals_create(&desc, &normals, &last_error);
    deform_normals_destroy(normals);
    return status;
}

TEST(bad_meshes_and_lack_of_memory_are_reported) {
    deform_normals_desc desc = roof(flat_roof);
    desc.uvs.data = flat_roof;
    fail_each_allocation(create, &desc);
    desc.mesh.vertex_count = 7;
    assert_invalid(create(desc.allocator, &desc), "mesh.indices[7]: 7");
    desc.mesh.face_sizes = (uint32_t[]){4, 2};
    assert_invalid(create(desc.allocator, &desc), "mesh.face_sizes[1]: 2");
    desc.crease_angle = 30;
    assert_invalid(create(desc.allocator, &desc), "radians");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_seam_stays_smooth_however_far_it_bends),
        cmocka_unit_test(an_edge_is_hard_past_the_crease_angle),
        cmocka_unit_test(authored_normals_decide_which_edges_are_hard),
        cmocka_unit_test(a_seamed_torus_of_any_size_gets_its_exact_normals),
        cmocka_unit_test(odd_corners_follow_their_face_and_no_area_keeps_the_rest_normal),
        cmocka_unit_test(a_concave_face_is_covered_exactly_from_any_first_corner),
        cmocka_unit_test(every_backend_matches_a_double_precision_loop_at_any_scale_and_place),
        cmocka_unit_test(any_ranges_and_strides_give_the_same_bits_and_touch_nothing_else),
        cmocka_unit_test(faces_that_cancel_or_have_no_area_keep_the_rest_normal),
        cmocka_unit_test(bad_meshes_and_lack_of_memory_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
