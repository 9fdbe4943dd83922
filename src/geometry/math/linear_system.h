/* Small dense linear systems. */
#ifndef DFM_LINEAR_SYSTEM_H
#define DFM_LINEAR_SYSTEM_H

#include <stdbool.h>
#include <stddef.h>

/* Gaussian elimination with row pivoting. `matrix` is n by n and is destroyed; `values` is n by
 * `columns` and becomes the solution. Both are row-major. Returns false for a singular matrix. */
bool dfm_solve_dense(double *matrix, double *values, size_t n, size_t columns);

#endif
