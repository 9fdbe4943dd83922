#include "weights_of.h"

static deform_mesh chain_of(const float *positions, uint32_t count) {
    return (deform_mesh){.vertex_count = count, .positions.data = positions};
}

static double cubic_basis(double x) {
    return (pow(fmax(2 - fabs(x), 0), 3) - 4 * pow(fmax(1 - fabs(x), 0), 3)) / 6;
}

/* An open chain goes on beyond its ends by reflection. */
static double distance_to_curve(const float *controls, int count, bool closed, const float *place) {
    double least = INFINITY;
    for (int step = 0; step <= 400 * (closed ? count : count - 1); step++) {
        double gap[3] = {-place[0], -place[1], -place[2]};
        for (int k = 0; k < 12; k++) {
            const int c = step / 400 - 1 + k / 3;
            const int end = c < 0 ? 0 : count - 1;
            const double value = closed || (c >= 0 && c < count)
                                     ? controls[3 * ((c + count) % count) + k % 3]
                                     : 2.0 * controls[3 * end + k % 3] -
                                           controls[3 * (c < 0 ? 1 : count - 2) + k % 3];
            gap[k % 3] += cubic_basis(step / 400.0 - c) * value;
        }
        least = fmin(least, length_of(gap[0], gap[1], gap[2]));
    }
    return least;
}

TEST(the_bspline_finds_the_true_closest_point_of_open_and_closed_chains) {
    for (uint32_t seed = 0; seed < 12; seed++) {
        random_source source = {seed};
        const uint32_t count = 2 + seed / 2 + seed % 2;
        const float *controls = random_floats(&source, 3 * (size_t)count, -1, 1);
        const float *places = random_floats(&source, 60, -1.5f, 1.5f);
        const float *offsets =
            weigh(deform_mos_bspline(), chain_of(controls, count), seed % 2, places, 20).offsets;
        for (size_t p = 0; p < 60; p += 3) {
            assert_near(length_of(offsets[p], offsets[p + 1], offsets[p + 2]),
                        distance_to_curve(controls, (int)count, seed % 2, places + p), 2e-4);
        }
    }
}

TEST(a_regular_cage_gives_the_tensor_product_basis) {
    const mesh_maker cage = grid_mesh(6, 6, 6, 6);
    const float *places = random_floats(&(random_source){1}, 90, 1, 5);
    const float *weights =
        weigh(deform_mos_catmull_clark(), made_mesh(&cage), false, places, 30).weights;
    for (size_t i = 0; i < (size_t)30 * 49; i++) {
        const float *control = made_position(&cage, i % 49);
        assert_near(weights[i],
                    cubic_basis(places[i / 49 * 3] - control[0]) *
                        cubic_basis(places[i / 49 * 3 + 1] - control[1]),
                    1e-5);
    }
}

TEST(distance_strategies_follow_their_formulas) {
    const float controls[] = {0, 0, 0, 2, 0, 0, 4, 0, 0};
    const float places[] = {0.5f, 0, 0, 2, 0, 0};
    const float *inverse =
        weigh(deform_mos_inverse_distance(NULL), chain_of(controls, 3), false, places, 2).weights;
    assert_near(inverse[0] / inverse[1], 9, 1e-4);
    assert_near(inverse[0] / inverse[2], 49, 1e-3);
    assert_vector(inverse + 3, 0, 1, 0, 0);
    const float *radial =
        weigh(deform_mos_radial_basis(NULL), chain_of(controls, 3), false, places, 2).weights;
    assert_near(radial[0] / radial[1], exp(0.5), 1e-5);
    assert_near(radial[3] / radial[4], exp(-1), 1e-5);
    const deform_mos_distance_settings sharper = {sizeof sharper, .sharpness = 2};
    const float *narrow =
        weigh(deform_mos_radial_basis(&sharper), chain_of(controls, 3), false, places, 2).weights;
    assert_near(narrow[3] / narrow[4], exp(-4), 1e-5);
}

TEST(a_control_fades_before_it_leaves_the_nearest) {
    const float controls[] = {0, 0, 0, 2, 0, 0, 4, 0, 0};
    const float places[] = {1.999f, 1, 0, 2.001f, 1, 0};
    const deform_mos_distance_settings settings = {sizeof settings, 2, 1};
    for (int radial = 0; radial < 2; radial++) {
        const float *weights = weigh(radial ? deform_mos_radial_basis(&settings)
                                            : deform_mos_inverse_distance(&settings),
                                     chain_of(controls, 3), false, places, 2)
                                   .weights;
        assert_vector(weights, weights[3], weights[4], weights[5], 0.005);
        assert_near(weights[2] + weights[3], 0, 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_bspline_finds_the_true_closest_point_of_open_and_closed_chains),
        cmocka_unit_test(a_regular_cage_gives_the_tensor_product_basis),
        cmocka_unit_test(distance_strategies_follow_their_formulas),
        cmocka_unit_test(a_control_fades_before_it_leaves_the_nearest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
