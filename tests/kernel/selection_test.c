/* Lists, and ranges at the start of a buffer, give each vertex the bits that it has in the whole.
 */
#include "posers.h"
#include "support/host.h"

static float *picked(const float *all, size_t width, deform_vertex_list list) {
    float *some = ARRAY(float, width *list.count);
    for (size_t i = 0; i < list.count; i++) {
        memcpy(some + width * i, all + width * list.indices[i], width * sizeof(float));
    }
    return some;
}

static vertex_arrays picked_vertices(vertex_arrays all, deform_vertex_list list) {
    return (vertex_arrays){picked(all.positions, 3, list), picked(all.normals, 3, list),
                           picked(all.tangents, 4, list)};
}

static vertex_arrays fenced_vertices(vertex_arrays from, size_t count, bool fence_after) {
    return (vertex_arrays){fenced_copy(from.positions, 12 * count, fence_after),
                           fenced_copy(from.normals, 12 * count, fence_after),
                           fenced_copy(from.tangents, 16 * count, fence_after)};
}

/* The whole mesh posed from the rest pose, and from other values. */
typedef struct posed_whole {
    vertex_arrays from_rest, input, from_input;
} posed_whole;

static posed_whole pose_whole(const poser *self) {
    const uint32_t count = self->vertex_count;
    const posed_whole whole = {new_vertices(count), make_rig(1, (rig_shape){count, 1, 1, 1}).rest,
                               new_vertices(count)};
    assert_ok(run_poser(self, (deform_skin_job){.output = buffers_of(whole.from_rest)}));
    assert_ok(run_poser(self, (deform_skin_job){.input = views_of(whole.input),
                                                .output = buffers_of(whole.from_input)}));
    return whole;
}

/* `job` chooses the vertices that `list` names. The input is skinned in place. */
static void check_choice(const poser *self, const posed_whole *whole, deform_skin_job job,
                         deform_vertex_list list) {
    vertex_arrays found = fenced_vertices(new_vertices(list.count), list.count, true);
    job.output = buffers_of(found);
    assert_ok(run_poser(self, job));
    assert_same_bits(found, picked_vertices(whole->from_rest, list), list.count);

    found = fenced_vertices(picked_vertices(whole->input, list), list.count, false);
    job.output = buffers_of(found);
    job.input = views_of(found);
    assert_ok(run_poser(self, job));
    assert_same_bits(found, picked_vertices(whole->from_input, list), list.count);
    release_fenced();
}

static void check_ranges(const poser *self, vertex_arrays rest) {
    (void)rest;
    const posed_whole whole = pose_whole(self);
    const uint32_t total = self->vertex_count;
    const deform_range ranges[] = {{0, 1},    {LIMB_MIDDLE + 3, 2}, {LIMB_MIDDLE + 9, 15},
                                   {768, 64}, {701, 300},           {total - 19, 19}};
    for (const deform_range *range = ranges; range < ranges + COUNT_OF(ranges); range++) {
        uint32_t *indices = ARRAY(uint32_t, range->count);
        for (uint32_t i = 0; i < range->count; i++) {
            indices[i] = range->first + i;
        }
        check_choice(self, &whole, (deform_skin_job){.range = range, .base_vertex = range->first},
                     (deform_vertex_list){indices, range->count});
    }
}

TEST(a_range_is_written_to_the_start_of_a_buffer) {
    check_every_poser(check_ranges);
}

/* Random walks: ascending, back and forth with repeats, and all over the mesh. */
static void check_lists(const poser *self, vertex_arrays rest) {
    (void)rest;
    static const uint32_t walks[][3] = {{1, 0, 1},
                                        {300, 0, 3},
                                        {200, 0, 40},
                                        {300, 4, 10},
                                        {4200, 0, 1500}}; /* Count, back, span. */
    const posed_whole whole = pose_whole(self);
    random_source source = {2};
    uint32_t task_count = 0;
    for (size_t w = 0; w < COUNT_OF(walks); w++) {
        uint32_t *indices = ARRAY(uint32_t, walks[w][0]);
        indices[0] = self->vertex_count - 1;
        for (uint32_t i = 1, at = LIMB_MIDDLE - 100; i < walks[w][0]; i++) {
            at += random_below(&source, walks[w][2]) - walks[w][1];
            indices[i] = at % self->vertex_count;
        }
        const deform_vertex_list list = {indices, walks[w][0]};
        const deform_skin_job job = {.list = &list, .scheduler = backward_scheduler(&task_count)};
        check_choice(self, &whole, job, list);
    }
    assert_at_least(task_count, 2);
}

TEST(a_list_is_written_in_its_own_order) {
    check_every_poser(check_lists);
}

TEST(ranges_share_a_buffer_that_starts_before_them) {
    const poser self = make_poser(make_limb(), POSER_LINEAR, DEFORM_BACKEND_AUTO);
    const posed_whole whole = pose_whole(&self);
    float found[3 * 100];
    deform_skin_job job = {.output.positions.data = found, .base_vertex = 750};
    for (uint32_t first = 750; first < 850; first += 50) {
        job.range = &(deform_range){first, 50};
        assert_ok(run_poser(&self, job));
    }
    assert_memory_equal(found, whole.from_rest.positions + (size_t)3 * 750, sizeof found);
    destroy_poser(&self);
}

TEST(a_vertex_listed_twice_takes_each_of_its_inputs) {
    const poser self = make_poser(make_limb(), POSER_LINEAR, DEFORM_BACKEND_AUTO);
    float points[] = {1, 2, 3, 4, 5, 6};
    const deform_skin_job job = {.input.positions.data = points,
                                 .output.positions.data = points,
                                 .list = &(deform_vertex_list){(const uint32_t[]){2, 2}, 2}};
    assert_ok(run_poser(&self, job)); /* The first joint, which holds that vertex, is at rest. */
    assert_vector(points, 1, 2, 3, 1e-6);
    assert_vector(points + 3, 4, 5, 6, 1e-6);
    destroy_poser(&self);
}

static void check_refusals(const poser *self, vertex_arrays rest) {
    (void)rest;
    float found[6] = {0};
    const uint32_t indices[] = {1, self->vertex_count};
    deform_vertex_list list = {indices, 2};
    deform_skin_job job = {.output.positions.data = found, .list = &list};
    assert_invalid(run_poser(self, job), "list.indices[1]");
    list = (deform_vertex_list){NULL, 1};
    assert_invalid(run_poser(self, job), "list.indices: NULL");
    list.count = 0;
    assert_ok(run_poser(self, job));
    job.base_vertex = 4;
    assert_invalid(run_poser(self, job), "base_vertex: 4");
    job.range = &(deform_range){3, 2};
    assert_invalid(run_poser(self, job), "list: set, but so is range");
    job.list = NULL;
    assert_invalid(run_poser(self, job), "base_vertex: 4");
    assert_memory_equal(found, (const float[6]){0}, sizeof found);
}

TEST(a_wrong_or_empty_choice_writes_nothing) {
    check_every_poser(check_refusals);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_range_is_written_to_the_start_of_a_buffer),
        cmocka_unit_test(a_list_is_written_in_its_own_order),
        cmocka_unit_test(ranges_share_a_buffer_that_starts_before_them),
        cmocka_unit_test(a_vertex_listed_twice_takes_each_of_its_inputs),
        cmocka_unit_test(a_wrong_or_empty_choice_writes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
