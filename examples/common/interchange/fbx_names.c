#include "interchange/fbx_names.h"

#include <string.h>

typedef struct name_place {
    uint8_t *text;
    size_t length;
} name_place;

/* A record's name with its length, then a 64-bit id, then a string: the node's name and class. */
static name_place binary_name(uint8_t *at, size_t left) {
    static const char start[] = "\x05ModelL";
    static const char ending[] = "\0\x01Model";
    enum { STRING_AT = 15, TEXT_AT = 20, ENDING_SIZE = sizeof ending - 1 };
    uint32_t size = 0;
    if (left < TEXT_AT || memcmp(at, start, sizeof start - 1) != 0 || at[STRING_AT] != 'S') {
        return (name_place){0};
    }
    memcpy(&size, at + STRING_AT + 1, sizeof size);
    const bool is_name = size >= ENDING_SIZE && size <= left - TEXT_AT &&
                         memcmp(at + TEXT_AT + size - ENDING_SIZE, ending, ENDING_SIZE) == 0;
    return (name_place){at + TEXT_AT, is_name ? size - ENDING_SIZE : 0};
}

/* As in: Model: 1234, "Model::Head", "Mesh". A zero byte follows the file. */
static name_place text_name(uint8_t *at) {
    static const char start[] = "Model: ";
    static const char prefix[] = "\"Model::";
    if (strncmp((const char *)at, start, sizeof start - 1) != 0) {
        return (name_place){0};
    }
    at += sizeof start - 1;
    at += strspn((const char *)at, "0123456789-, \t");
    if (strncmp((const char *)at, prefix, sizeof prefix - 1) != 0) {
        return (name_place){0};
    }
    at += sizeof prefix - 1;
    return (name_place){at, strcspn((const char *)at, "\"\n")};
}

/* A new name must be as long as the old, so its end becomes a number in base 62. */
static void rename_node(name_place name, size_t *serial, lookup *taken, arena *memory,
                        fbx_names *names) {
    static const char digits[] = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
    enum { BASE = sizeof digits - 1, MOST_TRIES = 1000 };
    const char *original = arena_format(memory, "%.*s", (int)name.length, (const char *)name.text);
    for (size_t tries = 0; tries < MOST_TRIES; tries++) {
        size_t number = ++*serial;
        for (size_t i = name.length; i > 0 && number > 0; number /= BASE) {
            name.text[--i] = (uint8_t)digits[number % BASE];
        }
        if (lookup_find(taken, name.text, name.length) == SIZE_MAX) {
            lookup_add(taken, name.text, name.length, SIZE_MAX - 1, memory);
            lookup_add(&names->by_new_name, name.text, name.length, names->by_new_name.count,
                       memory);
            buffer_append(&names->originals, (const void *)&original, sizeof original);
            return;
        }
    }
    memcpy(name.text, original, strlen(original));
}

byte_span make_names_unique(byte_span file, arena *memory, fbx_names *names) {
    uint8_t *copy = memcpy(NEW(memory, uint8_t, file.size + 1), file.data, file.size);
    const bool is_binary = strncmp((const char *)copy, "Kaydara FBX Binary", 18) == 0;
    byte_buffer repeats = {.memory = memory};
    lookup taken = {0};
    for (size_t at = 0; at < file.size; at++) {
        const name_place name =
            is_binary ? binary_name(copy + at, file.size - at) : text_name(copy + at);
        if (name.length > 0 && lookup_add(&taken, name.text, name.length, at, memory) != at) {
            buffer_append(&repeats, &name, sizeof name);
        }
    }
    names->originals.memory = memory;
    size_t serial = 0;
    for (size_t i = 0; i < repeats.size / sizeof(name_place); i++) {
        rename_node(((name_place *)(void *)repeats.data)[i], &serial, &taken, memory, names);
    }
    return (byte_span){copy, file.size};
}

const char *original_name(const fbx_names *names, const char *name) {
    const size_t index = lookup_find(&names->by_new_name, name, strlen(name));
    return index == SIZE_MAX ? name : ((const char **)(void *)names->originals.data)[index];
}
