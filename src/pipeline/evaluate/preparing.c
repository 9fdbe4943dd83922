#include "pipeline/evaluate/preparing.h"

#include "pipeline/evaluate/layer.h"

static bool remembers(const deform_instance *instance, uint32_t node) {
    return instance->rig->nodes[node].type.kind == DEFORM_MODULE_TIMED ||
           instance->layers[node].bound->binding.history_size > 0;
}

static bool moves_on(const deform_instance *instance, uint32_t node,
                     const deform_character_job *job) {
    return job->reset ||
           (job->time_step > 0 && instance->rig->nodes[node].type.kind == DEFORM_MODULE_TIMED);
}

static void mark_out_of_date(dfm_layer *layer) {
    layer->is_prepared = false;
    layer->has_changed = true;
}

static void restore_history(dfm_layer *layer) {
    if (layer->has_backup) {
        memcpy(layer->history, layer->backup, layer->bound->binding.history_size);
    }
    layer->has_backup = false;
    layer->is_on_trial = false;
}

/* The last node to be prepared needs no copy in an evaluation, as nothing can fail after it. */
static void begin_trial(const dfm_node *own, dfm_layer *layer, bool is_evaluation) {
    restore_history(layer);
    layer->has_backup = layer->has_past && layer->bound->binding.history_size > 0 &&
                        !(is_evaluation && own->is_prepared_last);
    if (layer->has_backup) {
        memcpy(layer->backup, layer->history, layer->bound->binding.history_size);
    }
    layer->is_on_trial = true;
}

deform_status dfm_prepare_node(const deform_instance *instance, uint32_t node,
                               const deform_character_job *job, deform_error *error) {
    const dfm_node *own = &instance->rig->nodes[node];
    dfm_layer *layer = &instance->layers[node];
    if (layer->is_prepared || !dfm_is_active(layer) || !own->type.prepare) {
        return DEFORM_OK;
    }
    deform_module_prepare_job prepare = {.size = sizeof prepare,
                                         .pose = layer->pose,
                                         .reset = !layer->has_past,
                                         .work = layer->work,
                                         .history = layer->history};
    if (job) {
        prepare.time_step = job->time_step;
        prepare.reset = prepare.reset || job->reset;
        prepare.scheduler = job->scheduler;
    }
    if (dfm_needs_whole_input(own)) {
        DFM_ASSERT(own->step == 0 &&
                   instance->rig->runs[instance->rig->runs[own->run].source].is_stored);
        const dfm_run_state *source = &instance->runs[instance->rig->runs[own->run].source];
        prepare.input =
            dfm_input_of(own->desc.mode, &source->result, dfm_originals(instance->prototype));
    }
    if (remembers(instance, node)) {
        begin_trial(own, layer, job != NULL);
    }
    deform_error cause = {DEFORM_OK, "failed"};
    cause.status = own->type.prepare(layer->bound->binding.state, &prepare, &cause);
    layer->is_prepared = cause.status == DEFORM_OK;
    return layer->is_prepared ? DEFORM_OK : dfm_blame("nodes", node, own->desc.name, &cause, error);
}

void dfm_begin_step(const deform_instance *instance, const deform_character_job *job) {
    for (uint32_t n = 0; n < instance->rig->node_count; n++) {
        if (remembers(instance, n) && dfm_is_active(&instance->layers[n]) &&
            moves_on(instance, n, job)) {
            mark_out_of_date(&instance->layers[n]);
        }
    }
}

/* A node that sat the frame out, disabled or on a branch of weight 0, starts again. */
void dfm_keep_histories(const deform_instance *instance, const deform_character_job *job) {
    for (uint32_t n = 0; n < instance->rig->node_count; n++) {
        dfm_layer *layer = &instance->layers[n];
        if (layer->is_on_trial) {
            layer->has_past = true;
            layer->has_backup = false;
            layer->is_on_trial = false;
        } else if (remembers(instance, n) &&
                   (!dfm_is_active(layer) || moves_on(instance, n, job))) {
            layer->has_past = false;
            layer->is_prepared = false;
        }
    }
}

void dfm_restore_histories(const deform_instance *instance) {
    for (uint32_t n = 0; n < instance->rig->node_count; n++) {
        if (instance->layers[n].is_on_trial) {
            restore_history(&instance->layers[n]);
            mark_out_of_date(&instance->layers[n]);
        }
    }
}
