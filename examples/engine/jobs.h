/* The host's job system: a pool of threads that runs one parallel loop at a time. */
#ifndef ENGINE_JOBS_H
#define ENGINE_JOBS_H

#include "base/failure.h"

#include <deform/core.h>

enum { MAX_THREADS = 256 };

typedef struct job_system job_system;

/* The calling thread is one of `thread_count`. Stop the system whether or not this succeeds. */
bool jobs_start(uint32_t thread_count, job_system **jobs, failure *why);
void jobs_stop(job_system *jobs);

/* For the host's own loops and the library's alike. A task must not start another loop. */
deform_scheduler jobs_scheduler(job_system *jobs);

#endif
