#include "clothes/dressing.h"

#include "clothes/targets.h"

#include <jansson.h>
#include <string.h>

static uint32_t append_node(dressing *result, const char *name) {
    const node item = {.name = name,
                       .parent = NO_INDEX,
                       .mesh = NO_INDEX,
                       .skin = NO_INDEX,
                       .in_scene = true,
                       .transform = DEFORM_TRANSFORM_IDENTITY};
    buffer_append(&result->nodes, &item, sizeof item);
    return (uint32_t)(result->nodes.size / sizeof item) - 1;
}

/* glTF wants the joints of a skin under one root. */
static void join_roots(dressing *result, const skin *rig) {
    const scene *wearer = result->wearer;
    const joint_tree tree = node_tree(wearer, &result->memory);
    uint32_t *roots = NEW(&result->memory, uint32_t, wearer->node_count);
    for (const uint32_t *n = tree.order; n < tree.order + tree.count; n++) {
        roots[*n] = wearer->nodes[*n].parent == NO_INDEX ? *n : roots[wearer->nodes[*n].parent];
    }
    bool are_joined = true;
    for (uint32_t j = 0; j < rig->joint_count; j++) {
        are_joined &= roots[rig->joints[j]] == roots[rig->joints[0]];
    }
    const int32_t top = are_joined ? NO_INDEX : (int32_t)append_node(result, "root");
    for (uint32_t j = 0; j < rig->joint_count; j++) {
        node *root = (node *)result->nodes.data + roots[rig->joints[j]];
        root->parent = top;
        root->in_scene = true;
    }
}

/* Every joint of the body's skins, in their order, bound in the pose that the garment fits.
 * Returns each node's joint, plus 1. */
static uint32_t *add_garment_skin(dressing *result) {
    const posed_model *body = result->fit.body;
    const uint32_t node_count = body->model.node_count;
    uint32_t *joint_of_node = NEW(&result->memory, uint32_t, node_count);
    uint32_t *joints = NEW(&result->memory, uint32_t, node_count);
    float *inverse_binds = NEW(&result->memory, float, 16 * (size_t)node_count);
    skin rig = {"", 0, joints, inverse_binds, true};
    for (uint32_t i = 0; i < body->actor.part_count; i++) {
        const part *piece = &body->actor.parts[i];
        const uint32_t count = piece->rig ? piece->rig->joint_count : 1;
        for (uint32_t j = 0; body->first_vertices[i] != UINT32_MAX && j < count; j++) {
            const uint32_t n = piece->rig ? piece->rig->joints[j] : piece->node;
            if (joint_of_node[n] == 0) {
                affine_store(affine_inverse(affine_of(body->actor.world + 16 * (size_t)n)),
                             inverse_binds + 16 * (size_t)rig.joint_count);
                joints[rig.joint_count++] = n;
                joint_of_node[n] = rig.joint_count;
            }
            rig.name = piece->rig && !rig.name[0] ? piece->rig->name : rig.name;
        }
    }
    buffer_append(&result->skins, &rig, sizeof rig);
    join_roots(result, &rig);
    return joint_of_node;
}

static void give_influences(dressing *result, const uint32_t *joint_of_node, uint32_t first_vertex,
                            const deform_weights_info *table, primitive *shape) {
    const size_t slots = (table->max_influences + 3) / 4 * (size_t)4;
    uint32_t *joints = NEW(&result->memory, uint32_t, slots * shape->vertex_count);
    float *weights = NEW(&result->memory, float, slots * shape->vertex_count);
    for (uint32_t v = 0; v < shape->vertex_count; v++) {
        const uint32_t *row = table->influences.offsets + first_vertex + file_vertex(shape, v);
        for (uint32_t i = row[0]; i < row[1]; i++) {
            const size_t slot = slots * v + i - row[0];
            joints[slot] = joint_of_node[((const uint32_t *)table->influences.joints.data)[i]] - 1;
            weights[slot] = ((const float *)table->influences.weights.data)[i];
        }
    }
    shape->influence_count = (uint32_t)slots;
    shape->joints = joints;
    shape->weights = weights;
}

/* A skinned mesh has no transform of its own, so its node's goes into the vertices. */
static primitive placed_shape(const part *piece, arena *memory) {
    primitive shape = *piece->shape;
    shape.positions = piece->positions;
    shape.normals = piece->normals;
    shape.tangents = piece->tangents;
    shape.is_quantized = false;
    if (piece->mirrored) {
        uint32_t *triangles = NEW(memory, uint32_t, 3 * (size_t)shape.triangle_count);
        for (size_t i = 0; i < 3 * (size_t)shape.triangle_count; i++) {
            triangles[i] = shape.triangles[i - i % 3 + (3 - i % 3) % 3];
        }
        shape.corners = shape.triangles = triangles;
        shape.face_count = shape.triangle_count;
        shape.face_sizes = NULL;
    }
    return shape;
}

/* Each clip has room for a channel more for each part of the cloth. */
static void copy_clips(dressing *result, bool keeps_body) {
    const scene *wearer = result->wearer;
    result->clips = NEW(&result->memory, clip, wearer->clip_count);
    for (uint32_t c = 0; c < wearer->clip_count; c++) {
        const clip *given = &wearer->clips[c];
        clip *copy = &result->clips[c];
        *copy = *given;
        copy->channel_count = 0;
        copy->channels = NEW(&result->memory, channel,
                             (size_t)given->channel_count + result->fit.cloth.actor.part_count);
        for (uint32_t i = 0; i < given->channel_count; i++) {
            if (keeps_body || given->channels[i].path != PATH_WEIGHTS) {
                copy->channels[copy->channel_count++] = given->channels[i];
            }
        }
    }
}

static bool add_garment_node(dressing *result, carried_targets carried, uint32_t first_part,
                             mesh worn, failure *why) {
    const posed_model *cloth = &result->fit.cloth;
    target_driver *drivers = NULL;
    const bool is_done =
        give_targets(&result->fit, carried, first_part, &result->memory, &worn, &drivers, why);
    const node *given = &cloth->model.nodes[cloth->actor.parts[first_part].node];
    const uint32_t n = append_node(result, given->name);
    node *item = (node *)result->nodes.data + n;
    item->extras = given->extras;
    item->mesh = (int32_t)(result->meshes.size / sizeof worn);
    item->skin = (int32_t)result->wearer->skin_count;
    item->weights = worn.weights;
    buffer_append(&result->meshes, &worn, sizeof worn);
    const uint32_t gained = worn.target_count - mesh_of_part(cloth, first_part)->target_count;
    result->carried_count = gained > result->carried_count ? gained : result->carried_count;
    for (uint32_t c = 0; c < result->wearer->clip_count; c++) {
        clip *motion = &result->clips[c];
        if (follow_drivers(&result->wearer->clips[c], &worn, drivers, &result->memory,
                           &motion->channels[motion->channel_count])) {
            motion->channels[motion->channel_count++].node = n;
        }
    }
    return is_done;
}

static bool add_garment(dressing *result, carried_targets carried, failure *why) {
    const posed_model *cloth = &result->fit.cloth;
    const part *parts = cloth->actor.parts;
    const uint32_t *joint_of_node = add_garment_skin(result);
    primitive *shapes = NEW(&result->memory, primitive, cloth->actor.part_count);
    deform_weights_info table = {.size = sizeof table};
    deform_weights_get_info(result->fit.weights, &table, NULL);
    for (uint32_t i = 0, first = 0; i < cloth->actor.part_count; i++) {
        shapes[i] = placed_shape(&parts[i], &result->memory);
        give_influences(result, joint_of_node, cloth->first_vertices[i], &table, &shapes[i]);
        if (i + 1 < cloth->actor.part_count && parts[i + 1].node == parts[i].node) {
            continue;
        }
        const mesh worn = {.name = mesh_of_part(cloth, i)->name,
                           .primitive_count = i + 1 - first,
                           .primitives = shapes + first};
        if (!add_garment_node(result, carried, first, worn, why)) {
            return false;
        }
        first = i + 1;
    }
    return true;
}

bool dress(const scene *garment, const scene *wearer, fitting_options options, bool keeps_body,
           dressing *result, failure *why) {
    *result = (dressing){.wearer = wearer};
    result->nodes.memory = result->meshes.memory = result->skins.memory = &result->memory;
    carried_targets carried;
    if (!fit_garment(garment, wearer, options, &result->fit, why) ||
        !carry_targets(&result->fit, &result->memory, &carried, why)) {
        return false;
    }
    for (uint32_t n = 0; n < wearer->node_count; n++) {
        node item = wearer->nodes[n];
        if (!keeps_body || !item.in_scene) {
            item.mesh = item.skin = NO_INDEX;
            item.camera = item.light = NULL;
        }
        buffer_append(&result->nodes, &item, sizeof item);
    }
    buffer_append(&result->meshes, wearer->meshes, wearer->mesh_count * sizeof(mesh));
    buffer_append(&result->skins, wearer->skins, wearer->skin_count * sizeof(skin));
    copy_clips(result, keeps_body);
    if (!add_garment(result, carried, why)) {
        return false;
    }
    const size_t mesh_count = result->meshes.size / sizeof(mesh);
    result->origins = NEW(&result->memory, const scene *, mesh_count);
    for (size_t m = 0; m < mesh_count; m++) {
        result->origins[m] = m < wearer->mesh_count ? wearer : garment;
    }
    return true;
}

scene dressed_scene(const dressing *result, const scene *base) {
    scene model = *base;
    model.memory = (arena){0};
    model.nodes = (node *)result->nodes.data;
    model.node_count = (uint32_t)(result->nodes.size / sizeof(node));
    model.meshes = (mesh *)result->meshes.data;
    model.mesh_count = (uint32_t)(result->meshes.size / sizeof(mesh));
    model.skins = (skin *)result->skins.data;
    model.skin_count = (uint32_t)(result->skins.size / sizeof(skin));
    model.clips = result->clips;
    model.clip_count = result->wearer->clip_count;
    return model;
}

void release_dressing(dressing *result) {
    const size_t mesh_count = result->meshes.size / sizeof(mesh);
    for (size_t m = mesh_count ? result->wearer->mesh_count : 0; m < mesh_count; m++) {
        json_decref(((mesh *)result->meshes.data)[m].source);
    }
    release_fitting(&result->fit);
    arena_release(&result->memory);
}
