/* wide_pick through memory, for instruction sets whose kernels do not depend on its speed. */
#ifndef DFM_WIDE_PLAIN_PICK_H
#define DFM_WIDE_PLAIN_PICK_H

#include <stdint.h>

DFM_INLINE wide wide_pick(wide values, const uint8_t places[WIDE_LANES]) {
    float given[WIDE_LANES];
    float picked[WIDE_LANES];
    wide_store(given, values);
    for (int lane = 0; lane < WIDE_LANES; lane++) {
        picked[lane] = given[places[lane]];
    }
    return wide_load(picked);
}

#endif
