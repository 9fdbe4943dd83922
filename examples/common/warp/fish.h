/* The texture warp's show piece: a fish with a round spot on each quad, which puffs itself up. */
#ifndef WARP_FISH_H
#define WARP_FISH_H

#include "warp/subject.h"

/* From the quads of a model, or with a NULL path from a formula. It has no warp yet. */
bool make_spotted_fish(const char *path, arena *memory, warp_subject *fish, failure *why);

/* Poses it with its belly `girth` times as wide. */
void inflate_fish(const warp_subject *fish, double girth);

#endif
