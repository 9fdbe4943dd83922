/* Rest tangents, authored or from UVs, and the weights by which they follow the faces. */
#include "core/containers/sort.h"
#include "geometry/normals/normals.h"
#include "geometry/normals/walks.h"

#include <float.h>

/* A vertex's corners of one handedness: their tangents, weighted by their angles. */
typedef struct corner_sum {
    dfm_vec3 direction;
    double angle;
} corner_sum;

typedef struct uv_survey {
    const dfm_normals_draft *draft;
    deform_view uvs;
    double v_sign;
    corner_sum (*sums)[2]; /* By vertex, then by whether mirrored. */
} uv_survey;

/* At unit length, or zero if `direction` is too near the normal to tell. */
static dfm_vec3 beside_normal(dfm_vec3 direction, dfm_vec3 normal) {
    const dfm_vec3 beside = dfm_sub(direction, dfm_scale(normal, dfm_dot(direction, normal)));
    const double squared = dfm_dot(beside, beside);
    return dfm_scale(beside,
                     squared > 1e-10 * dfm_dot(direction, direction) ? 1 / sqrt(squared) : 0);
}

static bool has_length(dfm_vec3 a) {
    return dfm_dot(a, a) > 0;
}

static dfm_vec3 uv_at(const uv_survey *survey, uint32_t vertex) {
    const void *uv = dfm_view_at(survey->uvs, vertex);
    return (dfm_vec3){(double)dfm_read_float(uv, 0), survey->v_sign * (double)dfm_read_float(uv, 1),
                      0};
}

static void add_corner(const uv_survey *survey, uint32_t vertex, uint32_t next, uint32_t previous) {
    const dfm_vec3 *positions = survey->draft->mesh.positions;
    const dfm_vec3 normal = survey->draft->tangents[vertex].normal;
    const dfm_vec3 forward = dfm_sub(positions[next], positions[vertex]);
    const dfm_vec3 back = dfm_sub(positions[previous], positions[vertex]);
    const dfm_vec3 uv_forward = dfm_sub(uv_at(survey, next), uv_at(survey, vertex));
    const dfm_vec3 uv_back = dfm_sub(uv_at(survey, previous), uv_at(survey, vertex));
    const dfm_vec3 area = dfm_cross(forward, back);
    const double uv_area = dfm_cross(uv_forward, uv_back).z;
    /* Three places on a line, here or in the texture, tell no direction. */
    if (fabs(uv_area) <= 1e-6 * fabs(dfm_dot(uv_forward, uv_back)) ||
        dfm_length(area) <= 1e-6 * fabs(dfm_dot(forward, back))) {
        return;
    }
    const dfm_vec3 along_u = dfm_scale(
        dfm_sub(dfm_scale(forward, uv_back.y), dfm_scale(back, uv_forward.y)), 1 / uv_area);
    const double angle = atan2(dfm_length(area), dfm_dot(forward, back));
    corner_sum *sum = &survey->sums[vertex][uv_area * dfm_dot(area, normal) < 0];
    sum->direction = dfm_add(sum->direction, dfm_scale(beside_normal(along_u, normal), angle));
    sum->angle += angle;
}

/* A vertex on faces of both hands can serve only one: the wider, or at a tie the plain one. */
static bool is_mirrored(const uv_survey *survey, uint32_t vertex) {
    return survey->sums[vertex][1].angle > 1.001 * survey->sums[vertex][0].angle;
}

/* Vertices that tie here are one to a normal map, and get one tangent. */
static bool vertex_precedes(const void *context, uint32_t a, uint32_t b) {
    const uv_survey *survey = context;
    const uint32_t *groups = survey->draft->group_of_vertex;
    if (groups[a] != groups[b]) {
        return groups[a] < groups[b];
    }
    const dfm_vec3 uv_a = uv_at(survey, a);
    const dfm_vec3 uv_b = uv_at(survey, b);
    if (uv_a.x != uv_b.x) {
        return uv_a.x < uv_b.x;
    }
    return uv_a.y != uv_b.y ? uv_a.y < uv_b.y : is_mirrored(survey, a) < is_mirrored(survey, b);
}

/* Gives the vertices without a tangent, among some that tie, the mean of all their corners. */
static void share_tangent(const uv_survey *survey, const uint32_t *vertices, uint32_t count) {
    const bool mirrored = is_mirrored(survey, vertices[0]);
    dfm_vec3 sum = {0, 0, 0};
    for (uint32_t i = 0; i < count; i++) {
        sum = dfm_add(sum, survey->sums[vertices[i]][mirrored].direction);
    }
    for (uint32_t i = 0; i < count; i++) {
        dfm_rest_tangent *tangent = &survey->draft->tangents[vertices[i]];
        if (!has_length(tangent->direction)) {
            tangent->direction = beside_normal(sum, tangent->normal);
            tangent->is_mirrored = mirrored;
        }
    }
}

static bool fill_from_uvs(const deform_normals_desc *desc, const dfm_normals_draft *draft,
                          dfm_pool *scratch) {
    const dfm_polygons *mesh = &draft->mesh;
    const uv_survey survey = {draft, desc->uvs, desc->v_direction == DEFORM_V_DOWN ? -1 : 1,
                              dfm_pool_array(scratch, mesh->vertex_count, sizeof *survey.sums)};
    uint32_t *spare = DFM_NEW(scratch, uint32_t, mesh->vertex_count);
    dfm_lists groups;
    if (!survey.sums || !spare ||
        !dfm_lists_by_key(&groups, mesh->vertex_count, draft->group_of_vertex, mesh->vertex_count,
                          scratch)) {
        return false;
    }
    for (uint32_t f = 0; f < mesh->face_count; f++) {
        const uint32_t *corners = mesh->corners + mesh->face_offsets[f];
        const uint32_t size = mesh->face_offsets[f + 1] - mesh->face_offsets[f];
        for (uint32_t c = 0; c < size; c++) {
            add_corner(&survey, corners[c], corners[(c + 1) % size],
                       corners[(c + size - 1) % size]);
        }
    }
    for (uint32_t g = 0; g < mesh->vertex_count; g++) {
        dfm_sort(groups.items + groups.offsets[g], spare, groups.offsets[g + 1] - groups.offsets[g],
                 vertex_precedes, &survey);
    }
    for (uint32_t first = 0, end = 1; first < mesh->vertex_count; end++) {
        if (end == mesh->vertex_count ||
            vertex_precedes(&survey, groups.items[first], groups.items[end])) {
            share_tangent(&survey, groups.items + first, end - first);
            first = end;
        }
    }
    return true;
}

bool dfm_find_rest_tangents(const deform_normals_desc *desc, dfm_normals_draft *draft,
                            dfm_pool *scratch) {
    const dfm_lists *walks = &draft->walks;
    const uint32_t count = draft->mesh.vertex_count;
    dfm_rest_tangent *tangents = DFM_NEW(scratch, dfm_rest_tangent, count);
    draft->tangents = tangents;
    bool is_any_missing = false;
    for (uint32_t v = 0; tangents && v < count; v++) {
        const uint32_t group = draft->group_of_vertex[v];
        DFM_ASSERT(group <= v);
        const dfm_vec3 area =
            dfm_walk_area_vector(draft->mesh.positions, walks->items + walks->offsets[v],
                                 walks->offsets[v + 1] - walks->offsets[v]);
        tangents[v].normal =
            group == v ? dfm_unit_or(area, draft->normals[v]) : tangents[group].normal;
        if (desc->rest_tangents.data) {
            tangents[v].direction =
                beside_normal(dfm_vec3_at(desc->rest_tangents, v), tangents[v].normal);
            tangents[v].is_mirrored = dfm_read_float(dfm_view_at(desc->rest_tangents, v), 3) < 0;
        }
        is_any_missing = is_any_missing || !has_length(tangents[v].direction);
    }
    if (!tangents || (is_any_missing && desc->uvs.data && !fill_from_uvs(desc, draft, scratch))) {
        return false;
    }
    for (uint32_t v = 0; v < count; v++) {
        if (!has_length(tangents[v].direction)) {
            tangents[v].direction = dfm_perpendicular(tangents[v].normal);
        }
    }
    return true;
}

/* The smallest weights that do it, which makes a posed tangent the rest one under the linear map
 * that fits the walk best. They stay 0 if the walk is a line. */
void dfm_weigh_tangent(const dfm_vec3 *positions, const uint32_t *walk, uint32_t length,
                       const dfm_rest_tangent *tangent, float *weights, size_t step) {
    const dfm_vec3 bitangent = dfm_cross(tangent->normal, tangent->direction);
    dfm_vec3 center = {0, 0, 0};
    for (uint32_t i = 0; i < length; i++) {
        center = dfm_add(center, dfm_scale(positions[walk[i]], 1.0 / length));
    }
    double xx = 0;
    double xy = 0;
    double yy = 0;
    for (uint32_t i = 0; i < length; i++) {
        const dfm_vec3 way = dfm_sub(positions[walk[i]], center);
        const double x = dfm_dot(way, tangent->direction);
        const double y = dfm_dot(way, bitangent);
        xx += x * x;
        xy += x * y;
        yy += y * y;
    }
    const double determinant = xx * yy - xy * xy;
    if (determinant <= 1e-12 * (xx + yy) * (xx + yy)) {
        return;
    }
    const dfm_vec3 slope = dfm_scale(
        dfm_sub(dfm_scale(tangent->direction, yy), dfm_scale(bitangent, xy)), 1 / determinant);
    for (uint32_t i = 0; i < length; i++) {
        const double weight = dfm_dot(slope, dfm_sub(positions[walk[i]], center));
        weights[i * step] = (float)dfm_max(dfm_min(weight, (double)FLT_MAX), -(double)FLT_MAX);
    }
}
