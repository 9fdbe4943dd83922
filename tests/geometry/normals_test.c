#include "support/host.h"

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
    for (int exponent = -12; exponent <= 12; exponent += 12) {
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
        cmocka_unit_test(bad_meshes_and_lack_of_memory_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
