#include "interchange/convert.h"

#include "base/json.h"
#include "gltf/write_scene.h"
#include "interchange/importer.h"
#include "interchange/prepare.h"

#include <assimp/cimport.h>
#include <assimp/config.h>
#include <stdio.h>
#include <string.h>

/* Assimp goes on without an FBX object that it cannot parse, be it a mesh or a bone's weights, and
 * tells only its log. */
static void watch_log(const char *line, char *first_loss) {
    static const char *const signs[] = {"FBX-DOM", "FBX-Parser", "bad_alloc", "max_size"};
    for (size_t i = 0; i < sizeof signs / sizeof *signs && strncmp(line, "Error", 5) == 0; i++) {
        failure *loss = (failure *)(void *)first_loss;
        if (strstr(line, signs[i]) && !loss->message[0]) {
            snprintf(loss->message, sizeof loss->message, "%s", strstr(line, signs[i]));
        }
    }
}

/* None of Assimp's later steps is asked for: they drop influences, and join unlike vertices. */
static bool run_assimp(importer *self, const conversion_request *request) {
    byte_span bytes = request->bytes;
    if (!prepare_for_assimp(request->format, self->memory, &bytes, self->why)) {
        return false;
    }
    if (request->format == INTERCHANGE_FBX) {
        bytes = make_names_unique(bytes, self->memory, &self->names);
    }
    struct aiPropertyStore *settings = aiCreatePropertyStore();
    aiSetImportPropertyInteger(settings, AI_CONFIG_IMPORT_NO_SKELETON_MESHES, 1);
    aiSetImportPropertyInteger(settings, AI_CONFIG_IMPORT_REMOVE_EMPTY_BONES, 0);
    aiSetImportPropertyInteger(settings, AI_CONFIG_IMPORT_FBX_READ_CAMERAS, 0);
    aiSetImportPropertyInteger(settings, AI_CONFIG_IMPORT_FBX_READ_LIGHTS, 0);
    failure *loss = NEW(self->memory, failure, 1);
    aiAttachLogStream(&(struct aiLogStream){watch_log, (char *)loss});
    self->given = aiImportFileFromMemoryWithProperties(
        (const char *)bytes.data, (unsigned)bytes.size, 0, request->extension, settings);
    if (self->given && self->given->mRootNode && !loss->message[0]) {
        return true;
    }
    const char *cause = loss->message[0] ? loss->message : aiGetErrorString();
    if (strstr(cause, "bad_alloc") || strstr(cause, "max_size")) {
        return FAIL(self->why, "the data is damaged, or expands past the limit on memory");
    }
    return FAIL(self->why, "Assimp cannot read it: %.*s", (int)strcspn(cause, "\n"), cause);
}

static void append_polygons(const primitive *shape, byte_buffer *output) {
    const uint32_t count = shape->face_count == shape->triangle_count ? 0 : shape->face_count;
    buffer_append(output, &count, sizeof count);
    if (count > 0) {
        buffer_append(output, shape->face_sizes, count * sizeof(uint32_t));
        buffer_append(output, shape->corners,
                      (shape->triangle_count + 2 * (size_t)count) * sizeof(uint32_t));
    }
}

bool convert_with_assimp(const void *request, byte_buffer *output, failure *why) {
    scene model = {0};
    importer self = {.format = ((const conversion_request *)request)->format,
                     .model = &model,
                     .memory = output->memory,
                     .why = why};
    require_json_memory();
    if (!run_assimp(&self, request)) {
        return false;
    }
    import_materials(&self);
    byte_buffer glb = {.memory = output->memory};
    if (!import_nodes(&self) || !import_meshes(&self) || !import_clips(&self) ||
        !glb_write_scene(&model, NULL, &glb, why)) {
        return false;
    }
    const conversion_header header = {model.flaws, glb.size};
    buffer_append(output, &header, sizeof header);
    buffer_append(output, glb.data, glb.size);
    for (const mesh *item = model.meshes; item < model.meshes + model.mesh_count; item++) {
        for (uint32_t p = 0; p < item->primitive_count; p++) {
            if (item->primitives[p].triangle_count > 0) {
                append_polygons(&item->primitives[p], output);
            }
        }
    }
    return true;
}
