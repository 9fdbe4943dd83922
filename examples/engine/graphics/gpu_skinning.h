/* Skins a crowd with the library's shaders. Transform feedback fills the buffer that the CPU would
 * have, so each vertex is skinned once, however many passes draw it. */
#ifndef ENGINE_GPU_SKINNING_H
#define ENGINE_GPU_SKINNING_H

#include "crowd/crowd.h"
#include "graphics/gl.h"

enum { GPU_INFLUENCES = 8 };

typedef struct gpu_skinner {
    GLuint program; /* 0 until it is ready. */
    GLuint texel_buffer, texel_texture;
    struct gpu_part *parts;
    float *texels, *morphed; /* Room for those of one group, and of one part. */
} gpu_skinner;

/* The crowd is bound with at most GPU_INFLUENCES. What is made here lasts as long as it does. */
bool gpu_skinner_create(gpu_skinner *self, crowd *people, failure *why);

/* As crowd_skin, into a buffer of crowd_vertex. */
bool gpu_skin(const gpu_skinner *self, const crowd *people, GLuint slots, failure *why);

#endif
