/* Reading glTF 2.0. */
#ifndef GLTF_READ_H
#define GLTF_READ_H

#include "scene/scene.h"

bool is_glb(byte_span bytes);

/* It cannot make a pose wrong, and names no accessor: most only change how surfaces look. */
bool is_harmless_extension(const char *extension);

/* Fills a zeroed scene from .gltf or .glb bytes, which must outlive it. */
bool gltf_read(scene_source source, byte_span bytes, scene *model, failure *why);

#endif
