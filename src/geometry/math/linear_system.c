#include "geometry/math/linear_system.h"

#include <math.h>

static void swap_rows(double *rows, size_t width, size_t a, size_t b) {
    for (size_t k = 0; k < width; k++) {
        const double kept = rows[a * width + k];
        rows[a * width + k] = rows[b * width + k];
        rows[b * width + k] = kept;
    }
}

static void subtract_row(double *to, const double *from, double factor, size_t count) {
    for (size_t k = 0; k < count; k++) {
        to[k] -= factor * from[k];
    }
}

bool dfm_solve_dense(double *matrix, double *values, size_t n, size_t columns) {
    /* Eliminate below the diagonal. */
    for (size_t step = 0; step < n; step++) {
        size_t pivot = step;
        for (size_t row = step + 1; row < n; row++) {
            pivot = fabs(matrix[row * n + step]) > fabs(matrix[pivot * n + step]) ? row : pivot;
        }
        if (!(fabs(matrix[pivot * n + step]) > 1e-300)) {
            return false;
        }
        swap_rows(matrix, n, step, pivot);
        swap_rows(values, columns, step, pivot);
        for (size_t row = step + 1; row < n; row++) {
            const double factor = matrix[row * n + step] / matrix[step * n + step];
            subtract_row(matrix + row * n + step, matrix + step * n + step, factor, n - step);
            subtract_row(values + row * columns, values + step * columns, factor, columns);
        }
    }
    /* Substitute back. */
    for (size_t step = n; step-- > 0;) {
        for (size_t k = 0; k < columns; k++) {
            values[step * columns + k] /= matrix[step * n + step];
        }
        for (size_t row = 0; row < step; row++) {
            subtract_row(values + row * columns, values + step * columns, matrix[row * n + step],
                         columns);
        }
    }
    return true;
}
