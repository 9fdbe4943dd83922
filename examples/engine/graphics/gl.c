#include "graphics/gl.h"

#include <string.h>

struct gl_functions gl;

bool gl_load(failure *why) {
#define GL_ENTRY(type, name) {"gl" #name, &gl.name},
    const struct {
        const char *name;
        void *slot;
    } entries[] = {GL_FUNCTIONS(GL_ENTRY)};
    for (size_t i = 0; i < SDL_arraysize(entries); i++) {
        const void *address = SDL_GL_GetProcAddress(entries[i].name);
        if (!address) {
            return FAIL(why, "the OpenGL driver has no %s", entries[i].name);
        }
        memcpy(entries[i].slot, &address, sizeof address);
    }
    return true;
}

bool gl_check(const char *activity, failure *why) {
    const GLenum code = glGetError();
    if (code == GL_OUT_OF_MEMORY) {
        return FAIL(why, "out of graphics memory while %s", activity);
    }
    return code == GL_NO_ERROR || FAIL(why, "OpenGL error 0x%x while %s", code, activity);
}

static bool attach(GLuint program, GLenum stage, const char *shared, const char *library,
                   const char *own, failure *why) {
    const char *sources[] = {"#version 330 core\n", shared, library ? library : "", own};
    const GLuint shader = gl.CreateShader(stage);
    GLint compiled = 0;
    char log[800] = "";
    gl.ShaderSource(shader, SDL_arraysize(sources), sources, NULL);
    gl.CompileShader(shader);
    gl.AttachShader(program, shader);
    gl.GetShaderiv(shader, GL_COMPILE_STATUS, &compiled);
    gl.GetShaderInfoLog(shader, sizeof log, NULL, log);
    return compiled || FAIL(why, "a shader does not compile: %s", log);
}

bool gl_program(program_source source, GLuint *program, failure *why) {
    *program = gl.CreateProgram();
    if (!attach(*program, GL_VERTEX_SHADER, source.shared, NULL, source.vertex, why) ||
        (source.geometry &&
         !attach(*program, GL_GEOMETRY_SHADER, source.shared, NULL, source.geometry, why)) ||
        !attach(*program, GL_FRAGMENT_SHADER, source.shared, source.library, source.fragment,
                why)) {
        return false;
    }
    GLint linked = 0;
    char log[800] = "";
    gl.LinkProgram(*program);
    gl.GetProgramiv(*program, GL_LINK_STATUS, &linked);
    gl.GetProgramInfoLog(*program, sizeof log, NULL, log);
    return linked || FAIL(why, "a shader program does not link: %s", log);
}

GLuint gl_buffer(GLenum target, const void *data, size_t size, GLenum usage) {
    GLuint buffer = 0;
    gl.GenBuffers(1, &buffer);
    gl.BindBuffer(target, buffer);
    gl.BufferData(target, (GLsizeiptr)size, data, usage);
    return buffer;
}

GLuint gl_texture(const image *pixels, GLint format) {
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexImage2D(GL_TEXTURE_2D, 0, format, (GLsizei)pixels->width, (GLsizei)pixels->height, 0,
                 format == GL_DEPTH_COMPONENT24 ? GL_DEPTH_COMPONENT : GL_RGBA, GL_UNSIGNED_BYTE,
                 pixels->pixels);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
    return texture;
}

GLuint gl_vertex_array(void) {
    GLuint array = 0;
    gl.GenVertexArrays(1, &array);
    gl.BindVertexArray(array);
    return array;
}
