/* Every method gives one shape under any uniform scale or mirror, above the rig or inside the
 * inverse binds, whatever single joints do. */
#include "support/host.h"
#include "support/limbs.h"

#include <cglm/cglm.h>

enum { JOINTS = 6, VERTICES = 70, PER_VERTEX = 3 };

typedef enum method { DQS, LINKS, MOS_TURNING, MOS_LITERAL } method;
#if defined(DEFORM_WITH_MOS)
enum { METHOD_COUNT = 4 };
#else
enum { METHOD_COUNT = 2 };
#endif

/* Factors along the axes of single joints. Three of six mirror in one case, which is a tie. */
static const float joint_scales[][JOINTS][3] = {
    {{1, 1, 1}, {1, 1, 1}, {1, 1, 1}, {1, 1, 1}, {1, 1, 1}, {1, 1, 1}},
    {{2, 2, 2}, {1, 1, 1}, {1, 1, 1}, {0.5f, 0.5f, 0.5f}, {1, 1, 1}, {1, 1, 1}},
    {{1, 1, 1}, {2, 1, 0.7f}, {1, 1, 1}, {1, 1, 1}, {1, 1.01f, 1}, {1, 1, 1}},
    {{1, 1, 1}, {1, 1, 1}, {1, 1, 1}, {-1, 1, 1}, {-1, 1, 1}, {-2, 1, 1}},
    {{0, 0, 0}, {1, 1, 1}, {1, 1, 1}, {1, 1, 1}, {0, 0, 0}, {1, 1, 1}},
    {{1, 1, 1}, {1, 0, 1}, {1, 1, 1}, {1, -1, 1}, {1, 1, 1}, {2, 0, 0}},
};
enum { FIRST_WITH_MIRRORS = 3 };

typedef struct posed_rig {
    random_rig rig;
    joint_chain chain;
    deform_backend backend;
    deform_normal_mode mode;
    bool has_tangents; /* Without them the kernels take other paths. */
} posed_rig;

static float *scaled(float *matrix, const float factors[3]) {
    for (size_t k = 0; k < 12; k++) {
        matrix[k] *= factors[k / 4];
    }
    return matrix;
}

static posed_rig make_posed_rig(uint32_t seed) {
    random_source source = {seed};
    posed_rig made = {make_rig(seed, (rig_shape){VERTICES, JOINTS, PER_VERTEX, 3 + seed % 4}),
                      make_chain(JOINTS, 0.5f, &test_memory),
                      .mode = seed % 5 < 3 ? DEFORM_NORMALS_SCALE_CORRECT : DEFORM_NORMALS_BLENDED,
                      .has_tangents = seed % 7 < 4};
    made.rig.palette = random_motions(&source, JOINTS, seed % 11 < 6 ? 60 : 180);
    for (size_t j = 0; j < JOINTS; j++) {
        scaled(made.rig.palette + 16 * j, joint_scales[seed % COUNT_OF(joint_scales)][j]);
    }
    for (size_t v = 0; v < VERTICES; v++) {
        made.rig.weights[PER_VERTEX * v] += 1;
    }
    return made;
}

static void play_dqs(const deform_skin_desc *bound, deform_skin_job job) {
    deform_dqs *dqs = NULL;
    assert_ok(deform_dqs_create(&(deform_dqs_desc){sizeof(deform_dqs_desc), .skin = bound}, &dqs,
                                &last_error));
    const deform_frames_job pose = {sizeof pose, job.palette,
                                    ARRAY(float, 16 * (size_t)deform_dqs_frame_count(dqs))};
    job.palette = pose.frames;
    assert_ok(deform_dqs_pose(dqs, &pose, &last_error));
    assert_ok(deform_dqs_evaluate(dqs, &job, &last_error));
    deform_dqs_destroy(dqs);
}

static void play_links(const deform_skin_desc *bound, joint_chain chain, deform_skin_job job) {
    const deform_links_desc desc = {sizeof desc, bound, 0, chain.parents, chain.world};
    deform_links *links = NULL;
    assert_ok(deform_links_create(&desc, &links, &last_error));
    const deform_frames_job pose = {sizeof pose, job.palette,
                                    ARRAY(float, 16 * (size_t)deform_links_frame_count(links))};
    job.palette = pose.frames;
    assert_ok(deform_links_pose(links, &pose, &last_error));
    assert_ok(deform_skin_evaluate(deform_links_skin(links), &job, &last_error));
    deform_links_destroy(links);
}

#if defined(DEFORM_WITH_MOS)
/* A control on each joint, turning toward the one before. The last is driven directly. */
static void play_mos(const deform_skin_desc *bound, joint_chain chain, deform_mos_form form,
                     deform_skin_job job) {
    deform_mos_control controls[JOINTS];
    float direct[JOINTS][16];
    for (int32_t j = 0; j < JOINTS; j++) {
        const float *place = chain.world + 16 * (size_t)j + 12;
        const bool is_direct = j == JOINTS - 1;
        controls[j] = (deform_mos_control){{place[0], place[1], place[2]},
                                           .joint = is_direct ? -1 : j,
                                           .other_share = j > 0 && !is_direct ? 0.4f : 0,
                                           .other_joint = j - 1};
        multiply(job.palette + 16 * (size_t)j,
                 (float[]){1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, place[0], place[1], place[2], 1},
                 direct[j]);
    }
    const deform_mos_desc desc = {
        sizeof desc, bound->vertex_count,  JOINTS,       bound->rest,
        JOINTS,      .controls = controls, .form = form, .backend = bound->backend};
    deform_mos *mos = NULL;
    assert_ok(deform_mos_create(&desc, &mos, &last_error));
    const deform_mos_pose_job pose = {sizeof pose, job.palette,
                                      ARRAY(float, 16 * (size_t)deform_mos_frame_count(mos)),
                                      .direct = *direct};
    job.palette = pose.frames;
    assert_ok(deform_mos_pose(mos, &pose, &last_error));
    assert_ok(deform_mos_evaluate(mos, &job, &last_error));
    deform_mos_destroy(mos);
}
#endif

static vertex_arrays play(const posed_rig *subject, method how) {
    const deform_skin_desc bound = rig_desc(&subject->rig, subject->backend);
    const vertex_arrays found = new_vertices(bound.vertex_count);
    deform_skin_job job = {.size = sizeof job,
                           .palette = subject->rig.palette,
                           .output = buffers_of(found),
                           .normal_mode = subject->mode};
    job.output.tangents.data = subject->has_tangents ? found.tangents : NULL;
    if (how == DQS) {
        play_dqs(&bound, job);
    } else if (how == LINKS) {
        play_links(&bound, subject->chain, job);
    }
#if defined(DEFORM_WITH_MOS)
    if (how >= MOS_TURNING) {
        play_mos(&bound, subject->chain,
                 how == MOS_LITERAL ? DEFORM_MOS_LITERAL : DEFORM_MOS_TURNING, job);
    }
#endif
    return found;
}

/* A rotation and a shift, with one scale on all axes that is negative on one for a mirror. */
typedef struct similarity {
    mat4 forward, backward;
    float size;
    bool mirrors;
} similarity;

static similarity make_similarity(uint32_t seed, float size, bool mirrors) {
    similarity made = {.size = size, .mirrors = mirrors};
    float *motion = random_motions(&(random_source){seed + 1000}, 1, seed % 5 ? 180 : 0);
    memcpy(made.forward, scaled(motion, (float[]){mirrors ? -size : size, size, size}),
           sizeof(mat4));
    glm_vec3_scale(made.forward[3], size, made.forward[3]);
    glm_mat4_inv(made.forward, made.backward);
    return made;
}

static vertex_arrays moved(vertex_arrays given, mat4 matrix, bool mirrors) {
    const vertex_arrays result = new_vertices(VERTICES);
    for (size_t v = 0; v < VERTICES; v++) {
        glm_mat4_mulv3(matrix, given.positions + 3 * v, 1, result.positions + 3 * v);
        glm_mat4_mulv3(matrix, given.normals + 3 * v, 0, result.normals + 3 * v);
        glm_mat4_mulv3(matrix, given.tangents + 4 * v, 0, result.tangents + 4 * v);
        glm_vec3_normalize(result.normals + 3 * v);
        glm_vec3_normalize(result.tangents + 4 * v);
        result.tangents[4 * v + 3] = given.tangents[4 * v + 3] * (mirrors ? -1.0f : 1.0f);
    }
    return result;
}

/* Where a blend is flat, its normal and handedness are a matter of rounding. */
static void assert_same_shape(const posed_rig *subject, uint32_t seed, vertex_arrays found,
                              vertex_arrays expected) {
    const bool may_be_flat = seed % COUNT_OF(joint_scales) >= FIRST_WITH_MIRRORS;
    for (size_t v = 0; v < VERTICES; v++) {
        assert_at_most(distance_between(found.positions + 3 * v, expected.positions + 3 * v), 1e-4);
        assert_near(glm_vec3_norm(found.normals + 3 * v), 1, 1e-5);
        if (may_be_flat) {
            continue;
        }
        assert_at_most(distance_between(found.normals + 3 * v, expected.normals + 3 * v), 1e-3);
        for (size_t k = 4 * v; subject->has_tangents && k < 4 * v + 4; k++) {
            assert_near(found.tangents[k], expected.tangents[k], 1e-3);
        }
    }
}

static posed_rig placed_under(posed_rig subject, similarity *change) {
    float *palette = ARRAY(float, 16 * (size_t)JOINTS);
    for (size_t j = 0; j < JOINTS; j++) {
        multiply(*change->forward, subject.rig.palette + 16 * j, palette + 16 * j);
    }
    subject.rig.palette = palette;
    return subject;
}

/* The mesh moves by `forward`, and the inverse binds undo that. */
static posed_rig stored_in_other_units(posed_rig subject, similarity *change) {
    float *palette = ARRAY(float, 16 * (size_t)JOINTS);
    float *world = ARRAY(float, 16 * (size_t)JOINTS);
    for (size_t j = 0; j < JOINTS; j++) {
        multiply(subject.rig.palette + 16 * j, *change->backward, palette + 16 * j);
        multiply(*change->forward, subject.chain.world + 16 * j, world + 16 * j);
    }
    subject.rig.palette = palette;
    subject.chain.world = world;
    subject.rig.rest = moved(subject.rig.rest, change->forward, change->mirrors);
    return subject;
}

static void check_similarities(bool is_above) {
    static const float sizes[] = {1, 1e-4f, 0.37f, 100, 1e4f};
    for (uint32_t trial = 0; trial < 60 * METHOD_COUNT; trial++) {
        const uint32_t seed = trial / METHOD_COUNT;
        const method how = (method)(trial % METHOD_COUNT);
        similarity change = make_similarity(seed, sizes[seed / 12], seed / 6 % 2);
        posed_rig subject = make_posed_rig(seed);
        for (EACH_BACKEND(backend)) {
            subject.backend = backend;
            const posed_rig other =
                (is_above ? placed_under : stored_in_other_units)(subject, &change);
            const vertex_arrays found = play(&other, how);
            assert_same_shape(&subject, seed,
                              is_above ? moved(found, change.backward, change.mirrors) : found,
                              play(&subject, how));
        }
    }
}

TEST(a_scale_or_mirror_above_the_rig_keeps_the_shape) {
    check_similarities(true);
}

TEST(a_scale_or_mirror_in_the_inverse_binds_keeps_the_shape) {
    check_similarities(false);
}

/* One vertex alone has other neighbours, other blocks and other bonds. */
TEST(a_vertex_bound_alone_gets_the_same_bits) {
    for (uint32_t seed = 0; seed < 24; seed++) {
        posed_rig whole = make_posed_rig(seed);
        similarity change = make_similarity(seed, seed < 12 ? 1 : 3, seed % 4 == 0);
        whole = placed_under(whole, &change);
        memset(whole.rig.weights, 0, PER_VERTEX * sizeof(float));
        for (EACH_BACKEND(backend)) {
            whole.backend = backend;
            const float *together = play(&whole, DQS).positions;
            assert_vector(together, whole.rig.rest.positions[0], whole.rig.rest.positions[1],
                          whole.rig.rest.positions[2], 0);
            for (size_t v = 0; v < VERTICES; v++) {
                posed_rig one = whole;
                one.rig.shape.vertex_count = 1;
                one.rig.rest.positions += 3 * v;
                one.rig.joints += PER_VERTEX * v;
                one.rig.weights += PER_VERTEX * v;
                assert_near(distance_between(play(&one, DQS).positions, together + 3 * v), 0, 0);
            }
        }
    }
}

TEST(joints_that_only_scale_mirror_or_vanish_blend_linearly) {
    for (uint32_t seed = 0; seed < 2 * COUNT_OF(joint_scales); seed++) {
        posed_rig subject = make_posed_rig(seed);
        const float *turn = random_motions(&(random_source){seed}, 1, 180);
        for (size_t j = 0; j < JOINTS; j++) {
            scaled(memcpy(subject.rig.palette + 16 * j, turn, sizeof(mat4)),
                   joint_scales[seed % COUNT_OF(joint_scales)][j]);
        }
        for (EACH_BACKEND(backend)) {
            subject.backend = backend;
            const deform_skin_desc bound = rig_desc(&subject.rig, backend);
            assert_same_shape(&subject, seed, play(&subject, DQS),
                              skin_once(&bound, subject.rig.palette, subject.mode));
            if (METHOD_COUNT > (int)MOS_LITERAL) {
                assert_same_shape(&subject, seed, play(&subject, MOS_TURNING),
                                  play(&subject, MOS_LITERAL));
            }
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_scale_or_mirror_above_the_rig_keeps_the_shape),
        cmocka_unit_test(a_scale_or_mirror_in_the_inverse_binds_keeps_the_shape),
        cmocka_unit_test(a_vertex_bound_alone_gets_the_same_bits),
        cmocka_unit_test(joints_that_only_scale_mirror_or_vanish_blend_linearly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
