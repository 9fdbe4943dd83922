/* Baked texture warps on the GPU, and the program that plays them. */
#ifndef ENGINE_WARP_BUFFERS_H
#define ENGINE_WARP_BUFFERS_H

#include "crowd/warps.h"
#include "graphics/gl.h"

enum { WARP_TABLE_COUNT = 5 };

typedef struct warp_buffers {
    const crowd_warps *baked;
    /* All UVs for each slot of the crowd, or just once if they stay. */
    float *uvs;
    GLuint uv_buffer;
    GLuint program; /* 0 without a grid: corrected UVs need no shader of their own. */
    GLuint tables[WARP_TABLE_COUNT];
} warp_buffers;

/* `baked` and `memory` must outlive the result. */
bool upload_warps(const crowd_warps *baked, uint32_t instance_count, arena *memory,
                  warp_buffers *self, failure *why);

/* Plays the UVs of the visible instances, and uploads them. */
void stream_warped_uvs(const warp_buffers *self, const crowd *people);

/* Where the UVs of one of the crowd's slots start in `uv_buffer`, in vertices. */
static inline size_t first_warped_uv(const warp_buffers *self, size_t slot) {
    return self->baked->uv_clip ? slot * self->baked->vertex_count : 0;
}

/* Gives the grid's tables to the program, which must be in use. */
void bind_warps(const warp_buffers *self);

#endif
