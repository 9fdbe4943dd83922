/* The best few weights for one point. */
#ifndef DFM_BAKE_SIMPLEX_H
#define DFM_BAKE_SIMPLEX_H

#include "kernel/tables/bake_kernels.h"

#include <stdbool.h>

/* The cost of weights w is w' H w, where H is positive definite. */
typedef struct dfm_bake_costs {
    uint32_t count;
    /* H, with zeros in the spare columns and in one more row. */
    double table[DFM_BAKE_CANDIDATES + 1][DFM_BAKE_CANDIDATES];
} dfm_bake_costs;

/* Seeks the cheapest weights that are not negative and sum to 1, with at most `limit` above 0. It
 * starts from the first `held` and uses up the table. Returns false if the table was not finite. */
bool dfm_solve_bake_weights(dfm_bake_costs *costs, uint32_t held, uint32_t limit, double *weights);

#endif
