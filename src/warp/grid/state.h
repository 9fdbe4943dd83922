/* The inside of a deform_warp. */
#ifndef DFM_GRID_STATE_H
#define DFM_GRID_STATE_H

#include "core/status.h"
#include "warp/grid/levels.h"
#include "warp/grid/shape.h"

#include <deform/warp.h>

/* A face that is warped. Its index among those is its slot. */
typedef struct dfm_warp_face {
    uint32_t vertices[4], corners[4]; /* A triangle's last comes twice. */
    dfm_vec3 rest_corners[4];
    float rest_uvs[4][2];
    double unit;
    dfm_quad_shape rest;   /* Of the texels that it shows. */
    dfm_quad_shape solved; /* The pose that its shifts are for. */
    float mean_rigidity;
    float importance; /* Fixed while the face is warped, so that no edge changes its writer. */
    float residual;
    uint32_t spent;      /* Iterations since it last changed. */
    uint32_t iterations; /* In the last solve. */
    uint32_t wave;       /* Its turn in this solve, from 1; 0 if it has none. */
    uint32_t rigid_from[2], rigid_to[2];
    bool is_warped;
    bool has_new_rigidity;
    bool is_due;
} dfm_warp_face;

struct deform_warp {
    dfm_pool memory;
    const dfm_kernels *kernels;
    uint32_t vertex_count, corner_count, mesh_face_count;
    uint32_t grid[2];
    float turn, inertia;
    bool has_uvs;
    uint32_t face_count, skipped_count;
    uint32_t *face_ids, *skipped;
    dfm_warp_face *faces;
    int32_t *links;
    float *shifts; /* By slot, axis and row, with DFM_ROW_PADDING at the end. */
    float *rigid;  /* Of cells, by slot and row. */
    uint32_t task_count;
    dfm_levels *workspaces;
    uint32_t *order, *spare; /* Of slots. */
    uint32_t solved_count;
};

static inline size_t dfm_warp_points(const deform_warp *warp) {
    return (size_t)warp->grid[0] * warp->grid[1];
}

/* A slot's stored shifts, as a level that has nothing else. */
static inline dfm_warp_level dfm_stored_level(const deform_warp *warp, uint32_t slot) {
    float *shifts = warp->shifts + 2 * dfm_warp_points(warp) * slot;
    return (dfm_warp_level){.columns = warp->grid[0],
                            .rows = warp->grid[1],
                            .stride = warp->grid[0],
                            .shift = {shifts, shifts + dfm_warp_points(warp)}};
}

static inline float *dfm_stored_rigid(const deform_warp *warp, uint32_t slot) {
    return warp->rigid + (size_t)(warp->grid[0] - 1) * (warp->grid[1] - 1) * slot;
}

/* face.c: solves one face, which reads its neighbours and writes only itself. */
void dfm_solve_face(const deform_warp *warp, uint32_t slot, const deform_warp_solve_job *job,
                    dfm_levels *levels);

/* edges.c: finds the sides that a face may write, and sets the others from their neighbours. */
void dfm_read_edges(const deform_warp *warp, uint32_t slot, const dfm_warp_level *level,
                    bool slides[DFM_SIDES]);

/* Makes the written sides ascending and exact for their readers. A side whose reader has fewer
 * points is straightened between those; it returns whether there was one. */
bool dfm_finish_edges(const deform_warp *warp, uint32_t slot, const dfm_warp_level *level,
                      const bool slides[DFM_SIDES]);

/* Whether any point of a slot's side has moved. */
bool dfm_is_side_warped(const deform_warp *warp, uint32_t slot, int side);

/* unflip.c: moves the finest level's inner points as little as it takes to leave no cell flipped.
 */
void dfm_unflip(const dfm_levels *levels);

#endif
