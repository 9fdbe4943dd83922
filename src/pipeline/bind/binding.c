/* Binding one node. */
#include "core/status.h"
#include "pipeline/bind/body.h"
#include "pipeline/evaluate/layer.h"
#include "pipeline/modules/proxies/proxy_types.h"

#include <string.h>

static deform_status weigh_points(deform_binder *binder, const deform_node *desc,
                                  dfm_bound_node *bound, dfm_pool *scratch, deform_error *error) {
    const uint32_t count = binder->prototype->model.mesh.vertex_count;
    const float *site_weights = bound->binding.site_weights;
    binder->sites = bound->binding.sites;
    if (desc->weights || site_weights) {
        bound->weights = DFM_NEW(&binder->memory, float, dfm_padded(count));
        if (!bound->weights) {
            return DFM_NO_MEMORY(error);
        }
        if (desc->weights) {
            DFM_TRY(deform_binder_region(binder, desc->weights, bound->weights, error));
        }
        for (size_t p = 0; site_weights && p < count; p++) {
            bound->weights[p] = site_weights[p] * (desc->weights ? bound->weights[p] : 1);
        }
    }
    if (desc->mask) {
        float *values = DFM_NEW(scratch, float, count);
        bound->is_masked = DFM_NEW(&binder->memory, bool, dfm_padded(count));
        if (!values || !bound->is_masked) {
            return DFM_NO_MEMORY(error);
        }
        DFM_TRY(deform_binder_region(binder, desc->mask, values, error));
        for (size_t p = 0; p < count; p++) {
            bound->is_masked[p] = values[p] >= 0.5f;
        }
    }
    return DEFORM_OK;
}

static deform_status bind_module(const dfm_node *node, const deform_module_bind_job *job,
                                 dfm_bound_node *bound, dfm_pool *scratch, deform_error *error) {
    bound->binding = (deform_binding){.size = sizeof bound->binding};
    if (node->type.bind) {
        DFM_TRY(node->type.bind(job, &bound->binding, error));
    } else {
        memcpy(&bound->binding.state, &job->settings, sizeof job->settings);
        bound->binding.pose_count = node->type.pose_count;
    }
    DFM_TRY(dfm_check_limit(bound->binding.pose_count, DEFORM_MAX_ENTRIES, "pose_count", error));
    return weigh_points(job->binder, &node->desc, bound, scratch, error);
}

static deform_status bind_to_input(const dfm_body *body, const deform_character_desc *desc,
                                   uint32_t index, bool is_again, dfm_bound_node *bound,
                                   deform_error *error) {
    const deform_rig *rig = body->prototype->rig;
    const dfm_node *node = &rig->nodes[index];
    const dfm_model *model = &body->prototype->model;
    deform_binder binder = {.prototype = body->prototype,
                            .memory.allocator = dfm_tracker_allocator(bound->memory),
                            .saved = desc->saved ? desc->saved[index] : (deform_bytes){0}};
    if (binder.saved.size > 0 && !dfm_has_proxy_source(&node->type)) {
        return DFM_INVALID(error,
                           "saved: set, but the module is neither a wrap nor a curve nor a cage");
    }
    dfm_pool scratch = binder.memory;
    deform_module_bind_job job = {sizeof job,
                                  &binder,
                                  node->desc.module.settings,
                                  model->mesh,
                                  model->mesh.positions.data,
                                  is_again ? body->instance.layers[index].pose : NULL,
                                  model->part_count,
                                  body->prototype->kernels->backend,
                                  model->part_pointers,
                                  desc->scheduler,
                                  binder.memory.allocator};
    /* At rest no module moves a point, but a proxy moves its frame. */
    bound->is_bound_to_rest = !is_again && node->desc.mode != DEFORM_MODE_HIERARCHICAL;
    if (!bound->is_bound_to_rest) {
        dfm_stream input;
        if (!dfm_stream_allocate(&input, rig, model->mesh.vertex_count, &scratch)) {
            return DFM_NO_MEMORY(error);
        }
        DFM_TRY(dfm_trace(&body->instance, node->run, node->step,
                          (deform_range){0, model->mesh.vertex_count}, &input, error));
        job.positions = dfm_input_of(node->desc.mode, &input, dfm_originals(body->prototype));
    }
    return dfm_pool_end(&scratch, bind_module(node, &job, bound, &scratch, error));
}

/* `kept_pose` is NULL for the rest pose. */
static deform_status furnish_layer(dfm_layer *layer, const deform_binding *binding,
                                   const float *kept_pose, dfm_pool *memory, deform_error *error) {
    layer->pose = DFM_NEW(memory, float, binding->pose_count);
    layer->work = DFM_NEW(memory, char, binding->work_size);
    layer->history = DFM_NEW(memory, char, binding->history_size);
    layer->backup = DFM_NEW(memory, char, binding->history_size);
    if (!layer->pose || !layer->work || !layer->history || !layer->backup) {
        return DFM_NO_MEMORY(error);
    }
    const float *pose = kept_pose ? kept_pose : binding->rest_pose;
    if (pose) {
        memcpy(layer->pose, pose, binding->pose_count * sizeof *pose);
    }
    return DEFORM_OK;
}

deform_status dfm_bind_node(const dfm_body *body, const deform_character_desc *desc, uint32_t node,
                            bool is_again, deform_error *error) {
    dfm_bound_node *former = &body->prototype->nodes[node];
    const dfm_layer *former_layer = &body->instance.layers[node];
    dfm_pool memory = {.allocator = body->memory.allocator};
    dfm_bound_node bound = {.memory = dfm_tracker_create(memory.allocator)};
    dfm_layer layer = {.bound = former,
                       .weight = is_again ? former_layer->weight : 1,
                       .is_enabled = !is_again || former_layer->is_enabled,
                       .has_changed = true};
    if (!bound.memory) {
        return DFM_NO_MEMORY(error);
    }
    deform_error cause = {DEFORM_OK, "failed"};
    cause.status = bind_to_input(body, desc, node, is_again, &bound, &cause);
    if (cause.status == DEFORM_OK) {
        const bool keeps_pose = is_again && former->binding.pose_count == bound.binding.pose_count;
        cause.status = furnish_layer(&layer, &bound.binding, keeps_pose ? former_layer->pose : NULL,
                                     &memory, &cause);
    }
    if (cause.status != DEFORM_OK) {
        dfm_tracker_destroy(bound.memory);
        dfm_pool_release(&memory);
        return dfm_blame("nodes", node, body->prototype->rig->nodes[node].desc.name, &cause, error);
    }
    const dfm_node *own = &body->prototype->rig->nodes[node];
    bound.leaves_frames = own->type.kind == DEFORM_MODULE_OFFSETS || bound.binding.sites ||
                          dfm_arrives_off_frames(body->prototype, node);
    dfm_tracker_destroy(former->memory);
    dfm_pool_release(&body->layer_memory[node]);
    *former = bound;
    body->instance.layers[node] = layer;
    body->layer_memory[node] = memory;
    return DEFORM_OK;
}
