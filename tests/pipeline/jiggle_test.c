#include "support/rigs.h"

enum { CARRIER, JIGGLE, LATER, COUNT = 37 };

/* Points at the origin, between two clusters. They have stood still for a step. */
static rigged jiggling(float frequency, float damping, float distance, deform_backend backend) {
    const deform_node nodes[] = {NODE(.module = deform_cluster_module()),
                                 NODE(.module = deform_jiggle_module()),
                                 NODE(.module = deform_cluster_module())};
    const rigged actor = bind_rig(rig_of((deform_rig_desc){.nodes = nodes, .node_count = 3}),
                                  cloud_of(ARRAY(float, (size_t)3 * COUNT), COUNT), backend);
    pose_node(actor, JIGGLE, (float[]){frequency, damping, distance});
    evaluated(actor);
    stepped(actor, (deform_character_job){.time_step = 1});
    return actor;
}

/* Carries the points to x, and returns how far the last is ahead of that. */
static double lag_at(rigged actor, double x, double time_step) {
    pose_node(actor, CARRIER, shift_by((float)x, 0, 0));
    const float *points = stepped(actor, (deform_character_job){.time_step = (float)time_step});
    assert_near(points[0], points[(size_t)3 * (COUNT - 1)], 0);
    return (double)points[0] - (float)x;
}

/* The lag after setting off at a speed of 1, by many small steps of its equation. */
static double integrated_lag(double frequency, double damping, double time) {
    const double rate = 2 * PI * frequency;
    double lag = 0;
    double velocity = -1;
    for (int i = 0; i < 100000; i++) {
        velocity -= time / 100000 * (2 * damping * rate * velocity + rate * rate * lag);
        lag += time / 100000 * velocity;
    }
    return lag;
}

TEST(setting_off_rings_as_a_damped_spring_at_any_frame_rate) {
    const float dampings[] = {0, 0.3f, 1, 2.5f};
    for (size_t d = 0; d < COUNT_OF(dampings); d++) {
        const double expected = integrated_lag(2, dampings[d], 0.3);
        for (EACH_BACKEND(backend)) {
            for (int steps = 1; steps <= 36; steps *= 6) {
                const rigged actor = jiggling(2, dampings[d], 100, backend);
                double lag = 0;
                for (int step = 1; step <= steps; step++) {
                    lag = lag_at(actor, 0.3 * step / steps, 0.3 / steps);
                }
                assert_near(lag, expected, 1e-5);
            }
        }
    }
}

TEST(a_steady_speed_leaves_no_lag_and_after_a_reset_never_makes_one) {
    random_source source = {1};
    const rigged actor = jiggling(4, 0.3f, 1, DEFORM_BACKEND_AUTO);
    double time = 0;
    for (int step = 0; step < 120; step++) {
        const double time_step = random_between(&source, 0.005f, 0.05f);
        time += time_step;
        const double lag = lag_at(actor, 1.4 * time, time_step);
        assert_true(step == 0 ? lag < -0.005 : time < 2 || fabs(lag) < 1e-5);
    }
    stepped(actor, (deform_character_job){.reset = true});
    for (int step = 1; step < 10; step++) {
        assert_near(lag_at(actor, 1.4 * time - 0.1 * step, 0.02), 0, 1e-5);
    }
}

TEST(a_bounce_is_alike_at_30_and_144_frames_a_second) {
    const rigged slow = jiggling(4, 0.3f, 0.05f, DEFORM_BACKEND_AUTO);
    const rigged fast = jiggling(4, 0.3f, 0.05f, DEFORM_BACKEND_AUTO);
    double largest = 0;
    for (int sixth = 0; sixth < 9; sixth++) {
        double lags[2] = {0, 0};
        for (int k = 0; k < 2; k++) {
            const int frames = k ? 24 : 5;
            for (int frame = 1; frame <= frames; frame++) {
                const double time = (sixth + (double)frame / frames) / 6;
                lags[k] =
                    lag_at(k ? fast : slow, 0.03 * cos(4 * PI * time) - 0.03, 1 / 6.0 / frames);
            }
        }
        assert_near(lags[0], lags[1], 6e-4);
        largest = fabs(lags[1]) > largest ? fabs(lags[1]) : largest;
    }
    assert_true(largest > 0.008);
}

TEST(the_greatest_distance_holds_in_any_direction_at_any_step) {
    for (EACH_BACKEND(backend)) {
        random_source source = {2};
        const rigged actor = jiggling(3, 0, 0.1f, backend);
        double largest = 0;
        for (int step = 0; step < 200; step++) {
            const float *to = random_floats(&source, 3, -1, 1);
            const float reach = step % 2 ? 30 : 2;
            const float time_step = powf(10, random_between(&source, -reach, reach));
            pose_node(actor, CARRIER, shift_by(to[0], to[1], to[2]));
            const float *at = stepped(actor, (deform_character_job){.time_step = time_step});
            const double distance = length_of(at[0] - to[0], at[1] - to[1], at[2] - to[2]);
            assert_true(distance < 0.10001);
            largest = distance > largest ? distance : largest;
        }
        assert_true(largest > 0.099);
    }
}

TEST(only_time_moves_it_on) {
    const rigged plain = jiggling(2, 0.1f, 10, DEFORM_BACKEND_AUTO);
    const rigged pestered = jiggling(2, 0.1f, 10, DEFORM_BACKEND_AUTO);
    for (int step = 1; step < 6; step++) {
        const double lag = lag_at(plain, step, 0.05);
        assert_near(lag_at(pestered, step, 0.05), lag, 0);
        weigh_node(pestered, JIGGLE, 1);
        pose_node(pestered, LATER, shift_by(0, 0, 0));
        assert_near(evaluated(pestered)[0], step + lag, 1e-6);
        assert_near(inspected(pestered, JIGGLE, 20).position[0], step + lag, 1e-6);
        pose_node(pestered, CARRIER, shift_by(50, 0, 0));
        assert_near(inspected(pestered, JIGGLE, 20).position[0], 50 + lag, 1e-5);
    }
}

TEST(the_first_pose_fits_the_model_and_a_bad_one_is_named) {
    const deform_node only = NODE(.module = deform_jiggle_module());
    const rigged actor = bind_nodes(&only, 1, cloud_of((float[]){0, 0, 0, 0, 120, 160}, 2));
    assert_vector(copy_of_pose(actor, 0), 4, 0.3, 5, 1e-6);
    const char *const names[] = {"frequency", "damping", "max_distance"};
    const deform_character_job job = {.size = sizeof job, .outputs = ARRAY(deform_part_output, 1)};
    for (size_t k = 0; k < 3; k++) {
        float pose[] = {4, 0.3f, 5};
        pose[k] = -1;
        pose_node(actor, 0, pose);
        assert_invalid(deform_character_evaluate(actor.character, &job, &last_error), names[k]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(setting_off_rings_as_a_damped_spring_at_any_frame_rate),
        cmocka_unit_test(a_steady_speed_leaves_no_lag_and_after_a_reset_never_makes_one),
        cmocka_unit_test(a_bounce_is_alike_at_30_and_144_frames_a_second),
        cmocka_unit_test(the_greatest_distance_holds_in_any_direction_at_any_step),
        cmocka_unit_test(only_time_moves_it_on),
        cmocka_unit_test(the_first_pose_fits_the_model_and_a_bad_one_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
