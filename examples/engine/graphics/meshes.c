#include "graphics/meshes.h"

#include "render/heat_map.h"

/* One for each image, 0 where it could not be decoded or is too large, and then a white one. */
static GLuint *upload_textures(const scene *model, arena *scratch) {
    const image *images = decode_textures(model, scratch);
    GLuint *textures = NEW(scratch, GLuint, (size_t)model->image_count + 1);
    GLint largest = 0;
    glGetIntegerv(GL_MAX_TEXTURE_SIZE, &largest);
    for (uint32_t i = 0; i < model->image_count; i++) {
        if (SDL_max(images[i].width, images[i].height) > (uint32_t)largest) {
            warn("images[%u]: this driver takes at most %d pixels a side", i, largest);
        } else if (images[i].pixels) {
            textures[i] = gl_texture(&images[i], GL_SRGB8_ALPHA8);
            gl.GenerateMipmap(GL_TEXTURE_2D);
            glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
        }
    }
    textures[model->image_count] =
        gl_texture(&(image){1, 1, (uint8_t[]){255, 255, 255, 255}}, GL_SRGB8_ALPHA8);
    return textures;
}

/* Returns the buffer, or 0 without values. */
static GLuint upload_attribute(GLuint location, const float *values, GLint width, uint32_t count) {
    if (!values) {
        return 0;
    }
    const GLuint buffer =
        gl_buffer(GL_ARRAY_BUFFER, values, sizeof(float) * (size_t)width * count, GL_STATIC_DRAW);
    gl.VertexAttribPointer(location, width, GL_FLOAT, GL_FALSE, 0, NULL);
    gl.EnableVertexAttribArray(location);
    return buffer;
}

static GLuint upload_shape(const primitive *shape, arena *scratch) {
    const uint32_t count = shape->vertex_count;
    const GLuint array = gl_vertex_array();
    gl_buffer(GL_ELEMENT_ARRAY_BUFFER, shape->triangles,
              3 * sizeof(uint32_t) * shape->triangle_count, GL_STATIC_DRAW);
    gl.EnableVertexAttribArray(AT_POSITION);
    gl.EnableVertexAttribArray(AT_NORMAL);
    upload_attribute(AT_COLOR, shape->colors, 4, count);
    upload_attribute(
        AT_WEIGHT_COLOR,
        influence_colors(shape->joints, shape->weights, shape->influence_count, count, scratch), 4,
        count);
    return array;
}

mesh_set upload_meshes(const character *actor, arena *memory) {
    const scene *model = actor->model;
    arena scratch = {0};
    const GLuint *textures = upload_textures(model, &scratch);
    byte_buffer sections = {.memory = memory};
    for (uint32_t p = 0; p < actor->part_count; p++) {
        const primitive *shape = actor->parts[p].shape;
        const GLuint array = upload_shape(shape, &scratch);
        const GLuint uv_buffer = upload_attribute(AT_UV, shape->uvs, 2, shape->vertex_count);
        for (uint32_t first = 0, end = 0; first < shape->triangle_count; first = end) {
            const int32_t index = triangle_material(shape, first);
            while (end < shape->triangle_count && triangle_material(shape, end) == index) {
                end++;
            }
            const material look = index == NO_INDEX ? plain_material() : model->materials[index];
            const bool textured = shape->uvs && look.image != NO_INDEX && textures[look.image];
            const section item = {
                .part = p,
                .first_triangle = first,
                .triangle_count = end - first,
                .vertex_array = array,
                .uv_buffer = uv_buffer,
                .texture = textures[textured ? (uint32_t)look.image : model->image_count],
                .look = look,
                .is_plain = !textured && !shape->colors && model->material_count <= 1};
            buffer_append(&sections, &item, sizeof item);
        }
    }
    arena_release(&scratch);
    return (mesh_set){sections.size / sizeof(section), (const void *)sections.data};
}

void bind_section(const section *item) {
    static const GLint wraps[] = {GL_REPEAT, GL_CLAMP_TO_EDGE, GL_MIRRORED_REPEAT};
    gl.BindVertexArray(item->vertex_array);
    gl.VertexAttrib4f(AT_COLOR, 1, 1, 1, 1); /* For a mesh without colours. */
    glBindTexture(GL_TEXTURE_2D, item->texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, wraps[item->look.wrap[0]]);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, wraps[item->look.wrap[1]]);
}
