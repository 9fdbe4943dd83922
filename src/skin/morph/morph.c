#include "skin/morph/morph.h"

#include "core/containers/lists.h"
#include "core/status.h"
#include "geometry/math/vec3.h"
#include "skin/calls.h"

#include <stdio.h>

/* Counts each block's entries in offsets[block + 1], and fills them once they are allocated. */
struct dfm_delta_sink {
    dfm_delta_blocks *blocks;
    uint32_t lanes;
    uint32_t *newest; /* Starts as zeros, and holds each block's last target, plus 1. */
};

static deform_view deltas_of(const deform_morph_target *target, size_t attribute) {
    const deform_view views[] = {target->deltas.positions, target->deltas.normals,
                                 target->deltas.tangents};
    deform_view view = views[attribute];
    view.stride = view.stride ? view.stride : 3 * sizeof(float);
    return view;
}

static deform_status check_target(const deform_morph_desc *desc, uint32_t t, deform_error *error) {
    static const char *const names[] = {"positions", "normals", "tangents"};
    const deform_morph_target *target = &desc->targets[t];
    if (!target->indices && target->delta_count > desc->vertex_count) {
        return DFM_INVALID(error, "targets[%u].delta_count: %u, but there are %u vertices", t,
                           target->delta_count, desc->vertex_count);
    }
    for (uint32_t i = 0; target->indices && i < target->delta_count; i++) {
        if (target->indices[i] >= desc->vertex_count) {
            return DFM_INVALID(error, "targets[%u].indices[%u]: %u, but there are %u vertices", t,
                               i, target->indices[i], desc->vertex_count);
        }
    }
    for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
        char name[48];
        snprintf(name, sizeof name, "targets[%u].deltas.%s", t, names[a]);
        deform_view view = deltas_of(target, a);
        DFM_TRY(dfm_resolve_finite(&view, 3, target->delta_count, name, error));
    }
    return DEFORM_OK;
}

static deform_status check_targets(const deform_morph_desc *desc, deform_error *error) {
    DFM_TRY(dfm_check_limit(desc->target_count, DEFORM_MAX_JOINTS, "target_count", error));
    DFM_TRY(dfm_require_array(desc->targets, desc->target_count, "targets", error));
    uint64_t total = 0;
    for (uint32_t t = 0; t < desc->target_count; t++) {
        total += desc->targets[t].delta_count;
    }
    DFM_TRY(dfm_check_limit(total, DEFORM_MAX_ENTRIES, "targets' deltas", error));
    for (uint32_t t = 0; t < desc->target_count; t++) {
        DFM_TRY(check_target(desc, t, error));
    }
    return DEFORM_OK;
}

void dfm_add_delta(dfm_delta_sink *sink, uint32_t target, uint32_t vertex, const float delta[3]) {
    if (delta[0] == 0 && delta[1] == 0 && delta[2] == 0) {
        return;
    }
    dfm_delta_blocks *blocks = sink->blocks;
    const uint32_t block = vertex / sink->lanes;
    DFM_ASSERT(sink->newest[block] <= target + 1);
    if (sink->newest[block] != target + 1) {
        blocks->offsets[block + 1]++;
    }
    sink->newest[block] = target + 1;
    const size_t entry = blocks->offsets[block + 1] - 1;
    for (uint32_t k = 0; blocks->deltas && k < 3; k++) {
        blocks->targets[entry] = target;
        blocks->deltas[(entry * 3 + k) * sink->lanes + vertex % sink->lanes] += delta[k];
    }
}

static void list_given_deltas(const void *source, size_t attribute, dfm_delta_sink *sink) {
    const deform_morph_desc *desc = source;
    for (uint32_t t = 0; t < desc->target_count; t++) {
        const deform_morph_target *target = &desc->targets[t];
        const deform_view view = deltas_of(target, attribute);
        for (uint32_t i = 0; view.data && i < target->delta_count; i++) {
            float delta[3];
            memcpy(delta, dfm_view_at(view, i), sizeof delta);
            dfm_add_delta(sink, t, target->indices ? target->indices[i] : i, delta);
        }
    }
}

static bool build_deltas(deform_morph *morph, size_t attribute, dfm_list_deltas list,
                         const void *source, dfm_builder *builder) {
    const uint32_t lanes = morph->rest.lanes;
    const uint32_t block_count = dfm_block_count(morph->rest.vertex_count, lanes);
    dfm_delta_blocks *blocks = &morph->deltas[attribute];
    dfm_delta_sink sink = {blocks, lanes, DFM_NEW(&builder->scratch, uint32_t, block_count)};
    blocks->offsets = DFM_NEW(&builder->kept, uint32_t, (size_t)block_count + 1);
    if (!sink.newest || !blocks->offsets) {
        return false;
    }
    list(source, attribute, &sink);
    const uint32_t entry_count = dfm_counts_to_starts(blocks->offsets + 1, block_count);
    blocks->targets = DFM_NEW(&builder->kept, uint32_t, entry_count);
    blocks->deltas = dfm_pool_array(&builder->kept, entry_count, 3 * sizeof(float) * lanes);
    if (!blocks->targets || !blocks->deltas) {
        return false;
    }
    memset(sink.newest, 0, block_count * sizeof *sink.newest);
    list(source, attribute, &sink);
    DFM_ASSERT(blocks->offsets[block_count] == entry_count);
    return true;
}

static void measure_reaches(deform_morph *morph) {
    const dfm_delta_blocks *blocks = &morph->deltas[DFM_POSITION];
    const size_t lanes = morph->rest.lanes;
    const uint32_t block_count = dfm_block_count(morph->rest.vertex_count, morph->rest.lanes);
    for (size_t entry = 0; blocks->offsets && entry < blocks->offsets[block_count]; entry++) {
        double *reach = &morph->reaches[blocks->targets[entry]];
        for (size_t lane = 0; lane < lanes; lane++) {
            const float *x = blocks->deltas + entry * 3 * lanes + lane;
            const float delta[3] = {x[0], x[lanes], x[2 * lanes]};
            *reach = dfm_max(*reach, dfm_length(dfm_vec3_of(delta)));
        }
    }
}

deform_status dfm_morph_finish(deform_morph *made, dfm_list_deltas list, const void *source,
                               dfm_builder *builder, deform_morph **result, deform_error *error) {
    deform_morph *morph = DFM_NEW(&builder->kept, deform_morph, 1);
    made->reaches = DFM_NEW(&builder->kept, double, made->target_count);
    if (!morph || !made->reaches) {
        return DFM_NO_MEMORY(error);
    }
    for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
        if (made->rest.attributes[a] && !build_deltas(made, a, list, source, builder)) {
            return DFM_NO_MEMORY(error);
        }
    }
    measure_reaches(made);
    made->memory = builder->kept;
    *morph = *made;
    *result = morph;
    return DEFORM_OK;
}

static deform_status build(const deform_morph_desc *desc, dfm_builder *builder,
                           deform_morph **result, deform_error *error) {
    deform_morph made = {.target_count = desc->target_count};
    DFM_TRY(check_targets(desc, error));
    DFM_TRY(dfm_choose_kernels(desc->backend, &made.kernels, error));
    DFM_TRY(dfm_rest_blocks_build(&desc->rest, desc->vertex_count, made.kernels->lanes,
                                  &builder->kept, &made.rest, error));
    return dfm_morph_finish(&made, list_given_deltas, desc, builder, result, error);
}

deform_status deform_morph_create(const deform_morph_desc *desc, deform_morph **morph,
                                  deform_error *error) {
    deform_morph_desc own;
    dfm_builder builder;
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_require(morph, "morph", error));
    DFM_TRY(dfm_builder_begin(&builder, &own.allocator, error));
    return dfm_builder_end(&builder, build(&own, &builder, morph, error));
}

void deform_morph_destroy(deform_morph *morph) {
    if (morph) {
        dfm_pool_release(&morph->memory);
    }
}

dfm_call dfm_morph_call(const deform_morph *morph, const float *weights) {
    return (dfm_call){morph->kernels->morph,
                      morph->kernels->lanes,
                      {.morph = {&morph->rest, morph->deltas, weights}}};
}

deform_status deform_morph_evaluate(const deform_morph *morph, const deform_morph_job *job,
                                    deform_error *error) {
    deform_morph_job own;
    deform_range range;
    DFM_TRY(dfm_require(morph, "morph", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(dfm_check_floats(own.weights, 1, morph->target_count, "weights", error));
    const dfm_call call = dfm_morph_call(morph, own.weights);
    dfm_streams streams;
    const dfm_stream_request request = {.output = &own.output,
                                        .encodings = &own.encodings,
                                        .range = own.range,
                                        .list = own.list,
                                        .base_vertex = own.base_vertex};
    DFM_TRY(dfm_streams_resolve(&morph->rest, &request, &streams, &range, error));
    dfm_run_call(&call, &streams, range, &own.scheduler);
    return DEFORM_OK;
}

deform_status deform_morph_reach(const deform_morph *morph, const float *weights, float *reach,
                                 deform_error *error) {
    DFM_TRY(dfm_require(morph, "morph", error));
    DFM_TRY(dfm_require(reach, "reach", error));
    DFM_TRY(dfm_check_floats(weights, 1, morph->target_count, "weights", error));
    double sum = 0;
    for (uint32_t t = 0; t < morph->target_count; t++) {
        sum += fabs((double)weights[t]) * morph->reaches[t];
    }
    /* The extra share covers the rounding to float. */
    *reach = (float)(sum * (1 + 1e-6));
    return DEFORM_OK;
}
