/* What the library hands to shaders, read by the manual's description and with no GPU. */
#include "figure/halves.h"
#include "saved/fixtures.h"

enum { SLOTS = 8 };

static deform_shader_vertices_job vertices_job(size_t count, uint32_t per_vertex) {
    return (deform_shader_vertices_job){.size = sizeof(deform_shader_vertices_job),
                                        .per_vertex = per_vertex,
                                        .joints.data = ARRAY(uint32_t, SLOTS * count),
                                        .weights.data = ARRAY(float, SLOTS *count)};
}

/* Twelve joints along the limb, each of which reaches all of it. */
static deform_figure_desc crowded_desc(const limb *shape, deform_figure_method method) {
    enum { JOINTS = 12 };
    const size_t count = shape->skin.vertex_count;
    const joint_chain chain = make_chain(JOINTS, 8.0f / JOINTS, &test_memory);
    uint32_t *joints = ARRAY(uint32_t, JOINTS * count);
    float *weights = ARRAY(float, JOINTS *count);
    for (size_t i = 0; i < JOINTS * count; i++) {
        joints[i] = (uint32_t)(i % JOINTS);
        const float gap =
            shape->rest.positions[3 * (i / JOINTS)] - 8.0f * (float)joints[i] / JOINTS;
        weights[i] = 1 / (1 + gap * gap);
    }
    deform_figure_part *whole = whole_part(shape, DEFORM_WEIGHTING_PAINTED);
    whole->influences =
        (deform_influences){.per_vertex = JOINTS, .joints.data = joints, .weights.data = weights};
    deform_figure_desc desc = limb_desc(shape, whole, 1, method);
    desc.joint_count = JOINTS;
    desc.parents = chain.parents;
    desc.world = chain.world;
    return desc;
}

static void assert_sound_rows(const deform_shader_vertices_job *job, size_t count) {
    for (size_t v = 0; v < count; v++) {
        const uint32_t *joints = (const uint32_t *)job->joints.data + job->per_vertex * v;
        const float *weights = (const float *)job->weights.data + job->per_vertex * v;
        double sum = weights[0];
        for (size_t k = 1; k < job->per_vertex; k++) {
            assert_true(weights[k] > 0 ? joints[k] > joints[k - 1] && weights[k - 1] > 0
                                       : joints[k] == 0 && weights[k] == 0);
            sum += weights[k];
        }
        assert_near(sum, 1, 1e-6);
    }
}

TEST(every_method_binds_within_a_limit_and_is_refused_past_it) {
    const limb shape = make_limb();
    const uint32_t count = shape.skin.vertex_count;
    const float *motion = random_motions(&(random_source){4}, 1, 180);
    float palette[12][16];
    for (size_t j = 0; j < COUNT_OF(palette); j++) {
        memcpy(palette[j], motion, sizeof *palette);
    }
    for (EACH_METHOD(method)) {
        deform_figure_desc desc = crowded_desc(&shape, method);
        deform_shader_vertices_job job = vertices_job(count, 4);
        assert_fails(deform_figure_shader_vertices(bind_and_pose(desc, *palette).figure, 0, &job,
                                                   &last_error),
                     DEFORM_ERROR_LIMIT, "max_influences");
        assert_memory_equal(job.weights.data, ARRAY(float, count), count * sizeof(float));
        for (; job.per_vertex <= SLOTS; job.per_vertex += 4) {
            desc.max_influences = job.per_vertex;
            const posed_figure posed = bind_and_pose(desc, *palette);
            const vertex_arrays rest = new_vertices(count);
            job.rest = buffers_of(rest);
            assert_in_range(figure_info(posed.figure).max_influences, job.per_vertex - 3,
                            job.per_vertex);
            assert_ok(deform_figure_shader_vertices(posed.figure, 0, &job, &last_error));
            assert_sound_rows(&job, count);
            assert_alike(rest, shape.rest, count, 2e-6);
            assert_moved(shape.rest, posed_part(posed, 0), count, motion, 8);
        }
    }
}

TEST(the_texels_of_dual_quaternions_are_as_the_manual_says) {
    const limb shape = make_limb();
    /* A quarter turn about Z, scaled by 2, and then a shift along Z; and a mirror. */
    const float palette[32] = {0,  2, 0, 0, -2, 0, 0, 0, 0, 0, 2, 0, 0, 0, 4, 1,
                               -1, 0, 0, 0, 0,  1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    const posed_figure posed = bind_and_pose(
        limb_desc(&shape, whole_part(&shape, DEFORM_WEIGHTING_PAINTED), 1, DEFORM_FIGURE_DQS),
        palette);
    float texels[11][4];
    deform_shader_texels_job job = {sizeof job, posed.frames, *texels};
    assert_int_equal(deform_figure_texel_count(posed.figure), COUNT_OF(texels));
    assert_ok(deform_figure_shader_texels(posed.figure, &job, &last_error));
    const float r = copysignf(sqrtf(0.5f), texels[1][3]);
    const float expected[6][4] = {{1, 1, -1, 1}, {0, 0, r, r},  {0, 0, 2 * r, -2 * r},
                                  {0, 2, 0, 1},  {-2, 0, 0, 0}, {0, 0, 2, 0}};
    for (size_t i = 0; i < 4 * COUNT_OF(expected); i++) {
        assert_near(texels[i / 4][i % 4], expected[i / 4][i % 4], 1e-6);
    }
    assert_near(texels[8][3], -1, 0);
    job.frames = palette;
    assert_invalid(deform_figure_shader_texels(posed.figure, &job, &last_error), "not frames from");
}

TEST(what_the_shaders_cannot_play_is_refused) {
    const char *const cases[][2] = {{"dqs", "release 0.1"}, {"mos_literal", "literal form"}};
    for (size_t i = 0; i < (METHOD_COUNT > (int)DEFORM_FIGURE_MOS ? 2 : 1); i++) {
        const deform_load_desc desc = {sizeof desc, read_fixture(cases[i][0], "deform"),
                                       .allocator = lasting_allocator()};
        const deform_shader_vertices_job vertices = vertices_job(21, 4);
        const deform_shader_texels_job texels = {.size = sizeof texels};
        deform_figure *figure = NULL;
        assert_ok(deform_figure_load(&desc, &figure, &last_error));
        assert_fails(deform_figure_shader_vertices(figure, 0, &vertices, &last_error),
                     DEFORM_ERROR_UNSUPPORTED, cases[i][1]);
        assert_fails(deform_figure_shader_texels(figure, &texels, &last_error),
                     DEFORM_ERROR_UNSUPPORTED, cases[i][1]);
    }
    const random_rig rig = make_rig(1, (rig_shape){40, 900, 4, 900});
    deform_skin_desc body = rig_desc(&rig, DEFORM_BACKEND_AUTO);
    body.allocator = lasting_allocator();
    body.rest.tangents.data = NULL;
    deform_dqs *dqs = NULL;
    assert_ok(deform_dqs_create(&(deform_dqs_desc){sizeof(deform_dqs_desc), .skin = &body}, &dqs,
                                &last_error));
    deform_shader_vertices_job job = vertices_job(40, 4);
    job.joint_format = DEFORM_FORMAT_U8;
    assert_invalid(deform_dqs_shader_vertices(dqs, &job, &last_error), "joint_format: too narrow");
    job.rest = buffers_of(new_vertices(40));
    assert_invalid(deform_dqs_shader_vertices(dqs, &job, &last_error), "rest.tangents");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_method_binds_within_a_limit_and_is_refused_past_it),
        cmocka_unit_test(the_texels_of_dual_quaternions_are_as_the_manual_says),
        cmocka_unit_test(what_the_shaders_cannot_play_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
