#include "graphics/warp_buffers.h"

#include "graphics/shaders.h"

enum { TRANSFORMS, NEIGHBORS, TRIANGLES, CORNER_UVS, TABLE_COUNT };

static const struct {
    const char *uniform;
    GLenum format;
    size_t texel_size;
} tables[TABLE_COUNT] = {{"deform_warp_transforms", GL_RG32F, 8},
                         {"deform_warp_neighbors", GL_RGBA32I, 16},
                         {"warped_triangles", GL_RGBA32I, 16},
                         {"corner_uvs", GL_RG32F, 8}};

static bool upload_part(const part_warp *item, GLuint textures[TABLE_COUNT], failure *why) {
    const deform_warp_clip_info *data = &item->data;
    const size_t slots = data->face_count;
    const void *contents[] = {data->transforms, data->neighbors, item->triangles, item->corner_uvs};
    const size_t texels[] = {3 * slots * data->frame_count * data->grid[0] * data->grid[1], slots,
                             item->triangle_count, 4 * slots};
    GLint most = 0;
    glGetIntegerv(GL_MAX_TEXTURE_BUFFER_SIZE, &most);
    glGenTextures(TABLE_COUNT, textures);
    for (int k = 0; k < TABLE_COUNT; k++) {
        if (texels[k] > (size_t)most) {
            return FAIL(why, "%zu texels are past this driver's limit of %d in a buffer", texels[k],
                        most);
        }
        glBindTexture(GL_TEXTURE_BUFFER, textures[k]);
        gl.TexBuffer(GL_TEXTURE_BUFFER, tables[k].format,
                     gl_buffer(GL_TEXTURE_BUFFER, contents[k], texels[k] * tables[k].texel_size,
                               GL_STATIC_DRAW));
    }
    return true;
}

bool upload_warps(const crowd_warps *baked, arena *memory, warp_buffers *self, failure *why) {
    GLuint *textures = NEW(memory, GLuint, (size_t)baked->part_count * TABLE_COUNT);
    *self = (warp_buffers){.baked = baked, .textures = textures};
    for (size_t p = 0; p < baked->part_count; p++) {
        if (!upload_part(&baked->parts[p], textures + p * TABLE_COUNT, why)) {
            return false;
        }
    }
    return gl_check("loading the warps", why) &&
           gl_program(warped_surface_source(baked->glsl), &self->program, why);
}

void bind_warps(const warp_buffers *self, uint32_t part_index) {
    const deform_warp_clip_info *data = &self->baked->parts[part_index].data;
    gl.Uniform4i(gl.GetUniformLocation(self->program, "deform_warp_size"), (GLint)data->grid[0],
                 (GLint)data->grid[1], (GLint)data->face_count, (GLint)data->frame_count);
    for (GLuint k = 0; k < TABLE_COUNT; k++) {
        gl.Uniform1i(gl.GetUniformLocation(self->program, tables[k].uniform),
                     (GLint)(FIRST_WARP_UNIT + k));
        gl.ActiveTexture(GL_TEXTURE0 + FIRST_WARP_UNIT + k);
        glBindTexture(GL_TEXTURE_BUFFER, self->textures[(size_t)part_index * TABLE_COUNT + k]);
    }
    gl.ActiveTexture(GL_TEXTURE0 + BASE_UNIT);
}
