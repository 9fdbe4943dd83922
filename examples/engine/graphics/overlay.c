#include "graphics/overlay.h"

#include "render/lettering.h"

#include <string.h>

enum { BAR_WIDTH = 960, STATUS_HEIGHT = 52, HELP_HEIGHT = 28 };

/* A dark bar that fills the viewport, with its white-on-black texture in the middle. */
/* clang-format off */
static const program_source bar_source = {
    .shared =
    "uniform float stretch;\n"
    "uniform sampler2D letters;\n",

    .vertex =
    "out vec2 uv;\n"
    "void main() {\n"
    "    gl_Position = vec4(vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4 - 1, 0, 1);\n"
    "    uv = gl_Position.xy * vec2(0.5 * stretch, -0.5) + 0.5;\n"
    "}\n",

    .fragment =
    "in vec2 uv;\n"
    "out vec4 pixel;\n"
    "void main() {\n"
    "    pixel = mix(vec4(0.06, 0.08, 0.12, 0.8), vec4(1), texture(letters, uv).r);\n"
    "}\n"};
/* clang-format on */

static void write_line(overlay *self, const char *text, float baseline, float cap_height) {
    draw_text(&self->canvas, text,
              (text_style){BAR_WIDTH / 2.0f, baseline, cap_height, BAR_WIDTH - 16, GLMS_VEC3_ONE});
}

bool overlay_create(overlay *self, const char *help, failure *why) {
    *self = (overlay){.no_attributes = gl_vertex_array()};
    uint8_t *pixels = NEW(&self->memory, uint8_t, (size_t)4 * BAR_WIDTH * STATUS_HEIGHT);
    self->canvas = (image){BAR_WIDTH, STATUS_HEIGHT, pixels};
    self->status = gl_texture(&self->canvas, GL_RGBA8);
    write_line(self, help, 19, 11);
    self->help = gl_texture(&(image){BAR_WIDTH, HELP_HEIGHT, pixels}, GL_RGBA8);
    return gl_program(bar_source, &self->program, why);
}

void overlay_release(overlay *self) {
    arena_release(&self->memory);
    *self = (overlay){0};
}

void overlay_write(overlay *self, const char *heading, const char *detail) {
    memset(self->canvas.pixels, 0, (size_t)4 * BAR_WIDTH * STATUS_HEIGHT);
    write_line(self, heading, 22, 14);
    write_line(self, detail, 43, 11);
    glBindTexture(GL_TEXTURE_2D, self->status);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, BAR_WIDTH, STATUS_HEIGHT, GL_RGBA, GL_UNSIGNED_BYTE,
                    self->canvas.pixels);
}

static void draw_bar(GLuint texture, int bottom, int width, int height) {
    glViewport(0, bottom, width, height);
    glBindTexture(GL_TEXTURE_2D, texture);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

void overlay_draw(const overlay *self, int width, int height) {
    const int text_width = SDL_min(width, BAR_WIDTH);
    const int status_height = STATUS_HEIGHT * text_width / BAR_WIDTH;
    glDisable(GL_DEPTH_TEST);
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    gl.UseProgram(self->program);
    gl.BindVertexArray(self->no_attributes);
    gl.Uniform1f(gl.GetUniformLocation(self->program, "stretch"), (float)width / (float)text_width);
    draw_bar(self->status, height - status_height, width, status_height);
    draw_bar(self->help, 0, width, HELP_HEIGHT * text_width / BAR_WIDTH);
}
