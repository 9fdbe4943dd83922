/* Union-find: which items are joined to which. */
#ifndef DFM_GROUPS_H
#define DFM_GROUPS_H

#include "core/pool.h"

/* Each item starts alone. NULL when memory runs out. */
static inline uint32_t *dfm_groups_new(uint32_t count, dfm_pool *pool) {
    uint32_t *groups = DFM_NEW(pool, uint32_t, count);
    for (uint32_t i = 0; groups && i < count; i++) {
        groups[i] = i;
    }
    return groups;
}

/* The lowest item of the group. */
static inline uint32_t dfm_group_of(uint32_t *groups, uint32_t item) {
    while (groups[item] != item) {
        DFM_ASSERT(groups[item] < item);
        groups[item] = groups[groups[item]];
        item = groups[item];
    }
    return item;
}

static inline void dfm_join(uint32_t *groups, uint32_t a, uint32_t b) {
    a = dfm_group_of(groups, a);
    b = dfm_group_of(groups, b);
    if (a < b) {
        groups[b] = a;
    } else {
        groups[a] = b;
    }
}

/* Replaces each entry by its group's number, from 0 in order, and returns how many there are. */
static inline uint32_t dfm_number_groups(uint32_t *groups, uint32_t count) {
    uint32_t group_count = 0;
    for (uint32_t i = 0; i < count; i++) {
        /* An item points to a lower one, which therefore has its number already. */
        DFM_ASSERT(groups[i] <= i);
        if (groups[i] == i) {
            groups[i] = group_count++;
        } else {
            groups[i] = groups[groups[i]];
        }
    }
    return group_count;
}

#endif
