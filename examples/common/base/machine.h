/* The machine's threads and clock. */
#ifndef MACHINE_H
#define MACHINE_H

#include <deform/core.h>

/* A deform_scheduler's parallel_for: OpenMP where the build has it, else a plain loop. */
void parallel_for(deform_task task, void *context, uint32_t count, void *user);

/* Seconds on a clock that never steps. */
double seconds_now(void);

#endif
