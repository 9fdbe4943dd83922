/* Subdivision against OpenSubdiv, on Spot's control mesh: whole, and with an open border. */
#include "formats/read.h"
#include "opensubdiv_peer.h"
#include "support/surfaces.h"

#include <cglm/cglm.h>
#include <stdio.h>
#include <stdlib.h>

enum { SKIPPED = 77 };

#if defined(WITH_OPENSUBDIV)
#if defined(DEFORM_WITH_MOS)
#include "mos/weights_of.h"
#endif

static scene spot;

/* The peer gets no seam and no unused vertex. */
static mesh_maker spot_cage(bool cut_open, bool as_triangles) {
    const primitive *shape = spot.meshes[0].primitives;
    mesh_maker maker = new_mesh_maker(&test_memory);
    uint32_t *numbers = ARRAY(uint32_t, shape->file_vertex_count);
    const uint32_t *corners = as_triangles ? shape->triangles : shape->corners;
    for (uint32_t f = 0; f < (as_triangles ? shape->triangle_count : shape->face_count); f++) {
        const uint32_t size = as_triangles ? 3 : shape->face_sizes[f];
        uint32_t *face = ARRAY(uint32_t, size);
        bool kept = true;
        for (uint32_t k = 0; k < size; k++, corners++) {
            face[k] = *corners < shape->file_vertex_count
                          ? *corners
                          : shape->copied_from[*corners - shape->file_vertex_count];
            kept &= !cut_open || shape->positions[3 * (size_t)face[k] + 2] < 0.3f;
        }
        for (uint32_t k = 0; kept && k < size; k++) {
            const float *p = shape->positions + 3 * (size_t)face[k];
            numbers[face[k]] =
                numbers[face[k]] ? numbers[face[k]] : 1 + add_vertex(&maker, p[0], p[1], p[2]);
            face[k] = numbers[face[k]] - 1;
        }
        if (kept) {
            add_face(&maker, face, size);
        }
    }
    return maker;
}

static void mix(deform_mesh cage, const double *weights, float *point) {
    for (size_t k = 0; k < 3; k++) {
        double sum = 0;
        for (size_t v = 0; v < cage.vertex_count; v++) {
            sum += weights[v] * ((const float *)cage.positions.data)[3 * v + k];
        }
        point[k] = (float)sum;
    }
}

static void unit_normal(const float *u, const float *v, float *normal) {
    glm_vec3_crossn((vec3){u[0] * 100, u[1] * 100, u[2] * 100},
                    (vec3){v[0] * 100, v[1] * 100, v[2] * 100}, normal);
}

typedef struct our_points {
    deform_mesh cage;
    deform_subdivision_info info;
    float *vectors; /* For each point: its position and two tangents. */
} our_points;

/* The two libraries number points differently, and start their tangents at different edges. */
static void compare_point(void *context, const double *weights, peer_tangents kind) {
    const our_points *ours = context;
    float theirs[3][3];
    for (size_t row = 0; row < 3; row++) {
        mix(ours->cage, weights + row * ours->cage.vertex_count, theirs[row]);
    }
    size_t point = 0;
    while (point + 1 < ours->info.point_count &&
           distance_between(ours->vectors + 9 * point, theirs[0]) > 1e-5) {
        point++;
    }
    const float *found = ours->vectors + 9 * point;
    assert_at_most(distance_between(found, theirs[0]), 1e-5);
    for (size_t i = ours->info.offsets[point]; i < ours->info.offsets[point + 1]; i++) {
        assert_near(ours->info.weights[3 * i], weights[ours->info.vertices[i]], 1e-5);
    }
    float normals[2][3];
    unit_normal(found + 3, found + 6, normals[0]);
    unit_normal(theirs[1], theirs[2], normals[1]);
    if (kind != PEER_APPROXIMATE) {
        assert_at_most(distance_between(normals[0], normals[1]), 1e-5);
    }
    for (size_t row = 1; kind == PEER_DERIVATIVES && row < 3; row++) {
        /* Its regular mask is 12 times the derivative. */
        const float t[3] = {theirs[row][0] / 12, theirs[row][1] / 12, theirs[row][2] / 12};
        const float back[3] = {-t[0], -t[1], -t[2]};
        assert_at_most(
            fmin(fmin(distance_between(found + 3, t), distance_between(found + 3, back)),
                 fmin(distance_between(found + 6, t), distance_between(found + 6, back))),
            1e-5);
    }
}

TEST(limit_points_agree) {
    for (uint32_t variant = 0; variant < 8; variant++) {
        const mesh_maker cage = spot_cage(variant & 1, variant & 2);
        const deform_subdivision_desc desc = {sizeof desc, made_mesh(&cage),
                                              variant & 2 ? DEFORM_SCHEME_LOOP
                                                          : DEFORM_SCHEME_CATMULL_CLARK,
                                              1 + variant / 4, lasting_allocator()};
        deform_subdivision *subdivision = NULL;
        our_points ours = {desc.cage, {.size = sizeof ours.info}, NULL};
        assert_ok(deform_subdivision_create(&desc, &subdivision, &last_error));
        assert_ok(deform_subdivision_get_info(subdivision, &ours.info, &last_error));
        ours.vectors = ARRAY(float, 9 * (size_t)ours.info.point_count);
        const deform_subdivision_job job = {.size = sizeof job,
                                            .cage = desc.cage.positions,
                                            .positions = {ours.vectors, 36},
                                            .u_tangents = {ours.vectors + 3, 36},
                                            .v_tangents = {ours.vectors + 6, 36}};
        assert_ok(deform_subdivision_evaluate(subdivision, &job, &last_error));
        assert_int_equal(peer_visit_points(&desc, compare_point, &ours), ours.info.point_count);
    }
}

#if defined(DEFORM_WITH_MOS)
TEST(the_catmull_clark_strategy_agrees_inside_faces) {
    for (int cut_open = 0; cut_open < 2; cut_open++) {
        const mesh_maker maker = spot_cage(cut_open, false);
        const deform_mesh cage = made_mesh(&maker);
        double *expected = ARRAY(double, (size_t)cage.face_count *cage.vertex_count);
        float *places = ARRAY(float, 3 * (size_t)cage.face_count);
        peer_sample_faces(&cage, expected);
        for (size_t f = 0; f < cage.face_count; f++) {
            mix(cage, expected + f * cage.vertex_count, places + 3 * f);
        }
        const float *found =
            weigh(deform_mos_catmull_clark(), cage, false, places, cage.face_count).weights;
        for (size_t i = 0; i < (size_t)cage.face_count * cage.vertex_count; i++) {
            assert_near(found[i], expected[i], 1e-5);
        }
    }
}
#endif

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(limit_points_agree),
#if defined(DEFORM_WITH_MOS)
        cmocka_unit_test(the_catmull_clark_strategy_agrees_inside_faces),
#endif
    };
    const char *folder = getenv("DEFORM_TEST_DATA");
    char path[4096];
    failure why;
    snprintf(path, sizeof path, "%s/meshes/spot_control_mesh.obj", folder ? folder : DEFAULT_DATA);
    if (!scene_read((scene_source){.path = path}, &spot, &why)) {
        puts(why.message);
        return SKIPPED;
    }
    return cmocka_run_group_tests(tests, NULL, NULL);
}
#else
int main(void) {
    puts("Built without OpenSubdiv.");
    return SKIPPED;
}
#endif
