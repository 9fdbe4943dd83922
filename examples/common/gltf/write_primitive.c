#include "gltf/write_primitive.h"

#include <math.h>
#include <string.h>

/* glTF wants unit directions, and a handedness of 1 or -1. Where a direction collapses, posing
 * keeps the source's, which may be anything. */
static const float *with_unit_length(const float *values, size_t count, size_t width,
                                     arena *memory) {
    if (!values) {
        return NULL;
    }
    float *copy = memcpy(NEW(memory, float, count *width), values, count * width * sizeof *values);
    for (float *value = copy; value < copy + count * width; value += width) {
        const double length = hypot(hypot((double)value[0], (double)value[1]), (double)value[2]);
        for (size_t k = 0; k < 3 && fabs(length - 1) > 1e-5; k++) {
            value[k] = length > 0 ? (float)(value[k] / length) : (float)(k == 2);
        }
        if (width == 4) {
            value[3] = value[3] < 0 ? -1 : 1;
        }
    }
    return copy;
}

/* A glTF primitive must have the UVs that its material's texture uses. */
static const float *uvs_of_obj(const glb_builder *builder, const primitive *shape) {
    return shape->uvs || builder->source->image_count == 0
               ? shape->uvs
               : NEW(builder->binary.memory, float, 2 * (size_t)shape->vertex_count);
}

static const char *uv_attribute(const scene *model, const primitive *shape, arena *memory) {
    return arena_format(memory, "TEXCOORD_%u",
                        shape->material == NO_INDEX ? 0 : model->materials[shape->material].uv_set);
}

static json_t *add_attributes(glb_builder *builder, const primitive *shape) {
    const uint32_t count = shape->vertex_count;
    arena *memory = builder->binary.memory;
    json_t *attributes = json_object();
    glb_set_attribute(builder, attributes, "POSITION", shape->positions, count, 3);
    glb_set_attribute(builder, attributes, "NORMAL",
                      with_unit_length(shape->normals, count, 3, memory), count, 3);
    glb_set_attribute(builder, attributes, "TANGENT",
                      with_unit_length(shape->tangents, count, 4, memory), count, 4);
    if (!shape->source) {
        glb_set_attribute(builder, attributes, "TEXCOORD_0", uvs_of_obj(builder, shape), count, 2);
        glb_set_attribute(builder, attributes, "COLOR_0", shape->colors, count, 4);
    }
    json_t *given = json_object_get(shape->source, "attributes");
    for (void *at = json_object_iter(given); at; at = json_object_iter_next(given, at)) {
        const char *key = json_object_iter_key(at);
        if (strncmp(key, "TEXCOORD_", 9) == 0 || strncmp(key, "COLOR_", 6) == 0 || key[0] == '_') {
            set_index(attributes, key, glb_copy_accessor(builder, json_object_iter_value(at)));
        }
    }
    /* UVs that the source no longer lists have changed since it was read. */
    const char *own_key = uv_attribute(builder->source, shape, memory);
    if (shape->source && !json_object_get(given, own_key)) {
        glb_set_attribute(builder, attributes, own_key, shape->uvs, count, 2);
    }
    return attributes;
}

void replace_uvs(const scene *model, primitive *shape, const float *uvs, arena *memory) {
    shape->uvs = uvs;
    shape->source = json_deep_copy(shape->source);
    json_object_del(json_object_get(shape->source, "attributes"),
                    uv_attribute(model, shape, memory));
}

typedef struct mesh_writer {
    glb_builder *builder;
    json_t *primitives;
    json_t *attributes;
} mesh_writer;

static void add_primitive(const mesh_writer *writer, int mode, const uint32_t *indices,
                          uint32_t count, int32_t material_index) {
    json_t *object = json_pack("{sOsi}", "attributes", writer->attributes, "mode", mode);
    if (count > 0) {
        set_index(object, "indices",
                  glb_add_accessor(writer->builder, indices, count, 1, GLTF_UNSIGNED_INT,
                                   GLTF_INDEX_TARGET));
    }
    if (material_index != NO_INDEX) {
        set_index(object, "material", (uint32_t)material_index);
    }
    json_array_append_new(writer->primitives, object);
}

/* Sorts them by material, and adds a primitive for each. Group 0 has the primitive's own. */
static void add_triangles(const mesh_writer *writer, const primitive *shape, bool is_mirrored) {
    arena *memory = writer->builder->binary.memory;
    const size_t group_count =
        shape->triangle_materials ? (size_t)writer->builder->source->material_count + 1 : 1;
    uint32_t *indices = NEW(memory, uint32_t, 3 * (size_t)shape->triangle_count);
    size_t *starts = NEW(memory, size_t, group_count + 1);
    for (uint32_t t = 0; t < shape->triangle_count; t++) {
        starts[triangle_material(shape, t) - shape->material] += 3;
    }
    for (size_t group = 0; group < group_count; group++) {
        starts[group + 1] += starts[group];
    }
    for (uint32_t t = shape->triangle_count; t-- > 0;) {
        uint32_t *corners = indices + (starts[triangle_material(shape, t) - shape->material] -= 3);
        for (size_t k = 0; k < 3; k++) {
            corners[k] = shape->triangles[3 * (size_t)t + (is_mirrored ? (3 - k) % 3 : k)];
        }
    }
    for (size_t group = 0; group < group_count; group++) {
        if (starts[group + 1] > starts[group]) {
            add_primitive(writer, GLTF_TRIANGLES, indices + starts[group],
                          (uint32_t)(starts[group + 1] - starts[group]),
                          shape->material + (int32_t)group);
        }
    }
}

json_t *glb_add_primitives(glb_builder *builder, const primitive *shape, bool is_mirrored,
                           json_t *primitives) {
    const mesh_writer writer = {builder, primitives, add_attributes(builder, shape)};
    add_triangles(&writer, shape, is_mirrored);
    if (shape->line_count > 0) {
        add_primitive(&writer, GLTF_LINES, shape->lines, 2 * shape->line_count, shape->material);
    }
    if (shape->point_count > 0 || shape->triangle_count + shape->line_count == 0) {
        add_primitive(&writer, GLTF_POINTS, shape->points, shape->point_count, shape->material);
    }
    json_decref(writer.attributes); /* The primitives hold it. */
    return writer.attributes;
}
