/* Each vertex's data for a shader, read back from the binding's blocks. */
#include <deform/shader.h>

#include "core/view.h"
#include "figure/figure.h"
#include "shader/support.h"

enum { MOST_SHADER_INFLUENCES = 8 };

typedef struct shader_mesh {
    dfm_rest_blocks rest;
    const dfm_weight_blocks *weights;
    const float *centers;       /* MOS, whose rest blocks hold offsets from these; else NULL. */
    const float *linear_shares; /* May be NULL. */
    deform_range range;
} shader_mesh;

static deform_status check_influences(const shader_mesh *mesh,
                                      const deform_shader_vertices_job *job, deform_error *error) {
    for (uint32_t v = 0; v < mesh->range.count; v++) {
        dfm_lane_walk walk = dfm_walk_lane(mesh->weights, mesh->range.first + v, mesh->rest.lanes);
        for (uint32_t count = 1; dfm_next_influence(&walk); count++) {
            if (count > job->per_vertex) {
                return DFM_FAIL(error, DEFORM_ERROR_LIMIT,
                                "per_vertex: %u, but vertex %u has more influences: limit them "
                                "when binding, by max_influences",
                                job->per_vertex, v);
            }
            if ((uint64_t)walk.joint >> 8 * dfm_format_size(job->joint_format) != 0) {
                return DFM_INVALID(error, "joint_format: too narrow for index %u", walk.joint);
            }
        }
    }
    return DEFORM_OK;
}

static deform_status resolve_rest_buffers(const shader_mesh *mesh, deform_buffer *buffers,
                                          deform_error *error) {
    static const char *const names[] = {"rest.positions", "rest.normals", "rest.tangents"};
    for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
        if (buffers[a].data && !mesh->rest.attributes[a] && mesh->range.count > 0) {
            return DFM_INVALID(error, "%s: set, but the binding has none", names[a]);
        }
        DFM_TRY(dfm_resolve_buffer(&buffers[a], dfm_attribute_width(a) * sizeof(float),
                                   mesh->range.count, names[a], error));
    }
    return DEFORM_OK;
}

static deform_status resolve_vertices_job(const shader_mesh *mesh, deform_shader_vertices_job *job,
                                          deform_error *error) {
    const uint32_t count = mesh->range.count;
    if (job->per_vertex != 4 && job->per_vertex != MOST_SHADER_INFLUENCES) {
        return DFM_INVALID(error, "per_vertex: %u, but the shaders take 4 or 8", job->per_vertex);
    }
    DFM_TRY(dfm_resolve_index_format(&job->joint_format, "joint_format", error));
    DFM_TRY(dfm_require_array(job->joints.data, count, "joints.data", error));
    DFM_TRY(dfm_require_array(job->weights.data, count, "weights.data", error));
    DFM_TRY(dfm_resolve_buffer(&job->joints, job->per_vertex * dfm_format_size(job->joint_format),
                               count, "joints", error));
    DFM_TRY(dfm_resolve_buffer(&job->weights, job->per_vertex * sizeof(float), count, "weights",
                               error));
    DFM_TRY(dfm_resolve_buffer(&job->linear_shares, sizeof(float), count, "linear_shares", error));
    return check_influences(mesh, job, error);
}

static void write_influences(const shader_mesh *mesh, const deform_shader_vertices_job *job,
                             uint32_t v) {
    const uint32_t vertex = mesh->range.first + v;
    dfm_lane_walk walk = dfm_walk_lane(mesh->weights, vertex, mesh->rest.lanes);
    bool is_used = true;
    for (uint32_t k = 0; k < job->per_vertex; k++) {
        is_used = is_used && dfm_next_influence(&walk);
        dfm_write_index(dfm_buffer_at(job->joints, v), job->joint_format, k,
                        is_used ? walk.joint : 0);
        dfm_write_float(dfm_buffer_at(job->weights, v), k, is_used ? walk.weight : 0);
    }
    if (job->linear_shares.data) {
        dfm_write_float(dfm_buffer_at(job->linear_shares, v), 0,
                        mesh->linear_shares ? mesh->linear_shares[vertex] : 0);
    }
}

static void write_rest_vertex(const shader_mesh *mesh, const deform_buffer *buffers, uint32_t v) {
    for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
        const uint32_t width = dfm_attribute_width(a);
        for (uint32_t k = 0; buffers[a].data && mesh->rest.attributes[a] && k < width; k++) {
            const size_t index = dfm_lane_index(mesh->range.first + v, k, width, mesh->rest.lanes);
            const float center = a == DFM_POSITION && mesh->centers ? mesh->centers[index] : 0;
            dfm_write_float(dfm_buffer_at(buffers[a], v), k,
                            mesh->rest.attributes[a][index] + center);
        }
    }
}

static deform_status write_shader_mesh(const shader_mesh *mesh,
                                       const deform_shader_vertices_job *job, deform_error *error) {
    deform_shader_vertices_job own;
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    deform_buffer rest[] = {own.rest.positions, own.rest.normals, own.rest.tangents};
    DFM_TRY(resolve_rest_buffers(mesh, rest, error));
    DFM_TRY(resolve_vertices_job(mesh, &own, error));
    for (uint32_t v = 0; v < mesh->range.count; v++) {
        write_influences(mesh, &own, v);
        write_rest_vertex(mesh, rest, v);
    }
    return DEFORM_OK;
}

static shader_mesh mesh_of_dqs(const deform_dqs *dqs) {
    return (shader_mesh){.rest = dqs->rest,
                         .weights = &dqs->weights,
                         .linear_shares = dqs->linear_shares,
                         .range.count = dqs->rest.vertex_count};
}

static shader_mesh mesh_of_mos(const deform_mos *mos) {
    return (shader_mesh){.rest = mos->rest,
                         .weights = &mos->weights,
                         .centers = mos->centers,
                         .range.count = mos->rest.vertex_count};
}

deform_status deform_dqs_shader_vertices(const deform_dqs *dqs,
                                         const deform_shader_vertices_job *job,
                                         deform_error *error) {
    DFM_TRY(dfm_check_dqs_for_shader(dqs, error));
    const shader_mesh mesh = mesh_of_dqs(dqs);
    return write_shader_mesh(&mesh, job, error);
}

#if defined(DEFORM_WITH_MOS)
deform_status deform_mos_shader_vertices(const deform_mos *mos,
                                         const deform_shader_vertices_job *job,
                                         deform_error *error) {
    DFM_TRY(dfm_check_mos_for_shader(mos, error));
    const shader_mesh mesh = mesh_of_mos(mos);
    return write_shader_mesh(&mesh, job, error);
}
#endif

deform_status deform_figure_shader_vertices(const deform_figure *figure, uint32_t part,
                                            const deform_shader_vertices_job *job,
                                            deform_error *error) {
    DFM_TRY(dfm_require(figure, "figure", error));
    if (part >= figure->layout.part_count) {
        return DFM_INVALID(error, "part: %u, but there are %u", part, figure->layout.part_count);
    }
    shader_mesh mesh = {.rest = *figure->rest, .weights = figure->weights};
    if (figure->dqs) {
        DFM_TRY(dfm_check_dqs_for_shader(figure->dqs, error));
        mesh = mesh_of_dqs(figure->dqs);
    } else if (figure->mos) {
        DFM_TRY(dfm_check_mos_for_shader(figure->mos, error));
        mesh = mesh_of_mos(figure->mos);
    }
    mesh.range = figure->layout.ranges[part];
    for (size_t a = 0; a < DFM_ATTRIBUTE_COUNT; a++) {
        mesh.rest.attributes[a] =
            figure->layout.parts[part].has[a] ? mesh.rest.attributes[a] : NULL;
    }
    return write_shader_mesh(&mesh, job, error);
}
