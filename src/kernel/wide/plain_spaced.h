/* wide_store_spaced_xyz through memory, for instruction sets without a fast masked store. */
#ifndef DFM_WIDE_PLAIN_SPACED_H
#define DFM_WIDE_PLAIN_SPACED_H

#include <string.h>

DFM_INLINE void wide_store_spaced_xyz(char *to, size_t stride, const wide xyz[3]) {
    float quads[WIDE_LANES][4];
    wide_store_quads((char *)quads, (const wide[]){xyz[0], xyz[1], xyz[2], xyz[2]});
    DFM_UNROLL
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        memcpy(to, quads[lane % 4 * WIDE_LANES / 4 + lane / 4], 3 * sizeof(float));
        to += stride;
    }
}

#endif
