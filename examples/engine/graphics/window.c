#include "graphics/window.h"

#include <string.h>

static bool create(window *self, int samples) {
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_MAJOR_VERSION, 3);
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_MINOR_VERSION, 3);
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_PROFILE_MASK, SDL_GL_CONTEXT_PROFILE_CORE);
    SDL_GL_SetAttribute(SDL_GL_RED_SIZE, 8);
    SDL_GL_SetAttribute(SDL_GL_DEPTH_SIZE, 24);
    SDL_GL_SetAttribute(SDL_GL_MULTISAMPLEBUFFERS, samples > 0);
    SDL_GL_SetAttribute(SDL_GL_MULTISAMPLESAMPLES, samples);
    self->handle =
        SDL_CreateWindow("deform-engine", SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED,
                         self->width, self->height, SDL_WINDOW_OPENGL | SDL_WINDOW_RESIZABLE);
    return self->handle != NULL;
}

bool window_open(window *self, int width, int height, failure *why) {
    *self = (window){.width = width, .height = height};
    SDL_SetMainReady();
    SDL_SetHint(SDL_HINT_MOUSE_FOCUS_CLICKTHROUGH, "1");
    const bool started = SDL_Init(SDL_INIT_VIDEO) == 0;
    /* With no display SDL falls back on a driver that shows nothing, and the game would not end. */
    const char *driver = started ? SDL_GetCurrentVideoDriver() : "";
    if (!started || (!SDL_GetHint("SDL_VIDEODRIVER") &&
                     (strcmp(driver, "offscreen") == 0 || strcmp(driver, "dummy") == 0))) {
        return FAIL(why, "cannot open a window: %s. Without a screen, run it under xvfb-run",
                    started ? "there is no display" : SDL_GetError());
    }
    if (create(self, 4) || create(self, 0)) {
        self->context = SDL_GL_CreateContext(self->handle);
    }
    if (!self->context) {
        return FAIL(why, "cannot open a window with OpenGL 3.3: %s", SDL_GetError());
    }
    SDL_GL_SetSwapInterval(1);
    return gl_load(why);
}

void window_close(window *self) {
    if (self->context) {
        SDL_GL_DeleteContext(self->context);
    }
    if (self->handle) {
        SDL_DestroyWindow(self->handle);
    }
    SDL_Quit();
    *self = (window){0};
}

void window_measure(window *self) {
    SDL_GL_GetDrawableSize(self->handle, &self->width, &self->height);
    self->width = SDL_max(self->width, 1);
    self->height = SDL_max(self->height, 1);
}

bool window_save(const window *self, const char *path, failure *why) {
    arena memory = {0};
    const size_t count = (size_t)self->width * (size_t)self->height;
    const size_t row = 4 * (size_t)self->width;
    uint8_t *upside_down = NEW(&memory, uint8_t, 4 * count);
    const image picture = {(uint32_t)self->width, (uint32_t)self->height,
                           NEW(&memory, uint8_t, 4 * count)};
    glReadPixels(0, 0, self->width, self->height, GL_RGBA, GL_UNSIGNED_BYTE, upside_down);
    for (size_t i = 0; i < count; i++) {
        upside_down[4 * i + 3] = 255;
    }
    for (size_t y = 0; y < picture.height; y++) {
        memcpy(picture.pixels + y * row, upside_down + (picture.height - 1 - y) * row, row);
    }
    byte_buffer file = {.memory = &memory};
    const bool saved = gl_check("reading the frame", why) &&
                       image_encode_png(&picture, &file, why) &&
                       write_file(path, file.data, file.size, why);
    arena_release(&memory);
    return saved;
}
