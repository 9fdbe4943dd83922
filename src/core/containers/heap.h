/* A priority queue of numbered items, each in it at most once. */
#ifndef DFM_HEAP_H
#define DFM_HEAP_H

#include "core/pool.h"

#include <stdbool.h>
#include <string.h>

/* An entry is a key's bits above an item. Keys are not negative, so they order as integers. */
typedef struct dfm_heap {
    uint32_t count;
    uint64_t *entries; /* From 1. */
    uint32_t *slots;   /* By item; 0 when it is not queued. */
} dfm_heap;

static inline bool dfm_heap_init(dfm_heap *heap, uint32_t item_count, dfm_pool *pool) {
    heap->count = 0;
    heap->entries = DFM_NEW(pool, uint64_t, (size_t)item_count + 2);
    heap->slots = DFM_NEW(pool, uint32_t, item_count);
    return heap->entries && heap->slots;
}

static inline void dfm_heap_raise(const dfm_heap *heap, uint32_t slot, uint64_t entry) {
    /* Entry 0 is 0, and so stops the climb. */
    DFM_ASSERT(slot > 0 && heap->entries[0] == 0);
    for (; entry < heap->entries[slot / 2]; slot /= 2) {
        heap->entries[slot] = heap->entries[slot / 2];
        heap->slots[(uint32_t)heap->entries[slot]] = slot;
    }
    heap->entries[slot] = entry;
    heap->slots[(uint32_t)entry] = slot;
}

/* Adds the item, or lowers its key. */
static inline void dfm_heap_push(dfm_heap *heap, uint32_t item, float key) {
    DFM_ASSERT(!(key < 0));
    uint32_t bits;
    memcpy(&bits, &key, sizeof bits);
    uint32_t slot = heap->slots[item];
    if (slot == 0) {
        slot = ++heap->count;
    }
    dfm_heap_raise(heap, slot, (uint64_t)bits << 32 | item);
}

/* The gap sinks to the bottom without a comparison that could mispredict. */
static inline uint32_t dfm_heap_pop(dfm_heap *heap) {
    DFM_ASSERT(heap->count > 0);
    uint64_t *entries = heap->entries;
    const uint32_t first = (uint32_t)entries[1];
    const uint64_t last = entries[heap->count];
    entries[heap->count] = UINT64_MAX;
    heap->count--;
    uint32_t gap = 1;
    while (2 * gap <= heap->count) {
        const uint32_t child = 2 * gap + (entries[2 * (size_t)gap + 1] < entries[2 * (size_t)gap]);
        entries[gap] = entries[child];
        heap->slots[(uint32_t)entries[gap]] = gap;
        gap = child;
    }
    dfm_heap_raise(heap, gap, last);
    heap->slots[first] = 0;
    return first;
}

#endif
