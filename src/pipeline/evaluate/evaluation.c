/* Which runs to evaluate and from where, and passing chunks through them. */
#include "core/status.h"
#include "core/tasks.h"
#include "core/view.h"
#include "pipeline/evaluate/layer.h"
#include "pipeline/evaluate/preparing.h"
#include "pipeline/evaluate/tail.h"

#include <float.h>

/* Steps from `start` up to `end` of a run, to a stream that begins at `first` or else to the host.
 */
typedef struct pass {
    const deform_instance *instance;
    uint32_t run, start, end;
    uint32_t checkpoint_step; /* 0 for none. */
    const dfm_stream *to;
    uint32_t first;
    const deform_part_output *outputs;
} pass;

static const dfm_stream *source_of(const pass *work) {
    const dfm_run_state *runs = work->instance->runs;
    return work->start > 0 ? &runs[work->run].checkpoint
                           : &runs[work->instance->rig->runs[work->run].source].result;
}

static bool has_only_positions(const dfm_stream *stream) {
    bool has_others = false;
    for (size_t p = DFM_POSITIONS + 1; p < DFM_PLANE_COUNT; p++) {
        has_others |= stream->planes[p] != NULL;
    }
    return !has_others;
}

/* If the last node is plain, it may write its positions straight to where the pass ends. */
static bool ends_directly(const pass *work) {
    const deform_instance *instance = work->instance;
    return (work->to ? has_only_positions(work->to) : work->outputs != NULL) &&
           work->checkpoint_step != work->end && work->start != work->end &&
           dfm_is_plain(instance, instance->rig->runs[work->run].nodes[work->end - 1]);
}

/* Cuts the range to the whole blocks that can be written so, and returns where they go; NULL if
 * there are none. */
static float *direct_output(const pass *work, deform_range *range) {
    const dfm_model *model = &work->instance->prototype->model;
    const uint32_t part = work->to ? 0 : dfm_part_of(model, range->first);
    const deform_buffer buffer = work->to ? (deform_buffer){work->to->planes[DFM_POSITIONS], 0}
                                          : work->outputs[part].positions;
    const uint32_t first = work->to ? work->first : model->first_points[part];
    const uint32_t left = work->to ? range->count : model->first_points[part + 1] - range->first;
    const uint32_t count =
        (left < range->count ? left : range->count) / DEFORM_CHUNK_PADDING * DEFORM_CHUNK_PADDING;
    if (count == 0 || !buffer.data || (uintptr_t)buffer.data % sizeof(float) ||
        (buffer.stride && buffer.stride != 3 * sizeof(float))) {
        return NULL;
    }
    range->count = count;
    return (float *)buffer.data + 3 * (size_t)(range->first - first);
}

static void pass_chunk(const pass *work, dfm_chunk *chunk, float *direct) {
    const deform_instance *instance = work->instance;
    DFM_ASSERT(work->start <= work->end && work->end <= instance->rig->runs[work->run].node_count);
    chunk->stream = dfm_stream_from(source_of(work), chunk->first);
    chunk->originals = dfm_originals(instance->prototype) + 3 * (size_t)chunk->first;
    for (size_t k = 0; k < 2; k++) {
        dfm_clear_padding(chunk->positions[k], chunk->count % DFM_CHUNK);
    }
    /* The node that writes straight to the host is run apart, below. */
    const uint32_t end = direct ? work->end - 1 : work->end;
    for (uint32_t step = work->start; step < end; step++) {
        dfm_apply_layer(instance, instance->rig->runs[work->run].nodes[step], chunk);
        if (step + 1 == work->checkpoint_step) {
            const dfm_stream checkpoint =
                dfm_stream_from(&instance->runs[work->run].checkpoint, chunk->first);
            dfm_stream_copy(&checkpoint, &chunk->stream, chunk->count);
        }
    }
    if (direct) {
        const uint32_t last = instance->rig->runs[work->run].nodes[work->end - 1];
        dfm_call_module(
            instance, last, &chunk->stream, (deform_range){chunk->first, chunk->count},
            dfm_input_of(instance->rig->nodes[last].desc.mode, &chunk->stream, chunk->originals),
            direct);
    } else if (work->to) {
        const dfm_stream to = dfm_stream_from(work->to, chunk->first - work->first);
        dfm_stream_copy(&to, &chunk->stream, chunk->count);
    } else {
        dfm_write_positions(&instance->prototype->model, work->outputs,
                            (deform_range){chunk->first, chunk->count},
                            chunk->stream.planes[DFM_POSITIONS]);
    }
}

static void pass_range(const void *context, deform_range range) {
    const pass *work = context;
    const bool is_direct = ends_directly(work);
    dfm_chunk chunk;
    while (range.count > 0) {
        deform_range piece = range;
        float *direct = is_direct ? direct_output(work, &piece) : NULL;
        /* A lone node that writes directly uses none of the chunk's arrays, so any size will do.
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

/* Takes note of a change in the run's source, and prepares its nodes up to `end`. */
static deform_status prepare_run(const deform_instance *instance, uint32_t run, uint32_t end,
                                 const deform_character_job *job, deform_error *error) {
    const dfm_run *own = &instance->rig->runs[run];
    DFM_ASSERT(run > 0 && own->source < run && end <= own->node_count);
    dfm_layer *first = &instance->layers[own->nodes[0]];
    if (instance->runs[run].source_version != instance->runs[own->source].version) {
        instance->runs[run].source_version = instance->runs[own->source].version;
        first->has_changed = true;
        if (dfm_needs_whole_input(&instance->rig->nodes[own->nodes[0]])) {
            first->is_prepared = false;
        }
    }
    for (uint32_t step = 0; step < end; step++) {
        DFM_TRY(dfm_prepare_node(instance, own->nodes[step], job, error));
    }
    return DEFORM_OK;
}

static bool moves_points_before(const deform_instance *instance, const dfm_run *run, uint32_t end) {
    for (uint32_t step = 0; step < end; step++) {
        const uint32_t node = run->nodes[step];
        if (dfm_is_active(&instance->layers[node]) &&
            instance->rig->nodes[node].type.kind != DEFORM_MODULE_ATTRIBUTES) {
            return true;
        }
    }
    return false;
}

static deform_status evaluate_run(const deform_instance *instance, uint32_t run,
                                  const deform_character_job *job, deform_error *error) {
    const dfm_run *own = &instance->rig->runs[run];
    dfm_run_state *state = &instance->runs[run];
    DFM_TRY(prepare_run(instance, run, own->node_count, job, error));
    /* Count the nodes before the first that has changed. */
    uint32_t unchanged = own->node_count;
    for (uint32_t step = own->node_count; step-- > 0;) {
        unchanged = instance->layers[own->nodes[step]].has_changed ? step : unchanged;
        instance->layers[own->nodes[step]].has_changed = false;
    }
    if (own->is_stored && unchanged == own->node_count) {
        return DEFORM_OK;
    }
    /* A module tells the bound input by its address, and may give other last bits for a copy. */
    if (!moves_points_before(instance, own, unchanged)) {
        unchanged = 0;
    }
    /* Start from the checkpoint if all before it still holds, and leave a new one there. */
    const uint32_t start = state->checkpoint_step <= unchanged ? state->checkpoint_step : 0;
    const pass work = {.instance = instance,
                       .run = run,
                       .start = start,
                       .end = own->node_count,
                       .checkpoint_step = unchanged > start ? unchanged : 0,
                       .to = own->is_stored ? &state->result : NULL,
                       .outputs = job ? job->outputs : NULL};
    dfm_for_range(job ? &job->scheduler : &(deform_scheduler){0},
                  (deform_range){0, instance->prototype->model.mesh.vertex_count},
                  DFM_POINTS_PER_TASK, pass_range, &work);
    state->checkpoint_step = unchanged;
    state->version++;
    return DEFORM_OK;
}

/* Evaluates the given runs and those that feed them. A branch with weight 0 is left out. `job` is
 * NULL for a look at the stream. */
static deform_status evaluate_runs(const deform_instance *instance, const uint32_t *runs,
                                   const float *weights, uint32_t count,
                                   const deform_character_job *job, deform_error *error) {
    bool is_wanted[DEFORM_MAX_NODES + 1];
    DFM_ASSERT(instance->rig->run_count <= DEFORM_MAX_NODES + 1);
    memset(is_wanted, 0, instance->rig->run_count * sizeof *is_wanted);
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t run = runs[i]; weights[i] > 0 && !is_wanted[run];
             run = instance->rig->runs[run].source) {
            is_wanted[run] = true;
        }
    }
    /* Nodes that need only their pose come first, so that a bad pose is met before any step. */
    for (uint32_t n = 0; n < instance->rig->node_count; n++) {
        const dfm_node *node = &instance->rig->nodes[n];
        if (is_wanted[node->run] && !dfm_needs_whole_input(node)) {
            DFM_TRY(dfm_prepare_node(instance, n, job, error));
        }
    }
    for (uint32_t run = 1; run < instance->rig->run_count; run++) {
        if (is_wanted[run]) {
            DFM_TRY(evaluate_run(instance, run, job, error));
        }
    }
    return DEFORM_OK;
}

deform_status dfm_trace(const deform_instance *instance, uint32_t run, uint32_t step,
                        deform_range range, const dfm_stream *to, deform_error *error) {
    DFM_TRY(evaluate_runs(instance, &instance->rig->runs[run].source, &(float){1}, 1, NULL, error));
    DFM_TRY(prepare_run(instance, run, step, NULL, error));
    pass_range(
        &(pass){.instance = instance, .run = run, .end = step, .to = to, .first = range.first},
        range);
    return DEFORM_OK;
}

deform_status dfm_read_job(const deform_instance *instance, const deform_character_job *given,
                           deform_character_job *job, deform_error *error) {
    DFM_TRY(dfm_read_struct(job, sizeof *job, given, "job", error));
    DFM_TRY(dfm_check_between(job->time_step, 0, FLT_MAX, "time_step", error));
    return dfm_check_outputs(&instance->prototype->model, job, error);
}

deform_status dfm_evaluate(const deform_instance *instance, const deform_character_job *job,
                           deform_error *error) {
    const deform_rig *rig = instance->rig;
    dfm_restore_histories(instance); /* From any look at the stream since the last frame. */
    dfm_begin_step(instance, job);
    const deform_status status = evaluate_runs(instance, rig->branches, instance->branch_weights,
                                               rig->branch_count, job, error);
    if (status != DEFORM_OK) {
        dfm_restore_histories(instance);
        return status;
    }
    dfm_keep_histories(instance, job);
    if (rig->runs[rig->branches[0]].is_stored || instance->branch_weights[0] == 0) {
        dfm_merge_branches(instance, job);
    }
    return dfm_write_normals(&instance->prototype->model, job, error);
}
