/* Controls that the caller places. */
#include "posing.h"

enum { CONTROLS = 9 };

typedef struct chain_rig {
    limb shape;
    deform_mos_control controls[CONTROLS];
    deform_mos_adjustment adjustments[CONTROLS];
    deform_mos_desc desc;
} chain_rig;

/* A control at each whole x; the middle one turns halfway. */
static chain_rig *make_chain_rig(deform_backend backend) {
    chain_rig *rig = ARRAY(chain_rig, 1);
    rig->shape = make_limb();
    for (int c = 0; c < CONTROLS; c++) {
        rig->controls[c] = (deform_mos_control){
            .position = {(float)c}, .joint = c >= 4, .other_share = c == 4 ? 0.5f : 0};
        rig->adjustments[c] = (deform_mos_adjustment)DEFORM_MOS_NO_ADJUSTMENT;
    }
    rig->desc = (deform_mos_desc){.size = sizeof rig->desc,
                                  .vertex_count = rig->shape.skin.vertex_count,
                                  .joint_count = 2,
                                  .rest = rig->shape.skin.rest,
                                  .control_count = CONTROLS,
                                  .controls = rig->controls,
                                  .backend = backend,
                                  .allocator = lasting_allocator()};
    return rig;
}

static deform_mos *binding_of(const chain_rig *rig) {
    deform_mos *mos = NULL;
    assert_ok(deform_mos_create(&rig->desc, &mos, &last_error));
    return mos;
}

static const float *adjusted_middle(const chain_rig *rig, double bend) {
    return posed(binding_of(rig), (deform_mos_pose_job){.palette = limb_pose(bend, 0),
                                                        .adjustments = rig->adjustments})
               .positions +
           3 * (size_t)LIMB_MIDDLE;
}

/* The middle ring has 2/3 of its weight on control 4. Its first vertex rests at (4, 1, 0). */
TEST(slide_scale_and_twist_act_in_the_control_frame) {
    for (EACH_BACKEND(backend)) {
        chain_rig *rig = make_chain_rig(backend);
        assert_vector(adjusted_middle(rig, 0), 4, 1, 0, 1e-5);
        rig->adjustments[4].slide = 0.3f;
        assert_vector(adjusted_middle(rig, 0), 4.2, 1, 0, 1e-5);
        rig->adjustments[4].scale[1] = 4;
        assert_vector(adjusted_middle(rig, 0), 4.2, 3, 0, 1e-5);
        for (int degrees = -1080; degrees <= 1080; degrees += 90) {
            const double angle = degrees * PI / 180;
            rig->adjustments[4].twist = (float)angle;
            rig->adjustments[4].scale[1] = 1;
            assert_vector(adjusted_middle(rig, 0), 4.2, cos(angle * 2 / 3), sin(angle * 2 / 3),
                          5e-5);
        }
        rig->adjustments[4].twist = 0;
        memcpy(rig->controls[4].rotation, (float[]){0, 0, 1, 1}, 4 * sizeof(float));
        assert_vector(adjusted_middle(rig, 0), 4, 1.2, 0, 1e-5);
    }
}

TEST(bulge_and_knuckle_push_a_bend_outward_and_leave_a_straight_limb) {
    chain_rig *rig = make_chain_rig(DEFORM_BACKEND_AUTO);
    const float *plain = adjusted_middle(rig, 90);
    assert_vector(plain, 4 - 1.0 / 6 - sqrt(0.5), 1.0 / 6 + sqrt(0.5), 0, 1e-5);
    rig->controls[4].knuckle = 0.25f;
    assert_vector(adjusted_middle(rig, 0), 4, 1, 0, 1e-5);
    assert_vector(adjusted_middle(rig, 90), 4 - sqrt(0.5), sqrt(0.5), 0, 1e-5);
    rig->controls[4].knuckle = 0;
    rig->adjustments[4].bulge = 1;
    const float *bulged = adjusted_middle(rig, 90);
    assert_vector(adjusted_middle(rig, 0), 4, 1, 0, 1e-5);
    assert_at_least(bulged[0] - plain[0], 0.1);
    assert_near(bulged[0] - plain[0], plain[1] - bulged[1], 1e-3);
}

TEST(the_literal_form_plays_as_plain_skinning) {
    for (EACH_BACKEND(backend)) {
        chain_rig *rig = make_chain_rig(backend);
        rig->desc.form = DEFORM_MOS_LITERAL;
        rig->adjustments[3] = (deform_mos_adjustment){0.5f, 0.2f, {1, 2, 0.7f}, 0.4f};
        const deform_mos *mos = binding_of(rig);
        const deform_mos_pose_job pose = {.palette = limb_pose(70, 40),
                                          .adjustments = rig->adjustments};
        deform_skin_desc plain = rig->shape.skin;
        plain.joint_count = CONTROLS;
        plain.influences = info_of(mos).influences;
        plain.rest.positions.data = info_of(mos).offsets;
        const vertex_arrays expected =
            skin_once(&plain, frames_of(mos, pose), DEFORM_NORMALS_SCALE_CORRECT);
        const vertex_arrays found = posed(mos, pose);
        for (size_t k = 0; k < 3 * (size_t)plain.vertex_count; k++) {
            assert_near(found.positions[k], expected.positions[k], 1e-5);
            assert_near(found.normals[k], expected.normals[k], 1e-5);
        }
    }
}

TEST(direct_controls_with_opposed_frames_match_carried_ones) {
    chain_rig *rig = make_chain_rig(DEFORM_BACKEND_AUTO);
    rig->controls[4].other_share = 0;
    float *palette = limb_pose(60, 100);
    float direct[16 * CONTROLS];
    for (int k = 20; k < 28; k++) {
        palette[k] *= 1.5f;
    }
    const float *expected =
        posed(binding_of(rig), (deform_mos_pose_job){.palette = palette}).positions;
    for (size_t c = 0; c < CONTROLS; c++) {
        turn_about(direct + 16 * c, (float[]){0, 0, 0}, (float[]){1, 0, 0}, c % 2 ? 180 : 0);
        direct[16 * c + 12] = (float)c;
        multiply(palette + (c >= 4 ? 16 : 0), direct + 16 * c, direct + 16 * c);
        rig->controls[c].rotation[0] = (float)(c % 2);
        rig->controls[c].joint = -1;
    }
    rig->desc.joint_count = 0;
    const float *found = posed(binding_of(rig), (deform_mos_pose_job){.direct = direct}).positions;
    for (size_t k = 0; k < 3 * (size_t)rig->desc.vertex_count; k++) {
        assert_near(found[k], expected[k], 2e-5);
    }
}

TEST(an_input_stream_replaces_the_rest_pose_in_any_order_of_tasks) {
    chain_rig *rig = make_chain_rig(DEFORM_BACKEND_AUTO);
    const deform_mos *mos = binding_of(rig);
    const vertex_arrays found = new_vertices(rig->desc.vertex_count);
    const vertex_arrays other = make_rig(1, (rig_shape){rig->desc.vertex_count, 1, 1, 1}).rest;
    float *palette = random_motions(&(random_source){2}, 2, 180);
    memcpy(palette + 16, palette, 16 * sizeof(float));
    uint32_t task_count = 0;
    const deform_skin_job job = {.size = sizeof job,
                                 .palette =
                                     frames_of(mos, (deform_mos_pose_job){.palette = palette}),
                                 .input = views_of(other),
                                 .output = buffers_of(found),
                                 .scheduler = backward_scheduler(&task_count)};
    assert_ok(deform_mos_evaluate(mos, &job, &last_error));
    assert_moved(other, found, rig->desc.vertex_count, palette, 8);
}

static deform_status weigh_by_option(const deform_mos_weigh_job *job, const void *settings,
                                     deform_error *error) {
    (void)error;
    const float *choice = settings; /* A control, its weight, and how many places to leave out. */
    for (uint32_t i = (uint32_t)choice[2]; i < job->count; i++) {
        job->add(job->sink, (uint32_t)choice[0], choice[1]);
        job->next(job->sink);
    }
    return DEFORM_OK;
}

TEST(a_strategy_of_the_host_is_used_and_checked) {
    chain_rig *rig = make_chain_rig(DEFORM_BACKEND_AUTO);
    const float *palette = limb_pose(30, 50);
    rig->desc.strategy = (deform_mos_strategy){weigh_by_option, (float[]){8, 5, 0}, false};
    assert_moved(rig->shape.rest, posed(binding_of(rig), (deform_mos_pose_job){.palette = palette}),
                 rig->desc.vertex_count, palette + 16, 8);
    const float faults[][3] = {{9, 1, 0}, {0, -1, 0}, {0, NAN, 0}, {0, 0, 0}, {0, 1, 1}};
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        rig->desc.strategy.settings = faults[i];
        assert_invalid(deform_mos_create(&rig->desc, &(deform_mos *){NULL}, &last_error),
                       "strategy");
    }
}

TEST(bad_input_is_named) {
    chain_rig *rig = make_chain_rig(DEFORM_BACKEND_AUTO);
    deform_mos *mos = binding_of(rig);
    const deform_mos_pose_job job = {.size = sizeof job,
                                     .palette = limb_pose(0, 0),
                                     .frames =
                                         ARRAY(float, 16 * (size_t)deform_mos_frame_count(mos)),
                                     .adjustments = rig->adjustments};
    rig->adjustments[2].scale[1] = NAN;
    assert_invalid(deform_mos_pose(mos, &job, &last_error), "adjustments[2]");
    rig->controls[0].joint = -1;
    assert_invalid(deform_mos_pose(binding_of(rig), &job, &last_error), "direct[0]");
    rig->desc.strategy = deform_mos_catmull_clark();
    assert_invalid(deform_mos_create(&rig->desc, &mos, &last_error), "face");
    rig->controls[4].other_joint = 2;
    assert_invalid(deform_mos_create(&rig->desc, &mos, &last_error), "controls[4].other_joint");
    rig->controls[1].joint = 2;
    assert_invalid(deform_mos_create(&rig->desc, &mos, &last_error), "controls[1].joint");
    rig->controls[7].position[2] = INFINITY;
    assert_invalid(deform_mos_create(&rig->desc, &mos, &last_error), "controls[7]");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(slide_scale_and_twist_act_in_the_control_frame),
        cmocka_unit_test(bulge_and_knuckle_push_a_bend_outward_and_leave_a_straight_limb),
        cmocka_unit_test(the_literal_form_plays_as_plain_skinning),
        cmocka_unit_test(direct_controls_with_opposed_frames_match_carried_ones),
        cmocka_unit_test(an_input_stream_replaces_the_rest_pose_in_any_order_of_tasks),
        cmocka_unit_test(a_strategy_of_the_host_is_used_and_checked),
        cmocka_unit_test(bad_input_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
