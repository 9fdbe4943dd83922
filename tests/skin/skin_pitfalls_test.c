/* Inputs that are known to break skinning elsewhere, each on every backend. */
#include "support/random_rig.h"

#include <fenv.h>

typedef struct one_vertex {
    float position[3], normal[3], tangent[4];
    uint32_t joints[8];
    float weights[8];
    float palette[8][16];
} one_vertex;

/* Every joint starts as the identity, and the vertex on joint 0 alone. */
static one_vertex plain_vertex(void) {
    one_vertex vertex = {{1, 2, 3}, {1, 0, 0}, {0, 1, 0, 1}, {0, 1, 2, 3, 4, 5, 6, 7}, {1}, {{0}}};
    for (size_t j = 0; j < 8; j++) {
        vertex.palette[j][0] = vertex.palette[j][5] = vertex.palette[j][10] =
            vertex.palette[j][15] = 1;
    }
    return vertex;
}

static deform_skin_desc desc_of(const one_vertex *vertex, deform_backend backend) {
    return (deform_skin_desc){
        .size = sizeof(deform_skin_desc),
        .vertex_count = 1,
        .joint_count = 8,
        .rest = {{vertex->position, 0}, {vertex->normal, 0}, {vertex->tangent, 0}},
        .influences = {.per_vertex = 8,
                       .joints.data = vertex->joints,
                       .weights.data = vertex->weights},
        .backend = backend};
}

static void assert_posed(const one_vertex *vertex, deform_normal_mode last_mode,
                         const double position[3], const double normal[3], double handedness) {
    for (EACH_BACKEND(backend)) {
        const deform_skin_desc desc = desc_of(vertex, backend);
        for (deform_normal_mode mode = 0; mode <= last_mode; mode++) {
            const vertex_arrays posed = skin_once(&desc, *vertex->palette, mode);
            assert_vector(posed.positions, position[0], position[1], position[2], 1e-6);
            assert_vector(posed.normals, normal[0], normal[1], normal[2], 1e-6);
            assert_near(length_of(posed.tangents[0], posed.tangents[1], posed.tangents[2]), 1,
                        1e-6);
            assert_near(posed.tangents[3], handedness, 0);
        }
    }
}

#define ALL_MODES DEFORM_NORMALS_HEAVIEST_JOINT
#define XYZ(x, y, z) ((const double[]){x, y, z})

TEST(weights_that_miss_one_are_normalised) {
    one_vertex vertex = plain_vertex();
    vertex.weights[0] = vertex.weights[1] = 0.49f;
    vertex.palette[0][12] = vertex.palette[1][12] = 1000;
    assert_posed(&vertex, ALL_MODES, XYZ(1001, 2, 3), XYZ(1, 0, 0), 1);
}

TEST(a_vertex_without_weight_stays_and_is_counted) {
    one_vertex vertex = plain_vertex();
    vertex.weights[0] = 0;
    vertex.palette[0][12] = vertex.palette[0][1] = 5;
    assert_posed(&vertex, ALL_MODES, XYZ(1, 2, 3), XYZ(1, 0, 0), 1);
    const deform_skin_desc desc = desc_of(&vertex, DEFORM_BACKEND_AUTO);
    deform_skin *skin = NULL;
    deform_skin_info info = {.size = sizeof info};
    assert_ok(deform_skin_create(&desc, &skin, &last_error));
    assert_ok(deform_skin_get_info(skin, &info, &last_error));
    assert_int_equal(info.unweighted_vertex_count, 1);
    deform_skin_destroy(skin);
}

TEST(a_joint_out_of_range_matters_only_with_a_weight) {
    one_vertex vertex = plain_vertex();
    vertex.joints[3] = UINT32_MAX;
    vertex.joints[4] = 8;
    assert_posed(&vertex, ALL_MODES, XYZ(1, 2, 3), XYZ(1, 0, 0), 1);
    vertex.weights[4] = 0.01f;
    const deform_skin_desc desc = desc_of(&vertex, DEFORM_BACKEND_AUTO);
    deform_skin *skin = NULL;
    assert_invalid(deform_skin_create(&desc, &skin, &last_error),
                   "8 at vertex 0, but there are 8 joints");
}

TEST(eight_influences_all_count_and_translation_leaves_normals) {
    one_vertex vertex = plain_vertex();
    for (int j = 0; j < 8; j++) {
        vertex.weights[j] = 0.125f;
        vertex.palette[j][13] = (float)j;
    }
    assert_posed(&vertex, ALL_MODES, XYZ(1, 5.5, 3), XYZ(1, 0, 0), 1);
}

TEST(uneven_scale_tilts_the_normal_away_from_the_stretch) {
    one_vertex vertex = plain_vertex();
    vertex.normal[1] = 1;
    vertex.palette[0][0] = 2;
    assert_posed(&vertex, DEFORM_NORMALS_SCALE_CORRECT, XYZ(2, 2, 3),
                 XYZ(1 / sqrt(5), 2 / sqrt(5), 0), 1);
}

TEST(a_mirror_turns_the_normal_and_the_handedness) {
    one_vertex vertex = plain_vertex();
    vertex.palette[0][0] = -1;
    assert_posed(&vertex, ALL_MODES, XYZ(-1, 2, 3), XYZ(-1, 0, 0), -1);
}

TEST(a_joint_scaled_to_zero_gives_finite_results_and_no_trap) {
    one_vertex vertex = plain_vertex();
    vertex.palette[0][0] = vertex.palette[0][5] = vertex.palette[0][10] = 0;
    feclearexcept(FE_ALL_EXCEPT);
    assert_posed(&vertex, ALL_MODES, XYZ(0, 0, 0), XYZ(1, 0, 0), 1);
#if defined(FE_INVALID)
    assert_false(fetestexcept(FE_INVALID | FE_DIVBYZERO));
#endif
}

TEST(normals_turn_under_very_small_and_very_large_scales) {
    for (int exponent = -7; exponent <= 9; exponent += 2) {
        one_vertex vertex = plain_vertex();
        const float scale = powf(10, (float)exponent);
        memset(vertex.position, 0, sizeof vertex.position);
        memcpy(vertex.palette[0], (float[16]){0, scale, 0, 0, -scale, 0, 0, 0, 0, 0, scale},
               sizeof *vertex.palette);
        assert_posed(&vertex, ALL_MODES, XYZ(0, 0, 0), XYZ(0, 1, 0), 1);
    }
}

TEST(a_twist_out_and_back_leaves_no_trace) {
    one_vertex vertex = plain_vertex();
    vertex.weights[1] = 1;
    for (EACH_BACKEND(backend)) {
        const deform_skin_desc desc = desc_of(&vertex, backend);
        const vertex_arrays posed = new_vertices(1);
        const deform_skin_job job = {
            .size = sizeof job, .palette = *vertex.palette, .output = buffers_of(posed)};
        deform_skin *skin = NULL;
        assert_ok(deform_skin_create(&desc, &skin, &last_error));
        for (int step = -24; step <= 24; step++) {
            const double angle = (24 - fabs((double)step)) * PI / 6;
            const deform_transform twist = {
                {0}, {0, 0, (float)sin(angle / 2), (float)cos(angle / 2)}, {1, 1, 1}};
            assert_ok(deform_transform_to_matrix(&twist, vertex.palette[1], &last_error));
            assert_ok(deform_skin_evaluate(skin, &job, &last_error));
            assert_vector(posed.positions, (1 + cos(angle)) / 2 - sin(angle),
                          1 + sin(angle) / 2 + cos(angle), 3, 1e-6);
        }
        assert_vector(posed.positions, 1, 2, 3, 0);
        deform_skin_destroy(skin);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(weights_that_miss_one_are_normalised),
        cmocka_unit_test(a_vertex_without_weight_stays_and_is_counted),
        cmocka_unit_test(a_joint_out_of_range_matters_only_with_a_weight),
        cmocka_unit_test(eight_influences_all_count_and_translation_leaves_normals),
        cmocka_unit_test(uneven_scale_tilts_the_normal_away_from_the_stretch),
        cmocka_unit_test(a_mirror_turns_the_normal_and_the_handedness),
        cmocka_unit_test(a_joint_scaled_to_zero_gives_finite_results_and_no_trap),
        cmocka_unit_test(normals_turn_under_very_small_and_very_large_scales),
        cmocka_unit_test(a_twist_out_and_back_leaves_no_trace),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
