/* The row operations that a warp's fit is made of. */
#ifndef DFM_KERNELS_WARP_FIT_H
#define DFM_KERNELS_WARP_FIT_H

#include "kernel/tables/warp_kernels.h"

enum { SUMS_AT_ONCE = WIDE_LANES > 8 ? 2 : 4 };

static void sum_rows_kernel(const dfm_row_sum *sums, size_t count, dfm_plane input,
                            dfm_plane output, uint32_t width) {
    for (size_t s = 0; s < count; s++) {
        const dfm_row_sum sum = sums[s];
        for (size_t i = 0; i < width; i += (size_t)SUMS_AT_ONCE * WIDE_LANES) {
            wide totals[SUMS_AT_ONCE];
            DFM_UNROLL
            for (size_t k = 0; k < SUMS_AT_ONCE; k++) {
                totals[k] = wide_set(0);
            }
            const float *row = input.values + sum.first * input.stride + i;
            for (size_t r = 0; r < sum.count; r++) {
                DFM_UNROLL
                for (size_t k = 0; k < SUMS_AT_ONCE; k++) {
                    totals[k] =
                        wide_madd(wide_set(sum.weights[r]),
                                  wide_load(row + r * input.stride + k * WIDE_LANES), totals[k]);
                }
            }
            DFM_UNROLL
            for (size_t k = 0; k < SUMS_AT_ONCE; k++) {
                wide_store(output.values + sum.output * output.stride + i + k * WIDE_LANES,
                           totals[k]);
            }
        }
    }
}

static void transpose_kernel(dfm_plane input, dfm_plane output, uint32_t rows, uint32_t columns) {
    for (size_t j = 0; j < rows; j += WIDE_LANES) {
        for (size_t i = 0; i < columns; i += WIDE_LANES) {
            wide tile[WIDE_LANES];
            DFM_UNROLL
            for (size_t k = 0; k < WIDE_LANES; k++) {
                tile[k] = wide_load(input.values + (j + k) * input.stride + i);
            }
            wide_transpose(tile);
            DFM_UNROLL
            for (size_t k = 0; k < WIDE_LANES; k++) {
                wide_store(output.values + (i + k) * output.stride + j, tile[k]);
            }
        }
    }
}

#endif
