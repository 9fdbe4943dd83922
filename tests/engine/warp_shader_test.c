/* The warp's GLSL, run by an OpenGL driver without a window, against the CPU. */
#if defined(WITH_EGL) && defined(DEFORM_WITH_WARP)
#include "warp/clips.h"

#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/glcorearb.h>

#include <stdio.h>

static bool open_context(void) {
    const EGLint settings[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, 3,
                               EGL_NONE};
    EGLDisplay display =
        eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL);
    if (!eglInitialize(display, NULL, NULL) || !eglBindAPI(EGL_OPENGL_API)) {
        return false;
    }
    EGLContext context = eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, settings);
    return context && eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context);
}

static GLuint new_buffer(GLenum target, const void *data, size_t size) {
    GLuint buffer = 0;
    glGenBuffers(1, &buffer);
    glBindBuffer(target, buffer);
    glBufferData(target, (GLsizeiptr)size, data, GL_STATIC_DRAW);
    return buffer;
}

static GLuint use_program(void) {
    const char *sources[] = {"#version 330 core\n", deform_warp_glsl(),
                             "layout(location = 0) in vec2 uv;\n"
                             "uniform int slot, backward;\n"
                             "uniform float frame;\n"
                             "out vec2 result;\n"
                             "void main() {\n"
                             "  result = backward == 1 ? deform_warp_inverse(slot, frame, uv)\n"
                             "                         : deform_warp(slot, frame, uv);\n"
                             "}\n"};
    const GLuint shader = glCreateShader(GL_VERTEX_SHADER);
    const GLuint program = glCreateProgram();
    char log[1024] = "";
    GLuint names[3];
    glShaderSource(shader, COUNT_OF(sources), sources, NULL);
    glCompileShader(shader);
    glGetShaderInfoLog(shader, sizeof log, NULL, log);
    assert_string_equal(log, "");
    glAttachShader(program, shader);
    glTransformFeedbackVaryings(program, 1, (const char *[]){"result"}, GL_INTERLEAVED_ATTRIBS);
    glLinkProgram(program);
    glUseProgram(program);
    /* Nothing is rasterised, but a draw needs a complete framebuffer. */
    glGenVertexArrays(1, &names[0]);
    glBindVertexArray(names[0]);
    glGenRenderbuffers(1, &names[1]);
    glBindRenderbuffer(GL_RENDERBUFFER, names[1]);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, 1, 1);
    glGenFramebuffers(1, &names[2]);
    glBindFramebuffer(GL_FRAMEBUFFER, names[2]);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, names[1]);
    glEnable(GL_RASTERIZER_DISCARD);
    return program;
}

static void upload(GLuint program, const char *name, GLuint unit, GLenum format, const void *data,
                   size_t words) {
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glActiveTexture(GL_TEXTURE0 + unit);
    glBindTexture(GL_TEXTURE_BUFFER, texture);
    glTexBuffer(GL_TEXTURE_BUFFER, format, new_buffer(GL_TEXTURE_BUFFER, data, 4 * words));
    glUniform1i(glGetUniformLocation(program, name), (GLint)unit);
}

static points shade(GLuint program, int slot, float frame, bool is_inverse, points input) {
    const size_t count = input.columns * input.rows;
    const size_t size = 2 * sizeof(float) * count;
    const points output = {input.columns, input.rows, ARRAY(float, 2 * count)};
    new_buffer(GL_ARRAY_BUFFER, input.uv, size);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0,
                     new_buffer(GL_TRANSFORM_FEEDBACK_BUFFER, NULL, size));
    glUniform1i(glGetUniformLocation(program, "slot"), slot);
    glUniform1i(glGetUniformLocation(program, "backward"), is_inverse);
    glUniform1f(glGetUniformLocation(program, "frame"), frame);
    glBeginTransformFeedback(GL_POINTS);
    glDrawArrays(GL_POINTS, 0, (GLsizei)count);
    glEndTransformFeedback();
    glGetBufferSubData(GL_TRANSFORM_FEEDBACK_BUFFER, 0, (GLsizeiptr)size, output.uv);
    assert_int_equal(glGetError(), GL_NO_ERROR);
    return output;
}

TEST(the_gpu_agrees_with_the_cpu_and_leaves_no_crack) {
    sheet *dirty = make_dirty_sheet(&(random_source){1}, 33, 17);
    deform_warp_clip *clip = make_dirty_clip(dirty, 10, 7);
    const deform_warp_clip_info info = clip_info(clip);
    const GLuint program = use_program();
    upload(program, "deform_warp_transforms", 0, GL_RG32F, info.transforms,
           (size_t)2 * 8 * 10 * 7 * 6);
    upload(program, "deform_warp_neighbors", 1, GL_RGBA32I, info.neighbors, (size_t)8 * 4);
    glUniform4i(glGetUniformLocation(program, "deform_warp_size"), 10, 7, 8, 2);
    const points even = even_points(33, 33);
    for (int k = 0; k < 8; k++) {
        const float frame = (float[]){-1, 0.3f, 1, 5}[k / 2];
        points grids[9];
        for (uint32_t f = 0; f < 9; f++) {
            grids[f] = shade(program, f < 8 ? (int)f : -1, frame, k % 2, even);
            assert_at_most(largest_difference(grids[f], play(clip, f, frame, k % 2, even)), 5e-6);
        }
        assert_at_least(check_edges(dirty, grids), 0.01);
    }
    deform_warp_clip_destroy(clip);
}

/* The driver keeps memory to the end. */
int __lsan_is_turned_off(void); // NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
int __lsan_is_turned_off(void) {
    return 1;
}

int main(void) {
    if (!open_context()) {
        puts("Skipped: EGL has no OpenGL 3.3 without a window.");
        return 77;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_gpu_agrees_with_the_cpu_and_leaves_no_crack),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
#else
int main(void) {
    return 77;
}
#endif
