/* The inside of a deform_instance, and its evaluation. */
#ifndef DFM_INSTANCE_H
#define DFM_INSTANCE_H

#include "pipeline/prototype.h"

/* One node of one instance. */
typedef struct dfm_layer {
    const dfm_bound_node *bound;
    float *pose;
    void *work, *history;
    void *backup; /* The history as the last evaluation left it, if `has_backup`. */
    float weight;
    bool is_enabled;
    bool has_changed; /* Since its run was last evaluated. */
    bool is_prepared;
    bool has_past, is_on_trial, has_backup; /* For a module with a history: see preparing.h. */
} dfm_layer;

typedef struct dfm_run_state {
    dfm_stream result; /* If the run is stored. */
    /* The stream just before the node that last changed, where the next evaluation may start. */
    dfm_stream checkpoint;
    uint32_t checkpoint_step; /* 0 for none. */
    uint64_t version, source_version;
} dfm_run_state;

/* The runs and the layers' work lie in a lent workspace, except in a character, which keeps them
 * and so need not repeat what has not changed. */
struct deform_instance {
    const deform_prototype *prototype;
    const deform_rig *rig;
    dfm_layer *layers;
    dfm_run_state *runs;
    float *branch_weights;
    bool is_inspected; /* From then on, frames have their axes even if no module reads them. */
    deform_allocator allocator; /* Of its one block; not set in a character. */
    size_t block_size;
};

static inline deform_status dfm_check_layer(const deform_instance *instance, uint32_t node,
                                            deform_error *error) {
    DFM_TRY(dfm_require(instance, "instance", error));
    if (node >= instance->rig->node_count) {
        return DFM_INVALID(error, "node: %u, but the rig has %u", node, instance->rig->node_count);
    }
    return DEFORM_OK;
}

static inline bool dfm_is_active(const dfm_layer *layer) {
    return layer->is_enabled && layer->weight != 0;
}

/* instance.c: the bytes of an instance, and of its workspace; SIZE_MAX if they overflow. */
size_t dfm_instance_size(const deform_prototype *prototype);
size_t dfm_workspace_size(const deform_prototype *prototype);

/* evaluation.c */
deform_status dfm_read_job(const deform_instance *instance, const deform_character_job *given,
                           deform_character_job *job, deform_error *error);
deform_status dfm_evaluate(const deform_instance *instance, const deform_character_job *job,
                           deform_error *error);

/* Writes a range of the stream, as it is before a step of a run, to the start of `to`. */
deform_status dfm_trace(const deform_instance *instance, uint32_t run, uint32_t step,
                        deform_range range, const dfm_stream *to, deform_error *error);

#endif
