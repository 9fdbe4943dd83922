/* Orthographic rasterising into depth and triangle buffers. */
#ifndef RENDER_RASTER_H
#define RENDER_RASTER_H

#include "base/arena.h"

#include <cglm/struct.h>

/* From the stage to a buffer: x and y in samples, y down, and z toward the viewer. */
typedef struct projection {
    vec3s right, up, toward;
    float scale;
    float origin_x, origin_y;
} projection;

/* Unit axes that look back along `toward`, with +Y up where it can be. */
projection look_along(vec3s toward);

static inline vec3s project(const projection *view, vec3s point) {
    return (vec3s){{view->origin_x + view->scale * glms_vec3_dot(point, view->right),
                    view->origin_y - view->scale * glms_vec3_dot(point, view->up),
                    glms_vec3_dot(point, view->toward)}};
}

/* Tells whether a triangle hides what is behind it at one sample. */
typedef bool (*coverage_test)(const void *context, uint32_t triangle, int x, int y);

typedef struct raster {
    projection view;
    int width, height;
    float *depths;        /* The nearest z, or -infinity. */
    uint32_t *triangles;  /* The nearest triangle plus 1, or 0. NULL where only depth matters. */
    coverage_test covers; /* NULL if all are opaque. */
    const void *context;
} raster;

raster raster_create(projection view, int width, int height, bool keep_triangles, arena *memory);
void raster_draw(const raster *target, const vec3s corners[3], uint32_t triangle);

/* The shares of a triangle's corners at the centre of a sample. */
vec3s raster_shares(const projection *view, const vec3s corners[3], int x, int y);

#endif
