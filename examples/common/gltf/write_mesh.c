/* Writing a mesh with its influences and morph targets. */
#include "gltf/scene_writer.h"
#include "gltf/write_primitive.h"

#include <math.h>
#include <string.h>

/* Through the library, which merges repeated joints and makes each sum 1, as glTF requires. */
static bool tidy_influences(const primitive *shape, const deform_weights_export_job *job,
                            deform_error *error) {
    const deform_weights_desc desc = {.size = sizeof desc,
                                      .vertex_count = shape->vertex_count,
                                      .joint_count = UINT16_MAX + 1,
                                      .influences = {.per_vertex = shape->influence_count,
                                                     .joints.data = shape->joints,
                                                     .weights.data = shape->weights}};
    deform_weights *table = NULL;
    const bool is_done = deform_weights_create(&desc, &table, error) == DEFORM_OK &&
                         deform_weights_export(table, job, error) == DEFORM_OK;
    deform_weights_destroy(table);
    return is_done;
}

static void add_influences(scene_writer *writer, const primitive *shape, json_t *attributes) {
    const size_t count = shape->vertex_count;
    const size_t set_count = (shape->influence_count + 3) / 4;
    uint16_t *joints = NEW(writer->memory, uint16_t, 4 * set_count * count);
    float *weights = NEW(writer->memory, float, 4 * set_count * count);
    const deform_weights_export_job job = {.size = sizeof job,
                                           .per_vertex = (uint32_t)(4 * set_count),
                                           .joint_format = DEFORM_FORMAT_U16,
                                           .joints.data = joints,
                                           .weights.data = weights};
    deform_error error;
    if (!tidy_influences(shape, &job, &error)) {
        describe_failure(&writer->builder.problem, "the weights: %s", error.message);
    }
    uint16_t *set_joints = NEW(writer->memory, uint16_t, 4 * count);
    float *set_weights = NEW(writer->memory, float, 4 * count);
    for (size_t set = 0; set < set_count; set++) {
        for (size_t i = 0; i < 4 * count; i++) {
            set_joints[i] = joints[4 * (i / 4 * set_count + set) + i % 4];
            set_weights[i] = weights[4 * (i / 4 * set_count + set) + i % 4];
        }
        set_index(attributes, arena_format(writer->memory, "JOINTS_%zu", set),
                  glb_add_accessor(&writer->builder, set_joints, shape->vertex_count, 4,
                                   GLTF_UNSIGNED_SHORT, GLTF_VERTEX_TARGET));
        glb_set_attribute(&writer->builder, attributes,
                          arena_format(writer->memory, "WEIGHTS_%zu", set), set_weights,
                          shape->vertex_count, 4);
    }
}

/* Moves the deltas that are not zero to the front, and returns their number. */
static uint32_t pack_deltas(float *deltas, uint32_t count, uint32_t *vertices) {
    uint32_t moved = 0;
    for (uint32_t v = 0; v < count; v++) {
        const float *delta = deltas + 3 * (size_t)v;
        if (delta[0] != 0 || delta[1] != 0 || delta[2] != 0) {
            memmove(deltas + 3 * (size_t)moved, delta, 3 * sizeof *delta);
            vertices[moved++] = v;
        }
    }
    return moved;
}

/* A sparse accessor, since most targets move a small part of their mesh. */
static uint32_t add_deltas(glb_builder *builder, const deform_morph_target *target,
                           deform_view given, uint32_t count) {
    arena scratch = {0};
    float *deltas = NEW(&scratch, float, 3 * (size_t)count);
    for (size_t i = 0; given.data && i < target->delta_count; i++) {
        float delta[3];
        memcpy(delta, (const char *)given.data + i * (given.stride ? given.stride : sizeof delta),
               sizeof delta);
        for (size_t k = 0; k < 3; k++) {
            deltas[3 * (target->indices ? target->indices[i] : i) + k] += delta[k];
        }
    }
    float low[3] = {INFINITY, INFINITY, INFINITY};
    float high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0; i < 3 * (size_t)count; i++) {
        low[i % 3] = fminf(low[i % 3], deltas[i]);
        high[i % 3] = fmaxf(high[i % 3], deltas[i]);
    }
    json_t *accessor =
        json_pack("{sisssisoso}", "componentType", GLTF_FLOAT, "type", "VEC3", "count", (int)count,
                  "min", json_floats(low, 3), "max", json_floats(high, 3));
    uint32_t *vertices = NEW(&scratch, uint32_t, count);
    const uint32_t moved = pack_deltas(deltas, count, vertices);
    if (moved > 0) {
        const uint32_t places =
            glb_add_view(builder, vertices, moved * sizeof *vertices, GLTF_NO_TARGET);
        const uint32_t values =
            glb_add_view(builder, deltas, 3 * sizeof *deltas * moved, GLTF_NO_TARGET);
        json_object_set_new(accessor, "sparse",
                            json_pack("{sis{sisi}s{si}}", "count", (int)moved, "indices",
                                      "bufferView", (int)places, "componentType", GLTF_UNSIGNED_INT,
                                      "values", "bufferView", (int)values));
    }
    arena_release(&scratch);
    return glb_append(builder, "accessors", accessor);
}

static json_t *add_targets(glb_builder *builder, const primitive *shape, uint32_t count) {
    json_t *list = json_array();
    for (uint32_t t = 0; t < count; t++) {
        const deform_morph_target *target = &shape->targets[t];
        const deform_vertex_views deltas = target->deltas;
        json_t *object = json_object();
        set_index(object, "POSITION",
                  add_deltas(builder, target, deltas.positions, shape->vertex_count));
        if (shape->normals && deltas.normals.data) {
            set_index(object, "NORMAL",
                      add_deltas(builder, target, deltas.normals, shape->vertex_count));
        }
        if (shape->tangents && deltas.tangents.data) {
            set_index(object, "TANGENT",
                      add_deltas(builder, target, deltas.tangents, shape->vertex_count));
        }
        json_array_append_new(list, object);
    }
    return list;
}

static void add_shape(scene_writer *writer, const primitive *shape, uint32_t target_count,
                      json_t *primitives) {
    const size_t first = json_array_size(primitives);
    json_t *attributes = glb_add_primitives(&writer->builder, shape, false, primitives);
    if (shape->influence_count > 0) {
        add_influences(writer, shape, attributes);
    }
    json_t *targets = add_targets(&writer->builder, shape, target_count);
    for (size_t p = first; p < json_array_size(primitives); p++) {
        json_t *object = json_array_get(primitives, p);
        json_t *look = json_object_get(object, "material");
        if (look) {
            set_index(object, "material",
                      glb_add_material(writer, (uint32_t)json_integer_value(look)));
        }
        if (target_count > 0) {
            json_object_set(object, "targets", targets);
        }
    }
    json_decref(targets);
}

uint32_t glb_add_mesh(scene_writer *writer, const mesh *item) {
    json_t *primitives = json_array();
    for (uint32_t p = 0; p < item->primitive_count; p++) {
        if (item->primitives[p].vertex_count > 0) {
            add_shape(writer, &item->primitives[p], item->target_count, primitives);
        }
    }
    json_t *object = with_name(json_pack("{so}", "primitives", primitives), item->name);
    if (item->target_count > 0 && item->weights) {
        json_object_set_new(object, "weights", json_floats(item->weights, item->target_count));
    }
    json_object_set(object, "extras", json_object_get(item->source, "extras"));
    return glb_append(&writer->builder, "meshes", object);
}
