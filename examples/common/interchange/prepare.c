#include "interchange/prepare.h"

#include "base/text.h"
#include "interchange/ply.h"

#include <ctype.h>
#include <string.h>

/* Leaves a binary file as it is. */
static byte_span as_plain_text(byte_span bytes, arena *memory) {
    char *text = NULL;
    failure ignored;
    return decode_text(bytes, memory, &text, &ignored)
               ? (byte_span){(const uint8_t *)text, strlen(text)}
               : bytes;
}

/* Assimp takes no blank before an element's first number. */
static byte_span trim_elements(byte_span text, arena *memory) {
    uint8_t *trimmed = NEW(memory, uint8_t, text.size + 1);
    size_t size = 0;
    for (size_t i = 0; i < text.size; i++) {
        if (!isspace(text.data[i]) || (size > 0 && trimmed[size - 1] != '>')) {
            trimmed[size++] = text.data[i];
        }
    }
    return (byte_span){trimmed, size};
}

/* Its header may start with "solid" too, so only its size tells. */
static bool is_binary_stl(byte_span bytes) {
    enum { HEADER_SIZE = 84, FACE_SIZE = 50 };
    uint32_t count = 0;
    if (bytes.size >= HEADER_SIZE) {
        memcpy(&count, bytes.data + HEADER_SIZE - sizeof count, sizeof count);
    }
    return bytes.size == HEADER_SIZE + (uint64_t)FACE_SIZE * count;
}

static bool prepare_stl(arena *memory, byte_span *bytes, failure *why) {
    char *text = NULL;
    if (is_binary_stl(*bytes)) {
        return true;
    }
    if (!decode_text(*bytes, memory, &text, why)) {
        return FAIL(why, "a binary STL that is cut off, or has more than its faces");
    }
    size_t open_count = 0;
    for (char *at = text; *at; at++) {
        *at = (char)tolower((unsigned char)*at); /* Some CAD programs write capitals. */
    }
    for (const char *at = text; *at; at++) {
        open_count =
            strncmp(at, "endsolid", 8) == 0 ? 0 : open_count + (strncmp(at, "vertex", 6) == 0);
    }
    *bytes = (byte_span){(const uint8_t *)text, strlen(text)};
    return open_count == 0 || FAIL(why, "the file is cut off: 'endsolid' is missing");
}

bool prepare_for_assimp(interchange_format format, arena *memory, byte_span *bytes, failure *why) {
    static const char binary_fbx[] = "Kaydara FBX Binary";
    switch (format) {
    case INTERCHANGE_FBX:
        if (bytes->size < sizeof binary_fbx ||
            memcmp(bytes->data, binary_fbx, sizeof binary_fbx - 1) != 0) {
            *bytes = as_plain_text(*bytes, memory);
        }
        return true;
    case INTERCHANGE_COLLADA:
        *bytes = trim_elements(as_plain_text(*bytes, memory), memory);
        return true;
    case INTERCHANGE_PLY:
        return tidy_ply(memory, bytes, why);
    default:
        return prepare_stl(memory, bytes, why);
    }
}
