/* What a picture is made of. */
#ifndef RENDER_PANELS_H
#define RENDER_PANELS_H

#include "render/image.h"

/* Changes a point of a triangle, given by its corners' shares: it may move `uv`, or return true
 * with a linear colour in place of the material's. It is called from any threads. */
typedef struct painter {
    bool (*paint)(const void *context, uint32_t triangle, vec3s shares, vec2s *uv, vec4s *color);
    const void *context;
} painter;

/* A primitive in some pose. */
typedef struct drawable {
    const primitive *shape;
    const float *positions;
    const float *normals; /* NULL for flat shading. */
    const float *colors;  /* Linear RGBA for each vertex, in place of the materials; or NULL. */
    painter painter;      /* May be zeroed. It needs UVs. */
} drawable;

typedef struct panel {
    const char *label;   /* Above the model; may be NULL. */
    const char *caption; /* Below it; may be NULL. */
    uint32_t drawable_count;
    drawable *drawables;
} panel;

enum { MIN_PANEL_SIZE = 16, MAX_PANEL_SIZE = 4096 };

/* All panels share one camera, so sizes compare across them. */
typedef struct picture {
    uint32_t panel_count;
    const panel *panels;
    uint32_t columns;     /* 0 for a single row. */
    uint32_t panel_width; /* In pixels; 0 for 900. */
    uint32_t panel_height;
    const float *view;         /* Azimuth and elevation in degrees; NULL to choose. */
    const deform_box *frame;   /* What to keep in view; NULL for the drawables. */
    const material *materials; /* The scene's. */
    const image *textures;     /* From decode_textures. */
} picture;

#endif
