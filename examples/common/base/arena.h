/* Memory that is freed all at once. Running out ends the program with a message and status 1,
 * which suits a tool; the library itself never does that. */
#ifndef ARENA_H
#define ARENA_H

#include "base/failure.h"

#include <stddef.h>
#include <stdint.h>

typedef struct arena {
    struct arena_block *newest;
} arena;

_Noreturn void exit_out_of_memory(void);

/* Zeroed, and never NULL. */
void *arena_array(arena *memory, size_t count, size_t element_size);
#define NEW(memory, type, count) ((type *)arena_array(memory, count, sizeof(type)))

char *arena_format(arena *memory, const char *format, ...) PRINTF_LIKE(2);

void arena_release(arena *memory);

/* Takes over all that `other` holds. */
void arena_adopt(arena *memory, arena *other);

/* A growing array of bytes in an arena. A zero byte always follows its contents. */
typedef struct byte_buffer {
    arena *memory;
    uint8_t *data;
    size_t size;
    size_t capacity;
} byte_buffer;

void buffer_append(byte_buffer *buffer, const void *bytes, size_t size);
void buffer_print(byte_buffer *buffer, const char *format, ...) PRINTF_LIKE(2);

#endif
