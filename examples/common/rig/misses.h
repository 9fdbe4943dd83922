/* A region that misses the model is allowed, since a rig may serve many. It is seldom meant. */
#ifndef RIG_MISSES_H
#define RIG_MISSES_H

#include "rig/player.h"

/* Warns of each node whose weights or mask are a ball, a box or a part that has no vertex,
 * and of lengths that are likely in the wrong units. */
void warn_of_misses(const rig_player *player);

#endif
