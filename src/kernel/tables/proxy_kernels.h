/* The kernels of wraps, curves and cages; pipeline/modules gives the methods. Points are packed,
 * and every array is padded to whole blocks. */
#ifndef DFM_PROXY_KERNELS_H
#define DFM_PROXY_KERNELS_H

#include "kernel/tables/mean_value_job.h"

#include <deform/data.h>

/* A block of a proxy's frames is two tangents and an origin, each as an x, a y and a z vector. The
 * third axis is their unit normal. */
enum { DFM_PROXY_FRAME_FLOATS = 9 };

/* A motion is a matrix from a reference frame to a live one. Its last row has the reference's
 * origin, and then 1 if that frame is flat. */
enum { DFM_PROXY_MOTION_FLOATS = 16 };

/* Block b owns the rows from starts[b] up to starts[b + 1]. A row is a vertex of the cage, with a
 * weight vector for each tangent and for the origin. */
typedef struct dfm_stencil_blocks {
    uint32_t *starts;
    uint32_t *vertices;
    float *weights;
    /* A vertex near each frame. Measured from it, rounding does not grow with the distance from the
     * origin. */
    uint32_t *bases;
} dfm_stencil_blocks;

/* Each block has `row_count` rows, of a weight and a motion's offset in floats for each lane. */
typedef struct dfm_site_blocks {
    uint32_t row_count;
    uint32_t *offsets;
    float *weights;
} dfm_site_blocks;

enum { DFM_SITE_ROWS = 3 };

/* A triangle in axes of its own: x runs along its first side, and z is its normal. A chord is a
 * triangle with no area. */
typedef struct dfm_flat_triangle {
    float origin[3], axes[3][3];
    float lengths[3];
    float directions[2][2]; /* Of the second and third sides. */
    uint32_t item;
} dfm_flat_triangle;

/* A leaf has the triangles from `first` up to `first + count`. Other nodes have a count of 0, and
 * their two children start at `first`. */
typedef struct dfm_search_node {
    deform_box box;
    uint32_t first, count;
} dfm_search_node;

enum { DFM_SEARCH_MAX_DEPTH = 96 };

/* A proxy as it was bound, for finding sites on every frame. */
typedef struct dfm_site_search {
    const dfm_search_node *nodes;
    const dfm_flat_triangle *triangles;
    /* A surface: three frames for each item, and a position and a normal for each frame. */
    const uint32_t *corners;
    const float *points;
    /* A curve: the coefficients of 1, t, t^2 and t^3 for each span. Its items are chords. */
    const float *cubics;
    uint32_t span_count, chords_per_span, frames_per_span;
} dfm_site_search;

/* A block of points has a plane of 16-bit weights, in groups. A group is a vector of float scales,
 * and then a vector of words for each pair of the cage's points. The pair's first weight is the
 * word, as a signed fraction of the scale; its second is the word shifted left by 16 bits. */
enum { DFM_CAGE_GROUP_PAIRS = 16 };
#define DFM_CAGE_WORD_RANGE 2147483648.0f

/* After the last weights and slopes, so that a prefetch stays within the array. */
enum { DFM_CAGE_AHEAD_WORDS = 2048 };

typedef struct dfm_posed_cage {
    uint32_t point_count; /* The cage's. */
    uint32_t plane_size;  /* In vectors. */
    const uint32_t *weights;
    const float *slopes; /* A block has three vectors for each point of the cage. May be NULL. */
    const float *bound;  /* Where the points were; NULL if the input is known to be there. */
    /* A point's shift is `fit`, three axes and an origin, of its offset from `center`; plus the
     * cage's remainders, of 3 floats each, which come divided by DFM_CAGE_WORD_RANGE. */
    const float *center, *fit, *remainders;
} dfm_posed_cage;

typedef struct dfm_proxy_kernels {
    /* Writes the frames of some blocks to the start of `frames`. */
    void (*surface)(const dfm_stencil_blocks *stencils, const float *cage, size_t first_block,
                    size_t block_count, float *frames);
    /* With `scales`, a normal grows by the square root of its frame's area. */
    void (*motions)(const float *references, const float *frames, bool scales, size_t count,
                    float *motions);
    /* `slopes` is NULL, or three axes and then where the sites go. */
    void (*hang)(const float *motions, dfm_site_blocks sites, const float *input, float *output,
                 float *const slopes[4], size_t count);
    /* Writes DFM_SITE_ROWS rows a block. */
    void (*search)(const dfm_site_search *proxy, const float *motions, const float *input,
                   size_t count, dfm_site_blocks sites);
    /* `input` starts at the cage's point `first`. `axes` may be NULL. */
    void (*cage)(const dfm_posed_cage *cage, size_t first, const float *input, float *output,
                 float *const axes[3], size_t count);
    dfm_mean_value_kernel mean_value;
} dfm_proxy_kernels;

#endif
