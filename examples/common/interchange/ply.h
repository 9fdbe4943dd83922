/* Assimp fills a PLY that is cut off with zeros, and is thrown by the header's line ends. */
#ifndef INTERCHANGE_PLY_H
#define INTERCHANGE_PLY_H

#include "base/files.h"

/* Checks that the body holds what the header promises, and writes both out again tidily. */
bool tidy_ply(arena *memory, byte_span *bytes, failure *why);

#endif
