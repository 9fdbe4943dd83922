#include "support/host.h"

#include <stdlib.h>

#if defined(_WIN32)
#include <malloc.h>
#define aligned_alloc(alignment, size) _aligned_malloc(size, alignment)
#define aligned_free _aligned_free
#else
#define aligned_free free
#endif

static void *allocate_counted(size_t size, size_t alignment, void *user) {
    memory_counter *counter = user;
    if (++counter->calls == counter->failing_call) {
        return NULL;
    }
    counter->live_bytes += size;
    counter->peak_bytes =
        counter->live_bytes > counter->peak_bytes ? counter->live_bytes : counter->peak_bytes;
    void *block = aligned_alloc(alignment, (size + alignment - 1) / alignment * alignment);
    return block ? memset(block, 0xa5, size) : NULL;
}

static void release_counted(void *block, size_t size, void *user) {
    ((memory_counter *)user)->live_bytes -= size;
    aligned_free(block);
}

deform_allocator counting_allocator(memory_counter *counter) {
    return (deform_allocator){allocate_counted, release_counted, counter};
}

void fail_each_allocation(deform_status (*attempt)(deform_allocator allocator, const void *context),
                          const void *context) {
    memory_counter whole = {0};
    assert_ok(attempt(counting_allocator(&whole), context));
    assert_int_equal(whole.live_bytes, 0);
    assert_true(whole.calls > 0);
    for (size_t call = 1; call <= whole.calls; call++) {
        memory_counter counter = {.failing_call = call};
        assert_fails(attempt(counting_allocator(&counter), context), DEFORM_ERROR_OUT_OF_MEMORY,
                     "memory");
        assert_int_equal(counter.live_bytes, 0);
    }
}

static void run_backward(deform_task task, void *context, uint32_t count, void *user) {
    *(uint32_t *)user += count;
    while (count > 0) {
        task(context, --count);
    }
}

deform_scheduler backward_scheduler(uint32_t *task_count) {
    *task_count = 0;
    return (deform_scheduler){run_backward, task_count};
}
