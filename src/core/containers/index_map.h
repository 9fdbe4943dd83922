/* Numbers the few items in use out of many, in time and memory that follow the few. */
#ifndef DFM_INDEX_MAP_H
#define DFM_INDEX_MAP_H

#include "core/pool.h"

#include <stdbool.h>

typedef struct dfm_index_map {
    uint32_t count;
    uint32_t *items; /* By number. */
    uint32_t *slots; /* A number plus 1, or 0. */
    uint32_t mask;
} dfm_index_map;

static inline bool dfm_index_map_init(dfm_index_map *map, size_t capacity, dfm_pool *pool) {
    size_t slot_count = 2;
    while (slot_count < 2 * capacity) {
        slot_count *= 2;
    }
    *map = (dfm_index_map){.mask = (uint32_t)(slot_count - 1)};
    map->items = DFM_NEW(pool, uint32_t, capacity);
    map->slots = DFM_NEW(pool, uint32_t, slot_count);
    return map->items && map->slots;
}

static inline uint32_t *dfm_index_map_slot(const dfm_index_map *map, uint32_t item) {
    /* Fibonacci hashing, then linear probing. */
    uint32_t slot = (uint32_t)(item * 0x9e3779b97f4a7c15u >> 32) & map->mask;
    while (map->slots[slot] && map->items[map->slots[slot] - 1] != item) {
        slot = (slot + 1) & map->mask;
    }
    return &map->slots[slot];
}

/* DFM_NONE if the item has no number. */
static inline uint32_t dfm_index_map_find(const dfm_index_map *map, uint32_t item) {
    return *dfm_index_map_slot(map, item) - 1;
}

/* The item's number, which is new if it had none. */
static inline uint32_t dfm_index_map_add(dfm_index_map *map, uint32_t item) {
    uint32_t *slot = dfm_index_map_slot(map, item);
    if (!*slot) {
        DFM_ASSERT(map->count <= map->mask / 2);
        map->items[map->count] = item;
        *slot = ++map->count;
    }
    return *slot - 1;
}

#endif
