#include "kernel/streams.h"

#include "core/status.h"
#include "core/tasks.h"
#include "core/view.h"

#include <math.h>

/* A few microseconds of work, and a multiple of every lane count. */
enum { VERTICES_PER_TASK = 4096 };

/* A binding is twice the size of its output, so beyond this they push each other out of a cache. */
enum { MAX_CACHED_OUTPUT = 8 << 20 };

static const char *const rest_names[] = {"rest.positions", "rest.normals", "rest.tangents"};
static const char *const input_names[] = {"input.positions", "input.normals", "input.tangents"};
static const char *const output_names[] = {"output.positions", "output.normals", "output.tangents"};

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

deform_status dfm_streams_resolve(const dfm_rest_blocks *rest, const deform_vertex_views *input,
                                  const deform_vertex_buffers *output, dfm_streams *streams,
                                  deform_error *error) {
    const deform_vertex_views given = input ? *input : (deform_vertex_views){0};
    *streams = (dfm_streams){.input = {given.positions, given.normals, given.tangents},
                             .output = {output->positions, output->normals, output->tangents}};
    if (rest->vertex_count == 0) {
        return DEFORM_OK;
    }
    if (!output->positions.data && !output->normals.data && !output->tangents.data) {
        return DFM_INVALID(error, "output: no attribute is set");
    }
    for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
        const size_t size = dfm_attribute_width(a) * sizeof(float);
        if (streams->output[a].data && !streams->input[a].data && !rest->attributes[a]) {
            return DFM_INVALID(error, "%s: set, but the object was created without %s",
                               output_names[a], rest_names[a]);
        }
        DFM_TRY(
            dfm_resolve_view(&streams->input[a], size, rest->vertex_count, input_names[a], error));
        DFM_TRY(dfm_resolve_buffer(&streams->output[a], size, rest->vertex_count, output_names[a],
                                   error));
    }
    return DEFORM_OK;
}

static void run_whole_blocks(const dfm_launch *launch, uint32_t first, uint32_t end) {
    dfm_streams streams = launch->streams;
    for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
        if (streams.input[a].data) {
            streams.input[a].data = dfm_view_at(streams.input[a], first);
        }
        if (streams.output[a].data) {
            streams.output[a].data = dfm_buffer_at(streams.output[a], first);
        }
    }
    launch->kernel(launch->arguments, &streams, first / launch->lanes,
                   (end - first) / launch->lanes);
}

static inline void copy_elements(deform_buffer to, deform_view from, size_t size, size_t count) {
    if (to.stride == size && from.stride == size) {
        memcpy(to.data, from.data, size * count);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        memcpy(dfm_buffer_at(to, i), dfm_view_at(from, i), size);
    }
}

static void run_part_of_block(const dfm_launch *launch, uint32_t first, uint32_t end) {
    char staged[DFM_ATTRIBUTE_COUNT][sizeof(float) * 4 * DFM_MAX_LANES];
    const dfm_streams *host = &launch->streams;
    const size_t first_lane = first % launch->lanes;
    dfm_streams streams;
    streams.outgrows_cache = false;
    DFM_UNROLL
    for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
        const size_t size = dfm_attribute_width(a) * sizeof(float);
        const deform_view input = host->input[a];
        streams.output[a] = (deform_buffer){host->output[a].data ? staged[a] : NULL, size};
        streams.input[a] = (deform_view){input.data ? staged[a] : NULL, size};
        if (input.data) {
            memset(staged[a], 0, sizeof staged[a]);
            copy_elements((deform_buffer){staged[a] + first_lane * size, size},
                          (deform_view){dfm_view_at(input, first), input.stride}, size,
                          end - first);
        }
    }
    launch->kernel(launch->arguments, &streams, first / launch->lanes, 1);
    DFM_UNROLL
    for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
        const size_t size = dfm_attribute_width(a) * sizeof(float);
        const deform_buffer output = host->output[a];
        if (output.data) {
            copy_elements((deform_buffer){dfm_buffer_at(output, first), output.stride},
                          (deform_view){staged[a] + first_lane * size, size}, size, end - first);
        }
    }
}

static void run_range(const void *context, deform_range range) {
    const dfm_launch *launch = context;
    const uint32_t end = range.first + range.count;
    const uint32_t whole_first = dfm_block_count(range.first, launch->lanes) * launch->lanes;
    const uint32_t whole_end = end / launch->lanes * launch->lanes;
    if (whole_first > whole_end) {
        run_part_of_block(launch, range.first, end);
        return;
    }
    if (range.first < whole_first) {
        run_part_of_block(launch, range.first, whole_first);
    }
    if (whole_first < whole_end) {
        run_whole_blocks(launch, whole_first, whole_end);
    }
    if (whole_end < end) {
        run_part_of_block(launch, whole_end, end);
    }
}

void dfm_run_kernel(dfm_launch *launch, deform_range range, const deform_scheduler *scheduler) {
    uint64_t floats = 0;
    for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
        floats += launch->streams.output[a].data ? dfm_attribute_width(a) : 0;
    }
    launch->streams.outgrows_cache = floats * sizeof(float) * range.count > MAX_CACHED_OUTPUT;
    dfm_for_range(scheduler, range, VERTICES_PER_TASK, run_range, launch);
}
