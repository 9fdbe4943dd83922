/* Copying one material with the textures, samplers and images that it uses, renumbered. */
#include "gltf/extensions.h"
#include "gltf/scene_writer.h"

#include <string.h>

typedef void (*finisher)(scene_writer *writer, json_t *copy, size_t index);

/* Copies an item of a top-level array once. Returns SIZE_MAX if there is none. */
static size_t copy_item(scene_writer *writer, const char *array, size_t index, finisher finish) {
    json_t *items = json_object_get(writer->builder.source->document, array);
    const void *original = json_array_get(items, index);
    if (!json_is_object(json_array_get(items, index))) {
        describe_failure(&writer->builder.problem, "%s: index %zu is out of range", array, index);
        return SIZE_MAX;
    }
    size_t place = lookup_find(&writer->copies, (const void *)&original, sizeof original);
    if (place == SIZE_MAX) {
        json_t *copy = json_deep_copy(original);
        if (finish) {
            finish(writer, copy, index);
        }
        place = glb_append(&writer->builder, array, copy);
        lookup_add(&writer->copies, (const void *)&original, sizeof original, place,
                   writer->memory);
    }
    return place;
}

static void copy_named_item(scene_writer *writer, json_t *object, const char *key,
                            const char *array, finisher finish) {
    json_t *given = json_object_get(object, key);
    if (json_is_number(given)) {
        const double index = json_number_value(given);
        const size_t place = index >= 0 && index < UINT32_MAX ? (size_t)index : UINT32_MAX;
        set_index(object, key, (uint32_t)copy_item(writer, array, place, finish));
    }
}

static void finish_image(scene_writer *writer, json_t *copy, size_t index) {
    glb_embed_image(&writer->builder, &writer->builder.source->images[index], copy);
}

static void finish_texture(scene_writer *writer, json_t *copy, size_t index) {
    (void)index;
    copy_named_item(writer, copy, "sampler", "samplers", NULL);
    copy_named_item(writer, copy, "source", "images", finish_image);
    json_t *others = json_object_get(copy, "extensions");
    for (void *at = json_object_iter(others); at; at = json_object_iter_next(others, at)) {
        copy_named_item(writer, json_object_iter_value(at), "source", "images", finish_image);
    }
}

/* The core and every extension have "Texture" in the name of a member that refers to one. */
static void copy_textures_of(scene_writer *writer, json_t *object) {
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        if (strstr(json_object_iter_key(at), "Texture")) {
            copy_named_item(writer, json_object_iter_value(at), "index", "textures",
                            finish_texture);
        }
    }
}

static void finish_material(scene_writer *writer, json_t *copy, size_t index) {
    (void)index;
    copy_textures_of(writer, copy);
    copy_textures_of(writer, json_object_get(copy, "pbrMetallicRoughness"));
    json_t *others = json_object_get(copy, "extensions");
    for (void *at = json_object_iter(others); at; at = json_object_iter_next(others, at)) {
        copy_textures_of(writer, json_object_iter_value(at));
    }
}

uint32_t glb_add_material(scene_writer *writer, uint32_t index) {
    if (writer->builder.source->document) {
        return (uint32_t)copy_item(writer, "materials", index, finish_material);
    }
    const void *look = &writer->builder.source->materials[index];
    const size_t next = json_array_size(json_object_get(writer->builder.document, "materials"));
    const size_t place =
        lookup_add(&writer->copies, (const void *)&look, sizeof look, next, writer->memory);
    return place == next ? glb_add_obj_material(&writer->builder, look) : (uint32_t)place;
}

static void declare(scene_writer *writer, const char *list, lookup *declared) {
    json_t *own = json_object_get(writer->builder.document, list);
    for (size_t i = 0; i < json_array_size(own); i++) {
        const char *name = json_string_value(json_array_get(own, i));
        lookup_add(declared, name, strlen(name), i, writer->memory);
    }
    json_t *names = json_object_get(writer->builder.source->document, list);
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        /* The data is written plain, and lights declare their own. */
        if (name && !is_applied_extension(name) && !strstr(name, "_lights_") &&
            lookup_find(declared, name, strlen(name)) == SIZE_MAX) {
            lookup_add(declared, name, strlen(name), i, writer->memory);
            glb_append(&writer->builder, list, json_string(name));
        }
    }
}

void glb_declare_extensions(scene_writer *writer) {
    declare(writer, "extensionsUsed", &(lookup){0});
    declare(writer, "extensionsRequired", &(lookup){0});
}
