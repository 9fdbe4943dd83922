#include "scene/scene.h"

#include <jansson.h>

void scene_release(scene *model) {
    json_decref(model->document);
    arena_release(&model->memory);
    *model = (scene){0};
}

bool scene_read_reference(scene *model, scene_source source, const char *name, byte_span *contents,
                          failure *why) {
    arena scratch = {0};
    const char *path = NULL;
    const bool read =
        find_referenced_file(source.path, name, source.allow_outside_files, &scratch, &path, why) &&
        (file_set_read(&model->referenced, path, &model->memory, contents, why) ||
         FAIL(why, "%s: %s", name, why->message));
    arena_release(&scratch);
    return read;
}

scene_image scene_read_image(scene *model, scene_source source, const char *folder,
                             const char *name) {
    arena scratch = {0};
    scene_image image = {0};
    failure why;
    failure unused;
    const bool is_absolute = is_absolute_name(name);
    const char *nearby =
        arena_format(&scratch, "%s%s", folder, is_absolute ? last_component(name) : name);
    if (!(is_absolute && scene_read_reference(model, source, name, &image.encoded, &why)) &&
        !scene_read_reference(model, source, nearby, &image.encoded,
                              is_absolute ? &unused : &why)) {
        image = (scene_image){.problem = arena_format(&model->memory, "%s", why.message)};
    }
    arena_release(&scratch);
    return image;
}

uint64_t scene_allowance(const scene *model, uint64_t factor) {
    return ((uint64_t)64 << 20) + factor * (model->file_size + model->referenced.byte_count);
}

bool names_primitive(const scene *model, const char *pattern, uint32_t mesh_index,
                     const primitive *shape) {
    return matches(pattern, model->meshes[mesh_index].name) ||
           (shape->material != NO_INDEX &&
            matches(pattern, model->materials[shape->material].name));
}

const char *weighted_target_problem(const mesh *item, const float *weights) {
    for (uint32_t t = 0; item->target_problems && weights && t < item->target_count; t++) {
        if (item->target_problems[t] && weights[t] != 0) {
            return item->target_problems[t];
        }
    }
    return NULL;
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
