#include <deform/remap.h>

#include "core/status.h"
#include "core/view.h"

static deform_status check_table(const uint32_t *remap, uint32_t vertex_count,
                                 deform_error *error) {
    DFM_TRY(dfm_check_limit(vertex_count, DEFORM_MAX_VERTICES, "vertex_count", error));
    return dfm_check_indices(remap, vertex_count, vertex_count, "remap", "vertices", error);
}

deform_status deform_remap_vertices(const deform_remap_vertices_job *job, deform_error *error) {
    deform_remap_vertices_job own;
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(check_table(own.remap, own.vertex_count, error));
    if (own.vertex_count == 0) {
        return DEFORM_OK;
    }
    DFM_TRY(dfm_require(own.input.data, "input.data", error));
    DFM_TRY(dfm_require(own.output.data, "output.data", error));
    if (own.element_size == 0) {
        return DFM_INVALID(error, "element_size: 0");
    }
    if (own.input.data == own.output.data) {
        return DFM_INVALID(error, "output: the same array as input; vertices cannot move in place");
    }
    DFM_TRY(dfm_resolve_view(&own.input, own.element_size, own.vertex_count, "input", error));
    DFM_TRY(dfm_resolve_buffer(&own.output, own.element_size, own.vertex_count, "output", error));
    for (uint32_t v = 0; v < own.vertex_count; v++) {
        memcpy(dfm_buffer_at(own.output, own.remap[v]), dfm_view_at(own.input, v),
               own.element_size);
    }
    return DEFORM_OK;
}

deform_status deform_remap_indices(const deform_remap_indices_job *job, deform_error *error) {
    deform_remap_indices_job own;
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(check_table(own.remap, own.vertex_count, error));
    DFM_TRY(dfm_check_limit(own.index_count, DEFORM_MAX_ENTRIES, "index_count", error));
    DFM_TRY(dfm_resolve_index_format(&own.index_format, "index_format", error));
    DFM_TRY(dfm_require_array(own.indices, own.index_count, "indices", error));
    const unsigned bits = 8 * (unsigned)dfm_format_size(own.index_format);
    for (uint32_t i = 0; i < own.index_count; i++) {
        const uint32_t index = dfm_read_index(own.indices, own.index_format, i);
        if (index >= own.vertex_count) {
            return DFM_INVALID(error, "indices[%u]: %u, but there are %u vertices", i, index,
                               own.vertex_count);
        }
        if ((uint64_t)own.remap[index] >> bits != 0) {
            return DFM_INVALID(error, "indices[%u]: its new value %u does not fit %u bits", i,
                               own.remap[index], bits);
        }
    }
    for (uint32_t i = 0; i < own.index_count; i++) {
        const uint32_t index = dfm_read_index(own.indices, own.index_format, i);
        dfm_write_index(own.indices, own.index_format, i, own.remap[index]);
    }
    return DEFORM_OK;
}
