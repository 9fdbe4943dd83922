/* Which runs to evaluate and from where, and passing chunks through them. */
#include "core/status.h"
#include "core/tasks.h"
#include "geometry/affine.h"
#include "pipeline/character.h"

/* Steps from `start` up to `end` of a run, to a stream that begins at `first` or else to the host.
 */
typedef struct pass {
    const dfm_body *body;
    uint32_t run, start, end;
    uint32_t checkpoint_step; /* 0 for none. */
    const dfm_stream *to;
    uint32_t first;
    const deform_part_output *outputs;
} pass;

static const dfm_stream *source_of(const pass *work) {
    const dfm_run_state *runs = work->body->runs;
    return work->start > 0 ? &runs[work->run].checkpoint
                           : &runs[work->body->rig->runs[work->run].source].result;
}

/* If the last node is plain, it may write whole blocks straight to the host. Cuts the range to
 * those, and returns where they go; NULL if there are none. */
static float *direct_output(const pass *work, deform_range *range) {
    const dfm_body *body = work->body;
    if (work->to || !work->outputs || work->checkpoint_step == work->end ||
        work->start == work->end ||
        !dfm_is_plain(body, body->rig->runs[work->run].nodes[work->end - 1])) {
        return NULL;
    }
    const uint32_t part = dfm_part_of(&body->model, range->first);
    const deform_buffer buffer = work->outputs[part].positions;
    const uint32_t left = body->model.first_points[part + 1] - range->first;
    const uint32_t count =
        (left < range->count ? left : range->count) / DEFORM_CHUNK_PADDING * DEFORM_CHUNK_PADDING;
    if (count == 0 || !buffer.data || (uintptr_t)buffer.data % sizeof(float) ||
        (buffer.stride && buffer.stride != 3 * sizeof(float))) {
        return NULL;
    }
    range->count = count;
    return (float *)buffer.data + 3 * (size_t)(range->first - body->model.first_points[part]);
}

static void pass_chunk(const pass *work, dfm_chunk *chunk, float *direct) {
    const dfm_body *body = work->body;
    chunk->stream = dfm_stream_from(source_of(work), chunk->first);
    chunk->originals = dfm_originals(body) + 3 * (size_t)chunk->first;
    for (size_t k = 0; k < 2; k++) {
        dfm_clear_padding(chunk->positions[k], chunk->count % DFM_CHUNK);
    }
    for (uint32_t step = work->start; step < work->end - (direct != NULL);) {
        dfm_apply_layer(body, body->rig->runs[work->run].nodes[step], chunk);
        if (++step == work->checkpoint_step) {
            const dfm_stream checkpoint =
                dfm_stream_from(&body->runs[work->run].checkpoint, chunk->first);
            dfm_stream_copy(&checkpoint, &chunk->stream, chunk->count);
        }
    }
    if (direct) {
        const uint32_t last = body->rig->runs[work->run].nodes[work->end - 1];
        dfm_call_module(
            body, last, &chunk->stream, (deform_range){chunk->first, chunk->count},
            dfm_input_of(body->rig->nodes[last].desc.mode, &chunk->stream, chunk->originals),
            direct);
    } else if (work->to) {
        const dfm_stream to = dfm_stream_from(work->to, chunk->first - work->first);
        dfm_stream_copy(&to, &chunk->stream, chunk->count);
    } else {
        dfm_write_positions(&body->model, work->outputs, (deform_range){chunk->first, chunk->count},
                            chunk->stream.planes[DFM_POSITIONS]);
    }
}

static void pass_range(const void *context, deform_range range) {
    const pass *work = context;
    dfm_chunk chunk;
    while (range.count > 0) {
        deform_range piece = range;
        float *direct = direct_output(work, &piece);
        /* A lone node that writes to the host uses none of the chunk's arrays, so any size will do.
         */
        chunk.count = piece.count < DFM_CHUNK || (direct && work->start + 1 == work->end)
                          ? piece.count
                          : DFM_CHUNK;
        chunk.first = range.first;
        dfm_prefetch_floats(direct, 0,
                            direct && chunk.count == DFM_CHUNK ? (size_t)3 * DFM_CHUNK : 0);
        pass_chunk(work, &chunk, direct);
        range = (deform_range){range.first + chunk.count, range.count - chunk.count};
    }
}

static deform_status prepare_node(const dfm_body *body, uint32_t node,
                                  const deform_character_job *job, deform_error *error) {
    const dfm_node *own = &body->rig->nodes[node];
    dfm_layer *layer = &body->layers[node];
    layer->has_past &= dfm_is_active(layer);
    if (layer->is_prepared || !dfm_is_active(layer) || !own->type.prepare) {
        return DEFORM_OK;
    }
    const float *input = dfm_input_of(
        own->desc.mode, &body->runs[body->rig->runs[own->run].source].result, dfm_originals(body));
    const deform_module_prepare_job prepare = {
        sizeof prepare, layer->pose,      dfm_needs_whole_input(own) ? input : NULL,
        job->time_step, !layer->has_past, job->scheduler,
        layer->work,    layer->history};
    deform_error cause = {DEFORM_OK, "failed"};
    cause.status = own->type.prepare(layer->binding.state, &prepare, &cause);
    layer->missed_a_step = false;
    layer->is_prepared = layer->has_past = cause.status == DEFORM_OK;
    return layer->is_prepared ? DEFORM_OK : dfm_blame("nodes", node, own->desc.name, &cause, error);
}

/* Takes note of a change in the run's source, and prepares its nodes up to `end`. */
static deform_status prepare_run(const dfm_body *body, uint32_t run, uint32_t end,
                                 const deform_character_job *job, deform_error *error) {
    const dfm_run *own = &body->rig->runs[run];
    dfm_layer *first = &body->layers[own->nodes[0]];
    if (body->runs[run].source_version != body->runs[own->source].version) {
        body->runs[run].source_version = body->runs[own->source].version;
        first->has_changed = true;
        first->is_prepared &= !dfm_needs_whole_input(&body->rig->nodes[own->nodes[0]]);
    }
    for (uint32_t step = 0; step < end; step++) {
        DFM_TRY(prepare_node(body, own->nodes[step], job, error));
    }
    return DEFORM_OK;
}

static deform_status evaluate_run(const dfm_body *body, uint32_t run,
                                  const deform_character_job *job, deform_error *error) {
    const dfm_run *own = &body->rig->runs[run];
    dfm_run_state *state = &body->runs[run];
    DFM_TRY(prepare_run(body, run, own->node_count, job, error));
    uint32_t unchanged = own->node_count;
    for (uint32_t step = own->node_count; step-- > 0;) {
        unchanged = body->layers[own->nodes[step]].has_changed ? step : unchanged;
        body->layers[own->nodes[step]].has_changed = false;
    }
    if (own->is_stored && unchanged == own->node_count) {
        return DEFORM_OK;
    }
    const uint32_t start = state->checkpoint_step <= unchanged ? state->checkpoint_step : 0;
    const pass work = {body,
                       run,
                       start,
                       own->node_count,
                       unchanged > start ? unchanged : 0,
                       own->is_stored ? &state->result : NULL,
                       0,
                       job->outputs};
    dfm_for_range(&job->scheduler, (deform_range){0, body->model.mesh.vertex_count},
                  DFM_POINTS_PER_TASK, pass_range, &work);
    state->checkpoint_step = unchanged;
    state->version++;
    return DEFORM_OK;
}

/* Evaluates the given runs and those that feed them. A branch with weight 0 is left out. */
static deform_status evaluate_runs(const dfm_body *body, const uint32_t *runs, const float *weights,
                                   uint32_t count, const deform_character_job *job,
                                   deform_error *error) {
    bool is_wanted[DEFORM_MAX_NODES + 1];
    memset(is_wanted, 0, body->rig->run_count * sizeof *is_wanted);
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t run = runs[i]; weights[i] > 0 && !is_wanted[run];
             run = body->rig->runs[run].source) {
            is_wanted[run] = true;
        }
    }
    for (uint32_t run = 1; run < body->rig->run_count; run++) {
        if (is_wanted[run]) {
            DFM_TRY(evaluate_run(body, run, job, error));
        }
    }
    return DEFORM_OK;
}

deform_status dfm_trace(dfm_body *body, uint32_t run, uint32_t step, deform_range range,
                        const dfm_stream *to, deform_error *error) {
    const deform_character_job still = {0};
    DFM_TRY(evaluate_runs(body, &body->rig->runs[run].source, &(float){1}, 1, &still, error));
    DFM_TRY(prepare_run(body, run, step, &still, error));
    pass_range(&(pass){.body = body, .run = run, .end = step, .to = to, .first = range.first},
               range);
    return DEFORM_OK;
}

deform_status deform_character_evaluate(deform_character *character,
                                        const deform_character_job *job, deform_error *error) {
    deform_character_job own;
    DFM_TRY(dfm_require(character, "character", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    const dfm_body *body = &character->body;
    const deform_rig *rig = body->rig;
    DFM_TRY(dfm_check_between(own.time_step, 0, FLT_MAX, "time_step", error));
    DFM_TRY(dfm_check_outputs(&body->model, own.outputs, error));
    for (uint32_t n = 0; (own.time_step > 0 || own.reset) && n < rig->node_count; n++) {
        dfm_layer *layer = &body->layers[n];
        if (rig->nodes[n].type.kind == DEFORM_MODULE_TIMED && dfm_is_active(layer)) {
            /* One that missed the last step, on a branch of weight 0, starts again. */
            layer->has_past &= !own.reset && !layer->missed_a_step;
            layer->is_prepared = false;
            layer->has_changed = layer->missed_a_step = true;
        }
    }
    DFM_TRY(
        evaluate_runs(body, rig->branches, body->branch_weights, rig->branch_count, &own, error));
    if (rig->runs[rig->branches[0]].is_stored || body->branch_weights[0] == 0) {
        dfm_merge_branches(body, &own);
    }
    return dfm_write_normals(&body->model, &own, error);
}
