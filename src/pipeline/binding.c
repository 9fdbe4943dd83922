/* Binding one node, and what its module may ask for meanwhile. */
#include "core/status.h"
#include "pipeline/character.h"
#include "pipeline/modules/proxy.h"

#include <string.h>

void *deform_binder_allocate(deform_binder *binder, size_t count, size_t element_size) {
    return binder && element_size > 0 ? dfm_pool_array(&binder->memory, count, element_size) : NULL;
}

deform_status deform_binder_surface(deform_binder *binder, const deform_surface **surface,
                                    deform_error *error) {
    DFM_TRY(dfm_require(binder, "binder", error));
    DFM_TRY(dfm_require(surface, "surface", error));
    dfm_model *model = &binder->body->model;
    if (!model->surface) {
        const deform_surface_desc desc = {
            .size = sizeof desc, .mesh = model->mesh, .allocator = binder->body->memory.allocator};
        DFM_TRY(deform_surface_create(&desc, &model->surface, error));
    }
    *surface = model->surface;
    return DEFORM_OK;
}

static deform_status weigh_points(deform_binder *binder, const deform_node *desc, dfm_layer *layer,
                                  dfm_pool *scratch, deform_error *error) {
    const uint32_t count = binder->body->model.mesh.vertex_count;
    const float *site_weights = layer->binding.site_weights;
    binder->sites = layer->binding.sites;
    if (desc->weights || site_weights) {
        layer->weights = DFM_NEW(&binder->memory, float, dfm_padded(count));
        if (!layer->weights) {
            return DFM_NO_MEMORY(error);
        }
        DFM_TRY(desc->weights ? deform_binder_region(binder, desc->weights, layer->weights, error)
                              : DEFORM_OK);
        for (size_t p = 0; site_weights && p < count; p++) {
            layer->weights[p] = site_weights[p] * (desc->weights ? layer->weights[p] : 1);
        }
    }
    if (desc->mask) {
        float *values = DFM_NEW(scratch, float, count);
        layer->is_masked = DFM_NEW(&binder->memory, bool, dfm_padded(count));
        if (!values || !layer->is_masked) {
            return DFM_NO_MEMORY(error);
        }
        DFM_TRY(deform_binder_region(binder, desc->mask, values, error));
        for (size_t p = 0; p < count; p++) {
            layer->is_masked[p] = values[p] >= 0.5f;
        }
    }
    return DEFORM_OK;
}

static deform_status bind_layer(const dfm_node *node, const deform_module_bind_job *job,
                                size_t former_count, dfm_layer *layer, dfm_pool *scratch,
                                deform_error *error) {
    layer->binding = (deform_binding){.size = sizeof layer->binding};
    if (node->type.bind) {
        DFM_TRY(node->type.bind(job, &layer->binding, error));
    } else {
        memcpy(&layer->binding.state, &job->settings, sizeof job->settings);
        layer->binding.pose_count = node->type.pose_count;
    }
    DFM_TRY(dfm_check_limit(layer->binding.pose_count, DEFORM_MAX_ENTRIES, "pose_count", error));
    layer->pose = DFM_NEW(&job->binder->memory, float, layer->binding.pose_count);
    layer->work = DFM_NEW(&job->binder->memory, char, layer->binding.work_size);
    layer->history = DFM_NEW(&job->binder->memory, char, layer->binding.history_size);
    if (!layer->pose || !layer->work || !layer->history) {
        return DFM_NO_MEMORY(error);
    }
    const float *pose = job->pose && former_count == layer->binding.pose_count
                            ? job->pose
                            : layer->binding.rest_pose;
    if (pose) {
        memcpy(layer->pose, pose, layer->binding.pose_count * sizeof *pose);
    }
    return weigh_points(job->binder, &node->desc, layer, scratch, error);
}

static deform_status bind_to_input(dfm_body *body, const deform_character_desc *desc,
                                   uint32_t index, bool is_again, dfm_layer *layer,
                                   deform_error *error) {
    const dfm_node *node = &body->rig->nodes[index];
    const dfm_model *model = &body->model;
    deform_binder binder = {.body = body,
                            .memory.allocator = dfm_tracker_allocator(layer->memory),
                            .saved = desc->saved ? desc->saved[index] : (deform_bytes){0}};
    if (binder.saved.size > 0 && node->type.deform != dfm_proxy_deform) {
        return DFM_INVALID(error, "saved: set, but the module is neither a wrap nor a curve");
    }
    dfm_pool scratch = binder.memory;
    deform_module_bind_job job = {sizeof job,
                                  &binder,
                                  node->desc.module.settings,
                                  model->mesh,
                                  model->mesh.positions.data,
                                  is_again ? body->layers[index].pose : NULL,
                                  model->part_count,
                                  body->kernels->backend,
                                  model->part_pointers,
                                  desc->scheduler,
                                  binder.memory.allocator};
    /* At rest no module moves a point, but a proxy moves its frame. */
    layer->is_bound_to_rest = !is_again && node->desc.mode != DEFORM_MODE_HIERARCHICAL;
    if (!layer->is_bound_to_rest) {
        dfm_stream input;
        if (!dfm_stream_allocate(&input, body->rig, model->mesh.vertex_count, &scratch)) {
            return DFM_NO_MEMORY(error);
        }
        DFM_TRY(dfm_trace(body, node->run, node->step, (deform_range){0, model->mesh.vertex_count},
                          &input, error));
        job.positions = dfm_input_of(node->desc.mode, &input, dfm_originals(body));
    }
    return dfm_pool_end(&scratch, bind_layer(node, &job, body->layers[index].binding.pose_count,
                                             layer, &scratch, error));
}

deform_status dfm_bind_node(dfm_body *body, const deform_character_desc *desc, uint32_t node,
                            bool is_again, deform_error *error) {
    dfm_layer *former = &body->layers[node];
    dfm_layer layer = {.memory = dfm_tracker_create(body->memory.allocator),
                       .weight = is_again ? former->weight : 1,
                       .is_enabled = !is_again || former->is_enabled,
                       .has_changed = true};
    if (!layer.memory) {
        return DFM_NO_MEMORY(error);
    }
    deform_error cause = {DEFORM_OK, "failed"};
    cause.status = bind_to_input(body, desc, node, is_again, &layer, &cause);
    dfm_tracker_destroy(cause.status == DEFORM_OK ? former->memory : layer.memory);
    if (cause.status != DEFORM_OK) {
        return dfm_blame("nodes", node, body->rig->nodes[node].desc.name, &cause, error);
    }
    *former = layer;
    return DEFORM_OK;
}
