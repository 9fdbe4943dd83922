/* What an engine does to a character offline. */
#ifndef ENGINE_COOK_H
#define ENGINE_COOK_H

#include "scene/scene.h"

/* The demo's octopus. Release the scene whether or not this succeeds. */
bool generate_character(scene *model, failure *why);

/* Drops points and lines, gives every mesh sound normals, and with `reorders` puts the vertices in
 * the order that skins fastest. Triangles keep their order. */
bool cook_character(scene *model, bool reorders, failure *why);

#endif
