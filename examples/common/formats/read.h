/* Reading a model in any format that the tool knows. */
#ifndef FORMATS_READ_H
#define FORMATS_READ_H

#include "scene/scene.h"

/* Warns of the flaws that it forgives. Release the scene whether or not this succeeds. */
bool scene_read(scene_source source, scene *model, failure *why);

#endif
