#include "base/arena.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct arena_block {
    _Alignas(max_align_t) struct arena_block *older;
} arena_block;

void exit_out_of_memory(void) {
    fputs("error: out of memory\n", stderr);
    exit(1);
}

void *arena_array(arena *memory, size_t count, size_t element_size) {
    const bool fits = element_size == 0 || count < SIZE_MAX / 2 / element_size;
    arena_block *block = fits ? calloc(1, sizeof *block + count * element_size) : NULL;
    if (!block) {
        exit_out_of_memory();
    }
    block->older = memory->newest;
    memory->newest = block;
    return block + 1;
}

void arena_release(arena *memory) {
    while (memory->newest) {
        arena_block *block = memory->newest;
        memory->newest = block->older;
        free(block);
    }
}

void arena_adopt(arena *memory, arena *other) {
    while (other->newest) {
        arena_block *block = other->newest;
        other->newest = block->older;
        block->older = memory->newest;
        memory->newest = block;
    }
}

static void reserve(byte_buffer *buffer, size_t extra) {
    if (buffer->data && buffer->size + extra < buffer->capacity) {
        return;
    }
    buffer->capacity = buffer->size * 2 + extra + 1;
    uint8_t *larger = NEW(buffer->memory, uint8_t, buffer->capacity);
    if (buffer->data) {
        memcpy(larger, buffer->data, buffer->size);
    }
    buffer->data = larger;
}

void buffer_append(byte_buffer *buffer, const void *bytes, size_t size) {
    reserve(buffer, size);
    if (size > 0) {
        memcpy(buffer->data + buffer->size, bytes, size);
        buffer->size += size;
    }
}

#if defined(__GNUC__)
__attribute__((format(printf, 2, 0)))
#endif
static void
print_list(byte_buffer *buffer, const char *format, va_list arguments) {
    char line[256];
    va_list again;
    va_copy(again, arguments);
    const int length = vsnprintf(line, sizeof line, format, arguments);
    if (length < (int)sizeof line) {
        buffer_append(buffer, line, length > 0 ? (size_t)length : 0);
    } else {
        reserve(buffer, (size_t)length);
        vsnprintf((char *)buffer->data + buffer->size, (size_t)length + 1, format, again);
        buffer->size += (size_t)length;
    }
    va_end(again);
}

void buffer_print(byte_buffer *buffer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_list(buffer, format, arguments);
    va_end(arguments);
}

char *arena_format(arena *memory, const char *format, ...) {
    byte_buffer text = {.memory = memory};
    va_list arguments;
    va_start(arguments, format);
    print_list(&text, format, arguments);
    va_end(arguments);
    return (char *)text.data;
}
