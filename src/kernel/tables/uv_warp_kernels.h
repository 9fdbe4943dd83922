/* The UV warp's kernels, and the arguments they take. */
#ifndef DFM_UV_WARP_KERNELS_H
#define DFM_UV_WARP_KERNELS_H

#include <deform/data.h>

/* A triangle at rest. Its corners run anticlockwise in UV space, and its edges start at the first.
 * Its frame has x along the first edge. A triangular matrix is stored as its 00, 01 and 11. */
enum {
    DFM_UV_EDGES = 0,       /* The u and v of each edge. */
    DFM_UV_TO_EDGES = 4,    /* Triangular: from the frame to shares of the edges. */
    DFM_UV_TO_FRAME = 7,    /* Triangular: from UV space to lengths on the surface. */
    DFM_UV_AREA = 10,       /* The weight of its shape; 0 for a quad's other diagonal. */
    DFM_UV_GUARD = 11,      /* The weight of its area constraint. */
    DFM_UV_LEAST_AREA = 12, /* The share of its UV area that it always keeps. */
    DFM_UV_REACH = 13,      /* How far it lies from the origin. */
    DFM_UV_REST_FLOATS = 14
};

/* The texels that a triangle now shows: their stiffness, and their metric as uu, uv and vv. */
enum { DFM_UV_STIFFNESS = 0, DFM_UV_METRIC = 1, DFM_UV_TEXEL_FLOATS = 4 };

enum { DFM_UV_HESSIAN_FLOATS = 10 };

/* One patch's equations. A *node* is a UV that may move. Arrays of triangles are in blocks, with a
 * vector for each float. Arrays of `pairs` are a packed u and v for each node, and then a block of
 * zeros, whose first stands for every UV that stays. */
typedef struct dfm_uv_system {
    uint32_t triangle_blocks, node_blocks;
    float per_length;         /* From the model's lengths to the patch's. */
    const uint32_t *vertices; /* 3 a triangle. */
    const uint32_t *nodes;    /* Likewise. */
    const float *rest;
    /* Node block b sums the vectors of `rings` from ring_starts[b] up to ring_starts[b + 1]. Each
     * is a corner, numbered as `nodes` is; the one past the last holds zeros. */
    const uint32_t *ring_starts, *rings;
    const float *is_free; /* By node: 1, or 0 for one that slides along a seam. */

    float *shifts; /* Pairs: how far each UV has moved. */
    float *solved; /* 3 a triangle: the metric in its frame that the shifts are for. */

    float *posed; /* Likewise, of the new pose. */
    float *texels;
    float *hessians;
    float *corner_forces, *corner_diagonals; /* 2 and 3 packed floats for each corner. */
    float *diagonals, *inverses;             /* 3 a node, in blocks. */
    float *forces, *step, *direction, *product, *eased, *trial; /* Pairs. */
    float *margins;                                             /* 1 a triangle. */
} dfm_uv_system;

typedef struct dfm_uv_pose {
    bool is_at_rest, is_solved; /* Both within the rounding of the positions. */
} dfm_uv_pose;

/* A clip keeps its nodes in runs, each a scale and then a word for each node: its shifts along u
 * and v, over that scale, plus DFM_UV_ZERO, in the low and the high half. */
enum { DFM_UV_RUN = 16, DFM_UV_RUN_WORDS = DFM_UV_RUN + 1, DFM_UV_ZERO = 32768 };

typedef struct dfm_uv_kernels {
    /* Writes `posed`. */
    dfm_uv_pose (*measure)(const dfm_uv_system *system, deform_view positions);
    /* Writes the hessians, the forces, the diagonals and the free nodes' inverses of those. Returns
     * the summed stiffness. */
    float (*linearise)(const dfm_uv_system *system);
    /* product = hessian * direction. Returns its dot product with the direction. */
    float (*multiply)(const dfm_uv_system *system);
    /* Adds `distance` directions to the step, and takes what that meets from the forces. Then
     * eased = inverses * forces; it returns the dot product of those two. */
    float (*advance)(const dfm_uv_system *system, float distance);
    /* direction = eased + kept * direction. */
    void (*redirect)(const dfm_uv_system *system, float kept);
    /* A margin is positive unless `trial` takes too much of the triangle's area. Returns whether
     * all are. */
    bool (*check_areas)(const dfm_uv_system *system);

    /* Blends two frames of `run_count` runs into pairs. */
    void (*play)(const uint32_t *const frames[2], float blend, uint32_t run_count, float *pairs);
} dfm_uv_kernels;

#endif
