/* The texture warp's kernels, and the arguments they take. */
#ifndef DFM_WARP_KERNELS_H
#define DFM_WARP_KERNELS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* One level of a face's grid. A cell has the index of its first corner. Each plane has a spare row
 * on both sides, rows are padded to two vectors, and all cells outside the grid have stiffness 0.
 */
typedef struct dfm_warp_level {
    uint32_t columns, rows; /* Of points. */
    size_t stride;
    float *shift[2];    /* Along u and v, from the unwarped place. */
    float *previous[2]; /* The shifts before the last step. */
    float *pull[2];     /* What the constraints ask of each point, times their stiffness. */
    float *stiffness;   /* Of each cell, in all. */
    float *rigid;       /* The part of it that keeps rest lengths; the rest resists any warp. */
    float *is_free[2];  /* 1 or 0. Three rows: for the first, those between, and the last. */
    float *spare_row[2];
    uint32_t rigid_from[2], rigid_to[2]; /* A box around the cells that are at all rigid. */
} dfm_warp_level;

static inline float *dfm_free_row(const dfm_warp_level *level, int axis, uint32_t row) {
    return level->is_free[axis] + level->stride * ((size_t)(row > 0) + (row + 1 == level->rows));
}

/* The bilinear face is a s + b t + c s t, with s and t from its centre. These dot products of a, b
 * and c give the 3D length of any chord. */
typedef struct dfm_face_shape {
    float aa, bb, cc, ab, ac, bc;
} dfm_face_shape;

/* The constraints on the segments that run one way. They are projected independently. */
typedef struct dfm_constraint_set {
    dfm_face_shape rest, posed;
    int step[2];      /* In cells: (1, 0), (0, 1), (1, 1) or (-1, 1). */
    float course[2];  /* The segment in the domain, were it carried rigidly with the face. */
    float measure[2]; /* Its dot product with a segment is how many courses that covers. */
    float turn;
} dfm_constraint_set;

/* Two frames of one face's transforms; 16 floats may be read past each. */
typedef struct dfm_warp_frames {
    const float *transforms[2];
    float blend;
    uint32_t grid[2];
} dfm_warp_frames;

/* A row of `output` becomes a weighted sum of consecutive rows of the input. */
typedef struct dfm_row_sum {
    uint32_t output, first, count;
    const float *weights;
} dfm_row_sum;

/* Row sums read and write up to a multiple of this many floats. */
enum { DFM_ROW_PADDING = 32 };

typedef struct dfm_plane {
    float *values;
    size_t stride;
} dfm_plane;

typedef struct dfm_warp_kernels {
    /* Moves the points on by `inertia` times their last step. */
    void (*predict)(const dfm_warp_level *level, float inertia);
    /* Adds to the pulls. */
    void (*project)(const dfm_warp_level *level, const dfm_constraint_set *set);
    /* Moves each point to the mean of what its constraints ask, row after row. */
    void (*relax)(const dfm_warp_level *level, bool is_backward);
    /* Returns the summed squares of the moves that `relax` would start with. The forces behind them
     * become the pulls of `coarser`, unless that is NULL. */
    double (*pass_down)(const dfm_warp_level *level, const dfm_warp_level *coarser);
    /* Interpolates the shifts of `coarser`, and sets the free points' to them or adds them. */
    void (*pass_up)(const dfm_warp_level *coarser, const dfm_warp_level *level, bool adds);
    /* Averages a plane of cells. */
    void (*coarsen)(const dfm_warp_level *level, const float *cells, const dfm_warp_level *coarser,
                    float *means);
    /* Returns the least signed area at any cell's corner, over the unwarped one. With a `goal`
     * above 0, cells below it stiffen. */
    float (*constrain_areas)(const dfm_warp_level *level, float goal);

    /* In order, so the output may be the input. */
    void (*sum_rows)(const dfm_row_sum *sums, size_t count, dfm_plane input, dfm_plane output,
                     uint32_t width);
    /* Whole tiles of one vector's width. */
    void (*transpose)(dfm_plane input, dfm_plane output, uint32_t rows, uint32_t columns);
    /* In place, on whole vectors of packed u and v within the domain. */
    void (*play)(const dfm_warp_frames *frames, float *places, uint32_t count, bool is_inverse);
} dfm_warp_kernels;

#endif
