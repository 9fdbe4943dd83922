/* Binding a rig to a model. Later nodes bind to what earlier ones give, so it takes an instance. */
#include "pipeline/bind/body.h"

static deform_status fill_body(dfm_body *body, const deform_character_desc *desc,
                               deform_error *error) {
    deform_prototype *prototype = body->prototype;
    deform_instance *instance = &body->instance;
    const deform_rig *rig = prototype->rig;
    *instance = (deform_instance){.prototype = prototype, .rig = rig};
    prototype->nodes = DFM_NEW(&prototype->memory, dfm_bound_node, rig->node_count);
    instance->layers = DFM_NEW(&body->memory, dfm_layer, rig->node_count);
    instance->runs = DFM_NEW(&body->memory, dfm_run_state, rig->run_count);
    instance->branch_weights = DFM_NEW(&body->memory, float, rig->branch_count);
    body->layer_memory = DFM_NEW(&body->memory, dfm_pool, rig->node_count);
    if (!prototype->nodes || !instance->layers || !instance->runs || !instance->branch_weights ||
        !body->layer_memory) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(dfm_read_model(prototype, desc, error));
    instance->runs[0].result = prototype->head;
    for (uint32_t b = 0; b < rig->branch_count; b++) {
        instance->branch_weights[b] = 1;
    }
    for (uint32_t r = 1; r < rig->run_count; r++) {
        const dfm_run *run = &rig->runs[r];
        const uint32_t count = prototype->model.mesh.vertex_count;
        if ((run->is_stored &&
             !dfm_stream_allocate(&instance->runs[r].result, rig, count, &body->memory)) ||
            ((!run->is_stored || run->node_count > 1) &&
             !dfm_stream_allocate(&instance->runs[r].checkpoint, rig, count, &body->memory))) {
            return DFM_NO_MEMORY(error);
        }
        for (uint32_t step = 0; step < run->node_count; step++) {
            DFM_TRY(dfm_bind_node(body, desc, run->nodes[step], false, error));
        }
    }
    return DEFORM_OK;
}

deform_status dfm_make_body(const deform_character_desc *desc, dfm_body *body,
                            deform_error *error) {
    deform_prototype made = {.rig = desc->rig};
    DFM_TRY(dfm_choose_kernels(desc->backend, &made.kernels, error));
    made.tracker = dfm_tracker_create(desc->allocator);
    if (!made.tracker) {
        return DFM_NO_MEMORY(error);
    }
    made.memory.allocator = dfm_tracker_allocator(made.tracker);
    *body = (dfm_body){.memory.allocator = made.memory.allocator};
    body->prototype = DFM_NEW(&made.memory, deform_prototype, 1);
    if (body->prototype) {
        *body->prototype = made;
    }
    const deform_status status =
        body->prototype ? fill_body(body, desc, error) : DFM_NO_MEMORY(error);
    if (status != DEFORM_OK) {
        dfm_tracker_destroy(made.tracker);
    }
    return status;
}
