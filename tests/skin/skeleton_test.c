#include "support/host.h"

/* By the quaternion sandwich, with no matrix. */
static void apply_transform(const deform_transform *transform, double point[3]) {
    const float *q = transform->rotation;
    const double norm =
        (double)q[0] * q[0] + (double)q[1] * q[1] + (double)q[2] * q[2] + (double)q[3] * q[3];
    double scaled[3];
    double twice[3];
    for (int k = 0; k < 3; k++) {
        scaled[k] = point[k] * transform->scale[k];
    }
    for (int k = 0; k < 3; k++) {
        twice[k] = 2 *
                   (q[(k + 1) % 3] * scaled[(k + 2) % 3] - q[(k + 2) % 3] * scaled[(k + 1) % 3]) /
                   norm;
    }
    for (int k = 0; k < 3; k++) {
        point[k] = scaled[k] + q[3] * twice[k] + q[(k + 1) % 3] * twice[(k + 2) % 3] -
                   q[(k + 2) % 3] * twice[(k + 1) % 3] + transform->translation[k];
    }
}

static void apply_matrix(const float *m, double point[3]) {
    const double from[3] = {point[0], point[1], point[2]};
    for (int k = 0; k < 3; k++) {
        point[k] = m[k] * from[0] + m[4 + k] * from[1] + m[8 + k] * from[2] + m[12 + k];
    }
}

static deform_skeleton *create_skeleton(const int32_t *parents, uint32_t count) {
    const deform_skeleton_desc desc = {
        .size = sizeof desc, .joint_count = count, .parents = parents};
    deform_skeleton *skeleton = NULL;
    assert_ok(deform_skeleton_create(&desc, &skeleton, &last_error));
    return skeleton;
}

TEST(world_matrices_move_points_as_the_chain_of_transforms_does) {
    enum { JOINTS = 40 };
    random_source source = {1};
    int32_t parents[JOINTS];
    const deform_transform *locals =
        (const deform_transform *)random_floats(&source, (size_t)10 * JOINTS, -1.2f, 1.2f);
    const float *root = random_floats(&source, 16, -1, 1);
    /* Offset by a float, since callers owe no alignment. */
    float *world = ARRAY(float, (size_t)16 * JOINTS + 1) + 1;
    float *in_place = ARRAY(float, (size_t)16 * JOINTS);
    for (uint32_t j = 0; j < JOINTS; j++) {
        parents[j] =
            j + 3 >= JOINTS ? -1 : (int32_t)(j + 1 + random_below(&source, JOINTS - j - 1));
        assert_ok(deform_transform_to_matrix(&locals[j], in_place + (size_t)16 * j, &last_error));
    }
    deform_skeleton *skeleton = create_skeleton(parents, JOINTS);
    const deform_skeleton_job from_transforms = {
        .size = sizeof from_transforms, .local_transforms = locals, .root = root, .world = world};
    const deform_skeleton_job from_matrices = {
        .size = sizeof from_matrices, .local_matrices = in_place, .root = root, .world = in_place};
    assert_ok(deform_skeleton_evaluate(skeleton, &from_transforms, &last_error));
    assert_ok(deform_skeleton_evaluate(skeleton, &from_matrices, &last_error));
    deform_skeleton_destroy(skeleton);
    assert_memory_equal(world, in_place, sizeof(float[JOINTS][16]));
    for (int32_t j = 0; j < JOINTS; j++) {
        double expected[3] = {0.3, -0.7, 0.5};
        double found[3] = {0.3, -0.7, 0.5};
        for (int32_t link = j; link >= 0; link = parents[link]) {
            apply_transform(&locals[link], expected);
        }
        apply_matrix(root, expected);
        apply_matrix(world + (size_t)16 * (size_t)j, found);
        assert_vector(found, expected[0], expected[1], expected[2], 1e-5);
    }
}

TEST(depth_has_no_limit) {
    enum { JOINTS = 200000 };
    int32_t *parents = ARRAY(int32_t, JOINTS);
    deform_transform *locals = ARRAY(deform_transform, JOINTS);
    for (int32_t j = 0; j < JOINTS; j++) {
        parents[j] = j + 1 < JOINTS ? j + 1 : -1;
        locals[j] = (deform_transform){{1, 0, 0}, {0, 0, 0, 1}, {1, 1, 1}};
    }
    deform_skeleton *skeleton = create_skeleton(parents, JOINTS);
    const deform_skeleton_job job = {
        .size = sizeof job, .local_transforms = locals, .world = ARRAY(float, (size_t)16 * JOINTS)};
    assert_ok(deform_skeleton_evaluate(skeleton, &job, &last_error));
    assert_near(job.world[12], JOINTS, 0);
    deform_skeleton_destroy(skeleton);
}

TEST(bad_hierarchies_and_poses_are_refused_by_joint) {
    deform_skeleton *skeleton = NULL;
    deform_skeleton_desc desc = {
        .size = sizeof desc, .joint_count = 4, .parents = (int32_t[]){-1, 2, 3, 2}};
    assert_invalid(deform_skeleton_create(&desc, &skeleton, &last_error), "parents[2]: a cycle");
    desc.parents = (int32_t[]){-1, 4, 0, 0};
    assert_invalid(deform_skeleton_create(&desc, &skeleton, &last_error), "parents[1]: 4");

    skeleton = create_skeleton((int32_t[]){-1, 0}, 2);
    float world[32] = {0};
    deform_transform locals[2] = {DEFORM_TRANSFORM_IDENTITY};
    const deform_skeleton_job job = {
        .size = sizeof job, .local_transforms = locals, .world = world};
    assert_invalid(deform_skeleton_evaluate(skeleton, &job, &last_error),
                   "local_transforms[1].rotation: zero");
    locals[1].scale[2] = NAN;
    assert_invalid(deform_skeleton_evaluate(skeleton, &job, &last_error),
                   "local_transforms[1]: holds NaN");
    assert_near(world[0], 0, 0);
    deform_skeleton_destroy(skeleton);
}

static void check_palette(uint32_t count, deform_backend backend) {
    random_source source = {count};
    const uint32_t world_count = count % 2 ? count : count + 5;
    uint32_t *indices = count % 2 ? NULL : ARRAY(uint32_t, count);
    for (uint32_t j = 0; indices && j < count; j++) {
        indices[j] = random_below(&source, world_count);
    }
    const deform_bind_pose_desc desc = {
        .size = sizeof desc,
        .joint_count = count,
        .world_count = world_count,
        .world_indices = indices,
        .inverse_binds = count % 3 ? random_floats(&source, (size_t)16 * count, -1, 1) : NULL,
        .backend = backend};
    const deform_bind_pose_job job = {
        .size = sizeof job,
        .world = fenced_copy(random_floats(&source, (size_t)16 * world_count, -1, 1),
                             (size_t)64 * world_count, true),
        .palette = fenced_copy(NULL, (size_t)64 * count, true)};
    deform_bind_pose *bind_pose = NULL;
    assert_ok(deform_bind_pose_create(&desc, &bind_pose, &last_error));
    assert_ok(deform_bind_pose_evaluate(bind_pose, &job, &last_error));
    deform_bind_pose_destroy(bind_pose);
    for (size_t j = 0; j < count; j++) {
        double expected[3] = {0.3, -0.7, 0.5};
        double found[3] = {0.3, -0.7, 0.5};
        if (desc.inverse_binds) {
            apply_matrix(desc.inverse_binds + 16 * j, expected);
        }
        apply_matrix(job.world + 16 * (indices ? indices[j] : j), expected);
        apply_matrix(job.palette + 16 * j, found);
        assert_vector(found, expected[0], expected[1], expected[2], 1e-6);
        assert_near(job.palette[16 * j + 3] + job.palette[16 * j + 15], 1, 0);
    }
    release_fenced();
}

TEST(a_palette_undoes_the_bind_and_applies_the_world) {
    for (EACH_BACKEND(backend)) {
        for (uint32_t count = 0; count <= 40; count++) {
            check_palette(count, backend);
        }
    }
}

TEST(a_palette_checks_only_the_matrices_that_it_uses) {
    float world[3][16] = {[1] = {NAN}};
    float palette[2][16];
    deform_bind_pose_desc desc = {.size = sizeof desc,
                                  .joint_count = 2,
                                  .world_count = 3,
                                  .world_indices = (uint32_t[]){2, 0}};
    const deform_bind_pose_job job = {.size = sizeof job, .world = *world, .palette = *palette};
    deform_bind_pose *bind_pose = NULL;
    assert_ok(deform_bind_pose_create(&desc, &bind_pose, &last_error));
    assert_ok(deform_bind_pose_evaluate(bind_pose, &job, &last_error));
    world[2][5] = INFINITY;
    assert_invalid(deform_bind_pose_evaluate(bind_pose, &job, &last_error), "world[2]");
    deform_bind_pose_destroy(bind_pose);
    desc.world_count = 2;
    assert_invalid(deform_bind_pose_create(&desc, &bind_pose, &last_error), "world_indices[0]: 2");
}

static deform_status create_both(deform_allocator allocator, const void *parents) {
    const deform_skeleton_desc hierarchy = {
        .size = sizeof hierarchy, .joint_count = 2, .parents = parents, .allocator = allocator};
    const deform_bind_pose_desc rest = {
        .size = sizeof rest, .joint_count = 2, .allocator = allocator};
    deform_skeleton *skeleton = NULL;
    deform_bind_pose *bind_pose = NULL;
    deform_status status = deform_skeleton_create(&hierarchy, &skeleton, &last_error);
    status = status ? status : deform_bind_pose_create(&rest, &bind_pose, &last_error);
    deform_skeleton_destroy(skeleton);
    deform_bind_pose_destroy(bind_pose);
    return status;
}

TEST(running_out_of_memory_leaks_nothing) {
    fail_each_allocation(create_both, (int32_t[]){-1, 0});
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(world_matrices_move_points_as_the_chain_of_transforms_does),
        cmocka_unit_test(depth_has_no_limit),
        cmocka_unit_test(bad_hierarchies_and_poses_are_refused_by_joint),
        cmocka_unit_test(a_palette_undoes_the_bind_and_applies_the_world),
        cmocka_unit_test(a_palette_checks_only_the_matrices_that_it_uses),
        cmocka_unit_test(running_out_of_memory_leaks_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
