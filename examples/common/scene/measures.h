/* Figures that judge a pose against the bind shape. */
#ifndef MEASURES_H
#define MEASURES_H

#include "scene/character.h"

/* The volume that the skinned parts enclose, which means most for closed meshes. */
double skinned_volume(const character *actor);

#endif
