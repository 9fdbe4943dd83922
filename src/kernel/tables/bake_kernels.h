/* The kernels of a bake. Their lanes are frames, in blocks; spare lanes hold zeros throughout. */
#ifndef DFM_BAKE_KERNELS_H
#define DFM_BAKE_KERNELS_H

#include <stddef.h>
#include <stdint.h>

enum {
    /* Vectors in a block. A point's track has its position. A joint's motion has the four columns
     * of its matrix, and the length that its axes are to have. Its pull has four sums over its
     * points, and the position that those are measured from. */
    DFM_BAKE_TRACK_ROWS = 3,
    DFM_BAKE_MOTION_ROWS = 13,
    DFM_BAKE_PULL_ROWS = 15,
    DFM_BAKE_CANDIDATES = 12 /* Most joints that are compared at one point. */
};

/* Around a point with less area than this, the normal fades. The model is about 1 across. */
#define DFM_BAKE_LEAST_AREA 1e-12f

typedef struct dfm_bake_blocks {
    size_t count;
    const float *rest;   /* 3 packed floats for each point. */
    const float *tracks; /* Point after point. */
    float *motions;      /* Joint after joint. */
    /* Like `rest` and `tracks`, or NULL. A normal counts as an offset that is `lever` long. */
    const float *rest_normals, *normal_tracks;
    float lever;
} dfm_bake_blocks;

typedef struct dfm_bake_member {
    uint32_t point;
    float weight;
} dfm_bake_member;

/* What the weights say about a joint that is to be fitted. A point's local coordinates are its
 * offsets from `center` along `axes`, and then 1. */
typedef struct dfm_bake_body {
    uint32_t joint;
    uint32_t member_count, partner_count;
    const dfm_bake_member *members;
    float center[3], axes[3][3]; /* Those of its points, by their weights squared. */
    float inverse_mass;          /* Over the sum of those squares; 0 if there are no points. */
    float inverse_spread;        /* Over the points' moment about the center, or 0. */
    uint32_t *partners;          /* The other joints that move its points. */
    /* For each partner, and each local coordinate: the sum of both weights, times that coordinate,
     * times the point at rest with a 1 after it. */
    float (*couplings)[4][4];
    float *pull;
} dfm_bake_body;

typedef struct dfm_bake_kernels {
    /* A joint's miss is the vector from the point's track to where that joint alone takes it. These
     * sum over the frames: each miss squared, or the product of misses a and b for each b <= a.
     * The products include those of the normal's misses. */
    void (*misses)(const dfm_bake_blocks *blocks, uint32_t point, const uint16_t *joints,
                   uint32_t count, float *squares);
    void (*products)(const dfm_bake_blocks *blocks, uint32_t point, const uint16_t *joints,
                     uint32_t count, float *products);
    /* The sum, the sum of squares and the greatest of the skinned point's distances. */
    void (*measure)(const dfm_bake_blocks *blocks, uint32_t point, const uint16_t *joints,
                    const float *weights, uint32_t count, float distances[3]);
    /* A point's normal track, from the two points beside it in each of its faces. */
    void (*normals)(const dfm_bake_blocks *blocks, uint32_t point, const uint32_t *pairs,
                    uint32_t count, float *track);
    /* Fills in the body's pull. */
    void (*gather)(const dfm_bake_blocks *blocks, const dfm_bake_body *body);
    /* In one block, moves each body in turn to where it fits best while the others hold still. */
    void (*settle)(const dfm_bake_blocks *blocks, size_t block, const dfm_bake_body *bodies,
                   uint32_t count);
} dfm_bake_kernels;

#endif
