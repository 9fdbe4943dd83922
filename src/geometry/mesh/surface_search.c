/* Nearest places on a surface, and its vertices within a shape. */
#include "core/status.h"
#include "core/tasks.h"
#include "geometry/math/quaternion.h"
#include "geometry/mesh/surface.h"

#include <float.h>

enum { POSITIONS_PER_TASK = 256 };

deform_surface_hit dfm_surface_hit(const deform_surface *surface, dfm_vec3 position) {
    DFM_ASSERT(surface->vertex_count > 0);
    const bool has_faces = surface->net.triangle_count > 0;
    const dfm_nearest nearest = dfm_tree_nearest(
        has_faces ? &surface->triangle_tree : &surface->point_tree, position, NULL, NULL);
    deform_surface_hit hit = {.distance = (float)nearest.distance,
                              .face =
                                  has_faces ? surface->face_of_triangle[nearest.item] : UINT32_MAX};
    dfm_vec3_store(hit.position, nearest.position);
    for (size_t k = 0; k < 3; k++) {
        const dfm_lists *copies = &surface->vertices_of_point;
        hit.vertices[k] = has_faces ? surface->vertex_of_corner[3 * (size_t)nearest.item + k]
                                    : copies->items[copies->offsets[nearest.item]];
        hit.shares[k] = (float)nearest.shares[k];
    }
    return hit;
}

typedef struct closest_search {
    const deform_surface *surface;
    deform_surface_closest_job job;
} closest_search;

static void find_closest(const void *context, deform_range range) {
    const closest_search *search = context;
    for (size_t i = range.first; i < range.first + range.count; i++) {
        search->job.hits[i] =
            dfm_surface_hit(search->surface, dfm_vec3_at(search->job.positions, i));
    }
}

deform_status deform_surface_closest(const deform_surface *surface,
                                     const deform_surface_closest_job *job, deform_error *error) {
    closest_search search = {.surface = surface};
    deform_surface_closest_job *own = &search.job;
    DFM_TRY(dfm_require(surface, "surface", error));
    DFM_TRY(dfm_read_struct(own, sizeof *own, job, "job", error));
    DFM_TRY(dfm_check_limit(own->count, DEFORM_MAX_VERTICES, "count", error));
    if (own->count == 0) {
        return DEFORM_OK;
    }
    if (surface->vertex_count == 0) {
        return DFM_INVALID(error, "surface: empty, so nothing on it is nearest");
    }
    DFM_TRY(dfm_require(own->positions.data, "positions.data", error));
    DFM_TRY(dfm_require(own->hits, "hits", error));
    DFM_TRY(dfm_resolve_finite(&own->positions, 3, own->count, "positions", error));
    dfm_for_range(&own->scheduler, (deform_range){0, own->count}, POSITIONS_PER_TASK, find_closest,
                  &search);
    return DEFORM_OK;
}

/* 0 inside the shape. */
static double distance_outside(const deform_surface_select_job *job, dfm_quat into_box,
                               dfm_vec3 position) {
    const dfm_vec3 center = dfm_vec3_of(job->center);
    if (job->shape != DEFORM_SHAPE_BOX) {
        const dfm_vec3 end = job->shape == DEFORM_SHAPE_CAPSULE ? dfm_vec3_of(job->end) : center;
        return dfm_max(dfm_segment_distance(center, end, position) - (double)job->radius, 0);
    }
    const dfm_vec3 local = dfm_rotate(into_box, dfm_sub(position, center));
    const dfm_vec3 beyond =
        dfm_sub(dfm_upper(local, dfm_scale(local, -1)), dfm_vec3_of(job->half_size));
    return dfm_length(dfm_upper(beyond, (dfm_vec3){0, 0, 0}));
}

static uint32_t select_vertices(const deform_surface *surface,
                                const deform_surface_select_job *job) {
    const dfm_tree *tree = &surface->point_tree;
    const dfm_quat into_box = dfm_conjugate(dfm_quat_of(job->rotation));
    /* A vertex on the shape's skin is inside, whichever way its numbers were rounded. */
    const double tolerance = 2e-7 * surface->net.unit;
    uint32_t found = 0;
    uint32_t stack[DFM_TREE_MAX_DEPTH];
    stack[0] = 0;
    size_t depth = tree->nodes ? 1 : 0;
    while (depth > 0) {
        depth--;
        const dfm_tree_node *node = &tree->nodes[stack[depth]];
        const dfm_vec3 low = dfm_vec3_of(node->box.min);
        const dfm_vec3 middle = dfm_lerp(low, dfm_vec3_of(node->box.max), 0.5);
        if (distance_outside(job, into_box, middle) > dfm_distance(low, middle) + tolerance) {
            continue;
        }
        if (node->child) {
            DFM_ASSERT(depth + 2 <= DFM_TREE_MAX_DEPTH);
            stack[depth++] = node->child + 1;
            stack[depth++] = node->child;
            continue;
        }
        for (const uint32_t *point = tree->items + node->first;
             point < tree->items + node->first + node->count; point++) {
            const dfm_lists *copies = &surface->vertices_of_point;
            const bool inside =
                distance_outside(job, into_box, surface->net.positions[*point]) <= tolerance;
            for (uint32_t i = copies->offsets[*point]; inside && i < copies->offsets[*point + 1];
                 i++) {
                if (found < job->capacity) {
                    job->vertices[found] = copies->items[i];
                }
                found++;
            }
        }
    }
    return found;
}

deform_status deform_surface_select(const deform_surface *surface,
                                    const deform_surface_select_job *job, deform_error *error) {
    deform_surface_select_job own;
    DFM_TRY(dfm_require(surface, "surface", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(dfm_require(own.found_count, "found_count", error));
    DFM_TRY(dfm_require_array(own.vertices, own.capacity, "vertices", error));
    DFM_TRY(DFM_CHECK_CHOICE(deform_shape, own.shape, DEFORM_SHAPE_CAPSULE, "shape", error));
    DFM_TRY(dfm_check_floats(own.center, 1, 3, "center", error));
    DFM_TRY(dfm_check_floats(own.end, 1, 3, "end", error));
    DFM_TRY(dfm_check_floats(own.rotation, 1, 4, "rotation", error));
    DFM_TRY(dfm_check_between(own.radius, 0, FLT_MAX, "radius", error));
    for (int k = 0; k < 3; k++) {
        DFM_TRY(dfm_check_between(own.half_size[k], 0, FLT_MAX, "half_size", error));
    }
    *own.found_count = select_vertices(surface, &own);
    return DEFORM_OK;
}
