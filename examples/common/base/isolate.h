/* Other people's decoders trust the sizes that a file claims, and can crash on a damaged one. So
 * they run in a process of their own, which has limits and can open no file. */
#ifndef ISOLATE_H
#define ISOLATE_H

#include "base/files.h"

typedef struct isolated_job {
    const char *decoder; /* Its name, for messages. */
    bool (*run)(const void *input, byte_buffer *output, failure *why);
    const void *input;
    uint64_t input_size;   /* Sets the limits on memory and time. */
    uint64_t output_limit; /* Bytes. */
} isolated_job;

/* Stores what the job wrote, which the caller must check as it would a file. */
bool run_isolated(isolated_job job, arena *memory, byte_span *output, failure *why);

#endif
