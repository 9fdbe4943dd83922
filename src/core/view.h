/* Checking and reading the host's strided arrays. */
#ifndef DFM_VIEW_H
#define DFM_VIEW_H

#include "core/compiler.h"

#include <deform/data.h>

#include <stdbool.h>
#include <string.h>

/* Check the stride of an array that is present, and replace a stride of 0 by the packed one. */
deform_status dfm_resolve_view(deform_view *view, size_t element_size, uint32_t count,
                               const char *name, deform_error *error);
deform_status dfm_resolve_buffer(deform_buffer *buffer, size_t element_size, uint32_t count,
                                 const char *name, deform_error *error);

/* Resolves a view of `width` floats an element, and refuses NaN and infinity in it. */
deform_status dfm_resolve_finite(deform_view *view, uint32_t width, uint32_t count,
                                 const char *name, deform_error *error);

/* Replaces DEFAULT by U32, and refuses what is not an integer format. */
deform_status dfm_resolve_index_format(deform_format *format, const char *name,
                                       deform_error *error);

/* Replaces DEFAULT by F32, and refuses what is not a format of weights. */
deform_status dfm_resolve_weight_format(deform_format *format, const char *name,
                                        deform_error *error);

/* Turns an optional range into a checked one. */
deform_status dfm_resolve_range(const deform_range *given, uint32_t vertex_count,
                                deform_range *range, deform_error *error);

/* Requires `count` elements of `width` finite floats, naming the first one that is not. */
deform_status dfm_check_floats(const float *values, uint32_t width, uint32_t count,
                               const char *name, deform_error *error);

/* If there are any: one float for each element, from 0 to 1. */
deform_status dfm_check_shares(deform_view shares, uint32_t count, const char *name,
                               deform_error *error);

/* Requires `count` indices below `end`, the number of `things`. */
deform_status dfm_check_indices(const uint32_t *indices, uint32_t count, uint32_t end,
                                const char *name, const char *things, deform_error *error);

static inline void dfm_prefetch_floats(const float *values, size_t first, size_t end) {
    for (size_t i = first; i < end; i += 16) {
        DFM_PREFETCH(values + i);
    }
}

static inline const void *dfm_view_at(deform_view view, size_t index) {
    return (const char *)view.data + index * view.stride;
}

static inline void *dfm_buffer_at(deform_buffer buffer, size_t index) {
    return (char *)buffer.data + index * buffer.stride;
}

/* One float at any alignment. Several copied at once would pass through the stack in pieces of one
 * size and come back in another, and such a load waits for the stores to finish. */
static inline float dfm_read_float(const void *values, size_t index) {
    float value;
    memcpy(&value, (const char *)values + index * sizeof value, sizeof value);
    return value;
}

static inline void dfm_write_float(void *values, size_t index, float value) {
    memcpy((char *)values + index * sizeof value, &value, sizeof value);
}

static inline size_t dfm_format_size(deform_format format) {
    if (format == DEFORM_FORMAT_U8) {
        return 1;
    }
    return format == DEFORM_FORMAT_U16 ? 2 : 4;
}

static inline uint32_t dfm_read_index(const void *values, deform_format format, size_t index) {
    const unsigned char *bytes = values;
    if (format == DEFORM_FORMAT_U8) {
        return bytes[index];
    }
    if (format == DEFORM_FORMAT_U16) {
        uint16_t value;
        memcpy(&value, bytes + 2 * index, sizeof value);
        return value;
    }
    uint32_t value;
    memcpy(&value, bytes + 4 * index, sizeof value);
    return value;
}

static inline void dfm_write_index(void *values, deform_format format, size_t index,
                                   uint32_t value) {
    unsigned char *bytes = values;
    if (format == DEFORM_FORMAT_U8) {
        DFM_ASSERT(value <= UINT8_MAX);
        bytes[index] = (unsigned char)value;
    } else if (format == DEFORM_FORMAT_U16) {
        DFM_ASSERT(value <= UINT16_MAX);
        const uint16_t narrow = (uint16_t)value;
        memcpy(bytes + 2 * index, &narrow, sizeof narrow);
    } else {
        memcpy(bytes + 4 * index, &value, sizeof value);
    }
}

#endif
