/* Text over the picture: two lines at the top, and the help at the bottom. */
#ifndef ENGINE_OVERLAY_H
#define ENGINE_OVERLAY_H

#include "graphics/gl.h"

typedef struct overlay {
    arena memory;
    image canvas;
    GLuint program, no_attributes;
    GLuint status, help; /* Textures. */
} overlay;

/* Release the overlay whether or not this succeeds. */
bool overlay_create(overlay *self, const char *help, failure *why);
void overlay_release(overlay *self);

/* Lettering is too slow for every frame; call this when there is news. */
void overlay_write(overlay *self, const char *heading, const char *detail);

void overlay_draw(const overlay *self, int width, int height);

#endif
