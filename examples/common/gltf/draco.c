/* KHR_draco_mesh_compression, which packs a primitive's attributes and triangles. All primitives
 * are decoded in one isolated run, and each then gets plain accessors as its mesh is read. */
#include "base/isolate.h"
#include "gltf/builder.h"
#include "gltf/draco_decoder.h"
#include "gltf/reader.h"

#include <string.h>

/* NULL also if the file has plain data beside the packed. */
static json_t *packing_of(const scene *model, json_t *object) {
    json_t *index = json_object_get(json_object_get(object, "attributes"), "POSITION");
    json_t *positions = json_array_get(json_object_get(model->document, "accessors"),
                                       (size_t)json_integer_value(index));
    return json_object_get(positions, "bufferView")
               ? NULL
               : json_object_get(json_object_get(object, "extensions"), DRACO_EXTENSION);
}

static void drop_packing(json_t *object) {
    json_t *extensions = json_object_get(object, "extensions");
    if (json_object_del(extensions, DRACO_EXTENSION) == 0 && json_object_size(extensions) == 0) {
        json_object_del(object, "extensions");
    }
}

#if defined(WITH_DRACO)

typedef struct packed_attribute {
    const char *key;
    json_t *accessor;
    uint32_t id, component_type, width, stride;
} packed_attribute;

typedef struct packed_primitive {
    json_t *object;
    byte_span bytes;
    size_t attribute_count;
    packed_attribute *attributes;
    byte_span decoded; /* Two counts, the corners, and each attribute; empty if damaged. */
} packed_primitive;

static void list_primitive(gltf_reader *reader, void *object) {
    json_t *packing = gltf_extension(reader, object, DRACO_EXTENSION);
    json_t *ids = gltf_object(reader, packing, "attributes");
    json_t *attributes = gltf_object(reader, object, "attributes");
    packed_primitive item = {
        .object = object,
        .bytes = reader->model->views[gltf_index(reader, packing, "bufferView", "bufferViews")],
        .attributes = NEW(reader->memory, packed_attribute, json_object_size(ids))};
    for (void *at = json_object_iter(ids); at; at = json_object_iter_next(ids, at)) {
        const char *key = json_object_iter_key(at);
        if (!json_object_get(attributes, key)) {
            continue;
        }
        const gltf_layout layout = gltf_read_layout(reader, attributes, key);
        item.attributes[item.attribute_count++] =
            (packed_attribute){key,
                               layout.accessor,
                               gltf_unsigned(reader, ids, key, GLTF_REQUIRED),
                               layout.component_type,
                               layout.width,
                               (layout.element_size + 3) / 4 * 4};
    }
    const size_t count = reader->packed_places.count;
    lookup_add(&reader->packed_places, (const void *)&object, sizeof object, count, reader->memory);
    buffer_append(&reader->packed, &item, sizeof item);
}

static uint64_t decoded_size(const packed_primitive *item, const uint32_t counts[2]) {
    uint64_t size = 8 + 12 * (uint64_t)counts[1];
    for (size_t a = 0; a < item->attribute_count; a++) {
        size += (uint64_t)item->attributes[a].stride * counts[0];
    }
    return size;
}

static byte_span decode_primitive(const packed_primitive *item, arena *memory) {
    draco_mesh decoded;
    if (!draco_decode(item->bytes.data, item->bytes.size, &decoded)) {
        return (byte_span){0};
    }
    const uint32_t counts[] = {decoded.vertex_count, decoded.triangle_count};
    const size_t size = (size_t)decoded_size(item, counts);
    uint32_t *words = memcpy(NEW(memory, uint32_t, size / 4), counts, sizeof counts);
    draco_read_triangles(&decoded, words + 2);
    uint8_t *next = (uint8_t *)(words + 2 + 3 * (size_t)counts[1]);
    bool is_whole = true;
    for (size_t a = 0; is_whole && a < item->attribute_count; a++) {
        const packed_attribute *wanted = &item->attributes[a];
        is_whole = draco_read_attribute(&decoded, wanted->id, wanted->component_type, wanted->width,
                                        wanted->stride, next);
        next += (size_t)wanted->stride * counts[0];
    }
    draco_release(&decoded);
    return (byte_span){(const uint8_t *)words, is_whole ? size : 0};
}

/* Writes each primitive's size, and then its bytes. */
static bool decode_all(const void *input, byte_buffer *output, failure *why) {
    const gltf_reader *reader = input;
    const packed_primitive *items = (const void *)reader->packed.data;
    for (size_t i = 0; i < reader->packed_places.count; i++) {
        arena scratch = {0};
        const byte_span bytes = decode_primitive(&items[i], &scratch);
        if (output->size + bytes.size > scene_allowance(reader->model, DECODING_FACTOR)) {
            return FAIL(why,
                        "the data expands past the limit of 64 MiB plus %d times the file's "
                        "size",
                        DECODING_FACTOR);
        }
        buffer_append(output, &bytes.size, sizeof bytes.size);
        buffer_append(output, bytes.data, bytes.size);
        arena_release(&scratch);
    }
    return true;
}

static void share_out(gltf_reader *reader, byte_span rest) {
    packed_primitive *items = (void *)reader->packed.data;
    for (size_t i = 0, size = 0; i < reader->packed_places.count && rest.size >= sizeof size; i++) {
        memcpy(&size, rest.data, sizeof size);
        if (size > rest.size - sizeof size) {
            return;
        }
        items[i].decoded = (byte_span){rest.data + sizeof size, size};
        rest = (byte_span){rest.data + sizeof size + size, rest.size - sizeof size - size};
    }
}

void gltf_decode_draco(gltf_reader *reader) {
    const scene *model = reader->model;
    reader->packed.memory = reader->memory;
    json_t *meshes = json_object_get(model->document, "meshes");
    for (size_t m = 0; m < json_array_size(meshes); m++) {
        json_t *primitives = json_object_get(json_array_get(meshes, m), "primitives");
        for (size_t p = 0; p < json_array_size(primitives); p++) {
            /* A fault is met again when the mesh is read, where it may be forgiven. */
            if (packing_of(model, json_array_get(primitives, p))) {
                gltf_try(reader, list_primitive, json_array_get(primitives, p));
            }
        }
    }
    const isolated_job job = {"Draco", decode_all, reader,
                              model->file_size + model->referenced.byte_count,
                              scene_allowance(model, DECODING_FACTOR)};
    byte_span output = {0};
    reader->place[0] = 0;
    if (reader->packed.size > 0 && !run_isolated(job, reader->memory, &output, reader->why)) {
        gltf_fail(reader, DRACO_EXTENSION ": %s", reader->why->message);
    }
    gltf_spend(reader, output.size);
    share_out(reader, output);
}

/* Quantising has moved the bounds that the file states. */
static void set_bounds(gltf_reader *reader, json_t *attributes) {
    const gltf_values positions = gltf_read_floats(reader, attributes, "POSITION", 3);
    json_t *accessor = gltf_read_layout(reader, attributes, "POSITION").accessor;
    if (!json_is_true(json_object_get(accessor, "normalized"))) {
        glb_set_range(accessor, positions.floats, positions.count, 3);
    }
}

static void give_accessors(gltf_reader *reader, json_t *object) {
    if (lookup_find(&reader->packed_places, (const void *)&object, sizeof object) == SIZE_MAX) {
        list_primitive(reader, object);
    }
    const packed_primitive *item =
        (const packed_primitive *)(void *)reader->packed.data +
        lookup_find(&reader->packed_places, (const void *)&object, sizeof object);
    uint32_t counts[2] = {0};
    if (item->decoded.size >= sizeof counts) {
        memcpy(counts, item->decoded.data, sizeof counts);
    }
    if (counts[1] == 0 || item->decoded.size != decoded_size(item, counts)) {
        gltf_fail(reader, DRACO_EXTENSION ": the data is damaged, or lacks an attribute");
    }
    byte_span next = {item->decoded.data + sizeof counts, 12 * (size_t)counts[1]};
    json_t *indices = json_pack("{sisssI}", "componentType", GLTF_UNSIGNED_INT, "type", "SCALAR",
                                "count", 3 * (json_int_t)counts[1]);
    set_index(object, "indices", gltf_add_accessor(reader, indices, next, 0));
    json_object_del(object, "mode");
    json_t *attributes = json_object_get(object, "attributes");
    bool has_positions = false;
    for (size_t a = 0; a < item->attribute_count; a++) {
        const packed_attribute *wanted = &item->attributes[a];
        json_t *accessor = json_copy(wanted->accessor);
        set_index(accessor, "count", counts[0]);
        json_object_del(accessor, "byteOffset");
        if (strcmp(wanted->key, "POSITION") == 0) {
            has_positions = true;
        } else {
            json_object_del(accessor, "min");
            json_object_del(accessor, "max");
        }
        next = (byte_span){next.data + next.size, (size_t)wanted->stride * counts[0]};
        set_index(attributes, wanted->key,
                  gltf_add_accessor(reader, accessor, next, wanted->stride));
    }
    if (!has_positions) {
        gltf_fail(reader, DRACO_EXTENSION ": POSITION is missing");
    }
    set_bounds(reader, attributes);
}

#else

void gltf_decode_draco(gltf_reader *reader) {
    (void)reader;
}

static void give_accessors(gltf_reader *reader, json_t *object) {
    (void)object;
    gltf_fail(reader, MISSING_PACKAGE(DRACO_EXTENSION, "libdraco-dev"));
}

#endif

void gltf_unpack_draco(gltf_reader *reader, json_t *object) {
    if (packing_of(reader->model, object)) {
        give_accessors(reader, object);
    }
    drop_packing(object);
}
