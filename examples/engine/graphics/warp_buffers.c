#include "graphics/warp_buffers.h"

#include "graphics/shaders.h"

#include <string.h>

enum { VERTEX_UVS = WARP_TABLE_COUNT - 1 };

static const struct {
    const char *uniform;
    GLenum format;
    size_t texel_size;
} tables[WARP_TABLE_COUNT] = {{"deform_warp_transforms", GL_RG32F, 8},
                              {"deform_warp_neighbors", GL_RGBA32I, 16},
                              {"warped_triangles", GL_RGBA32I, 16},
                              {"face_corners", GL_RGBA32I, 16},
                              {"vertex_uvs", GL_RG32F, 8}};

static bool upload_grid(warp_buffers *self, size_t uv_count, failure *why) {
    const crowd_warps *baked = self->baked;
    const deform_warp_clip_info *data = &baked->data;
    const size_t slots = data->face_count;
    const void *contents[] = {data->transforms, data->neighbors, baked->triangles,
                              baked->face_corners};
    const size_t texels[] = {3 * slots * data->frame_count * data->grid[0] * data->grid[1], slots,
                             baked->triangle_count, slots, uv_count};
    GLint most = 0;
    glGetIntegerv(GL_MAX_TEXTURE_BUFFER_SIZE, &most);
    glGenTextures(WARP_TABLE_COUNT, self->tables);
    for (int k = 0; k < WARP_TABLE_COUNT; k++) {
        if (texels[k] > (size_t)most) {
            return FAIL(why, "%zu texels are past this driver's limit of %d in a buffer", texels[k],
                        most);
        }
        const GLuint buffer = k == VERTEX_UVS
                                  ? self->uv_buffer
                                  : gl_buffer(GL_TEXTURE_BUFFER, contents[k],
                                              texels[k] * tables[k].texel_size, GL_STATIC_DRAW);
        glBindTexture(GL_TEXTURE_BUFFER, self->tables[k]);
        gl.TexBuffer(GL_TEXTURE_BUFFER, tables[k].format, buffer);
    }
    return gl_program(warped_surface_source(baked->glsl), &self->program, why);
}

bool upload_warps(const crowd_warps *baked, uint32_t instance_count, arena *memory,
                  warp_buffers *self, failure *why) {
    const size_t copies = baked->uv_clip ? instance_count : 1;
    const size_t floats = 2 * (size_t)baked->vertex_count;
    *self = (warp_buffers){.baked = baked, .uvs = NEW(memory, float, copies *floats)};
    for (size_t k = 0; k < copies; k++) {
        memcpy(self->uvs + k * floats, baked->rest_uvs, floats * sizeof(float));
    }
    self->uv_buffer =
        gl_buffer(GL_ARRAY_BUFFER, self->uvs, copies * floats * sizeof(float), GL_STREAM_DRAW);
    return (!baked->clip || upload_grid(self, copies * baked->vertex_count, why)) &&
           gl_check("loading the warps", why);
}

void stream_warped_uvs(const warp_buffers *self, const crowd *people) {
    if (!self->baked->uv_clip || people->visible_count == 0) {
        return;
    }
    for (size_t slot = 0; slot < people->visible_count; slot++) {
        play_warped_uvs(self->baked, &people->instances[people->visible[slot]],
                        self->uvs + 2 * first_warped_uv(self, slot));
    }
    const size_t size = 2 * sizeof(float) * first_warped_uv(self, people->visible_count);
    gl.BindBuffer(GL_ARRAY_BUFFER, self->uv_buffer);
    gl.BufferData(GL_ARRAY_BUFFER, (GLsizeiptr)size, self->uvs, GL_STREAM_DRAW);
}

void bind_warps(const warp_buffers *self) {
    const deform_warp_clip_info *data = &self->baked->data;
    gl.Uniform4i(gl.GetUniformLocation(self->program, "deform_warp_size"), (GLint)data->grid[0],
                 (GLint)data->grid[1], (GLint)data->face_count, (GLint)data->frame_count);
    for (GLuint k = 0; k < WARP_TABLE_COUNT; k++) {
        gl.Uniform1i(gl.GetUniformLocation(self->program, tables[k].uniform),
                     (GLint)(FIRST_WARP_UNIT + k));
        gl.ActiveTexture(GL_TEXTURE0 + FIRST_WARP_UNIT + k);
        glBindTexture(GL_TEXTURE_BUFFER, self->tables[k]);
    }
    gl.ActiveTexture(GL_TEXTURE0 + BASE_UNIT);
}
