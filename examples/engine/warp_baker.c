#include "warp_baker.h"

static bool goes_on(float done, void *user) {
    warp_baker *self = user;
    (void)done;
    return !SDL_AtomicGet(&self->is_cancelled);
}

static int bake(void *user) {
    warp_baker *self = user;
    self->has_succeeded = bake_warps(&self->job, &self->result, &self->why);
    SDL_AtomicSet(&self->has_ended, 1);
    return 0;
}

bool baker_start(warp_baker *self, const crowd *people, const image *rigidity, failure *why) {
    *self = (warp_baker){.job = {people, rigidity, {goes_on, self}}};
    self->thread = SDL_CreateThread(bake, "warp baker", self);
    return self->thread || FAIL(why, "starting a thread: %s", SDL_GetError());
}

bool baker_has_ended(warp_baker *self) {
    return SDL_AtomicGet(&self->has_ended) != 0;
}

bool baker_collect(warp_baker *self, crowd_warps *baked, failure *why) {
    SDL_WaitThread(self->thread, NULL);
    self->thread = NULL;
    if (!self->has_succeeded) {
        release_warps(&self->result);
        return FAIL(why, "%s", self->why.message);
    }
    *baked = self->result;
    return true;
}

void baker_cancel(warp_baker *self) {
    if (self->thread) {
        SDL_AtomicSet(&self->is_cancelled, 1);
        SDL_WaitThread(self->thread, NULL);
        self->thread = NULL;
        release_warps(&self->result);
    }
}
