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

enum { DFM_WALK_WINDOW = 256 };

/* A shorter way to the same areas. A window of vertices has each of its walks once, and they go by
 * length, so that a block's lanes end together. */
typedef struct dfm_walk_windows {
    /* Window w owns the blocks from offsets[w] up to the next: none, if they would gain nothing. */
    uint32_t *offsets;
    dfm_walk_blocks walks;
    uint32_t *places; /* By vertex: its lane, counted from its window's first. */
} dfm_walk_windows;

/* A normal is the area vector of its lane's walk. */
typedef struct dfm_normals_arguments {
    const dfm_walk_blocks *walks;
    const dfm_walk_windows *windows;
    const dfm_rest_blocks *rest;
    deform_view positions;
    const float *area; /* If not NULL, 3 floats that stand in for the area of every walk. */
} dfm_normals_arguments;

/* Smoothing keeps each point in a *slot* of 4 floats, of which the last is unused. A block's
 * vertices, anchors and details are in the order of wide_store_quads. */
typedef struct dfm_smoothing_blocks {
    /* By slot: its vertex, and the one that it is measured from, which is the same for a whole
     * piece. That keeps a small piece precise wherever it is. */
    uint32_t *vertices, *anchors;
    uint32_t *common_anchors; /* By block; DFM_NONE if it has several pieces. */
    /* Block b owns the rows from neighbor_offsets[b] up to the next: at least one. In each lane is
     * where a neighbour's floats start, or the slot's own. */
    uint32_t *neighbor_offsets, *neighbors;
    /* The first blocks go in threes, whose slots in one lane neighbour each other. Their rows leave
     * those out, and each block's first row counts for the next of the three as well. */
    uint32_t trio_blocks;
    const float **shares; /* By block, for each float: how far it goes toward each neighbour. */
    /* Over where slots' floats start. Each begins at the slot that its frame points to. */
    dfm_walk_blocks walks;
    float *details; /* In blocks: x, y and z in the frame, then 0 if it stays, or else 1. */
    uint32_t *slot_of_vertex;
} dfm_smoothing_blocks;

typedef struct dfm_smoothing_arguments {
    const dfm_smoothing_blocks *blocks;
    const float *from;
    float *to;
    const float *start;          /* The slots before any smoothing. */
    float inward[9], outward[9]; /* Axes: from the model's space to the slots', and back. */
} dfm_smoothing_arguments;

typedef void (*dfm_smoothing_kernel)(const dfm_smoothing_arguments *arguments, deform_range blocks);

enum { DFM_SPRING_GROUP = 16, DFM_SPRING_FLOATS = 3 * DFM_SPRING_GROUP };

/* A point with this velocity takes its target's at the next step. */
#define DFM_UNKNOWN_VELOCITY 3e38f

/* The history of some packed points. A lag is the way from a point's target to the point. */
typedef struct dfm_spring_group {
    float targets[DFM_SPRING_FLOATS], lags[DFM_SPRING_FLOATS], velocities[DFM_SPRING_FLOATS];
} dfm_spring_group;

/* What the new lag, and then the new velocity, take from the old ones and the target's move. */
typedef struct dfm_spring_step {
    float from_lag[2], from_velocity[2], from_move[2];
    float steps_per_second; /* Only for unknown velocities. */
} dfm_spring_step;

typedef struct dfm_mesh_kernels {
    dfm_kernel normals;
    /* Adds up the area vectors of all walks in a block. */
    void (*sum_areas)(const dfm_normals_arguments *arguments, uint32_t block, float area[3]);

    dfm_smoothing_kernel fill_slots; /* From packed vertices. */
    dfm_smoothing_kernel smooth_once;
    dfm_smoothing_kernel measure_details; /* From smoothed slots, to the blocks' details. */
    dfm_smoothing_kernel restore_details; /* From smoothed slots, to each slot's shift. */
    /* Adds its slot's shift to each packed point, up to a whole block. */
    void (*add_shifts)(const float *shifts, const uint32_t *slots, const float *input,
                       float *output, size_t count);

    /* These count groups. A greatest distance of 0 is none. */
    void (*step_springs)(const dfm_spring_step *step, const float *input, dfm_spring_group *groups,
                         size_t count);
    void (*add_lags)(const dfm_spring_group *groups, float greatest_distance, const float *input,
                     float *output, size_t count);
} dfm_mesh_kernels;

#endif
