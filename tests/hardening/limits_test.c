/* The limits that keep a cost from growing with the square of the input. */
#include "support/host.h"
#include "support/surfaces.h"

/* A disc: one face, or triangles round a hub. */
static deform_status subdivide_disc(uint32_t sides, bool has_hub, memory_counter *memory) {
    mesh_maker maker = new_mesh_maker(&test_memory);
    uint32_t *rim = ARRAY(uint32_t, sides);
    for (uint32_t k = 0; k < sides; k++) {
        rim[k] = add_vertex(&maker, cos(2 * PI * k / sides), sin(2 * PI * k / sides), 0);
    }
    const uint32_t hub = add_vertex(&maker, 0, 0, 0);
    for (uint32_t k = 0; k < (has_hub ? sides : 1); k++) {
        add_face(&maker, has_hub ? (uint32_t[]){hub, k, (k + 1) % sides} : rim,
                 has_hub ? 3 : sides);
    }
    const deform_subdivision_desc desc = {.size = sizeof desc,
                                          .cage = made_mesh(&maker),
                                          .level = 1,
                                          .allocator = counting_allocator(memory)};
    deform_subdivision *subdivision = NULL;
    const deform_status status = deform_subdivision_create(&desc, &subdivision, &last_error);
    deform_subdivision_destroy(subdivision);
    return status;
}

TEST(a_cage_past_the_valence_is_refused_before_it_is_refined) {
    for (int has_hub = 0; has_hub < 2; has_hub++) {
        memory_counter memory = {0};
        assert_fails(subdivide_disc(DEFORM_MAX_VALENCE + 1, has_hub, &memory), DEFORM_ERROR_LIMIT,
                     has_hub ? "faces at a vertex: 257" : "corners of a face: 257");
        assert_true(memory.peak_bytes < 1 << 20);
    }
    assert_ok(subdivide_disc(DEFORM_MAX_VALENCE, true, &(memory_counter){0}));
}

TEST(only_methods_that_blend_rotations_limit_the_influences_on_a_vertex) {
    enum { TOO_MANY = DEFORM_MAX_ROTATIONS + 1 };
    uint32_t *joints = ARRAY(uint32_t, TOO_MANY);
    for (uint32_t j = 0; j < TOO_MANY; j++) {
        joints[j] = j;
    }
    deform_skin_desc linear = {
        .size = sizeof linear,
        .vertex_count = 1,
        .joint_count = TOO_MANY,
        .rest.positions.data = ARRAY(float, 3),
        .influences = {.per_vertex = TOO_MANY,
                       .joints.data = joints,
                       .weights.data = random_floats(&(random_source){1}, TOO_MANY, 1, 2)},
        .allocator = lasting_allocator()};
    const deform_dqs_desc dual = {.size = sizeof dual, .skin = &linear};
    deform_skin *blended = NULL;
    deform_dqs *dqs = NULL;
    assert_ok(deform_skin_create(&linear, &blended, &last_error));
    assert_fails(deform_dqs_create(&dual, &dqs, &last_error), DEFORM_ERROR_LIMIT,
                 "1025 on vertex 0");
    linear.influences.per_vertex--;
    assert_ok(deform_dqs_create(&dual, &dqs, &last_error));
}

TEST(unused_vertices_weld_however_far_out_they_lie) {
    for (int has_size = 0; has_size < 2; has_size++) {
        mesh_maker maker = grid_mesh(1, 1, has_size, has_size);
        for (int i = 0; i < 200; i++) {
            add_vertex(&maker, (i % 2 ? -1 : 1) * pow(2.4, i % 100), 1e30, 0);
        }
        assert_int_equal(surface_info(surface_of(&maker)).point_count, (has_size ? 4 : 1) + 100);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cage_past_the_valence_is_refused_before_it_is_refined),
        cmocka_unit_test(only_methods_that_blend_rotations_limit_the_influences_on_a_vertex),
        cmocka_unit_test(unused_vertices_weld_however_far_out_they_lie),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
