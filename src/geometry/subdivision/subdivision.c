#include "core/status.h"
#include "core/tasks.h"
#include "geometry/subdivision/limit.h"

enum { POINTS_PER_TASK = 1024 };

struct deform_subdivision {
    dfm_pool memory;
    uint32_t cage_vertex_count;
    uint32_t face_count;
    uint32_t face_size;
    uint32_t *corners;
    dfm_limit_stencils stencils;
};

static deform_status build(const deform_subdivision_desc *desc, dfm_builder *builder,
                           deform_subdivision **result, deform_error *error) {
    dfm_level level;
    DFM_TRY(dfm_subdivide(&desc->cage, desc->scheme, desc->level ? desc->level : 2,
                          &builder->scratch, &level, error));
    deform_subdivision made = {.cage_vertex_count = desc->cage.vertex_count,
                               .face_count = level.face_count,
                               .face_size = level.face_offsets[1]};
    made.corners = dfm_pool_copy(&builder->kept, level.corners,
                                 level.face_offsets[level.face_count], sizeof(uint32_t));
    deform_subdivision *subdivision = DFM_NEW(&builder->kept, deform_subdivision, 1);
    if (!made.corners || !subdivision ||
        !dfm_limit_stencils_build(&level, desc->scheme, builder, &made.stencils)) {
        return DFM_NO_MEMORY(error);
    }
    made.memory = builder->kept;
    *subdivision = made;
    *result = subdivision;
    return DEFORM_OK;
}

deform_status deform_subdivision_create(const deform_subdivision_desc *desc,
                                        deform_subdivision **subdivision, deform_error *error) {
    deform_subdivision_desc own;
    dfm_builder builder;
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_require(subdivision, "subdivision", error));
    DFM_TRY(dfm_builder_begin(&builder, &own.allocator, error));
    return dfm_builder_end(&builder, build(&own, &builder, subdivision, error));
}

void deform_subdivision_destroy(deform_subdivision *subdivision) {
    if (subdivision) {
        dfm_pool_release(&subdivision->memory);
    }
}

deform_status deform_subdivision_get_info(const deform_subdivision *subdivision,
                                          deform_subdivision_info *info, deform_error *error) {
    DFM_TRY(dfm_require(subdivision, "subdivision", error));
    const dfm_limit_stencils *stencils = &subdivision->stencils;
    deform_subdivision_info values;
    DFM_CLEAR(values);
    values.point_count = stencils->point_count;
    values.face_count = subdivision->face_count;
    values.face_size = subdivision->face_size;
    values.indices = subdivision->corners;
    values.offsets = stencils->offsets;
    values.vertices = stencils->vertices;
    values.weights = stencils->weights;
    return dfm_write_struct(info, &values, sizeof values, "info", error);
}

typedef struct evaluation {
    const dfm_limit_stencils *stencils;
    deform_view cage;
    deform_buffer outputs[3];
} evaluation;

static void evaluate_range(const void *context, deform_range range) {
    const evaluation *run = context;
    for (size_t p = range.first; p < range.first + range.count; p++) {
        dfm_vec3 values[3];
        dfm_limit_evaluate(run->stencils, p, run->cage, values);
        for (int k = 0; k < 3; k++) {
            if (run->outputs[k].data) {
                dfm_vec3_store(dfm_buffer_at(run->outputs[k], p), values[k]);
            }
        }
    }
}

deform_status deform_subdivision_evaluate(const deform_subdivision *subdivision,
                                          const deform_subdivision_job *job, deform_error *error) {
    static const char *const names[] = {"positions", "u_tangents", "v_tangents"};
    deform_subdivision_job own;
    deform_range range;
    DFM_TRY(dfm_require(subdivision, "subdivision", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(dfm_resolve_range(own.range, subdivision->stencils.point_count, &range, error));
    DFM_TRY(dfm_require(own.cage.data, "cage.data", error));
    evaluation run = {
        &subdivision->stencils, own.cage, {own.positions, own.u_tangents, own.v_tangents}};
    DFM_TRY(dfm_resolve_view(&run.cage, 3 * sizeof(float), subdivision->cage_vertex_count, "cage",
                             error));
    for (int k = 0; k < 3; k++) {
        DFM_TRY(dfm_resolve_buffer(&run.outputs[k], 3 * sizeof(float), run.stencils->point_count,
                                   names[k], error));
    }
    dfm_for_range(&own.scheduler, range, POINTS_PER_TASK, evaluate_range, &run);
    return DEFORM_OK;
}
