/* The kernels that read a vertex's neighbours or its past, and the arguments they take. */
#ifndef DFM_MESH_KERNELS_H
#define DFM_MESH_KERNELS_H

#include "kernel/streams.h"

/* In each lane, a closed walk over vertices. Block b owns the rows from offsets[b] up to
 * offsets[b + 1]: an even number, and at least 2. A short walk is padded with its first vertex. */
typedef struct dfm_walk_blocks {
    uint32_t *offsets;
    uint32_t *vertices;
    /* Beside each vertex: how much of the way to it from the walk's first is in the tangent. */
    float *tangent_weights;
    float unit; /* Ways are multiplied by this, which keeps their products in a float's range. */
} dfm_walk_blocks;

/* A normal is the area vector of its lane's walk. */
typedef struct dfm_normals_arguments {
    const dfm_walk_blocks *walks;
    const dfm_rest_blocks *rest;
    deform_view positions;
    const float *area; /* If not NULL, 3 floats that stand in for the area of every walk. */
} dfm_normals_arguments;

typedef struct dfm_mesh_kernels {
    dfm_kernel normals;
    /* Adds up the area vectors of all walks in a block. */
    void (*sum_areas)(const dfm_normals_arguments *arguments, uint32_t block, float area[3]);
} dfm_mesh_kernels;

#endif
