#include "support/rigs.h"

enum { SIDE = 7, COUNT = SIDE * SIDE };

typedef struct frames {
    const float *normals, *tangents;
} frames;

/* Also requires what every tangent promises. */
static frames frames_of(deform_normals_desc desc, const mesh_maker *shape, const float *positions) {
    desc.size = sizeof desc;
    desc.mesh = made_mesh(shape);
    const size_t count = shape->vertex_count;
    const deform_normals_job job = {.size = sizeof job,
                                    .positions.data =
                                        positions ? positions : made_position(shape, 0),
                                    .normals.data = ARRAY(float, 3 * count),
                                    .tangents.data = ARRAY(float, 4 * count)};
    deform_normals *normals = NULL;
    assert_ok(deform_normals_create(&desc, &normals, &last_error));
    assert_ok(deform_normals_evaluate(normals, &job, &last_error));
    deform_normals_destroy(normals);
    const frames found = {job.normals.data, job.tangents.data};
    for (size_t v = 0; v < count; v++) {
        const float *n = found.normals + 3 * v;
        const float *t = found.tangents + 4 * v;
        assert_near(length_of(t[0], t[1], t[2]), 1, 1e-6);
        assert_near(n[0] * t[0] + n[1] * t[1] + n[2] * t[2], 0, 1e-6);
        assert_near(fabsf(t[3]), 1, 0);
    }
    return found;
}

static void assert_tangent(const float *found, double x, double y, double z, double hand) {
    const double length = length_of(x, y, z);
    assert_vector(found, x / length, y / length, z / length, 2e-5);
    assert_near(found[3], hand, 0);
}

/* A flat fan, whose centre has more faces than a block's lane takes. */
static mesh_maker disc(void) {
    mesh_maker maker = new_mesh_maker(&test_memory);
    for (uint32_t k = 0; k < 100; k++) {
        add_vertex(&maker, cos(k * PI / 50), sin(k * PI / 50), 0);
        add_face(&maker, (uint32_t[]){100, k, (k + 1) % 100}, 3);
    }
    add_vertex(&maker, 0, 0, 0);
    return maker;
}

TEST(authored_tangents_come_back_at_rest_and_turn_with_the_mesh) {
    random_source source = {1};
    const mesh_maker bumpy = grid_mesh(SIDE - 1, SIDE - 1, 6, 6);
    const float *authored = random_floats(&source, (size_t)4 * COUNT, -2, 2);
    const float *motion = random_motions(&source, 1, 180);
    for (size_t v = 0; v < COUNT; v++) {
        made_position(&bumpy, v)[2] = random_between(&source, 0, 0.5f);
    }
    for (EACH_BACKEND(backend)) {
        const deform_normals_desc desc = {.rest_tangents.data = authored, .backend = backend};
        const frames rest = frames_of(desc, &bumpy, NULL);
        const frames moved =
            frames_of(desc, &bumpy, transformed(motion, made_position(&bumpy, 0), COUNT));
        for (size_t v = 0; v < COUNT; v++) {
            const float *a = authored + 4 * v;
            const float *n = rest.normals + 3 * v;
            const double along = (double)a[0] * n[0] + (double)a[1] * n[1] + (double)a[2] * n[2];
            const double t[3] = {a[0] - along * n[0], a[1] - along * n[1], a[2] - along * n[2]};
            double turned[3];
            for (size_t k = 0; k < 3; k++) {
                turned[k] = motion[k] * t[0] + motion[4 + k] * t[1] + motion[8 + k] * t[2];
            }
            assert_tangent(rest.tangents + 4 * v, t[0], t[1], t[2], a[3] < 0 ? -1 : 1);
            assert_tangent(moved.tangents + 4 * v, turned[0], turned[1], turned[2],
                           a[3] < 0 ? -1 : 1);
        }
    }
}

TEST(tangents_from_uvs_follow_u_under_any_linear_map) {
    const mesh_maker fan = disc();
    const mesh_maker shapes[] = {grid_mesh(SIDE - 1, SIDE - 1, 6, 3), fan, unwelded(&fan)};
    const float scales[] = {1, -1e-4f, 1e4f};
    for (size_t trial = 0; trial < 9; trial++) {
        const mesh_maker *shape = &shapes[trial % 3];
        const float s = scales[trial / 3];
        const float shear[16] = {2 * s, s, -s, 0, 0.5f * s, -s, 3 * s, 0, 0, 0, s, 0, 0, 0, 0, 1};
        float *uvs = ARRAY(float, 2 * (size_t)shape->vertex_count);
        /* So u grows along (3, -1) while v stays. */
        for (size_t v = 0; v < shape->vertex_count; v++) {
            const float *p = made_position(shape, v);
            memcpy(uvs + 2 * v, (float[]){p[0] - p[1], p[0] + 3 * p[1]}, 8);
        }
        const float *posed = transformed(shear, made_position(shape, 0), shape->vertex_count);
        for (EACH_BACKEND(backend)) {
            deform_normals_desc desc = {.uvs.data = uvs, .backend = backend};
            const frames up = frames_of(desc, shape, posed);
            desc.v_direction = DEFORM_V_DOWN;
            const frames down = frames_of(desc, shape, NULL);
            for (size_t v = 0; v < shape->vertex_count; v++) {
                assert_tangent(up.tangents + 4 * v, 5.5 * s, 4.0 * s, -6.0 * s, 1);
                assert_tangent(down.tangents + 4 * v, 3, -1, 0, -1);
            }
        }
    }
}

TEST(a_mirrored_island_keeps_its_own_tangents_whether_split_off_or_not) {
    const mesh_maker whole = grid_mesh(SIDE - 1, SIDE - 1, 6, 6);
    const mesh_maker shapes[] = {whole, unwelded(&whole)};
    for (size_t is_split = 0; is_split < 2; is_split++) {
        const mesh_maker *shape = &shapes[is_split];
        float *uvs = ARRAY(float, 2 * (size_t)shape->vertex_count);
        for (size_t v = 0; v < shape->vertex_count; v++) {
            const float *p = made_position(shape, v);
            memcpy(uvs + 2 * v, (float[]){fabsf(p[0] - 3), p[1]}, 8);
        }
        const frames found = frames_of((deform_normals_desc){.uvs.data = uvs}, shape, NULL);
        for (size_t v = 0; v < shape->vertex_count; v++) {
            const double hand = made_position(shape, is_split ? v / 4 * 4 : v)[0] < 3 ? -1 : 1;
            assert_tangent(found.tangents + 4 * v, hand, 0, 0, hand);
        }
    }
}

TEST(copies_with_the_same_uv_share_a_tangent) {
    random_source source = {2};
    const mesh_maker whole = grid_mesh(SIDE - 1, SIDE - 1, 6, 6);
    const mesh_maker split = unwelded(&whole);
    const uint32_t *originals = made_mesh(&whole).indices;
    float *uvs = random_floats(&source, (size_t)2 * COUNT, 0, 0.3f);
    float *split_uvs = ARRAY(float, 2 * (size_t)split.vertex_count);
    for (size_t i = 0; i < (size_t)2 * COUNT; i++) {
        uvs[i] += made_position(&whole, i / 2)[i % 2];
    }
    for (size_t i = 0; i < 2 * (size_t)split.vertex_count; i++) {
        split_uvs[i] = uvs[2 * (size_t)originals[i / 2] + i % 2];
    }
    const frames expected = frames_of((deform_normals_desc){.uvs.data = uvs}, &whole, NULL);
    const frames found = frames_of((deform_normals_desc){.uvs.data = split_uvs}, &split, NULL);
    for (size_t v = 0; v < split.vertex_count; v++) {
        const float *t = expected.tangents + 4 * (size_t)originals[v];
        assert_tangent(found.tangents + 4 * v, t[0], t[1], t[2], 1);
    }
}

TEST(useless_tangents_fall_back_on_uvs_and_a_collapse_on_the_rest_pose) {
    const mesh_maker sheet = grid_mesh(1, 1, 1, 1);
    const float authored[4][4] = {{0, 1, 0, -1}, {0, 0, 0, -1}, {0, 0, 2, -1}, {-1, 0, 0, 0}};
    for (EACH_BACKEND(backend)) {
        const deform_normals_desc desc = {.rest_tangents.data = authored,
                                          .uvs = {made_position(&sheet, 0), 12},
                                          .backend = backend};
        for (int is_collapsed = 0; is_collapsed < 2; is_collapsed++) {
            const frames found = frames_of(desc, &sheet, is_collapsed ? ARRAY(float, 12) : NULL);
            assert_tangent(found.tangents, 0, 1, 0, -1);
            assert_tangent(found.tangents + 4, 1, 0, 0, 1);
            assert_tangent(found.tangents + 8, 1, 0, 0, 1);
            assert_tangent(found.tangents + 12, -1, 0, 0, 1);
        }
    }
}

TEST(any_soup_with_any_uvs_gets_proper_tangents_in_any_pose) {
    for (uint64_t seed = 0; seed < 60; seed++) {
        random_source source = {seed};
        const mesh_maker soup = random_soup(seed);
        const size_t count = soup.vertex_count;
        float *uvs = random_floats(&source, 2 * count, 0, (float)(seed % 3));
        float *posed = random_floats(&source, 3 * count, 0, 2);
        for (size_t i = 0; seed % 2 && i < 3 * count; i++) {
            uvs[i % (2 * count)] = roundf(uvs[i % (2 * count)]);
            posed[i] = floorf(posed[i]);
        }
        for (EACH_BACKEND(backend)) {
            frames_of((deform_normals_desc){.uvs.data = uvs, .backend = backend}, &soup, posed);
        }
    }
}

TEST(tangents_need_a_source_but_no_normals) {
    const mesh_maker sheet = grid_mesh(1, 1, 1, 1);
    float tangents[16] = {0};
    deform_normals_desc desc = {
        .size = sizeof desc, .mesh = made_mesh(&sheet), .allocator = lasting_allocator()};
    const deform_normals_job job = {
        .size = sizeof job, .positions = desc.mesh.positions, .tangents.data = tangents};
    deform_normals *normals = NULL;
    assert_ok(deform_normals_create(&desc, &normals, &last_error));
    assert_invalid(deform_normals_evaluate(normals, &job, &last_error),
                   "without rest_tangents or uvs");
    desc.uvs = (deform_view){made_position(&sheet, 0), 12};
    assert_ok(deform_normals_create(&desc, &normals, &last_error));
    assert_ok(deform_normals_evaluate(normals, &job, &last_error));
    assert_tangent(tangents + 12, 1, 0, 0, 1);
}

/* At the origin, u runs along (1, 0) in a corner of 90 degrees, and along (1, 1) in one of 45. */
TEST(corners_count_by_their_angles) {
    const float uvs[][2] = {{0, 0}, {1, 0}, {0, 1}, {-1, 2}};
    mesh_maker fan = new_mesh_maker(&test_memory);
    add_vertex(&fan, 0, 0, 0);
    add_vertex(&fan, 1, 0, 0);
    add_vertex(&fan, 0, 1, 0);
    add_vertex(&fan, -1, 1, 0);
    add_face(&fan, (uint32_t[]){0, 1, 2}, 3);
    add_face(&fan, (uint32_t[]){0, 2, 3}, 3);
    const frames found = frames_of((deform_normals_desc){.uvs.data = uvs}, &fan, NULL);
    assert_tangent(found.tangents, 90 + 45 * sqrt(0.5), 45 * sqrt(0.5), 0, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(authored_tangents_come_back_at_rest_and_turn_with_the_mesh),
        cmocka_unit_test(tangents_from_uvs_follow_u_under_any_linear_map),
        cmocka_unit_test(a_mirrored_island_keeps_its_own_tangents_whether_split_off_or_not),
        cmocka_unit_test(copies_with_the_same_uv_share_a_tangent),
        cmocka_unit_test(useless_tangents_fall_back_on_uvs_and_a_collapse_on_the_rest_pose),
        cmocka_unit_test(any_soup_with_any_uvs_gets_proper_tangents_in_any_pose),
        cmocka_unit_test(tangents_need_a_source_but_no_normals),
        cmocka_unit_test(corners_count_by_their_angles),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
