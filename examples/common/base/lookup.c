#include "base/lookup.h"

#include <string.h>

typedef struct lookup_entry {
    const void *key; /* NULL in an empty slot. */
    size_t key_size, number;
} lookup_entry;

/* The table's address is the seed, so that a file cannot be made of keys that collide. */
static lookup_entry *slot_for(const lookup *table, const void *key, size_t key_size) {
    uint64_t hash = (uintptr_t)table->entries;
    for (size_t i = 0; i < key_size; i++) {
        hash = (hash ^ hash >> 29 ^ ((const uint8_t *)key)[i]) * 0x9e3779b97f4a7c15u;
    }
    for (size_t slot = (size_t)(hash >> 32);; slot++) {
        lookup_entry *entry = &table->entries[slot & (table->capacity - 1)];
        if (!entry->key || (entry->key_size == key_size && !memcmp(entry->key, key, key_size))) {
            return entry;
        }
    }
}

static void grow(lookup *table, arena *memory) {
    const lookup old = *table;
    table->capacity = old.capacity ? 2 * old.capacity : 16;
    table->entries = NEW(memory, lookup_entry, table->capacity);
    for (size_t i = 0; i < old.capacity; i++) {
        if (old.entries[i].key) {
            *slot_for(table, old.entries[i].key, old.entries[i].key_size) = old.entries[i];
        }
    }
}

size_t lookup_add(lookup *table, const void *key, size_t key_size, size_t number, arena *memory) {
    if (2 * table->count >= table->capacity) {
        grow(table, memory);
    }
    lookup_entry *entry = slot_for(table, key, key_size);
    if (!entry->key) {
        *entry =
            (lookup_entry){memcpy(NEW(memory, char, key_size), key, key_size), key_size, number};
        table->count++;
    }
    return entry->number;
}

size_t lookup_find(const lookup *table, const void *key, size_t key_size) {
    const lookup_entry *entry = table->count > 0 ? slot_for(table, key, key_size) : NULL;
    return entry && entry->key ? entry->number : SIZE_MAX;
}
