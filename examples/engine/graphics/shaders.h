/* The renderer's GLSL. Its programs share one set of uniforms. */
#ifndef ENGINE_SHADERS_H
#define ENGINE_SHADERS_H

#include "graphics/gl.h"

typedef enum program_kind {
    PROGRAM_SHADOW,
    PROGRAM_SURFACE,
    PROGRAM_BACKDROP, /* One triangle, with no attributes. */
    PROGRAM_BOX,      /* 24 ends of lines, likewise: the cube from 0 to 1. */
    PROGRAM_COUNT
} program_kind;

/* Texture units. */
enum { BASE_UNIT, SHADOW_UNIT, FIRST_WARP_UNIT };

extern const program_source program_sources[PROGRAM_COUNT];

/* PROGRAM_SURFACE with the texture warp, given the source from deform_warp_glsl. */
program_source warped_surface_source(const char *warp_glsl);

#endif
