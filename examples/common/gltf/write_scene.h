/* Writing a scene as it is in memory, so that a program can edit one or put one together. */
#ifndef GLTF_WRITE_SCENE_H
#define GLTF_WRITE_SCENE_H

#include "scene/scene.h"

/* One GLB with the scene's nodes, in their order, and its clips, and the meshes, morph targets,
 * skins, materials and textures that those use. `model` may be a shallow copy with arrays of the
 * caller's. Nodes keep their extras, cameras and lights, but no other extension.
 *
 * `origins` is NULL, or has for each mesh the scene that its primitives' `material` and `source`
 * refer to. A mesh's `extras`, which name its targets, come from its own `source`. */
bool glb_write_scene(const scene *model, const scene *const *origins, byte_buffer *file,
                     failure *why);

#endif
