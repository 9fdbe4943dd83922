#include "warp/uv/atlas.h"

#include "core/containers/sort.h"
#include "geometry/mesh/triangulate.h"
#include "geometry/mesh/weld.h"

#include <float.h>

/* Every triangle keeps this share of its UV area, and more if rounding could take that away. */
#define LEAST_UV_AREA 0.03
/* A triangle that would have to keep more than this does not move. */
#define MOST_LEAST_UV_AREA 0.3
/* A clip rounds a shift to about this share of an edge, with room to spare. */
#define CLIP_ROUNDING 5e-4

/* Editors leave one vertex's UVs this far apart by rounding alone, within 0 to 1. That is no seam.
 */
#define UV_WELD_TOLERANCE 2e-6f

/* A UV is compared with this many of its point's nodes, which are the nearest in u. */
enum { NODES_COMPARED = 8 };

static bool node_precedes(const void *context, uint32_t a, uint32_t b) {
    const dfm_atlas_node *first = (const dfm_atlas_node *)context + a;
    const dfm_atlas_node *second = (const dfm_atlas_node *)context + b;
    if (first->point != second->point) {
        return first->point < second->point;
    }
    return first->uv[0] != second->uv[0] ? first->uv[0] < second->uv[0]
                                         : first->uv[1] < second->uv[1];
}

static uint32_t uv_of_corner(const dfm_polygons *mesh, const deform_rigidity *map,
                             uint32_t corner) {
    return map->has_corner_uvs ? corner : mesh->corners[corner];
}

/* Finds or adds the node. UVs must come in sorted order. */
static uint32_t node_for(dfm_atlas *atlas, const dfm_atlas_node *given) {
    dfm_atlas_point *point = &atlas->points[given->point];
    const float tolerance =
        UV_WELD_TOLERANCE * fmaxf(1, fmaxf(fabsf(given->uv[0]), fabsf(given->uv[1])) / 4);
    for (uint32_t back = 1; back <= point->node_count && back <= NODES_COMPARED; back++) {
        const float *uv = atlas->nodes[atlas->node_count - back].uv;
        if (fabsf(uv[0] - given->uv[0]) <= tolerance && fabsf(uv[1] - given->uv[1]) <= tolerance) {
            return atlas->node_count - back;
        }
    }
    if (point->node_count == 0) {
        point->first_node = atlas->node_count;
    }
    DFM_ASSERT(point->first_node + point->node_count == atlas->node_count);
    point->node_count++;
    atlas->nodes[atlas->node_count] = *given;
    return atlas->node_count++;
}

static bool merge_uvs(const dfm_polygons *mesh, const deform_rigidity *map, const dfm_weld *weld,
                      dfm_pool *pool, dfm_atlas *atlas) {
    dfm_atlas_node *given = DFM_NEW(pool, dfm_atlas_node, atlas->uv_count);
    uint32_t *order = DFM_NEW(pool, uint32_t, 2 * (size_t)atlas->uv_count);
    if (!given || !order) {
        return false;
    }
    /* List the UVs that faces use. */
    uint32_t used_count = 0;
    memset(atlas->node_of_uv, 0xFF, sizeof(uint32_t) * atlas->uv_count);
    for (uint32_t corner = 0; corner < mesh->face_offsets[mesh->face_count]; corner++) {
        const uint32_t index = uv_of_corner(mesh, map, corner);
        if (atlas->node_of_uv[index] == DFM_NONE) {
            atlas->node_of_uv[index] = 0;
            given[index] = (dfm_atlas_node){.point = weld->point_of_vertex[mesh->corners[corner]],
                                            .along = {DFM_NONE, DFM_NONE}};
            memcpy(given[index].uv, dfm_view_at(map->uvs, index), sizeof given[index].uv);
            order[used_count++] = index;
        }
    }
    /* Sorted, each point's are together. */
    dfm_sort(order, order + used_count, used_count, node_precedes, given);
    for (uint32_t k = 0; k < used_count; k++) {
        atlas->node_of_uv[order[k]] = node_for(atlas, &given[order[k]]);
    }
    return true;
}

dfm_triangle_edges dfm_edges_of(const dfm_atlas *atlas, const dfm_atlas_triangle *triangle) {
    dfm_triangle_edges edges;
    for (int k = 0; k < 2; k++) {
        edges.rest[k] = dfm_sub(atlas->positions[triangle->vertices[k + 1]],
                                atlas->positions[triangle->vertices[0]]);
        edges.uv[k] = dfm_uv_edge(atlas, triangle->nodes[0], triangle->nodes[k + 1]);
    }
    edges.rest_area = dfm_length(dfm_cross(edges.rest[0], edges.rest[1]));
    edges.uv_area = dfm_cross(edges.uv[0], edges.uv[1]).z;
    return edges;
}

static float find_least_area(const dfm_atlas *atlas, const dfm_atlas_triangle *triangle) {
    const dfm_triangle_edges edges = dfm_edges_of(atlas, triangle);
    const double rest_size = dfm_max(dfm_length(edges.rest[0]), dfm_length(edges.rest[1]));
    const double uv_size = dfm_max(dfm_length(edges.uv[0]), dfm_length(edges.uv[1]));
    const uint32_t points[3] = {atlas->nodes[triangle->nodes[0]].point,
                                atlas->nodes[triangle->nodes[1]].point,
                                atlas->nodes[triangle->nodes[2]].point};
    if (points[0] == points[1] || points[1] == points[2] || points[2] == points[0] ||
        edges.rest_area <= 1e-3 * rest_size * rest_size || edges.uv_area <= 1e-14) {
        return 0;
    }
    const float *uv = atlas->nodes[triangle->nodes[0]].uv;
    const double reach = dfm_max(fabs((double)uv[0]), fabs((double)uv[1])) + uv_size;
    const double rounding =
        8 * (double)FLT_EPSILON * reach + 2 * (double)UV_WELD_TOLERANCE + CLIP_ROUNDING * uv_size;
    const double least = LEAST_UV_AREA + rounding * uv_size / edges.uv_area;
    return least <= MOST_LEAST_UV_AREA ? (float)least : 0;
}

/* Returns whether the corners ran clockwise in UV space. */
static bool make_triangle(const dfm_atlas *atlas, const dfm_polygons *mesh,
                          const deform_rigidity *map, const uint32_t corners[3],
                          dfm_atlas_triangle *triangle) {
    uint32_t nodes[3];
    for (int k = 0; k < 3; k++) {
        nodes[k] = atlas->node_of_uv[uv_of_corner(mesh, map, corners[k])];
    }
    const bool is_mirrored =
        dfm_cross(dfm_uv_edge(atlas, nodes[0], nodes[1]), dfm_uv_edge(atlas, nodes[0], nodes[2]))
            .z < 0;
    for (int k = 0; k < 3; k++) {
        const int from = is_mirrored ? 2 - k : k;
        triangle->vertices[k] = mesh->corners[corners[from]];
        triangle->nodes[k] = nodes[from];
        triangle->across[k] = DFM_NONE;
    }
    triangle->least_area = find_least_area(atlas, triangle);
    return is_mirrored;
}

/* Another renderer may cut a quad the other way. `halves` are the corners of ours. */
static void guard_quad(dfm_atlas *atlas, const dfm_polygons *mesh, const deform_rigidity *map,
                       uint32_t face, const uint32_t halves[6], bool is_mirrored) {
    const uint32_t first = mesh->face_offsets[face];
    uint32_t uses = 0;
    for (int k = 0; k < 6; k++) {
        uses += halves[k] == first;
    }
    for (uint32_t tip = uses == 2 ? 0 : 1; tip < 4; tip += 2) {
        const uint32_t corners[3] = {first + (tip + 3) % 4, first + tip, first + (tip + 1) % 4};
        dfm_atlas_triangle half = {.face = face};
        if (make_triangle(atlas, mesh, map, corners, &half) == is_mirrored && half.least_area > 0) {
            atlas->triangles[atlas->triangle_count++] = half;
        }
    }
}

static bool cut_faces(const dfm_polygons *mesh, const deform_rigidity *map, dfm_pool *pool,
                      dfm_atlas *atlas) {
    /* With a vertex for each corner, triangulating gives corners. */
    const uint32_t corner_count = mesh->face_offsets[mesh->face_count];
    const dfm_polygons split = {corner_count, mesh->face_count,
                                DFM_NEW(pool, dfm_vec3, corner_count), mesh->face_offsets,
                                DFM_NEW(pool, uint32_t, corner_count)};
    uint32_t *corners = DFM_NEW(pool, uint32_t, 3 * (size_t)atlas->drawn_count);
    if (!split.positions || !split.corners || !corners) {
        return false;
    }
    for (uint32_t corner = 0; corner < corner_count; corner++) {
        split.positions[corner] = mesh->positions[mesh->corners[corner]];
        split.corners[corner] = corner;
    }
    dfm_triangulate(&split, corners);
    size_t next = 0;
    for (uint32_t face = 0; face < mesh->face_count; face++) {
        const uint32_t size = mesh->face_offsets[face + 1] - mesh->face_offsets[face];
        bool is_mirrored = false;
        for (uint32_t k = 2; k < size; k++, next++) {
            is_mirrored =
                make_triangle(atlas, mesh, map, corners + 3 * next, &atlas->triangles[next]);
            atlas->triangles[next].face = face;
        }
        if (size == 4) {
            guard_quad(atlas, mesh, map, face, corners + 3 * (next - 2), is_mirrored);
        }
    }
    DFM_ASSERT(next == atlas->drawn_count);
    return true;
}

deform_status dfm_make_atlas(const dfm_polygons *mesh, const deform_rigidity *map, dfm_pool *pool,
                             dfm_atlas *atlas, deform_error *error) {
    dfm_weld weld;
    DFM_TRY(dfm_weld_vertices(mesh, DFM_WELD_TOLERANCE, pool, &weld, error));
    const uint32_t uv_count =
        map->has_corner_uvs ? mesh->face_offsets[mesh->face_count] : mesh->vertex_count;
    const uint32_t drawn_count = dfm_triangle_count(mesh);
    size_t quad_count = 0;
    for (uint32_t face = 0; face < mesh->face_count; face++) {
        quad_count += mesh->face_offsets[face + 1] - mesh->face_offsets[face] == 4;
    }
    DFM_TRY(dfm_check_limit(3 * ((uint64_t)drawn_count + 2 * quad_count), DEFORM_MAX_ENTRIES,
                            "mesh: corners of triangles", error));
    *atlas = (dfm_atlas){.positions = mesh->positions,
                         .uv_count = uv_count,
                         .point_count = weld.point_count,
                         .drawn_count = drawn_count,
                         .triangle_count = drawn_count};
    atlas->node_of_uv = DFM_NEW(pool, uint32_t, uv_count);
    atlas->nodes = DFM_NEW(pool, dfm_atlas_node, uv_count);
    atlas->points = DFM_NEW(pool, dfm_atlas_point, weld.point_count);
    atlas->triangles = DFM_NEW(pool, dfm_atlas_triangle, drawn_count + 2 * quad_count);
    if (!atlas->node_of_uv || !atlas->nodes || !atlas->points || !atlas->triangles ||
        !merge_uvs(mesh, map, &weld, pool, atlas) || !cut_faces(mesh, map, pool, atlas)) {
        return DFM_NO_MEMORY(error);
    }
    return DEFORM_OK;
}
