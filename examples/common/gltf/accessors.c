/* Accessors of every component type, interleaved or sparse, as packed floats or integers. */
#include "gltf/reader.h"
#include "scene/mend.h"

#include <math.h>
#include <string.h>

typedef struct accessor {
    json_t *object;
    uint32_t index;
    uint32_t count;
    uint32_t width;
    uint32_t component_type;
    bool normalized;
} accessor;

typedef struct elements {
    const uint8_t *data;
    size_t stride;
} elements;

static size_t component_size(gltf_reader *reader, uint32_t type) {
    if (type < GLTF_BYTE || type > GLTF_FLOAT || type == GLTF_UNSIGNED_INT - 1) {
        gltf_fail(reader, "componentType %u is unknown", type);
    }
    return type <= GLTF_UNSIGNED_BYTE ? 1 : type <= GLTF_UNSIGNED_SHORT ? 2 : 4;
}

/* A double holds every component type exactly. */
static double read_component(const uint8_t *element, size_t k, uint32_t type, bool normalized) {
    union {
        int8_t i8;
        int16_t i16;
        uint16_t u16;
        uint32_t u32;
        float f32;
    } raw;
    switch (type) {
    case GLTF_BYTE:
        memcpy(&raw, element + k, 1);
        return normalized ? fmax(raw.i8 / 127.0, -1) : raw.i8;
    case GLTF_UNSIGNED_BYTE:
        return normalized ? element[k] / 255.0 : element[k];
    case GLTF_SHORT:
        memcpy(&raw, element + 2 * k, 2);
        return normalized ? fmax(raw.i16 / 32767.0, -1) : raw.i16;
    case GLTF_UNSIGNED_SHORT:
        memcpy(&raw, element + 2 * k, 2);
        return normalized ? raw.u16 / 65535.0 : raw.u16;
    default:
        memcpy(&raw, element + 4 * k, 4);
        return type == GLTF_FLOAT ? (double)raw.f32 : (double)raw.u32;
    }
}

/* Makes the accessor the current place, under the one that refers to it. */
static accessor open_accessor(gltf_reader *reader, json_t *owner, const char *key, uint32_t width) {
    static const char *const types[] = {"", "SCALAR", "VEC2", "VEC3", "VEC4", "MAT4", NULL};
    accessor item = {.index = gltf_index(reader, owner, key, "accessors")};
    const size_t used = strlen(reader->place);
    snprintf(reader->place + used, sizeof reader->place - used, ": %s: accessors[%u]", key,
             item.index);
    item.object = json_array_get(json_object_get(reader->model->document, "accessors"), item.index);
    const unsigned type = gltf_choice(reader, item.object, "type", types);
    item.width = type == 5 ? 16 : type;
    item.count = gltf_unsigned(reader, item.object, "count", GLTF_REQUIRED);
    item.component_type = gltf_unsigned(reader, item.object, "componentType", GLTF_REQUIRED);
    item.normalized = gltf_flag(reader, item.object, "normalized");
    if (type == 0 || (width != 0 && item.width != width)) {
        gltf_fail(reader, "type is '%s', which does not fit this use", types[type]);
    }
    const uint32_t limit = item.width == 1 ? MAX_SCENE_INDICES : (uint32_t)MAX_SCENE_VERTICES;
    if (item.count == 0 || item.count > limit) {
        gltf_fail(reader, "count is %u; the limits are 1 and %u", item.count, limit);
    }
    return item;
}

static elements locate(gltf_reader *reader, json_t *object, uint32_t count, size_t element_size) {
    const uint32_t index = gltf_index(reader, object, "bufferView", "bufferViews");
    json_t *view = json_array_get(json_object_get(reader->model->document, "bufferViews"), index);
    const uint32_t given_stride = gltf_unsigned(reader, view, "byteStride", 0);
    const uint64_t stride = given_stride ? given_stride : element_size;
    const uint32_t offset = gltf_unsigned(reader, object, "byteOffset", 0);
    const byte_span bytes = reader->model->views[index];
    if (stride < element_size) {
        gltf_fail(reader, "byteStride %u is less than an element's %zu bytes", given_stride,
                  element_size);
    }
    const uint64_t end = offset + (count - 1) * stride + element_size;
    if (end > bytes.size) {
        gltf_fail(
            reader,
            "its %u elements end at byte %llu, past the end of bufferViews[%u], which has %zu",
            count, (unsigned long long)end, index, bytes.size);
    }
    return (elements){bytes.data + offset, (size_t)stride};
}

/* Element i of `from` goes to element `slots[i]`, or i, of whichever output is set. */
static void convert(gltf_reader *reader, const accessor *item, elements from, uint32_t count,
                    const uint32_t *slots, float *floats, uint32_t *integers) {
    for (size_t i = 0; i < count; i++) {
        const size_t slot = slots ? slots[i] : i;
        for (size_t k = 0; k < item->width; k++) {
            const double value = read_component(from.data + i * from.stride, k,
                                                item->component_type, floats && item->normalized);
            if (floats) {
                floats[slot * item->width + k] = (float)value;
            } else if (integers && value >= 0 && value <= UINT32_MAX && value == floor(value)) {
                integers[slot * item->width + k] = (uint32_t)value;
            } else {
                gltf_fail(reader, "element %zu holds %g, which is not an index", slot, value);
            }
        }
    }
}

static void *allocate_values(gltf_reader *reader, uint32_t count, uint32_t width) {
    gltf_spend(reader, (uint64_t)count * width * 4);
    return arena_array(reader->memory, count, (size_t)width * 4);
}

/* Returns the number of sparse elements. */
static uint32_t open_sparse(gltf_reader *reader, const accessor *item, const uint32_t **slots,
                            elements *values) {
    json_t *sparse = gltf_object(reader, item->object, "sparse");
    const uint32_t count = sparse ? gltf_unsigned(reader, sparse, "count", GLTF_REQUIRED) : 0;
    if (count == 0) {
        return 0;
    }
    json_t *indices = gltf_object(reader, sparse, "indices");
    const accessor list = {.width = 1,
                           .component_type =
                               gltf_unsigned(reader, indices, "componentType", GLTF_REQUIRED)};
    const elements from =
        locate(reader, indices, count, component_size(reader, list.component_type));
    uint32_t *decoded = allocate_values(reader, count, 1);
    convert(reader, &list, from, count, NULL, NULL, decoded);
    for (uint32_t i = 0; i < count; i++) {
        if (decoded[i] >= item->count || (i > 0 && decoded[i] <= decoded[i - 1])) {
            gltf_fail(reader, "sparse index %u is out of range or out of order, with %u elements",
                      decoded[i], item->count);
        }
    }
    *slots = decoded;
    *values = locate(reader, gltf_object(reader, sparse, "values"), count,
                     item->width * component_size(reader, item->component_type));
    return count;
}

static void *decode(gltf_reader *reader, const accessor *item, bool as_floats) {
    const size_t element_size = item->width * component_size(reader, item->component_type);
    const bool stored = json_object_get(item->object, "bufferView") != NULL;
    elements from =
        stored ? locate(reader, item->object, item->count, element_size) : (elements){0};
    void *values = allocate_values(reader, item->count, item->width);
    float *floats = as_floats ? values : NULL;
    convert(reader, item, from, stored ? item->count : 0, NULL, floats, values);
    const uint32_t *slots = NULL;
    const uint32_t sparse_count = open_sparse(reader, item, &slots, &from);
    convert(reader, item, from, sparse_count, slots, floats, values);
    return values;
}

static gltf_values *cached_values(gltf_reader *reader, uint32_t index) {
    reader->decoded.memory = reader->memory;
    while (reader->decoded.size <= index * sizeof(gltf_values)) {
        buffer_append(&reader->decoded, &(gltf_values){0}, sizeof(gltf_values));
    }
    return (gltf_values *)(void *)reader->decoded.data + index;
}

static void refuse_nan(gltf_reader *reader, const gltf_values *values) {
    size_t i = 0;
    while (isfinite(values->floats[i])) {
        i++;
    }
    gltf_spend(reader, i); /* Many clips may share it, and each fails by itself. */
    gltf_fail(reader, "element %zu holds %s", i / values->width,
              isnan(values->floats[i]) ? "NaN" : "infinity");
}

typedef enum value_kind { INTEGERS, FINITE_FLOATS, ANY_FLOATS } value_kind;

static gltf_values read_values(gltf_reader *reader, json_t *owner, const char *key, uint32_t width,
                               value_kind kind) {
    if (!json_object_get(owner, key)) {
        return (gltf_values){0};
    }
    const bool as_floats = kind != INTEGERS;
    const size_t place_length = strlen(reader->place);
    const accessor item = open_accessor(reader, owner, key, width);
    gltf_values *values = cached_values(reader, item.index);
    values->accessor = item.index;
    values->count = item.count;
    values->width = item.width;
    if (as_floats && !values->floats) {
        values->floats = decode(reader, &item, true);
        values->has_nan = !are_finite(values->floats, (size_t)item.count * item.width);
    } else if (!as_floats && !values->integers) {
        values->integers = decode(reader, &item, false);
        for (size_t i = 0; i < (size_t)item.count * item.width; i++) {
            values->highest =
                values->integers[i] > values->highest ? values->integers[i] : values->highest;
        }
    }
    if (kind == FINITE_FLOATS && values->has_nan) {
        refuse_nan(reader, values);
    }
    reader->place[place_length] = 0;
    return *values;
}

gltf_values gltf_read_floats(gltf_reader *reader, json_t *object, const char *key, uint32_t width) {
    return read_values(reader, object, key, width, FINITE_FLOATS);
}

gltf_values gltf_read_any_floats(gltf_reader *reader, json_t *object, const char *key,
                                 uint32_t width) {
    return read_values(reader, object, key, width, ANY_FLOATS);
}

gltf_values gltf_read_integers(gltf_reader *reader, json_t *object, const char *key,
                               uint32_t width) {
    return read_values(reader, object, key, width, INTEGERS);
}

gltf_layout gltf_read_layout(gltf_reader *reader, json_t *object, const char *key) {
    const size_t place_length = strlen(reader->place);
    const accessor item = open_accessor(reader, object, key, 0);
    const size_t size = item.width * component_size(reader, item.component_type);
    reader->place[place_length] = 0;
    return (gltf_layout){item.object, item.component_type, item.width, (uint32_t)size};
}

void gltf_pass_check(gltf_reader *reader, gltf_values values, gltf_check check) {
    cached_values(reader, values.accessor)->checks |= (uint8_t)check;
}

gltf_deltas gltf_read_deltas(gltf_reader *reader, json_t *object, const char *key, uint32_t count) {
    gltf_deltas deltas = {0};
    if (!json_object_get(object, key)) {
        return deltas;
    }
    const size_t place_length = strlen(reader->place);
    const accessor item = open_accessor(reader, object, key, 3);
    if (item.count != count) {
        gltf_fail(reader, "count is %u, but the primitive has %u vertices", item.count, count);
    }
    const bool stored = json_object_get(item.object, "bufferView") != NULL;
    if (!stored) {
        elements from = {0};
        deltas.count = open_sparse(reader, &item, &deltas.indices, &from);
        float *values = allocate_values(reader, deltas.count, 3);
        convert(reader, &item, from, deltas.count, NULL, values, NULL);
        deltas.values = values;
        deltas.has_nan = !are_finite(values, 3 * (size_t)deltas.count);
    }
    reader->place[place_length] = 0;
    if (stored) {
        const gltf_values all = gltf_read_any_floats(reader, object, key, 3);
        deltas = (gltf_deltas){count, NULL, all.floats, all.has_nan};
    }
    return deltas;
}
