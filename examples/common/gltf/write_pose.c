#include "gltf/write_pose.h"

#include "gltf/extensions.h"
#include "gltf/write_primitive.h"

bool glb_write_pose(const character *actor, byte_buffer *file, failure *why) {
    glb_builder builder;
    glb_begin(&builder, actor->model, file->memory);
    glb_copy_materials(&builder);
    glb_forget_extension(builder.document, POINTER_EXTENSION);
    glb_forget_extension(builder.document, INSTANCING_EXTENSION);
    glb_forget_extension(builder.document, VISIBILITY_EXTENSION);
    json_t *roots = json_array();
    json_t *primitives = NULL;
    for (uint32_t i = 0; i < actor->part_count; i++) {
        const part *piece = &actor->parts[i];
        if (i == 0 || piece->node != piece[-1].node) {
            primitives = json_array();
            json_t *item = json_pack("{ss}", "name", actor->model->nodes[piece->node].name);
            set_index(item, "mesh",
                      glb_append(&builder, "meshes", json_pack("{so}", "primitives", primitives)));
            json_array_append_new(roots, json_integer(glb_append(&builder, "nodes", item)));
        }
        primitive posed = *piece->shape;
        posed.positions = piece->positions;
        posed.normals = piece->normals;
        posed.tangents = piece->tangents;
        glb_add_primitives(&builder, &posed, piece->mirrored, primitives);
    }
    set_index(builder.document, "scene",
              glb_append(&builder, "scenes",
                         actor->part_count ? json_pack("{sO}", "nodes", roots) : json_object()));
    json_decref(roots);
    return glb_finish(&builder, file, why);
}
