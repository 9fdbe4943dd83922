#include "warp/uv/seams.h"

#include "core/containers/sort.h"

/* When a point slides away from a bend of its seam, an edge cuts across that bend. It may miss the
 * seam by this share of its length. */
#define MOST_SEAM_MISS 0.03
/* In radians, roughly: a seam runs straight through a point below the first, and has a corner above
 * the second. */
#define STRAIGHT_BEND 5e-4
#define CORNER_BEND 0.6

/* A point slides past at most this many others. */
enum { LONGEST_SLIDE = 32 };

/* The edge that faces a corner. It has that corner's index. */
typedef struct atlas_edge {
    uint32_t points[2], nodes[2]; /* The lower point comes first. */
    bool ascends;                 /* So its triangle lies on the left in UV space. */
} atlas_edge;

static bool atlas_edge_precedes(const void *context, uint32_t a, uint32_t b) {
    const uint32_t *first = ((const atlas_edge *)context)[a].points;
    const uint32_t *second = ((const atlas_edge *)context)[b].points;
    return first[0] != second[0] ? first[0] < second[0] : first[1] < second[1];
}

static atlas_edge edge_facing(const dfm_atlas *atlas, uint32_t corner) {
    const uint32_t *nodes = atlas->triangles[corner / 3].nodes;
    const uint32_t from = nodes[(corner + 1) % 3];
    const uint32_t to = nodes[(corner + 2) % 3];
    const bool ascends = atlas->nodes[from].point < atlas->nodes[to].point;
    const uint32_t low = ascends ? from : to;
    const uint32_t high = ascends ? to : from;
    return (atlas_edge){{atlas->nodes[low].point, atlas->nodes[high].point}, {low, high}, ascends};
}

/* The edges of all triangles between two points. */
typedef struct edge_bundle {
    const atlas_edge *edges;
    const uint32_t *corners;
    uint32_t count;
} edge_bundle;

/* The texture crosses where all triangles agree on the UVs, and as many lie on each side. A mirror
 * line has both on one side. */
static bool is_crossable(const dfm_atlas *atlas, const uint32_t *face_groups, edge_bundle bundle) {
    const atlas_edge *first = &bundle.edges[bundle.corners[0]];
    const uint32_t first_face = atlas->triangles[bundle.corners[0] / 3].face;
    uint32_t on_left = 0;
    for (uint32_t k = 0; k < bundle.count; k++) {
        const atlas_edge *edge = &bundle.edges[bundle.corners[k]];
        const uint32_t face = atlas->triangles[bundle.corners[k] / 3].face;
        if (edge->nodes[0] != first->nodes[0] || edge->nodes[1] != first->nodes[1] ||
            (face_groups && face_groups[face] != face_groups[first_face])) {
            return false;
        }
        on_left += edge->ascends;
    }
    return 2 * on_left == bundle.count;
}

static void link_triangles(const dfm_atlas *atlas, edge_bundle bundle) {
    uint32_t on_side[2] = {DFM_NONE, DFM_NONE};
    for (uint32_t k = 0; k < bundle.count; k++) {
        on_side[bundle.edges[bundle.corners[k]].ascends] = bundle.corners[k] / 3;
    }
    for (uint32_t k = 0; k < bundle.count; k++) {
        const uint32_t corner = bundle.corners[k];
        atlas->triangles[corner / 3].across[corner % 3] = on_side[!bundle.edges[corner].ascends];
    }
}

static void add_seam(const dfm_atlas *atlas, edge_bundle bundle, int end) {
    dfm_atlas_point *point = &atlas->points[bundle.edges[bundle.corners[0]].points[end]];
    const uint32_t way = point->seam_count++;
    for (uint32_t k = 0; way < 2 && k < bundle.count; k++) {
        const uint32_t *nodes = bundle.edges[bundle.corners[k]].nodes;
        uint32_t *next = &atlas->nodes[nodes[end]].along[way];
        /* Where a seam opens, one UV would have to go two ways. */
        if (*next != DFM_NONE && *next != nodes[1 - end]) {
            point->freedom = DFM_POINT_PINNED;
        }
        *next = nodes[1 - end];
    }
}

static void choose_freedom(const dfm_atlas *atlas, dfm_atlas_point *point) {
    if (point->freedom == DFM_POINT_PINNED || (point->seam_count == 0 && point->node_count == 1)) {
        return;
    }
    bool has_one_seam = point->seam_count == 2;
    for (uint32_t node = point->first_node; node < point->first_node + point->node_count; node++) {
        const uint32_t *along = atlas->nodes[node].along;
        has_one_seam = has_one_seam && along[0] != DFM_NONE && along[1] != DFM_NONE;
    }
    point->freedom = has_one_seam ? DFM_POINT_SLIDES : DFM_POINT_PINNED;
}

static double seam_length(const dfm_atlas *atlas, uint32_t node, int way) {
    return dfm_length(dfm_uv_edge(atlas, node, atlas->nodes[node].along[way]));
}

dfm_vec3 dfm_seam_course(const dfm_atlas *atlas, uint32_t node, int way) {
    const dfm_atlas_point *point = &atlas->points[atlas->nodes[node].point];
    DFM_ASSERT(point->freedom == DFM_POINT_SLIDES);
    return dfm_scale(dfm_uv_edge(atlas, node, atlas->nodes[node].along[way]),
                     1 / seam_length(atlas, point->first_node, way));
}

/* How much the course changes at a point, in direction or in pace, on its worst side. */
static double find_bend(const dfm_atlas *atlas, const dfm_atlas_point *point) {
    double bend = 0;
    for (uint32_t node = point->first_node; node < point->first_node + point->node_count; node++) {
        const dfm_vec3 back = dfm_seam_course(atlas, node, 0);
        const dfm_vec3 ahead = dfm_seam_course(atlas, node, 1);
        bend = dfm_max(bend, 2 * dfm_length(dfm_add(back, ahead)) /
                                 (dfm_length(back) + dfm_length(ahead)));
    }
    return bend;
}

/* The distance from a node to the next bend of its seam. */
static double find_straight_run(const dfm_atlas *atlas, const double *bends, uint32_t node,
                                int way) {
    double length = 0;
    for (int step = 0; step < LONGEST_SLIDE; step++) {
        const uint32_t next = atlas->nodes[node].along[way];
        length += seam_length(atlas, node, way);
        if (bends[atlas->nodes[next].point] > STRAIGHT_BEND) {
            break;
        }
        way = atlas->nodes[next].along[0] == node ? 1 : 0;
        node = next;
    }
    return length;
}

static void find_room(const dfm_atlas *atlas, double *bends) {
    for (uint32_t p = 0; p < atlas->point_count; p++) {
        const dfm_atlas_point *point = &atlas->points[p];
        bends[p] = point->freedom == DFM_POINT_SLIDES ? find_bend(atlas, point) : CORNER_BEND;
    }
    for (uint32_t p = 0; p < atlas->point_count; p++) {
        dfm_atlas_point *point = &atlas->points[p];
        if (point->freedom == DFM_POINT_SLIDES && bends[p] >= CORNER_BEND) {
            point->freedom = DFM_POINT_PINNED;
        }
        for (int way = 0; point->freedom == DFM_POINT_SLIDES && way < 2; way++) {
            const double miss = MOST_SEAM_MISS * seam_length(atlas, point->first_node, 1 - way);
            point->room[way] =
                (float)dfm_min(find_straight_run(atlas, bends, point->first_node, way),
                               miss / dfm_max(bends[p], STRAIGHT_BEND));
        }
    }
}

bool dfm_find_seams(const dfm_atlas *atlas, const uint32_t *face_groups, dfm_pool *pool) {
    const size_t corner_count = 3 * (size_t)atlas->drawn_count;
    atlas_edge *edges = DFM_NEW(pool, atlas_edge, corner_count);
    uint32_t *order = DFM_NEW(pool, uint32_t, 2 * corner_count);
    double *bends = DFM_NEW(pool, double, atlas->point_count);
    if (!edges || !order || !bends) {
        return false;
    }
    /* List the edges. A triangle that is too thin to move holds its points. */
    uint32_t count = 0;
    for (uint32_t corner = 0; corner < corner_count; corner++) {
        if (atlas->triangles[corner / 3].least_area > 0) {
            edges[corner] = edge_facing(atlas, corner);
            order[count++] = corner;
        } else {
            atlas->points[dfm_point_at(atlas, corner / 3, corner % 3)].freedom = DFM_POINT_PINNED;
        }
    }
    /* Sorted, those between the same two points are neighbours. */
    dfm_sort(order, order + count, count, atlas_edge_precedes, edges);
    for (uint32_t first = 0, end = 0; first < count; first = end) {
        while (end < count && !atlas_edge_precedes(edges, order[first], order[end])) {
            end++;
        }
        const edge_bundle bundle = {edges, order + first, end - first};
        if (is_crossable(atlas, face_groups, bundle)) {
            link_triangles(atlas, bundle);
        } else {
            add_seam(atlas, bundle, 0);
            add_seam(atlas, bundle, 1);
        }
    }
    for (uint32_t p = 0; p < atlas->point_count; p++) {
        choose_freedom(atlas, &atlas->points[p]);
    }
    find_room(atlas, bends);
    return true;
}
