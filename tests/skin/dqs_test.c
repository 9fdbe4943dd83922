#include "support/host.h"
#include "support/limbs.h"

#include <cglm/cglm.h>

static vertex_arrays dqs_once(const deform_skin_desc *skin_desc, const float *palette,
                              const float *shares, bool with_tangents) {
    const deform_dqs_desc desc = {sizeof desc, skin_desc, {shares, 0}};
    deform_dqs *dqs = NULL;
    assert_ok(deform_dqs_create(&desc, &dqs, &last_error));
    const size_t frame_bytes = 16 * sizeof(float) * deform_dqs_frame_count(dqs);
    const deform_frames_job pose = {sizeof pose, palette,
                                    fenced_copy(ARRAY(char, frame_bytes), frame_bytes, true)};
    vertex_arrays found = new_vertices(skin_desc->vertex_count);
    found.tangents = with_tangents ? found.tangents : NULL;
    const deform_skin_job job = {
        .size = sizeof job, .palette = pose.frames, .output = buffers_of(found)};
    assert_ok(deform_dqs_pose(dqs, &pose, &last_error));
    assert_ok(deform_dqs_evaluate(dqs, &job, &last_error));
    deform_dqs_destroy(dqs);
    release_fenced();
    return found;
}

/* The textbook blend, with signs taken against the vertex's first joint. */
static void blend_by_hand(const random_rig *rig, size_t vertex, float *matrix) {
    versor real = {0};
    versor dual = {0};
    for (size_t i = vertex * rig->shape.per_vertex; i < (vertex + 1) * rig->shape.per_vertex; i++) {
        mat4 joint;
        versor q;
        versor shift;
        memcpy(joint, rig->palette + 16 * (size_t)rig->joints[i], sizeof joint);
        glm_mat4_quat(joint, q);
        glm_quat_mul((versor){joint[3][0], joint[3][1], joint[3][2], 0}, q, shift);
        const float weight = copysignf(rig->weights[i], glm_vec4_dot(real, q));
        glm_vec4_muladds(q, weight, real);
        glm_vec4_muladds(shift, weight, dual);
    }
    mat4 blend = GLM_MAT4_IDENTITY_INIT;
    if (glm_vec4_norm(real) > 0) {
        versor inverse;
        glm_quat_inv(real, inverse);
        glm_quat_normalize(real);
        glm_quat_mat4(real, blend);
        glm_quat_mul(dual, inverse, blend[3]);
    }
    memcpy(matrix, blend, sizeof blend);
}

TEST(random_rigs_match_the_textbook_blend) {
    for (uint32_t seed = 0; seed < 24; seed++) {
        random_source source = {seed};
        random_rig rig =
            make_rig(seed, (rig_shape){1 + 13 * seed, 40, 1 + seed % 6, seed % 3 ? 4 : 40});
        const float *whole = random_motions(&source, 1, 180);
        rig.palette = random_motions(&source, 40, 85);
        for (size_t j = 0; j < 40; j++) {
            multiply(whole, rig.palette + 16 * j, rig.palette + 16 * j);
        }
        for (EACH_BACKEND(backend)) {
            const deform_skin_desc desc = rig_desc(&rig, backend);
            const vertex_arrays found = dqs_once(&desc, rig.palette, NULL, seed % 2);
            for (size_t v = 0; v < desc.vertex_count; v++) {
                float matrix[16];
                blend_by_hand(&rig, v, matrix);
                assert_moved((vertex_arrays){rig.rest.positions + 3 * v, rig.rest.normals + 3 * v,
                                             rig.rest.tangents + 4 * v},
                             (vertex_arrays){found.positions + 3 * v, found.normals + 3 * v,
                                             found.tangents ? found.tangents + 4 * v : NULL},
                             1, matrix, 4);
            }
        }
    }
}

/* Three joints a third of a turn apart have no signs that suit all three pairs. */
TEST(each_pair_of_joints_blends_the_short_way_round) {
    const float positions[] = {1, 0, 0, 1, 0, 0, 1, 0, 0};
    const uint32_t joints[] = {0, 1, 1, 2, 2, 0};
    const float weights[] = {1, 1, 1, 1, 1, 1};
    float palette[48];
    for (size_t j = 0; j < 3; j++) {
        turn_about(palette + 16 * j, (float[]){0, 0, 0}, (float[]){0, 0, 1},
                   (double[]){0, 170, -170}[j]);
    }
    for (EACH_BACKEND(backend)) {
        const deform_skin_desc desc = {
            .size = sizeof desc,
            .vertex_count = 3,
            .joint_count = 3,
            .rest = {.positions.data = positions, .normals.data = positions},
            .influences = {.per_vertex = 2, .joints.data = joints, .weights.data = weights},
            .backend = backend};
        const float *found = dqs_once(&desc, palette, NULL, false).positions;
        assert_vector(found, cos(85 * PI / 180), sin(85 * PI / 180), 0, 1e-5);
        assert_vector(found + 3, -1, 0, 0, 1e-5);
        assert_vector(found + 6, cos(85 * PI / 180), -sin(85 * PI / 180), 0, 1e-5);
    }
}

TEST(a_twisted_limb_keeps_its_section_less_its_linear_share) {
    const limb shape = make_limb();
    float *halves = random_floats(&(random_source){1}, shape.skin.vertex_count, 0.5f, 0.5f);
    assert_near(smallest_section(dqs_once(&shape.skin, limb_pose(0, 170), NULL, false).positions),
                1, 1e-4);
    assert_near(smallest_section(dqs_once(&shape.skin, limb_pose(0, 170), halves, false).positions),
                pow((1 + cos(85 * PI / 180)) / 2, 2), 1e-4);
}

TEST(a_full_linear_share_or_a_single_joint_is_linear_blending_under_any_scale) {
    for (EACH_BACKEND(backend)) {
        for (uint32_t per_vertex = 1; per_vertex <= 4; per_vertex += 3) {
            const random_rig rig = make_rig(5, (rig_shape){100, 9, per_vertex, 5});
            const deform_skin_desc desc = rig_desc(&rig, backend);
            const float *ones = random_floats(&(random_source){1}, 100, 1, 1);
            assert_matches_reference(
                &rig, dqs_once(&desc, rig.palette, per_vertex > 1 ? ones : NULL, true),
                DEFORM_NORMALS_SCALE_CORRECT);
        }
    }
}

TEST(scale_alone_blends_linearly) {
    const limb shape = make_limb();
    float *palette = limb_pose(0, 0);
    palette[16] = palette[21] = palette[26] = 2;
    const float *expected = skin_once(&shape.skin, palette, DEFORM_NORMALS_BLENDED).positions;
    const float *found = dqs_once(&shape.skin, palette, NULL, false).positions;
    for (size_t k = 0; k < 3 * (size_t)shape.skin.vertex_count; k++) {
        assert_near(found[k], expected[k], 1e-5);
    }
}

static deform_status attempt(deform_allocator allocator, const void *context) {
    deform_skin_desc skin_desc = rig_desc(context, DEFORM_BACKEND_AUTO);
    skin_desc.allocator = allocator;
    deform_dqs *dqs = NULL;
    const deform_status status = deform_dqs_create(
        &(deform_dqs_desc){sizeof(deform_dqs_desc), &skin_desc, {(float[20]){0}, 0}}, &dqs,
        &last_error);
    deform_dqs_destroy(dqs);
    return status;
}

TEST(bad_input_and_lack_of_memory_are_reported) {
    const random_rig rig = make_rig(1, (rig_shape){20, 3, 2, 3});
    const deform_skin_desc skin_desc = rig_desc(&rig, DEFORM_BACKEND_AUTO);
    deform_dqs_desc desc = {sizeof desc, &skin_desc, {(float[20]){0, 2}, 0}};
    deform_dqs *dqs = NULL;
    assert_invalid(deform_dqs_create(&desc, &dqs, &last_error), "linear_shares[1]");
    desc.linear_shares.data = NULL;
    assert_ok(deform_dqs_create(&desc, &dqs, &last_error));
    deform_frames_job pose = {sizeof pose, rig.palette, rig.palette};
    assert_invalid(deform_dqs_pose(dqs, &pose, &last_error), "same array");
    pose.frames = ARRAY(float, 16 * (size_t)deform_dqs_frame_count(dqs));
    rig.palette[17] = NAN;
    assert_invalid(deform_dqs_pose(dqs, &pose, &last_error), "palette[1]");
    deform_dqs_destroy(dqs);
    fail_each_allocation(attempt, &rig);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_rigs_match_the_textbook_blend),
        cmocka_unit_test(each_pair_of_joints_blends_the_short_way_round),
        cmocka_unit_test(a_twisted_limb_keeps_its_section_less_its_linear_share),
        cmocka_unit_test(a_full_linear_share_or_a_single_joint_is_linear_blending_under_any_scale),
        cmocka_unit_test(scale_alone_blends_linearly),
        cmocka_unit_test(bad_input_and_lack_of_memory_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
