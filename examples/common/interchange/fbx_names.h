/* FBX links its objects by number, but Assimp by name, so it mixes the keys of a mesh and a bone
 * that are both called "Head". The file is therefore given unique names first. */
#ifndef INTERCHANGE_FBX_NAMES_H
#define INTERCHANGE_FBX_NAMES_H

#include "base/files.h"
#include "base/lookup.h"

/* Starts zeroed. */
typedef struct fbx_names {
    lookup by_new_name;
    byte_buffer originals; /* const char * */
} fbx_names;

/* Returns a copy of a binary or text FBX in which no two nodes share a name. */
byte_span make_names_unique(byte_span file, arena *memory, fbx_names *names);

const char *original_name(const fbx_names *names, const char *name);

#endif
