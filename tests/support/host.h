/* A demanding host: it counts memory, denies it, runs tasks out of order and fences its buffers. */
#ifndef TEST_HOST_H
#define TEST_HOST_H

#include "support/check.h"

typedef struct memory_counter {
    size_t calls;
    size_t live_bytes;
    size_t peak_bytes;
    size_t failing_call; /* From 1; 0 for none. */
} memory_counter;

deform_allocator counting_allocator(memory_counter *counter);

/* Runs `attempt` with each of its allocations failing in turn. It must report that, and leak
 * nothing; when it succeeds, it must free what it made. */
void fail_each_allocation(deform_status (*attempt)(deform_allocator allocator, const void *context),
                          const void *context);

/* Runs the tasks last to first, and counts them in `*task_count`. */
deform_scheduler backward_scheduler(uint32_t *task_count);

/* A copy of `size` bytes that touches an inaccessible page: after its end, or before its start.
 * WebAssembly has no such pages; there release_fenced checks that nothing was written. */
void *fenced_copy(const void *bytes, size_t size, bool fence_after);
void release_fenced(void);

#endif
