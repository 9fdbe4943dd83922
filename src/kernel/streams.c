#include "kernel/streams.h"

#include "core/status.h"
#include "core/view.h"

#include <math.h>

static const char *const rest_names[] = {"rest.positions", "rest.normals", "rest.tangents"};
static const char *const input_names[] = {"input.positions", "input.normals", "input.tangents"};
static const char *const output_names[] = {"output.positions", "output.normals", "output.tangents"};
static const char *const encoding_names[] = {"encodings.positions", "encodings.normals",
                                             "encodings.tangents"};

static void copy_to_blocks(deform_view view, size_t attribute, dfm_rest_blocks *rest) {
    const uint32_t width = dfm_attribute_width(attribute);
    for (uint32_t v = 0; v < rest->vertex_count; v++) {
        float value[4] = {0};
        memcpy(value, dfm_view_at(view, v), width * sizeof(float));
        const double exact[3] = {(double)value[0], (double)value[1], (double)value[2]};
        const double length = sqrt(exact[0] * exact[0] + exact[1] * exact[1] + exact[2] * exact[2]);
        for (int k = 0; k < 3 && attribute != DFM_POSITION && length > 0; k++) {
            value[k] = (float)(exact[k] / length);
        }
        for (uint32_t k = 0; k < width; k++) {
            rest->attributes[attribute][dfm_lane_index(v, k, width, rest->lanes)] = value[k];
        }
    }
}

float *dfm_rest_blocks_add(dfm_rest_blocks *rest, size_t attribute, dfm_pool *pool) {
    const size_t padded = (size_t)dfm_block_count(rest->vertex_count, rest->lanes) * rest->lanes;
    rest->attributes[attribute] = DFM_NEW(pool, float, padded *dfm_attribute_width(attribute));
    return rest->attributes[attribute];
}

deform_status dfm_rest_blocks_build(const deform_vertex_views *views, uint32_t vertex_count,
                                    uint32_t lanes, dfm_pool *pool, dfm_rest_blocks *rest,
                                    deform_error *error) {
    *rest = (dfm_rest_blocks){.vertex_count = vertex_count, .lanes = lanes};
    DFM_TRY(dfm_check_limit(vertex_count, DEFORM_MAX_VERTICES, "vertex_count", error));
    if (vertex_count > 0) {
        DFM_TRY(dfm_require(views->positions.data, "rest.positions.data", error));
    }
    deform_view sources[] = {views->positions, views->normals, views->tangents};
    for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
        if (!sources[a].data) {
            continue;
        }
        const uint32_t width = dfm_attribute_width(a);
        DFM_TRY(dfm_resolve_finite(&sources[a], width, vertex_count, rest_names[a], error));
        if (!dfm_rest_blocks_add(rest, a, pool)) {
            return DFM_NO_MEMORY(error);
        }
        copy_to_blocks(sources[a], a, rest);
    }
    return DEFORM_OK;
}

static deform_status resolve_list(const dfm_stream_request *request, uint32_t vertex_count,
                                  deform_range *range, deform_error *error) {
    const deform_vertex_list list = *request->list;
    if (request->range) {
        return DFM_INVALID(error, "list: set, but so is range");
    }
    DFM_TRY(dfm_check_limit(list.count, DEFORM_MAX_VERTICES, "list.count", error));
    *range = (deform_range){0, list.count};
    return dfm_check_indices(list.indices, list.count, vertex_count, "list.indices", "vertices",
                             error);
}

static deform_status check_encoding(deform_encoding encoding, size_t attribute,
                                    deform_error *error) {
    if ((unsigned)encoding > DEFORM_ENCODING_SNORM_10_10_10_2) {
        return DFM_INVALID(error, "%s: %d is not a deform_encoding", encoding_names[attribute],
                           (int)encoding);
    }
    if (attribute == DFM_POSITION && encoding > DEFORM_ENCODING_HALF) {
        return DFM_INVALID(error, "%s: %d, but positions are FLOAT or HALF",
                           encoding_names[attribute], (int)encoding);
    }
    return DEFORM_OK;
}

/* Packed floats need no check, which counts on a small mesh. */
DFM_INLINE deform_status resolve_attribute(const dfm_rest_blocks *rest, size_t attribute,
                                           deform_view input, deform_buffer output,
                                           deform_encoding encoding, uint32_t count,
                                           dfm_streams *streams, deform_error *error) {
    const size_t width = dfm_attribute_width(attribute);
    if (encoding != DEFORM_ENCODING_FLOAT) {
        DFM_TRY(check_encoding(encoding, attribute, error));
    }
    if (output.data && !input.data && !rest->attributes[attribute] && count > 0) {
        return DFM_INVALID(error, "%s: set, but the object was created without %s",
                           output_names[attribute], rest_names[attribute]);
    }
    const size_t size = dfm_element_size(width, encoding);
    streams->input[attribute] = input;
    streams->output[attribute].data = output.data;
    streams->output[attribute].stride = output.stride ? output.stride : size;
    streams->encodings[attribute] = encoding;
    if (input.data && count > 0) {
        DFM_TRY(dfm_resolve_view(&streams->input[attribute], width * sizeof(float), count,
                                 input_names[attribute], error));
    }
    return output.stride != 0 && count > 0
               ? dfm_resolve_buffer(&streams->output[attribute], size, count,
                                    output_names[attribute], error)
               : DEFORM_OK;
}

deform_status dfm_streams_resolve(const dfm_rest_blocks *rest, const dfm_stream_request *request,
                                  dfm_streams *streams, deform_range *range, deform_error *error) {
    static const deform_vertex_views no_input = {{NULL, 0}, {NULL, 0}, {NULL, 0}};
    const deform_vertex_views *input = request->input ? request->input : &no_input;
    const deform_vertex_buffers *output = request->output;
    const deform_vertex_encodings *encodings = request->encodings;
    *range = (deform_range){0, rest->vertex_count};
    if (request->list) {
        DFM_TRY(resolve_list(request, rest->vertex_count, range, error));
    } else if (request->range) {
        DFM_TRY(dfm_resolve_range(request->range, rest->vertex_count, range, error));
    }
    if (request->base_vertex > range->first) {
        return DFM_INVALID(error,
                           "base_vertex: %u, but it needs a range that starts there or later",
                           request->base_vertex);
    }
    streams->outgrows_cache = false;
    streams->base_vertex = request->base_vertex;
    streams->list = request->list ? request->list->indices : NULL;
    const uint32_t count = request->list ? range->count : rest->vertex_count;
    if (count > 0 && !output->positions.data && !output->normals.data && !output->tangents.data) {
        return DFM_INVALID(error, "output: no attribute is set");
    }
    DFM_TRY(resolve_attribute(rest, DFM_POSITION, input->positions, output->positions,
                              encodings->positions, count, streams, error));
    DFM_TRY(resolve_attribute(rest, DFM_NORMAL, input->normals, output->normals, encodings->normals,
                              count, streams, error));
    return resolve_attribute(rest, DFM_TANGENT, input->tangents, output->tangents,
                             encodings->tangents, count, streams, error);
}
