/* The host's job system. */
#ifndef TEST_WORKERS_H
#define TEST_WORKERS_H

#include <deform/core.h>

enum { WORKER_COUNT = 3 };

void start_workers(void);
void stop_workers(void);

/* Task i runs on worker i % WORKER_COUNT and none on the caller, so every run uses the threads
 * alike. Nothing orders one worker's tasks with another's, so ThreadSanitizer sees each conflict.
 */
deform_scheduler worker_scheduler(void);

/* How many calls of the scheduler have had more than one task. */
size_t shared_batch_count(void);

#endif
