/* OpenGL 3.3 core. Objects last until the context goes, with the window. */
#ifndef ENGINE_GL_H
#define ENGINE_GL_H

#include "render/image.h"

#include <SDL.h>
#include <SDL_opengl.h>

/* Those after version 1.1, which have to be looked up. */
#define GL_FUNCTIONS(X)                                                                            \
    X(ACTIVETEXTURE, ActiveTexture)                                                                \
    X(ATTACHSHADER, AttachShader)                                                                  \
    X(BEGINTRANSFORMFEEDBACK, BeginTransformFeedback)                                              \
    X(BINDBUFFER, BindBuffer)                                                                      \
    X(BINDBUFFERRANGE, BindBufferRange)                                                            \
    X(BINDFRAMEBUFFER, BindFramebuffer)                                                            \
    X(BINDVERTEXARRAY, BindVertexArray)                                                            \
    X(BUFFERDATA, BufferData)                                                                      \
    X(CLIENTWAITSYNC, ClientWaitSync)                                                              \
    X(COMPILESHADER, CompileShader)                                                                \
    X(CREATEPROGRAM, CreateProgram)                                                                \
    X(CREATESHADER, CreateShader)                                                                  \
    X(DELETESYNC, DeleteSync)                                                                      \
    X(ENABLEVERTEXATTRIBARRAY, EnableVertexAttribArray)                                            \
    X(ENDTRANSFORMFEEDBACK, EndTransformFeedback)                                                  \
    X(FENCESYNC, FenceSync)                                                                        \
    X(FRAMEBUFFERTEXTURE2D, FramebufferTexture2D)                                                  \
    X(GENBUFFERS, GenBuffers)                                                                      \
    X(GENERATEMIPMAP, GenerateMipmap)                                                              \
    X(GENFRAMEBUFFERS, GenFramebuffers)                                                            \
    X(GENVERTEXARRAYS, GenVertexArrays)                                                            \
    X(GETPROGRAMINFOLOG, GetProgramInfoLog)                                                        \
    X(GETPROGRAMIV, GetProgramiv)                                                                  \
    X(GETSHADERINFOLOG, GetShaderInfoLog)                                                          \
    X(GETSHADERIV, GetShaderiv)                                                                    \
    X(GETUNIFORMLOCATION, GetUniformLocation)                                                      \
    X(LINKPROGRAM, LinkProgram)                                                                    \
    X(MAPBUFFERRANGE, MapBufferRange)                                                              \
    X(SHADERSOURCE, ShaderSource)                                                                  \
    X(TEXBUFFER, TexBuffer)                                                                        \
    X(TRANSFORMFEEDBACKVARYINGS, TransformFeedbackVaryings)                                        \
    X(UNIFORM1F, Uniform1f)                                                                        \
    X(UNIFORM1I, Uniform1i)                                                                        \
    X(UNIFORM3FV, Uniform3fv)                                                                      \
    X(UNIFORM4FV, Uniform4fv)                                                                      \
    X(UNIFORM4I, Uniform4i)                                                                        \
    X(UNIFORMMATRIX2X3FV, UniformMatrix2x3fv)                                                      \
    X(UNIFORMMATRIX4FV, UniformMatrix4fv)                                                          \
    X(UNMAPBUFFER, UnmapBuffer)                                                                    \
    X(USEPROGRAM, UseProgram)                                                                      \
    X(VERTEXATTRIB4F, VertexAttrib4f)                                                              \
    X(VERTEXATTRIBIPOINTER, VertexAttribIPointer)                                                  \
    X(VERTEXATTRIBPOINTER, VertexAttribPointer)

#define GL_MEMBER(type, name) PFNGL##type##PROC name;
extern struct gl_functions { GL_FUNCTIONS(GL_MEMBER) } gl;

bool gl_load(failure *why);

/* Fails if any call has since the last check. */
bool gl_check(const char *activity, failure *why);

/* Each stage is the shared source, then its own. */
typedef struct program_source {
    const char *shared, *vertex, *fragment;
    const char *geometry; /* May be NULL. */
    const char *library;  /* Goes before the fragment stage's own; may be NULL. */
} program_source;

bool gl_program(program_source source, GLuint *program, failure *why);

/* These leave the new object bound. */
GLuint gl_buffer(GLenum target, const void *data, size_t size, GLenum usage);
GLuint gl_texture(const image *pixels, GLint format);
GLuint gl_vertex_array(void);

/* OpenGL takes offsets into buffers as pointers. */
static inline const void *gl_offset(size_t bytes) {
    return (const void *)bytes; /* NOLINT(performance-no-int-to-ptr) */
}

#endif
