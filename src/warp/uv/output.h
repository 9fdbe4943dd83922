/* From nodes' shifts to the host's UVs, for a warp and for a clip. */
#ifndef DFM_UV_OUTPUT_H
#define DFM_UV_OUTPUT_H

#include "core/containers/lists.h"
#include "core/view.h"

static inline void dfm_copy_uvs(const float *rest_uvs, uint32_t count, deform_buffer uvs) {
    const size_t size = 2 * sizeof(float);
    if (uvs.stride == size && count > 0) {
        memcpy(uvs.data, rest_uvs, count * size);
        return;
    }
    for (size_t k = 0; k < count; k++) {
        memcpy(dfm_buffer_at(uvs, k), rest_uvs + 2 * k, size);
    }
}

/* `shifts` starts at the first of `nodes`, and is in `unit`s. */
static inline void dfm_shift_uvs(const float *rest_uvs, const dfm_lists *uvs_of_node,
                                 deform_range nodes, const float *shifts, float unit,
                                 deform_buffer uvs) {
    DFM_ASSERT(nodes.first + nodes.count <= uvs_of_node->count);
    const uint32_t *offsets = uvs_of_node->offsets + nodes.first;
    for (size_t node = 0; node < nodes.count; node++) {
        for (uint32_t k = offsets[node]; k < offsets[node + 1]; k++) {
            const size_t index = uvs_of_node->items[k];
            void *uv = dfm_buffer_at(uvs, index);
            dfm_write_float(uv, 0, rest_uvs[2 * index] + unit * shifts[2 * node]);
            dfm_write_float(uv, 1, rest_uvs[2 * index + 1] + unit * shifts[2 * node + 1]);
        }
    }
}

#endif
