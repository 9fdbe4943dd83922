#include "bake/fit.h"

#include "core/status.h"

#include <float.h>

struct deform_bake {
    dfm_pool memory;
    const dfm_kernels *kernels;
    dfm_bake_points points;
    const dfm_bake_row *rows; /* By point. */
    float lever;
    deform_bake_info info;
};

static deform_status resolve_bake_desc(deform_bake_desc *desc, deform_error *error) {
    DFM_TRY(dfm_check_count(desc->mesh.vertex_count, 1, DEFORM_MAX_VERTICES, "mesh.vertex_count",
                            error));
    DFM_TRY(dfm_check_count(desc->frame_count, 1, DEFORM_MAX_BAKED_FRAMES, "frame_count", error));
    DFM_TRY(dfm_check_limit(desc->joint_count, DEFORM_MAX_BAKED_JOINTS, "joint_count", error));
    DFM_TRY(dfm_check_limit(desc->given_joint_count, DEFORM_MAX_BAKE_GIVEN_JOINTS,
                            "given_joint_count", error));
    DFM_TRY(dfm_check_limit(desc->max_influences, DEFORM_MAX_BAKED_INFLUENCES, "max_influences",
                            error));
    DFM_TRY(dfm_check_between(desc->smoothness, 0, 1000, "smoothness", error));
    DFM_TRY(dfm_check_between(desc->normal_weight, 0, 100, "normal_weight", error));
    DFM_TRY(dfm_check_reserved(desc->reserved, error));
    DFM_TRY(dfm_check_between(desc->max_error, 0, FLT_MAX, "max_error", error));
    DFM_TRY(dfm_check_between(desc->max_rms_error, 0, FLT_MAX, "max_rms_error", error));
    if (desc->joint_count == 0 && (desc->max_error > 0 || desc->max_rms_error > 0)) {
        desc->joint_count = 256;
    } else if (desc->joint_count == 0 && desc->given_joint_count == 0) {
        desc->joint_count = 32;
    }
    desc->max_influences = desc->max_influences ? desc->max_influences : 4;
    desc->normal_weight = desc->normal_weight > 0 ? desc->normal_weight : 1;
    desc->smoothness = desc->smoothness > 0 ? desc->smoothness : 1;
    return DEFORM_OK;
}

static void find_bake_centers(dfm_bake_fit *fit, float *centers) {
    const dfm_bake_points *points = fit->frames.points;
    dfm_list_bake_members(&fit->motion, fit->rows, NULL, points->count);
    for (size_t j = 0; j < fit->frames.joint_count; j++) {
        dfm_vec3 sum = {0, 0, 0};
        double mass = 0;
        for (uint32_t i = fit->motion.starts[j]; i < fit->motion.starts[j + 1]; i++) {
            const dfm_bake_member member = fit->motion.members[i];
            const double share = (double)member.weight * (double)member.weight;
            sum = dfm_add(sum, dfm_scale(dfm_bake_rest(points, member.point), share));
            mass += share;
        }
        if (mass > 0) {
            dfm_vec3_store(centers + 3 * j,
                           dfm_add(points->center, dfm_scale(sum, points->size / mass)));
        }
    }
}

static bool keep_bake_result(dfm_bake_fit *fit, dfm_pool *pool, deform_bake *bake) {
    const dfm_bake_frames *frames = &fit->frames;
    const size_t vertex_count = bake->points.vertex_count;
    const uint32_t width = fit->desc->max_influences;
    uint32_t *joints = DFM_NEW(pool, uint32_t, vertex_count * width);
    float *weights = DFM_NEW(pool, float, vertex_count *width);
    float *errors = DFM_NEW(pool, float, vertex_count);
    float *centers = DFM_NEW(pool, float, 3 * (size_t)frames->joint_count);
    float *palettes = dfm_pool_array(pool, frames->count, sizeof(float[16]) * frames->joint_count);
    deform_bake_info *info = &bake->info;
    info->anchors = dfm_pool_copy(pool, fit->anchors, frames->joint_count, sizeof *fit->anchors);
    bake->rows = dfm_pool_copy(pool, fit->rows, bake->points.count, sizeof *fit->rows);
    if (!joints || !weights || !errors || !centers || !palettes || !info->anchors || !bake->rows) {
        return false;
    }
    const dfm_bake_distances distances = dfm_measure_bake(fit);
    for (size_t v = 0; v < vertex_count; v++) {
        const uint32_t point = fit->surface.point_of_vertex[v];
        for (size_t k = 0; k < fit->rows[point].count; k++) {
            joints[v * width + k] = fit->rows[point].joints[k];
            weights[v * width + k] = fit->rows[point].weights[k];
        }
        errors[v] = (float)(bake->points.size * (double)fit->distances[point][2]);
    }
    bake->lever = frames->blocks.lever;
    find_bake_centers(fit, centers);
    dfm_store_bake_palettes(frames, palettes);

    /* Field by field, so that the padding stays zero. */
    info->vertex_count = bake->points.vertex_count;
    info->frame_count = frames->count;
    info->joint_count = frames->joint_count;
    info->given_joint_count = frames->given_count;
    info->influences.per_vertex = width;
    info->influences.joints.data = joints;
    info->influences.weights.data = weights;
    info->palettes = palettes;
    info->centers = centers;
    info->vertex_errors = errors;
    info->mean_error = distances.mean;
    info->rms_error = distances.rms;
    info->worst_error = distances.worst;
    return true;
}

static deform_status build_bake(deform_bake_desc *desc, dfm_builder *memory, deform_bake **result,
                                deform_error *error) {
    deform_bake *bake = DFM_NEW(&memory->kept, deform_bake, 1);
    if (!bake) {
        return DFM_NO_MEMORY(error);
    }
    dfm_bake_fit fit = {.desc = desc};
    DFM_TRY(dfm_choose_kernels(desc->backend, &bake->kernels, error));
    DFM_TRY(dfm_check_bake_frames(&desc->frames, desc->frame_count, desc->mesh.vertex_count,
                                  desc->given_palettes, desc->given_joint_count, &memory->scratch,
                                  error));
    DFM_TRY(dfm_read_bake_mesh(desc, memory, &bake->points, &fit.surface, error));
    fit.frames = (dfm_bake_frames){.kernels = bake->kernels,
                                   .points = &bake->points,
                                   .scheduler = desc->scheduler,
                                   .count = desc->frame_count,
                                   .given_count = desc->given_joint_count,
                                   .joint_count = desc->given_joint_count,
                                   .capacity = desc->given_joint_count + desc->joint_count,
                                   .given_palettes = desc->given_palettes};
    if (!dfm_load_bake_frames(&fit.frames, desc->frames, &memory->scratch)) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(dfm_run_bake(&fit, &memory->scratch, error));
    if (!keep_bake_result(&fit, &memory->kept, bake)) {
        return DFM_NO_MEMORY(error);
    }
    bake->memory = memory->kept;
    *result = bake;
    return DEFORM_OK;
}

deform_status deform_bake_create(const deform_bake_desc *desc, deform_bake **bake,
                                 deform_error *error) {
    deform_bake_desc own;
    dfm_builder memory;
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_require(bake, "bake", error));
    DFM_TRY(resolve_bake_desc(&own, error));
    DFM_TRY(dfm_builder_begin(&memory, &own.allocator, error));
    return dfm_builder_end(&memory, build_bake(&own, &memory, bake, error));
}

void deform_bake_destroy(deform_bake *bake) {
    if (bake) {
        dfm_pool_release(&bake->memory);
    }
}

deform_status deform_bake_get_info(const deform_bake *bake, deform_bake_info *info,
                                   deform_error *error) {
    DFM_TRY(dfm_require(bake, "bake", error));
    return dfm_write_struct(info, &bake->info, sizeof bake->info, "info", error);
}

static deform_status follow_frames(const deform_bake *bake, deform_bake_follow_job *job,
                                   dfm_pool *scratch, deform_error *error) {
    enum { SWEEPS = 400 };
    const deform_bake_info *info = &bake->info;
    DFM_TRY(dfm_check_bake_frames(&job->frames, job->frame_count, info->vertex_count,
                                  job->given_palettes, info->given_joint_count, scratch, error));
    if (job->frame_count == 0) {
        return DEFORM_OK;
    }
    dfm_bake_frames frames = {.kernels = bake->kernels,
                              .points = &bake->points,
                              .scheduler = job->scheduler,
                              .count = job->frame_count,
                              .given_count = info->given_joint_count,
                              .joint_count = info->joint_count,
                              .capacity = info->joint_count,
                              .given_palettes = job->given_palettes};
    dfm_bake_motion motion;
    if (!dfm_load_bake_frames(&frames, job->frames, scratch) ||
        !dfm_begin_bake_motion(&motion, &frames, info->influences.per_vertex, scratch)) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t j = frames.given_count; j < frames.joint_count; j++) {
        dfm_start_bake_joint(&frames, j, info->anchors[j]);
    }
    frames.blocks.lever = bake->lever;
    dfm_list_bake_members(&motion, bake->rows, NULL, bake->points.count);
    dfm_guess_bake_motion(&motion);
    dfm_fit_bake_motion(&motion, SWEEPS);
    dfm_store_bake_palettes(&frames, job->palettes);
    return DEFORM_OK;
}

deform_status deform_bake_follow(const deform_bake *bake, const deform_bake_follow_job *job,
                                 deform_error *error) {
    deform_bake_follow_job own;
    DFM_TRY(dfm_require(bake, "bake", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(dfm_check_reserved(own.reserved, error));
    DFM_TRY(dfm_require_array(own.palettes, own.frame_count, "palettes", error));
    dfm_pool scratch = {.allocator = bake->memory.allocator};
    return dfm_pool_end(&scratch, follow_frames(bake, &own, &scratch, error));
}
