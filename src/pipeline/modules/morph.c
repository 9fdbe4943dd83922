/* The parts' morph targets, joined by index. */
#include "pipeline/modules/support.h"
#include "skin/calls.h"

#include <deform/modules.h>

#include <string.h>

static const deform_morph_target *target_of(const deform_part *part, size_t index) {
    return index < part->target_count && part->targets[index].deltas.positions.data
               ? &part->targets[index]
               : NULL;
}

static deform_status join_target(const deform_module_bind_job *job, size_t index, dfm_pool *scratch,
                                 deform_morph_target *joined, deform_error *error) {
    uint64_t total = 0;
    for (uint32_t p = 0; p < job->part_count; p++) {
        total += target_of(job->parts[p], index) ? job->parts[p]->targets[index].delta_count : 0;
    }
    DFM_TRY(dfm_check_limit(total, DEFORM_MAX_ENTRIES, "targets: their deltas", error));
    uint32_t *indices = DFM_NEW(scratch, uint32_t, (size_t)total);
    float *deltas = DFM_NEW(scratch, float, 3 * (size_t)total);
    if (!indices || !deltas) {
        return DFM_NO_MEMORY(error);
    }
    *joined = (deform_morph_target){(uint32_t)total, indices, {.positions.data = deltas}};
    uint32_t end = 0;
    for (uint32_t p = 0; p < job->part_count; p++) {
        const uint32_t first = end;
        end += job->parts[p]->mesh.vertex_count;
        const deform_morph_target *target = target_of(job->parts[p], index);
        if (!target) {
            continue;
        }
        deform_view view = target->deltas.positions;
        DFM_TRY(
            dfm_resolve_finite(&view, 3, target->delta_count, "targets: deltas.positions", error));
        for (uint32_t i = 0; i < target->delta_count; i++) {
            const uint32_t vertex = target->indices ? target->indices[i] : i;
            if (vertex >= job->parts[p]->mesh.vertex_count) {
                return DFM_INVALID(error, "parts[%u].targets[%zu]: vertex %u, but there are %u", p,
                                   index, vertex, job->parts[p]->mesh.vertex_count);
            }
            *indices++ = first + vertex;
            memcpy(deltas, dfm_view_at(view, i), 3 * sizeof *deltas);
            deltas += 3;
        }
    }
    DFM_ASSERT(indices == joined->indices + joined->delta_count);
    return DEFORM_OK;
}

static deform_status bind_morph(const deform_module_bind_job *job, deform_binding *binding,
                                deform_error *error) {
    for (uint32_t p = 0; p < job->part_count; p++) {
        const deform_part *part = job->parts[p];
        DFM_TRY(dfm_require_array(part->targets, part->target_count, "targets", error));
        binding->pose_count =
            part->target_count > binding->pose_count ? part->target_count : binding->pose_count;
    }
    dfm_pool scratch = {.allocator = job->allocator};
    deform_morph_target *targets = DFM_NEW(&scratch, deform_morph_target, binding->pose_count);
    if (!targets) {
        return DFM_NO_MEMORY(error);
    }
    for (size_t t = 0; t < binding->pose_count; t++) {
        DFM_TRY(join_target(job, t, &scratch, &targets[t], error));
    }
    const deform_morph_desc desc = {.size = sizeof desc,
                                    .vertex_count = job->model.vertex_count,
                                    .target_count = (uint32_t)binding->pose_count,
                                    .rest.positions.data = job->positions,
                                    .targets = targets,
                                    .backend = job->backend,
                                    .allocator = job->allocator};
    deform_morph *morph = NULL;
    const deform_status status = deform_morph_create(&desc, &morph, error);
    binding->state = morph;
    binding->is_shared = true;
    binding->work_size = sizeof(dfm_call);
    return dfm_pool_end(&scratch, status);
}

static deform_status prepare_morph(void *state, const deform_module_prepare_job *job,
                                   deform_error *error) {
    (void)error;
    *(dfm_call *)job->work = dfm_morph_call(state, job->pose);
    return DEFORM_OK;
}

static void deform_morphed(const void *state, const float *pose, const deform_chunk *chunk) {
    (void)state;
    const dfm_call *call = chunk->work;
    const dfm_delta_blocks *blocks = &call->arguments.morph.deltas[DFM_POSITION];
    const deform_range ahead = dfm_deform_by_call(call, call->arguments.morph.rest, chunk);
    const size_t entry_floats = 3 * (size_t)call->lanes;
    for (size_t entry = blocks->offsets[ahead.first];
         entry < blocks->offsets[ahead.first + ahead.count]; entry++) {
        dfm_prefetch_floats(blocks->deltas + entry * entry_floats, 0,
                            pose[blocks->targets[entry]] != 0 ? entry_floats : 0);
    }
}

deform_module deform_morph_module(void) {
    static const deform_module_type type = {.size = sizeof type,
                                            .kind = DEFORM_MODULE_OFFSETS,
                                            .bind = bind_morph,
                                            .prepare = prepare_morph,
                                            .deform = deform_morphed};
    return (deform_module){&type, NULL};
}
