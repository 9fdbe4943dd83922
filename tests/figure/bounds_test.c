/* No posed vertex leaves its method's box, and the boxes are not much larger than they need be. */
#include "figure/halves.h"
#include "figure/poses.h"
#include "saved/editing.h"

#include <float.h>

static deform_box box_round(const float *positions, size_t count) {
    deform_box box = {{FLT_MAX, FLT_MAX, FLT_MAX}, {-FLT_MAX, -FLT_MAX, -FLT_MAX}};
    for (size_t i = 0; i < 3 * count; i++) {
        assert_true(isfinite(positions[i]));
        box.min[i % 3] = fminf(box.min[i % 3], positions[i]);
        box.max[i % 3] = fmaxf(box.max[i % 3], positions[i]);
    }
    return box;
}

/* Returns the ratio of the diagonals. */
static double assert_holds(deform_box box, const float *positions, size_t count) {
    const deform_box exact = box_round(positions, count);
    for (size_t k = 0; k < 3; k++) {
        assert_at_most(box.min[k], exact.min[k]);
        assert_at_least(box.max[k], exact.max[k]);
    }
    return distance_between(box.min, box.max) / distance_between(exact.min, exact.max);
}

/* Each vertex is moved by just under `margin`. */
static float *displaced(random_source *source, const random_rig *rig, float margin) {
    float *moved = random_floats(source, 3 * (size_t)rig->shape.vertex_count, -1, 1);
    for (size_t i = 0; i < 3 * (size_t)rig->shape.vertex_count; i += 3) {
        const double length = length_of(moved[i], moved[i + 1], moved[i + 2]);
        for (size_t k = i; k < i + 3; k++) {
            moved[k] = rig->rest.positions[k] + (float)(0.999 * margin * moved[k] / length);
        }
    }
    return moved;
}

enum { DQS, DQS_SHARES, DQS_LEGACY, LINKS, MOS, MOS_LITERAL };

enum { VARIETIES = METHOD_COUNT > (int)DEFORM_FIGURE_MOS ? MOS_LITERAL + 1 : MOS, CONTROLS = 9 };

typedef struct binding {
    deform_dqs *dqs;
    deform_links *links;
    deform_mos *mos;
} binding;

/* A record of release 0.1 lacks the section `hand`. */
static deform_dqs *as_legacy(const deform_dqs *dqs, deform_backend backend) {
    size_t size = 0;
    deform_save_job job = {.size = sizeof job, .byte_count = &size};
    assert_ok(deform_dqs_save(dqs, &job, &last_error));
    job.data = ARRAY(char, size);
    job.capacity = size;
    assert_ok(deform_dqs_save(dqs, &job, &last_error));
    const draft record = {job.data, size};
    record.bytes[4 * (section_at(record, "hand") - 2)] = 'x';
    const deform_load_desc desc = {sizeof desc, sealed(record), backend, lasting_allocator()};
    deform_dqs *loaded = NULL;
    assert_ok(deform_dqs_load(&desc, &loaded, &last_error));
    return loaded;
}

static binding bind_variety(random_source *source, deform_skin_desc body, int kind) {
    binding made = {0};
    body.allocator = lasting_allocator();
    if (kind == LINKS) {
        const joint_chain chain = make_chain(body.joint_count, 0.3f, &test_memory);
        const deform_links_desc desc = {sizeof desc, &body, 3, chain.parents, chain.world};
        assert_ok(deform_links_create(&desc, &made.links, &last_error));
    } else if (kind < LINKS) {
        const float *shares =
            kind == DQS_SHARES ? random_floats(source, body.vertex_count, 0, 1) : NULL;
        const deform_dqs_desc desc = {sizeof desc, &body, {shares, 0}};
        assert_ok(deform_dqs_create(&desc, &made.dqs, &last_error));
        made.dqs = kind == DQS_LEGACY ? as_legacy(made.dqs, body.backend) : made.dqs;
    }
#if defined(DEFORM_WITH_MOS)
    deform_mos_control controls[CONTROLS];
    for (size_t c = 0; c < CONTROLS; c++) {
        controls[c] = (deform_mos_control){
            .position = {(float)c / 4 - 1, random_between(source, -0.3f, 0.3f), 0},
            .joint = (int32_t)random_below(source, body.joint_count),
            .other_share = random_between(source, 0, 0.5f),
            .other_joint = (int32_t)random_below(source, body.joint_count),
            .knuckle = 0.1f};
    }
    const deform_mos_desc desc = {.size = sizeof desc,
                                  .vertex_count = body.vertex_count,
                                  .joint_count = body.joint_count,
                                  .rest = body.rest,
                                  .control_count = CONTROLS,
                                  .controls = controls,
                                  .form = kind == MOS ? DEFORM_MOS_TURNING : DEFORM_MOS_LITERAL,
                                  .backend = body.backend,
                                  .allocator = body.allocator};
    assert_ok(kind >= MOS ? deform_mos_create(&desc, &made.mos, &last_error) : DEFORM_OK);
#endif
    return made;
}

/* The job's `palette` is a real one. MOS is adjusted in half of the calls. */
static deform_box pose_and_bound(random_source *source, binding subject, deform_skin_job job,
                                 float margin) {
    static float frames[16 * 256];
    deform_box box;
    const deform_frames_job pose = {sizeof pose, job.palette, frames};
    const deform_skin_bounds_job query = {sizeof query, NULL, margin, &box, frames};
    job.frames = frames;
    if (subject.dqs) {
        assert_ok(deform_dqs_pose(subject.dqs, &pose, &last_error));
        assert_ok(deform_dqs_evaluate(subject.dqs, &job, &last_error));
        assert_ok(deform_dqs_bounds(subject.dqs, &query, &last_error));
    } else if (subject.links) {
        assert_ok(deform_links_pose(subject.links, &pose, &last_error));
        assert_ok(deform_links_evaluate(subject.links, &job, &last_error));
        assert_ok(deform_links_bounds(subject.links, &query, &last_error));
    }
    deform_mos_adjustment adjustments[CONTROLS];
    for (size_t c = 0; c < CONTROLS; c++) {
        const float *x = random_floats(source, 6, -1, 1);
        adjustments[c] = (deform_mos_adjustment){x[0], x[1], {1 + x[2], 2 + x[3], 1}, 9 * x[5]};
    }
#if defined(DEFORM_WITH_MOS)
    const deform_mos_pose_job adjusted = {sizeof adjusted, pose.palette, frames,
                                          .adjustments =
                                              random_below(source, 2) ? adjustments : NULL};
    if (subject.mos) {
        assert_ok(deform_mos_pose(subject.mos, &adjusted, &last_error));
        assert_ok(deform_mos_evaluate(subject.mos, &job, &last_error));
        assert_ok(deform_mos_bounds(subject.mos, &query, &last_error));
    }
#else
    (void)adjustments;
#endif
    return box;
}

/* With few vertices, no others hide one that leaves its own joint's box. */
TEST(no_vertex_leaves_the_box) {
    const rig_shape shapes[] = {{1, 2, 2, 2},  {1, 9, 9, 9},   {2, 3, 3, 3},    {5, 4, 2, 3},
                                {40, 3, 1, 1}, {70, 40, 4, 6}, {33, 20, 12, 20}};
    random_source source = {12};
    deform_backend backend = DEFORM_BACKEND_AUTO;
    for (uint32_t trial = 0; trial < 6 * COUNT_OF(shapes); trial++) {
        const random_rig rig = make_rig(trial + 1, shapes[trial % COUNT_OF(shapes)]);
        float *posed = ARRAY(float, 3 * (size_t)rig.shape.vertex_count);
        backend = next_backend(backend);
        for (int kind = 0; kind < VARIETIES; kind++) {
            const binding subject = bind_variety(&source, rig_desc(&rig, backend), kind);
            for (int pose = 0; pose < 4 * POSE_KINDS; pose++) {
                const float margin = pose < 3 * POSE_KINDS ? 0 : 0.7f;
                const deform_skin_job job = {
                    .size = sizeof job,
                    .palette = random_palette(&source, rig.shape.joint_count, pose % POSE_KINDS),
                    .input.positions.data = margin > 0 ? displaced(&source, &rig, margin) : NULL,
                    .output.positions.data = posed};
                assert_holds(pose_and_bound(&source, subject, job, margin), posed,
                             rig.shape.vertex_count);
            }
        }
    }
}

TEST(the_box_of_a_bent_and_twisted_limb_is_snug) {
    const limb shape = make_limb();
    for (EACH_METHOD(method)) {
        const deform_figure_part *whole = whole_part(&shape, DEFORM_WEIGHTING_PAINTED);
        deform_figure *figure =
            bind_and_pose(limb_desc(&shape, whole, 1, method), limb_pose(0, 0)).figure;
        for (int step = 0; step < 20; step++) {
            const int twist = step / 5 * 40;
            const posed_figure posed = pose_figure(figure, limb_pose(step % 5 * 30, twist));
            deform_box box;
            const deform_figure_bounds_job job = {sizeof job, .frames = posed.frames,
                                                  .bounds = &box};
            assert_ok(deform_figure_bounds(figure, &job, &last_error));
            assert_at_most(
                assert_holds(box, posed_part(posed, 0).positions, shape.skin.vertex_count),
                method == DEFORM_FIGURE_DQS ? 2 : 1.7);
        }
    }
}

/* One vertex at the origin, on two joints, is displaced along x by the margin of 1. */
static void assert_holds_margin(deform_figure_method method, float weight, const float *palette,
                                double expected_x) {
    const deform_figure_part part = {.size = sizeof part,
                                     .mesh = {.vertex_count = 1, .positions.data = (float[3]){0}},
                                     .influences = {.per_vertex = 2,
                                                    .joints.data = (uint32_t[]){0, 1},
                                                    .weights.data = (float[]){weight, weight}}};
    const deform_figure_desc desc = {
        sizeof desc, &part, 1, 2, .method = method, .allocator = lasting_allocator()};
    const posed_figure posed = bind_and_pose(desc, palette);
    deform_box box;
    const deform_figure_bounds_job query = {sizeof query, NULL, posed.frames, (float[]){1}, &box};
    assert_ok(deform_figure_bounds(posed.figure, &query, &last_error));
    for (int side = -1; side <= 1; side += 2) {
        float found[3];
        const deform_skin_job job = {.size = sizeof job,
                                     .frames = posed.frames,
                                     .input.positions.data = (float[]){(float)side, 0, 0},
                                     .output.positions.data = found};
        assert_ok(deform_figure_evaluate(posed.figure, 0, &job, &last_error));
        assert_vector(found, side * expected_x, 0, 0, 1e-4);
        assert_holds(box, found, 1);
    }
}

TEST(the_margin_covers_a_vertex_with_no_weight) {
    assert_holds_margin(DEFORM_FIGURE_LINEAR, 0, limb_pose(0, 0), 1);
}

/* Each joint turns its long axis nearly onto y, and the blend leaves it on x. */
TEST(the_margin_covers_a_stretch_that_dual_quaternions_turn_between_the_joints) {
    float palette[32];
    for (size_t j = 0; j < 2; j++) {
        turn_about(palette + 16 * j, (float[3]){0}, (float[]){0, 0, 1}, j ? 80 : -80);
        palette[16 * j] *= 10;
        palette[16 * j + 1] *= 10;
    }
    assert_holds_margin(DEFORM_FIGURE_DQS, 0.5f, palette, 10);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_vertex_leaves_the_box),
        cmocka_unit_test(the_box_of_a_bent_and_twisted_limb_is_snug),
        cmocka_unit_test(the_margin_covers_a_vertex_with_no_weight),
        cmocka_unit_test(the_margin_covers_a_stretch_that_dual_quaternions_turn_between_the_joints),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
