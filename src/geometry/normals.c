#include <deform/normals.h>

#include "core/lists.h"
#include "core/status.h"
#include "core/tasks.h"
#include "geometry/weld.h"

enum { VERTICES_PER_TASK = 1024, REMEMBERED_SUMS = 64 };

/* A vertex is compared with this many groups at its point, which bounds the work where thousands
 * of faces meet. */
enum { MAX_GROUPS_COMPARED = 256 };

/* A triangle that has the direction of its face, with its first vertex on the corner. */
typedef struct wedge {
    uint32_t vertices[3];
} wedge;

/* A group is the vertices that share a normal. It is named by its first vertex. */
struct deform_normals {
    dfm_pool memory;
    uint32_t vertex_count;
    uint32_t *group_of_vertex;
    uint32_t *wedge_offsets; /* By group. */
    wedge *wedges;
    float *fallbacks;
};

/* A straight corner spans no area, so it reaches across the face; a concave one is turned over. */
static wedge wedge_of_corner(const dfm_polygons *mesh, uint32_t face, uint32_t slot,
                             dfm_vec3 face_normal) {
    const uint32_t *corners = mesh->corners + mesh->face_offsets[face];
    const uint32_t size = mesh->face_offsets[face + 1] - mesh->face_offsets[face];
    const uint32_t next = corners[(slot + 1) % size];
    uint32_t previous = corners[(slot + size - 1) % size];
    const dfm_vec3 at = mesh->positions[corners[slot]];
    const dfm_vec3 forward = dfm_sub(mesh->positions[next], at);
    const dfm_vec3 back = dfm_sub(mesh->positions[previous], at);
    if (size > 3 && dfm_length(dfm_cross(forward, back)) < -0.01 * dfm_dot(forward, back)) {
        previous = corners[(slot + size / 2) % size];
    }
    const dfm_vec3 area = dfm_cross(forward, dfm_sub(mesh->positions[previous], at));
    return dfm_dot(area, face_normal) < 0 ? (wedge){{corners[slot], previous, next}}
                                          : (wedge){{corners[slot], next, previous}};
}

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

static deform_status group_vertices(const deform_normals_desc *desc, const dfm_polygons *mesh,
                                    dfm_pool *scratch, deform_normals *normals,
                                    deform_error *error) {
    dfm_weld weld;
    DFM_TRY(dfm_weld_vertices(mesh, DFM_WELD_TOLERANCE, scratch, &weld, error));
    dfm_lists points;
    dfm_vec3 *rest = DFM_NEW(scratch, dfm_vec3, mesh->vertex_count);
    if (!rest || !dfm_lists_by_key(&points, weld.point_count, weld.point_of_vertex,
                                   mesh->vertex_count, scratch)) {
        return DFM_NO_MEMORY(error);
    }
    find_rest_normals(mesh, desc->rest_normals, rest);
    const double default_angle = desc->rest_normals.data ? DFM_PI / 180 : DFM_PI / 3;
    const double angle = desc->crease_angle > 0 ? (double)desc->crease_angle : default_angle;
    for (uint32_t p = 0; p < weld.point_count; p++) {
        group_point(points.items + points.offsets[p], points.offsets[p + 1] - points.offsets[p],
                    rest, 2 * sin(angle / 2) + 1e-9, normals->group_of_vertex);
    }
    for (size_t v = 0; v < mesh->vertex_count; v++) {
        dfm_vec3_store(normals->fallbacks + 3 * v, dfm_unit_or(rest[v], (dfm_vec3){0, 0, 1}));
    }
    return DEFORM_OK;
}

static deform_status collect_wedges(const dfm_polygons *mesh, dfm_builder *builder,
                                    deform_normals *normals, deform_error *error) {
    const uint32_t corner_count = mesh->face_offsets[mesh->face_count];
    uint32_t *groups = DFM_NEW(&builder->scratch, uint32_t, corner_count);
    wedge *by_corner = DFM_NEW(&builder->scratch, wedge, corner_count);
    normals->wedges = DFM_NEW(&builder->kept, wedge, corner_count);
    if (!groups || !by_corner || !normals->wedges) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t f = 0; f < mesh->face_count; f++) {
        const dfm_vec3 face_normal = dfm_face_area_vector(mesh, f);
        for (uint32_t c = mesh->face_offsets[f]; c < mesh->face_offsets[f + 1]; c++) {
            groups[c] = normals->group_of_vertex[mesh->corners[c]];
            by_corner[c] = wedge_of_corner(mesh, f, c - mesh->face_offsets[f], face_normal);
        }
    }
    dfm_lists corners;
    if (!dfm_lists_by_key(&corners, mesh->vertex_count, groups, corner_count, &builder->scratch)) {
        return DFM_NO_MEMORY(error);
    }
    memcpy(normals->wedge_offsets, corners.offsets,
           ((size_t)mesh->vertex_count + 1) * sizeof(uint32_t));
    for (uint32_t i = 0; i < corner_count; i++) {
        normals->wedges[i] = by_corner[corners.items[i]];
    }
    return DEFORM_OK;
}

static deform_status build(deform_normals_desc *desc, dfm_builder *builder, deform_normals **result,
                           deform_error *error) {
    dfm_polygons mesh;
    DFM_TRY(dfm_read_polygons(&desc->mesh, "mesh", &builder->scratch, &mesh, error));
    DFM_TRY(dfm_resolve_finite(&desc->rest_normals, 3, mesh.vertex_count, "rest_normals", error));
    deform_normals normals = {.vertex_count = mesh.vertex_count};
    normals.group_of_vertex = DFM_NEW(&builder->kept, uint32_t, mesh.vertex_count);
    normals.wedge_offsets = DFM_NEW(&builder->kept, uint32_t, (size_t)mesh.vertex_count + 1);
    normals.fallbacks = DFM_NEW(&builder->kept, float, (size_t)mesh.vertex_count * 3);
    deform_normals *object = DFM_NEW(&builder->kept, deform_normals, 1);
    if (!normals.group_of_vertex || !normals.wedge_offsets || !normals.fallbacks || !object) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(group_vertices(desc, &mesh, &builder->scratch, &normals, error));
    DFM_TRY(collect_wedges(&mesh, builder, &normals, error));
    normals.memory = builder->kept;
    *object = normals;
    *result = object;
    return DEFORM_OK;
}

deform_status deform_normals_create(const deform_normals_desc *desc, deform_normals **normals,
                                    deform_error *error) {
    deform_normals_desc own;
    dfm_builder builder;
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_require(normals, "normals", error));
    if (!(own.crease_angle >= 0 && own.crease_angle <= (float)DFM_PI)) {
        return DFM_INVALID(error, "crease_angle: %g, but it is in radians, from 0 to pi",
                           (double)own.crease_angle);
    }
    DFM_TRY(dfm_builder_begin(&builder, &own.allocator, error));
    return dfm_builder_end(&builder, build(&own, &builder, normals, error));
}

void deform_normals_destroy(deform_normals *normals) {
    if (normals) {
        dfm_pool_release(&normals->memory);
    }
}

typedef struct evaluation {
    const deform_normals *normals;
    deform_view positions;
    deform_buffer output;
} evaluation;

static dfm_vec3 sum_of_group(const evaluation *run, uint32_t group) {
    const deform_normals *normals = run->normals;
    dfm_vec3 sum = {0, 0, 0};
    for (uint32_t i = normals->wedge_offsets[group]; i < normals->wedge_offsets[group + 1]; i++) {
        const uint32_t *vertices = normals->wedges[i].vertices;
        const dfm_vec3 at = dfm_vec3_at(run->positions, vertices[0]);
        sum = dfm_add(sum, dfm_cross(dfm_sub(dfm_vec3_at(run->positions, vertices[1]), at),
                                     dfm_sub(dfm_vec3_at(run->positions, vertices[2]), at)));
    }
    return sum;
}

/* Each vertex gathers its own sum, so that any range can run alone. Recent sums are remembered, or
 * the copies of a split pole would each add up all its faces. */
static void evaluate_range(const void *context, deform_range range) {
    const evaluation *run = context;
    const deform_normals *normals = run->normals;
    uint32_t groups[REMEMBERED_SUMS];
    dfm_vec3 sums[REMEMBERED_SUMS];
    memset(groups, 0xff, sizeof groups);
    for (size_t v = range.first; v < range.first + range.count; v++) {
        const uint32_t group = normals->group_of_vertex[v];
        /* Slot 0 is for the small groups, which would push the large ones out. */
        const bool is_large =
            normals->wedge_offsets[group + 1] - normals->wedge_offsets[group] > 16;
        const uint32_t slot = is_large ? 1 + group % (REMEMBERED_SUMS - 1) : 0;
        if (groups[slot] != group) {
            groups[slot] = group;
            sums[slot] = sum_of_group(run, group);
        }
        dfm_vec3_store(dfm_buffer_at(run->output, v),
                       dfm_unit_or(sums[slot], dfm_vec3_of(normals->fallbacks + 3 * v)));
    }
}

deform_status deform_normals_evaluate(const deform_normals *normals, const deform_normals_job *job,
                                      deform_error *error) {
    deform_normals_job own;
    deform_range range;
    DFM_TRY(dfm_require(normals, "normals", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    const uint32_t count = normals->vertex_count;
    DFM_TRY(dfm_resolve_range(own.range, count, &range, error));
    DFM_TRY(dfm_require_array(own.positions.data, count, "positions.data", error));
    DFM_TRY(dfm_require_array(own.normals.data, count, "normals.data", error));
    DFM_TRY(dfm_resolve_view(&own.positions, 3 * sizeof(float), count, "positions", error));
    DFM_TRY(dfm_resolve_buffer(&own.normals, 3 * sizeof(float), count, "normals", error));
    const evaluation run = {normals, own.positions, own.normals};
    dfm_for_range(&own.scheduler, range, VERTICES_PER_TASK, evaluate_range, &run);
    return DEFORM_OK;
}
