/* An instance in one block of memory, and its working memory in the host's. */
#include "pipeline/evaluate/instance.h"

enum { ALIGNMENT = 64 };

/* Hands out the pieces of a block. With no block, it only measures them. */
typedef struct carver {
    char *block;
    size_t used; /* SIZE_MAX once it has overflowed. */
} carver;

static void *carve(carver *memory, size_t size) {
    const size_t start = memory->used;
    if (start > SIZE_MAX / 4 || size > SIZE_MAX / 4) {
        memory->used = SIZE_MAX;
        return NULL;
    }
    memory->used += (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    return memory->block ? memory->block + start : NULL;
}

/* History is left as it comes, so that its pages cost nothing before the first frame. */
static deform_instance *lay_out_instance(const deform_prototype *prototype, carver *memory) {
    const deform_rig *rig = prototype->rig;
    deform_instance *instance = carve(memory, sizeof *instance);
    dfm_layer *layers = carve(memory, rig->node_count * sizeof *layers);
    float *branch_weights = carve(memory, rig->branch_count * sizeof *branch_weights);
    for (uint32_t n = 0; n < rig->node_count; n++) {
        const deform_binding *binding = &prototype->nodes[n].binding;
        float *pose = carve(memory, binding->pose_count * sizeof *pose);
        void *history = carve(memory, binding->history_size);
        if (layers) {
            layers[n] = (dfm_layer){.bound = &prototype->nodes[n],
                                    .pose = pose,
                                    .history = history,
                                    .weight = 1,
                                    .is_enabled = true};
        }
    }
    if (instance) {
        *instance = (deform_instance){
            .prototype = prototype, .rig = rig, .layers = layers, .branch_weights = branch_weights};
    }
    return instance;
}

/* Every layer counts as changed, so no run makes a checkpoint. `instance` is NULL to measure. */
static void lay_out_workspace(const deform_prototype *prototype, carver *memory,
                              deform_instance *instance) {
    const deform_rig *rig = prototype->rig;
    const size_t point_count = dfm_padded(prototype->model.mesh.vertex_count);
    dfm_run_state *runs = carve(memory, rig->run_count * sizeof *runs);
    for (uint32_t r = 0; r < rig->run_count; r++) {
        dfm_stream result = prototype->head;
        for (size_t p = 0; r > 0 && p < DFM_PLANE_COUNT; p++) {
            result.planes[p] = rig->runs[r].is_stored && prototype->head.planes[p]
                                   ? carve(memory, point_count * dfm_plane_stride(p))
                                   : NULL;
        }
        if (runs) {
            runs[r] = (dfm_run_state){.result = result};
        }
    }
    for (uint32_t n = 0; n < rig->node_count; n++) {
        void *work = carve(memory, prototype->nodes[n].binding.work_size);
        void *backup = carve(memory, prototype->nodes[n].binding.history_size);
        if (instance) {
            instance->layers[n].work = work;
            instance->layers[n].backup = backup;
            instance->layers[n].has_changed = true;
            instance->layers[n].is_prepared = false;
        }
    }
    if (instance) {
        instance->runs = runs;
    }
}

size_t dfm_instance_size(const deform_prototype *prototype) {
    carver measure = {0};
    lay_out_instance(prototype, &measure);
    return measure.used;
}

size_t dfm_workspace_size(const deform_prototype *prototype) {
    carver measure = {.used = ALIGNMENT}; /* To reach a boundary from any address. */
    lay_out_workspace(prototype, &measure, NULL);
    return measure.used;
}

deform_status deform_instance_create(const deform_instance_desc *desc, deform_instance **instance,
                                     deform_error *error) {
    deform_instance_desc own;
    dfm_pool checked;
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_require(own.prototype, "prototype", error));
    DFM_TRY(dfm_require(instance, "instance", error));
    DFM_TRY(dfm_pool_init(&checked, &own.allocator, error));
    const deform_allocator allocator = checked.allocator;
    const size_t size = dfm_instance_size(own.prototype);
    carver memory = {0};
    if (size < SIZE_MAX) {
        memory.block = allocator.allocate(size, ALIGNMENT, allocator.user);
    }
    if (!memory.block) {
        return DFM_NO_MEMORY(error);
    }
    deform_instance *made = lay_out_instance(own.prototype, &memory);
    DFM_ASSERT(memory.used == size);
    made->allocator = allocator;
    made->block_size = size;
    for (uint32_t b = 0; b < made->rig->branch_count; b++) {
        made->branch_weights[b] = 1;
    }
    for (uint32_t n = 0; n < made->rig->node_count; n++) {
        const deform_binding *binding = &own.prototype->nodes[n].binding;
        if (binding->rest_pose) {
            memcpy(made->layers[n].pose, binding->rest_pose, binding->pose_count * sizeof(float));
        } else {
            memset(made->layers[n].pose, 0, binding->pose_count * sizeof(float));
        }
    }
    *instance = made;
    return DEFORM_OK;
}

void deform_instance_destroy(deform_instance *instance) {
    if (instance) {
        instance->allocator.release(instance, instance->block_size, instance->allocator.user);
    }
}

deform_status deform_instance_evaluate(deform_instance *instance, const deform_character_job *job,
                                       deform_workspace workspace, deform_error *error) {
    deform_character_job own;
    DFM_TRY(dfm_require(instance, "instance", error));
    DFM_TRY(dfm_read_job(instance, job, &own, error));
    DFM_TRY(dfm_require(workspace.data, "workspace.data", error));
    const size_t needed = dfm_workspace_size(instance->prototype);
    if (workspace.size < needed) {
        return DFM_INVALID(error, "workspace.size: %zu bytes, but the prototype needs %zu",
                           workspace.size, needed);
    }
    const size_t to_boundary = (ALIGNMENT - (uintptr_t)workspace.data % ALIGNMENT) % ALIGNMENT;
    carver memory = {.block = (char *)workspace.data + to_boundary};
    lay_out_workspace(instance->prototype, &memory, instance);
    DFM_ASSERT(to_boundary + memory.used <= needed);
    return dfm_evaluate(instance, &own, error);
}
