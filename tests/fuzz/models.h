/* What the targets for the tool's readers share. */
#ifndef FUZZ_MODELS_H
#define FUZZ_MODELS_H

#include "scene/character.h"

/* Writes a file into a temporary folder that has copies of the props, which an input may name.
 * Returns its path, which lasts until the next call. */
const char *write_beside_props(const char *name, const uint8_t *data, size_t size);

/* A refusal is one line of text. */
void check_refusal(const failure *why);

/* Writes the pose as OBJ and as GLB. Each must read back with the same vertices. */
void check_written_pose(const character *actor);

/* Poses and writes a model, unless it is too large for a quick run. `choice` picks the options. */
void check_model(scene *model, scene_source source, size_t choice);

#endif
