/* Which of a file's extensions the reader can accept. */
#include "gltf/reader.h"

#include <string.h>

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
