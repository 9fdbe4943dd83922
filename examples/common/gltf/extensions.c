#include "gltf/extensions.h"

#include "gltf/reader.h"

#include <string.h>

bool is_harmless_extension(const char *extension) {
    static const char *const prefixes[] = {
        "KHR_mesh_quantization", "KHR_materials_", "KHR_texture_", "EXT_texture_",
        "KHR_lights_",           "EXT_lights_",    "KHR_xmp"};
    for (size_t i = 0; i < sizeof prefixes / sizeof *prefixes; i++) {
        if (strncmp(extension, prefixes[i], strlen(prefixes[i])) == 0) {
            return true;
        }
    }
    return false;
}

bool is_applied_extension(const char *extension) {
    static const char *const names[] = {DRACO_EXTENSION, MESHOPT_EXTENSION, POINTER_EXTENSION,
                                        INSTANCING_EXTENSION, VISIBILITY_EXTENSION};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (strcmp(extension, names[i]) == 0) {
            return true;
        }
    }
    return false;
}

void glb_forget_extension(json_t *document, const char *name) {
    static const char *const lists[] = {"extensionsUsed", "extensionsRequired"};
    for (size_t i = 0; i < 2; i++) {
        json_t *given = json_object_get(document, lists[i]);
        json_t *kept = json_array();
        for (size_t k = 0; k < json_array_size(given); k++) {
            const char *listed = json_string_value(json_array_get(given, k));
            if (!listed || strcmp(listed, name) != 0) {
                json_array_append(kept, json_array_get(given, k));
            }
        }
        json_object_del(document, lists[i]);
        if (json_array_size(kept) > 0) {
            json_object_set(document, lists[i], kept);
        }
        json_decref(kept);
    }
}

json_t *gltf_extension(gltf_reader *reader, json_t *object, const char *name) {
    return gltf_object(reader, gltf_object(reader, object, "extensions"), name);
}

/* Vendors name their extensions after the kind of object, as Khronos does. */
static bool may_change_pose(const char *name) {
    return !is_harmless_extension(name) && !is_applied_extension(name) &&
           !strstr(name, "_materials_") && !strstr(name, "_texture_") && !strstr(name, "_lights_");
}

void gltf_check_extensions(gltf_reader *reader) {
    json_t *required = gltf_array(reader, reader->model->document, "extensionsRequired");
    for (size_t i = 0; i < json_array_size(required); i++) {
        const char *name = json_string_value(json_array_get(required, i));
        if (!name || !(is_harmless_extension(name) || is_applied_extension(name))) {
            gltf_fail(reader, "needs the extension %s, which is not supported; export without it",
                      name ? name : "(not a string)");
        }
    }
    json_t *used = json_object_get(reader->model->document, "extensionsUsed");
    byte_buffer names = {.memory = reader->memory};
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(used); i++) {
        const char *name = json_string_value(json_array_get(used, i));
        if (name && may_change_pose(name)) {
            buffer_print(&names, "%s%s", count++ > 0 ? ", " : "", name);
        }
    }
    note_flaws(&reader->model->flaws, FLAW_EXTENSION, count, (const char *)names.data);
}
