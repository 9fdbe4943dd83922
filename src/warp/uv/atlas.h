/* A mesh's UV layout: its triangles, which of them join in UV space, and its seams. */
#ifndef DFM_UV_ATLAS_H
#define DFM_UV_ATLAS_H

#include "geometry/mesh/polygons.h"
#include "warp/map.h"

/* The corners run anticlockwise in UV space. */
typedef struct dfm_atlas_triangle {
    uint32_t vertices[3], nodes[3];
    uint32_t across[3]; /* The triangle beyond the edge that faces each corner, or DFM_NONE. */
    uint32_t face;
    float least_area; /* The share of its UV area that it must keep. 0 if it is too thin to move. */
} dfm_atlas_triangle;

/* A UV of a point. The host's UVs that are in the same place, and equal but for rounding, are one
 * node. */
typedef struct dfm_atlas_node {
    float uv[2];
    uint32_t point;
    uint32_t along[2]; /* The next node each way along its seam, or DFM_NONE. */
} dfm_atlas_node;

typedef enum dfm_freedom { DFM_POINT_FREE, DFM_POINT_SLIDES, DFM_POINT_PINNED } dfm_freedom;

/* A welded vertex. Its nodes are consecutive: one for each side of a seam. */
typedef struct dfm_atlas_point {
    uint32_t first_node, node_count;
    uint32_t seam_count; /* Its edges that the texture does not cross. Borders count. */
    dfm_freedom freedom;
    float room[2]; /* How far it may slide each way, in its first node's UV space. */
} dfm_atlas_point;

typedef struct dfm_atlas {
    const dfm_vec3 *positions;
    uint32_t uv_count, node_count, point_count;
    /* The triangles that are drawn come first. Then come the halves of quads along their other
     * diagonals, which only must not flip. */
    uint32_t drawn_count, triangle_count;
    uint32_t *node_of_uv; /* DFM_NONE for one that no face uses. */
    dfm_atlas_node *nodes;
    dfm_atlas_point *points;
    dfm_atlas_triangle *triangles;
} dfm_atlas;

/* Makes the nodes, points and triangles. dfm_find_seams fills in how they join. */
deform_status dfm_make_atlas(const dfm_polygons *mesh, const deform_rigidity *map, dfm_pool *pool,
                             dfm_atlas *atlas, deform_error *error);

static inline uint32_t dfm_point_at(const dfm_atlas *atlas, size_t triangle, size_t corner) {
    return atlas->nodes[atlas->triangles[triangle].nodes[corner]].point;
}

/* From one node to another, with a z of 0. */
static inline dfm_vec3 dfm_uv_edge(const dfm_atlas *atlas, uint32_t from, uint32_t to) {
    const float *a = atlas->nodes[from].uv;
    const float *b = atlas->nodes[to].uv;
    return (dfm_vec3){(double)b[0] - (double)a[0], (double)b[1] - (double)a[1], 0};
}

/* A triangle's two edges from its first corner, at rest and in UV space, and twice its areas. */
typedef struct dfm_triangle_edges {
    dfm_vec3 rest[2], uv[2];
    double rest_area, uv_area;
} dfm_triangle_edges;

dfm_triangle_edges dfm_edges_of(const dfm_atlas *atlas, const dfm_atlas_triangle *triangle);

#endif
