/* Making a character, and changing its model, poses and weights. */
#include "pipeline/character.h"

#include "core/status.h"

#include <string.h>

static deform_status fill_body(dfm_body *body, const deform_character_desc *desc,
                               deform_error *error) {
    const deform_rig *rig = body->rig;
    body->memory.allocator = dfm_tracker_allocator(body->tracker);
    body->layers = DFM_NEW(&body->memory, dfm_layer, rig->node_count);
    body->runs = DFM_NEW(&body->memory, dfm_run_state, rig->run_count);
    body->branch_weights = DFM_NEW(&body->memory, float, rig->branch_count);
    if (!body->layers || !body->runs || !body->branch_weights) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(dfm_read_model(body, desc, error));
    for (uint32_t b = 0; b < rig->branch_count; b++) {
        body->branch_weights[b] = 1;
    }
    for (uint32_t r = 1; r < rig->run_count; r++) {
        const dfm_run *run = &rig->runs[r];
        const uint32_t count = body->model.mesh.vertex_count;
        if ((run->is_stored &&
             !dfm_stream_allocate(&body->runs[r].result, rig, count, &body->memory)) ||
            ((!run->is_stored || run->node_count > 1) &&
             !dfm_stream_allocate(&body->runs[r].checkpoint, rig, count, &body->memory))) {
            return DFM_NO_MEMORY(error);
        }
        for (uint32_t step = 0; step < run->node_count; step++) {
            DFM_TRY(dfm_bind_node(body, desc, run->nodes[step], false, error));
        }
    }
    return DEFORM_OK;
}

static deform_status make_body(const deform_character_desc *desc, dfm_body *body,
                               deform_error *error) {
    *body = (dfm_body){.rig = desc->rig};
    DFM_TRY(dfm_choose_kernels(desc->backend, &body->kernels, error));
    body->tracker = dfm_tracker_create(desc->allocator);
    if (!body->tracker) {
        return DFM_NO_MEMORY(error);
    }
    const deform_status status = fill_body(body, desc, error);
    if (status != DEFORM_OK) {
        dfm_tracker_destroy(body->tracker);
    }
    return status;
}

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
    const deform_status status = make_body(&made.desc, &made.body, error);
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
        dfm_tracker_destroy(character->body.tracker);
        dfm_pool_release(&character->memory);
    }
}

deform_status deform_character_set_model(deform_character *character, const deform_part *parts,
                                         uint32_t part_count, deform_error *error) {
    DFM_TRY(dfm_require(character, "character", error));
    const dfm_body *former = &character->body;
    deform_character_desc desc = character->desc;
    desc.parts = parts;
    desc.part_count = part_count;
    dfm_body body;
    DFM_TRY(make_body(&desc, &body, error));
    memcpy(body.branch_weights, former->branch_weights, body.rig->branch_count * sizeof(float));
    for (uint32_t n = 0; n < body.rig->node_count; n++) {
        dfm_layer *layer = &body.layers[n];
        layer->weight = former->layers[n].weight;
        layer->is_enabled = former->layers[n].is_enabled;
        layer->is_prepared = layer->has_past = false;
        layer->has_changed = true;
        if (layer->binding.pose_count == former->layers[n].binding.pose_count) {
            memcpy(layer->pose, former->layers[n].pose, layer->binding.pose_count * sizeof(float));
        }
    }
    dfm_tracker_destroy(former->tracker);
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
    DFM_TRY(dfm_check_node(character, node, error));
    if (pose) {
        *pose = character->body.layers[node].pose;
    }
    if (count) {
        *count = character->body.layers[node].binding.pose_count;
    }
    return DEFORM_OK;
}

deform_status deform_character_set_pose(deform_character *character, uint32_t node,
                                        const float *pose, size_t count, deform_error *error) {
    DFM_TRY(dfm_check_node(character, node, error));
    dfm_layer *layer = &character->body.layers[node];
    if (count != layer->binding.pose_count) {
        return DFM_INVALID(error, "count: %zu, but a pose of nodes[%u] '%.40s' has %zu numbers",
                           count, node, character->body.rig->nodes[node].desc.name,
                           layer->binding.pose_count);
    }
    if (count == 0) {
        return DEFORM_OK;
    }
    DFM_TRY(dfm_require(pose, "pose", error));
    const size_t checked =
        character->body.kernels->frames_are_finite(pose, count / 16) ? count / 16 * 16 : 0;
    if (checked < count && dfm_check_floats(pose + checked, 1, (uint32_t)(count - checked), "pose",
                                            NULL) != DEFORM_OK) {
        return dfm_check_floats(pose, 1, (uint32_t)count, "pose", error);
    }
    if (memcmp((const void *)layer->pose, (const void *)pose, count * sizeof *pose) != 0) {
        memmove(layer->pose, pose, count * sizeof *pose);
        layer->has_changed = true;
        layer->is_prepared = false;
    }
    return DEFORM_OK;
}

deform_status deform_character_set_weight(deform_character *character, uint32_t node, float weight,
                                          deform_error *error) {
    DFM_TRY(dfm_check_node(character, node, error));
    DFM_TRY(dfm_check_between(weight, -FLT_MAX, FLT_MAX, "weight", error));
    character->body.layers[node].has_changed |= weight != character->body.layers[node].weight;
    character->body.layers[node].weight = weight;
    return DEFORM_OK;
}

deform_status deform_character_set_enabled(deform_character *character, uint32_t node, bool enabled,
                                           deform_error *error) {
    DFM_TRY(dfm_check_node(character, node, error));
    character->body.layers[node].has_changed |= enabled != character->body.layers[node].is_enabled;
    character->body.layers[node].is_enabled = enabled;
    return DEFORM_OK;
}

deform_status deform_character_set_branch_weight(deform_character *character, uint32_t branch,
                                                 float weight, deform_error *error) {
    DFM_TRY(dfm_require(character, "character", error));
    if (branch >= character->body.rig->branch_count) {
        return DFM_INVALID(error, "branch: %u, but the rig has %u", branch,
                           character->body.rig->branch_count);
    }
    DFM_TRY(dfm_check_between(weight, 0, FLT_MAX, "weight", error));
    character->body.branch_weights[branch] = weight;
    return DEFORM_OK;
}

deform_status deform_character_set_originals(deform_character *character, uint32_t part,
                                             deform_view positions, deform_error *error) {
    DFM_TRY(dfm_require(character, "character", error));
    dfm_body *body = &character->body;
    if (part >= body->model.part_count) {
        return DFM_INVALID(error, "part: %u, but the model has %u", part, body->model.part_count);
    }
    const uint32_t count = body->model.parts[part].mesh.vertex_count;
    DFM_TRY(dfm_require_array(positions.data, count, "positions.data", error));
    DFM_TRY(dfm_resolve_finite(&positions, 3, count, "positions", error));
    const dfm_stream head = dfm_stream_from(&body->runs[0].result, body->model.first_points[part]);
    for (size_t plane = DFM_POSITIONS; plane <= DFM_ORIGINS && head.planes[plane]; plane++) {
        for (size_t v = 0; v < count; v++) {
            memcpy((float *)head.planes[plane] + 3 * v, dfm_view_at(positions, v),
                   3 * sizeof(float));
        }
    }
    body->originals_moved = true;
    body->runs[0].version++;
    return DEFORM_OK;
}
