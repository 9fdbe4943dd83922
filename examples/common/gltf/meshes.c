/* Meshes: attributes, influences and the seven primitive modes. */
#include "gltf/reader.h"
#include "scene/mend.h"

#include <string.h>

static gltf_values check_count(gltf_reader *reader, gltf_values values, const char *key,
                               const primitive *shape) {
    if (values.count != 0 && values.count != shape->vertex_count) {
        gltf_fail(reader, "%s has %u elements, but POSITION has %u", key, values.count,
                  shape->vertex_count);
    }
    return values;
}

/* Sets `*has_nan` if it has. */
static gltf_values read_attribute(gltf_reader *reader, json_t *attributes, const char *key,
                                  uint32_t width, const primitive *shape, bool *has_nan) {
    const gltf_values values = gltf_read_any_floats(reader, attributes, key, width);
    *has_nan |= values.has_nan;
    return check_count(reader, values, key, shape);
}

static const float *read_colors(gltf_reader *reader, json_t *attributes, const primitive *shape,
                                bool *has_nan) {
    const gltf_values colors = read_attribute(reader, attributes, "COLOR_0", 0, shape, has_nan);
    if (colors.count == 0 || colors.width == 4) {
        return colors.floats;
    }
    if (colors.width != 3) {
        gltf_fail(reader, "COLOR_0 is neither VEC3 nor VEC4");
    }
    float *rgba = gltf_allocate_words(reader, 4 * (uint64_t)colors.count);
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
    uint32_t *joints = gltf_allocate_words(reader, 4 * (uint64_t)set_count * shape->vertex_count);
    float *weights = gltf_allocate_words(reader, 4 * (uint64_t)set_count * shape->vertex_count);
    for (size_t set = 0; set < set_count; set++) {
        char joints_key[32];
        char weights_key[32];
        snprintf(joints_key, sizeof joints_key, "JOINTS_%zu", set);
        snprintf(weights_key, sizeof weights_key, "WEIGHTS_%zu", set);
        const uint32_t *set_joints =
            check_count(reader, gltf_read_integers(reader, attributes, joints_key, 4), joints_key,
                        shape)
                .integers;
        const float *set_weights =
            check_count(reader, gltf_read_any_floats(reader, attributes, weights_key, 4),
                        weights_key, shape)
                .floats;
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

static gltf_values read_indices(gltf_reader *reader, json_t *object, uint32_t vertex_count) {
    const gltf_values indices = gltf_read_integers(reader, object, "indices", 1);
    for (uint32_t i = 0; indices.highest >= vertex_count && i < indices.count; i++) {
        if (indices.integers[i] >= vertex_count) {
            gltf_spend(reader, i); /* Many meshes may share them, and each fails by itself. */
            gltf_fail(reader, "indices[%u]: index %u is out of range; there are %u vertices", i,
                      indices.integers[i], vertex_count);
        }
    }
    if (indices.count > 0) {
        return indices;
    }
    uint32_t *in_order = gltf_allocate_words(reader, vertex_count);
    for (uint32_t v = 0; v < vertex_count; v++) {
        in_order[v] = v;
    }
    return (gltf_values){.count = vertex_count, .integers = in_order};
}

static void expand_lines(gltf_reader *reader, gltf_values list, bool closed, primitive *shape) {
    shape->line_count = list.count < 2 ? 0 : closed ? list.count : list.count - 1;
    uint32_t *lines = gltf_allocate_words(reader, 2 * (uint64_t)shape->line_count);
    for (size_t i = 0; i < shape->line_count; i++) {
        lines[2 * i] = list.integers[i];
        lines[2 * i + 1] = list.integers[(i + 1) % list.count];
    }
    shape->lines = lines;
}

static void expand_triangles(gltf_reader *reader, gltf_values list, bool fan, primitive *shape) {
    shape->triangle_count = list.count < 3 ? 0 : list.count - 2;
    uint32_t *triangles = gltf_allocate_words(reader, 3 * (uint64_t)shape->triangle_count);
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

static bool holds_integers(const gltf_reader *reader, gltf_values values) {
    json_t *accessors = json_object_get(reader->model->document, "accessors");
    json_t *type = json_object_get(json_array_get(accessors, values.accessor), "componentType");
    return json_number_value(type) != GLTF_FLOAT;
}

static void mend(gltf_reader *reader, json_t *attributes, const char *uv_key, primitive *shape) {
    const char *const keys[] = {"NORMAL", "TANGENT", uv_key, "COLOR_0"};
    const uint32_t widths[] = {3, 4, 2, 4};
    const float *const given[] = {shape->normals, shape->tangents, shape->uvs, shape->colors};
    gltf_spend(reader, 12 * (uint64_t)shape->triangle_count); /* Primitives may share faces. */
    if (!mend_attributes(reader->model, shape, reader->place, reader->why)) {
        gltf_fail(reader, "%s", reader->why->message);
    }
    const float *const mended[] = {shape->normals, shape->tangents, shape->uvs, shape->colors};
    for (size_t i = 0; i < 4; i++) {
        if (mended[i] != given[i]) {
            gltf_replace_attribute(reader, attributes, keys[i], mended[i], shape->vertex_count,
                                   widths[i]);
        }
    }
}

static void read_primitive(gltf_reader *reader, json_t *object, mesh *owner, primitive *shape) {
    json_t *attributes = gltf_object(reader, object, "attributes");
    if (!attributes) {
        gltf_fail(reader, "attributes is missing");
    }
    gltf_unpack_draco(reader, object);
    const gltf_values positions = gltf_read_floats(reader, attributes, "POSITION", 3);
    shape->source = object;
    shape->material = gltf_optional_index(reader, object, "material", "materials");
    if (positions.count == 0) {
        return; /* The specification asks readers to skip it. */
    }
    bool has_nan = false;
    shape->vertex_count = shape->file_vertex_count = positions.count;
    shape->positions = positions.floats;
    shape->is_quantized = holds_integers(reader, positions);
    shape->normals = read_attribute(reader, attributes, "NORMAL", 3, shape, &has_nan).floats;
    if (shape->normals) { /* The specification ignores tangents that come without normals. */
        shape->tangents = read_attribute(reader, attributes, "TANGENT", 4, shape, &has_nan).floats;
    }
    char uv_key[32];
    snprintf(uv_key, sizeof uv_key, "TEXCOORD_%u",
             shape->material == NO_INDEX ? 0 : reader->model->materials[shape->material].uv_set);
    shape->uvs = read_attribute(reader, attributes, uv_key, 2, shape, &has_nan).floats;
    shape->colors = read_colors(reader, attributes, shape, &has_nan);
    if (!reader->source.ignore_weights) {
        read_influences(reader, attributes, shape);
    }
    gltf_read_morph_targets(reader, object, owner, shape);
    read_topology(reader, object, shape);
    if (has_nan) {
        mend(reader, attributes, uv_key, shape);
    }
}

static void mend_influences(gltf_reader *reader, uint32_t index) {
    mesh *item = &reader->model->meshes[index];
    for (const primitive *shape = item->primitives;
         shape < item->primitives + item->primitive_count; shape++) {
        /* Primitives may share faces, which mending links. */
        if (!are_finite(shape->weights, (size_t)shape->influence_count * shape->vertex_count)) {
            gltf_spend(reader, 96 * (uint64_t)shape->triangle_count);
        }
    }
    gltf_enter(reader, "meshes[%u]", index);
    if (!mend_weights(reader->model, item, reader->place, reader->why)) {
        gltf_fail(reader, "%s", reader->why->message);
    }
}

static void read_mesh(gltf_reader *reader, void *subject) {
    mesh *result = subject;
    const uint32_t index = (uint32_t)(result - reader->model->meshes);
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
        read_primitive(reader, json_array_get(primitives, p), result, &result->primitives[p]);
    }
    mend_influences(reader, index);
}

void gltf_read_meshes(gltf_reader *reader) {
    scene *model = reader->model;
    model->mesh_count = gltf_count(reader, "meshes");
    model->meshes = NEW(reader->memory, mesh, model->mesh_count);
    for (mesh *item = model->meshes; item < model->meshes + model->mesh_count; item++) {
        const char *problem = gltf_try(reader, read_mesh, item);
        if (problem) {
            *item = (mesh){.name = item->name ? item->name : "",
                           .primitives = NEW(reader->memory, primitive, 0),
                           .problem = problem};
            note_flaws(&model->flaws, FLAW_MESH, 1, problem);
        }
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
        mend_influences(reader, m);
    }
}
