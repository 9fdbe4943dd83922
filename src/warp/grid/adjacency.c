#include "core/containers/sort.h"
#include "core/status.h"
#include "geometry/mesh/weld.h"
#include "warp/grid/sides.h"

/* The edge from one face corner to the next, between welded points. */
typedef struct half_edge {
    uint32_t low, high;
    int32_t code; /* The link that leads here from an edge that runs from low to high, or -1. */
} half_edge;

static bool edge_precedes(const void *context, uint32_t a, uint32_t b) {
    const half_edge *edges = context;
    return edges[a].low != edges[b].low ? edges[a].low < edges[b].low
                                        : edges[a].high < edges[b].high;
}

static void list_edges(const dfm_polygons *mesh, const dfm_weld *weld, const uint32_t *faces,
                       uint32_t count, half_edge *edges) {
    uint32_t slot = 0;
    for (uint32_t f = 0; f < mesh->face_count; f++) {
        const uint32_t first = mesh->face_offsets[f];
        const uint32_t size = mesh->face_offsets[f + 1] - first;
        const bool is_warped = slot < count && faces[slot] == f;
        for (uint32_t k = 0; k < size; k++) {
            const uint32_t from = weld->point_of_vertex[mesh->corners[first + k]];
            const uint32_t to = weld->point_of_vertex[mesh->corners[first + (k + 1) % size]];
            /* A triangle has no side 2. The last two sides run against the order of the corners. */
            const uint32_t side = size == 3 && k == 2 ? 3 : k;
            const bool descends = (from > to) != (k >= 2);
            edges[first + k] = (half_edge){
                from < to ? from : to, from < to ? to : from,
                is_warped && from != to ? (int32_t)(8 * slot + 2 * side + descends) : -1};
        }
        slot += is_warped;
    }
}

static void join(int32_t a, int32_t b, int32_t *links) {
    if (a >= 0 && b >= 0 && a / 8 != b / 8) {
        links[a / 2] = b ^ (a % 2);
        links[b / 2] = a ^ (b % 2);
    }
}

deform_status dfm_link_quads(const dfm_polygons *mesh, const uint32_t *faces, uint32_t count,
                             dfm_pool *scratch, int32_t *links, deform_error *error) {
    const uint32_t edge_count = mesh->face_offsets[mesh->face_count];
    dfm_weld weld;
    DFM_TRY(dfm_weld_vertices(mesh, DFM_WELD_TOLERANCE, scratch, &weld, error));
    half_edge *edges = DFM_NEW(scratch, half_edge, edge_count);
    uint32_t *order = DFM_NEW(scratch, uint32_t, 2 * (size_t)edge_count);
    if (!edges || !order) {
        return DFM_NO_MEMORY(error);
    }
    list_edges(mesh, &weld, faces, count, edges);
    for (uint32_t e = 0; e < edge_count; e++) {
        order[e] = e;
    }
    dfm_sort(order, order + edge_count, edge_count, edge_precedes, edges);
    for (size_t k = 0; k < DFM_SIDES * (size_t)count; k++) {
        links[k] = -1;
    }
    for (uint32_t first = 0, end = 0; first < edge_count; first = end) {
        while (end < edge_count && !edge_precedes(edges, order[first], order[end])) {
            end++;
        }
        if (end - first == 2) {
            join(edges[order[first]].code, edges[order[first + 1]].code, links);
        }
    }
    return DEFORM_OK;
}
