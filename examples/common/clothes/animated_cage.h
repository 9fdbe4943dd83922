/* A cage that its own file moves, by its painted weights, morph targets and clips. */
#ifndef CLOTHES_ANIMATED_CAGE_H
#define CLOTHES_ANIMATED_CAGE_H

#include "scene/character.h"

/* It points into itself, so it stays where it is. */
typedef struct animated_cage {
    scene model;
    character actor;
    const clip *motion; /* NULL for the file's own pose. */
    float *points;      /* The pose, numbered as read_cage numbers the same file. */
} animated_cage;

/* `clip_name` may be NULL. Release the cage whether or not this succeeds. */
bool read_animated_cage(scene_source source, const char *clip_name, character_options options,
                        animated_cage *cage, failure *why);

bool animate_cage(animated_cage *cage, double time, failure *why);

/* A zeroed one is allowed. */
void release_animated_cage(animated_cage *cage);

#endif
