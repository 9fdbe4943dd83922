#include "bake/points.h"

#include "core/influences/influences.h"
#include "core/status.h"
#include "geometry/mesh/weld.h"
#include "kernel/tables/bake_kernels.h"

void dfm_bake_row_insert(dfm_bake_row *row, uint16_t joint, float weight, uint32_t limit) {
    uint32_t slot = row->count;
    row->count += row->count < limit;
    for (; slot > 0 && row->weights[slot - 1] < weight; slot--) {
        if (slot < limit) {
            row->joints[slot] = row->joints[slot - 1];
            row->weights[slot] = row->weights[slot - 1];
        }
    }
    if (slot < limit) {
        row->joints[slot] = joint;
        row->weights[slot] = weight;
    }
}

void dfm_bake_row_trim(dfm_bake_row *row, uint32_t limit) {
    row->count = row->count < limit ? row->count : limit;
    float sum = 0;
    for (uint32_t k = 0; k < row->count; k++) {
        sum += row->weights[k];
    }
    for (uint32_t k = 0; k < row->count; k++) {
        row->weights[k] /= sum;
    }
}

typedef struct bake_source {
    const deform_bake_desc *desc;
    dfm_polygons mesh;
    dfm_influence_table start; /* Zeroed without given joints. */
    double tolerance;
} bake_source;

static double size_of_frame(deform_view frame, uint32_t count, dfm_vec3 *center) {
    dfm_vec3 low = dfm_vec3_at(frame, 0);
    dfm_vec3 high = low;
    for (uint32_t v = 1; v < count; v++) {
        low = dfm_lower(low, dfm_vec3_at(frame, v));
        high = dfm_upper(high, dfm_vec3_at(frame, v));
    }
    *center = dfm_lerp(low, high, 0.5);
    return dfm_distance(low, high);
}

static bool start_alike(const dfm_influence_table *start, uint32_t a, uint32_t b) {
    float shared = 0;
    for (uint32_t i = start->offsets[a]; i < start->offsets[a + 1]; i++) {
        const uint32_t other = dfm_find_entry(start, b, start->joints[i]);
        shared += other == DFM_NONE ? 0 : fminf(start->weights[i], start->weights[other]);
    }
    return shared > 0.99f;
}

static bool move_as_one(const bake_source *source, uint32_t a, uint32_t b) {
    for (uint32_t f = 0; f < source->desc->frame_count; f++) {
        const deform_view frame = source->desc->frames[f];
        const dfm_vec3 place = dfm_vec3_at(frame, a);
        const dfm_vec3 gap = dfm_sub(place, dfm_vec3_at(frame, b));
        /* Far from the origin, floats round by more than the tolerance. */
        if (dfm_dot(gap, gap) >
            source->tolerance * source->tolerance + 1e-13 * dfm_dot(place, place)) {
            return false;
        }
    }
    return !source->start.offsets || start_alike(&source->start, a, b);
}

/* Vertices that coincide at rest may still part, as lips do. */
static deform_status find_bake_points(const bake_source *source, dfm_pool *scratch,
                                      dfm_bake_points *points, uint32_t *point_of_vertex,
                                      deform_error *error) {
    enum { MOST_COMPARED = 64 };
    dfm_weld weld;
    DFM_TRY(dfm_weld_vertices(&source->mesh, DFM_WELD_TOLERANCE, scratch, &weld, error));
    /* Chains of the points at one place, by index plus 1. */
    uint32_t *newest = DFM_NEW(scratch, uint32_t, weld.point_count);
    uint32_t *older = DFM_NEW(scratch, uint32_t, points->vertex_count);
    if (!newest || !older) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t v = 0; v < points->vertex_count; v++) {
        uint32_t *head = &newest[weld.point_of_vertex[v]];
        uint32_t link = *head;
        for (int tried = 1; link && !move_as_one(source, v, points->vertex_of_point[link - 1]);
             tried++) {
            link = tried < MOST_COMPARED ? older[link - 1] : 0;
        }
        if (!link) {
            older[points->count] = *head;
            points->vertex_of_point[points->count++] = v;
            link = *head = points->count;
        }
        point_of_vertex[v] = link - 1;
    }
    return DEFORM_OK;
}

static void list_bake_edges(const dfm_polygons *mesh, dfm_bake_surface *surface) {
    for (uint32_t f = 0; f < mesh->face_count; f++) {
        uint32_t from = surface->point_of_vertex[mesh->corners[mesh->face_offsets[f + 1] - 1]];
        for (uint32_t c = mesh->face_offsets[f]; c < mesh->face_offsets[f + 1]; c++) {
            const uint32_t to = surface->point_of_vertex[mesh->corners[c]];
            if (from != to) {
                dfm_lists_add(&surface->neighbours, from, to);
                dfm_lists_add(&surface->neighbours, to, from);
            }
            from = to;
        }
    }
}

/* A tie stands for the weights' gradient squared, so a long edge, across which they may well
 * differ, has a weak one. */
static bool tie_neighbours(const dfm_polygons *mesh, const dfm_bake_points *points,
                           dfm_pool *scratch, dfm_bake_surface *surface, double rest_size) {
    const double short_edge = 0.005 * rest_size;
    dfm_lists *lists = &surface->neighbours;
    if (!dfm_lists_begin(lists, points->count, scratch)) {
        return false;
    }
    list_bake_edges(mesh, surface);
    if (!dfm_lists_allocate(lists, scratch)) {
        return false;
    }
    list_bake_edges(mesh, surface);
    uint32_t *seen_by = DFM_NEW(scratch, uint32_t, points->count);
    surface->ties = DFM_NEW(scratch, float, lists->offsets[points->count]);
    if (!seen_by || !surface->ties) {
        return false;
    }
    uint32_t kept = 0;
    for (uint32_t p = 0, i = 0; p < points->count; p++) {
        for (; i < lists->offsets[p + 1]; i++) {
            const uint32_t other = lists->items[i];
            if (seen_by[other] != p + 1) {
                seen_by[other] = p + 1;
                const double length =
                    dfm_distance(dfm_bake_rest(points, p), dfm_bake_rest(points, other));
                const double ratio = length > short_edge ? short_edge / length : 1;
                surface->ties[kept] = (float)(ratio * ratio);
                lists->items[kept++] = other;
            }
        }
        lists->offsets[p + 1] = kept;
    }
    return true;
}

static void list_bake_corners(const dfm_polygons *mesh, const uint32_t *point_of_vertex,
                              dfm_lists *corners) {
    for (uint32_t f = 0; f < mesh->face_count; f++) {
        const uint32_t *face = mesh->corners + mesh->face_offsets[f];
        const uint32_t size = mesh->face_offsets[f + 1] - mesh->face_offsets[f];
        for (uint32_t k = 0; k < size; k++) {
            dfm_lists_add(corners, point_of_vertex[face[k]], point_of_vertex[face[(k + 1) % size]]);
            dfm_lists_add(corners, point_of_vertex[face[k]],
                          point_of_vertex[face[(k + size - 1) % size]]);
        }
    }
}

/* As the kernel finds them in a frame. */
static bool find_bake_normals(const dfm_polygons *mesh, const uint32_t *point_of_vertex,
                              dfm_pool *pool, dfm_bake_points *points) {
    dfm_lists *corners = &points->corners;
    points->normals = DFM_NEW(pool, float, 3 * (size_t)points->count);
    if (!points->normals || !dfm_lists_begin(corners, points->count, pool)) {
        return false;
    }
    list_bake_corners(mesh, point_of_vertex, corners);
    if (!dfm_lists_allocate(corners, pool)) {
        return false;
    }
    list_bake_corners(mesh, point_of_vertex, corners);
    for (size_t p = 0; p < points->count; p++) {
        const dfm_vec3 own = dfm_bake_rest(points, p);
        dfm_vec3 sum = {0, 0, 0};
        double area = (double)DFM_BAKE_LEAST_AREA;
        for (uint32_t i = corners->offsets[p]; i < corners->offsets[p + 1]; i += 2) {
            const dfm_vec3 face =
                dfm_cross(dfm_sub(dfm_bake_rest(points, corners->items[i]), own),
                          dfm_sub(dfm_bake_rest(points, corners->items[i + 1]), own));
            sum = dfm_add(sum, face);
            area += dfm_length(face);
        }
        dfm_vec3_store(points->normals + 3 * p, dfm_scale(sum, 1 / area));
    }
    return true;
}

static deform_status read_bake_start(bake_source *source, dfm_pool *scratch, deform_error *error) {
    deform_error cause;
    if (dfm_read_influences(&source->desc->start, source->mesh.vertex_count,
                            source->desc->given_joint_count, scratch, &source->start, &cause)) {
        return DFM_FAIL(error, cause.status, "start: %s", cause.message);
    }
    for (uint32_t v = 0; v < source->mesh.vertex_count; v++) {
        if (dfm_influence_count(&source->start, v) == 0) {
            return DFM_INVALID(error, "start: vertex %u has no weight", v);
        }
    }
    return DEFORM_OK;
}

static dfm_bake_row *start_of_points(const dfm_influence_table *start,
                                     const dfm_bake_points *points, dfm_pool *scratch) {
    dfm_bake_row *rows = DFM_NEW(scratch, dfm_bake_row, points->count);
    for (uint32_t p = 0; rows && p < points->count; p++) {
        const uint32_t v = points->vertex_of_point[p];
        for (uint32_t i = start->offsets[v]; i < start->offsets[v + 1]; i++) {
            dfm_bake_row_insert(&rows[p], (uint16_t)start->joints[i], start->weights[i],
                                DEFORM_MAX_BAKED_INFLUENCES);
        }
        dfm_bake_row_trim(&rows[p], DEFORM_MAX_BAKED_INFLUENCES);
    }
    return rows;
}

deform_status dfm_read_bake_mesh(const deform_bake_desc *desc, dfm_builder *memory,
                                 dfm_bake_points *points, dfm_bake_surface *surface,
                                 deform_error *error) {
    dfm_pool *scratch = &memory->scratch;
    const uint32_t count = desc->mesh.vertex_count;
    bake_source source = {.desc = desc};
    DFM_TRY(dfm_read_polygons(&desc->mesh, "mesh", scratch, &source.mesh, error));
    if (desc->given_joint_count > 0) {
        DFM_TRY(read_bake_start(&source, scratch, error));
    }

    /* The units. */
    double posed_size = 0;
    for (uint32_t f = 0; f < desc->frame_count; f++) {
        posed_size = dfm_max(posed_size, size_of_frame(desc->frames[f], count, &points->center));
    }
    deform_view rest = desc->mesh.positions;
    rest.stride = rest.stride ? rest.stride : 3 * sizeof(float);
    const double rest_size = size_of_frame(rest, count, &points->center);
    points->size = rest_size + posed_size > 0 ? dfm_max(rest_size, posed_size) : 1;
    surface->posed_size = posed_size / points->size;
    source.tolerance = 2 * DFM_WELD_TOLERANCE * posed_size;

    points->vertex_count = count;
    points->vertex_of_point = DFM_NEW(&memory->kept, uint32_t, count);
    surface->point_of_vertex = DFM_NEW(scratch, uint32_t, count);
    if (!points->vertex_of_point || !surface->point_of_vertex) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(find_bake_points(&source, scratch, points, surface->point_of_vertex, error));
    points->rest = DFM_NEW(&memory->kept, float, 3 * (size_t)points->count);
    if (!points->rest) {
        return DFM_NO_MEMORY(error);
    }
    for (size_t p = 0; p < points->count; p++) {
        const dfm_vec3 place = source.mesh.positions[points->vertex_of_point[p]];
        dfm_vec3_store(points->rest + 3 * p,
                       dfm_scale(dfm_sub(place, points->center), 1 / points->size));
    }
    if (desc->given_joint_count > 0) {
        surface->start = start_of_points(&source.start, points, scratch);
    } else if (source.mesh.face_count > 0 &&
               !find_bake_normals(&source.mesh, surface->point_of_vertex, &memory->kept, points)) {
        return DFM_NO_MEMORY(error);
    }
    const bool made =
        (surface->start || desc->given_joint_count == 0) &&
        tie_neighbours(&source.mesh, points, scratch, surface, rest_size / points->size);
    return made ? DEFORM_OK : DFM_NO_MEMORY(error);
}
