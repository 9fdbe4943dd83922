/* Commits the fault that its argument names, to show that the host's checks can fail. */
#include "host/owner.h"

#include <stdlib.h>

static const char *fault;

static bool commits(const char *name) {
    return strcmp(fault, name) == 0;
}

static void use_allocator(size_t size_returned) {
    const deform_allocator host = host_allocator();
    host.release(host.allocate(8, 8, NULL), size_returned, NULL);
}

static void run_task(void *context, uint32_t index) {
    float *output = context;
    output[commits("race") ? 0 : index] = 1;
    if (commits("task")) {
        use_allocator(8);
    }
}

static deform_status do_work(const work *call) {
    if (call->scheduler.parallel_for) {
        call->scheduler.parallel_for(run_task, call->output, 2, call->scheduler.user);
        call->output[1] = commits("bits") ? 2 : 1;
    } else {
        call->output[0] = call->output[1] = 1;
    }
    use_allocator(commits("size") ? 4 : 8);
    return DEFORM_OK;
}

TEST(the_fault_goes_unseen) {
    static void *volatile kept;
    const deform_skeleton_desc desc = {.size = sizeof desc,
                                       .joint_count = 1,
                                       .parents = &(int32_t){-1},
                                       .allocator = commits("malloc") ? (deform_allocator){0}
                                                                      : host_allocator()};
    deform_skeleton *skeleton = NULL;
    begin_watch();
    assert_ok(deform_skeleton_create(&desc, &skeleton, &last_error));
    deform_skeleton_destroy(commits("leak") ? NULL : skeleton);
    kept = commits("libc") ? realpath(".", NULL) : kept;
    check_work(do_work, NULL, commits("evaluation") ? USES_WORKERS : USES_WORKERS | ALLOCATES);
    end_watch();
}

int main(int count, char **arguments) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_fault_goes_unseen)};
    fault = count > 1 ? arguments[1] : "";
    return RUN_IN_HOST(tests);
}
