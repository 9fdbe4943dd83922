/* Reading and writing one block of a vertex attribute. */
#ifndef DFM_KERNELS_ATTRIBUTES_H
#define DFM_KERNELS_ATTRIBUTES_H

#include "kernel/kernels/vector.h"
#include "kernel/streams.h"

#include <stdbool.h>
#include <string.h>

typedef struct wide_attribute {
    wide3 xyz;
    wide w; /* Tangents only. */
} wide_attribute;

DFM_INLINE wide_attribute load_rest(const float *blocks, size_t block, size_t width) {
    const float *from = blocks + block * width * WIDE_LANES;
    return (wide_attribute){wide3_load(from),
                            width == 4 ? wide_load(from + (size_t)3 * WIDE_LANES) : wide_set(0)};
}

DFM_INLINE wide_attribute load_view(deform_view view, size_t block, size_t width) {
    const size_t size = width * sizeof(float);
    const char *from = (const char *)view.data + block * WIDE_LANES * view.stride;
    char packed[WIDE_LANES * 4 * sizeof(float)];
    if (view.stride != size) {
        for (size_t lane = 0; lane < WIDE_LANES; lane++) {
            memcpy(packed + lane * size, from + lane * view.stride, size);
        }
        from = packed;
    }
    wide values[4];
    if (width == 4) {
        wide_load_xyzw(from, values);
    } else {
        wide_load_xyz(from, values);
        values[3] = wide_set(0);
    }
    return (wide_attribute){{values[0], values[1], values[2]}, values[3]};
}

DFM_INLINE void store_packed(char *to, wide_attribute value, size_t width) {
    const wide values[4] = {value.xyz.x, value.xyz.y, value.xyz.z, value.w};
    if (width == 4) {
        wide_store_xyzw(to, values);
    } else {
        wide_store_xyz(to, values);
    }
}

DFM_INLINE void store_buffer(deform_buffer buffer, size_t block, wide_attribute value,
                             size_t width) {
    const size_t size = width * sizeof(float);
    char *to = (char *)buffer.data + block * WIDE_LANES * buffer.stride;
    if (buffer.stride == size) {
        store_packed(to, value, width);
        return;
    }
    char packed[WIDE_LANES * 4 * sizeof(float)];
    store_packed(packed, value, width);
    DFM_UNROLL
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        memcpy(to, packed + lane * size, size);
        to += buffer.stride;
    }
}

#endif
