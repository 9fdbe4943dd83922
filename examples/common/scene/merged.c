#include "scene/merged.h"

static void append_indices(byte_buffer *buffer, const primitive *shape, const uint32_t *indices,
                           size_t count, uint32_t first_vertex) {
    for (size_t i = 0; i < count; i++) {
        const uint32_t index = first_vertex + file_vertex(shape, indices[i]);
        buffer_append(buffer, &index, sizeof index);
    }
}

primitive merge_primitives(const placed_primitive *items, size_t count, arena *memory) {
    byte_buffer positions = {.memory = memory};
    byte_buffer sizes = positions;
    byte_buffer corners = positions;
    byte_buffer triangles = positions;
    primitive merged = {.material = NO_INDEX};
    for (const placed_primitive *item = items; item < items + count; item++) {
        const primitive *shape = item->shape;
        buffer_append(&positions, item->positions, 3 * sizeof(float) * shape->file_vertex_count);
        for (uint32_t f = 0; f < shape->face_count; f++) {
            buffer_append(&sizes, shape->face_sizes ? &shape->face_sizes[f] : &(uint32_t){3},
                          sizeof(uint32_t));
        }
        append_indices(&corners, shape, shape->corners,
                       shape->triangle_count + 2 * (size_t)shape->face_count, merged.vertex_count);
        append_indices(&triangles, shape, shape->triangles, 3 * (size_t)shape->triangle_count,
                       merged.vertex_count);
        merged.vertex_count += shape->file_vertex_count;
        merged.face_count += shape->face_count;
        merged.triangle_count += shape->triangle_count;
    }
    merged.file_vertex_count = merged.vertex_count;
    merged.positions = (const float *)positions.data;
    merged.face_sizes = (const uint32_t *)sizes.data;
    merged.corners = (const uint32_t *)corners.data;
    merged.triangles = (const uint32_t *)triangles.data;
    return merged;
}

bool merge_scene(scene *model, primitive *merged, failure *why) {
    character actor;
    const bool posed = character_bind(model, (character_options){0}, &actor, why) &&
                       character_pose(&actor, NULL, 0, why);
    if (posed) {
        placed_primitive *items = NEW(&actor.memory, placed_primitive, actor.part_count);
        for (uint32_t i = 0; i < actor.part_count; i++) {
            items[i] = (placed_primitive){actor.parts[i].shape, actor.parts[i].positions};
        }
        *merged = merge_primitives(items, actor.part_count, &model->memory);
    }
    character_release(&actor);
    return posed && (merged->vertex_count > 0 || FAIL(why, "the default scene has no vertices"));
}

bool create_surface(const primitive *shape, deform_surface **surface, failure *why) {
    const deform_surface_desc desc = {.size = sizeof desc,
                                      .mesh = primitive_mesh(shape, shape->positions)};
    deform_error error;
    return deform_surface_create(&desc, surface, &error) == DEFORM_OK ||
           FAIL(why, "%s", error.message);
}
