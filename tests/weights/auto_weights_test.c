#include "support/host.h"
#include "support/surfaces.h"

enum { SIDES = 16, RING = SIDES + 1, JOINTS = 3 };

static const tube limb = {
    .length = 12, .radius = 1, .segments = 36, .sides = SIDES, .capped = true};

static deform_weights_from_skeleton_desc desc_of(const mesh_maker *maker, joint_chain chain,
                                                 uint32_t joint_count) {
    return (deform_weights_from_skeleton_desc){.size = sizeof(deform_weights_from_skeleton_desc),
                                               .surface = surface_of(maker),
                                               .joint_count = joint_count,
                                               .parents = chain.parents,
                                               .world = chain.world,
                                               .allocator = lasting_allocator()};
}

static deform_weights_from_skeleton_desc limb_desc(const mesh_maker *maker) {
    return desc_of(maker, make_chain(JOINTS, 4, &test_memory), JOINTS);
}

/* Also checks what every result promises. */
static float *bound_weights(const deform_weights_from_skeleton_desc *desc) {
    deform_weights *weights = NULL;
    assert_ok(deform_weights_from_skeleton(desc, &weights, &last_error));
    float *dense = dense_weights(weights);
    for (size_t v = 0; v < surface_info(desc->surface).vertex_count; v++) {
        double sum = 0;
        uint32_t count = 0;
        for (size_t j = 0; j < desc->joint_count; j++) {
            sum += dense[v * desc->joint_count + j];
            count += dense[v * desc->joint_count + j] > 0;
        }
        assert_near(sum, 1, 1e-6);
        assert_in_range(count, 1, desc->max_influences ? desc->max_influences : 4);
    }
    return dense;
}

static void assert_same(const float *a, const float *b, size_t count, double tolerance) {
    for (size_t i = 0; i < count; i++) {
        assert_near(a[i], b[i], tolerance);
    }
}

TEST(every_method_hands_a_limb_smoothly_from_bone_to_bone) {
    const mesh_maker maker = tube_mesh(limb);
    deform_weights_from_skeleton_desc desc = limb_desc(&maker);
    desc.radii = (float[]){2, 2, 2};
    for (; desc.method <= DEFORM_AUTO_POINT_TO_LINE; desc.method++) {
        float(*weights)[RING][JOINTS] = (void *)bound_weights(&desc);
        assert_vector(weights[3][0], 1, 0, 0, 1e-3);
        assert_vector(weights[12][0], 0.5, 0.5, 0, 0.01);
        assert_vector(weights[18][0], 0, 1, 0, 1e-3);
        assert_vector(weights[36][0], 0, 0, 1, 1e-3);
        for (size_t ring = 1; ring <= 36; ring++) {
            assert_near(weights[ring - 1][0][0] - weights[ring][0][0], 0.13, 0.13001);
            for (size_t k = 0; k < RING; k++) {
                assert_same(weights[ring][k], weights[ring][0], JOINTS, 1e-3);
            }
        }
    }
}

TEST(softness_widens_the_blend) {
    const mesh_maker maker = tube_mesh(limb);
    deform_weights_from_skeleton_desc desc = limb_desc(&maker);
    for (; desc.method <= DEFORM_AUTO_POINT_TO_LINE; desc.method++) {
        const size_t before_the_joint = (size_t)10 * RING * JOINTS + 1;
        desc.softness = 0.5f;
        const float crisp = bound_weights(&desc)[before_the_joint];
        desc.softness = 1.5f;
        assert_at_least(bound_weights(&desc)[before_the_joint], crisp + 0.05);
    }
}

/* On a cylinder, heat has a closed form: it falls off exponentially from a border. */
TEST(a_blend_halves_every_half_radius_along_a_fine_tube) {
    /* The last joint is solved apart from the first four. */
    enum { FINE = 48, PER_RADIUS = 20, LINKS = 5 };
    const mesh_maker maker = tube_mesh((tube){
        .length = 20, .radius = 1, .segments = 20 * PER_RADIUS, .sides = FINE, .capped = true});
    const deform_weights_from_skeleton_desc desc =
        desc_of(&maker, make_chain(LINKS, 4, &test_memory), LINKS);
    float(*weights)[FINE + 1][LINKS] = (void *)bound_weights(&desc);
    for (size_t step = 0; step <= 28; step++) {
        for (size_t k = 0; k < FINE; k++) {
            assert_near(weights[(size_t)16 * PER_RADIUS - step][k][4],
                        0.5 * exp(-sqrt(2.1) * (double)step / PER_RADIUS), 2e-3);
        }
    }
}

TEST(seams_winding_and_dirt_change_nothing) {
    mesh_maker maker = tube_mesh(limb);
    deform_weights_from_skeleton_desc desc = limb_desc(&maker);
    const size_t count = (size_t)JOINTS * maker.vertex_count;
    const float *clean = bound_weights(&desc);
    uint32_t *corners = (uint32_t *)maker.corners.data;

    const mesh_maker split = unwelded(&maker);
    desc = limb_desc(&split);
    const float *by_corner = bound_weights(&desc);
    for (size_t c = 0; c < split.vertex_count; c++) {
        assert_same(by_corner + JOINTS * c, clean + (size_t)JOINTS * corners[c], JOINTS, 1e-5);
    }

    for (size_t f = 0; f + 2 < maker.face_count; f += 1 + f % 2) {
        memcpy(corners + 4 * f,
               (uint32_t[]){corners[4 * f], corners[4 * f + 3], corners[4 * f + 2],
                            corners[4 * f + 1]},
               16);
    }
    add_dirt(&maker, 12 * RING, 13 * RING, 14 * RING);
    desc = limb_desc(&maker);
    assert_same(bound_weights(&desc), clean, count, 1e-4);
}

TEST(the_same_rig_at_any_scale_gets_the_same_weights) {
    const float *expected[3] = {NULL};
    static const float scales[] = {1, 1e-4f, 1e4f};
    for (size_t s = 0; s < 3; s++) {
        mesh_maker maker = tube_mesh(limb);
        const joint_chain chain = make_chain(JOINTS, 4.1 * scales[s], &test_memory);
        for (size_t v = 0; v < maker.vertex_count; v++) {
            float *p = made_position(&maker, v);
            const float bulge = scales[s] * (1 + 0.3f * sinf(p[0]));
            memcpy(p, (float[]){p[0] * scales[s], p[1] * bulge, (p[2] + 0.2f) * bulge}, 12);
        }
        deform_weights_from_skeleton_desc desc = desc_of(&maker, chain, JOINTS);
        for (; desc.method <= DEFORM_AUTO_POINT_TO_LINE; desc.method++) {
            expected[desc.method] = s == 0 ? bound_weights(&desc) : expected[desc.method];
            assert_same(bound_weights(&desc), expected[desc.method],
                        (size_t)JOINTS * maker.vertex_count, 1e-3);
        }
    }
}

/* The thick tube's near side is closer to the thin tube's bone than to its own. */
TEST(no_weight_crosses_between_tubes_that_almost_touch) {
    for (int capped = 0; capped < 2; capped++) {
        mesh_maker maker = tube_mesh(
            (tube){.length = 8, .radius = 1, .segments = 8, .sides = SIDES, .capped = capped});
        const uint32_t first_count = maker.vertex_count;
        add_tube(&maker, (tube){.start = {0, 1.21, 0},
                                .length = 8,
                                .radius = 0.2,
                                .segments = 8,
                                .sides = SIDES,
                                .capped = capped});
        const joint_chain chains = make_chain(4, 0, &test_memory);
        chains.parents[2] = -1;
        chains.world[16 + 12] = chains.world[48 + 12] = 4;
        chains.world[32 + 13] = chains.world[48 + 13] = 1.21f;
        const deform_weights_from_skeleton_desc desc = desc_of(&maker, chains, 4);
        float(*weights)[4] = (void *)bound_weights(&desc);
        for (size_t v = 0; v < maker.vertex_count; v++) {
            assert_near(weights[v][2] + weights[v][3], v >= first_count, 1e-6);
        }
    }
}

TEST(a_floating_cube_is_reported_and_follows_the_limb_below) {
    mesh_maker maker = tube_mesh(limb);
    const uint32_t limb_count = maker.vertex_count;
    add_tube(&maker, (tube){.start = {10.5, 2.5, 0},
                            .length = 1,
                            .radius = sqrt(0.5),
                            .segments = 1,
                            .sides = 4,
                            .capped = true});
    uint32_t island_count = 0;
    deform_weights_from_skeleton_desc desc = limb_desc(&maker);
    desc.on_island = ARRAY(bool, maker.vertex_count);
    desc.island_count = &island_count;
    const float *weights = bound_weights(&desc);
    assert_int_equal(island_count, 1);
    for (size_t v = 0; v < maker.vertex_count; v++) {
        assert_int_equal(desc.on_island[v], v >= limb_count);
    }
    assert_vector(weights + (size_t)JOINTS * limb_count, 0, 0, 1, 1e-3);
}

TEST(a_root_outside_the_mesh_takes_nothing_unless_asked_to) {
    const mesh_maker maker = tube_mesh((tube){.start = {3.5, 0, 0},
                                              .length = 8,
                                              .radius = 1,
                                              .segments = 16,
                                              .sides = SIDES,
                                              .capped = true});
    deform_weights_from_skeleton_desc desc = limb_desc(&maker);
    assert_vector(bound_weights(&desc), 0, 1, 0, 0);
    desc.deforms = (bool[]){true, false, false};
    assert_vector(bound_weights(&desc) + (size_t)JOINTS * (maker.vertex_count - 1), 1, 0, 0, 0);
}

TEST(no_soup_and_no_skeleton_makes_it_fail) {
    for (uint64_t seed = 0; seed < 300; seed++) {
        random_source source = {seed};
        const mesh_maker maker = random_soup(seed);
        const uint32_t joint_count = 1 + random_below(&source, 7);
        joint_chain chain = make_chain(joint_count, 0, &test_memory);
        chain.world = random_floats(&source, 16 * (size_t)joint_count, 0, seed % 5 ? 2 : 0);
        for (uint32_t j = 0; j < joint_count; j++) {
            chain.parents[j] = (int32_t)random_below(&source, j + 1) - 1;
        }
        deform_weights_from_skeleton_desc desc = desc_of(&maker, chain, joint_count);
        desc.method = (deform_auto_method)(seed % 3);
        desc.max_influences = random_below(&source, 4);
        bound_weights(&desc);
    }
}

static bool stop_at(float done, void *user) {
    float *limits = user; /* The last value seen, and where to cancel. */
    assert_at_least(done, limits[0]);
    limits[0] = done;
    return done <= limits[1];
}

TEST(a_scheduler_changes_no_bit_and_progress_can_cancel) {
    const mesh_maker maker = tube_mesh(limb);
    deform_weights_from_skeleton_desc desc = limb_desc(&maker);
    const float *expected = bound_weights(&desc);
    uint32_t task_count = 0;
    float limits[2] = {0, 1};
    desc.scheduler = backward_scheduler(&task_count);
    desc.progress = (deform_progress){stop_at, limits};
    assert_same(bound_weights(&desc), expected, (size_t)JOINTS * maker.vertex_count, 0);
    assert_true(task_count > 1 && limits[0] == 1);
    desc.progress.user = (float[]){0, 0.5f};
    deform_weights *weights = NULL;
    assert_fails(deform_weights_from_skeleton(&desc, &weights, &last_error), DEFORM_ERROR_CANCELLED,
                 "cancelled");
    assert_null(weights);
}

static deform_status bind_with(deform_allocator allocator, const void *given) {
    deform_weights_from_skeleton_desc desc = *(const deform_weights_from_skeleton_desc *)given;
    desc.allocator = allocator;
    deform_weights *weights = NULL;
    const deform_status status = deform_weights_from_skeleton(&desc, &weights, &last_error);
    deform_weights_destroy(weights);
    return status;
}

TEST(ten_times_the_mesh_takes_at_most_twelve_times_the_memory) {
    memory_counter counters[2] = {{0}};
    for (int large = 0; large < 2; large++) {
        const mesh_maker maker = tube_mesh((tube){
            .length = 12, .radius = 1, .segments = large ? 158 : 50, .sides = large ? 95 : 30});
        const deform_weights_from_skeleton_desc desc = limb_desc(&maker);
        assert_ok(bind_with(counting_allocator(&counters[large]), &desc));
    }
    assert_in_range(counters[1].peak_bytes, 5 * counters[0].peak_bytes,
                    12 * counters[0].peak_bytes);
}

/* No narrow cut parts it, so a whole factor would take the square of its size. */
TEST(a_tangle_of_faces_binds_in_little_memory) {
    enum { POINTS = 4000 };
    random_source source = {5};
    mesh_maker maker = new_mesh_maker(&test_memory);
    for (uint32_t v = 0; v < POINTS; v++) {
        const float *at = random_floats(&source, 3, -1e-3f, 1e-3f);
        add_vertex(&maker, v * 0.003, sin(v) + at[1], cos(v) + at[2]);
    }
    for (uint32_t f = 0; f < 2 * POINTS; f++) {
        const uint32_t other = random_below(&source, POINTS);
        add_face(&maker, (uint32_t[]){f / 2, other, random_below(&source, POINTS)}, 3);
    }
    memory_counter counter = {0};
    const deform_weights_from_skeleton_desc desc = limb_desc(&maker);
    assert_ok(bind_with(counting_allocator(&counter), &desc));
    assert_at_most((double)counter.peak_bytes, 1500.0 * POINTS);
}

TEST(bad_skeletons_and_lack_of_memory_are_reported) {
    mesh_maker maker =
        tube_mesh((tube){.length = 12, .radius = 3, .segments = 6, .sides = 6, .capped = true});
    add_tube(&maker, (tube){.start = {0, 9, 0},
                            .length = 1,
                            .radius = 1,
                            .segments = 1,
                            .sides = 3,
                            .capped = true});
    deform_weights_from_skeleton_desc desc = limb_desc(&maker);
    for (desc.softness = 3; desc.method <= DEFORM_AUTO_POINT_TO_LINE; desc.method++) {
        fail_each_allocation(bind_with, &desc);
    }
    assert_invalid(bind_with(desc.allocator, &desc), "method: 3");
    desc.method = DEFORM_AUTO_SURFACE;
    desc.parents = (int32_t[]){2, 0, 1};
    assert_invalid(bind_with(desc.allocator, &desc), "a cycle");
    desc.deforms = (bool[JOINTS]){false};
    assert_invalid(bind_with(desc.allocator, &desc), "deforms: no joint");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_method_hands_a_limb_smoothly_from_bone_to_bone),
        cmocka_unit_test(softness_widens_the_blend),
        cmocka_unit_test(a_blend_halves_every_half_radius_along_a_fine_tube),
        cmocka_unit_test(seams_winding_and_dirt_change_nothing),
        cmocka_unit_test(the_same_rig_at_any_scale_gets_the_same_weights),
        cmocka_unit_test(no_weight_crosses_between_tubes_that_almost_touch),
        cmocka_unit_test(a_floating_cube_is_reported_and_follows_the_limb_below),
        cmocka_unit_test(a_root_outside_the_mesh_takes_nothing_unless_asked_to),
        cmocka_unit_test(no_soup_and_no_skeleton_makes_it_fail),
        cmocka_unit_test(a_scheduler_changes_no_bit_and_progress_can_cancel),
        cmocka_unit_test(ten_times_the_mesh_takes_at_most_twelve_times_the_memory),
        cmocka_unit_test(a_tangle_of_faces_binds_in_little_memory),
        cmocka_unit_test(bad_skeletons_and_lack_of_memory_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
