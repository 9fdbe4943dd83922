/* Creating a deform_normals: which vertices share a normal. */
#include "geometry/normals/normals.h"

#include "core/status.h"
#include "geometry/mesh/weld.h"
#include "geometry/normals/walks.h"

/* A vertex is compared with this many groups at its point, which bounds the work where thousands
 * of faces meet. */
enum { MAX_GROUPS_COMPARED = 256 };

/* Unit vectors, or zero where a vertex has neither an authored normal nor a face with area. */
static void find_rest_normals(const dfm_polygons *mesh, deform_view authored, dfm_vec3 *rest) {
    for (uint32_t f = 0; f < mesh->face_count; f++) {
        const dfm_vec3 area = dfm_face_area_vector(mesh, f);
        for (uint32_t c = mesh->face_offsets[f]; c < mesh->face_offsets[f + 1]; c++) {
            rest[mesh->corners[c]] = dfm_add(rest[mesh->corners[c]], area);
        }
    }
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        rest[v] = dfm_unit_or(rest[v], (dfm_vec3){0, 0, 0});
        if (authored.data) {
            rest[v] = dfm_unit_or(dfm_vec3_at(authored, v), rest[v]);
        }
    }
}

/* Overwrites the start of `vertices` with the groups found. */
static void group_point(uint32_t *vertices, uint32_t count, const dfm_vec3 *rest, double max_chord,
                        uint32_t *group_of_vertex) {
    uint32_t group_count = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t vertex = vertices[i];
        uint32_t group = vertex;
        double nearest = max_chord;
        for (uint32_t g = 0; g < group_count && g < MAX_GROUPS_COMPARED; g++) {
            const double chord = dfm_distance(rest[vertices[g]], rest[vertex]);
            if (chord <= nearest) {
                nearest = chord;
                group = vertices[g];
            }
        }
        group_of_vertex[vertex] = group;
        if (group == vertex && dfm_length(rest[vertex]) > 0) {
            vertices[group_count++] = vertex;
        }
    }
}

static deform_status group_vertices(const deform_normals_desc *desc, dfm_normals_draft *draft,
                                    dfm_pool *scratch, deform_error *error) {
    const dfm_polygons *mesh = &draft->mesh;
    dfm_weld weld;
    DFM_TRY(dfm_weld_vertices(mesh, DFM_WELD_TOLERANCE, scratch, &weld, error));
    dfm_lists points;
    draft->model_size = weld.model_size;
    draft->normals = DFM_NEW(scratch, dfm_vec3, mesh->vertex_count);
    draft->group_of_vertex = DFM_NEW(scratch, uint32_t, mesh->vertex_count);
    if (!draft->normals || !draft->group_of_vertex ||
        !dfm_lists_by_key(&points, weld.point_count, weld.point_of_vertex, mesh->vertex_count,
                          scratch)) {
        return DFM_NO_MEMORY(error);
    }
    find_rest_normals(mesh, desc->rest_normals, draft->normals);
    const double default_angle = desc->rest_normals.data ? DFM_PI / 180 : DFM_PI / 3;
    const double angle = desc->crease_angle > 0 ? (double)desc->crease_angle : default_angle;
    const double max_chord = 2 * sin(angle / 2) + 1e-9;
    for (uint32_t p = 0; p < weld.point_count; p++) {
        group_point(points.items + points.offsets[p], points.offsets[p + 1] - points.offsets[p],
                    draft->normals, max_chord, draft->group_of_vertex);
    }
    return DEFORM_OK;
}

static bool keep_rest_normals(const dfm_normals_draft *draft, dfm_rest_blocks *rest,
                              dfm_pool *pool) {
    float *blocks = dfm_rest_blocks_add(rest, DFM_NORMAL, pool);
    for (size_t v = 0; blocks && v < rest->vertex_count; v++) {
        draft->normals[v] = dfm_unit_or(draft->normals[v], (dfm_vec3){0, 0, 1});
        dfm_vec3_to_blocks(blocks, v, rest->lanes, draft->normals[v]);
    }
    return blocks != NULL;
}

static deform_status build(deform_normals_desc *desc, const dfm_kernels *kernels,
                           dfm_builder *builder, deform_normals **result, deform_error *error) {
    dfm_normals_draft draft = {0};
    DFM_TRY(dfm_read_polygons(&desc->mesh, "mesh", &builder->scratch, &draft.mesh, error));
    const uint32_t count = draft.mesh.vertex_count;
    DFM_TRY(dfm_resolve_finite(&desc->rest_normals, 3, count, "rest_normals", error));
    DFM_TRY(dfm_resolve_finite(&desc->rest_tangents, 4, count, "rest_tangents", error));
    DFM_TRY(dfm_resolve_finite(&desc->uvs, 2, count, "uvs", error));
    DFM_TRY(group_vertices(desc, &draft, &builder->scratch, error));
    deform_normals *normals = DFM_NEW(&builder->kept, deform_normals, 1);
    if (!normals) {
        return DFM_NO_MEMORY(error);
    }
    normals->kernels = kernels->mesh;
    normals->rest = (dfm_rest_blocks){.vertex_count = count, .lanes = kernels->lanes};
    const bool has_tangents = desc->rest_tangents.data || desc->uvs.data;
    if (!keep_rest_normals(&draft, &normals->rest, &builder->kept) ||
        !dfm_find_walks(&draft.mesh, draft.group_of_vertex, &builder->scratch, &draft.walks) ||
        (has_tangents && !dfm_find_rest_tangents(desc, &draft, &builder->scratch)) ||
        !dfm_lay_out_normals(&draft, builder, normals) ||
        !dfm_lay_out_windows(draft.group_of_vertex, builder, normals)) {
        return DFM_NO_MEMORY(error);
    }
    normals->memory = builder->kept;
    *result = normals;
    return DEFORM_OK;
}

deform_status deform_normals_create(const deform_normals_desc *desc, deform_normals **normals,
                                    deform_error *error) {
    deform_normals_desc own;
    dfm_builder builder;
    const dfm_kernels *kernels = NULL;
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_require(normals, "normals", error));
    if (!(own.crease_angle >= 0 && own.crease_angle <= (float)DFM_PI)) {
        return DFM_INVALID(error, "crease_angle: %g, but it is in radians, from 0 to pi",
                           (double)own.crease_angle);
    }
    DFM_TRY(
        DFM_CHECK_CHOICE(deform_v_direction, own.v_direction, DEFORM_V_DOWN, "v_direction", error));
    DFM_TRY(dfm_choose_kernels(own.backend, &kernels, error));
    DFM_TRY(dfm_builder_begin(&builder, &own.allocator, error));
    return dfm_builder_end(&builder, build(&own, kernels, &builder, normals, error));
}

void deform_normals_destroy(deform_normals *normals) {
    if (normals) {
        dfm_pool_release(&normals->memory);
    }
}
