#include "gltf/builder.h"

#include "base/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void set_index(json_t *object, const char *key, uint32_t index) {
    json_object_set_new(object, key, json_integer(index));
}

json_t *json_floats(const float *values, size_t count) {
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++) {
        json_array_append_new(array, json_real(values[i]));
    }
    return array;
}

static json_t *source_array(const glb_builder *builder, const char *array) {
    return builder->source ? json_object_get(builder->source->document, array) : NULL;
}

/* Views may overlap, and each is copied whole. */
static void check_overlap(glb_builder *builder) {
    uint64_t total = 0;
    for (size_t i = 0; i < json_array_size(source_array(builder, "bufferViews")); i++) {
        total += builder->source->views[i].size;
    }
    if (total > 0 && total > scene_allowance(builder->source, DECODING_FACTOR)) {
        describe_failure(&builder->problem,
                         "the buffer views overlap, and expand past the limit of 64 MiB plus %d "
                         "times the file's size",
                         DECODING_FACTOR);
    }
}

void glb_set_source(glb_builder *builder, const scene *source) {
    arena *memory = builder->binary.memory;
    builder->source = source;
    builder->copied_views =
        NEW(memory, uint32_t, json_array_size(source_array(builder, "bufferViews")));
    builder->copied_accessors =
        NEW(memory, uint32_t, json_array_size(source_array(builder, "accessors")));
    check_overlap(builder);
}

void glb_begin(glb_builder *builder, const scene *source, arena *memory) {
    require_json_memory();
    *builder = (glb_builder){.binary.memory = memory};
    glb_set_source(builder, source);
    builder->document = json_pack("{s{ssss}}", "asset", "version", "2.0", "generator", "libdeform");
    json_t *copyright = json_object_get(source_array(builder, "asset"), "copyright");
    json_object_set(json_object_get(builder->document, "asset"), "copyright", copyright);
}

uint32_t glb_append(glb_builder *builder, const char *array, json_t *item) {
    if (!json_object_get(builder->document, array)) {
        json_object_set_new(builder->document, array, json_array());
    }
    json_t *items = json_object_get(builder->document, array);
    json_array_append_new(items, item);
    return (uint32_t)json_array_size(items) - 1;
}

static void pad(byte_buffer *bytes, const char *filler) {
    buffer_append(bytes, filler, (4 - bytes->size % 4) % 4);
}

static uint32_t add_view(glb_builder *builder, json_t *view, const void *data, size_t size) {
    set_index(view, "buffer", 0);
    set_index(view, "byteOffset", (uint32_t)builder->binary.size);
    set_index(view, "byteLength", (uint32_t)size);
    buffer_append(&builder->binary, data, size);
    pad(&builder->binary, "\0\0\0");
    return glb_append(builder, "bufferViews", view);
}

uint32_t glb_add_view(glb_builder *builder, const void *data, size_t size, int target) {
    return add_view(builder, target ? json_pack("{si}", "target", target) : json_object(), data,
                    size);
}

void glb_set_range(json_t *accessor, const float *values, uint32_t count, uint32_t width) {
    float low[3] = {INFINITY, INFINITY, INFINITY};
    float high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0; i < (size_t)count * width; i++) {
        low[i % width] = fminf(low[i % width], values[i]);
        high[i % width] = fmaxf(high[i % width], values[i]);
    }
    json_object_set_new(accessor, "min", json_floats(low, width));
    json_object_set_new(accessor, "max", json_floats(high, width));
}

uint32_t glb_add_accessor(glb_builder *builder, const void *data, uint32_t count, uint32_t width,
                          int component_type, int target) {
    static const char *const types[] = {"MAT4", "SCALAR", "VEC2", "VEC3", "VEC4"};
    const size_t size = component_type <= GLTF_UNSIGNED_BYTE    ? 1
                        : component_type <= GLTF_UNSIGNED_SHORT ? 2
                                                                : 4;
    json_t *accessor =
        json_pack("{siss}", "componentType", component_type, "type", types[width % 16]);
    set_index(accessor, "count", count);
    set_index(accessor, "bufferView", glb_add_view(builder, data, size * width * count, target));
    if (component_type == GLTF_FLOAT && (width == 1 || width == 3)) {
        glb_set_range(accessor, data, count, width);
    }
    return glb_append(builder, "accessors", accessor);
}

void glb_set_attribute(glb_builder *builder, json_t *object, const char *key, const float *values,
                       uint32_t count, uint32_t width) {
    if (values) {
        set_index(object, key,
                  glb_add_accessor(builder, values, count, width, GLTF_FLOAT, GLTF_VERTEX_TARGET));
    }
}

/* The reader checks only what it uses, so an index here may still be bad. */
static json_t *source_item(glb_builder *builder, const char *array, json_t *index,
                           size_t *position) {
    const double number = json_is_number(index) ? json_number_value(index) : -1;
    *position =
        number >= 0 && number < UINT32_MAX && number == floor(number) ? (size_t)number : SIZE_MAX;
    json_t *item = json_array_get(source_array(builder, array), *position);
    if (!json_is_object(item)) {
        describe_failure(&builder->problem, "%s: index %g is out of range", array, number);
        return NULL;
    }
    return item;
}

static uint32_t copy_view(glb_builder *builder, size_t position) {
    if (builder->copied_views[position] == 0) {
        const byte_span bytes = builder->source->views[position];
        json_t *copy =
            json_deep_copy(json_array_get(source_array(builder, "bufferViews"), position));
        json_object_del(copy, "extensions"); /* They describe the old buffers. */
        builder->copied_views[position] =
            1 + add_view(builder, copy, bytes.data, builder->problem.message[0] ? 0 : bytes.size);
    }
    return builder->copied_views[position] - 1;
}

static void copy_view_of(glb_builder *builder, json_t *object) {
    json_t *index = json_object_get(object, "bufferView");
    size_t position = 0;
    if (index && source_item(builder, "bufferViews", index, &position)) {
        set_index(object, "bufferView", copy_view(builder, position));
    }
}

uint32_t glb_copy_accessor(glb_builder *builder, json_t *index) {
    size_t position = 0;
    json_t *accessor = source_item(builder, "accessors", index, &position);
    if (!accessor) {
        return 0;
    }
    if (builder->copied_accessors[position] == 0) {
        json_t *copy = json_deep_copy(accessor);
        copy_view_of(builder, copy);
        copy_view_of(builder, json_object_get(json_object_get(copy, "sparse"), "indices"));
        copy_view_of(builder, json_object_get(json_object_get(copy, "sparse"), "values"));
        builder->copied_accessors[position] = 1 + glb_append(builder, "accessors", copy);
    }
    return builder->copied_accessors[position] - 1;
}

void glb_copy_all_data(glb_builder *builder) {
    for (size_t i = 0; i < json_array_size(source_array(builder, "bufferViews")); i++) {
        copy_view(builder, i);
    }
    for (size_t i = 0; i < json_array_size(source_array(builder, "accessors")); i++) {
        json_t *index = json_integer((json_int_t)i);
        glb_copy_accessor(builder, index);
        json_decref(index);
    }
}

/* The last two kinds need an extension, which only a glTF's textures can have. */
static const char *media_type(byte_span image, bool from_gltf) {
    static const struct {
        size_t offset;
        const char *magic;
        const char *type;
    } kinds[] = {{1, "PNG", "image/png"},
                 {0, "\xff\xd8\xff", "image/jpeg"},
                 {8, "WEB", "image/webp"},
                 {1, "KTX", "image/ktx2"}};
    for (size_t i = 0; i < (from_gltf ? 4 : 2) && image.size >= 12; i++) {
        if (memcmp(image.data + kinds[i].offset, kinds[i].magic, 3) == 0) {
            return kinds[i].type;
        }
    }
    return NULL;
}

/* One view for a file, however many images name it. */
static uint32_t view_of_image(glb_builder *builder, const byte_span *encoded) {
    const size_t next = json_array_size(json_object_get(builder->document, "bufferViews"));
    const size_t view =
        lookup_add(&builder->image_views, encoded, sizeof *encoded, next, builder->binary.memory);
    if (view == next) {
        glb_add_view(builder, encoded->data, encoded->size, GLTF_NO_TARGET);
    }
    return (uint32_t)view;
}

bool glb_embed_image(glb_builder *builder, const scene_image *image, json_t *object) {
    const char *type = media_type(image->encoded, builder->source->document != NULL);
    if (!type) {
        warn("a texture is not embedded: %s",
             image->problem ? image->problem : "glTF has no such image format");
        copy_view_of(builder, object);
        return false;
    }
    if (json_object_get(object, "bufferView") && !json_is_string(json_object_get(object, "uri"))) {
        copy_view_of(builder, object);
    } else {
        set_index(object, "bufferView", view_of_image(builder, &image->encoded));
    }
    json_object_del(object, "uri");
    json_object_set_new(object, "mimeType", json_string(type));
    return true;
}

uint32_t glb_add_obj_material(glb_builder *builder, const material *look) {
    json_t *surface =
        json_pack("{sosi}", "baseColorFactor", json_floats(look->color, 4), "metallicFactor", 0);
    json_t *image = json_object();
    if (look->image != NO_INDEX &&
        glb_embed_image(builder, &builder->source->images[look->image], image)) {
        const uint32_t source = glb_append(builder, "images", json_incref(image));
        const uint32_t texture =
            glb_append(builder, "textures", json_pack("{si}", "source", (int)source));
        json_object_set_new(surface, "baseColorTexture", json_pack("{si}", "index", (int)texture));
    }
    json_decref(image);
    json_t *object = json_pack("{so}", "pbrMetallicRoughness", surface);
    json_object_set_new(object, "name", json_string(look->name));
    return glb_append(builder, "materials", object);
}

void glb_copy_materials(glb_builder *builder) {
    static const char *const members[] = {"materials", "textures",       "samplers",
                                          "images",    "extensionsUsed", "extensionsRequired"};
    const scene *model = builder->source;
    if (!model->document) {
        for (uint32_t i = 0; i < model->material_count; i++) {
            glb_add_obj_material(builder, &model->materials[i]);
        }
        return;
    }
    for (size_t i = 0; i < sizeof members / sizeof *members; i++) {
        if (json_array_size(source_array(builder, members[i])) > 0) {
            json_object_set_new(builder->document, members[i],
                                json_deep_copy(source_array(builder, members[i])));
        }
    }
    for (uint32_t i = 0; i < model->image_count; i++) {
        glb_embed_image(builder, &model->images[i],
                        json_array_get(json_object_get(builder->document, "images"), i));
    }
}

static int append_text(const char *text, size_t size, void *buffer) {
    buffer_append(buffer, text, size);
    return 0;
}

bool glb_finish(glb_builder *builder, byte_buffer *file, failure *why) {
    const size_t binary_size = builder->binary.size;
    if (binary_size > 0) {
        glb_append(builder, "buffers", json_pack("{sI}", "byteLength", (json_int_t)binary_size));
    }
    byte_buffer json = {.memory = builder->binary.memory};
    const bool dumped =
        json_dump_callback(builder->document, append_text, &json, JSON_COMPACT) == 0;
    json_decref(builder->document);
    pad(&json, "   ");
    const uint64_t total = (uint64_t)20 + json.size + (binary_size ? 8 + binary_size : 0);
    if (builder->problem.message[0]) {
        return FAIL(why, "%s", builder->problem.message);
    }
    if (!dumped || total > UINT32_MAX) {
        return FAIL(why, "the result does not fit a GLB's limit of 4 GiB");
    }
    const uint32_t header[] = {GLB_MAGIC, 2, (uint32_t)total, (uint32_t)json.size, GLB_JSON_CHUNK};
    buffer_append(file, header, sizeof header);
    buffer_append(file, json.data, json.size);
    if (binary_size > 0) {
        const uint32_t chunk[] = {(uint32_t)binary_size, GLB_BINARY_CHUNK};
        buffer_append(file, chunk, sizeof chunk);
        buffer_append(file, builder->binary.data, binary_size);
    }
    return true;
}
