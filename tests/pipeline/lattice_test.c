/* The lattice and its derivative, against the definition in double precision. */
#include "support/rigs.h"

typedef struct posed_lattice {
    deform_lattice_settings settings;
    const float *rest, *pose;
} posed_lattice;

static double cubic_bump(double distance) {
    const double d = fabs(distance);
    return d < 1 ? 2.0 / 3 - d * d + d * d * d / 2 : d < 2 ? pow(2 - d, 3) / 6 : 0;
}

/* The controls at -1 and at `last + 1` are mirror images, and lend their weights. */
static double control_weight(double place, size_t control, size_t last) {
    const double before = cubic_bump(place + 1);
    const double beyond = cubic_bump(place - (double)last - 1);
    return cubic_bump(place - (double)control) + before * (2 * (control == 0) - (control == 1)) +
           beyond * (2 * (control == last) - (control + 1 == last));
}

static void move_by_definition(const posed_lattice *shape, const double point[3], double moved[3]) {
    const deform_box *box = &shape->settings.box;
    const uint32_t *counts = shape->settings.counts;
    double weights[3][128];
    for (size_t k = 0; k < 3; k++) {
        const double share = (point[k] - box->min[k]) / ((double)box->max[k] - box->min[k]);
        for (size_t c = 0; c < counts[k]; c++) {
            weights[k][c] =
                control_weight(fmin(fmax(share, 0), 1) * (counts[k] - 1), c, counts[k] - 1);
        }
        moved[k] = point[k];
    }
    for (size_t c = 0; c < (size_t)counts[0] * counts[1] * counts[2]; c++) {
        const double weight = weights[0][c % counts[0]] * weights[1][c / counts[0] % counts[1]] *
                              weights[2][c / counts[0] / counts[1]];
        for (size_t k = 0; k < 3; k++) {
            moved[k] += weight * ((double)shape->pose[3 * c + k] - shape->rest[3 * c + k]);
        }
    }
}

static rigged bind_lattice(posed_lattice *shape, deform_part model, deform_backend backend,
                           bool keeps_frames) {
    const deform_node only = NODE(.module = deform_lattice_module(&shape->settings));
    const rigged actor = bind_rig(
        rig_of((deform_rig_desc){.nodes = &only, .node_count = 1, .keeps_frames = keeps_frames}),
        model, backend);
    const uint32_t *counts = shape->settings.counts;
    const size_t count = 3 * (size_t)counts[0] * counts[1] * counts[2];
    float *pose = random_floats(&(random_source){7}, count, -0.2f, 0.2f);
    shape->rest = copy_of_pose(actor, 0);
    for (size_t i = 0; i < count; i++) {
        pose[i] += shape->rest[i];
    }
    shape->pose = pose;
    pose_node(actor, 0, pose);
    return actor;
}

static posed_lattice lattice_of(size_t variant) {
    static const uint32_t sizes[][3] = {{2, 2, 2}, {4, 4, 4}, {3, 7, 2}, {128, 2, 3}, {2, 3, 128}};
    posed_lattice shape = {
        .settings = {.size = sizeof shape.settings, .box = {{-1, -1.5f, -0.5f}, {1, 1, 1.5f}}}};
    memcpy(shape.settings.counts, sizes[variant], sizeof *sizes);
    return shape;
}

enum { VARIANTS = 5, POINTS = 150 };

/* Inside and outside. The first are on faces and on cells' borders, and the last repeats one. */
static const float *scattered_points(void) {
    float *points = random_floats(&(random_source){1}, 3 * (size_t)POINTS, -1.6f, 1.6f);
    memcpy(points, (float[]){-1, -1.5f, -0.5f, 1, 1, 1.5f, 0, -0.25f, 0.5f}, 9 * sizeof *points);
    memcpy(points + 3 * (size_t)(POINTS - 1), points + 30, 3 * sizeof *points);
    return points;
}

TEST(points_move_as_the_spline_says_and_seams_stay_closed) {
    const float *points = scattered_points();
    for (EACH_BACKEND(backend)) {
        for (size_t variant = 0; variant < VARIANTS; variant++) {
            posed_lattice shape = lattice_of(variant);
            const deform_part model = cloud_of(points, POINTS);
            const float *found = evaluated(bind_lattice(&shape, model, backend, false));
            for (size_t i = 0; i < 3 * (size_t)POINTS; i += 3) {
                double moved[3];
                move_by_definition(&shape, (double[]){points[i], points[i + 1], points[i + 2]},
                                   moved);
                assert_vector(found + i, moved[0], moved[1], moved[2], variant < 3 ? 1e-6 : 1e-5);
            }
            assert_same_points(found + 3 * (size_t)(POINTS - 1), found + 30, 1, 0);
            assert_same_points(evaluated(bind_lattice(&shape, model, backend, true)), found, POINTS,
                               0);
        }
    }
}

static void assert_slope(const posed_lattice *shape, const float *point, size_t axis,
                         const float *found, double tolerance) {
    const double step = 1e-6;
    double moved[2][3];
    for (int side = 0; side < 2; side++) {
        double shifted[3] = {point[0], point[1], point[2]};
        shifted[axis] += side ? step : -step;
        move_by_definition(shape, shifted, moved[side]);
    }
    for (size_t k = 0; k < 3; k++) {
        assert_near(found[k], (moved[1][k] - moved[0][k]) / (2 * step), tolerance);
    }
}

/* On a face, both the difference and the lattice give the mean of the two sides' slopes. */
TEST(frames_get_the_exact_derivative) {
    const float *points = scattered_points();
    for (EACH_BACKEND(backend)) {
        for (size_t variant = 0; variant < VARIANTS; variant++) {
            posed_lattice shape = lattice_of(variant);
            const deform_box *box = &shape.settings.box;
            const rigged actor = bind_lattice(&shape, cloud_of(points, POINTS), backend, true);
            for (uint32_t p = 0; p < 40; p++) {
                const deform_point_info info = inspected(actor, 0, p);
                for (size_t axis = 0; axis < 3; axis++) {
                    const float gap = fminf(fabsf(info.original[axis] - box->min[axis]),
                                            fabsf(info.original[axis] - box->max[axis]));
                    if (gap == 0 || gap > 0.03f) {
                        assert_slope(&shape, info.original, axis, info.frame + 4 * axis,
                                     variant < 3 ? 2e-6 : 1e-3);
                    }
                }
            }
        }
    }
}

/* A jump would tear a model that crosses a face in hierarchical mode. */
TEST(the_derivative_fades_across_a_face) {
    const float points[] = {0.9999f, 0, 0, 1.0001f, 0, 0, 1.1f, 0, 0, -3, 0, 0};
    posed_lattice shape = lattice_of(1);
    const rigged actor = bind_lattice(&shape, cloud_of(points, 4), DEFORM_BACKEND_AUTO, true);
    const deform_point_info inside = inspected(actor, 0, 0);
    const deform_point_info outside = inspected(actor, 0, 1);
    const deform_point_info far = inspected(actor, 0, 2);
    assert_at_least(length_of(inside.frame[0] - 1, inside.frame[1], inside.frame[2]), 0.02);
    assert_same_points(outside.frame, inside.frame, 1, 2e-3);
    assert_vector(far.frame, 1, 0, 0, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(points_move_as_the_spline_says_and_seams_stay_closed),
        cmocka_unit_test(frames_get_the_exact_derivative),
        cmocka_unit_test(the_derivative_fades_across_a_face),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
