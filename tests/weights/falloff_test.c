#include "support/host.h"
#include "support/surfaces.h"

/* Gives 'F' for focal, 'f' for falloff, or anything else for unaffected. */
typedef char (*marker)(const float *position);

static deform_falloff_desc marked(const mesh_maker *maker, marker region_of) {
    uint32_t *focal = ARRAY(uint32_t, maker->vertex_count);
    uint32_t *falloff = ARRAY(uint32_t, maker->vertex_count);
    deform_falloff_desc desc = {.size = sizeof desc,
                                .surface = surface_of(maker),
                                .focal = focal,
                                .falloff = falloff,
                                .allocator = lasting_allocator()};
    for (uint32_t v = 0; v < maker->vertex_count; v++) {
        focal[desc.focal_count] = falloff[desc.falloff_count] = v;
        desc.focal_count += region_of(made_position(maker, v)) == 'F';
        desc.falloff_count += region_of(made_position(maker, v)) == 'f';
    }
    return desc;
}

static deform_falloff *created(const deform_falloff_desc *desc) {
    deform_falloff *falloff = NULL;
    assert_ok(deform_falloff_create(desc, &falloff, &last_error));
    return falloff;
}

static const float *weigh(const deform_falloff_desc *desc) {
    deform_falloff_info info = {.size = sizeof info};
    assert_ok(deform_falloff_get_info(created(desc), &info, &last_error));
    float *weights = ARRAY(float, surface_info(desc->surface).vertex_count);
    for (uint32_t i = 0; i < info.count; i++) {
        weights[info.vertices[i]] = info.weights[i];
    }
    return weights;
}

static char between_2_and_14(const float *p) {
    return (char)(p[0] >= 14 ? 'F' : p[0] > 2 ? 'f' : '-');
}

/* The figure's sheet is curved, so only the surface distance gives these values. */
TEST(the_texts_figure_gives_a_third_a_half_and_three_quarters) {
    mesh_maker maker = grid_mesh(16, 5, 16, 5);
    deform_falloff_desc desc = marked(&maker, between_2_and_14);
    for (size_t v = 0; v < maker.vertex_count; v++) {
        float *p = made_position(&maker, v);
        p[2] = 4 * cosf(p[0] / 4);
        p[0] = 4 * sinf(p[0] / 4);
    }
    desc.surface = surface_of(&maker);
    const float *weights = weigh(&desc);
    for (size_t row = 0; row <= 5; row++) {
        assert_near(weights[17 * row + 6], 1.0 / 3, 1e-5);
        assert_near(weights[17 * row + 8], 0.5, 1e-5);
        assert_near(weights[17 * row + 11], 0.75, 1e-5);
        assert_vector(weights + 17 * row + 14, 1, 1, 1, 0);
        assert_vector(weights + 17 * row, 0, 0, 0, 0);
    }
    desc.metric = DEFORM_METRIC_SPACE;
    assert_near(weigh(&desc)[11], sin(9.0 / 8) / (sin(9.0 / 8) + sin(3.0 / 8)), 1e-5);
}

TEST(the_nearest_boundary_point_may_lie_inside_an_edge) {
    mesh_maker maker = grid_mesh(16, 4, 16, 40);
    deform_falloff_desc desc = marked(&maker, between_2_and_14);
    for (size_t v = 17; v < (size_t)4 * 17; v++) {
        made_position(&maker, v)[1] += v % 17 > 2 && v % 17 < 14 ? 4 : 0;
    }
    desc.surface = surface_of(&maker);
    assert_near(weigh(&desc)[2 * 17 + 11], 0.75, 1e-5);
    desc.metric = DEFORM_METRIC_SPACE;
    assert_near(weigh(&desc)[2 * 17 + 11], 0.75, 1e-5);
    desc.metric = DEFORM_METRIC_EDGES;
    assert_near(weigh(&desc)[2 * 17 + 11], (8 + sqrt(17)) / (10 + 2 * sqrt(17)), 1e-5);
}

static char faces_of_a_disc(const float *p) {
    return (char)(hypotf(p[1], p[2]) > 0.21f ? 'f' : p[0] > 0 ? 'F' : '-');
}

TEST(the_texts_thin_disc_fades_from_one_face_round_the_rim_to_the_other) {
    enum { RINGS = 9, SIDES = 96 };
    const double thickness = 0.02;
    mesh_maker maker = tube_mesh((tube){
        .length = 1, .radius = 1, .segments = 2 * RINGS - 1, .sides = SIDES, .capped = true});
    double *exact = ARRAY(double, maker.vertex_count);
    for (uint32_t v = 0; v < maker.vertex_count; v++) {
        const uint32_t ring = v / (SIDES + 1);
        const double radius = 0.2 + 0.1 * (ring < RINGS ? ring : 2 * RINGS - 1 - ring);
        float *p = made_position(&maker, v);
        memcpy(p,
               (float[]){ring < RINGS ? 0 : (float)thickness, (float)radius * p[1],
                         (float)radius * p[2]},
               12);
        exact[v] = (ring < RINGS ? radius - 0.2 : 1.8 + thickness - radius) / (1.6 + thickness);
    }
    deform_falloff_desc desc = marked(&maker, faces_of_a_disc);
    const float *weights = weigh(&desc);
    for (size_t v = 0; v < maker.vertex_count; v++) {
        assert_near(weights[v], exact[v], 1e-3);
    }
    desc.metric = DEFORM_METRIC_SPACE;
    assert_near(weigh(&desc)[(size_t)3 * (SIDES + 1)], 0.5, 0.01);
}

static float squared(float ratio, void *factor) {
    return *(const float *)factor * ratio * ratio;
}

TEST(curves_and_limits_reshape_the_ratio) {
    const mesh_maker maker = grid_mesh(16, 1, 16, 1);
    deform_falloff_desc desc = marked(&maker, between_2_and_14);
    desc.shaping = DEFORM_SHAPING_CUBIC;
    assert_near(weigh(&desc)[5], 5.0 / 32, 1e-6);
    desc.shaping = DEFORM_SHAPING_BSPLINE;
    assert_vector(weigh(&desc) + 6, 1.0 / 6, 61.0 / 192, 0.5, 1e-6);
    assert_near(weigh(&desc)[11], 1 - 9.0 / 128, 1e-6);
    desc.shaping = DEFORM_SHAPING_CUSTOM;
    desc.shape = squared;
    desc.user = &(float){2};
    desc.min_weight = 0.2f;
    desc.max_weight = 0.6f;
    const float *weights = weigh(&desc);
    assert_near(weights[2], 0, 0);
    assert_near(weights[8], 0.4, 1e-6);
    assert_vector(weights + 12, 0.6, 0.6, 0.6, 1e-6);
    desc.user = &(float){NAN};
    deform_falloff *falloff = NULL;
    assert_invalid(deform_falloff_create(&desc, &falloff, &last_error), "shape: returned");
}

static char two_bands(const float *p) {
    return (char)((p[0] > 0 && p[0] < 4) || (p[0] > 6 && p[0] < 14) ? 'f' : '-');
}

static char no_far_side(const float *p) {
    return (char)(p[0] <= 6 ? 'F' : 'f');
}

static char everywhere(const float *p) {
    (void)p;
    return 'f';
}

TEST(a_missing_focal_region_is_the_farthest_from_the_unaffected_one) {
    const mesh_maker maker = grid_mesh(16, 3, 16, 3);
    const deform_falloff_desc desc = marked(&maker, two_bands);
    assert_vector(weigh(&desc) + 17 + 1, 0.5, 1, 0.5, 1e-5);
    assert_vector(weigh(&desc) + 17 + 9, 0.75, 1, 0.75, 1e-5);
}

TEST(a_missing_unaffected_region_is_the_farthest_from_the_focal_one) {
    const mesh_maker maker = grid_mesh(16, 3, 16, 3);
    deform_falloff_desc desc = marked(&maker, no_far_side);
    desc.min_weight = 0.5f;
    for (; desc.metric <= DEFORM_METRIC_SPACE; desc.metric++) {
        assert_vector(weigh(&desc) + 17 + 14, 0.6, 0.55, 0.5, 1e-5);
    }
}

TEST(with_neither_the_point_nearest_to_the_control_is_focal) {
    const mesh_maker maker = grid_mesh(8, 8, 8, 8);
    deform_falloff_desc desc = marked(&maker, everywhere);
    deform_falloff *falloff = NULL;
    assert_invalid(deform_falloff_create(&desc, &falloff, &last_error), "control: needed");
    desc.control = (float[]){-1, -2, 5};
    const float *weights = weigh(&desc);
    assert_near(weights[0], 1, 0);
    assert_near(weights[2 * 9 + 2], 0.75, 1e-5);
    assert_near(weights[80], 0, 0);
}

TEST(points_without_faces_are_weighed_through_space) {
    mesh_maker maker = grid_mesh(16, 30, 16, 30);
    maker.face_count = 0;
    const deform_falloff_desc desc = marked(&maker, between_2_and_14);
    const float *weights = weigh(&desc);
    for (size_t v = 0; v < maker.vertex_count; v++) {
        assert_near(weights[v], fmax(0, fmin(((double)(v % 17) - 2) / 12, 1)), 1e-5);
    }
}

TEST(a_loose_piece_in_the_falloff_region_follows_the_surface_under_it) {
    mesh_maker maker = grid_mesh(16, 4, 16, 4);
    const uint32_t button = add_vertex(&maker, 11, 2, 0.01);
    add_vertex(&maker, 11.2, 2, 0.01);
    add_vertex(&maker, 11, 2.2, 0.01);
    add_face(&maker, (uint32_t[]){button, button + 1, button + 2}, 3);
    const deform_falloff_desc desc = marked(&maker, between_2_and_14);
    assert_vector(weigh(&desc) + button, 0.75, 9.2 / 12, 0.75, 1e-4);
}

TEST(copies_on_a_seam_share_marks_offsets_and_overrides) {
    enum { RING = 9 };
    const mesh_maker maker =
        tube_mesh((tube){.length = 16, .radius = 1, .segments = 16, .sides = RING - 1});
    deform_falloff_desc desc = marked(&maker, between_2_and_14);
    desc.offset_count = 4;
    desc.offsets =
        (deform_vertex_value[]){{8 * RING, 0.1f}, {9 * RING - 1, 0.1f}, {13 * RING, 5}, {0, 0.25f}};
    desc.override_count = 1;
    desc.overrides = &(deform_vertex_value){15 * RING, 0.3f};
    const float *weights = weigh(&desc);
    assert_vector(weights + (size_t)9 * RING - 2, 0.5, 0.6, 7.0 / 12, 1e-5);
    assert_near(weights[14 * RING - 1], 1, 0);
    assert_near(weights[RING - 1], 0.25, 0);
    assert_near(weights[16 * RING - 1], 0.3, 1e-7);
    desc.overrides = &(deform_vertex_value){1, 1.5f};
    deform_falloff *falloff = NULL;
    assert_invalid(deform_falloff_create(&desc, &falloff, &last_error), "overrides[0].value: 1.5");
}

TEST(deformations_blend_by_normalising_or_by_anchoring) {
    const mesh_maker maker = grid_mesh(16, 1, 16, 1);
    const deform_falloff_desc ramp = marked(&maker, between_2_and_14);
    const deform_falloff_desc bands = marked(&maker, two_bands);
    deform_weights_from_falloffs_desc desc = {
        .size = sizeof desc,
        .falloff_count = 2,
        .falloffs = (const deform_falloff *[]){created(&ramp), created(&bands)},
        .allocator = lasting_allocator()};
    deform_weights *weights = NULL;
    assert_ok(deform_weights_from_falloffs(&desc, &weights, &last_error));
    assert_vector(dense_weights(weights), 0, 0, 0, 0);
    assert_near(dense_weights(weights)[(size_t)2 * 7], 5.0 / 8, 1e-5);
    desc.blending = DEFORM_BLENDING_ANCHOR;
    assert_ok(deform_weights_from_falloffs(&desc, &weights, &last_error));
    assert_vector(dense_weights(weights), 0, 0, 1, 0);
    assert_vector(dense_weights(weights) + (size_t)3 * 7, 5.0 / 12, 0.25, 1.0 / 3, 1e-5);
    assert_vector(dense_weights(weights) + (size_t)3 * 10, 0.4, 0.6, 0, 1e-5);
}

static char small_spot(const float *p) {
    return (char)(hypotf(p[0] - 8, p[1] - 8) < 1.5f ? 'F'
                  : hypotf(p[0] - 8, p[1] - 8) < 6  ? 'f'
                                                    : '-');
}

TEST(memory_follows_the_region_and_not_the_mesh) {
    for (int with_faces = 0; with_faces < 2; with_faces++) {
        size_t peaks[2];
        for (int large = 0; large < 2; large++) {
            const uint32_t side = large ? 200 : 50;
            mesh_maker maker = grid_mesh(side, side, side, side);
            maker.face_count *= (uint32_t)with_faces;
            memory_counter counter = {0};
            deform_falloff_desc desc = marked(&maker, small_spot);
            desc.allocator = counting_allocator(&counter);
            deform_falloff_destroy(created(&desc));
            peaks[large] = counter.peak_bytes;
        }
        assert_int_equal(peaks[1], peaks[0]);
    }
}

TEST(any_marking_of_any_soup_gives_weights_from_0_to_1) {
    for (uint64_t seed = 0; seed < 400; seed++) {
        random_source source = {seed};
        const mesh_maker maker = random_soup(seed);
        deform_falloff_desc desc = marked(&maker, everywhere);
        desc.falloff_count = random_below(&source, maker.vertex_count + 1);
        desc.focal = desc.falloff + random_below(&source, maker.vertex_count);
        desc.focal_count = random_below(&source, 2);
        desc.metric = (deform_metric)(seed % 3);
        desc.control = (float[]){0, 0, 0};
        const float *weights = weigh(&desc);
        for (size_t v = 0; v < maker.vertex_count; v++) {
            assert_near(weights[v], 0.5, 0.5);
        }
        assert_true(desc.focal_count == 0 || weights[*desc.focal] == 1);
    }
}

static deform_status create_and_blend(deform_allocator allocator, const void *given) {
    deform_falloff_desc desc = *(const deform_falloff_desc *)given;
    desc.allocator = allocator;
    deform_falloff *falloff = NULL;
    deform_weights *weights = NULL;
    deform_status status = deform_falloff_create(&desc, &falloff, &last_error);
    const deform_weights_from_falloffs_desc blend = {.size = sizeof blend,
                                                     .falloff_count = 1,
                                                     .falloffs =
                                                         (const deform_falloff *[]){falloff},
                                                     .allocator = allocator};
    status = status ? status : deform_weights_from_falloffs(&blend, &weights, &last_error);
    deform_falloff_destroy(falloff);
    deform_weights_destroy(weights);
    return status;
}

TEST(running_out_of_memory_leaks_nothing) {
    mesh_maker maker = grid_mesh(16, 1, 16, 1);
    deform_falloff_desc desc = marked(&maker, no_far_side);
    fail_each_allocation(create_and_blend, &desc);
    maker.face_count = 0;
    desc = marked(&maker, two_bands);
    fail_each_allocation(create_and_blend, &desc);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_texts_figure_gives_a_third_a_half_and_three_quarters),
        cmocka_unit_test(the_nearest_boundary_point_may_lie_inside_an_edge),
        cmocka_unit_test(the_texts_thin_disc_fades_from_one_face_round_the_rim_to_the_other),
        cmocka_unit_test(curves_and_limits_reshape_the_ratio),
        cmocka_unit_test(a_missing_focal_region_is_the_farthest_from_the_unaffected_one),
        cmocka_unit_test(a_missing_unaffected_region_is_the_farthest_from_the_focal_one),
        cmocka_unit_test(with_neither_the_point_nearest_to_the_control_is_focal),
        cmocka_unit_test(points_without_faces_are_weighed_through_space),
        cmocka_unit_test(a_loose_piece_in_the_falloff_region_follows_the_surface_under_it),
        cmocka_unit_test(copies_on_a_seam_share_marks_offsets_and_overrides),
        cmocka_unit_test(deformations_blend_by_normalising_or_by_anchoring),
        cmocka_unit_test(memory_follows_the_region_and_not_the_mesh),
        cmocka_unit_test(any_marking_of_any_soup_gives_weights_from_0_to_1),
        cmocka_unit_test(running_out_of_memory_leaks_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
