#include <deform/skin.h>

#include "core/status.h"
#include "skin/calls.h"

#include "core/view.h"
#include "kernel/dispatch.h"
#include "skin/bounds.h"

#include <float.h>

struct deform_skin {
    dfm_pool memory;
    const dfm_kernels *kernels;
    uint32_t joint_count;
    uint32_t unweighted_vertex_count;
    dfm_rest_blocks rest;
    dfm_weight_blocks weights;
    dfm_joint_boxes boxes;
};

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
    DFM_TRY(dfm_weight_blocks_build(&table, lanes, builder, &skin->weights, error));
    DFM_TRY(dfm_joint_boxes_build(&table, &skin->rest, &builder->kept, &skin->boxes, error));
    for (uint32_t v = 0; v < table.vertex_count; v++) {
        skin->unweighted_vertex_count += dfm_influence_count(&table, v) == 0;
    }
    skin->joint_count = desc->joint_count;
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

void deform_skin_destroy(deform_skin *skin) {
    if (skin) {
        dfm_pool_release(&skin->memory);
    }
}

dfm_call dfm_skin_call(const deform_skin *skin, const float *palette, deform_normal_mode mode) {
    return (dfm_call){skin->kernels->skin,
                      skin->kernels->lanes,
                      {.skin = {&skin->rest, &skin->weights, palette, mode}}};
}

deform_status deform_skin_evaluate(const deform_skin *skin, const deform_skin_job *job,
                                   deform_error *error) {
    deform_skin_job own;
    deform_range range;
    DFM_TRY(dfm_require(skin, "skin", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    if ((unsigned)own.normal_mode > DEFORM_NORMALS_HEAVIEST_JOINT) {
        return DFM_INVALID(error, "normal_mode: %d is not a deform_normal_mode",
                           (int)own.normal_mode);
    }
    DFM_TRY(dfm_resolve_range(own.range, skin->rest.vertex_count, &range, error));
    /* One NaN would spread, through weights of 0, to vertices that the joint does not move. */
    DFM_TRY(dfm_check_matrices(skin->kernels, own.palette, skin->joint_count, "palette", error));
    const dfm_call call = dfm_skin_call(skin, own.palette, own.normal_mode);
    dfm_streams streams;
    DFM_TRY(dfm_streams_resolve(&skin->rest, &own.input, &own.output, &streams, error));
    dfm_run_call(&call, &streams, range, &own.scheduler);
    return DEFORM_OK;
}

deform_status deform_skin_bounds(const deform_skin *skin, const deform_skin_bounds_job *job,
                                 deform_error *error) {
    deform_skin_bounds_job own;
    DFM_TRY(dfm_require(skin, "skin", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(dfm_require(own.bounds, "bounds", error));
    DFM_TRY(dfm_check_matrices(skin->kernels, own.palette, skin->joint_count, "palette", error));
    DFM_TRY(dfm_check_between(own.margin, 0, FLT_MAX, "margin", error));
    *own.bounds = dfm_joint_boxes_pose(&skin->boxes, own.palette, own.margin);
    return DEFORM_OK;
}

deform_status deform_skin_get_info(const deform_skin *skin, deform_skin_info *info,
                                   deform_error *error) {
    DFM_TRY(dfm_require(skin, "skin", error));
    const deform_skin_info values = {
        .vertex_count = skin->rest.vertex_count,
        .joint_count = skin->joint_count,
        .max_influences = skin->boxes.max_influences,
        .unweighted_vertex_count = skin->unweighted_vertex_count,
        .rigid_vertex_count = skin->weights.rigid_vertex_count,
        .backend = skin->kernels->backend,
        .memory_size = skin->memory.bytes,
    };
    return dfm_write_struct(info, &values, sizeof values, "info", error);
}
