/* The skinning methods, in a host that owns all memory and threads. */
#include "host/subject.h"

typedef struct joints {
    deform_skeleton *skeleton;
    deform_bind_pose *bind_pose;
} joints;

static deform_status pose_joints(const work *call) {
    const joints *self = call->object;
    const deform_skeleton_job local = {
        .size = sizeof local, .local_matrices = body.palette, .world = call->output};
    const deform_bind_pose_job world = {sizeof world, call->output, call->output + AFTER_VERTICES};
    TRY(deform_skeleton_evaluate(self->skeleton, &local, call->error));
    return deform_bind_pose_evaluate(self->bind_pose, &world, call->error);
}

TEST(skeleton_and_bind_pose) {
    const deform_skeleton_desc tree = {sizeof tree, JOINTS, body.joints.parents,
                                       .allocator = host_allocator()};
    const deform_bind_pose_desc rest = {
        .size = sizeof rest, .joint_count = JOINTS, .allocator = host_allocator()};
    joints made = {0};
    begin_watch();
    assert_ok(deform_skeleton_create(&tree, &made.skeleton, &last_error));
    assert_ok(deform_bind_pose_create(&rest, &made.bind_pose, &last_error));
    check_work(pose_joints, &made, SERIAL);
    deform_skeleton_destroy(made.skeleton);
    deform_bind_pose_destroy(made.bind_pose);
    end_watch();
}

static deform_status pose_skin(const work *call) {
    const deform_skin_job job = skin_job(call, body.palette);
    const deform_skin_bounds_job bounds = {.size = sizeof bounds,
                                           .palette = body.palette,
                                           .bounds = (deform_box *)(call->output + AFTER_VERTICES)};
    TRY(deform_skin_bounds(call->object, &bounds, call->error));
    return deform_skin_evaluate(call->object, &job, call->error);
}

static deform_status order_vertices(const work *call) {
    return deform_skin_optimize_order(&body.skin, (uint32_t *)call->output, call->error);
}

TEST(linear_skin) {
    deform_skin_desc desc = body.skin;
    deform_skin *made = NULL;
    begin_watch();
    for (EACH_BACKEND(backend)) {
        desc.backend = backend;
        assert_ok(deform_skin_create(&desc, &made, &last_error));
        check_work(pose_skin, made, USES_WORKERS);
        deform_skin_destroy(made);
    }
    check_work(order_vertices, NULL, ALLOCATES);
    end_watch();
}

/* Its message is formatted by the C library, after some memory has been taken. */
TEST(a_refused_skin) {
    deform_skin_desc desc = body.skin;
    deform_skin *made = NULL;
    desc.influences.weights = (deform_view){body.target.deltas.positions.data, 0};
    begin_watch();
    assert_invalid(deform_skin_create(&desc, &made, &last_error), "influences.weights: -0.");
    end_watch();
}

static deform_status pose_dqs(const work *call) {
    const deform_frames_job pose = {sizeof pose, body.palette, call->output + AFTER_VERTICES};
    const deform_skin_job job = skin_job(call, pose.frames);
    TRY(deform_dqs_pose(call->object, &pose, call->error));
    return deform_dqs_evaluate(call->object, &job, call->error);
}

TEST(dual_quaternions) {
    const deform_dqs_desc desc = {.size = sizeof desc, .skin = &body.skin};
    deform_dqs *dqs = NULL;
    begin_watch();
    assert_ok(deform_dqs_create(&desc, &dqs, &last_error));
    check_work(pose_dqs, dqs, USES_WORKERS);
    deform_dqs_destroy(dqs);
    end_watch();
}

static deform_status pose_links(const work *call) {
    const deform_frames_job pose = {sizeof pose, body.palette, call->output + AFTER_VERTICES};
    const deform_skin_job job = skin_job(call, pose.frames);
    TRY(deform_links_pose(call->object, &pose, call->error));
    return deform_skin_evaluate(deform_links_skin(call->object), &job, call->error);
}

TEST(bone_links) {
    const deform_links_desc desc = {.size = sizeof desc,
                                    .skin = &body.skin,
                                    .parents = body.joints.parents,
                                    .world = body.joints.world};
    deform_links *links = NULL;
    begin_watch();
    assert_ok(deform_links_create(&desc, &links, &last_error));
    check_work(pose_links, links, USES_WORKERS);
    deform_links_destroy(links);
    end_watch();
}

static deform_status pose_figure(const work *call) {
    const deform_figure_pose_job pose = {
        .size = sizeof pose, .palette = body.palette, .frames = call->output + AFTER_VERTICES};
    deform_skin_job job = skin_job(call, pose.frames);
    job.input.positions = body.mesh.positions;
    TRY(deform_figure_pose(call->object, &pose, call->error));
    return deform_figure_evaluate(call->object, 1, &job, call->error);
}

TEST(a_figure_with_a_placed_part) {
    const deform_figure_part parts[] = {{.size = sizeof *parts, .mesh = body.cage},
                                        {.size = sizeof *parts,
                                         .mesh = body.mesh,
                                         .normals = body.skin.rest.normals,
                                         .tangents = body.skin.rest.tangents,
                                         .placement = body.palette + 16,
                                         .influences = body.skin.influences}};
    const deform_figure_desc desc = {sizeof desc,
                                     parts,
                                     2,
                                     JOINTS,
                                     body.joints.parents,
                                     body.joints.world,
                                     .allocator = host_allocator()};
    deform_figure *figure = NULL;
    begin_watch();
    assert_ok(deform_figure_create(&desc, &figure, &last_error));
    check_work(pose_figure, figure, USES_WORKERS);
    deform_figure_destroy(figure);
    end_watch();
}

static deform_status pose_morph(const work *call) {
    const deform_morph_job job = {.size = sizeof job,
                                  .weights = &(float){0.5f},
                                  .output = vertex_output(call),
                                  .scheduler = call->scheduler};
    TRY(deform_morph_reach(call->object, job.weights, call->output + AFTER_VERTICES, call->error));
    return deform_morph_evaluate(call->object, &job, call->error);
}

TEST(morph_targets) {
    const deform_morph_desc desc = {.size = sizeof desc,
                                    .vertex_count = VERTICES,
                                    .target_count = 1,
                                    .rest = body.skin.rest,
                                    .targets = &body.target,
                                    .allocator = host_allocator()};
    deform_morph *morph = NULL;
    begin_watch();
    assert_ok(deform_morph_create(&desc, &morph, &last_error));
    check_work(pose_morph, morph, USES_WORKERS);
    deform_morph_destroy(morph);
    end_watch();
}

#if defined(DEFORM_WITH_MOS)
static deform_status pose_mos(const work *call) {
    const deform_mos_pose_job pose = {
        .size = sizeof pose, .palette = body.palette, .frames = call->output + AFTER_VERTICES};
    const deform_skin_job job = skin_job(call, pose.frames);
    TRY(deform_mos_pose(call->object, &pose, call->error));
    return deform_mos_evaluate(call->object, &job, call->error);
}

TEST(mos_with_each_strategy) {
    const deform_mos_strategy strategies[] = {deform_mos_bspline(), deform_mos_catmull_clark(),
                                              deform_mos_inverse_distance(NULL),
                                              deform_mos_radial_basis(NULL)};
    begin_watch();
    deform_surface *surface = subject_surface();
    deform_weights_from_skeleton_desc skeleton = subject_skeleton(surface);
    skeleton.scheduler = worker_scheduler();
    for (size_t i = 0; i < COUNT_OF(strategies); i++) {
        const deform_mos_from_skeleton_desc desc = {.size = sizeof desc,
                                                    .weights = &skeleton,
                                                    .rest = body.skin.rest,
                                                    .form = (deform_mos_form)(i % 2),
                                                    .strategy = strategies[i]};
        deform_mos *mos = NULL;
        assert_ok(deform_mos_from_skeleton(&desc, &mos, &last_error));
        check_work(pose_mos, mos, USES_WORKERS);
        deform_mos_destroy(mos);
    }
    deform_surface_destroy(surface);
    end_watch();
}

TEST(mos_from_controls) {
    const deform_mos_control controls[] = {{.joint = 0}, {.position = {12, 0, 0}, .joint = 1}};
    const deform_mos_desc desc = {.size = sizeof desc,
                                  .vertex_count = VERTICES,
                                  .joint_count = JOINTS,
                                  .rest = body.skin.rest,
                                  .control_count = COUNT_OF(controls),
                                  .controls = controls,
                                  .allocator = host_allocator()};
    deform_mos *mos = NULL;
    begin_watch();
    assert_ok(deform_mos_create(&desc, &mos, &last_error));
    check_work(pose_mos, mos, USES_WORKERS);
    deform_mos_destroy(mos);
    end_watch();
}
#endif

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(skeleton_and_bind_pose),
        cmocka_unit_test(linear_skin),
        cmocka_unit_test(a_refused_skin),
        cmocka_unit_test(dual_quaternions),
        cmocka_unit_test(bone_links),
        cmocka_unit_test(a_figure_with_a_placed_part),
        cmocka_unit_test(morph_targets),
#if defined(DEFORM_WITH_MOS)
        cmocka_unit_test(mos_with_each_strategy),
        cmocka_unit_test(mos_from_controls),
#endif
    };
    make_subject();
    return RUN_IN_HOST(tests);
}
