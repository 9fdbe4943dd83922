#include <deform/skin.h>

#include "core/influences/influences.h"
#include "core/status.h"
#include "skin/calls.h"

#include "core/view.h"
#include "kernel/dispatch.h"
#include "skin/bounds.h"
#include "skin/frames/jobs.h"
#include "skin/sections.h"

#include <float.h>

enum { BOX_FLOATS = 6 };

struct deform_skin {
    dfm_pool memory;
    const dfm_kernels *kernels;
    uint32_t joint_count;
    uint32_t unweighted_vertex_count;
    dfm_rest_blocks rest;
    dfm_weight_blocks weights;
    dfm_joint_boxes boxes;
    dfm_stamp stamp;
};

static void count_influences(deform_skin *skin, const dfm_influence_table *table) {
    skin->joint_count = table->joint_count;
    for (uint32_t v = 0; v < table->vertex_count; v++) {
        skin->unweighted_vertex_count += dfm_influence_count(table, v) == 0;
    }
}

static deform_status build(const deform_skin_desc *desc, dfm_builder *builder, deform_skin **result,
                           deform_error *error) {
    deform_skin *skin = DFM_NEW(&builder->kept, deform_skin, 1);
    if (!skin) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(dfm_choose_kernels(desc->backend, &skin->kernels, error));
    const uint32_t lanes = skin->kernels->lanes;
    dfm_influence_table table;
    DFM_TRY(dfm_read_influences(&desc->influences, desc->vertex_count, desc->joint_count,
                                &builder->scratch, &table, error));
    DFM_TRY(dfm_rest_blocks_build(&desc->rest, desc->vertex_count, lanes, &builder->kept,
                                  &skin->rest, error));
    DFM_TRY(dfm_weight_blocks_build(&table, lanes, true, builder, &skin->weights, error));
    DFM_TRY(dfm_joint_boxes_build(&table, &skin->rest, NULL, builder, &skin->boxes, error));
    count_influences(skin, &table);
    skin->memory = builder->kept;
    *result = skin;
    return DEFORM_OK;
}

deform_status deform_skin_create(const deform_skin_desc *desc, deform_skin **skin,
                                 deform_error *error) {
    deform_skin_desc own;
    dfm_builder builder;
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_require(skin, "skin", error));
    DFM_TRY(dfm_builder_begin(&builder, &own.allocator, error));
    return dfm_builder_end(&builder, build(&own, &builder, skin, error));
}

void dfm_write_skin(dfm_writer *writer, const void *object) {
    const deform_skin *skin = object;
    dfm_begin_section(writer, "BOXS");
    dfm_write_words(writer, skin->boxes.boxes, BOX_FLOATS * ((size_t)skin->joint_count + 1));
    dfm_write_mesh(writer, &skin->rest, &skin->weights);
}

deform_status deform_skin_save(const deform_skin *skin, const deform_save_job *job,
                               deform_error *error) {
    DFM_TRY(dfm_require(skin, "skin", error));
    const dfm_summary summary = {DEFORM_SAVED_SKIN, skin->rest.vertex_count, skin->joint_count, 0};
    return dfm_save(job, summary, dfm_write_skin, skin, error);
}

deform_status dfm_load_skin(dfm_loader *loader, uint32_t joint_count, deform_skin **result,
                            deform_error *error) {
    dfm_pool *kept = &loader->builder.kept;
    float *boxes = NULL;
    dfm_loaded_mesh mesh;
    DFM_TRY(dfm_read_floats(&loader->record, "BOXS", BOX_FLOATS * ((uint64_t)joint_count + 1), kept,
                            &boxes, error));
    DFM_TRY(dfm_load_mesh(loader, joint_count, true, &mesh, error));
    dfm_joint_boxes joint_boxes;
    DFM_TRY(dfm_joint_boxes_build(&mesh.table, &mesh.rest, (deform_box *)boxes, &loader->builder,
                                  &joint_boxes, error));
    deform_skin *skin = DFM_NEW(kept, deform_skin, 1);
    if (!skin) {
        return DFM_NO_MEMORY(error);
    }
    *skin = (deform_skin){.memory = *kept,
                          .kernels = mesh.kernels,
                          .rest = mesh.rest,
                          .weights = mesh.weights,
                          .boxes = joint_boxes};
    count_influences(skin, &mesh.table);
    *result = skin;
    return DEFORM_OK;
}

deform_status deform_skin_load(const deform_load_desc *desc, deform_skin **skin,
                               deform_error *error) {
    dfm_loader loader;
    DFM_TRY(dfm_require(skin, "skin", error));
    DFM_TRY(dfm_load_begin(desc, DEFORM_SAVED_SKIN, DFM_SKIN_TAGS, &loader, error));
    return dfm_builder_end(&loader.builder,
                           dfm_load_skin(&loader, loader.record.summary.joint_count, skin, error));
}

void deform_skin_destroy(deform_skin *skin) {
    if (skin) {
        dfm_pool_release(&skin->memory);
    }
}

dfm_call dfm_skin_call(const deform_skin *skin, const float *palette, deform_normal_mode mode) {
    return (dfm_call){skin->kernels->skin,
                      skin->kernels->lanes,
                      {.skin = {&skin->rest, &skin->weights, palette, skin->joint_count, mode}}};
}

void dfm_skin_expect_stamp(deform_skin *skin, dfm_stamp stamp) {
    skin->stamp = stamp;
}

/* A program built before jobs had `frames` may fill in the matrices of links by itself. */
static deform_status choose_matrices(const deform_skin *skin, bool job_has_frames,
                                     const float **palette, const float *frames,
                                     deform_error *error) {
    if (job_has_frames) {
        DFM_TRY(dfm_choose_frames(palette, frames, skin->stamp, error));
    }
    /* One NaN would spread, through weights of 0, to vertices that the joint does not move. */
    return dfm_check_matrices(skin->kernels, *palette, skin->joint_count,
                              frames ? "frames" : "palette", error);
}

deform_status deform_skin_evaluate(const deform_skin *skin, const deform_skin_job *job,
                                   deform_error *error) {
    deform_skin_job own;
    deform_range range;
    DFM_TRY(dfm_require(skin, "skin", error));
    /* A copy of what the host has just written stalls, which counts on a small mesh. */
    if (!job || job->size != sizeof own) {
        DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
        job = &own;
    }
    DFM_TRY(DFM_CHECK_CHOICE(deform_normal_mode, job->normal_mode, DEFORM_NORMALS_HEAVIEST_JOINT,
                             "normal_mode", error));
    const float *palette = job->palette;
    DFM_TRY(choose_matrices(skin, job->size > offsetof(deform_skin_job, frames), &palette,
                            job->frames, error));
    const dfm_call call = dfm_skin_call(skin, palette, job->normal_mode);
    dfm_streams streams;
    DFM_TRY(dfm_resolve_skin_job(job, &skin->rest, &streams, &range, error));
    dfm_run_call(&call, &streams, range, &job->scheduler);
    return DEFORM_OK;
}

deform_status deform_skin_bounds(const deform_skin *skin, const deform_skin_bounds_job *job,
                                 deform_error *error) {
    deform_skin_bounds_job own;
    DFM_TRY(dfm_require(skin, "skin", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(dfm_require(own.bounds, "bounds", error));
    DFM_TRY(choose_matrices(skin, own.size > offsetof(deform_skin_bounds_job, frames), &own.palette,
                            own.frames, error));
    DFM_TRY(dfm_check_between(own.margin, 0, FLT_MAX, "margin", error));
    *own.bounds =
        dfm_joint_boxes_pose(&skin->boxes, skin->kernels,
                             (dfm_box_arguments){.matrices = own.palette, .margin = own.margin});
    return DEFORM_OK;
}

deform_status deform_skin_get_info(const deform_skin *skin, deform_skin_info *info,
                                   deform_error *error) {
    DFM_TRY(dfm_require(skin, "skin", error));
    deform_skin_info values;
    DFM_CLEAR(values);
    values.vertex_count = skin->rest.vertex_count;
    values.joint_count = skin->joint_count;
    values.max_influences = skin->boxes.max_influences;
    values.unweighted_vertex_count = skin->unweighted_vertex_count;
    values.backend = skin->kernels->backend;
    values.memory_size = skin->memory.bytes;
    return dfm_write_struct(info, &values, sizeof values, "info", error);
}
