/* A panel's geometry as triangles, moved and scaled into the unit sphere. */
#ifndef RENDER_STAGE_H
#define RENDER_STAGE_H

#include "render/panels.h"
#include "render/raster.h"

typedef struct placement {
    double center[3];
    double scale;
    float floor; /* The lowest y, once placed. */
} placement;

placement place_box(deform_box bounds);
vec3s place_point(const placement *place, const float point[3]);

typedef struct facet {
    vec3s corners[3];
    uint32_t vertices[3];
    uint32_t triangle;
    const drawable *owner;
    const material *look; /* NULL for bare clay. */
    bool is_surface;      /* False for the ribbon of a line or a point. */
} facet;

typedef struct stage {
    placement place;
    const image *textures;
    uint32_t facet_count;
    facet *facets;
} stage;

/* Lines and points become ribbons that face `camera` and reach `radius` to each side. */
stage stage_build(const picture *description, const panel *content, placement place,
                  const projection *camera, float radius, arena *memory);

/* Linear colour and opacity at a point given by its corners' shares. */
vec4s facet_color(const stage *set, const facet *face, vec3s shares);

bool facet_is_opaque(const facet *face);

/* The face's own normal, and the smooth one, both turned to the side that `toward` sees. */
void facet_normals(const facet *face, vec3s shares, vec3s toward, vec3s *flat, vec3s *smooth);

#endif
