/* Finding the quads that an exporter cut into triangles. */
#ifndef QUADS_H
#define QUADS_H

#include "scene/scene.h"

typedef struct quad_faces {
    primitive shape; /* As given, but for its faces: those are numbered by their first triangles. */
    const uint32_t *face_of_triangle;
} quad_faces;

/* Pairs triangles that share two vertices and a material: in their order, or else the squarest
 * first. A quad starts at the first corner of its first triangle. A primitive that has polygons
 * already keeps its faces. */
quad_faces recover_quads(const primitive *shape, arena *memory);

/* The faces as they are, with a size for each. */
quad_faces keep_faces(const primitive *shape, arena *memory);

#endif
