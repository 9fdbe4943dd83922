#include "rig/fields.h"

#include <float.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void rig_fail(rig_reader *reader, const char *format, ...) {
    char cause[512];
    va_list values;
    va_start(values, format);
    vsnprintf(cause, sizeof cause, format, values);
    va_end(values);
    if (!reader->failed) {
        describe_failure(reader->why, "%s: %s%s%s", reader->path, reader->place,
                         *reader->place ? ": " : "", cause);
    }
    reader->failed = true;
}

/* -1 if it is not there. */
static int position_among(const char *word, const char *words) {
    for (int position = 0; *words; position++) {
        const size_t length = strcspn(words, " ");
        if (length == strlen(word) && strncmp(words, word, length) == 0) {
            return position;
        }
        words += length + (words[length] == ' ');
    }
    return -1;
}

void rig_check_keys(rig_reader *reader, json_t *object, const char *words, const char *more_words) {
    if (!json_is_object(object)) {
        rig_fail(reader, "not an object");
    }
    for (void *member = json_object_iter(object); member;
         member = json_object_iter_next(object, member)) {
        const char *key = json_object_iter_key(member);
        if (position_among(key, words) < 0 && position_among(key, more_words) < 0) {
            rig_fail(reader, "unknown key '%.60s'; the keys here are: %s %s", key, words,
                     more_words);
        }
    }
}

void rig_require(rig_reader *reader, json_t *object, const char *key) {
    if (!json_object_get(object, key)) {
        rig_fail(reader, "'%s' is missing", key);
    }
}

void rig_refuse(rig_reader *reader, json_t *object, const char *words, const char *cause) {
    for (void *member = json_object_iter(object); member;
         member = json_object_iter_next(object, member)) {
        if (position_among(json_object_iter_key(member), words) >= 0) {
            rig_fail(reader, "'%s' %s", json_object_iter_key(member), cause);
        }
    }
}

const char *rig_text(rig_reader *reader, json_t *object, const char *key) {
    json_t *value = json_object_get(object, key);
    if (value && !json_is_string(value)) {
        rig_fail(reader, "'%s' is not text", key);
    }
    return json_is_string(value) ? arena_format(reader->memory, "%s", json_string_value(value))
                                 : NULL;
}

bool rig_flag(rig_reader *reader, json_t *object, const char *key, bool fallback) {
    json_t *value = json_object_get(object, key);
    if (value && !json_is_boolean(value)) {
        rig_fail(reader, "'%s' is not true or false", key);
    }
    return value ? json_is_true(value) : fallback;
}

uint32_t rig_count(rig_reader *reader, json_t *value, const char *key) {
    const double number = json_number_value(value);
    if (value && !(json_is_number(value) && number >= 0 && number <= UINT32_MAX &&
                   number == floor(number))) {
        rig_fail(reader, "'%s' takes whole numbers from 0", key);
        return 0;
    }
    return (uint32_t)number;
}

json_t *rig_array(rig_reader *reader, json_t *object, const char *key, size_t limit) {
    json_t *value = json_object_get(object, key);
    if (value && !(json_is_array(value) && json_array_size(value) <= limit)) {
        rig_fail(reader, "'%s' is not a list of at most %zu", key, limit);
        return NULL;
    }
    return value;
}

const uint32_t *rig_counts(rig_reader *reader, json_t *object, const char *key, uint32_t *count) {
    json_t *list = rig_array(reader, object, key, DEFORM_MAX_VERTICES);
    *count = (uint32_t)json_array_size(list);
    uint32_t *counts = list ? NEW(reader->memory, uint32_t, *count) : NULL;
    for (size_t i = 0; counts && i < *count; i++) {
        counts[i] = rig_count(reader, json_array_get(list, i), key);
    }
    return counts;
}

unsigned rig_choice(rig_reader *reader, json_t *object, const char *key, const char *words) {
    const char *word = rig_text(reader, object, key);
    const int position = word ? position_among(word, words) : 0;
    if (position < 0) {
        rig_fail(reader, "'%s' is '%.60s', but must be one of: %s", key, word, words);
    }
    return position < 0 ? 0 : (unsigned)position;
}

static size_t length_of(json_t *value) {
    return json_is_array(value) ? json_array_size(value) : 1;
}

static json_t *element_of(json_t *value, size_t index) {
    return json_is_array(value) ? json_array_get(value, index) : value;
}

static void append_numbers(rig_reader *reader, json_t *value, const char *key, size_t *count,
                           double factor, byte_buffer *numbers) {
    const size_t before = numbers->size;
    for (size_t i = 0; i < length_of(value) && !reader->failed; i++) {
        for (size_t k = 0; k < length_of(element_of(value, i)); k++) {
            json_t *number = element_of(element_of(value, i), k);
            if (!json_is_number(number) || !(fabs(json_number_value(number)) <= FLT_MAX)) {
                rig_fail(reader, "'%s' takes numbers that fit a float", key);
                return;
            }
            buffer_append(numbers, &(float){(float)(factor * json_number_value(number))},
                          sizeof(float));
        }
    }
    const size_t found = (numbers->size - before) / sizeof(float);
    if (found == 0 || (*count > 0 && found != *count)) {
        rig_fail(reader, "'%s' has %zu numbers, but needs %zu", key, found,
                 *count > 0 ? *count : 1);
    }
    *count = found;
}

float *rig_numbers(rig_reader *reader, json_t *object, const char *key, size_t *count) {
    byte_buffer numbers = {.memory = reader->memory};
    if (json_object_get(object, key)) {
        append_numbers(reader, json_object_get(object, key), key, count, 1, &numbers);
    }
    return reader->failed ? NULL : (float *)(void *)numbers.data;
}

void rig_vector(rig_reader *reader, json_t *object, const char *key, float *values, size_t count) {
    const float *found = rig_numbers(reader, object, key, &count);
    if (found) {
        memcpy(values, found, count * sizeof *values);
    }
}

track rig_track(rig_reader *reader, json_t *object, const char *key, size_t width, double factor) {
    json_t *value = json_object_get(object, key);
    byte_buffer numbers = {.memory = reader->memory};
    track keys = {.key_count = value ? 1 : 0, .width = width};
    json_t *values = NULL;
    if (json_is_object(value)) {
        rig_check_keys(reader, value, "times values", "");
        rig_require(reader, value, "times");
        keys.key_count = 0;
        keys.times = rig_numbers(reader, value, "times", &keys.key_count);
        values = rig_array(reader, value, "values", UINT32_MAX);
        if (json_array_size(values) != keys.key_count) {
            rig_fail(reader, "'%s' has %zu times and %zu values", key, keys.key_count,
                     json_array_size(values));
        }
    }
    for (size_t k = 0; k < keys.key_count && !reader->failed; k++) {
        append_numbers(reader, values ? json_array_get(values, k) : value, key, &keys.width, factor,
                       &numbers);
        if (k > 0 && !(keys.times[k] > keys.times[k - 1])) {
            rig_fail(reader, "the times of '%s' do not ascend", key);
        }
    }
    keys.values = (const float *)(void *)numbers.data;
    return keys;
}
