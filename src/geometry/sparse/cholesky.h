/* The sparse Cholesky factor of a diffusion problem: nodes that are linked to each other, and each
 * pulled toward a value of its own. Its matrix is the links' Laplacian plus the pulls. */
#ifndef DFM_CHOLESKY_H
#define DFM_CHOLESKY_H

#include "core/pool.h"

typedef struct dfm_conductor {
    uint32_t ends[2];
    /* Conductors between the same two nodes add up. Positive, unless the matrix stays positive
     * definite and each solution starts with all panels reached. */
    float conductance;
} dfm_conductor;

typedef struct dfm_network {
    uint32_t node_count, conductor_count;
    const dfm_conductor *conductors;
    const double *pulls; /* By node: positive, or 0 where a linked node's is. */
} dfm_network;

/* Some consecutive columns of the factor, dense: a supernode. A place is a node's number in the
 * order of elimination. The panel's rows are its own places, then its border. */
typedef struct dfm_panel {
    uint32_t first, width;
    uint32_t border_start, border_count; /* In the factor's `borders`: later places, ascending. */
    uint32_t parent;                     /* The panel of the first of those, or DFM_NONE. */
    double *values;                      /* Row by row. The diagonal holds reciprocals. */
} dfm_panel;

typedef struct dfm_cholesky {
    uint32_t *node_of_place, *place_of_node, *panel_of_place;
    uint32_t panel_count;
    dfm_panel *panels;
    uint32_t *borders;
} dfm_cholesky;

/* Returns false when memory runs out. */
bool dfm_cholesky_factor(dfm_cholesky *factor, const dfm_network *network, dfm_pool *pool);

enum { DFM_FIELDS_AT_ONCE = 4 };

/* Several fields at one place. */
typedef struct dfm_fields {
    double at[DFM_FIELDS_AT_ONCE];
} dfm_fields;

/* `fields` is by place. It holds each node's pull times the value that it is pulled toward, which
 * is not negative, and receives the solution. `is_reached` is by panel: on entry it marks those
 * that hold more than zeros, and on return too. Parts of the network where every field stays below
 * `least` may be left at 0, so a field costs about what it covers. */
void dfm_cholesky_solve(const dfm_cholesky *factor, double least, dfm_fields *fields,
                        bool *is_reached);

#endif
