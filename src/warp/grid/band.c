#include "warp/grid/band.h"

#include <math.h>

void dfm_band_factorise(const dfm_band *band) {
    for (size_t row = 0; row < band->size; row++) {
        const size_t start = dfm_band_start(band, row);
        double *own = dfm_band_at(band, row, 0);
        for (size_t column = start; column <= row; column++) {
            const double *other = dfm_band_at(band, column, 0);
            double sum = own[column];
            for (size_t k = start; k < column; k++) {
                sum -= own[k] * other[k];
            }
            own[column] = column < row ? sum * other[column] : 1 / sqrt(sum);
        }
    }
}

void dfm_band_solve(const dfm_band *band, double *values) {
    for (size_t row = 0; row < band->size; row++) {
        const double *own = dfm_band_at(band, row, 0);
        double sum = values[row];
        for (size_t k = dfm_band_start(band, row); k < row; k++) {
            sum -= own[k] * values[k];
        }
        values[row] = sum * own[row];
    }
    for (size_t row = band->size; row-- > 0;) {
        const double *own = dfm_band_at(band, row, 0);
        const double value = values[row] *= own[row];
        for (size_t k = dfm_band_start(band, row); k < row; k++) {
            values[k] -= own[k] * value;
        }
    }
}
