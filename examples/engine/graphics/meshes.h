/* What all instances share on the GPU: triangles, unchanging attributes and materials. */
#ifndef ENGINE_MESHES_H
#define ENGINE_MESHES_H

#include "graphics/gl.h"
#include "scene/character.h"

/* The shaders' attribute locations. The first two come from the crowd's vertex buffer. */
enum { AT_POSITION, AT_NORMAL, AT_UV, AT_COLOR, AT_WEIGHT_COLOR };

/* Consecutive triangles of one part, with one material. In a draw, `first_triangle` plus
 * gl_PrimitiveID is the triangle's index in the file, for looking up per-face data. */
typedef struct section {
    uint32_t part;
    uint32_t first_triangle, triangle_count;
    GLuint vertex_array;
    GLuint uv_buffer; /* 0 if it has no UVs. */
    GLuint texture;   /* White if the material has none. */
    material look;
    bool is_plain; /* It has no colours of its own, so each instance may tint it. */
} section;

typedef struct mesh_set {
    size_t section_count;
    const section *sections;
} mesh_set;

mesh_set upload_meshes(const character *actor, arena *memory);

/* Binds the section's vertex array, and its texture to the active unit. */
void bind_section(const section *item);

#endif
