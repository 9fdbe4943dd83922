/* The data stream, as an array for each thing that the rig needs to know of a point. */
#ifndef DFM_STREAM_H
#define DFM_STREAM_H

#include "core/compiler.h"
#include "pipeline/evaluate/points.h"
#include "pipeline/rig.h"

/* The first five have 3 floats for each point, the tags a byte, and the others one float. */
enum {
    DFM_POSITIONS,
    DFM_ORIGINS,
    DFM_AXES,
    DFM_BUDGETS = DFM_AXES + 3,
    DFM_CHANNELS,
    DFM_TAGS = DFM_CHANNELS + DEFORM_MAX_CHANNELS,
    DFM_PLANE_COUNT
};

/* Planes that the rig does not need are NULL. */
typedef struct dfm_stream {
    void *planes[DFM_PLANE_COUNT];
} dfm_stream;

static inline size_t dfm_plane_stride(size_t plane) {
    if (plane < DFM_BUDGETS) {
        return 3 * sizeof(float);
    }
    return plane < DFM_TAGS ? sizeof(float) : 1;
}

/* Returns false when memory runs out. */
bool dfm_stream_allocate(dfm_stream *stream, const deform_rig *rig, uint32_t point_count,
                         dfm_pool *pool);

/* The stream from one point on. */
static inline dfm_stream dfm_stream_from(const dfm_stream *stream, size_t first) {
    dfm_stream later;
    DFM_UNROLL
    for (size_t p = 0; p < DFM_PLANE_COUNT; p++) {
        later.planes[p] =
            stream->planes[p] ? (char *)stream->planes[p] + first * dfm_plane_stride(p) : NULL;
    }
    return later;
}

void dfm_stream_copy(const dfm_stream *to, const dfm_stream *from, size_t count);

#endif
