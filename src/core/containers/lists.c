#include "core/containers/lists.h"

bool dfm_lists_begin(dfm_lists *lists, uint32_t count, dfm_pool *pool) {
    *lists = (dfm_lists){.count = count, .offsets = DFM_NEW(pool, uint32_t, (size_t)count + 1)};
    return lists->offsets != NULL;
}

uint32_t dfm_counts_to_starts(uint32_t *counts, uint32_t count) {
    uint32_t total = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t size = counts[i];
        counts[i] = total;
        total += size;
    }
    return total;
}

/* Leaves each list's start where its end belongs; adding its items moves it there. */
bool dfm_lists_allocate(dfm_lists *lists, dfm_pool *pool) {
    DFM_ASSERT(lists->offsets[0] == 0 && !lists->items);
    const uint32_t item_count = dfm_counts_to_starts(lists->offsets + 1, lists->count);
    lists->items = DFM_NEW(pool, uint32_t, item_count);
    return lists->items != NULL;
}

bool dfm_lists_by_key(dfm_lists *lists, uint32_t count, const uint32_t *keys, uint32_t key_count,
                      dfm_pool *pool) {
    for (int pass = 0; pass < 2; pass++) {
        if (!dfm_lists_start_pass(lists, pass, count, pool)) {
            return false;
        }
        for (uint32_t i = 0; i < key_count; i++) {
            if (keys[i] != DFM_NONE) {
                dfm_lists_add(lists, keys[i], i);
            }
        }
    }
    return true;
}
