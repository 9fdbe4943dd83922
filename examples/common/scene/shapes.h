/* Meshes from formulas, for tests and benchmarks. */
#ifndef SHAPES_H
#define SHAPES_H

#include "scene/scene.h"

/* Grows by vertices and faces; start it with new_mesh_maker. */
typedef struct mesh_maker {
    byte_buffer positions, corners, face_sizes;
    uint32_t vertex_count, face_count;
} mesh_maker;

mesh_maker new_mesh_maker(arena *memory);
uint32_t add_vertex(mesh_maker *maker, double x, double y, double z);
void add_face(mesh_maker *maker, const uint32_t *corners, uint32_t count);

/* Valid until the maker grows. */
deform_mesh made_mesh(const mesh_maker *maker);

static inline float *made_position(const mesh_maker *maker, size_t vertex) {
    return (float *)maker->positions.data + 3 * vertex;
}

/* Quads over x and y from 0, facing +Z. Vertex (i, j) is the first plus j * (columns + 1) + i. */
void add_grid(mesh_maker *maker, uint32_t columns, uint32_t rows, double width, double height);

/* A tube along +X from `start`. Its rings run along it, and each repeats its first vertex, as at a
 * UV seam: vertex (ring, k) is the first plus ring * (sides + 1) + k. The caps are single faces. */
typedef struct tube {
    double start[3];
    double length, radius;
    uint32_t segments, sides;
    bool capped;
} tube;

void add_tube(mesh_maker *maker, tube shape);

/* A chain of joints along +X from the origin, `spacing` apart and not rotated. */
typedef struct joint_chain {
    int32_t *parents;
    float *world;
} joint_chain;

joint_chain make_chain(uint32_t joint_count, double spacing, arena *memory);

#endif
