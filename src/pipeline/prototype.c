/* Binding a rig to a model. Later nodes bind to what earlier ones give, so it takes an instance. */
#include "pipeline/character.h"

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

static deform_status check_sharing(const deform_prototype *prototype, deform_error *error) {
    for (uint32_t n = 0; n < prototype->rig->node_count; n++) {
        const dfm_node *node = &prototype->rig->nodes[n];
        if (node->type.prepare && !prototype->nodes[n].binding.is_shared) {
            return DFM_FAIL(error, DEFORM_ERROR_UNSUPPORTED,
                            "nodes[%u] '%.40s': its module changes its binding, which instances "
                            "cannot share; use a character",
                            n, node->desc.name);
        }
    }
    return DEFORM_OK;
}

deform_status deform_prototype_create(const deform_character_desc *desc,
                                      deform_prototype **prototype, deform_error *error) {
    deform_character_desc own;
    dfm_pool checked;
    dfm_body body;
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_require(own.rig, "rig", error));
    DFM_TRY(dfm_require(prototype, "prototype", error));
    DFM_TRY(dfm_pool_init(&checked, &own.allocator, error));
    own.allocator = checked.allocator;
    DFM_TRY(dfm_make_body(&own, &body, error));
    for (uint32_t n = 0; n < own.rig->node_count; n++) {
        dfm_pool_release(&body.layer_memory[n]);
    }
    dfm_pool_release(&body.memory);
    const deform_status status = check_sharing(body.prototype, error);
    if (status != DEFORM_OK) {
        deform_prototype_destroy(body.prototype);
        return status;
    }
    *prototype = body.prototype;
    return DEFORM_OK;
}

void deform_prototype_destroy(deform_prototype *prototype) {
    if (prototype) {
        dfm_tracker_destroy(prototype->tracker);
    }
}

deform_status deform_prototype_get_info(const deform_prototype *prototype,
                                        deform_prototype_info *info, deform_error *error) {
    DFM_TRY(dfm_require(prototype, "prototype", error));
    const deform_prototype_info found = {sizeof found,
                                         dfm_tracker_size(prototype->tracker),
                                         dfm_instance_size(prototype),
                                         dfm_workspace_size(prototype),
                                         prototype->model.mesh.vertex_count,
                                         prototype->model.part_count};
    return dfm_write_struct(info, &found, sizeof found, "info", error);
}
