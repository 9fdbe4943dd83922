/* A ring of vertex buffers: the CPU fills one while the GPU still draws from the others. */
#ifndef ENGINE_STREAM_H
#define ENGINE_STREAM_H

#include "graphics/gl.h"

enum { STREAM_DEPTH = 3 };

typedef struct vertex_stream {
    GLuint buffers[STREAM_DEPTH];
    GLsync fences[STREAM_DEPTH];
    size_t size;
    unsigned current;
} vertex_stream;

void stream_create(vertex_stream *self, size_t size);

/* Moves on to the next buffer, once the GPU has drawn from it. */
void stream_advance(vertex_stream *self);

/* Does that, and maps it, for any thread to write and none to read; or NULL. */
void *stream_map(vertex_stream *self, failure *why);
void stream_unmap(const vertex_stream *self);

static inline GLuint stream_buffer(const vertex_stream *self) {
    return self->buffers[self->current];
}

/* Call after the last draw from the current buffer. */
void stream_fence(vertex_stream *self);

#endif
