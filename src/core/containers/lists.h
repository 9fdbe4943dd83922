/* Many short lists in one array, filled in two passes: count every item, allocate, add them. */
#ifndef DFM_LISTS_H
#define DFM_LISTS_H

#include "core/pool.h"

#include <stdbool.h>

/* Once filled, list i is the items from offsets[i] up to offsets[i + 1], in the order added. */
typedef struct dfm_lists {
    uint32_t count;
    uint32_t *offsets;
    uint32_t *items;
} dfm_lists;

/* Replaces each count by the sum of those before it, and returns the sum of all. */
uint32_t dfm_counts_to_starts(uint32_t *counts, uint32_t count);

/* These return false when memory runs out. */
bool dfm_lists_begin(dfm_lists *lists, uint32_t count, dfm_pool *pool);
bool dfm_lists_allocate(dfm_lists *lists, dfm_pool *pool);

/* Both passes at once: lists the indices of `keys` by their key, unless it is DFM_NONE. */
bool dfm_lists_by_key(dfm_lists *lists, uint32_t count, const uint32_t *keys, uint32_t key_count,
                      dfm_pool *pool);

/* Counts the item before dfm_lists_allocate and stores it after, so one loop serves both passes. */
static inline void dfm_lists_add(dfm_lists *lists, uint32_t list, uint32_t item) {
    DFM_ASSERT(list < lists->count);
    const uint32_t slot = lists->offsets[list + 1]++;
    if (lists->items) {
        lists->items[slot] = item;
    }
}

/* For the top of a loop over passes 0 and 1: begins the lists, or allocates them. */
static inline bool dfm_lists_start_pass(dfm_lists *lists, int pass, uint32_t count,
                                        dfm_pool *pool) {
    return pass == 0 ? dfm_lists_begin(lists, count, pool) : dfm_lists_allocate(lists, pool);
}

static inline bool dfm_is_listed(const uint32_t *items, int count, uint32_t item) {
    for (int i = 0; i < count; i++) {
        if (items[i] == item) {
            return true;
        }
    }
    return false;
}

#endif
