#include "core/influences.h"

#include "core/sort.h"
#include "core/status.h"
#include "core/view.h"

#include <math.h>

typedef struct influence {
    uint32_t joint;
    float weight;
} influence;

static uint32_t listed_count(const deform_influences *source, uint32_t vertex) {
    return source->offsets ? source->offsets[vertex + 1] - source->offsets[vertex]
                           : source->per_vertex;
}

/* Integer weights stay unscaled: dividing by their sum scales them. */
static influence read_influence(const deform_influences *source, uint32_t vertex, uint32_t slot) {
    const size_t element = source->offsets ? source->offsets[vertex] + slot : vertex;
    const size_t within = source->offsets ? 0 : slot;
    const char *weights = dfm_view_at(source->weights, element);
    influence result = {
        dfm_read_index(dfm_view_at(source->joints, element), source->joint_format, within), 0};
    if (source->weight_format == DEFORM_FORMAT_F32) {
        memcpy(&result.weight, weights + within * sizeof(float), sizeof(float));
    } else {
        result.weight = (float)dfm_read_index(weights, source->weight_format, within);
    }
    return result;
}

static deform_status resolve_formats(deform_influences *source, deform_error *error) {
    if (source->weight_format == DEFORM_FORMAT_DEFAULT) {
        source->weight_format = DEFORM_FORMAT_F32;
    }
    if (source->weight_format != DEFORM_FORMAT_U8 && source->weight_format != DEFORM_FORMAT_U16 &&
        source->weight_format != DEFORM_FORMAT_F32) {
        return DFM_INVALID(error, "influences.weight_format: %d, but weights are U8, U16 or F32",
                           (int)source->weight_format);
    }
    return dfm_resolve_index_format(&source->joint_format, "influences.joint_format", error);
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
    if (elements > 0) {
        DFM_TRY(dfm_require(source->joints.data, "influences.joints.data", error));
        DFM_TRY(dfm_require(source->weights.data, "influences.weights.data", error));
    }
    DFM_TRY(dfm_resolve_view(&source->joints, width * dfm_format_size(source->joint_format),
                             elements, "influences.joints", error));
    return dfm_resolve_view(&source->weights, width * dfm_format_size(source->weight_format),
                            elements, "influences.weights", error);
}

static deform_status check_values(const deform_influences *source, const dfm_influence_table *table,
                                  size_t *weighted_count, deform_error *error) {
    for (uint32_t v = 0; v < table->vertex_count; v++) {
        for (uint32_t slot = 0; slot < listed_count(source, v); slot++) {
            const influence item = read_influence(source, v, slot);
            if (!isfinite(item.weight) || item.weight < 0) {
                return DFM_INVALID(
                    error,
                    "influences.weights: %g at vertex %u, but weights are finite and not negative",
                    (double)item.weight, v);
            }
            if (item.weight > 0 && item.joint >= table->joint_count) {
                return DFM_INVALID(error,
                                   "influences.joints: %u at vertex %u, but there are %u joints",
                                   item.joint, v, table->joint_count);
            }
            *weighted_count += item.weight > 0;
        }
    }
    return DEFORM_OK;
}

/* `sums` has a zero for each joint, before and after. */
static void append_vertex(const deform_influences *source, uint32_t vertex, double *sums,
                          uint32_t *spare, dfm_influence_table *table) {
    uint32_t end = table->offsets[vertex];
    uint32_t *joints = table->joints + end;
    uint32_t count = 0;
    for (uint32_t slot = 0; slot < listed_count(source, vertex); slot++) {
        const influence item = read_influence(source, vertex, slot);
        if (item.weight > 0) {
            if (sums[item.joint] == 0) {
                joints[count++] = item.joint;
            }
            sums[item.joint] += (double)item.weight;
        }
    }
    dfm_sort(joints, spare, count, NULL, NULL);
    double total = 0;
    for (uint32_t k = 0; k < count; k++) {
        total += sums[joints[k]];
    }
    for (uint32_t k = 0; k < count; k++) {
        const uint32_t joint = joints[k];
        const double weight = sums[joint] / total;
        sums[joint] = 0;
        /* Smaller weights move nothing, and their products are denormals, which are slow. */
        if (weight > 1e-20) {
            table->joints[end] = joint;
            table->weights[end++] = (float)weight;
        }
    }
    table->offsets[vertex + 1] = end;
}

deform_status dfm_read_influences(const deform_influences *given, uint32_t vertex_count,
                                  uint32_t joint_count, dfm_pool *pool, dfm_influence_table *table,
                                  deform_error *error) {
    *table = (dfm_influence_table){.vertex_count = vertex_count, .joint_count = joint_count};
    DFM_TRY(dfm_check_limit(vertex_count, DEFORM_MAX_VERTICES, "vertex_count", error));
    DFM_TRY(dfm_check_limit(joint_count, DEFORM_MAX_JOINTS, "joint_count", error));
    deform_influences source = *given;
    size_t weighted_count = 0;
    DFM_TRY(resolve_formats(&source, error));
    if (vertex_count > 0) {
        DFM_TRY(resolve_layout(&source, vertex_count, error));
    }
    DFM_TRY(check_values(&source, table, &weighted_count, error));

    table->offsets = DFM_NEW(pool, uint32_t, (size_t)vertex_count + 1);
    table->joints = DFM_NEW(pool, uint32_t, weighted_count);
    table->weights = DFM_NEW(pool, float, weighted_count);
    double *sums = DFM_NEW(pool, double, joint_count);
    uint32_t *spare = DFM_NEW(pool, uint32_t, joint_count);
    if (!table->offsets || !table->joints || !table->weights || !sums || !spare) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t v = 0; v < vertex_count; v++) {
        append_vertex(&source, v, sums, spare, table);
    }
    return DEFORM_OK;
}
