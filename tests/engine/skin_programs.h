/* The skinning shaders of all methods as one program in each language, run without a window. */
#ifndef TEST_SKIN_PROGRAMS_H
#define TEST_SKIN_PROGRAMS_H

#include "support/check.h"

#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/glcorearb.h>

#include <stdio.h>
#include <stdlib.h>

typedef enum dialect { GLSL_330, GLSL_ES_300, HLSL } dialect;

typedef struct rest_vertex {
    float position[3], normal[3], tangent[4], weights[8], linear_share;
    uint16_t joints[8];
} rest_vertex;

typedef struct shaded_vertex {
    float position[3], normal[3], tangent[4];
    float fullness; /* Of its matrix: 1 for a rotation, and 0 if it is flat. */
} shaded_vertex;

/* A pose starts at an odd place in its texture. */
enum { FIRST_TEXEL = 7, TEXTURE_WIDTH = 1024 };

/* clang-format off */
/* `choice` has the method, the influences a vertex, and the first texel. */
#define SHADE \
    "  deform_bones bones = deform_eight(joints, weights, more_joints, more_weights);\n" \
    "  if (choice.y == 4) bones = deform_four(joints, weights);\n" \
    "  deform_motion m;\n" \
    "  if (choice.x == 1) m = deform_dqs(choice.z, bones, share);\n" \
    "#if WITH_MOS\n" \
    "  else if (choice.x == 3) m = deform_mos(choice.z, bones);\n" \
    "#endif\n" \
    "  else m = deform_linear(choice.z, bones);\n" \
    "  p = deform_position(m, position);\n" \
    "  n = deform_normal(m, normal);\n" \
    "  t = deform_tangent(m, tangent);\n" \
    "  float size = max(max(length(m.x), length(m.y)), max(length(m.z), 0.1));\n" \
    "  f = abs(dot(m.x, cross(m.y, m.z))) / (size * size * size);\n"

static const char glsl_head[] =
    "uniform highp sampler2D texels;\n"
    "vec4 deform_texel(int i) { return texelFetch(texels, ivec2(i & 1023, i >> 10), 0); }\n";

static const char hlsl_head[] =
    "Texture2D<float4> texels;\n"
    "float4 deform_texel(int i) { return texels.Load(int3(i & 1023, i >> 10, 0)); }\n";

static const char glsl_main[] =
    "layout(location = 0) in vec3 position;\n"
    "layout(location = 1) in vec3 normal;\n"
    "layout(location = 2) in vec4 tangent;\n"
    "layout(location = 3) in vec4 weights;\n"
    "layout(location = 4) in vec4 more_weights;\n"
    "layout(location = 5) in float share;\n"
    "layout(location = 6) in ivec4 joints;\n"
    "layout(location = 7) in ivec4 more_joints;\n"
    "layout(location = 8) in ivec4 choice;\n"
    "out vec3 p, n;\n"
    "out vec4 t;\n"
    "out float f;\n"
    "void main() {\n" SHADE "}\n";

static const char hlsl_main[] =
    "void main(float3 position : A0, float3 normal : A1, float4 tangent : A2, float4 weights : A3,\n"
    "          float4 more_weights : A4, float share : A5, int4 joints : A6,\n"
    "          int4 more_joints : A7, int4 choice : A8,\n"
    "          out float3 p : B0, out float3 n : B1, out float4 t : B2, out float f : B3) {\n"
    SHADE "}\n";
/* clang-format on */

static inline bool open_context(dialect kind) {
    const bool is_es = kind == GLSL_ES_300;
    const EGLint settings[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION,
                               is_es ? 0 : 3, EGL_NONE};
    EGLDisplay display =
        eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL);
    if (!eglInitialize(display, NULL, NULL) ||
        !eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT) ||
        !eglBindAPI(is_es ? EGL_OPENGL_ES_API : EGL_OPENGL_API)) {
        return false;
    }
    EGLContext context = eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, settings);
    return context && eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context);
}

static inline bool can_translate_hlsl(void) {
    // NOLINTNEXTLINE(cert-env33-c)
    return system("{ command -v glslangValidator && command -v spirv-cross; } >/dev/null") == 0;
}

/* By way of SPIR-V. */
static inline const char *glsl_of_hlsl(const char *source) {
    enum { CAPACITY = 1 << 18 };
    assert_int_equal(setenv("SHADER", source, 1), 0);
    // NOLINTNEXTLINE(cert-env33-c)
    FILE *pipe = popen("code=$(mktemp) && trap 'rm $code' EXIT && printf %s \"$SHADER\" | "
                       "glslangValidator --stdin --quiet -D -V -Od -S vert -e main -o $code >&2 && "
                       "spirv-cross --version 330 --no-es --no-420pack-extension $code",
                       "r");
    assert_non_null(pipe);
    char *text = ARRAY(char, CAPACITY + 1);
    assert_in_range(fread(text, 1, CAPACITY, pipe), 1, CAPACITY - 1);
    assert_int_equal(pclose(pipe), 0);
    return text;
}

static inline const char *vertex_source(dialect kind) {
    static const char *const versions[] = {"#version 330 core\n", "#version 300 es\n", ""};
    const deform_shader_language language = kind == HLSL ? DEFORM_SHADER_HLSL : DEFORM_SHADER_GLSL;
    const char *mos = deform_shader_source(DEFORM_FIGURE_MOS, language);
    const char *text =
        arena_format(&test_memory, "%s%s#define WITH_MOS %d\n%s%s%s%s", versions[kind],
                     kind == HLSL ? hlsl_head : glsl_head, mos != NULL,
                     deform_shader_source(DEFORM_FIGURE_LINKS, language),
                     deform_shader_source(DEFORM_FIGURE_DQS, language), mos ? mos : "",
                     kind == HLSL ? hlsl_main : glsl_main);
    return kind == HLSL ? glsl_of_hlsl(text) : text;
}

static inline void attach_shader(GLuint program, GLenum stage, const char *source) {
    const GLuint shader = glCreateShader(stage);
    char log[1024] = "";
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    glGetShaderInfoLog(shader, sizeof log, NULL, log);
    assert_string_equal(log, "");
    glAttachShader(program, shader);
}

static inline const void *offset_pointer(size_t bytes) {
    return (const void *)bytes; // NOLINT(performance-no-int-to-ptr)
}

static inline void describe_vertices(void) {
    const GLint widths[] = {3, 3, 4, 4, 4, 1};
    size_t offset = 0;
    for (GLuint at = 0; at < 8; at++) {
        if (at < COUNT_OF(widths)) {
            glVertexAttribPointer(at, widths[at], GL_FLOAT, GL_FALSE, sizeof(rest_vertex),
                                  offset_pointer(offset));
        } else {
            glVertexAttribIPointer(at, 4, GL_SHORT, sizeof(rest_vertex), offset_pointer(offset));
        }
        glEnableVertexAttribArray(at);
        offset += at < COUNT_OF(widths) ? (size_t)widths[at] * sizeof(float) : 4 * sizeof(uint16_t);
    }
}

/* Leaves the program in use, with all that it reads and writes bound. */
static inline void use_skin_program(dialect kind) {
    assert_true(open_context(kind));
    const GLuint program = glCreateProgram();
    GLuint names[6];
    attach_shader(program, GL_VERTEX_SHADER, vertex_source(kind));
    if (kind == GLSL_ES_300) {
        attach_shader(program, GL_FRAGMENT_SHADER, "#version 300 es\nvoid main() {}\n");
    }
    glTransformFeedbackVaryings(program, 4, (const char *[]){"p", "n", "t", "f"},
                                GL_INTERLEAVED_ATTRIBS);
    glLinkProgram(program);
    glUseProgram(program);
    glGenVertexArrays(1, &names[0]);
    glBindVertexArray(names[0]);
    glGenBuffers(2, &names[1]);
    glBindBuffer(GL_ARRAY_BUFFER, names[1]);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, names[2]);
    describe_vertices();
    glGenTextures(1, &names[3]);
    glBindTexture(GL_TEXTURE_2D, names[3]);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    /* Nothing is rasterised, but a draw needs a complete framebuffer. */
    glGenRenderbuffers(1, &names[4]);
    glBindRenderbuffer(GL_RENDERBUFFER, names[4]);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, 1, 1);
    glGenFramebuffers(1, &names[5]);
    glBindFramebuffer(GL_FRAMEBUFFER, names[5]);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, names[4]);
    glEnable(GL_RASTERIZER_DISCARD);
    assert_int_equal(glGetError(), GL_NO_ERROR);
}

static inline void upload_pose(const deform_figure *figure, const float *frames, arena *memory) {
    const size_t rows = (FIRST_TEXEL + deform_figure_texel_count(figure)) / TEXTURE_WIDTH + 1;
    float *texels = NEW(memory, float, 4 * rows * TEXTURE_WIDTH);
    const deform_shader_texels_job job = {sizeof job, frames, texels + (size_t)4 * FIRST_TEXEL};
    assert_ok(deform_figure_shader_texels(figure, &job, &last_error));
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA32F, TEXTURE_WIDTH, (GLsizei)rows, 0, GL_RGBA, GL_FLOAT,
                 texels);
}

static inline const shaded_vertex *shade(deform_figure_method method, uint32_t per_vertex,
                                         const rest_vertex *rest, size_t count, arena *memory) {
    const size_t size = count * sizeof(shaded_vertex);
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)(count * sizeof *rest), rest, GL_STREAM_DRAW);
    glBufferData(GL_TRANSFORM_FEEDBACK_BUFFER, (GLsizeiptr)size, NULL, GL_STREAM_READ);
    glVertexAttribI4i(8, (GLint)method, (GLint)per_vertex, FIRST_TEXEL, 0);
    glBeginTransformFeedback(GL_POINTS);
    glDrawArrays(GL_POINTS, 0, (GLsizei)count);
    glEndTransformFeedback();
    const void *mapped =
        glMapBufferRange(GL_TRANSFORM_FEEDBACK_BUFFER, 0, (GLsizeiptr)size, GL_MAP_READ_BIT);
    assert_int_equal(glGetError(), GL_NO_ERROR);
    const shaded_vertex *found = memcpy(NEW(memory, shaded_vertex, count), mapped, size);
    glUnmapBuffer(GL_TRANSFORM_FEEDBACK_BUFFER);
    return found;
}

#endif
