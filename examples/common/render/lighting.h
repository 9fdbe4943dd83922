/* Studio light: a soft key light and an overcast sky, both shadowed through depth maps. */
#ifndef RENDER_LIGHTING_H
#define RENDER_LIGHTING_H

#include "render/stage.h"

enum { SKY_LIGHT_COUNT = 32 };

typedef struct lighting {
    projection camera;
    raster key;
    raster sky[SKY_LIGHT_COUNT];
    float *floor_shade;
} lighting;

/* How much of each light reaches a point, from 0 to 1. */
typedef struct exposure {
    float key, sky;
} exposure;

void lighting_build(lighting *lights, const stage *set, const projection *camera, arena *memory);

exposure lighting_exposure(const lighting *lights, vec3s point, vec3s flat_normal, vec3s normal);

/* The linear colour that the camera sees. */
vec3s lighting_shade(const lighting *lights, vec3s albedo, vec3s normal, exposure reached);

/* The share of light that the model leaves on the floor at x, z. */
float lighting_floor(const lighting *lights, float x, float z);

#endif
