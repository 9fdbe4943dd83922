#include "core/view.h"

#include "core/status.h"

#include <math.h>

static deform_status resolve_stride(size_t *stride, size_t element_size, uint32_t count,
                                    const char *name, deform_error *error) {
    if (*stride == 0) {
        *stride = element_size;
    }
    if (*stride < element_size) {
        return DFM_INVALID(error, "%s.stride: %zu, but an element takes %zu bytes", name, *stride,
                           element_size);
    }
    if (count > 0 && *stride > (size_t)PTRDIFF_MAX / count) {
        return DFM_INVALID(error, "%s.stride: %zu, too large for %u elements", name, *stride,
                           count);
    }
    return DEFORM_OK;
}

deform_status dfm_resolve_view(deform_view *view, size_t element_size, uint32_t count,
                               const char *name, deform_error *error) {
    return view->data ? resolve_stride(&view->stride, element_size, count, name, error) : DEFORM_OK;
}

deform_status dfm_resolve_buffer(deform_buffer *buffer, size_t element_size, uint32_t count,
                                 const char *name, deform_error *error) {
    return buffer->data ? resolve_stride(&buffer->stride, element_size, count, name, error)
                        : DEFORM_OK;
}

deform_status dfm_resolve_finite(deform_view *view, uint32_t width, uint32_t count,
                                 const char *name, deform_error *error) {
    DFM_TRY(dfm_resolve_view(view, width * sizeof(float), count, name, error));
    for (uint32_t i = 0; view->data && i < count; i++) {
        const char *element = dfm_view_at(*view, i);
        for (uint32_t k = 0; k < width; k++) {
            float value;
            memcpy(&value, element + k * sizeof value, sizeof value);
            if (!isfinite(value)) {
                return DFM_INVALID(error, "%s[%u]: holds %s", name, i,
                                   isnan(value) ? "NaN" : "infinity");
            }
        }
    }
    return DEFORM_OK;
}

deform_status dfm_resolve_index_format(deform_format *format, const char *name,
                                       deform_error *error) {
    if (*format == DEFORM_FORMAT_DEFAULT) {
        *format = DEFORM_FORMAT_U32;
    }
    if (*format != DEFORM_FORMAT_U8 && *format != DEFORM_FORMAT_U16 &&
        *format != DEFORM_FORMAT_U32) {
        return DFM_INVALID(error, "%s: %d, but indices are U8, U16 or U32", name, (int)*format);
    }
    return DEFORM_OK;
}

deform_status dfm_resolve_weight_format(deform_format *format, const char *name,
                                        deform_error *error) {
    if (*format == DEFORM_FORMAT_DEFAULT) {
        *format = DEFORM_FORMAT_F32;
    }
    if (*format != DEFORM_FORMAT_U8 && *format != DEFORM_FORMAT_U16 &&
        *format != DEFORM_FORMAT_F32) {
        return DFM_INVALID(error, "%s: %d, but weights are U8, U16 or F32", name, (int)*format);
    }
    return DEFORM_OK;
}

deform_status dfm_resolve_range(const deform_range *given, uint32_t vertex_count,
                                deform_range *range, deform_error *error) {
    *range = given ? *given : (deform_range){0, vertex_count};
    if (range->first > vertex_count || range->count > vertex_count - range->first) {
        return DFM_INVALID(error, "range: %u vertices from %u, but there are %u", range->count,
                           range->first, vertex_count);
    }
    return DEFORM_OK;
}

deform_status dfm_check_floats(const float *values, uint32_t width, uint32_t count,
                               const char *name, deform_error *error) {
    if (count == 0) {
        return DEFORM_OK;
    }
    DFM_TRY(dfm_require(values, name, error));
    deform_view view = {values, 0};
    return dfm_resolve_finite(&view, width, count, name, error);
}

deform_status dfm_check_shares(deform_view shares, uint32_t count, const char *name,
                               deform_error *error) {
    DFM_TRY(dfm_resolve_view(&shares, sizeof(float), count, name, error));
    for (uint32_t i = 0; shares.data && i < count; i++) {
        float share;
        memcpy(&share, dfm_view_at(shares, i), sizeof share);
        if (!(share >= 0 && share <= 1)) {
            return DFM_INVALID(error, "%s[%u]: %g, but it runs from 0 to 1", name, i,
                               (double)share);
        }
    }
    return DEFORM_OK;
}

deform_status dfm_check_indices(const uint32_t *indices, uint32_t count, uint32_t end,
                                const char *name, const char *things, deform_error *error) {
    DFM_TRY(dfm_require_array(indices, count, name, error));
    for (uint32_t i = 0; i < count; i++) {
        if (indices[i] >= end) {
            return DFM_INVALID(error, "%s[%u]: %u, but there are %u %s", name, i, indices[i], end,
                               things);
        }
    }
    return DEFORM_OK;
}
