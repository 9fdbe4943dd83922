#include "gltf/extensions.h"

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
