/* What a figure hands on to its binding, and what it keeps from it. */
#include "figure/halves.h"

TEST(a_seam_that_rounding_has_opened_is_still_welded) {
    const limb shape = make_limb();
    deform_figure_part *parts = half_parts(&shape, DEFORM_WEIGHTING_AUTOMATIC);
    float placement[16];
    memcpy(placement, second_placement, sizeof placement);
    placement[12] += 4e-5f; /* 5e-6 of the limb. */
    parts[1].placement = placement;
    parts[1].weighting = DEFORM_WEIGHTING_PINNED;
    parts[1].pinned_joint = 1;
    const deform_figure_desc desc = limb_desc(&shape, parts, 2, DEFORM_FIGURE_LINEAR);
    deform_weights *weights = NULL;
    assert_ok(deform_figure_weights(&desc, &weights, &last_error));
    const float *dense = dense_weights(weights);
    for (size_t v = LIMB_MIDDLE; v < HALF_VERTICES; v++) {
        assert_near(dense[2 * v + 1], 1, 0);
    }
}

TEST(the_padding_between_parts_does_not_widen_the_bounds) {
    const deform_figure_part parts[] = {
        {.size = sizeof *parts,
         .mesh = {.vertex_count = 1, .positions.data = (float[]){10, 20, 30}},
         .weighting = DEFORM_WEIGHTING_PINNED},
        {.size = sizeof *parts,
         .mesh = {.vertex_count = 1, .positions.data = (float[]){11, 21, 31}},
         .weighting = DEFORM_WEIGHTING_PINNED}};
    const deform_figure_desc desc = {sizeof desc, parts, 2, 1, .allocator = lasting_allocator()};
    const posed_figure posed = bind_and_pose(desc, shift_by(1, 0, 0));
    deform_box box;
    const deform_figure_bounds_job job = {sizeof job, .frames = posed.frames, .bounds = &box};
    assert_ok(deform_figure_bounds(posed.figure, &job, &last_error));
    assert_vector(box.min, 11, 20, 30, 1e-3);
    assert_vector(box.max, 12, 21, 31, 1e-3);
}

TEST(a_shader_gets_each_parts_own_linear_shares) {
    const limb shape = make_limb();
    random_source source = {1};
    deform_figure_part *parts = half_parts(&shape, DEFORM_WEIGHTING_PAINTED);
    for (size_t p = 0; p < 2; p++) {
        parts[p].linear_shares.data = random_floats(&source, HALF_VERTICES, 0, 1);
    }
    const posed_figure posed =
        bind_and_pose(limb_desc(&shape, parts, 2, DEFORM_FIGURE_DQS), limb_pose(0, 0));
    const deform_shader_vertices_job job = {.size = sizeof job,
                                            .per_vertex = 4,
                                            .joints.data =
                                                ARRAY(uint32_t, (size_t)4 * HALF_VERTICES),
                                            .weights.data = ARRAY(float, (size_t)4 * HALF_VERTICES),
                                            .linear_shares.data = ARRAY(float, HALF_VERTICES)};
    for (uint32_t p = 0; p < 2; p++) {
        assert_ok(deform_figure_shader_vertices(posed.figure, p, &job, &last_error));
        assert_memory_equal(job.linear_shares.data, parts[p].linear_shares.data,
                            HALF_VERTICES * sizeof(float));
    }
}

#if defined(DEFORM_WITH_MOS)
static posed_figure mos_limb(const limb *shape) {
    const deform_figure_part *whole = whole_part(shape, DEFORM_WEIGHTING_AUTOMATIC);
    return bind_and_pose(limb_desc(shape, whole, 1, DEFORM_FIGURE_MOS), limb_pose(0, 0));
}

/* Where the middle ring's first vertex goes. At rest it is at (4, 1, 0). */
static const float *elbow_under(posed_figure posed, deform_figure_pose_job job) {
    job.size = sizeof job;
    job.frames = posed.frames;
    assert_ok(deform_figure_pose(posed.figure, &job, &last_error));
    return posed_part(posed, 0).positions + 3 * (size_t)LIMB_MIDDLE;
}

TEST(adjustments_reach_the_controls_of_mos) {
    const limb shape = make_limb();
    const posed_figure posed = mos_limb(&shape);
    deform_mos_info info = {.size = sizeof info};
    assert_ok(deform_mos_get_info(figure_info(posed.figure).mos, &info, &last_error));
    deform_mos_adjustment *adjustments = ARRAY(deform_mos_adjustment, info.control_count);
    for (size_t c = 0; c < info.control_count; c++) {
        adjustments[c] = (deform_mos_adjustment){.scale = {1, 2, 2}};
    }
    const float *elbow = elbow_under(
        posed, (deform_figure_pose_job){.palette = posed.palette, .adjustments = adjustments});
    assert_vector(elbow, 4, 2, 0, 1e-3);
}

/* One palette stands for both, and the elbow goes about half of the way that is named. */
TEST(joint_twists_tell_mos_which_way_round) {
    const limb shape = make_limb();
    const posed_figure posed = mos_limb(&shape);
    for (int degrees = -120; degrees <= 240; degrees += 360) {
        const float twists[] = {0, (float)(degrees * PI / 180)};
        const float *elbow = elbow_under(
            posed, (deform_figure_pose_job){.palette = limb_pose(0, 240), .joint_twists = twists});
        assert_near(atan2f(elbow[2], elbow[1]) * 180 / PI / degrees, 0.5, 0.2);
    }
}
#endif

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_seam_that_rounding_has_opened_is_still_welded),
        cmocka_unit_test(the_padding_between_parts_does_not_widen_the_bounds),
        cmocka_unit_test(a_shader_gets_each_parts_own_linear_shares),
#if defined(DEFORM_WITH_MOS)
        cmocka_unit_test(adjustments_reach_the_controls_of_mos),
        cmocka_unit_test(joint_twists_tell_mos_which_way_round),
#endif
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
