/* The formats that are read through Assimp. */
#ifndef INTERCHANGE_FORMATS_H
#define INTERCHANGE_FORMATS_H

#include "scene/scene.h"

typedef enum interchange_format {
    INTERCHANGE_FBX,
    INTERCHANGE_COLLADA,
    INTERCHANGE_PLY,
    INTERCHANGE_STL
} interchange_format;

#endif
