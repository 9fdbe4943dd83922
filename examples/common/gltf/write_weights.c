#include "gltf/write_weights.h"

#include "gltf/builder.h"
#include "gltf/extensions.h"

#include <string.h>

static void copy_member(glb_builder *builder, json_t *object, const char *key) {
    if (json_object_get(object, key)) {
        set_index(object, key, glb_copy_accessor(builder, json_object_get(object, key)));
    }
}

static void copy_attributes(glb_builder *builder, json_t *attributes) {
    for (void *at = json_object_iter(attributes); at; at = json_object_iter_next(attributes, at)) {
        json_object_iter_set_new(
            attributes, at, json_integer(glb_copy_accessor(builder, json_object_iter_value(at))));
    }
}

static void remove_influences(json_t *attributes) {
    for (void *at = json_object_iter(attributes); at;) {
        const char *key = json_object_iter_key(at);
        at = json_object_iter_next(attributes, at);
        if (strncmp(key, "JOINTS_", 7) == 0 || strncmp(key, "WEIGHTS_", 8) == 0) {
            json_object_del(attributes, key);
        }
    }
}

static void add_influences(glb_builder *builder, const primitive *shape, json_t *attributes) {
    arena *memory = builder->binary.memory;
    const size_t count = 4 * (size_t)shape->vertex_count;
    uint16_t *joints = NEW(memory, uint16_t, count);
    float *weights = NEW(memory, float, count);
    for (uint32_t set = 0; set < shape->influence_count / 4; set++) {
        for (size_t i = 0; i < count; i++) {
            const size_t slot = i / 4 * shape->influence_count + 4 * (size_t)set + i % 4;
            joints[i] = (uint16_t)shape->joints[slot];
            weights[i] = shape->weights[slot];
            if (shape->joints[slot] > UINT16_MAX) {
                describe_failure(&builder->problem,
                                 "glTF cannot hold a skin of more than 65,536 joints");
            }
        }
        set_index(attributes, arena_format(memory, "JOINTS_%u", set),
                  glb_add_accessor(builder, joints, shape->vertex_count, 4, GLTF_UNSIGNED_SHORT,
                                   GLTF_VERTEX_TARGET));
        glb_set_attribute(builder, attributes, arena_format(memory, "WEIGHTS_%u", set), weights,
                          shape->vertex_count, 4);
    }
}

static void copy_primitive(glb_builder *builder, const primitive *shape, json_t *object) {
    json_t *attributes = json_object_get(object, "attributes");
    json_t *targets = json_object_get(object, "targets");
    if (shape->influence_count > 0) {
        remove_influences(attributes);
    }
    copy_attributes(builder, attributes);
    add_influences(builder, shape, attributes);
    copy_member(builder, object, "indices");
    for (size_t t = 0; t < json_array_size(targets); t++) {
        copy_attributes(builder, json_array_get(targets, t));
    }
}

static json_t *item_of(json_t *object, const char *array, size_t index) {
    return json_array_get(json_object_get(object, array), index);
}

/* Those after the file's own are copies with other weights. */
static void copy_meshes(glb_builder *builder) {
    const scene *model = builder->source;
    for (uint32_t m = 0; m < model->mesh_count; m++) {
        if (!item_of(builder->document, "meshes", m)) {
            glb_append(builder, "meshes", json_deep_copy(model->meshes[m].source));
        }
        for (uint32_t p = 0; p < model->meshes[m].primitive_count; p++) {
            copy_primitive(builder, &model->meshes[m].primitives[p],
                           item_of(item_of(builder->document, "meshes", m), "primitives", p));
        }
    }
    for (uint32_t n = 0; n < model->node_count; n++) {
        if (model->nodes[n].mesh != NO_INDEX) {
            set_index(item_of(builder->document, "nodes", n), "mesh",
                      (uint32_t)model->nodes[n].mesh);
        }
    }
}

static void copy_skin(glb_builder *builder, const skin *rig, json_t *object) {
    if (!rig->is_changed) {
        copy_member(builder, object, "inverseBindMatrices");
        return;
    }
    json_t *joints = json_object_get(object, "joints");
    for (size_t j = json_array_size(joints); j < rig->joint_count; j++) {
        json_array_append_new(joints, json_integer(rig->joints[j]));
        json_object_del(object, "skeleton"); /* It need not be above the new joints. */
    }
    set_index(object, "inverseBindMatrices",
              glb_add_accessor(builder, rig->inverse_binds, rig->joint_count, 16, GLTF_FLOAT,
                               GLTF_NO_TARGET));
}

static void copy_other_members(const glb_builder *builder) {
    json_t *source = builder->source->document;
    for (void *at = json_object_iter(source); at; at = json_object_iter_next(source, at)) {
        const char *key = json_object_iter_key(at);
        const bool is_rebuilt = strcmp(key, "accessors") == 0 || strcmp(key, "bufferViews") == 0 ||
                                strcmp(key, "buffers") == 0 || strcmp(key, "images") == 0;
        if (!is_rebuilt) {
            json_object_set_new(builder->document, key, json_deep_copy(json_object_iter_value(at)));
        }
    }
}

static bool is_unknown(const char *extension) {
    return extension && !is_harmless_extension(extension) && !is_applied_extension(extension);
}

/* An extension that we do not know may name accessors or views, as does whatever could not be
 * read. Those must then stay where they are. */
static bool has_unknown_references(const scene *model) {
    bool is_found = model->flaws.counts[FLAW_MESH] > 0;
    json_t *used = json_object_get(model->document, "extensionsUsed");
    for (size_t i = 0; i < json_array_size(used); i++) {
        is_found |= is_unknown(json_string_value(json_array_get(used, i)));
    }
    json_t *at_root = json_object_get(model->document, "extensions");
    for (void *at = json_object_iter(at_root); at; at = json_object_iter_next(at_root, at)) {
        is_found |= is_unknown(json_object_iter_key(at));
    }
    return is_found;
}

bool glb_write_weights(const scene *model, byte_buffer *file, failure *why) {
    glb_builder builder;
    glb_begin(&builder, model, file->memory);
    if (has_unknown_references(model)) {
        glb_copy_all_data(&builder);
    }
    glb_copy_materials(&builder);
    copy_other_members(&builder);
    json_t *document = builder.document;
    copy_meshes(&builder);
    for (uint32_t s = 0; s < model->skin_count; s++) {
        copy_skin(&builder, &model->skins[s], item_of(document, "skins", s));
    }
    for (uint32_t c = 0; c < model->clip_count; c++) {
        json_t *sampler = NULL;
        for (size_t s = 0; (sampler = item_of(item_of(document, "animations", c), "samplers", s));
             s++) {
            copy_member(&builder, sampler, "input");
            copy_member(&builder, sampler, "output");
        }
    }
    for (uint32_t n = 0; n < model->node_count; n++) {
        json_t *instancing = json_object_get(
            json_object_get(item_of(document, "nodes", n), "extensions"), INSTANCING_EXTENSION);
        copy_attributes(&builder, json_object_get(instancing, "attributes"));
    }
    return glb_finish(&builder, file, why);
}
