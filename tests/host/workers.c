#include "host/workers.h"

#include <pthread.h>
#include <stdlib.h>

static struct {
    pthread_t threads[WORKER_COUNT];
    uint32_t numbers[WORKER_COUNT];
    pthread_barrier_t start, finish;
    deform_task task; /* NULL to stop. */
    void *context;
    uint32_t count;
    size_t shared_batches;
} pool;

static void *run_worker(void *number) {
    const uint32_t first = *(const uint32_t *)number;
    for (pthread_barrier_wait(&pool.start); pool.task; pthread_barrier_wait(&pool.start)) {
        for (uint32_t i = first; i < pool.count; i += WORKER_COUNT) {
            pool.task(pool.context, i);
        }
        pthread_barrier_wait(&pool.finish);
    }
    return NULL;
}

static void run_batch(deform_task task, void *context, uint32_t count, void *user) {
    (void)user;
    pool.task = task;
    pool.context = context;
    pool.count = count;
    pool.shared_batches += count > 1;
    pthread_barrier_wait(&pool.start);
    pthread_barrier_wait(&pool.finish);
}

static void do_nothing(void *context, uint32_t index) {
    (void)context;
    (void)index;
}

void start_workers(void) {
    pthread_barrier_init(&pool.start, NULL, WORKER_COUNT + 1);
    pthread_barrier_init(&pool.finish, NULL, WORKER_COUNT + 1);
    for (uint32_t i = 0; i < WORKER_COUNT; i++) {
        pool.numbers[i] = i;
        if (pthread_create(&pool.threads[i], NULL, run_worker, &pool.numbers[i]) != 0) {
            abort();
        }
    }
    /* Waits until they run, since a sanitizer uses the heap as a thread starts. */
    run_batch(do_nothing, NULL, 0, NULL);
}

void stop_workers(void) {
    pool.task = NULL;
    pthread_barrier_wait(&pool.start);
    for (size_t i = 0; i < WORKER_COUNT; i++) {
        pthread_join(pool.threads[i], NULL);
    }
}

deform_scheduler worker_scheduler(void) {
    return (deform_scheduler){run_batch, NULL};
}

size_t shared_batch_count(void) {
    return pool.shared_batches;
}
