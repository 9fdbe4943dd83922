/* Pictures of posed meshes: a lit studio scene, framed by itself, in labelled panels. */
#ifndef RENDER_PICTURE_H
#define RENDER_PICTURE_H

#include "render/panels.h"
#include "scene/character.h"

/* A panel that shows the character's vertices. With `snapshot` it keeps a copy of this pose. */
panel character_panel(const character *actor, bool snapshot, arena *memory);

image render_picture(const picture *description, arena *memory);

/* Renders and writes a PNG. */
bool save_picture(const picture *description, const char *path, failure *why);

#endif
