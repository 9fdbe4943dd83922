/* EXT_mesh_gpu_instancing. Each instance becomes a child of its node, after the file's own nodes.
 */
#include "gltf/reader.h"

#include <string.h>

/* What a part takes once it is bound, however small it is. */
enum { INSTANCE_BYTES = 256 };

static void add_instances(gltf_reader *reader, uint32_t index, json_t *attributes,
                          byte_buffer *nodes) {
    const gltf_values lists[] = {gltf_read_floats(reader, attributes, "TRANSLATION", 3),
                                 gltf_read_floats(reader, attributes, "ROTATION", 4),
                                 gltf_read_floats(reader, attributes, "SCALE", 3)};
    const char *any = json_object_iter_key(json_object_iter(attributes));
    const uint32_t count = gltf_read_floats(reader, attributes, any, 0).count;
    node item = reader->model->nodes[index];
    const uint64_t weight_bytes = 4 * (uint64_t)reader->model->meshes[item.mesh].target_count;
    gltf_spend(reader, (uint64_t)count * INSTANCE_BYTES);
    gltf_spend(reader, count * weight_bytes);
    if (nodes->size / sizeof item + count > DEFORM_MAX_JOINTS) {
        gltf_fail(reader, "with its instances, the nodes are past the limit of %u",
                  DEFORM_MAX_JOINTS);
    }
    reader->instances[index] = (gltf_instances){(uint32_t)(nodes->size / sizeof item), count};
    item.parent = (int32_t)index;
    item.matrix = NULL;
    item.extras = item.camera = item.light = NULL;
    item.transform = (deform_transform)DEFORM_TRANSFORM_IDENTITY;
    float *const parts[] = {item.transform.translation, item.transform.rotation,
                            item.transform.scale};
    for (size_t i = 0; i < count; i++) {
        for (size_t k = 0; k < 3; k++) {
            if (lists[k].count > 0 && lists[k].count != count) {
                gltf_fail(reader, "the instances' attributes differ in count");
            }
            if (lists[k].count > 0) {
                memcpy(parts[k], lists[k].floats + i * lists[k].width,
                       lists[k].width * sizeof(float));
            }
        }
        if (is_zero_rotation(item.transform.rotation)) {
            gltf_fail(reader, "the rotation of instance %zu is zero", i);
        }
        buffer_append(nodes, &item, sizeof item);
    }
    ((node *)(void *)nodes->data)[index].mesh = NO_INDEX;
}

void gltf_read_instances(gltf_reader *reader) {
    scene *model = reader->model;
    byte_buffer nodes = {.memory = reader->memory};
    reader->instances = NEW(reader->memory, gltf_instances, model->node_count);
    for (uint32_t n = 0; n < model->node_count; n++) {
        json_t *attributes = gltf_object(
            reader, gltf_extension(reader, gltf_item(reader, "nodes", n), INSTANCING_EXTENSION),
            "attributes");
        if (json_object_size(attributes) == 0 || model->nodes[n].mesh == NO_INDEX) {
            continue;
        }
        if (model->nodes[n].skin != NO_INDEX) { /* glTF does not say what that means. */
            note_flaws(&model->flaws, FLAW_SKINNED_INSTANCES, 1, reader->place);
            continue;
        }
        if (nodes.size == 0) {
            buffer_append(&nodes, model->nodes, model->node_count * sizeof(node));
        }
        add_instances(reader, n, attributes, &nodes);
    }
    if (nodes.size > 0) {
        model->nodes = (node *)(void *)nodes.data;
        model->node_count = (uint32_t)(nodes.size / sizeof(node));
    }
}
