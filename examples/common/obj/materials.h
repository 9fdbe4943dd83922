/* The colours and textures of MTL files. They only dress pictures, so a fault is never fatal. */
#ifndef OBJ_MATERIALS_H
#define OBJ_MATERIALS_H

#include "scene/scene.h"

/* Adds the materials and images of one library to the scene, if it can be read. */
void obj_read_materials(scene_source source, const char *library, scene *model);

/* NO_INDEX if no library read so far has the name. */
int32_t obj_find_material(const scene *model, const char *name);

#endif
