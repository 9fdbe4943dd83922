/* Nodes, their hierarchy, the default scene and skins. */
#include "gltf/reader.h"

#include <math.h>
#include <string.h>

/* A matrix that was written by rows has its translation here, where it would go unnoticed. */
static bool has_perspective(const float *matrix) {
    return fabsf(matrix[3]) + fabsf(matrix[7]) + fabsf(matrix[11]) > 1e-3f;
}

static void read_node_transform(gltf_reader *reader, json_t *object, node *item) {
    static const float identity[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    item->transform = (deform_transform)DEFORM_TRANSFORM_IDENTITY;
    gltf_floats(reader, object, "translation", item->transform.translation, 3);
    gltf_floats(reader, object, "rotation", item->transform.rotation, 4);
    gltf_floats(reader, object, "scale", item->transform.scale, 3);
    if (is_zero_rotation(item->transform.rotation)) {
        gltf_fail(reader, "rotation is zero");
    }
    float matrix[16];
    if (!gltf_floats(reader, object, "matrix", matrix, 16)) {
        return;
    }
    if (has_perspective(matrix)) {
        gltf_fail(reader, "the last row of matrix is not 0, 0, 0, 1; glTF stores it by columns");
    }
    /* Exporters write an identity matrix beside a transform, or on nodes that they animate. */
    for (size_t i = 0; i < 16 && !item->matrix; i++) {
        if (matrix[i] != identity[i]) {
            item->matrix = memcpy(NEW(reader->memory, float, 16), matrix, sizeof matrix);
        }
    }
}

static json_t *light_extension(json_t *object) {
    return json_object_get(json_object_get(object, "extensions"), LIGHTS_EXTENSION);
}

static json_t *object_at(json_t *array, json_t *index) {
    const double place = json_is_number(index) ? json_number_value(index) : -1;
    json_t *found = place >= 0 && place < UINT32_MAX ? json_array_get(array, (size_t)place) : NULL;
    return json_is_object(found) ? found : NULL;
}

/* Nothing here poses with these, so a broken one is merely left out. */
static void find_attachments(json_t *document, json_t *object, node *item) {
    item->extras = json_object_get(object, "extras");
    item->camera =
        object_at(json_object_get(document, "cameras"), json_object_get(object, "camera"));
    item->light = object_at(json_object_get(light_extension(document), "lights"),
                            json_object_get(light_extension(object), "light"));
}

static void read_node(gltf_reader *reader, uint32_t index) {
    scene *model = reader->model;
    json_t *object = gltf_item(reader, "nodes", index);
    node *item = &model->nodes[index];
    item->name = gltf_name(reader, object);
    item->mesh = gltf_optional_index(reader, object, "mesh", "meshes");
    item->skin = gltf_optional_index(reader, object, "skin", "skins");
    read_node_transform(reader, object, item);
    find_attachments(model->document, object, item);
    if (item->mesh != NO_INDEX && model->meshes[item->mesh].target_count > 0) {
        const mesh *shown = &model->meshes[item->mesh];
        gltf_spend(reader, shown->target_count * sizeof(float));
        float *weights = NEW(reader->memory, float, shown->target_count);
        item->weights = gltf_floats(reader, object, "weights", weights, shown->target_count)
                            ? weights
                            : shown->weights;
    }
    json_t *children = gltf_array(reader, object, "children");
    for (size_t i = 0; i < json_array_size(children); i++) {
        const uint32_t child =
            gltf_index_value(reader, json_array_get(children, i), "children", "nodes");
        const int32_t parent = model->nodes[child].parent;
        if (parent != NO_INDEX && parent != (int32_t)index) {
            gltf_fail(reader, "node %u is also a child of node %d: a cycle or a second parent",
                      child, parent);
        }
        model->nodes[child].parent = (int32_t)index;
    }
}

/* A file with no scene shows all its nodes. */
static void mark_scene_roots(gltf_reader *reader) {
    scene *model = reader->model;
    reader->place[0] = 0;
    const int32_t chosen = gltf_optional_index(reader, model->document, "scene", "scenes");
    if (gltf_count(reader, "scenes") == 0) {
        for (uint32_t n = 0; n < model->node_count; n++) {
            model->nodes[n].in_scene = true;
        }
        return;
    }
    json_t *roots = gltf_array(
        reader, gltf_item(reader, "scenes", chosen == NO_INDEX ? 0 : (uint32_t)chosen), "nodes");
    for (size_t i = 0; i < json_array_size(roots); i++) {
        model->nodes[gltf_index_value(reader, json_array_get(roots, i), "nodes", "nodes")]
            .in_scene = true;
    }
}

static bool is_visible(gltf_reader *reader, int32_t index) {
    json_t *object = gltf_item(reader, "nodes", (uint32_t)index);
    json_t *visibility = gltf_extension(reader, object, VISIBILITY_EXTENSION);
    return !json_object_get(visibility, "visible") || gltf_flag(reader, visibility, "visible");
}

/* Climbs from each node without recursion, so depth has no limit. */
static void inherit_scene(gltf_reader *reader) {
    node *nodes = reader->model->nodes;
    const uint32_t count = reader->model->node_count;
    uint32_t *reached_from = NEW(reader->memory, uint32_t, count);
    bool *is_hidden = NEW(reader->memory, bool, count);
    int32_t *path = NEW(reader->memory, int32_t, count);
    for (uint32_t start = 0; start < count; start++) {
        size_t length = 0;
        int32_t at = (int32_t)start;
        for (; at != NO_INDEX && reached_from[at] == 0; at = nodes[at].parent) {
            reached_from[at] = start + 1;
            path[length++] = at;
        }
        if (at != NO_INDEX && reached_from[at] == start + 1) {
            gltf_enter(reader, "nodes[%d]", at);
            gltf_fail(reader, "a cycle: the node is its own ancestor");
        }
        while (length > 0) {
            at = path[--length];
            const int32_t parent = nodes[at].parent;
            is_hidden[at] = !is_visible(reader, at) || (parent != NO_INDEX && is_hidden[parent]);
            nodes[at].in_scene |= parent != NO_INDEX && nodes[parent].in_scene;
            nodes[at].in_scene &= !is_hidden[at];
        }
    }
}

/* What could not be read is forgiven unless the scene shows it. */
static void check_shown_mesh(gltf_reader *reader, node *item) {
    const mesh *shown = &reader->model->meshes[item->mesh];
    const char *problem =
        shown->problem ? shown->problem : weighted_target_problem(shown, item->weights);
    if (problem && item->in_scene) {
        reader->place[0] = 0;
        gltf_fail(reader, "%s", problem);
    }
    if (shown->problem) {
        item->mesh = NO_INDEX;
    }
}

static skin read_skin(gltf_reader *reader, uint32_t index) {
    json_t *object = gltf_item(reader, "skins", index);
    json_t *list = gltf_array(reader, object, "joints");
    const uint32_t count = (uint32_t)json_array_size(list);
    if (count == 0) {
        gltf_fail(reader, "joints is missing or empty");
    }
    uint32_t *joints = NEW(reader->memory, uint32_t, count);
    for (uint32_t j = 0; j < count; j++) {
        joints[j] = gltf_index_value(reader, json_array_get(list, j), "joints", "nodes");
    }
    const gltf_values inverse_binds = gltf_read_floats(reader, object, "inverseBindMatrices", 16);
    if (inverse_binds.floats && inverse_binds.count < count) {
        gltf_fail(reader, "%u inverseBindMatrices for %u joints", inverse_binds.count, count);
    }
    for (size_t j = 0; inverse_binds.floats && j < count; j++) {
        if (has_perspective(inverse_binds.floats + 16 * j)) {
            gltf_fail(reader,
                      "the last row of inverse bind matrix %zu is not 0, 0, 0, 1; glTF stores it "
                      "by columns",
                      j);
        }
    }
    return (skin){gltf_name(reader, object), count, joints, inverse_binds.floats, false};
}

void gltf_read_nodes(gltf_reader *reader) {
    scene *model = reader->model;
    model->node_count = gltf_count(reader, "nodes");
    model->nodes = NEW(reader->memory, node, model->node_count);
    for (uint32_t n = 0; n < model->node_count; n++) {
        model->nodes[n].parent = NO_INDEX;
    }
    for (uint32_t n = 0; n < model->node_count; n++) {
        read_node(reader, n);
    }
    mark_scene_roots(reader);
    inherit_scene(reader);
    for (uint32_t n = 0; n < model->node_count; n++) {
        if (model->nodes[n].mesh != NO_INDEX) {
            check_shown_mesh(reader, &model->nodes[n]);
        }
    }
    model->skin_count = gltf_count(reader, "skins");
    model->skins = NEW(reader->memory, skin, model->skin_count);
    for (uint32_t i = 0; i < model->skin_count; i++) {
        model->skins[i] = read_skin(reader, i);
    }
}
