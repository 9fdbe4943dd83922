/* The skeleton that a rig's automatic weights, MOS and drivers bind to. */
#ifndef RIG_SKELETONS_H
#define RIG_SKELETONS_H

#include "rig/description.h"
#include "rig/parts.h"

/* Fills in the skinning settings of a node that needs a skeleton: all of the scene's as one, with
 * the file's hints and the node's choices. Rigid parts stay on their own joints. */
bool give_skeleton(character *actor, const scene_parts *model, const node_motion *motion,
                   failure *why);

#endif
