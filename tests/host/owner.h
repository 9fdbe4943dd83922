/* A host that owns all memory and threads, and checks that the library keeps to them. */
#ifndef TEST_OWNER_H
#define TEST_OWNER_H

#include "host/workers.h"
#include "support/check.h"

/* Runs an array of tests, and gives the exit status. */
#define RUN_IN_HOST(tests) (start_host(), stop_host(cmocka_run_group_tests(tests, NULL, NULL)))
void start_host(void);
int stop_host(int status);

/* Between these two, the test itself must not use the heap, and so not ARRAY. The second asserts
 * that nobody did, that every block came back with its size, and that no task used the allocator.
 */
void begin_watch(void);
void end_watch(void);

deform_allocator host_allocator(void);

enum { OUTPUT_FLOATS = 1 << 17 };

/* A run for each worker, then those of the main thread. */
enum { ALONE = WORKER_COUNT, SCHEDULED, RUN_COUNT };

/* Some calls of the library, which may run on any thread and so must not assert. */
typedef struct work {
    const void *object;
    uint32_t run; /* Below RUN_COUNT. */
    deform_scheduler scheduler;
    float *output; /* OUTPUT_FLOATS zeros, for the results and for any state of an instance. */
    deform_error *error;
} work;

typedef deform_status (*work_function)(const work *call);

/* What the calls do; they must do neither unless it is stated. */
enum { SERIAL = 0, USES_WORKERS = 1, ALLOCATES = 2 };

/* Runs the function alone, with the host's scheduler, and on all the host's threads at once. Each
 * run must succeed and give the same bits. */
void check_work(work_function function, const void *object, int traits);

/* Returns from a work function unless the call succeeds. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        const deform_status outcome = (call);                                                      \
        if (outcome != DEFORM_OK) {                                                                \
            return outcome;                                                                        \
        }                                                                                          \
    } while (0)

#endif
