/* Writing a pose as a static GLB. */
#ifndef GLTF_WRITE_POSE_H
#define GLTF_WRITE_POSE_H

#include "scene/character.h"

/* One node for each posed mesh node, in world space, with its materials, UVs and colours. */
bool glb_write_pose(const character *actor, byte_buffer *file, failure *why);

#endif
