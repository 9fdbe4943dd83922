/* What the kernel of mean value coordinates works on. Positions go in batches, side by side. */
#ifndef DFM_MEAN_VALUE_JOB_H
#define DFM_MEAN_VALUE_JOB_H

#include "core/compiler.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { DFM_MEAN_VALUE_LANES = 8 };

#define DFM_EACH_POSITION(i)                                                                       \
    size_t i = 0;                                                                                  \
    (i) < DFM_MEAN_VALUE_LANES;                                                                    \
    (i)++

typedef double dfm_lanes[DFM_MEAN_VALUE_LANES];

typedef struct dfm_triple {
    double x, y, z;
} dfm_triple;

typedef struct dfm_triple_lanes {
    dfm_lanes x, y, z;
} dfm_triple_lanes;

typedef struct dfm_coordinate {
    dfm_lanes value;
    dfm_triple_lanes slope;
} dfm_coordinate;

/* From the position to a node. */
typedef struct dfm_spoke {
    dfm_triple_lanes reach;
    dfm_lanes length;
} dfm_spoke;

/* An edge as it is seen from the position: the cross product of its spokes, and half their angle
 * over the length of that. */
typedef struct dfm_arc {
    dfm_triple along;
    dfm_triple_lanes normal;
    dfm_coordinate factor;
} dfm_arc;

/* What a triangle is for every position. Side k runs from corner k. */
typedef struct dfm_facet {
    dfm_triple normal;
    double length;   /* Of that; 0 if the triangle is too small to count. */
    double signs[3]; /* -1 where a side runs against its edge. */
} dfm_facet;

/* Within `clearances` of a triangle's plane, weights are a quotient of two numbers that vanish. */
typedef struct dfm_mean_value_batch {
    dfm_triple_lanes places;
    dfm_lanes clearances;
    dfm_lanes margins; /* Below 0 for a place that is that near one. */
} dfm_mean_value_batch;

/* The first fields are those of a dfm_hull. The others have one for each triangle, node or edge. */
typedef struct dfm_mean_value_job {
    uint32_t node_count, edge_count, shell_count;
    const uint32_t *corners, *edge_of_side, *edge_ends, *shell_ends;
    dfm_triple *nodes;
    dfm_facet *facets;
    dfm_spoke *spokes;
    dfm_arc *arcs;
    dfm_coordinate *in_shell; /* Zeros between calls. */
    dfm_coordinate *sums;     /* The result, before it is normalised. */
} dfm_mean_value_job;

typedef void (*dfm_mean_value_kernel)(const dfm_mean_value_job *job, dfm_mean_value_batch *batch,
                                      bool has_slopes);

DFM_INLINE dfm_triple dfm_triple_in(const dfm_triple_lanes *all, size_t i) {
    return (dfm_triple){all->x[i], all->y[i], all->z[i]};
}

DFM_INLINE void dfm_set_triple(dfm_triple_lanes *all, size_t i, dfm_triple a) {
    all->x[i] = a.x;
    all->y[i] = a.y;
    all->z[i] = a.z;
}

DFM_INLINE void dfm_add_coordinate(dfm_coordinate *restrict sum,
                                   const dfm_coordinate *restrict term,
                                   const double *restrict factors, bool has_slopes) {
    for (DFM_EACH_POSITION(i)) {
        sum->value[i] += factors[i] * term->value[i];
    }
    for (size_t i = 0; has_slopes && i < DFM_MEAN_VALUE_LANES; i++) {
        sum->slope.x[i] += factors[i] * term->slope.x[i];
        sum->slope.y[i] += factors[i] * term->slope.y[i];
        sum->slope.z[i] += factors[i] * term->slope.z[i];
    }
}

#endif
