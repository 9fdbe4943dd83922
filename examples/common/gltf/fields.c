#include "gltf/reader.h"

#include <float.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

void gltf_fail(gltf_reader *reader, const char *format, ...) {
    char cause[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    describe_failure(reader->why, "%s%s%s", reader->place, reader->place[0] ? ": " : "", cause);
    longjmp(reader->escape, 1);
}

void gltf_enter(gltf_reader *reader, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reader->place, sizeof reader->place, format, arguments);
    va_end(arguments);
}

const char *gltf_try(gltf_reader *reader, void (*step)(gltf_reader *reader, void *subject),
                     void *subject) {
    jmp_buf outer;
    memcpy(outer, reader->escape, sizeof outer);
    if (setjmp(reader->escape) == 0) {
        step(reader, subject);
        memcpy(reader->escape, outer, sizeof outer);
        return NULL;
    }
    memcpy(reader->escape, outer, sizeof outer);
    if (reader->is_past_limit) {
        longjmp(reader->escape, 1);
    }
    return arena_format(reader->memory, "%s", reader->why->message);
}

void gltf_spend(gltf_reader *reader, uint64_t bytes) {
    reader->spent += bytes;
    if (reader->spent > scene_allowance(reader->model, DECODING_FACTOR)) {
        reader->is_past_limit = true;
        gltf_fail(reader, "the data expands past the limit of 64 MiB plus %d times the file's size",
                  DECODING_FACTOR);
    }
}

void *gltf_allocate_words(gltf_reader *reader, uint64_t count) {
    gltf_spend(reader, count * 4);
    return arena_array(reader->memory, (size_t)count, 4);
}

static json_t *typed_member(gltf_reader *reader, json_t *object, const char *key, json_type type,
                            const char *expected) {
    json_t *value = json_object_get(object, key);
    if (!value || json_is_null(value)) {
        return NULL;
    }
    if (json_typeof(value) != type) {
        gltf_fail(reader, "%s is not %s", key, expected);
    }
    return value;
}

json_t *gltf_array(gltf_reader *reader, json_t *object, const char *key) {
    return typed_member(reader, object, key, JSON_ARRAY, "an array");
}

json_t *gltf_object(gltf_reader *reader, json_t *object, const char *key) {
    return typed_member(reader, object, key, JSON_OBJECT, "an object");
}

const char *gltf_string(gltf_reader *reader, json_t *object, const char *key) {
    return json_string_value(typed_member(reader, object, key, JSON_STRING, "a string"));
}

const char *gltf_name(gltf_reader *reader, json_t *object) {
    const char *given = gltf_string(reader, object, "name");
    if (!given) {
        return "";
    }
    char *name = arena_format(reader->memory, "%s", given);
    make_printable(name);
    return name;
}

bool gltf_flag(gltf_reader *reader, json_t *object, const char *key) {
    return !json_is_false(json_object_get(object, key)) &&
           typed_member(reader, object, key, JSON_TRUE, "true or false");
}

uint32_t gltf_count(gltf_reader *reader, const char *array) {
    const size_t count = json_array_size(gltf_array(reader, reader->model->document, array));
    if (count > DEFORM_MAX_JOINTS) {
        gltf_fail(reader, "%zu %s, but the limit is %u", count, array, DEFORM_MAX_JOINTS);
    }
    return (uint32_t)count;
}

json_t *gltf_item(gltf_reader *reader, const char *array, uint32_t index) {
    json_t *item = json_array_get(json_object_get(reader->model->document, array), index);
    gltf_enter(reader, "%s[%u]", array, index);
    if (!json_is_object(item)) {
        gltf_fail(reader, "not an object");
    }
    return item;
}

/* The specification lets an integer be written as 1.0 or 1e2. */
static uint32_t unsigned_value(gltf_reader *reader, json_t *value, const char *key) {
    if (!value) {
        gltf_fail(reader, "%s is missing", key);
    }
    const double number = json_number_value(value);
    if (!json_is_number(value) || number != floor(number)) {
        gltf_fail(reader, "%s is not a whole number", key);
    }
    if (number < 0 || number > UINT32_MAX) {
        gltf_fail(reader, "%s is %.0f, out of range", key, number);
    }
    return (uint32_t)number;
}

uint32_t gltf_unsigned(gltf_reader *reader, json_t *object, const char *key, uint64_t fallback) {
    json_t *value = json_object_get(object, key);
    return value || fallback == GLTF_REQUIRED ? unsigned_value(reader, value, key)
                                              : (uint32_t)fallback;
}

uint32_t gltf_index_value(gltf_reader *reader, json_t *value, const char *key, const char *array) {
    const uint32_t index = unsigned_value(reader, value, key);
    if (index >= gltf_count(reader, array)) {
        gltf_fail(reader, "%s: index %u is out of range; the file has %u %s", key, index,
                  gltf_count(reader, array), array);
    }
    return index;
}

uint32_t gltf_index(gltf_reader *reader, json_t *object, const char *key, const char *array) {
    return gltf_index_value(reader, json_object_get(object, key), key, array);
}

int32_t gltf_optional_index(gltf_reader *reader, json_t *object, const char *key,
                            const char *array) {
    return json_object_get(object, key) ? (int32_t)gltf_index(reader, object, key, array)
                                        : NO_INDEX;
}

bool gltf_floats(gltf_reader *reader, json_t *object, const char *key, float *values,
                 size_t count) {
    json_t *array = gltf_array(reader, object, key);
    if (array && json_array_size(array) != count) {
        gltf_fail(reader, "%s has %zu numbers instead of %zu", key, json_array_size(array), count);
    }
    for (size_t i = 0; array && i < count; i++) {
        json_t *value = json_array_get(array, i);
        if (!json_is_number(value) || fabs(json_number_value(value)) > FLT_MAX) {
            gltf_fail(reader, "%s[%zu] is not a finite number", key, i);
        }
        values[i] = (float)json_number_value(value);
    }
    return array != NULL;
}

unsigned gltf_choice(gltf_reader *reader, json_t *object, const char *key,
                     const char *const *names) {
    const char *value = gltf_string(reader, object, key);
    for (unsigned i = 0; names[i]; i++) {
        if (!value || strcmp(value, names[i]) == 0) {
            return i;
        }
    }
    gltf_fail(reader, "%s: unknown value '%s'", key, value);
}
