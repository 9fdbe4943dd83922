/* wide_store_quads, for instruction sets that transpose within each group of four lanes. */
#ifndef DFM_WIDE_STORE_QUADS_H
#define DFM_WIDE_STORE_QUADS_H

DFM_INLINE void wide_store_quads(char *to, const wide xyzw[4]) {
    wide quads[4] = {xyzw[0], xyzw[1], xyzw[2], xyzw[3]};
    transpose_quads(quads);
    DFM_UNROLL
    for (size_t i = 0; i < 4; i++) {
        wide_store(to + i * sizeof(wide), quads[i]);
    }
}

#endif
