/* Sorting without qsort, which may call malloc behind the host's allocator. */
#ifndef DFM_SORT_H
#define DFM_SORT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef bool (*dfm_precedes)(const void *context, uint32_t a, uint32_t b);

/* A stable merge sort; `spare` is as long as `items`. A NULL `precedes` sorts by value. */
void dfm_sort(uint32_t *items, uint32_t *spare, size_t count, dfm_precedes precedes,
              const void *context);

#endif
