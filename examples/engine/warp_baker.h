/* Baking texture warps on a thread of their own, while the game goes on. */
#ifndef ENGINE_WARP_BAKER_H
#define ENGINE_WARP_BAKER_H

#include "crowd/warps.h"

#include <SDL.h>

/* Zeroed, it is idle. It must not move while it bakes. */
typedef struct warp_baker {
    SDL_Thread *thread; /* NULL while idle. */
    SDL_atomic_t has_ended, is_cancelled;
    bake_job job;
    crowd_warps result;
    bool has_succeeded;
    failure why;
} warp_baker;

/* Both arguments must last until the bake is collected or cancelled. */
bool baker_start(warp_baker *self, const crowd *people, const image *rigidity, failure *why);

bool baker_has_ended(warp_baker *self);

/* Waits for the end, and hands over the warps if there are any. */
bool baker_collect(warp_baker *self, crowd_warps *baked, failure *why);

/* Ends any bake after its present frame, and drops the result. */
void baker_cancel(warp_baker *self);

#endif
