#include <deform/bind_pose.h>

#include "core/status.h"
#include "core/view.h"
#include "kernel/dispatch.h"

struct deform_bind_pose {
    dfm_pool memory;
    const dfm_kernels *kernels;
    uint32_t joint_count;
    deform_range used; /* The span of `world` that the joints lie in. */
    uint32_t *world_indices;
    float *inverse_binds;
};

static deform_status check_desc(const deform_bind_pose_desc *desc, deform_error *error) {
    const uint32_t world_count = desc->world_count ? desc->world_count : desc->joint_count;
    DFM_TRY(dfm_check_limit(desc->joint_count, DEFORM_MAX_JOINTS, "joint_count", error));
    DFM_TRY(dfm_check_limit(world_count, DEFORM_MAX_JOINTS, "world_count", error));
    if (!desc->world_indices && world_count < desc->joint_count) {
        return DFM_INVALID(error, "world_count: %u, but there are %u joints", world_count,
                           desc->joint_count);
    }
    for (uint32_t j = 0; desc->world_indices && j < desc->joint_count; j++) {
        if (desc->world_indices[j] >= world_count) {
            return DFM_INVALID(error, "world_indices[%u]: %u, but world has %u matrices", j,
                               desc->world_indices[j], world_count);
        }
    }
    return dfm_check_floats(desc->inverse_binds, 16, desc->inverse_binds ? desc->joint_count : 0,
                            "inverse_binds", error);
}

static deform_status build(const deform_bind_pose_desc *desc, dfm_pool *pool,
                           deform_bind_pose **result, deform_error *error) {
    const dfm_kernels *kernels = NULL;
    DFM_TRY(check_desc(desc, error));
    DFM_TRY(dfm_choose_kernels(desc->backend, &kernels, error));
    const uint32_t padded_count =
        dfm_block_count(desc->joint_count, kernels->lanes) * kernels->lanes;
    deform_bind_pose *bind_pose = DFM_NEW(pool, deform_bind_pose, 1);
    uint32_t *indices = DFM_NEW(pool, uint32_t, padded_count);
    float *inverse_binds = DFM_NEW(pool, float, (size_t)16 * padded_count);
    if (!bind_pose || !indices || !inverse_binds) {
        return DFM_NO_MEMORY(error);
    }
    uint32_t lowest = UINT32_MAX;
    uint32_t highest = 0;
    for (uint32_t slot = 0; slot < padded_count; slot++) {
        const uint32_t j = slot < desc->joint_count ? slot : 0;
        indices[slot] = desc->world_indices ? desc->world_indices[j] : j;
        lowest = indices[slot] < lowest ? indices[slot] : lowest;
        highest = indices[slot] > highest ? indices[slot] : highest;
        for (uint32_t k = 0; k < 16; k++) {
            const float identity = k % 5 == 0 ? 1.0f : 0.0f;
            inverse_binds[dfm_lane_index(slot, k, 16, kernels->lanes)] =
                desc->inverse_binds ? desc->inverse_binds[(size_t)16 * j + k] : identity;
        }
    }
    *bind_pose = (deform_bind_pose){.memory = *pool,
                                    .kernels = kernels,
                                    .joint_count = desc->joint_count,
                                    .used = {lowest, highest - lowest + 1},
                                    .world_indices = indices,
                                    .inverse_binds = inverse_binds};
    *result = bind_pose;
    return DEFORM_OK;
}

deform_status deform_bind_pose_create(const deform_bind_pose_desc *desc,
                                      deform_bind_pose **bind_pose, deform_error *error) {
    deform_bind_pose_desc own;
    dfm_builder builder;
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_require(bind_pose, "bind_pose", error));
    DFM_TRY(dfm_builder_begin(&builder, &own.allocator, error));
    return dfm_builder_end(&builder, build(&own, &builder.kept, bind_pose, error));
}

void deform_bind_pose_destroy(deform_bind_pose *bind_pose) {
    if (bind_pose) {
        dfm_pool_release(&bind_pose->memory);
    }
}

static deform_status check_world(const deform_bind_pose *bind_pose, const float *world,
                                 deform_error *error) {
    const deform_range used = bind_pose->used;
    if (used.count <= bind_pose->joint_count &&
        bind_pose->kernels->frames_are_finite(world + (size_t)16 * used.first, used.count)) {
        return DEFORM_OK;
    }
    for (uint32_t j = 0; j < bind_pose->joint_count; j++) {
        if (!bind_pose->kernels->frames_are_finite(world + (size_t)16 * bind_pose->world_indices[j],
                                                   1)) {
            return DFM_INVALID(error, "world[%u]: holds NaN or infinity",
                               bind_pose->world_indices[j]);
        }
    }
    return DEFORM_OK;
}

deform_status deform_bind_pose_evaluate(const deform_bind_pose *bind_pose,
                                        const deform_bind_pose_job *job, deform_error *error) {
    deform_bind_pose_job own;
    DFM_TRY(dfm_require(bind_pose, "bind_pose", error));
    /* A copy of what the host has just written stalls, which counts on a small skeleton. */
    if (!job || job->size != sizeof own) {
        DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
        job = &own;
    }
    if (bind_pose->joint_count == 0) {
        return DEFORM_OK;
    }
    DFM_TRY(dfm_require(job->world, "world", error));
    DFM_TRY(dfm_require(job->palette, "palette", error));
    if (job->palette == job->world) {
        return DFM_INVALID(error, "palette: the same array as world");
    }
    DFM_TRY(check_world(bind_pose, job->world, error));
    const dfm_palette_arguments arguments = {bind_pose->joint_count, bind_pose->world_indices,
                                             bind_pose->inverse_binds, job->world, job->palette};
    bind_pose->kernels->palette(&arguments);
    return DEFORM_OK;
}
