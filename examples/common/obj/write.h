/* Writing a pose as Wavefront OBJ. */
#ifndef OBJ_WRITE_H
#define OBJ_WRITE_H

#include "scene/character.h"

/* One `v` for each vertex of the source file, in order, with digits enough to read back exactly. */
void obj_write_pose(const character *actor, byte_buffer *text);

#endif
