/* Surfaces and weight tables for tests. They live in test_memory, so none needs destroying. */
#ifndef TEST_SURFACES_H
#define TEST_SURFACES_H

#include "scene/shapes.h"
#include "support/check.h"

deform_allocator lasting_allocator(void);

deform_surface *surface_of(const mesh_maker *maker);
deform_surface_info surface_info(const deform_surface *surface);

mesh_maker grid_mesh(uint32_t columns, uint32_t rows, double width, double height);
mesh_maker tube_mesh(tube shape);

/* A copy in which no two faces share a vertex. Vertex c stands for the original's corner c. */
mesh_maker unwelded(const mesh_maker *maker);

/* Seeded faces of any kind among a few clustered vertices. */
mesh_maker random_soup(uint64_t seed);

/* Adds what exporters leave behind: unused vertices, faces with no area, repeated faces, and a fin
 * on the edge from vertex `a` to `b`. `a`, `b` and `c` must lie on one line. */
void add_dirt(mesh_maker *maker, uint32_t a, uint32_t b, uint32_t c);

/* A row of `joint_count` weights for each vertex. */
float *dense_weights(const deform_weights *weights);
deform_weights *weights_of(const float *dense, uint32_t vertex_count, uint32_t joint_count,
                           deform_allocator allocator);

#endif
