/* Only an evaluation that succeeds changes what modules remember. */
#include "support/rigs.h"

enum { MOVER, FIRST_SPRING, SECOND_SPRING, TALLY, JUDGE, NODES, POINTS = 40 };

/* Shifts x by a thousandth of the sum of all poses that it was prepared with. */
static deform_status bind_tally(const deform_module_bind_job *job, deform_binding *binding,
                                deform_error *error) {
    (void)job;
    (void)error;
    binding->pose_count = 1;
    binding->is_shared = true;
    binding->history_size = sizeof(float);
    return DEFORM_OK;
}

static deform_status add_pose(void *state, const deform_module_prepare_job *job,
                              deform_error *error) {
    (void)state;
    (void)error;
    float *sum = job->history;
    *sum = (job->reset ? 0 : *sum) + job->pose[0];
    return DEFORM_OK;
}

static void shift_by_tally(const void *state, const float *pose, const deform_chunk *chunk) {
    (void)state;
    (void)pose;
    for (size_t i = 0; i < 3 * (size_t)chunk->count; i++) {
        chunk->output[i] = chunk->input[i] + (i % 3 ? 0 : *(const float *)chunk->history / 1000);
    }
}

/* A host's module that needs its whole input, and so can refuse after the springs have moved. */
static deform_status refuse_negative(void *state, const deform_module_prepare_job *job,
                                     deform_error *error) {
    (void)state;
    (void)error;
    return job->pose[0] < 0 ? DEFORM_ERROR_INVALID_ARGUMENT : DEFORM_OK;
}

static void pass_on(const void *state, const float *pose, const deform_chunk *chunk) {
    (void)state;
    (void)pose;
    memcpy(chunk->output, chunk->input, 3 * sizeof(float) * chunk->count);
}

static rigged new_actor(void) {
    static const deform_module_type tally = {
        .size = sizeof tally, .bind = bind_tally, .prepare = add_pose, .deform = shift_by_tally};
    static const deform_module_type judge = {.size = sizeof judge,
                                             .kind = DEFORM_MODULE_WHOLE,
                                             .prepare = refuse_negative,
                                             .deform = pass_on,
                                             .pose_count = 1};
    const deform_node nodes[NODES] = {
        NODE(.module = deform_cluster_module()), NODE(.module = deform_relaxer_module()),
        NODE(.module = deform_relaxer_module()), NODE(.module = {&tally, NULL}),
        NODE(.module = {&judge, NULL})};
    const float *points = random_floats(&(random_source){1}, (size_t)3 * POINTS, -1, 1);
    return bind_nodes(nodes, NODES, cloud_of(points, POINTS));
}

static void pose_frame(rigged actor, int frame) {
    pose_node(actor, MOVER, shift_by(sinf((float)frame), 0.1f * (float)frame, 0));
    pose_node(actor, TALLY, (float[]){(float)frame});
}

static const float *next_frame(rigged actor, int frame) {
    pose_frame(actor, frame);
    return stepped(actor, (deform_character_job){.time_step = 0.03f});
}

static void refuse_a_frame(rigged actor, uint32_t index, bool reset) {
    const float *good = copy_of_pose(actor, index);
    const deform_part_output output = {.positions.data = ARRAY(float, (size_t)3 * POINTS)};
    const deform_character_job job = {
        .size = sizeof job, .outputs = &output, .time_step = 0.5f, .reset = reset};
    pose_node(actor, index, (float[]){-1, 1, 1});
    assert_int_equal(deform_character_evaluate(actor.character, &job, &last_error),
                     DEFORM_ERROR_INVALID_ARGUMENT);
    pose_node(actor, index, good);
}

TEST(inspections_and_refused_frames_leave_no_trace) {
    static const uint32_t refusers[] = {FIRST_SPRING, SECOND_SPRING, JUDGE};
    for (uint64_t seed = 0; seed < 20; seed++) {
        random_source source = {seed};
        const rigged calm = new_actor();
        const rigged disturbed = new_actor();
        for (int frame = 1; frame < 12; frame++) {
            for (uint32_t left = random_below(&source, 4); left > 0; left--) {
                pose_frame(disturbed, 100 + (int)random_below(&source, 50));
                if (random_below(&source, 2)) {
                    inspected(disturbed, random_below(&source, NODES), 3);
                } else {
                    refuse_a_frame(disturbed, refusers[random_below(&source, 3)],
                                   random_below(&source, 2));
                }
            }
            assert_memory_equal(next_frame(disturbed, frame), next_frame(calm, frame),
                                3 * sizeof(float) * POINTS);
        }
    }
}

TEST(an_inspection_shows_the_last_frame) {
    const rigged actor = new_actor();
    next_frame(actor, 1);
    const float *frame = next_frame(actor, 2);
    assert_same_points(inspected(actor, JUDGE, 5).position, frame + 15, 1, 0);
}

TEST(a_reset_reaches_nodes_that_are_disabled) {
    const rigged actor = new_actor();
    const rigged fresh = new_actor();
    for (int frame = 1; frame < 4; frame++) {
        next_frame(actor, frame);
    }
    for (int enabled = 0; enabled < 2; enabled++) {
        for (uint32_t index = FIRST_SPRING; index <= TALLY; index++) {
            assert_ok(deform_character_set_enabled(actor.character, index, enabled, &last_error));
        }
        if (!enabled) {
            stepped(actor, (deform_character_job){.reset = true});
        }
    }
    pose_frame(fresh, 3);
    assert_same_points(evaluated(actor), evaluated(fresh), POINTS, 0);
}

TEST(a_reset_reaches_a_history_whose_pose_has_not_changed) {
    const rigged actor = new_actor();
    const rigged fresh = new_actor();
    next_frame(actor, 1);
    next_frame(actor, 2);
    assert_same_points(stepped(actor, (deform_character_job){.reset = true}), next_frame(fresh, 2),
                       POINTS, 0);
}

static void let_play(rigged actor, bool is_by_branch, bool plays) {
    assert_ok(is_by_branch
                  ? deform_character_set_branch_weight(actor.character, 0, plays, &last_error)
                  : deform_character_set_enabled(actor.character, 1, plays, &last_error));
}

/* Else it would fly in from where it was left. */
TEST(a_spring_that_sat_a_frame_out_starts_on_its_target) {
    const deform_node nodes[] = {NODE(.module = deform_cluster_module()),
                                 NODE(.module = deform_relaxer_module())};
    const deform_character_job frame = {.time_step = 0.01f};
    for (int is_by_branch = 0; is_by_branch < 2; is_by_branch++) {
        const rigged actor = bind_nodes(nodes, 2, cloud_of((float[3]){0}, 1));
        stepped(actor, frame);
        pose_node(actor, 0, shift_by(1, 0, 0));
        assert_at_most(stepped(actor, frame)[0], 0.1);
        let_play(actor, is_by_branch, false);
        stepped(actor, frame);
        let_play(actor, is_by_branch, true);
        assert_vector(stepped(actor, frame), 1, 0, 0, 0);
    }
}

TEST(an_inspection_after_a_refused_frame_shows_the_last_good_one) {
    const rigged actor = new_actor();
    next_frame(actor, 1);
    const float *frame = next_frame(actor, 2);
    refuse_a_frame(actor, JUDGE, false);
    assert_same_points(inspected(actor, JUDGE, 5).position, frame + 15, 1, 0);
}

TEST(a_disabled_node_forgets_though_no_time_passes) {
    const rigged actor = new_actor();
    next_frame(actor, 300);
    assert_ok(deform_character_set_enabled(actor.character, TALLY, false, &last_error));
    const float untallied = evaluated(actor)[0];
    assert_ok(deform_character_set_enabled(actor.character, TALLY, true, &last_error));
    pose_node(actor, TALLY, (float[]){500});
    assert_near(evaluated(actor)[0], untallied + 0.5, 1e-6);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(inspections_and_refused_frames_leave_no_trace),
        cmocka_unit_test(an_inspection_shows_the_last_frame),
        cmocka_unit_test(a_reset_reaches_nodes_that_are_disabled),
        cmocka_unit_test(a_reset_reaches_a_history_whose_pose_has_not_changed),
        cmocka_unit_test(a_spring_that_sat_a_frame_out_starts_on_its_target),
        cmocka_unit_test(an_inspection_after_a_refused_frame_shows_the_last_good_one),
        cmocka_unit_test(a_disabled_node_forgets_though_no_time_passes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
