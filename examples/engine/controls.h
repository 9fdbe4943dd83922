/* The keyboard and the mouse. */
#ifndef ENGINE_CONTROLS_H
#define ENGINE_CONTROLS_H

#include "camera.h"

typedef struct controls {
    camera orbit;
    deform_figure_method method;
    bool shows_weights, shows_bounds, hides_text;
    bool warps, shows_spots;
    bool on_gpu, culls, paused, quit;
} controls;

extern const char controls_help[];

/* Applies the waiting events. True if a key was pressed. */
bool read_controls(controls *input, int window_height);

#endif
