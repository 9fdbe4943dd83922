#include "host/owner.h"

#include "host/heap_watch.h"

#include <stdatomic.h>

/* The counters are relaxed: a lock here would order the threads, and hide their races. */
#define ADD(counter, amount) atomic_fetch_add_explicit(&(counter), amount, memory_order_relaxed)

static atomic_size_t allocator_calls, calls_from_tasks, wrong_sizes, live_blocks;
static size_t heap_calls_before;
static _Thread_local bool is_caller;

static void note_call(void) {
    ADD(allocator_calls, 1);
    ADD(calls_from_tasks, !is_caller);
}

/* Stands just before each block. */
typedef struct label {
    void *start;
    size_t size;
} label;

static void *allocate(size_t size, size_t alignment, void *user) {
    (void)user;
    note_call();
    const size_t lead = alignment > sizeof(label) ? alignment : sizeof(label);
    char *start = unwatched_allocate(lead + size, alignment);
    if (!start) {
        return NULL;
    }
    ADD(live_blocks, 1);
    memcpy(start + lead - sizeof(label), &(label){start, size}, sizeof(label));
    return start + lead;
}

static void release(void *block, size_t size, void *user) {
    (void)user;
    note_call();
    const label *found = (const label *)block - 1;
    ADD(wrong_sizes, found->size != size);
    ADD(live_blocks, SIZE_MAX);
    unwatched_free(found->start);
}

deform_allocator host_allocator(void) {
    return (deform_allocator){allocate, release, NULL};
}

void start_host(void) {
    is_caller = true;
    start_heap_watch();
    start_workers();
}

int stop_host(int status) {
    stop_workers();
    return status;
}

void begin_watch(void) {
    allocator_calls = calls_from_tasks = wrong_sizes = live_blocks = 0;
    heap_calls_before = heap_call_count();
}

static void expect(bool holds, const char *otherwise) {
    if (!holds) {
        print_error("host: %s\n", otherwise);
        _fail(__FILE__, __LINE__);
    }
}

void end_watch(void) {
    expect(heap_call_count() == heap_calls_before, "the heap was used");
    expect(calls_from_tasks == 0, "a task used the allocator");
    expect(wrong_sizes == 0, "a block came back with another size");
    expect(live_blocks == 0, "a block leaked");
    expect(allocator_calls > 0, "the allocator was never used");
}

typedef struct runs {
    work_function function;
    const void *object;
    deform_status statuses[RUN_COUNT];
    deform_error errors[RUN_COUNT];
} runs;

static float outputs[RUN_COUNT][OUTPUT_FLOATS];

static void run(void *context, uint32_t index) {
    runs *all = context;
    const bool was_caller = is_caller;
    is_caller = true;
    all->statuses[index] = all->function(
        &(work){all->object, index, index == SCHEDULED ? worker_scheduler() : (deform_scheduler){0},
                memset(outputs[index], 0, sizeof *outputs), &all->errors[index]});
    is_caller = was_caller;
}

static bool have_same_bytes(const void *a, const void *b) {
    return memcmp(a, b, sizeof *outputs) == 0;
}

void check_work(work_function function, const void *object, int traits) {
    static const float zeros[OUTPUT_FLOATS];
    runs all = {.function = function, .object = object};
    const size_t calls_before = allocator_calls;
    /* First, so that the threads would meet in anything that an object prepares on first use. */
    worker_scheduler().parallel_for(run, &all, WORKER_COUNT, NULL);
    const size_t batches_before = shared_batch_count();
    run(&all, ALONE);
    run(&all, SCHEDULED);
    for (size_t i = 0; i < RUN_COUNT; i++) {
        expect(all.statuses[i] == DEFORM_OK, all.errors[i].message);
        expect(have_same_bytes(outputs[i], outputs[ALONE]), "the results differ");
    }
    expect(!have_same_bytes(outputs[ALONE], zeros), "there is no result");
    expect((allocator_calls > calls_before) == !!(traits & ALLOCATES), "ALLOCATES is wrong");
    expect((shared_batch_count() > batches_before) == !!(traits & USES_WORKERS),
           "USES_WORKERS is wrong");
}
