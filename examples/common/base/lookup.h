/* A hash table from any bytes to a number. */
#ifndef LOOKUP_H
#define LOOKUP_H

#include "base/arena.h"

/* Starts zeroed. */
typedef struct lookup {
    struct lookup_entry *entries;
    size_t count, capacity;
} lookup;

/* Returns the number that the key has. A new key is copied, and takes `number`. */
size_t lookup_add(lookup *table, const void *key, size_t key_size, size_t number, arena *memory);

/* SIZE_MAX if the key is absent. */
size_t lookup_find(const lookup *table, const void *key, size_t key_size);

#endif
