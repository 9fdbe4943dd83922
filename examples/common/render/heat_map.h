/* Numbers on a mesh, as colours. */
#ifndef RENDER_HEAT_MAP_H
#define RENDER_HEAT_MAP_H

#include "render/picture.h"

/* In sRGB, for a value from 0 to 1. */
vec3s heat_color(float value);

/* Makes `description` draw heat maps: dark blue at 0 to yellow at 1, with a line at each of
 * `bands` equal steps. */
void use_heat_material(picture *description, int bands, arena *memory);

/* A panel of `values` divided by `top`, one for each vertex. Infinite ones are grey. */
panel heat_panel(const primitive *shape, const float *values, float top, arena *memory);

/* A panel with linear RGBA `colors`, one for each vertex. */
panel color_panel(const primitive *shape, const float *colors, arena *memory);

/* Linear colours that differ clearly from those of nearby indices. */
vec3s distinct_color(uint32_t index);

/* Linear RGBA for each vertex: its joints' distinct colours by weight, and grey for what is left.
 */
float *influence_colors(const uint32_t *joints, const float *weights, uint32_t per_vertex,
                        uint32_t vertex_count, arena *memory);

#endif
