#include "scene/scene.h"

#include "gltf/read.h"
#include "obj/read.h"

#include <jansson.h>

static bool parse(scene_source source, byte_span bytes, scene *model, failure *why) {
    if (bytes.size == 0) {
        return FAIL(why, "the file is empty");
    }
    if (has_extension(source.path, ".gltf") || has_extension(source.path, ".glb") ||
        is_glb(bytes)) {
        return gltf_read(source, bytes, model, why);
    }
    if (has_extension(source.path, ".obj")) {
        return obj_read(source, bytes, model, why);
    }
    return FAIL(why, "unknown format; .gltf, .glb and .obj are read");
}

bool scene_read(scene_source source, scene *model, failure *why) {
    *model = (scene){0};
    byte_span bytes;
    return (read_file(source.path, &model->memory, &bytes, why) &&
            parse(source, bytes, model, why)) ||
           FAIL(why, "%s: %s", source.path, why->message);
}

void scene_release(scene *model) {
    json_decref(model->document);
    arena_release(&model->memory);
    *model = (scene){0};
}

material plain_material(void) {
    return (material){.name = "",
                      .color = {1, 1, 1, 1},
                      .image = NO_INDEX,
                      .uv_transform = {{1, 0, 0}, {0, 1, 0}},
                      .alpha_cutoff = 0.5f};
}

deform_mesh primitive_mesh(const primitive *shape, const float *positions) {
    return (deform_mesh){.vertex_count = shape->vertex_count,
                         .face_count = shape->face_count,
                         .positions.data = positions,
                         .indices = shape->corners,
                         .face_sizes = shape->face_sizes};
}
