#include <deform/morph.h>

#include "core/lists.h"
#include "core/status.h"
#include "skin/calls.h"

#include "geometry/vec3.h"
#include "kernel/dispatch.h"

#include <stdio.h>

struct deform_morph {
    dfm_pool memory;
    const dfm_kernels *kernels;
    uint32_t target_count;
    dfm_rest_blocks rest;
    dfm_delta_blocks deltas[DFM_ATTRIBUTE_COUNT];
    double *reaches; /* Each target's longest position delta. */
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

/* Counts each block's entries in offsets[block + 1], and fills them once they are allocated.
 * `newest` starts as zeros and holds each block's last target, plus 1. */
static void add_entries(const deform_morph_desc *desc, size_t attribute, uint32_t lanes,
                        uint32_t *newest, dfm_delta_blocks *blocks) {
    for (uint32_t t = 0; t < desc->target_count; t++) {
        const deform_morph_target *target = &desc->targets[t];
        const deform_view view = deltas_of(target, attribute);
        for (uint32_t i = 0; view.data && i < target->delta_count; i++) {
            float delta[3];
            memcpy(delta, dfm_view_at(view, i), sizeof delta);
            if (delta[0] == 0 && delta[1] == 0 && delta[2] == 0) {
                continue;
            }
            const uint32_t vertex = target->indices ? target->indices[i] : i;
            const uint32_t block = vertex / lanes;
            blocks->offsets[block + 1] += newest[block] != t + 1;
            newest[block] = t + 1;
            const size_t entry = blocks->offsets[block + 1] - 1;
            for (uint32_t k = 0; blocks->deltas && k < 3; k++) {
                blocks->targets[entry] = t;
                blocks->deltas[(entry * 3 + k) * lanes + vertex % lanes] += delta[k];
            }
        }
    }
}

static deform_status build_deltas(const deform_morph_desc *desc, size_t attribute, uint32_t lanes,
                                  dfm_builder *builder, dfm_delta_blocks *blocks,
                                  deform_error *error) {
    const uint32_t block_count = dfm_block_count(desc->vertex_count, lanes);
    uint32_t *newest = DFM_NEW(&builder->scratch, uint32_t, block_count);
    blocks->offsets = DFM_NEW(&builder->kept, uint32_t, (size_t)block_count + 1);
    if (!newest || !blocks->offsets) {
        return DFM_NO_MEMORY(error);
    }
    add_entries(desc, attribute, lanes, newest, blocks);
    const uint32_t entry_count = dfm_counts_to_starts(blocks->offsets + 1, block_count);
    blocks->targets = DFM_NEW(&builder->kept, uint32_t, entry_count);
    blocks->deltas = dfm_pool_array(&builder->kept, entry_count, 3 * sizeof(float) * lanes);
    if (!blocks->targets || !blocks->deltas) {
        return DFM_NO_MEMORY(error);
    }
    memset(newest, 0, block_count * sizeof *newest);
    add_entries(desc, attribute, lanes, newest, blocks);
    return DEFORM_OK;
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

static deform_status build(const deform_morph_desc *desc, dfm_builder *builder,
                           deform_morph **result, deform_error *error) {
    DFM_TRY(check_targets(desc, error));
    deform_morph *morph = DFM_NEW(&builder->kept, deform_morph, 1);
    double *reaches = DFM_NEW(&builder->kept, double, desc->target_count);
    if (!morph || !reaches) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(dfm_choose_kernels(desc->backend, &morph->kernels, error));
    const uint32_t lanes = morph->kernels->lanes;
    DFM_TRY(dfm_rest_blocks_build(&desc->rest, desc->vertex_count, lanes, &builder->kept,
                                  &morph->rest, error));
    for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
        if (morph->rest.attributes[a]) {
            DFM_TRY(build_deltas(desc, a, lanes, builder, &morph->deltas[a], error));
        }
    }
    morph->target_count = desc->target_count;
    morph->reaches = reaches;
    measure_reaches(morph);
    morph->memory = builder->kept;
    *result = morph;
    return DEFORM_OK;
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
    const dfm_stream_request request = {NULL,      &own.output, &own.encodings,
                                        own.range, own.list,    own.base_vertex};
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
