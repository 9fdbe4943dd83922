/* Which triangles of a dirty mesh make up its surface. */
#include "geometry/mesh/surface.h"

#include "core/containers/sort.h"
#include "geometry/mesh/triangulate.h"

typedef struct triangle_list {
    uint32_t count;
    uint32_t *vertices;
    uint32_t *points;
    uint32_t *faces;
    bool *dropped;
} triangle_list;

static void compact(triangle_list *list) {
    size_t kept = 0;
    for (size_t t = 0; t < list->count; t++) {
        if (!list->dropped[t]) {
            memmove(list->vertices + 3 * kept, list->vertices + 3 * t, 3 * sizeof(uint32_t));
            memmove(list->points + 3 * kept, list->points + 3 * t, 3 * sizeof(uint32_t));
            list->faces[kept++] = list->faces[t];
        }
        list->dropped[t] = false;
    }
    list->count = (uint32_t)kept;
}

static uint32_t lowest(const uint32_t points[3]) {
    const uint32_t lower = points[0] < points[1] ? points[0] : points[1];
    return lower < points[2] ? lower : points[2];
}

/* Tells apart triangles that share their lowest point, whichever way they wind. */
static uint64_t signature(const uint32_t points[3]) {
    const uint32_t higher = points[0] > points[1] ? points[0] : points[1];
    return (uint64_t)(higher > points[2] ? higher : points[2]) << 32 |
           (points[0] + points[1] + points[2]);
}

static bool signature_precedes(const void *points, uint32_t a, uint32_t b) {
    return signature((const uint32_t *)points + 3 * (size_t)a) <
           signature((const uint32_t *)points + 3 * (size_t)b);
}

static bool drop_collapsed_and_repeated(triangle_list *list, uint32_t point_count,
                                        dfm_pool *scratch) {
    uint32_t *keys = DFM_NEW(scratch, uint32_t, list->count);
    if (!keys) {
        return false;
    }
    for (size_t t = 0; t < list->count; t++) {
        const uint32_t *p = list->points + 3 * t;
        list->dropped[t] = p[0] == p[1] || p[1] == p[2] || p[2] == p[0];
        keys[t] = lowest(p);
    }
    dfm_lists by_lowest;
    if (!dfm_lists_by_key(&by_lowest, point_count, keys, list->count, scratch)) {
        return false;
    }
    for (uint32_t p = 0; p < point_count; p++) {
        uint32_t *items = by_lowest.items + by_lowest.offsets[p];
        const uint32_t count = by_lowest.offsets[p + 1] - by_lowest.offsets[p];
        dfm_sort(items, keys, count, signature_precedes, list->points);
        for (uint32_t i = 1; i < count; i++) {
            if (!signature_precedes(list->points, items[i - 1], items[i])) {
                list->dropped[items[i]] = true;
            }
        }
    }
    compact(list);
    return true;
}

/* No higher than the rounding of its corners, which were floats. */
static bool is_sliver(const dfm_net *net, uint32_t triangle) {
    double longest = 0;
    for (uint32_t side = 3 * triangle; side < 3 * triangle + 3; side++) {
        const dfm_vec3 along = dfm_sub(net->positions[net->corners[side]],
                                       net->positions[net->corners[dfm_next_corner(side)]]);
        longest = dfm_max(longest, dfm_dot(along, along));
    }
    const dfm_vec3 area = dfm_net_area_vector(net, triangle);
    return dfm_dot(area, area) <= longest * (1e-7 * net->unit) * (1e-7 * net->unit);
}

/* A triangle with no area stays only where it stitches a T-junction: one neighbour on each side. */
static bool drop_slivers(triangle_list *list, dfm_net net, dfm_pool *scratch) {
    net.triangle_count = list->count;
    net.corners = list->points;
    bool any = false;
    for (uint32_t t = 0; t < list->count; t++) {
        list->dropped[t] = is_sliver(&net, t);
        any = any || list->dropped[t];
    }
    if (any && !dfm_net_link(&net, scratch, scratch)) {
        return false;
    }
    for (uint32_t t = 0; any && t < list->count; t++) {
        bool stitches = true;
        for (uint32_t side = 3 * t; side < 3 * t + 3; side++) {
            stitches = stitches && net.across[side] != side && net.across[net.across[side]] == side;
        }
        if (stitches) {
            list->dropped[t] = false;
        }
    }
    compact(list);
    return true;
}

bool dfm_choose_triangles(deform_surface *surface, const dfm_polygons *mesh, dfm_builder *builder) {
    const size_t count = dfm_triangle_count(mesh);
    triangle_list all = {.count = (uint32_t)count};
    all.vertices = DFM_NEW(&builder->kept, uint32_t, 3 * count);
    all.points = DFM_NEW(&builder->kept, uint32_t, 3 * count);
    all.faces = DFM_NEW(&builder->kept, uint32_t, count);
    all.dropped = DFM_NEW(&builder->scratch, bool, count);
    if (!all.vertices || !all.points || !all.faces || !all.dropped) {
        return false;
    }
    dfm_triangulate(mesh, all.vertices);
    for (size_t corner = 0; corner < 3 * count; corner++) {
        all.points[corner] = surface->point_of_vertex[all.vertices[corner]];
    }
    uint32_t t = 0;
    for (uint32_t f = 0; f < mesh->face_count; f++) {
        for (uint32_t c = mesh->face_offsets[f] + 2; c < mesh->face_offsets[f + 1]; c++) {
            all.faces[t++] = f;
        }
    }
    DFM_ASSERT(t == count);
    triangle_list list = all;
    if (!drop_collapsed_and_repeated(&list, surface->net.point_count, &builder->scratch) ||
        !drop_slivers(&list, surface->net, &builder->scratch)) {
        return false;
    }
    surface->net.triangle_count = list.count;
    surface->net.corners = list.points;
    surface->vertex_of_corner = list.vertices;
    surface->face_of_triangle = list.faces;
    return true;
}
