/* Baked texture warps on the GPU, and the program that plays them. */
#ifndef ENGINE_WARP_BUFFERS_H
#define ENGINE_WARP_BUFFERS_H

#include "crowd/warps.h"
#include "graphics/gl.h"

typedef struct warp_buffers {
    const crowd_warps *baked;
    GLuint program;
    const GLuint *textures; /* Several for each part. */
} warp_buffers;

/* `baked` and `memory` must outlive the result. */
bool upload_warps(const crowd_warps *baked, arena *memory, warp_buffers *self, failure *why);

/* Gives one part's warps to the program, which must be in use. */
void bind_warps(const warp_buffers *self, uint32_t part_index);

#endif
