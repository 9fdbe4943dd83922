/* Counts at and past their limits. Where size_t has 32 bits, a product that wrapped round would ask
 * for a small block, or pass a check, and then overrun it. */
#include "support/rigs.h"

/* Notes the largest request, and grants only small ones. */
static void *allocate_little(size_t size, size_t alignment, void *user) {
    size_t *largest = user;
    *largest = size > *largest ? size : *largest;
    return size < 1 << 20 ? lasting_allocator().allocate(size, alignment, NULL) : NULL;
}

static deform_allocator little_allocator(size_t *largest) {
    return (deform_allocator){allocate_little, lasting_allocator().release, largest};
}

TEST(the_most_joints_ask_for_all_of_their_memory) {
    size_t largest = 0;
    const deform_bind_pose_desc desc = {.size = sizeof desc,
                                        .joint_count = DEFORM_MAX_JOINTS,
                                        .allocator = little_allocator(&largest)};
    deform_bind_pose *pose = NULL;
    assert_fails(deform_bind_pose_create(&desc, &pose, &last_error), DEFORM_ERROR_OUT_OF_MEMORY,
                 "memory");
    assert_at_least((double)largest, 64.0 * DEFORM_MAX_JOINTS);
}

TEST(an_array_longer_than_the_address_space_is_refused_unread) {
    const random_rig rig = make_rig(1, (rig_shape){4, 2, 2, 2});
    deform_skin_desc desc = rig_desc(&rig, DEFORM_BACKEND_AUTO);
    deform_skin *made = NULL;
    desc.rest.positions.stride = SIZE_MAX / 4 + 1;
    assert_invalid(deform_skin_create(&desc, &made, &last_error), "too large for 4 elements");
    if (sizeof(size_t) == 4) {
        desc.vertex_count = DEFORM_MAX_VERTICES;
        desc.rest.positions.stride = 16;
        assert_invalid(deform_skin_create(&desc, &made, &last_error), "too large for 268435456");
    }
}

TEST(influences_whose_number_is_2_to_the_32_are_refused) {
    const random_rig rig = make_rig(1, (rig_shape){4, 2, 2, 2});
    deform_skin_desc desc = rig_desc(&rig, DEFORM_BACKEND_AUTO);
    deform_skin *made = NULL;
    desc.influences.per_vertex = 1 << 30;
    assert_fails(deform_skin_create(&desc, &made, &last_error), DEFORM_ERROR_LIMIT, "4294967296");
}

TEST(a_subdivision_to_2_to_the_32_corners_is_refused) {
    const mesh_maker cage = grid_mesh(32, 32, 1, 1);
    size_t largest = 0;
    const deform_subdivision_desc desc = {.size = sizeof desc,
                                          .cage = made_mesh(&cage),
                                          .level = DEFORM_MAX_LEVELS,
                                          .allocator = little_allocator(&largest)};
    deform_subdivision *subdivision = NULL;
    assert_fails(deform_subdivision_create(&desc, &subdivision, &last_error), DEFORM_ERROR_LIMIT,
                 "4294967296");
}

static deform_status bind_greedily(const deform_module_bind_job *job, deform_binding *binding,
                                   deform_error *error) {
    (void)binding;
    (void)error;
    assert_null(deform_binder_allocate(job->binder, SIZE_MAX / 4 + 2, 4));
    assert_null(deform_binder_allocate(job->binder, SIZE_MAX - 8, 1));
    assert_non_null(deform_binder_allocate(job->binder, 1, 4));
    return DEFORM_OK;
}

static void move_nothing(const void *state, const float *pose, const deform_chunk *chunk) {
    (void)state;
    (void)pose;
    memcpy(chunk->output, chunk->input, 3 * sizeof(float) * chunk->count);
}

TEST(a_modules_request_that_wraps_round_gets_no_memory) {
    const deform_module_type type = {
        .size = sizeof type, .bind = bind_greedily, .deform = move_nothing};
    bind_nodes(&(deform_node)NODE(.module.type = &type), 1, cloud_of((float[3]){0}, 1));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_most_joints_ask_for_all_of_their_memory),
        cmocka_unit_test(an_array_longer_than_the_address_space_is_refused_unread),
        cmocka_unit_test(influences_whose_number_is_2_to_the_32_are_refused),
        cmocka_unit_test(a_subdivision_to_2_to_the_32_corners_is_refused),
        cmocka_unit_test(a_modules_request_that_wraps_round_gets_no_memory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
