/* What the parts of glb_write_scene share. */
#ifndef GLTF_SCENE_WRITER_H
#define GLTF_SCENE_WRITER_H

#include "gltf/builder.h"

typedef struct scene_writer {
    glb_builder builder;
    arena *memory;
    lookup copies;    /* Materials, textures, samplers and images, by the original's address. */
    lookup key_lists; /* Accessors of keys, by their address and shape. */
} scene_writer;

/* Each returns the new item's index. Meshes and materials are those of the builder's source. */
uint32_t glb_add_material(scene_writer *writer, uint32_t index);
uint32_t glb_add_mesh(scene_writer *writer, const mesh *item);

/* Lists the source's extensions that what has been copied may use. */
void glb_declare_extensions(scene_writer *writer);

void glb_add_clips(scene_writer *writer, const scene *model);

/* glTF wants rotations of unit length. */
void normalize_rotation(float rotation[4]);

/* Names an object, unless the name is empty or no UTF-8. */
static inline json_t *with_name(json_t *object, const char *name) {
    if (name && name[0]) {
        json_object_set_new(object, "name", json_string(name));
    }
    return object;
}

#endif
