/* Draws a skinned crowd: a shadow pass and a lit pass, both from the same vertices. */
#ifndef ENGINE_RENDERER_H
#define ENGINE_RENDERER_H

#include "camera.h"
#include "graphics/meshes.h"
#include "graphics/shaders.h"
#include "graphics/warp_buffers.h"

typedef struct renderer {
    arena memory;
    mesh_set meshes;
    GLuint programs[PROGRAM_COUNT];
    GLuint shadow_map, shadow_target;
    GLuint no_attributes;
} renderer;

typedef struct render_job {
    const crowd *people;
    const viewpoint *view;
    GLuint vertices; /* The buffer that crowd_skin has filled. */
    int width, height;
    bool shows_weights, shows_bounds;
    const warp_buffers *warps; /* NULL draws the plain surface. */
    bool plays_warps, shows_spots;
} render_job;

/* Release the renderer whether or not this succeeds. */
bool renderer_create(renderer *self, const character *actor, failure *why);
void renderer_release(renderer *self);

void render(const renderer *self, const render_job *job);

#endif
