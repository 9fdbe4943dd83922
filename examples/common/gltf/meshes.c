/* Meshes: attributes, influences, morph targets and the seven primitive modes. */
#include "gltf/reader.h"

#include <string.h>

static void *allocate_words(gltf_reader *reader, uint64_t count) {
    gltf_spend(reader, count * 4);
    return arena_array(reader->memory, (size_t)count, 4);
}

static gltf_values check_count(gltf_reader *reader, gltf_values values, const char *key,
                               const primitive *shape) {
    if (values.count != 0 && values.count != shape->vertex_count) {
        gltf_fail(reader, "%s has %u elements, but POSITION has %u", key, values.count,
                  shape->vertex_count);
    }
    return values;
}

static gltf_values read_attribute(gltf_reader *reader, json_t *attributes, const char *key,
                                  uint32_t width, const primitive *shape) {
    return check_count(reader, gltf_read_floats(reader, attributes, key, width), key, shape);
}

static const float *read_colors(gltf_reader *reader, json_t *attributes, const primitive *shape) {
    const gltf_values colors = read_attribute(reader, attributes, "COLOR_0", 0, shape);
    if (colors.count == 0 || colors.width == 4) {
        return colors.floats;
    }
    if (colors.width != 3) {
        gltf_fail(reader, "COLOR_0 is neither VEC3 nor VEC4");
    }
    float *rgba = allocate_words(reader, 4 * (uint64_t)colors.count);
    for (size_t v = 0; v < colors.count; v++) {
        memcpy(rgba + 4 * v, colors.floats + 3 * v, 3 * sizeof *rgba);
        rgba[4 * v + 3] = 1;
    }
    return rgba;
}

static size_t count_influence_sets(json_t *attributes) {
    size_t joint_sets = 0;
    size_t weight_sets = 0;
    for (void *at = json_object_iter(attributes); at; at = json_object_iter_next(attributes, at)) {
        joint_sets += strncmp(json_object_iter_key(at), "JOINTS_", 7) == 0;
        weight_sets += strncmp(json_object_iter_key(at), "WEIGHTS_", 8) == 0;
    }
    return joint_sets > weight_sets ? joint_sets : weight_sets;
}

static void read_influences(gltf_reader *reader, json_t *attributes, primitive *shape) {
    const size_t set_count = count_influence_sets(attributes);
    uint32_t *joints = allocate_words(reader, 4 * (uint64_t)set_count * shape->vertex_count);
    float *weights = allocate_words(reader, 4 * (uint64_t)set_count * shape->vertex_count);
    for (size_t set = 0; set < set_count; set++) {
        char joints_key[32];
        char weights_key[32];
        snprintf(joints_key, sizeof joints_key, "JOINTS_%zu", set);
        snprintf(weights_key, sizeof weights_key, "WEIGHTS_%zu", set);
        const uint32_t *set_joints =
            check_count(reader, gltf_read_integers(reader, attributes, joints_key, 4), joints_key,
                        shape)
                .integers;
        const float *set_weights = read_attribute(reader, attributes, weights_key, 4, shape).floats;
        if (!set_joints || !set_weights) {
            gltf_fail(reader, "%s is missing", set_joints ? weights_key : joints_key);
        }
        for (size_t i = 0; i < 4 * (size_t)shape->vertex_count; i++) {
            const size_t slot = (i / 4 * set_count + set) * 4 + i % 4;
            joints[slot] = set_joints[i];
            /* An exporter that stores 1 minus the other weights can round to just below 0. */
            weights[slot] = set_weights[i] < 0 && set_weights[i] > -1e-4f ? 0 : set_weights[i];
        }
    }
    shape->influence_count = (uint32_t)(4 * set_count);
    shape->joints = joints;
    shape->weights = weights;
}

/* The three attributes may each touch different vertices, so their deltas are listed one after
 * another, with zeros for the other two. */
static deform_morph_target read_target(gltf_reader *reader, json_t *object, uint32_t vertex_count) {
    const gltf_deltas lists[] = {gltf_read_deltas(reader, object, "POSITION", vertex_count),
                                 gltf_read_deltas(reader, object, "NORMAL", vertex_count),
                                 gltf_read_deltas(reader, object, "TANGENT", vertex_count)};
    const float *values[3] = {NULL};
    const bool sparse = lists[0].indices || lists[1].indices || lists[2].indices;
    const uint32_t total = lists[0].count + lists[1].count + lists[2].count;
    uint32_t *indices = sparse ? allocate_words(reader, total) : NULL;
    for (size_t a = 0, first = 0; a < 3; first += lists[a++].count) {
        values[a] = lists[a].count ? lists[a].values : NULL;
        if (sparse && values[a]) {
            float *padded = allocate_words(reader, 3 * (uint64_t)total);
            memcpy(padded + 3 * first, values[a], 3 * sizeof *padded * lists[a].count);
            values[a] = padded;
            for (uint32_t i = 0; i < lists[a].count; i++) {
                indices[first + i] = lists[a].indices ? lists[a].indices[i] : i;
            }
        }
    }
    return (deform_morph_target){sparse || total == 0 ? total : vertex_count,
                                 indices,
                                 {{values[0], 0}, {values[1], 0}, {values[2], 0}}};
}

static void read_targets(gltf_reader *reader, json_t *object, uint32_t target_count,
                         primitive *shape) {
    json_t *list = gltf_array(reader, object, "targets");
    if (json_array_size(list) != 0 && json_array_size(list) != target_count) {
        gltf_fail(reader, "%zu morph targets, but another primitive of the mesh has %u",
                  json_array_size(list), target_count);
    }
    gltf_spend(reader, target_count * sizeof(deform_morph_target));
    deform_morph_target *targets = NEW(reader->memory, deform_morph_target, target_count);
    for (size_t t = 0; t < json_array_size(list); t++) {
        if (!json_is_object(json_array_get(list, t))) {
            gltf_fail(reader, "targets[%zu] is not an object", t);
        }
        targets[t] = read_target(reader, json_array_get(list, t), shape->vertex_count);
    }
    shape->targets = targets;
}

static gltf_values read_indices(gltf_reader *reader, json_t *object, uint32_t vertex_count) {
    const gltf_values indices = gltf_read_integers(reader, object, "indices", 1);
    for (uint32_t i = 0; indices.highest >= vertex_count && i < indices.count; i++) {
        if (indices.integers[i] >= vertex_count) {
            gltf_fail(reader, "indices[%u]: index %u is out of range; there are %u vertices", i,
                      indices.integers[i], vertex_count);
        }
    }
    if (indices.count > 0) {
        return indices;
    }
    uint32_t *in_order = allocate_words(reader, vertex_count);
    for (uint32_t v = 0; v < vertex_count; v++) {
        in_order[v] = v;
    }
    return (gltf_values){.count = vertex_count, .integers = in_order};
}

static void expand_lines(gltf_reader *reader, gltf_values list, bool closed, primitive *shape) {
    shape->line_count = list.count < 2 ? 0 : closed ? list.count : list.count - 1;
    uint32_t *lines = allocate_words(reader, 2 * (uint64_t)shape->line_count);
    for (size_t i = 0; i < shape->line_count; i++) {
        lines[2 * i] = list.integers[i];
        lines[2 * i + 1] = list.integers[(i + 1) % list.count];
    }
    shape->lines = lines;
}

static void expand_triangles(gltf_reader *reader, gltf_values list, bool fan, primitive *shape) {
    shape->triangle_count = list.count < 3 ? 0 : list.count - 2;
    uint32_t *triangles = allocate_words(reader, 3 * (uint64_t)shape->triangle_count);
    for (size_t i = 0; i < shape->triangle_count; i++) {
        triangles[3 * i] = list.integers[fan ? i + 1 : i];
        triangles[3 * i + 1] = list.integers[fan ? i + 2 : i + 1 + i % 2];
        triangles[3 * i + 2] = list.integers[fan ? 0 : i + 2 - i % 2];
    }
    shape->triangles = triangles;
}

static void read_topology(gltf_reader *reader, json_t *object, primitive *shape) {
    const uint32_t mode = gltf_unsigned(reader, object, "mode", GLTF_TRIANGLES);
    const gltf_values list = read_indices(reader, object, shape->vertex_count);
    if (mode == GLTF_POINTS) {
        shape->point_count = list.count;
        shape->points = list.integers;
    } else if (mode == GLTF_LINES) {
        shape->line_count = list.count / 2;
        shape->lines = list.integers;
    } else if (mode == GLTF_LINE_LOOP || mode == GLTF_LINE_STRIP) {
        expand_lines(reader, list, mode == GLTF_LINE_LOOP, shape);
    } else if (mode == GLTF_TRIANGLES) {
        shape->triangle_count = list.count / 3;
        shape->triangles = list.integers;
    } else if (mode == GLTF_TRIANGLE_STRIP || mode == GLTF_TRIANGLE_FAN) {
        expand_triangles(reader, list, mode == GLTF_TRIANGLE_FAN, shape);
    } else {
        gltf_fail(reader, "mode %u is unknown", mode);
    }
    shape->face_count = shape->triangle_count;
    shape->corners = shape->triangles;
}

/* A file need not list the extension as required; without plain data it would read as zeros. */
static void refuse_draco(gltf_reader *reader, json_t *object, json_t *attributes) {
    static const char name[] = "KHR_draco_mesh_compression";
    if (json_object_get(json_object_get(object, "extensions"), name)) {
        json_t *accessors = json_object_get(reader->model->document, "accessors");
        json_t *positions =
            json_array_get(accessors, gltf_index(reader, attributes, "POSITION", "accessors"));
        if (!json_object_get(positions, "bufferView")) {
            gltf_fail(reader, "needs the extension %s, which is not supported; export without it",
                      name);
        }
    }
}

static bool holds_integers(const gltf_reader *reader, gltf_values values) {
    json_t *accessors = json_object_get(reader->model->document, "accessors");
    json_t *type = json_object_get(json_array_get(accessors, values.accessor), "componentType");
    return json_number_value(type) != GLTF_FLOAT;
}

static void read_primitive(gltf_reader *reader, json_t *object, uint32_t target_count,
                           primitive *shape) {
    json_t *attributes = gltf_object(reader, object, "attributes");
    if (!attributes) {
        gltf_fail(reader, "attributes is missing");
    }
    refuse_draco(reader, object, attributes);
    const gltf_values positions = gltf_read_floats(reader, attributes, "POSITION", 3);
    shape->source = object;
    shape->material = gltf_optional_index(reader, object, "material", "materials");
    if (positions.count == 0) {
        return; /* The specification asks readers to skip it. */
    }
    shape->vertex_count = shape->file_vertex_count = positions.count;
    shape->positions = positions.floats;
    shape->is_quantized = holds_integers(reader, positions);
    shape->normals = read_attribute(reader, attributes, "NORMAL", 3, shape).floats;
    /* The specification ignores tangents that come without normals. */
    shape->tangents =
        shape->normals ? read_attribute(reader, attributes, "TANGENT", 4, shape).floats : NULL;
    char uv_key[32];
    snprintf(uv_key, sizeof uv_key, "TEXCOORD_%u",
             shape->material == NO_INDEX ? 0 : reader->model->materials[shape->material].uv_set);
    shape->uvs = read_attribute(reader, attributes, uv_key, 2, shape).floats;
    shape->colors = read_colors(reader, attributes, shape);
    if (!reader->source.ignore_weights) {
        read_influences(reader, attributes, shape);
    }
    read_targets(reader, object, target_count, shape);
    read_topology(reader, object, shape);
}

static void read_mesh(gltf_reader *reader, uint32_t index, mesh *result) {
    json_t *object = gltf_item(reader, "meshes", index);
    json_t *primitives = gltf_array(reader, object, "primitives");
    result->name = gltf_name(reader, object);
    result->source = object;
    result->primitive_count = (uint32_t)json_array_size(primitives);
    result->primitives = NEW(reader->memory, primitive, result->primitive_count);
    for (uint32_t p = 0; p < result->primitive_count && result->target_count == 0; p++) {
        result->target_count =
            (uint32_t)json_array_size(gltf_array(reader, json_array_get(primitives, p), "targets"));
    }
    float *weights = NEW(reader->memory, float, result->target_count);
    if (result->target_count > 0) {
        gltf_floats(reader, object, "weights", weights, result->target_count);
    }
    result->weights = weights;
    for (uint32_t p = 0; p < result->primitive_count; p++) {
        gltf_enter(reader, "meshes[%u].primitives[%u]", index, p);
        read_primitive(reader, json_array_get(primitives, p), result->target_count,
                       &result->primitives[p]);
    }
}

void gltf_read_meshes(gltf_reader *reader) {
    scene *model = reader->model;
    model->mesh_count = gltf_count(reader, "meshes");
    model->meshes = NEW(reader->memory, mesh, model->mesh_count);
    for (uint32_t i = 0; i < model->mesh_count; i++) {
        read_mesh(reader, i, &model->meshes[i]);
    }
}

void gltf_read_kept_weights(gltf_reader *reader) {
    const scene *model = reader->model;
    const pattern_list kept = reader->source.kept;
    if (!reader->source.ignore_weights || kept.count == 0) {
        return;
    }
    bool *is_named_by_node = NEW(reader->memory, bool, model->mesh_count);
    for (const node *item = model->nodes; item < model->nodes + model->node_count; item++) {
        if (item->mesh != NO_INDEX && item->skin != NO_INDEX) {
            is_named_by_node[item->mesh] |= matches_any(kept, item->name);
        }
    }
    for (uint32_t m = 0; m < model->mesh_count; m++) {
        for (uint32_t p = 0; p < model->meshes[m].primitive_count; p++) {
            primitive *shape = &model->meshes[m].primitives[p];
            bool is_kept = is_named_by_node[m];
            for (size_t i = 0; i < kept.count; i++) {
                is_kept |= names_primitive(model, kept.items[i], m, shape);
            }
            if (is_kept && shape->vertex_count > 0) {
                gltf_enter(reader, "meshes[%u].primitives[%u]", m, p);
                read_influences(reader, json_object_get(shape->source, "attributes"), shape);
            }
        }
    }
}
