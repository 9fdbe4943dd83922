/* A cooked file has a morph record for each part with targets, in the parts' order, or none. */
#ifndef COOKED_MORPHS_H
#define COOKED_MORPHS_H

#include "scene/character_state.h"

uint32_t count_morphed_parts(const character *actor);

/* Gives the parts the morphs of the actor's options, if those have any. */
bool load_morphs(character *actor, failure *why);

#endif
