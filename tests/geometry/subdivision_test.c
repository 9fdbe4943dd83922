#include "support/host.h"
#include "support/surfaces.h"

#include <cglm/cglm.h>

typedef struct limit_points {
    deform_subdivision_info info;
    float *positions, *u, *v;
} limit_points;

static limit_points subdivide(const mesh_maker *cage, deform_scheme scheme, uint32_t level) {
    const deform_subdivision_desc desc = {sizeof desc, made_mesh(cage), scheme, level,
                                          lasting_allocator()};
    deform_subdivision *subdivision = NULL;
    limit_points found = {.info.size = sizeof found.info};
    assert_ok(deform_subdivision_create(&desc, &subdivision, &last_error));
    assert_ok(deform_subdivision_get_info(subdivision, &found.info, &last_error));
    const size_t floats = 3 * (size_t)found.info.point_count;
    found = (limit_points){found.info, ARRAY(float, floats), ARRAY(float, floats),
                           ARRAY(float, floats)};
    const deform_subdivision_job job = {.size = sizeof job,
                                        .cage = desc.cage.positions,
                                        .positions.data = found.positions,
                                        .u_tangents.data = found.u,
                                        .v_tangents.data = found.v};
    assert_ok(deform_subdivision_evaluate(subdivision, &job, &last_error));
    return found;
}

static mesh_maker cube(void) {
    static const uint32_t faces[6][4] = {{0, 2, 3, 1}, {4, 5, 7, 6}, {0, 1, 5, 4},
                                         {2, 6, 7, 3}, {0, 4, 6, 2}, {1, 3, 7, 5}};
    mesh_maker maker = new_mesh_maker(&test_memory);
    for (int v = 0; v < 8; v++) {
        add_vertex(&maker, v & 1 ? 1 : -1, v & 2 ? 1 : -1, v & 4 ? 1 : -1);
    }
    for (int f = 0; f < 6; f++) {
        add_face(&maker, faces[f], 4);
    }
    return maker;
}

TEST(a_cube_with_seams_has_its_corners_halfway_and_faces_outward) {
    const mesh_maker welded = cube();
    const mesh_maker split = unwelded(&welded);
    for (uint32_t level = 1; level <= 3; level++) {
        const limit_points found = subdivide(&split, DEFORM_SCHEME_CATMULL_CLARK, level);
        int corners = 0;
        assert_int_equal(found.info.point_count, (6 << 2 * level) + 2);
        for (size_t i = 0; i < 3 * (size_t)found.info.point_count; i += 3) {
            const float *p = found.positions + i;
            double outward = 0;
            for (size_t k = 0; k < 3; k++) {
                outward += p[k] * (found.u[i + (k + 1) % 3] * found.v[i + (k + 2) % 3] -
                                   found.u[i + (k + 2) % 3] * found.v[i + (k + 1) % 3]);
            }
            assert_at_least(outward, 1e-6);
            corners += distance_between((float[]){fabsf(p[0]), fabsf(p[1]), fabsf(p[2])},
                                        (float[]){0.5f, 0.5f, 0.5f}) < 1e-6;
        }
        assert_int_equal(corners, 8);
    }
}

static void normal_near(limit_points points, const float *place, float *normal) {
    size_t i = 0;
    while (distance_between(points.positions + i, place) > 1e-6) {
        i += 3;
        assert_in_range(i, 0, 3 * (size_t)points.info.point_count - 1);
    }
    glm_vec3_crossn(points.u + i, points.v + i, normal);
}

TEST(a_limit_normal_on_a_border_is_the_same_at_every_level) {
    for (uint32_t faces = 2; faces <= 6; faces++) {
        mesh_maker fan = new_mesh_maker(&test_memory);
        add_vertex(&fan, 0, 0, 0);
        for (uint32_t k = 0; k <= faces; k++) {
            add_vertex(&fan, 9 * cos(3.0 * k / faces), 9 * sin(3.0 * k / faces), 3 * sin(5.0 * k));
        }
        for (uint32_t k = 1; k <= faces; k++) {
            add_face(&fan, (uint32_t[]){0, k, k + 1}, 3);
        }
        for (int scheme = 0; scheme < 2; scheme++) {
            const limit_points coarse = subdivide(&fan, (deform_scheme)scheme, 1);
            const limit_points fine = subdivide(&fan, (deform_scheme)scheme, 3);
            float normals[2][3];
            normal_near(coarse, coarse.positions, normals[0]);
            normal_near(fine, coarse.positions, normals[1]);
            assert_near(length_of(normals[0][0], normals[0][1], normals[0][2]), 1, 1e-5);
            assert_at_most(distance_between(normals[0], normals[1]), 1e-5);
        }
    }
}

TEST(stencils_of_any_mesh_are_affine_and_finite) {
    for (uint32_t seed = 0; seed < 100; seed++) {
        mesh_maker soup = random_soup(seed);
        add_grid(&soup, 1, 1, 1, 1);
        const deform_subdivision_info info =
            subdivide(&soup, (deform_scheme)(seed % 2), 1 + seed % 3 / 2).info;
        for (uint32_t p = 0; p < info.point_count; p++) {
            double sums[3] = {0};
            for (size_t i = 3 * (size_t)info.offsets[p]; i < 3 * (size_t)info.offsets[p + 1]; i++) {
                sums[i % 3] += info.weights[i];
                assert_in_range(info.vertices[i / 3], 0, soup.vertex_count - 1);
            }
            assert_vector(sums, 1, 0, 0, 1e-5);
        }
    }
}

static deform_status attempt(deform_allocator allocator, const void *context) {
    deform_subdivision_desc desc = *(const deform_subdivision_desc *)context;
    deform_subdivision *subdivision = NULL;
    desc.allocator = allocator;
    const deform_status status = deform_subdivision_create(&desc, &subdivision, &last_error);
    deform_subdivision_destroy(subdivision);
    return status;
}

TEST(limits_and_lack_of_memory_are_reported) {
    const mesh_maker small = cube();
    const mesh_maker large = grid_mesh(100, 100, 1, 1);
    deform_subdivision_desc desc = {.size = sizeof desc, .cage = made_mesh(&small)};
    fail_each_allocation(attempt, &desc);
    desc.scheme = DEFORM_SCHEME_LOOP;
    fail_each_allocation(attempt, &desc);
    desc.level = DEFORM_MAX_LEVELS + 1;
    assert_fails(attempt(lasting_allocator(), &desc), DEFORM_ERROR_LIMIT, "level");
    desc.level = DEFORM_MAX_LEVELS;
    desc.cage = made_mesh(&large);
    assert_fails(attempt(lasting_allocator(), &desc), DEFORM_ERROR_LIMIT, "level");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cube_with_seams_has_its_corners_halfway_and_faces_outward),
        cmocka_unit_test(a_limit_normal_on_a_border_is_the_same_at_every_level),
        cmocka_unit_test(stencils_of_any_mesh_are_affine_and_finite),
        cmocka_unit_test(limits_and_lack_of_memory_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
