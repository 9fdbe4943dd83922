#include "base/machine.h"

#include <time.h>

void parallel_for(deform_task task, void *context, uint32_t count, void *user) {
    (void)user;
#if defined(_OPENMP)
#pragma omp parallel for schedule(static)
#endif
    for (uint32_t i = 0; i < count; i++) {
        task(context, i);
    }
}

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}
