/* The game loop. */
#ifndef ENGINE_GAME_H
#define ENGINE_GAME_H

#include "controls.h"
#include "render/image.h"

typedef struct game_options {
    crowd_options crowd; /* The game supplies the scheduler. */
    controls start;      /* And the camera. */
    image rigidity;      /* Without pixels, each quad has a rigid spot. */
    int width, height;
    double time;
    uint32_t frame_count;   /* 0 runs by the clock until the player quits. */
    const char *screenshot; /* Receives the last frame; may be NULL. */
} game_options;

/* `model` is cooked. */
bool play(const scene *model, const game_options *options, failure *why);

#endif
