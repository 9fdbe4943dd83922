/* Several primitives as one mesh, for work that must cross from one to the next. */
#ifndef MERGED_H
#define MERGED_H

#include "scene/character.h"

typedef struct placed_primitive {
    const primitive *shape;
    const float *positions;
} placed_primitive;

/* Positions and faces only, with each primitive's file vertices in turn. */
primitive merge_primitives(const placed_primitive *items, size_t count, arena *memory);

/* The default scene in its own pose, numbered as a posed OBJ is. It lives in the scene's memory. */
bool merge_scene(scene *model, primitive *merged, failure *why);

bool create_surface(const primitive *shape, deform_surface **surface, failure *why);

#endif
