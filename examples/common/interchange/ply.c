#include "interchange/ply.h"

#include "base/text.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct ply_property {
    size_t size;
    size_t count_size; /* 0 unless it is a list. */
    bool is_whole;
} ply_property;

typedef struct ply_element {
    char name[32];
    long long count;
    size_t first_property, property_count;
} ply_element;

typedef struct ply_file {
    byte_span rest;
    byte_buffer tidy;
    byte_buffer elements, properties;
    bool is_text, is_big_endian;
} ply_file;

static void skip(ply_file *file, size_t size) {
    file->rest = (byte_span){file->rest.data + size, file->rest.size - size};
}

/* A size of 0 if the type is unknown. */
static ply_property property_of_type(const char *type) {
    static const char *const names[] = {"char",  "uchar",   "int8",   "uint8",  "short", "ushort",
                                        "int16", "uint16",  "int",    "uint",   "int32", "uint32",
                                        "float", "float32", "double", "float64"};
    static const size_t sizes[] = {1, 1, 1, 1, 2, 2, 2, 2, 4, 4, 4, 4, 4, 4, 8, 8};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        if (strcmp(type, names[i]) == 0) {
            return (ply_property){.size = sizes[i], .is_whole = i < 12};
        }
    }
    return (ply_property){0};
}

/* Returns false for a line that is not understood. */
static bool read_header_line(ply_file *file, const char *line) {
    char words[5][32] = {{0}};
    sscanf(line, "%31s %31s %31s %31s %31s", words[0], words[1], words[2], words[3], words[4]);
    if (strcmp(words[0], "format") == 0) {
        file->is_text = strcmp(words[1], "ascii") == 0;
        file->is_big_endian = strcmp(words[1], "binary_big_endian") == 0;
    } else if (strcmp(words[0], "element") == 0) {
        ply_element element = {.first_property = file->properties.size / sizeof(ply_property)};
        memcpy(element.name, words[1], sizeof element.name);
        if (!parse_integer(words[2], &element.count) || element.count < 0) {
            return false;
        }
        buffer_append(&file->elements, &element, sizeof element);
    } else if (strcmp(words[0], "property") == 0) {
        const bool is_list = strcmp(words[1], "list") == 0;
        ply_property property = property_of_type(words[is_list ? 3 : 1]);
        property.count_size = is_list ? property_of_type(words[2]).size : 0;
        if (file->elements.size == 0 || property.size == 0 || (is_list && !property.count_size)) {
            return false;
        }
        buffer_append(&file->properties, &property, sizeof property);
        ((ply_element *)(void *)(file->elements.data + file->elements.size))[-1].property_count++;
    } else {
        if (strcmp(words[0], "comment") == 0 && strcmp(words[1], "TextureFile") == 0) {
            buffer_print(&file->tidy, "%s\n", line);
        }
        /* Some exporters forget to mark a comment, but a damaged keyword would lose data. */
        return !strstr(words[0], "element") && !strstr(words[0], "property");
    }
    for (size_t i = 0; i < 5 && words[i][0]; i++) {
        buffer_print(&file->tidy, "%s%s", words[i], i < 4 && words[i + 1][0] ? " " : "\n");
    }
    return true;
}

static bool read_header(ply_file *file, failure *why) {
    buffer_print(&file->tidy, "ply\n");
    while (file->rest.size > 0) {
        char line[1024] = {0};
        size_t length = 0;
        while (length < file->rest.size && file->rest.data[length] != '\n' &&
               file->rest.data[length] != '\r') {
            length++;
        }
        memcpy(line, file->rest.data, length < sizeof line ? length : sizeof line - 1);
        const bool is_crlf =
            length + 2 <= file->rest.size && memcmp(file->rest.data + length, "\r\n", 2) == 0;
        skip(file, length + (length < file->rest.size) + is_crlf);
        if (strncmp(line + strspn(line, " \t"), "end_header", 10) == 0) {
            /* Assimp would take a first byte of 10 for part of a shorter line end. */
            buffer_print(&file->tidy, file->is_text ? "end_header\n" : "end_header\r\n");
            return true;
        }
        if (!read_header_line(file, line)) {
            return FAIL(why, "the header's line '%.80s' is not understood", line);
        }
    }
    return FAIL(why, "not PLY: end_header is missing");
}

static bool take_word(ply_file *file, bool is_whole, double *value, failure *why) {
    const char *text = (const char *)file->rest.data;
    const size_t start = strspn(text, " \t\r\n");
    const size_t length = strcspn(text + start, " \t\r\n");
    char word[64] = {0};
    memcpy(word, text + start, length < sizeof word ? length : sizeof word - 1);
    skip(file, start + length);
    if (length == 0) {
        return FAIL(why, "the file is cut off");
    }
    if (!is_whole && spells_non_finite(word)) {
        buffer_print(&file->tidy, "nan ");
        return true;
    }
    if (!parse_number(word, value) ||
        (is_whole && (*value != floor(*value) || fabs(*value) > UINT32_MAX))) {
        return FAIL(why, "'%s' is not a %snumber", word, is_whole ? "whole " : "");
    }
    buffer_print(&file->tidy, is_whole ? "%.0f " : "%.9g ", *value);
    return true;
}

/* The value is right only for a list's count. */
static bool take_bytes(ply_file *file, size_t size, double *value, failure *why) {
    if (size > file->rest.size) {
        return FAIL(why, "the file is cut off");
    }
    *value = 0;
    for (size_t i = 0; i < size; i++) {
        *value = 256 * *value + file->rest.data[file->is_big_endian ? i : size - 1 - i];
    }
    buffer_append(&file->tidy, file->rest.data, size);
    skip(file, size);
    return true;
}

static bool take_number(ply_file *file, size_t size, bool is_whole, double *value, failure *why) {
    return file->is_text ? take_word(file, is_whole, value, why)
                         : take_bytes(file, size, value, why);
}

static bool take_row(ply_file *file, const ply_element *element, failure *why) {
    for (size_t p = 0; p < element->property_count; p++) {
        const ply_property property =
            ((const ply_property *)(void *)file->properties.data)[element->first_property + p];
        double count = 1;
        double value = 0;
        if (property.count_size > 0 && !take_number(file, property.count_size, true, &count, why)) {
            return false;
        }
        if (count < 0 || count > UINT32_MAX) {
            return FAIL(why, "a list cannot have %g items", count);
        }
        for (uint32_t i = 0; i < (uint32_t)count; i++) {
            if (!take_number(file, property.size, property.is_whole, &value, why)) {
                return false;
            }
        }
    }
    buffer_append(&file->tidy, "\n", file->is_text);
    return true;
}

bool tidy_ply(arena *memory, byte_span *bytes, failure *why) {
    const byte_buffer empty = {.memory = memory};
    ply_file file = {*bytes, empty, empty, empty, false, false};
    char *text = NULL;
    const bool is_decoded = decode_text(*bytes, memory, &text, why);
    if (is_decoded && strstr(text, "ascii") && !strstr(text, "binary_little_endian 1") &&
        !strstr(text, "binary_big_endian 1")) {
        file.rest = (byte_span){(const uint8_t *)text, strlen(text)};
    }
    if (!read_header(&file, why)) {
        return false;
    }
    if (file.is_text && !is_decoded) {
        return false;
    }
    for (size_t e = 0; e < file.elements.size / sizeof(ply_element); e++) {
        const ply_element *element = (const ply_element *)(void *)file.elements.data + e;
        for (long long row = 0; element->property_count > 0 && row < element->count; row++) {
            if (!take_row(&file, element, why)) {
                return FAIL(why, "%s %lld of %lld: %s", element->name, row, element->count,
                            why->message);
            }
        }
    }
    const char *rest = (const char *)file.rest.data;
    if (file.is_text && rest[strspn(rest, " \t\r\n")] != 0) {
        return FAIL(why, "the file has more data than its header lists");
    }
    *bytes = (byte_span){file.tidy.data, file.tidy.size};
    return true;
}
