#include "controls.h"

#include <SDL.h>

const char controls_help[] =
    "1-4 method    G GPU    W weights    T texture warp    S spots    B bounds    "
    "C culling    Space pause    H text    Drag, right-drag, wheel: camera";

static void press(controls *input, SDL_Keysym key) {
    /* By position, since some layouts need Shift for digits. */
    if (key.scancode >= SDL_SCANCODE_1 && key.scancode <= SDL_SCANCODE_1 + DEFORM_FIGURE_MOS) {
        input->method = (deform_figure_method)(key.scancode - SDL_SCANCODE_1);
    }
    input->shows_weights ^= key.sym == SDLK_w;
    input->warps ^= key.sym == SDLK_t;
    input->shows_spots ^= key.sym == SDLK_s;
    input->shows_bounds ^= key.sym == SDLK_b;
    input->hides_text ^= key.sym == SDLK_h;
    input->on_gpu ^= key.sym == SDLK_g;
    input->culls ^= key.sym == SDLK_c;
    input->paused ^= key.sym == SDLK_SPACE;
    input->quit |= key.sym == SDLK_ESCAPE;
}

bool read_controls(controls *input, int window_height) {
    bool pressed = false;
    for (SDL_Event event; SDL_PollEvent(&event);) {
        if (event.type == SDL_QUIT) {
            input->quit = true;
        } else if (event.type == SDL_KEYDOWN && !event.key.repeat) {
            press(input, event.key.keysym);
            pressed = true;
        } else if (event.type == SDL_MOUSEWHEEL) {
            camera_zoom(&input->orbit, (float)event.wheel.y);
        } else if (event.type == SDL_MOUSEMOTION && event.motion.state) {
            (event.motion.state & SDL_BUTTON_LMASK ? camera_orbit : camera_pan)(
                &input->orbit, (float)event.motion.xrel / (float)window_height,
                (float)event.motion.yrel / (float)window_height);
        }
    }
    return pressed;
}
