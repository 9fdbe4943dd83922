#include "gltf/write_scene.h"

#include "gltf/extensions.h"
#include "gltf/scene_writer.h"

#include <string.h>

static void add_copyright(scene_writer *writer) {
    json_t *asset = json_object_get(writer->builder.document, "asset");
    const char *own = json_string_value(json_object_get(asset, "copyright"));
    const char *other = json_string_value(
        json_object_get(json_object_get(writer->builder.source->document, "asset"), "copyright"));
    if (other && !(own && strstr(own, other))) {
        const char *both = own ? arena_format(writer->memory, "%s; %s", own, other) : other;
        json_object_set_new(asset, "copyright", json_string(both));
    }
}

/* Returns each mesh's index in the file. */
static uint32_t *add_meshes(scene_writer *writer, const scene *model, const scene *const *origins) {
    uint32_t *places = NEW(writer->memory, uint32_t, model->mesh_count);
    bool *is_used = NEW(writer->memory, bool, model->mesh_count);
    for (uint32_t n = 0; n < model->node_count; n++) {
        if (model->nodes[n].mesh != NO_INDEX) {
            is_used[model->nodes[n].mesh] = true;
        }
    }
    const scene *present = NULL;
    for (uint32_t m = 0; m < model->mesh_count; m++) {
        const scene *origin = origins ? origins[m] : model;
        if (is_used[m] && origin != present) {
            present = origin;
            glb_set_source(&writer->builder, origin);
            glb_declare_extensions(writer);
            add_copyright(writer);
        }
        places[m] = is_used[m] ? glb_add_mesh(writer, &model->meshes[m]) : 0;
    }
    return places;
}

static uint32_t add_skin(glb_builder *builder, const skin *rig) {
    json_t *joints = json_array();
    for (uint32_t j = 0; j < rig->joint_count; j++) {
        json_array_append_new(joints, json_integer(rig->joints[j]));
    }
    json_t *object = with_name(json_pack("{so}", "joints", joints), rig->name);
    if (rig->inverse_binds) {
        set_index(object, "inverseBindMatrices",
                  glb_add_accessor(builder, rig->inverse_binds, rig->joint_count, 16, GLTF_FLOAT,
                                   GLTF_NO_TARGET));
    }
    return glb_append(builder, "skins", object);
}

static void set_unless_usual(json_t *object, const char *key, const float *values,
                             const float *usual, size_t count) {
    if (memcmp(values, usual, count * sizeof *values) != 0) {
        json_object_set_new(object, key, json_floats(values, count));
    }
}

static void set_transform(json_t *object, const node *item) {
    if (item->matrix) {
        json_object_set_new(object, "matrix", json_floats(item->matrix, 16));
        return;
    }
    const deform_transform usual = DEFORM_TRANSFORM_IDENTITY;
    deform_transform own = item->transform;
    normalize_rotation(own.rotation);
    set_unless_usual(object, "translation", own.translation, usual.translation, 3);
    set_unless_usual(object, "rotation", own.rotation, usual.rotation, 4);
    set_unless_usual(object, "scale", own.scale, usual.scale, 3);
}

static json_t *member_of(json_t *object, const char *key, json_t *(*make)(void)) {
    if (!json_object_get(object, key)) {
        json_object_set_new(object, key, make());
    }
    return json_object_get(object, key);
}

/* Returns its index in the list, which nodes that share it share. */
static uint32_t list_once(scene_writer *writer, json_t *list, json_t *item) {
    const void *original = item;
    const size_t next = json_array_size(list);
    const size_t place =
        lookup_add(&writer->copies, (const void *)&original, sizeof original, next, writer->memory);
    if (place == next) {
        json_array_append(list, item);
    }
    return (uint32_t)place;
}

static json_t *light_extension_of(json_t *object) {
    return member_of(member_of(object, "extensions", json_object), LIGHTS_EXTENSION, json_object);
}

static void add_attachments(scene_writer *writer, json_t *object, const node *item) {
    json_t *document = writer->builder.document;
    json_object_set(object, "extras", item->extras);
    if (item->camera) {
        set_index(object, "camera",
                  list_once(writer, member_of(document, "cameras", json_array), item->camera));
    }
    if (item->light) {
        json_t *lights = member_of(light_extension_of(document), "lights", json_array);
        if (json_array_size(lights) == 0) {
            glb_append(&writer->builder, "extensionsUsed", json_string(LIGHTS_EXTENSION));
        }
        set_index(light_extension_of(object), "light", list_once(writer, lights, item->light));
    }
}

static void add_nodes(scene_writer *writer, const scene *model, const uint32_t *mesh_places) {
    uint32_t *skin_places = NEW(writer->memory, uint32_t, model->skin_count); /* Plus 1. */
    for (const node *item = model->nodes; item < model->nodes + model->node_count; item++) {
        json_t *object = with_name(json_object(), item->name);
        glb_append(&writer->builder, "nodes", object);
        set_transform(object, item);
        add_attachments(writer, object, item);
        if (item->mesh == NO_INDEX) {
            continue;
        }
        const mesh *shown = &model->meshes[item->mesh];
        set_index(object, "mesh", mesh_places[item->mesh]);
        if (shown->target_count > 0 && item->weights && item->weights != shown->weights) {
            json_object_set_new(object, "weights", json_floats(item->weights, shown->target_count));
        }
        if (item->skin != NO_INDEX) {
            if (skin_places[item->skin] == 0) {
                skin_places[item->skin] = 1 + add_skin(&writer->builder, &model->skins[item->skin]);
            }
            set_index(object, "skin", skin_places[item->skin] - 1);
        }
    }
}

static void add_member(json_t *object, const char *key, uint32_t index) {
    json_array_append_new(member_of(object, key, json_array), json_integer(index));
}

static void link_nodes(glb_builder *builder, const scene *model) {
    json_t *nodes = json_object_get(builder->document, "nodes");
    json_t *shown = json_object();
    bool hides_any = false;
    for (uint32_t n = 0; n < model->node_count; n++) {
        const node *item = &model->nodes[n];
        if (!item->in_scene && item->parent != NO_INDEX && model->nodes[item->parent].in_scene) {
            json_object_set_new(member_of(json_array_get(nodes, n), "extensions", json_object),
                                VISIBILITY_EXTENSION, json_pack("{sb}", "visible", false));
            hides_any = true;
        }
        if (model->nodes[n].parent != NO_INDEX) {
            add_member(json_array_get(nodes, (size_t)model->nodes[n].parent), "children", n);
        } else if (model->nodes[n].in_scene) {
            add_member(shown, "nodes", n);
        }
    }
    if (hides_any) {
        glb_append(builder, "extensionsUsed", json_string(VISIBILITY_EXTENSION));
    }
    set_index(builder->document, "scene", glb_append(builder, "scenes", shown));
}

bool glb_write_scene(const scene *model, const scene *const *origins, byte_buffer *file,
                     failure *why) {
    scene_writer writer = {.memory = file->memory};
    glb_begin(&writer.builder, model, file->memory);
    add_nodes(&writer, model, add_meshes(&writer, model, origins));
    link_nodes(&writer.builder, model);
    glb_add_clips(&writer, model);
    return glb_finish(&writer.builder, file, why);
}
