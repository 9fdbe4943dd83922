/* What the reader decodes or mends goes back into the document, so that writers copy plain, sound
 * data. */
#include "gltf/builder.h"
#include "gltf/reader.h"

static uint32_t append_item(gltf_reader *reader, const char *array, json_t *item) {
    json_t *document = reader->model->document;
    if (!json_is_array(json_object_get(document, array))) {
        json_object_set_new(document, array, json_array());
    }
    json_array_append_new(json_object_get(document, array), item);
    return gltf_count(reader, array) - 1;
}

void gltf_keep_view(gltf_reader *reader, byte_span bytes) {
    reader->views.memory = reader->memory;
    buffer_append(&reader->views, &bytes, sizeof bytes);
    reader->model->views = (byte_span *)(void *)reader->views.data;
}

uint32_t gltf_add_accessor(gltf_reader *reader, json_t *accessor, byte_span bytes, size_t stride) {
    const uint32_t index = append_item(reader, "accessors", accessor);
    json_t *view = json_pack("{sisI}", "buffer", 0, "byteLength", (json_int_t)bytes.size);
    if (stride > 0) {
        set_index(view, "byteStride", (uint32_t)stride);
    }
    set_index(accessor, "bufferView", append_item(reader, "bufferViews", view));
    gltf_keep_view(reader, bytes);
    return index;
}

void gltf_replace_attribute(gltf_reader *reader, json_t *attributes, const char *key,
                            const float *values, uint32_t count, uint32_t width) {
    static const char *const types[] = {"VEC2", "VEC3", "VEC4"};
    const byte_span bytes = {(const uint8_t *)values, sizeof *values * width * count};
    gltf_spend(reader, bytes.size);
    json_t *accessor = json_pack("{sisssI}", "componentType", GLTF_FLOAT, "type", types[width - 2],
                                 "count", (json_int_t)count);
    set_index(attributes, key, gltf_add_accessor(reader, accessor, bytes, 0));
}
