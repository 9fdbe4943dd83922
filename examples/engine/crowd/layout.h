/* Where the instances stand, and what they play. */
#ifndef ENGINE_LAYOUT_H
#define ENGINE_LAYOUT_H

#include "crowd/crowd.h"

/* Gives each instance its place, clip, phase and speed, the same whatever the method. */
bool lay_out_crowd(crowd *people, failure *why);

#endif
