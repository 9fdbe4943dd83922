/* The public calls of a prototype, which is a body whose instance has been dropped. */
#include "pipeline/bind/body.h"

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
    const deform_prototype_info found = {.size = sizeof found,
                                         .memory_size = dfm_tracker_size(prototype->tracker),
                                         .instance_size = dfm_instance_size(prototype),
                                         .workspace_size = dfm_workspace_size(prototype),
                                         .point_count = prototype->model.mesh.vertex_count,
                                         .part_count = prototype->model.part_count};
    return dfm_write_struct(info, &found, sizeof found, "info", error);
}
