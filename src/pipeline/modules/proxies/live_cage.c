#include "pipeline/modules/proxies/live_cage.h"

#include "pipeline/character.h"
#include "pipeline/modules/proxies/proxy_types.h"

#include <deform/proxies.h>

static deform_status drive_as_character(const dfm_live_cage *cage, const float *pose,
                                        const deform_character_job *job, deform_error *error) {
    DFM_TRY(deform_character_set_pose(cage->driver, 0, pose, cage->driver_pose_count, error));
    return deform_character_evaluate(cage->driver, job, error);
}

static deform_status bind_driver(dfm_live_cage *cage, deform_module driver,
                                 const deform_module_bind_job *job, deform_error *error) {
    const deform_node node = {.size = sizeof node, .name = "driver", .module = driver};
    const deform_rig_desc rig_desc = {
        .size = sizeof rig_desc, .nodes = &node, .node_count = 1, .allocator = job->allocator};
    deform_rig *rig = NULL;
    DFM_TRY(deform_rig_create(&rig_desc, &rig, error));
    const bool is_curve = driver.type->bind == deform_curve_module(NULL).type->bind;
    const bool has_own_cage = dfm_has_proxy_source(driver.type) && !is_curve;
    if (cage->has_reference || driver.type->kind == DEFORM_MODULE_TIMED || has_own_cage) {
        return DFM_INVALID(error, "driver: a wrap, a cage, TIMED, or used with has_reference");
    }
    const deform_character_desc desc = {.size = sizeof desc,
                                        .rig = rig,
                                        .parts = &cage->part,
                                        .part_count = 1,
                                        .backend = job->backend,
                                        .scheduler = job->scheduler,
                                        .allocator = job->allocator};
    DFM_TRY(deform_character_create(&desc, &cage->driver, error));
    const deform_prototype *prototype = cage->driver->body.prototype;
    const deform_binding *binding = &prototype->nodes[0].binding;
    cage->driver_pose_count = binding->pose_count;
    /* Its instance is made anew for each pose. */
    if (binding->history_size > 0) {
        return DFM_INVALID(error, "driver: keeps a history");
    }
    if (!driver.type->prepare || binding->is_shared) {
        cage->driver_size = dfm_instance_size(prototype);
    }
    return DEFORM_OK;
}

deform_status dfm_live_cage_begin(dfm_live_cage *cage, deform_module driver,
                                  const deform_module_bind_job *job, dfm_proxy_source *source,
                                  deform_error *error) {
    const size_t count = cage->part.mesh.vertex_count;
    deform_view positions = cage->part.mesh.positions;
    float *copies = DFM_BOUND(job, float, (job->pose ? 6 : 3) * count);
    if (!copies) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(dfm_resolve_finite(&positions, 3, (uint32_t)count, "cage.positions", error));
    DFM_TRY(driver.type ? bind_driver(cage, driver, job, error) : DEFORM_OK);
    for (size_t v = 0; v < count; v++) {
        memcpy(copies + 3 * v, dfm_view_at(positions, v), 3 * sizeof *copies);
    }
    if (job->pose && cage->driver) {
        const deform_part_output output = {.positions.data = copies + 3 * count};
        const deform_character_job drive = {
            .size = sizeof drive, .outputs = &output, .scheduler = job->scheduler};
        DFM_TRY(drive_as_character(cage, job->pose, &drive, error));
    } else if (job->pose) {
        memcpy(copies + 3 * count, job->pose + (cage->has_reference ? 3 * count : 0),
               3 * count * sizeof *copies);
    }
    source->control_count = (uint32_t)count;
    source->controls = copies;
    source->reference = job->pose ? copies + 3 * count : NULL;
    source->reference_count = 3 * count;
    return DEFORM_OK;
}

deform_status dfm_live_cage_rest(const dfm_live_cage *cage, const dfm_proxy_source *source,
                                 bool is_loaded, const deform_module_bind_job *job,
                                 deform_binding *binding, deform_error *error) {
    const float *reference = dfm_reference_cage(source);
    const size_t count = source->reference_count;
    const bool is_saved = is_loaded && source->reference;
    /* Beyond this, a difference of two vertices may overflow, and leave nothing finite to bind. */
    for (size_t i = 0; i < count; i++) {
        if (!(fabsf(reference[i]) <= 1e37f)) {
            return DFM_FAIL(error, is_saved ? DEFORM_ERROR_BAD_DATA : DEFORM_ERROR_INVALID_ARGUMENT,
                            "%s: vertex %zu is farther out than 1e37", is_saved ? "saved" : "cage",
                            i / 3);
        }
    }
    if (cage->driver) {
        return deform_character_get_pose(cage->driver, 0, &binding->rest_pose, &binding->pose_count,
                                         error);
    }
    binding->pose_count = cage->has_reference ? 2 * count : count;
    float *rest = DFM_BOUND(job, float, binding->pose_count);
    for (size_t start = 0; rest && start < binding->pose_count; start += count) {
        memcpy(rest + start, reference, count * sizeof *rest);
    }
    binding->rest_pose = rest;
    return rest ? DEFORM_OK : DFM_NO_MEMORY(error);
}

static size_t driven_vertices_size(const dfm_live_cage *cage) {
    return dfm_padded(cage->part.mesh.vertex_count) * 3 * sizeof(float);
}

void dfm_live_cage_add_work(const dfm_live_cage *cage, deform_binding *binding) {
    binding->is_shared = !cage->driver || cage->driver_size > 0;
    binding->work_size += cage->driver ? driven_vertices_size(cage) : 0;
    if (cage->driver && cage->driver_size > 0) {
        binding->work_size += cage->driver_size + dfm_workspace_size(cage->driver->body.prototype);
    }
}

static void *lend_work(size_t size, size_t alignment, void *work) {
    (void)size;
    (void)alignment;
    return work;
}

static void leave_work(void *block, size_t size, void *work) {
    (void)block;
    (void)size;
    (void)work;
}

deform_status dfm_live_cage_pose(const dfm_live_cage *cage, const deform_module_prepare_job *job,
                                 char *work, const float **vertices, deform_error *error) {
    *vertices = cage->driver ? (const void *)work : job->pose;
    if (!cage->driver) {
        return DEFORM_OK;
    }
    DFM_ASSERT(work);
    const deform_part_output output = {.positions.data = work};
    const deform_character_job drive = {
        .size = sizeof drive, .outputs = &output, .scheduler = job->scheduler};
    if (cage->driver_size == 0) {
        return drive_as_character(cage, job->pose, &drive, error);
    }
    char *block = work + driven_vertices_size(cage);
    const deform_prototype *prototype = cage->driver->body.prototype;
    const deform_instance_desc desc = {sizeof desc, prototype, {lend_work, leave_work, block}};
    const deform_workspace workspace = {block + cage->driver_size, dfm_workspace_size(prototype)};
    deform_instance *instance = NULL;
    DFM_TRY(deform_instance_create(&desc, &instance, error));
    DFM_TRY(deform_instance_set_pose(instance, 0, job->pose, cage->driver_pose_count, error));
    return deform_instance_evaluate(instance, &drive, workspace, error);
}

/* FNV-1a, a corner at a time. */
uint32_t dfm_hash_faces(const dfm_level *level) {
    uint32_t hash = 2166136261u;
    for (size_t c = 0; c < level->face_offsets[level->face_count]; c++) {
        hash = (hash ^ level->corners[c]) * 16777619u;
    }
    return hash;
}
