/* Counts the process's calls of malloc and its kin, on every thread and inside the C library. */
#ifndef TEST_HEAP_WATCH_H
#define TEST_HEAP_WATCH_H

#include <stddef.h>

void start_heap_watch(void);

size_t heap_call_count(void);

/* The host's own memory, which is not counted. It is filled with a pattern. */
void *unwatched_allocate(size_t size, size_t alignment);
void unwatched_free(void *block);

#endif
