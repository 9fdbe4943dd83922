/* Dual-quaternion skinning (Kavan et al. 2007). An instance's frames are a header, and then three
 * tables: motions, turned axes (stretches in a legacy binding, which is one that release 0.1
 * saved), and the palette itself for the linear share and the bounds. */
#include "skin/frames/dqs.h"

#include "core/influences/influences.h"
#include "core/status.h"
#include "skin/calls.h"
#include "skin/frames/jobs.h"
#include "skin/frames/motions.h"
#include "skin/sections.h"

/* The floats of the header. */
enum { IS_STRAINED, SIGNS_AGREE, SCALE, HANDS };
enum { EVERY_HAND = 7 };

static bool find_pivots(deform_dqs *dqs, const dfm_influence_table *table, dfm_builder *builder) {
    const uint32_t lanes = dqs->rest.lanes;
    dfm_vec3 *sums = DFM_NEW(&builder->scratch, dfm_vec3, table->joint_count);
    double *masses = DFM_NEW(&builder->scratch, double, table->joint_count);
    dqs->pivots = DFM_NEW(&builder->kept, float,
                          3 * (size_t)dfm_block_count(table->joint_count, lanes) * lanes);
    if (!sums || !masses || !dqs->pivots) {
        return false;
    }
    for (uint32_t v = 0; v < table->vertex_count; v++) {
        const dfm_vec3 position = dfm_vec3_in_blocks(dqs->rest.attributes[DFM_POSITION], v, lanes);
        for (uint32_t i = table->offsets[v]; i < table->offsets[v + 1]; i++) {
            /* Blended vertices count the most, since only they feel the choice. */
            const double mass = (double)table->weights[i] * (1.001 - (double)table->weights[i]);
            sums[table->joints[i]] = dfm_add(sums[table->joints[i]], dfm_scale(position, mass));
            masses[table->joints[i]] += mass;
        }
    }
    for (uint32_t j = 0; j < table->joint_count; j++) {
        dfm_vec3_to_blocks(dqs->pivots, j, lanes,
                           dfm_scale(sums[j], masses[j] > 0 ? 1 / masses[j] : 0));
    }
    return true;
}

static deform_status read_shares(deform_dqs *dqs, deform_view shares, dfm_pool *pool,
                                 deform_error *error) {
    const uint32_t count = dqs->rest.vertex_count;
    DFM_TRY(dfm_check_shares(shares, count, "linear_shares", error));
    DFM_TRY(dfm_resolve_view(&shares, sizeof(float), count, "linear_shares", error));
    dqs->linear_shares = DFM_NEW(pool, float, (size_t)count + DFM_MAX_LANES);
    if (!dqs->linear_shares) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t v = 0; v < count; v++) {
        memcpy(dqs->linear_shares + v, dfm_view_at(shares, v), sizeof(float));
    }
    return DEFORM_OK;
}

static deform_status build(const deform_skin_desc *skin, deform_view shares, dfm_builder *builder,
                           deform_dqs **result, deform_error *error) {
    deform_dqs *dqs = DFM_NEW(&builder->kept, deform_dqs, 1);
    if (!dqs) {
        return DFM_NO_MEMORY(error);
    }
    dfm_influence_table table;
    DFM_TRY(dfm_choose_kernels(skin->backend, &dqs->kernels, error));
    DFM_TRY(dfm_read_influences(&skin->influences, skin->vertex_count, skin->joint_count,
                                &builder->scratch, &table, error));
    DFM_TRY(dfm_rest_blocks_build(&skin->rest, skin->vertex_count, dqs->kernels->lanes,
                                  &builder->kept, &dqs->rest, error));
    DFM_TRY(
        dfm_weight_blocks_build(&table, dqs->kernels->lanes, false, builder, &dqs->weights, error));
    if (shares.data) {
        DFM_TRY(read_shares(dqs, shares, &builder->kept, error));
    }
    DFM_TRY(dfm_check_bonds(&table, error));
    if (!dfm_bonds_build(&dqs->bonds, &table, builder)) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(dfm_pulled_boxes_build(&table, &dqs->rest, builder, &dqs->boxes, error));
    dqs->joint_count = skin->joint_count;
    dqs->memory = builder->kept;
    *result = dqs;
    return DEFORM_OK;
}

deform_status deform_dqs_create(const deform_dqs_desc *desc, deform_dqs **dqs,
                                deform_error *error) {
    deform_dqs_desc own;
    deform_skin_desc skin;
    dfm_builder builder;
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_read_struct(&skin, sizeof skin, own.skin, "skin", error));
    DFM_TRY(dfm_require(dqs, "dqs", error));
    DFM_TRY(dfm_builder_begin(&builder, &skin.allocator, error));
    return dfm_builder_end(&builder, build(&skin, own.linear_shares, &builder, dqs, error));
}

static void write_dqs(dfm_writer *writer, const void *object) {
    const deform_dqs *dqs = object;
    dfm_write_motion_marker(writer, dqs->pivots != NULL);
    dfm_write_bonds(writer, &dqs->bonds);
    dfm_write_mesh(writer, &dqs->rest, &dqs->weights);
    if (dqs->linear_shares) {
        dfm_begin_section(writer, "SHAR");
        dfm_write_words(writer, dqs->linear_shares, dqs->rest.vertex_count);
    }
}

deform_status deform_dqs_save(const deform_dqs *dqs, const deform_save_job *job,
                              deform_error *error) {
    DFM_TRY(dfm_require(dqs, "dqs", error));
    const dfm_summary summary = {DEFORM_SAVED_DQS, dqs->rest.vertex_count, dqs->joint_count, 0};
    return dfm_save(job, summary, write_dqs, dqs, error);
}

static deform_status load_shares(dfm_loader *loader, deform_dqs *dqs, deform_error *error) {
    float *shares = NULL;
    deform_error cause;
    DFM_TRY(dfm_read_floats(&loader->record, "SHAR", dqs->rest.vertex_count,
                            &loader->builder.scratch, &shares, error));
    const deform_status status =
        read_shares(dqs, (deform_view){shares, 0}, &loader->builder.kept, &cause);
    if (status == DEFORM_ERROR_OUT_OF_MEMORY) {
        return DFM_NO_MEMORY(error);
    }
    return status == DEFORM_OK ? DEFORM_OK : DFM_BAD_DATA(error, "%.200s", cause.message);
}

/* A vertex's heaviest joint has a bond each way with each of the others, bar a few that underflow.
 * Without them, the pulls of the bounds would take memory out of proportion to the record. */
static deform_status check_bond_count(const dfm_bonds *bonds, const dfm_influence_table *table,
                                      deform_error *error) {
    const uint32_t bond_count = bonds->neighbors.offsets[table->joint_count];
    for (uint32_t v = 0; v < table->vertex_count; v++) {
        if (dfm_influence_count(table, v) > bond_count / 2 + 32) {
            return DFM_BAD_DATA(error, "vertex %u has %u joints, but there are only %u bonds", v,
                                dfm_influence_count(table, v), bond_count);
        }
    }
    return DEFORM_OK;
}

static deform_status load(dfm_loader *loader, deform_dqs **result, deform_error *error) {
    deform_dqs *dqs = DFM_NEW(&loader->builder.kept, deform_dqs, 1);
    if (!dqs) {
        return DFM_NO_MEMORY(error);
    }
    dfm_loaded_mesh mesh;
    dqs->joint_count = loader->record.summary.joint_count;
    DFM_TRY(dfm_load_bonds(loader, dqs->joint_count, &dqs->bonds, error));
    DFM_TRY(dfm_load_mesh(loader, dqs->joint_count, false, &mesh, error));
    DFM_TRY(check_bond_count(&dqs->bonds, &mesh.table, error));
    dqs->kernels = mesh.kernels;
    dqs->rest = mesh.rest;
    dqs->weights = mesh.weights;
    if (dfm_has_section(&loader->record, "SHAR")) {
        DFM_TRY(load_shares(loader, dqs, error));
    }
    if (dfm_is_legacy_record(&loader->record) && !find_pivots(dqs, &mesh.table, &loader->builder)) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(dfm_pulled_boxes_build(&mesh.table, &dqs->rest, &loader->builder, &dqs->boxes, error));
    dqs->memory = loader->builder.kept;
    *result = dqs;
    return DEFORM_OK;
}

deform_status deform_dqs_load(const deform_load_desc *desc, deform_dqs **dqs, deform_error *error) {
    dfm_loader loader;
    DFM_TRY(dfm_require(dqs, "dqs", error));
    DFM_TRY(dfm_load_begin(desc, DEFORM_SAVED_DQS, DFM_BOND_TAGS " " DFM_MESH_TAGS " SHAR", &loader,
                           error));
    return dfm_builder_end(&loader.builder, load(&loader, dqs, error));
}

void deform_dqs_destroy(deform_dqs *dqs) {
    if (dqs) {
        dfm_pool_release(&dqs->memory);
    }
}

uint32_t deform_dqs_frame_count(const deform_dqs *dqs) {
    return dqs ? 1 + 3 * dqs->joint_count : 0;
}

static size_t table_start(const deform_dqs *dqs, size_t table) {
    DFM_ASSERT(table < 3);
    return DFM_FRAME_FLOATS * (1 + table * dqs->joint_count);
}

static void store_stretch(const deform_dqs *dqs, const deform_frames_job *job, size_t joint) {
    const float *motion = job->frames + table_start(dqs, 0) + DFM_FRAME_FLOATS * joint;
    const dfm_vec3 pivot = dfm_vec3_in_blocks(dqs->pivots, joint, dqs->rest.lanes);
    dfm_affine stretch = dfm_stretch_of(dfm_affine_at(job->palette, joint), dfm_quat_of(motion));
    stretch.origin = dfm_sub(pivot, dfm_turn(stretch, pivot));
    dfm_affine_store(job->frames + table_start(dqs, 1), joint, stretch);
}

deform_status deform_dqs_pose(const deform_dqs *dqs, const deform_frames_job *job,
                              deform_error *error) {
    deform_frames_job own;
    DFM_TRY(dfm_require(dqs, "dqs", error));
    DFM_TRY(dfm_read_frames_job(job, dqs->kernels, dqs->joint_count, &own, error));
    /* Split each matrix into a rigid motion and a strain, and give bonded motions like signs. */
    float *motions = own.frames + table_start(dqs, 0);
    const dfm_motion_summary summary = dfm_find_motions(
        dqs->kernels, &(dfm_motion_arguments){dqs->joint_count, own.palette, motions,
                                              dqs->pivots != NULL, dqs->pivots});
    dfm_agree_on_signs(&dqs->bonds, motions, 2);
    /* Tell the kernel what kind of pose this is. */
    own.frames[IS_STRAINED] = summary.is_strained ? 1.0f : 0.0f;
    own.frames[SIGNS_AGREE] = dfm_signs_agree(&dqs->bonds, motions) ? 1.0f : 0.0f;
    own.frames[SCALE] = summary.scale;
    own.frames[HANDS] = (float)summary.hands;
    dfm_stamp_frames(own.frames, dfm_dqs_stamp(dqs));
    /* Only a strained pose needs the second table. */
    if (summary.is_strained && !dqs->pivots) {
        dqs->kernels->joints->turn_axes(own.palette, motions, dqs->joint_count,
                                        own.frames + table_start(dqs, 1));
    }
    for (size_t j = 0; summary.is_strained && dqs->pivots && j < dqs->joint_count; j++) {
        store_stretch(dqs, &own, j);
    }
    if (dqs->joint_count > 0) {
        memcpy(own.frames + table_start(dqs, 2), own.palette,
               sizeof(float) * DFM_FRAME_FLOATS * dqs->joint_count);
    }
    return DEFORM_OK;
}

dfm_call dfm_dqs_call(const deform_dqs *dqs, const float *frames, deform_normal_mode mode) {
    const float *strains = frames[IS_STRAINED] != 0 ? frames + table_start(dqs, 1) : NULL;
    const dfm_dqs_arguments arguments = {
        .rest = &dqs->rest,
        .weights = &dqs->weights,
        .duals = frames + table_start(dqs, 0),
        .turned_axes = dqs->pivots ? NULL : strains,
        .stretches = dqs->pivots ? strains : NULL,
        .scale = frames[SCALE],
        .hands = frames[HANDS] >= 1 && frames[HANDS] <= EVERY_HAND ? (unsigned)frames[HANDS]
                                                                   : EVERY_HAND,
        .palette = frames + table_start(dqs, 2),
        .linear_shares = dqs->linear_shares,
        .normal_mode = mode,
        .signs_agree = frames[SIGNS_AGREE] != 0,
    };
    return (dfm_call){dqs->kernels->dqs, dqs->kernels->lanes, {.dqs = arguments}};
}

deform_status deform_dqs_evaluate(const deform_dqs *dqs, const deform_skin_job *job,
                                  deform_error *error) {
    deform_skin_job own;
    deform_range range;
    dfm_streams streams;
    DFM_TRY(dfm_require(dqs, "dqs", error));
    DFM_TRY(
        dfm_read_framed_job(job, dfm_dqs_stamp(dqs), &dqs->rest, &own, &range, &streams, error));
    const dfm_call call = dfm_dqs_call(dqs, own.palette, own.normal_mode);
    dfm_run_call(&call, &streams, range, &own.scheduler);
    return DEFORM_OK;
}

deform_status deform_dqs_bounds(const deform_dqs *dqs, const deform_skin_bounds_job *job,
                                deform_error *error) {
    deform_skin_bounds_job own;
    DFM_TRY(dfm_require(dqs, "dqs", error));
    DFM_TRY(dfm_read_bounds_job(job, dfm_dqs_stamp(dqs), &own, error));
    const dfm_dqs_arguments pose =
        dfm_dqs_call(dqs, own.palette, DEFORM_NORMALS_BLENDED).arguments.dqs;
    /* Each handedness is blended apart, and its divisor follows from its own joints alone. */
    const float apart =
        dfm_has_several_hands(pose.hands) ? sqrtf((float)dqs->boxes.max_influences) : 1;
    const dfm_box_arguments arguments = {.matrices = pose.palette,
                                         .margin = own.margin,
                                         .pull_factor = apart * (1 + dqs->boxes.blocks.rounding),
                                         .stretches = pose.stretches};
    *own.bounds = dfm_joint_boxes_pose(&dqs->boxes, dqs->kernels, arguments);
    return DEFORM_OK;
}
