/* The meshes of `deform warp`: the pose that it reads, and the one that it writes. */
#ifndef CLI_WARP_MESH_H
#define CLI_WARP_MESH_H

#include "shared_options.h"

/* Moves the character's vertices to those of --posed. Its normals follow if it recomputes them. */
bool read_posed_mesh(const arguments *line, character *actor, failure *why);

/* The character's present pose, with `uvs` for all its parts in turn. */
bool write_warped_mesh(const character *actor, const float *uvs, bool is_glb, const char *path,
                       failure *why);

#endif
