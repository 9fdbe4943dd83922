#include "jobs.h"

#include <SDL.h>

/* The semaphores also order memory: the loop before its workers, and their results before the
 * caller. */
struct job_system {
    SDL_sem *wake, *done;
    uint32_t worker_count;
    SDL_Thread *workers[MAX_THREADS];

    deform_task task; /* NULL ends the workers. */
    void *context;
    uint32_t count;
    SDL_atomic_t next;
};

static void take_tasks(job_system *jobs) {
    for (uint32_t index; (index = (uint32_t)SDL_AtomicAdd(&jobs->next, 1)) < jobs->count;) {
        jobs->task(jobs->context, index);
    }
}

static int work(void *user) {
    job_system *jobs = user;
    while (SDL_SemWait(jobs->wake) == 0 && jobs->task) {
        take_tasks(jobs);
        SDL_SemPost(jobs->done);
    }
    return 0;
}

static void wake_workers(job_system *jobs) {
    for (uint32_t i = 0; i < jobs->worker_count; i++) {
        SDL_SemPost(jobs->wake);
    }
}

static void run_loop(deform_task task, void *context, uint32_t count, void *user) {
    job_system *jobs = user;
    jobs->task = task;
    jobs->context = context;
    jobs->count = count;
    SDL_AtomicSet(&jobs->next, 0);
    wake_workers(jobs);
    take_tasks(jobs);
    for (uint32_t i = 0; i < jobs->worker_count; i++) {
        SDL_SemWait(jobs->done);
    }
}

bool jobs_start(uint32_t thread_count, job_system **result, failure *why) {
    job_system *jobs = *result = SDL_calloc(1, sizeof *jobs);
    if (!jobs) {
        return FAIL(why, "out of memory");
    }
    jobs->wake = SDL_CreateSemaphore(0);
    jobs->done = SDL_CreateSemaphore(0);
    if (!jobs->wake || !jobs->done) {
        return FAIL(why, "cannot create a semaphore: %s", SDL_GetError());
    }
    for (; jobs->worker_count + 1 < SDL_min(thread_count, MAX_THREADS); jobs->worker_count++) {
        jobs->workers[jobs->worker_count] = SDL_CreateThread(work, "worker", jobs);
        if (!jobs->workers[jobs->worker_count]) {
            return FAIL(why, "cannot start %u threads: %s", thread_count, SDL_GetError());
        }
    }
    return true;
}

void jobs_stop(job_system *jobs) {
    if (!jobs) {
        return;
    }
    jobs->task = NULL;
    wake_workers(jobs);
    for (uint32_t i = 0; i < jobs->worker_count; i++) {
        SDL_WaitThread(jobs->workers[i], NULL);
    }
    SDL_DestroySemaphore(jobs->wake);
    SDL_DestroySemaphore(jobs->done);
    SDL_free(jobs);
}

deform_scheduler jobs_scheduler(job_system *jobs) {
    return (deform_scheduler){run_loop, jobs};
}
