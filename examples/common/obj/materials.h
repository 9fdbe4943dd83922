/* The colours and textures of MTL files. They only dress pictures, so a fault is never fatal. */
#ifndef OBJ_MATERIALS_H
#define OBJ_MATERIALS_H

#include "scene/scene.h"

/* Start it with the first three members. */
typedef struct obj_materials {
    scene_source source;
    scene *model;
    arena *scratch;
    lookup libraries; /* Those read so far, by the place of their bytes. */
    lookup by_name;
    byte_buffer materials, images;
} obj_materials;

/* Adds the materials and images of the libraries that an mtllib statement names to the scene. */
void obj_read_materials(obj_materials *self, char *names);

/* NO_INDEX if no library read so far has the name. */
int32_t obj_find_material(const obj_materials *self, char *name);

#endif
