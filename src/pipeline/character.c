/* Making a character, and changing its model, poses and weights. */
#include "pipeline/character.h"

#include "core/view.h"

#include <string.h>

deform_status deform_character_create(const deform_character_desc *desc,
                                      deform_character **character, deform_error *error) {
    deform_character made;
    DFM_TRY(dfm_read_struct(&made.desc, sizeof made.desc, desc, "desc", error));
    DFM_TRY(dfm_require(made.desc.rig, "rig", error));
    DFM_TRY(dfm_require(character, "character", error));
    DFM_TRY(dfm_pool_init(&made.memory, &made.desc.allocator, error));
    made.desc.allocator = made.memory.allocator;
    deform_character *kept = DFM_NEW(&made.memory, deform_character, 1);
    if (!kept) {
        return DFM_NO_MEMORY(error);
    }
    const deform_status status = dfm_make_body(&made.desc, &made.body, error);
    if (status != DEFORM_OK) {
        return dfm_pool_end(&made.memory, status);
    }
    made.desc.saved = NULL; /* Later bindings search. */
    *kept = made;
    *character = kept;
    return DEFORM_OK;
}

void deform_character_destroy(deform_character *character) {
    if (character) {
        deform_prototype_destroy(character->body.prototype);
        dfm_pool_release(&character->memory);
    }
}

deform_status deform_character_set_model(deform_character *character, const deform_part *parts,
                                         uint32_t part_count, deform_error *error) {
    DFM_TRY(dfm_require(character, "character", error));
    const deform_instance *former = &character->body.instance;
    deform_character_desc desc = character->desc;
    desc.parts = parts;
    desc.part_count = part_count;
    dfm_body body;
    DFM_TRY(dfm_make_body(&desc, &body, error));
    memcpy(body.instance.branch_weights, former->branch_weights,
           former->rig->branch_count * sizeof(float));
    for (uint32_t n = 0; n < former->rig->node_count; n++) {
        dfm_layer *layer = &body.instance.layers[n];
        layer->weight = former->layers[n].weight;
        layer->is_enabled = former->layers[n].is_enabled;
        layer->is_prepared = false;
        layer->has_changed = true;
        const size_t pose_count = layer->bound->binding.pose_count;
        if (pose_count == former->layers[n].bound->binding.pose_count) {
            memcpy(layer->pose, former->layers[n].pose, pose_count * sizeof(float));
        }
    }
    deform_prototype_destroy(character->body.prototype);
    character->body = body;
    return DEFORM_OK;
}

deform_status deform_character_rebind(deform_character *character, uint32_t node,
                                      deform_error *error) {
    DFM_TRY(dfm_check_node(character, node, error));
    return dfm_bind_node(&character->body, &character->desc, node, true, error);
}

deform_status deform_character_get_pose(const deform_character *character, uint32_t node,
                                        const float **pose, size_t *count, deform_error *error) {
    DFM_TRY(dfm_require(character, "character", error));
    return deform_instance_get_pose(&character->body.instance, node, pose, count, error);
}

deform_status deform_character_set_pose(deform_character *character, uint32_t node,
                                        const float *pose, size_t count, deform_error *error) {
    DFM_TRY(dfm_require(character, "character", error));
    return deform_instance_set_pose(&character->body.instance, node, pose, count, error);
}

deform_status deform_character_set_weight(deform_character *character, uint32_t node, float weight,
                                          deform_error *error) {
    DFM_TRY(dfm_require(character, "character", error));
    return deform_instance_set_weight(&character->body.instance, node, weight, error);
}

deform_status deform_character_set_enabled(deform_character *character, uint32_t node, bool enabled,
                                           deform_error *error) {
    DFM_TRY(dfm_require(character, "character", error));
    return deform_instance_set_enabled(&character->body.instance, node, enabled, error);
}

deform_status deform_character_set_branch_weight(deform_character *character, uint32_t branch,
                                                 float weight, deform_error *error) {
    DFM_TRY(dfm_require(character, "character", error));
    return deform_instance_set_branch_weight(&character->body.instance, branch, weight, error);
}

deform_status deform_character_set_originals(deform_character *character, uint32_t part,
                                             deform_view positions, deform_error *error) {
    DFM_TRY(dfm_require(character, "character", error));
    deform_prototype *prototype = character->body.prototype;
    if (part >= prototype->model.part_count) {
        return DFM_INVALID(error, "part: %u, but the model has %u", part,
                           prototype->model.part_count);
    }
    const uint32_t count = prototype->model.parts[part].mesh.vertex_count;
    DFM_TRY(dfm_require_array(positions.data, count, "positions.data", error));
    DFM_TRY(dfm_resolve_finite(&positions, 3, count, "positions", error));
    const dfm_stream head = dfm_stream_from(&prototype->head, prototype->model.first_points[part]);
    for (size_t plane = DFM_POSITIONS; plane <= DFM_ORIGINS && head.planes[plane]; plane++) {
        for (size_t v = 0; v < count; v++) {
            memcpy((float *)head.planes[plane] + 3 * v, dfm_view_at(positions, v),
                   3 * sizeof(float));
        }
    }
    prototype->originals_moved = true;
    character->body.instance.runs[0].version++;
    return DEFORM_OK;
}

deform_status deform_character_evaluate(deform_character *character,
                                        const deform_character_job *job, deform_error *error) {
    deform_character_job own;
    DFM_TRY(dfm_require(character, "character", error));
    DFM_TRY(dfm_read_job(&character->body.instance, job, &own, error));
    return dfm_evaluate(&character->body.instance, &own, error);
}
