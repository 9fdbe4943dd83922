#include "support/host.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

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
    free(block);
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

static struct {
    char *start;
    size_t size;
} mappings[32];
static size_t mapping_count;

void *fenced_copy(const void *bytes, size_t size, bool fence_after) {
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    const size_t inner = (size / page + 1) * page;
    char *start = mmap(NULL, inner + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    assert_true(start != MAP_FAILED && mapping_count < COUNT_OF(mappings));
    assert_int_equal(mprotect(start + page, inner, PROT_READ | PROT_WRITE), 0);
    mappings[mapping_count].start = start;
    mappings[mapping_count++].size = inner + 2 * page;
    char *copy = start + page + (fence_after ? inner - size : 0);
    return bytes ? memcpy(copy, bytes, size) : copy;
}

void release_fenced(void) {
    for (; mapping_count > 0; mapping_count--) {
        munmap(mappings[mapping_count - 1].start, mappings[mapping_count - 1].size);
    }
}
