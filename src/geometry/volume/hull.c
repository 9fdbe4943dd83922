#include "geometry/volume/hull.h"

#include "core/status.h"
#include "geometry/mesh/triangulate.h"

#include <string.h>

deform_status dfm_hull_begin(dfm_hull *hull, const deform_mesh *cage, dfm_pool *pool,
                             deform_error *error) {
    dfm_polygons polygons;
    *hull = (dfm_hull){.open_edge = {DFM_NONE, DFM_NONE}};
    DFM_TRY(dfm_read_polygons(cage, "cage", pool, &polygons, error));
    return dfm_level_of_cage(&polygons, DEFORM_SCHEME_CATMULL_CLARK, pool, &hull->cage, error);
}

static void place_hull_points(dfm_hull *hull, deform_view positions) {
    const dfm_level *cage = &hull->cage;
    for (size_t p = 0; p < cage->point_count; p++) {
        hull->nodes[p] = dfm_vec3_at(positions, cage->stencils.joints[p]);
    }
    dfm_vec3 low = hull->nodes[cage->corners[0]];
    dfm_vec3 high = low;
    for (size_t c = 1; c < cage->face_offsets[cage->face_count]; c++) {
        low = dfm_lower(low, hull->nodes[cage->corners[c]]);
        high = dfm_upper(high, hull->nodes[cage->corners[c]]);
    }
    hull->center = dfm_lerp(low, high, 0.5);
    hull->size = dfm_max(dfm_distance(low, high), 1e-100);
    for (size_t p = 0; p < cage->point_count; p++) {
        hull->nodes[p] = dfm_hull_place(hull, hull->nodes[p]);
    }
    hull->node_count = cage->point_count;
}

/* Whether the mean of a face's corners sees all its sides from within. */
static bool has_fan_center(const dfm_polygons *faces, uint32_t face, dfm_vec3 *center) {
    const uint32_t *corners = faces->corners + faces->face_offsets[face];
    const uint32_t count = faces->face_offsets[face + 1] - faces->face_offsets[face];
    const dfm_vec3 normal = dfm_face_area_vector(faces, face);
    *center = (dfm_vec3){0, 0, 0};
    for (uint32_t k = 0; k < count; k++) {
        *center = dfm_add(*center, dfm_scale(faces->positions[corners[k]], 1.0 / count));
    }
    for (uint32_t k = 0; k < count; k++) {
        const dfm_vec3 sector =
            dfm_cross(dfm_sub(faces->positions[corners[k]], *center),
                      dfm_sub(faces->positions[corners[(k + 1) % count]], *center));
        if (!(dfm_dot(sector, normal) > 1e-3 / count * dfm_dot(normal, normal))) {
            return false;
        }
    }
    return count > 3;
}

static bool cut_hull_faces(dfm_hull *hull, dfm_level *mesh, dfm_pool *pool) {
    const dfm_level *cage = &hull->cage;
    const dfm_polygons faces = {cage->point_count, cage->face_count, hull->nodes,
                                cage->face_offsets, cage->corners};
    const size_t most = cage->face_offsets[cage->face_count];
    uint32_t *ears = DFM_NEW(pool, uint32_t, 3 * most);
    *mesh = (dfm_level){.face_offsets = DFM_NEW(pool, uint32_t, most + 1),
                        .corners = DFM_NEW(pool, uint32_t, 3 * most)};
    if (!ears || !mesh->face_offsets || !mesh->corners) {
        return false;
    }
    dfm_triangulate(&faces, ears);
    for (uint32_t f = 0; f < cage->face_count; f++) {
        const uint32_t *corners = cage->corners + cage->face_offsets[f];
        const uint32_t count = cage->face_offsets[f + 1] - cage->face_offsets[f];
        const bool is_fan = has_fan_center(&faces, f, &hull->nodes[hull->node_count]);
        for (uint32_t k = 0; k < (is_fan ? count : count - 2); k++) {
            const uint32_t sector[3] = {corners[k], corners[(k + 1) % count], hull->node_count};
            memcpy(mesh->corners + 3 * (size_t)mesh->face_count++,
                   is_fan ? sector : ears + 3 * (size_t)k, sizeof sector);
            mesh->face_offsets[mesh->face_count] = 3 * mesh->face_count;
        }
        ears += 3 * (size_t)(count - 2);
        if (is_fan) {
            hull->face_of_center[hull->node_count++ - cage->point_count] = f;
        }
    }
    DFM_ASSERT(mesh->face_count <= most);
    mesh->point_count = hull->node_count;
    return dfm_level_link(mesh, pool);
}

typedef struct shell_flood {
    dfm_level mesh;
    dfm_lists sides_of_edge;
    bool *is_taken;
    int32_t *balances; /* How many more of a shell's sides run along each edge than against it. */
} shell_flood;

/* Appends the triangle of a side, turned over if the side must not start at `not_from`. */
static void take_triangle(dfm_hull *hull, const shell_flood *flood, uint32_t side,
                          uint32_t not_from) {
    DFM_ASSERT(!flood->is_taken[side / 3]);
    const uint32_t first = side - side % 3;
    const bool turns = flood->mesh.corners[side] == not_from;
    const size_t to = 3 * (size_t)hull->triangle_count++;
    flood->is_taken[side / 3] = true;
    for (uint32_t k = 0; k < 3; k++) {
        hull->corners[to + k] = flood->mesh.corners[first + (turns ? (3 - k) % 3 : k)];
        hull->edge_of_side[to + k] = flood->mesh.edge_of_corner[first + (turns ? 2 - k : k)];
    }
}

static void flood_shell(dfm_hull *hull, const shell_flood *flood, uint32_t seed) {
    const size_t start = 3 * (size_t)hull->triangle_count;
    /* Spread over the edges that have two sides, winding each triangle as its neighbour. */
    take_triangle(hull, flood, 3 * seed, DFM_NONE);
    for (size_t side = start; side < 3 * (size_t)hull->triangle_count; side++) {
        const uint32_t edge = hull->edge_of_side[side];
        const uint32_t *range = flood->sides_of_edge.offsets + edge;
        flood->balances[edge] += hull->corners[side] == hull->edge_ends[2 * (size_t)edge] ? 1 : -1;
        for (uint32_t i = range[0]; range[1] - range[0] == 2 && i < range[1]; i++) {
            const uint32_t other = flood->sides_of_edge.items[i];
            if (!flood->is_taken[other / 3]) {
                take_triangle(hull, flood, other, hull->corners[side]);
            }
        }
    }
    /* Measure the shell, and look for an edge at which it is open. */
    double volume = 0;
    for (size_t t = start / 3; t < hull->triangle_count; t++) {
        volume += dfm_dot(dfm_hull_normal(hull, t), dfm_hull_corner(hull, t, 0)) / 6;
        hull->area += dfm_length(dfm_hull_normal(hull, t)) / 2;
    }
    hull->volume += fabs(volume);
    hull->shell_ends[hull->shell_count++] = hull->triangle_count;
    for (size_t side = start; side < 3 * (size_t)hull->triangle_count; side++) {
        const uint32_t *ends = hull->edge_ends + 2 * (size_t)hull->edge_of_side[side];
        /* An edge to a centre has two sides, and so is open only where no way round agrees. */
        if (flood->balances[hull->edge_of_side[side]] != 0 && hull->open_edge[0] == DFM_NONE) {
            for (size_t k = 0; k < 2; k++) {
                hull->open_edge[k] =
                    hull->cage.stencils.joints[ends[ends[k] < hull->cage.point_count ? k : 1 - k]];
            }
        }
    }
}

bool dfm_hull_build(dfm_hull *hull, deform_view positions, dfm_pool *pool) {
    shell_flood flood;
    const dfm_level *mesh = &flood.mesh;
    hull->nodes = DFM_NEW(pool, dfm_vec3, (size_t)hull->cage.point_count + hull->cage.face_count);
    hull->face_of_center = DFM_NEW(pool, uint32_t, hull->cage.face_count);
    if (!hull->nodes || !hull->face_of_center) {
        return false;
    }
    place_hull_points(hull, positions);
    if (!cut_hull_faces(hull, &flood.mesh, pool)) {
        return false;
    }
    const uint32_t side_count = 3 * mesh->face_count;
    hull->edge_count = mesh->edge_count;
    hull->corners = DFM_NEW(pool, uint32_t, side_count);
    hull->edge_of_side = DFM_NEW(pool, uint32_t, side_count);
    hull->edge_ends = DFM_NEW(pool, uint32_t, 2 * (size_t)mesh->edge_count);
    hull->shell_ends = DFM_NEW(pool, uint32_t, mesh->face_count);
    flood.is_taken = DFM_NEW(pool, bool, mesh->face_count);
    flood.balances = DFM_NEW(pool, int32_t, mesh->edge_count);
    if (!hull->corners || !hull->edge_of_side || !hull->edge_ends || !hull->shell_ends ||
        !flood.is_taken || !flood.balances ||
        !dfm_lists_by_key(&flood.sides_of_edge, mesh->edge_count, mesh->edge_of_corner, side_count,
                          pool)) {
        return false;
    }
    for (uint32_t side = 0; side < side_count; side++) {
        uint32_t *ends = hull->edge_ends + 2 * (size_t)mesh->edge_of_corner[side];
        ends[0] = mesh->corners[side];
        ends[1] = mesh->corners[dfm_level_next(mesh, side)];
    }
    for (uint32_t t = 0; t < mesh->face_count; t++) {
        if (!flood.is_taken[t]) {
            flood_shell(hull, &flood, t);
        }
    }
    DFM_ASSERT(hull->triangle_count == mesh->face_count);
    return true;
}
