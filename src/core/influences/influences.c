#include "core/influences/influences.h"

#include "core/influences/rows.h"
#include "core/status.h"
#include "core/view.h"

#include <math.h>

typedef struct influence {
    uint32_t joint;
    double weight;
} influence;

static uint32_t listed_count(const deform_influences *source, uint32_t vertex) {
    return source->offsets ? source->offsets[vertex + 1] - source->offsets[vertex]
                           : source->per_vertex;
}

static influence read_influence(const deform_influences *source, uint32_t vertex, uint32_t slot) {
    DFM_ASSERT(slot < listed_count(source, vertex));
    const size_t element = source->offsets ? source->offsets[vertex] + slot : vertex;
    const size_t within = source->offsets ? 0 : slot;
    const char *weights = dfm_view_at(source->weights, element);
    influence result = {
        dfm_read_index(dfm_view_at(source->joints, element), source->joint_format, within), 0};
    if (source->weight_format == DEFORM_FORMAT_F32) {
        float weight;
        memcpy(&weight, weights + within * sizeof weight, sizeof weight);
        result.weight = (double)weight;
    } else {
        result.weight = dfm_read_index(weights, source->weight_format, within) /
                        (source->weight_format == DEFORM_FORMAT_U8 ? 255.0 : 65535.0);
    }
    return result;
}

static deform_status resolve_layout(deform_influences *source, uint32_t vertex_count,
                                    deform_error *error) {
    if (!source->offsets == !source->per_vertex) {
        return DFM_INVALID(error, "influences: set either per_vertex or offsets");
    }
    for (uint32_t v = 0; source->offsets && v < vertex_count; v++) {
        if (source->offsets[v + 1] < source->offsets[v]) {
            return DFM_INVALID(error, "influences.offsets[%u]: %u, below the one before it", v + 1,
                               source->offsets[v + 1]);
        }
    }
    const uint32_t elements = source->offsets ? source->offsets[vertex_count] : vertex_count;
    const size_t width = source->offsets ? 1 : source->per_vertex;
    DFM_TRY(dfm_check_limit((uint64_t)elements * width, DEFORM_MAX_ENTRIES, "influences", error));
    DFM_TRY(dfm_require_array(source->joints.data, elements, "influences.joints.data", error));
    DFM_TRY(dfm_require_array(source->weights.data, elements, "influences.weights.data", error));
    DFM_TRY(dfm_resolve_view(&source->joints, width * dfm_format_size(source->joint_format),
                             elements, "influences.joints", error));
    return dfm_resolve_view(&source->weights, width * dfm_format_size(source->weight_format),
                            elements, "influences.weights", error);
}

static deform_status check_values(const deform_influences *source, const dfm_influence_table *table,
                                  deform_error *error) {
    for (uint32_t v = 0; v < table->vertex_count; v++) {
        for (uint32_t slot = 0; slot < listed_count(source, v); slot++) {
            const influence item = read_influence(source, v, slot);
            if (!isfinite(item.weight) || item.weight < 0) {
                return DFM_INVALID(
                    error,
                    "influences.weights: %g at vertex %u, but weights are finite and not negative",
                    item.weight, v);
            }
            if (item.weight > 0 && item.joint >= table->joint_count) {
                return DFM_INVALID(error,
                                   "influences.joints: %u at vertex %u, but there are %u joints",
                                   item.joint, v, table->joint_count);
            }
        }
    }
    return DEFORM_OK;
}

static deform_status read_table(const deform_influences *given, void (*end_row)(dfm_rows *rows),
                                dfm_pool *pool, dfm_influence_table *table, deform_error *error) {
    DFM_TRY(dfm_check_limit(table->vertex_count, DEFORM_MAX_VERTICES, "vertex_count", error));
    DFM_TRY(dfm_check_limit(table->joint_count, DEFORM_MAX_JOINTS, "joint_count", error));
    deform_influences source = *given;
    DFM_TRY(dfm_resolve_weight_format(&source.weight_format, "influences.weight_format", error));
    DFM_TRY(dfm_resolve_index_format(&source.joint_format, "influences.joint_format", error));
    if (table->vertex_count > 0) {
        DFM_TRY(resolve_layout(&source, table->vertex_count, error));
    }
    DFM_TRY(check_values(&source, table, error));
    dfm_rows rows;
    if (!dfm_rows_begin(&rows, table->vertex_count, table->joint_count, pool)) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t v = 0; v < table->vertex_count; v++) {
        for (uint32_t slot = 0; slot < listed_count(&source, v); slot++) {
            const influence item = read_influence(&source, v, slot);
            dfm_rows_add(&rows, item.joint, item.weight);
        }
        end_row(&rows);
    }
    DFM_ASSERT(rows.table.vertex_count == table->vertex_count);
    *table = rows.table;
    return rows.failed ? DFM_NO_MEMORY(error) : DEFORM_OK;
}

deform_status dfm_read_influences(const deform_influences *given, uint32_t vertex_count,
                                  uint32_t joint_count, dfm_pool *pool, dfm_influence_table *table,
                                  deform_error *error) {
    *table = (dfm_influence_table){.vertex_count = vertex_count, .joint_count = joint_count};
    return read_table(given, dfm_rows_end, pool, table, error);
}

deform_status dfm_read_unscaled_influences(const deform_influences *given, uint32_t vertex_count,
                                           uint32_t joint_count, dfm_pool *pool,
                                           dfm_influence_table *table, deform_error *error) {
    *table = (dfm_influence_table){.vertex_count = vertex_count, .joint_count = joint_count};
    return read_table(given, dfm_rows_end_unscaled, pool, table, error);
}
