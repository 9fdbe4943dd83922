/* What Assimp would get wrong in a file's bytes. */
#ifndef INTERCHANGE_PREPARE_H
#define INTERCHANGE_PREPARE_H

#include "interchange/formats.h"

/* Turns a text file into plain UTF-8, and refuses one that Assimp would misread in silence. */
bool prepare_for_assimp(interchange_format format, arena *memory, byte_span *bytes, failure *why);

#endif
