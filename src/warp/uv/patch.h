/* A patch: points that move together, and the triangles around them. Its lengths are in its own
 * mean edges, on the surface and in UV space, so its numbers are near 1 for any model. */
#ifndef DFM_UV_PATCH_H
#define DFM_UV_PATCH_H

#include "kernel/dispatch.h"
#include "kernel/tables/uv_warp_kernels.h"
#include "warp/uv/detail.h"

/* A drawn triangle at rest, as a piece of the texture. */
typedef struct dfm_uv_tile {
    float origin[2];       /* Its first corner's UV, as the host gave it. */
    float to_shares[2][2]; /* From an offset from there to shares of its edges. */
    float edges[2][2];
    float metric[3];
    uint32_t nodes[3];
    uint32_t across[3];
    bool is_rigid, is_near_rigid;
    dfm_tile_values values;
} dfm_uv_tile;

/* A point that slides along a seam. Its distance is negative on the way 0. */
typedef struct dfm_uv_slider {
    uint32_t first_node, node_count;
    uint32_t first_side; /* Its nodes' place among the patch's sides. */
    float room[2];
} dfm_uv_slider;

/* How a slider's node moves as the distance grows, below 0 and above. */
typedef struct dfm_uv_side {
    float courses[2][2];
} dfm_uv_side;

/* Where each tile looks at the texture. */
enum { DFM_UV_SAMPLES = 7 };

/* It never changes, so instances share it. */
typedef struct dfm_uv_patch {
    dfm_uv_system system; /* Without the arrays that change. */
    uint32_t lanes;
    uint32_t node_count, triangle_count, tile_count, slider_count;
    float uv_unit;
    const dfm_uv_tile *tiles;
    const dfm_uv_slider *sliders;
    const dfm_uv_side *sides;
    size_t state_offset, work_offset;
} dfm_uv_patch;

typedef struct dfm_uv_progress {
    float residual;
    uint32_t iterations; /* In the last solve. */
    uint32_t spent;      /* Since the pose last changed. */
    bool is_warped;
} dfm_uv_progress;

/* What a slider may do in this step. */
typedef struct dfm_uv_slide {
    int way;
    float compliance; /* 0 while it is held. */
    float trial;
} dfm_uv_slide;

/* A patch with one instance's arrays. */
typedef struct dfm_uv_instance {
    const dfm_uv_patch *patch;
    dfm_uv_system system;
    /* In the state, which lasts from one solve to the next. */
    dfm_uv_progress *progress;
    float *distances; /* By slider. */
    uint32_t *hosts;  /* By tile and sample: the tile in which that was last found. */
    /* In the work, which does not. */
    dfm_uv_slide *slides;
    float *shares; /* By node: how much of the step it takes. */
    size_t state_end, work_end;
} dfm_uv_instance;

/* Lays a patch's arrays out in an instance's memory. Those in a NULL block are NULL. */
dfm_uv_instance dfm_uv_instance_of(const dfm_uv_patch *patch, void *state, void *work);

/* The state may have any content before. */
void dfm_uv_put_to_rest(const dfm_uv_instance *instance);

static inline uint32_t dfm_uv_still_node(const dfm_uv_patch *patch) {
    return patch->system.node_blocks * patch->lanes;
}

#endif
