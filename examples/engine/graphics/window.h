/* A window with an OpenGL context. */
#ifndef ENGINE_WINDOW_H
#define ENGINE_WINDOW_H

#include "graphics/gl.h"

typedef struct window {
    SDL_Window *handle;
    SDL_GLContext context;
    int width, height; /* In pixels, as last measured; at least 1. */
} window;

/* Close the window whether or not this succeeds. */
bool window_open(window *self, int width, int height, failure *why);
void window_close(window *self);

void window_measure(window *self);

/* Writes the frame that is about to be shown as a PNG. */
bool window_save(const window *self, const char *path, failure *why);

#endif
