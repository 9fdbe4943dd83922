/* Cholesky's method for symmetric positive definite band matrices. */
#ifndef DFM_BAND_H
#define DFM_BAND_H

#include <stddef.h>

/* The diagonal and the `reach` entries to its left, row after row. */
typedef struct dfm_band {
    size_t size, reach;
    double *entries;
} dfm_band;

/* `column` is from `row - reach` to `row`. */
static inline double *dfm_band_at(const dfm_band *band, size_t row, size_t column) {
    return band->entries + (row + 1) * band->reach + column;
}

static inline size_t dfm_band_start(const dfm_band *band, size_t row) {
    return row > band->reach ? row - band->reach : 0;
}

/* Replaces the matrix by its lower factor, with reciprocals on the diagonal. */
void dfm_band_factorise(const dfm_band *band);

/* In place, with a factorised matrix. */
void dfm_band_solve(const dfm_band *band, double *values);

#endif
