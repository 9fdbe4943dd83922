#include "graphics/stream.h"

void stream_create(vertex_stream *self, size_t size) {
    *self = (vertex_stream){.size = size};
    for (int i = 0; i < STREAM_DEPTH; i++) {
        self->buffers[i] = gl_buffer(GL_ARRAY_BUFFER, NULL, size, GL_STREAM_DRAW);
    }
}

void stream_advance(vertex_stream *self) {
    self->current = (self->current + 1) % STREAM_DEPTH;
    GLsync *fence = &self->fences[self->current];
    if (*fence) {
        const GLuint64 second = 1000000000;
        while (gl.ClientWaitSync(*fence, GL_SYNC_FLUSH_COMMANDS_BIT, second) ==
               GL_TIMEOUT_EXPIRED) {
        }
        gl.DeleteSync(*fence);
        *fence = NULL;
    }
}

void *stream_map(vertex_stream *self, failure *why) {
    stream_advance(self);
    gl.BindBuffer(GL_ARRAY_BUFFER, stream_buffer(self));
    void *mapped = gl.MapBufferRange(GL_ARRAY_BUFFER, 0, (GLsizeiptr)self->size,
                                     GL_MAP_WRITE_BIT | GL_MAP_UNSYNCHRONIZED_BIT);
    if (!mapped) {
        describe_failure(why, "cannot map a vertex buffer of %zu bytes", self->size);
    }
    return mapped;
}

/* A buffer that the driver has lost spoils one frame, and is filled anew for the next. */
void stream_unmap(const vertex_stream *self) {
    gl.BindBuffer(GL_ARRAY_BUFFER, stream_buffer(self));
    gl.UnmapBuffer(GL_ARRAY_BUFFER);
}

void stream_fence(vertex_stream *self) {
    self->fences[self->current] = gl.FenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
}
