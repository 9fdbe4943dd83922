#include "pipeline/evaluate/stream.h"

#include <string.h>

static bool is_needed(const deform_rig *rig, size_t plane) {
    if (plane <= DFM_BUDGETS) {
        return plane == DFM_POSITIONS || (plane == DFM_BUDGETS ? rig->has_budget : rig->has_frames);
    }
    return plane == DFM_TAGS ? rig->has_tags : plane - DFM_CHANNELS < rig->channel_count;
}

bool dfm_stream_allocate(dfm_stream *stream, const deform_rig *rig, uint32_t point_count,
                         dfm_pool *pool) {
    for (size_t p = 0; p < DFM_PLANE_COUNT; p++) {
        stream->planes[p] = is_needed(rig, p)
                                ? dfm_pool_array(pool, dfm_padded(point_count), dfm_plane_stride(p))
                                : NULL;
        if (is_needed(rig, p) && !stream->planes[p]) {
            return false;
        }
    }
    return true;
}

void dfm_stream_copy(const dfm_stream *to, const dfm_stream *from, size_t count) {
    for (size_t p = 0; p < DFM_PLANE_COUNT; p++) {
        if (to->planes[p] && to->planes[p] != from->planes[p]) {
            DFM_ASSERT(from->planes[p]);
            memcpy(to->planes[p], from->planes[p], dfm_padded(count) * dfm_plane_stride(p));
        }
    }
}
