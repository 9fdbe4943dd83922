/* An instance's poses and weights. */
#include "core/view.h"
#include "pipeline/evaluate/instance.h"

#include <float.h>

deform_status deform_instance_get_pose(const deform_instance *instance, uint32_t node,
                                       const float **pose, size_t *count, deform_error *error) {
    DFM_TRY(dfm_check_layer(instance, node, error));
    if (pose) {
        *pose = instance->layers[node].pose;
    }
    if (count) {
        *count = instance->layers[node].bound->binding.pose_count;
    }
    return DEFORM_OK;
}

deform_status deform_instance_set_pose(deform_instance *instance, uint32_t node, const float *pose,
                                       size_t count, deform_error *error) {
    DFM_TRY(dfm_check_layer(instance, node, error));
    dfm_layer *layer = &instance->layers[node];
    if (count != layer->bound->binding.pose_count) {
        return DFM_INVALID(error, "count: %zu, but a pose of nodes[%u] '%.40s' has %zu numbers",
                           count, node, instance->rig->nodes[node].desc.name,
                           layer->bound->binding.pose_count);
    }
    if (count == 0) {
        return DEFORM_OK;
    }
    DFM_TRY(dfm_require(pose, "pose", error));
    /* The kernel checks whole groups of 16 quickly. The slow check names the number at fault. */
    const size_t checked =
        instance->prototype->kernels->frames_are_finite(pose, count / 16) ? count / 16 * 16 : 0;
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

deform_status deform_instance_set_weight(deform_instance *instance, uint32_t node, float weight,
                                         deform_error *error) {
    DFM_TRY(dfm_check_layer(instance, node, error));
    DFM_TRY(dfm_check_between(weight, -FLT_MAX, FLT_MAX, "weight", error));
    if (weight != instance->layers[node].weight) {
        instance->layers[node].has_changed = true;
    }
    instance->layers[node].weight = weight;
    return DEFORM_OK;
}

deform_status deform_instance_set_enabled(deform_instance *instance, uint32_t node, bool enabled,
                                          deform_error *error) {
    DFM_TRY(dfm_check_layer(instance, node, error));
    if (enabled != instance->layers[node].is_enabled) {
        instance->layers[node].has_changed = true;
    }
    instance->layers[node].is_enabled = enabled;
    return DEFORM_OK;
}

deform_status deform_instance_set_branch_weight(deform_instance *instance, uint32_t branch,
                                                float weight, deform_error *error) {
    DFM_TRY(dfm_require(instance, "instance", error));
    if (branch >= instance->rig->branch_count) {
        return DFM_INVALID(error, "branch: %u, but the rig has %u", branch,
                           instance->rig->branch_count);
    }
    DFM_TRY(dfm_check_between(weight, 0, FLT_MAX, "weight", error));
    instance->branch_weights[branch] = weight;
    return DEFORM_OK;
}
