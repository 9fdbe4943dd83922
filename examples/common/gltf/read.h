/* Reading glTF 2.0. */
#ifndef GLTF_READ_H
#define GLTF_READ_H

#include "scene/scene.h"

bool is_glb(byte_span bytes);

/* Fills a zeroed scene from .gltf or .glb bytes, which must outlive it. If they were converted from
 * another file, set the scene's `file_size` first: the limits follow that. */
bool gltf_read(scene_source source, byte_span bytes, scene *model, failure *why);

#endif
