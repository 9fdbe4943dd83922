/* The bindings of a character's parts: a figure for each skeleton, and one for each rigid part. */
#ifndef PART_GROUPS_H
#define PART_GROUPS_H

#include "scene/character_state.h"

/* Given the character's parts, it sorts them into groups, and binds or loads each. */
bool bind_groups(character *actor, failure *why);

/* Gives a bound group a palette and frames of its own. */
void allocate_group_pose(part_group *group, arena *memory);

#endif
