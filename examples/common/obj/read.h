/* Reading Wavefront OBJ. */
#ifndef OBJ_READ_H
#define OBJ_READ_H

#include "scene/scene.h"

/* Fills a zeroed scene with one node, mesh and primitive that keep the file's vertex order. */
bool obj_read(scene_source source, byte_span bytes, scene *model, failure *why);

#endif
