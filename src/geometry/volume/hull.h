/* A closed cage as triangles. */
#ifndef DFM_HULL_H
#define DFM_HULL_H

#include "geometry/subdivision/level.h"

/* Its nodes are the welded cage's points, and then the centres of its convex polygons, which are
 * cut into fans so that no diagonal is favoured. They are measured from `center`, in `size`s. */
typedef struct dfm_hull {
    dfm_level cage;
    dfm_vec3 center;
    double size;
    uint32_t node_count;
    dfm_vec3 *nodes;
    uint32_t *face_of_center;

    /* Three for each triangle. A side runs from its corner to the next. */
    uint32_t triangle_count;
    uint32_t *corners, *edge_of_side;
    uint32_t edge_count;
    uint32_t *edge_ends;

    /* A shell is a run of triangles that are joined and face one way, either in or out. */
    uint32_t shell_count;
    uint32_t *shell_ends;
    /* The two vertices of an edge that leaves the cage open, or DFM_NONE. */
    uint32_t open_edge[2];
    double volume, area;
} dfm_hull;

/* Checks and welds the cage, and sets the first field. */
deform_status dfm_hull_begin(dfm_hull *hull, const deform_mesh *cage, dfm_pool *pool,
                             deform_error *error);

/* Sets the rest, for these positions of its vertices. Returns false when memory runs out. */
bool dfm_hull_build(dfm_hull *hull, deform_view positions, dfm_pool *pool);

static inline bool dfm_hull_is_solid(const dfm_hull *hull) {
    return hull->open_edge[0] == DFM_NONE && hull->volume > 1e-9;
}

static inline dfm_vec3 dfm_hull_place(const dfm_hull *hull, dfm_vec3 position) {
    return dfm_scale(dfm_sub(position, hull->center), 1 / hull->size);
}

static inline dfm_vec3 dfm_hull_corner(const dfm_hull *hull, size_t triangle, size_t corner) {
    return hull->nodes[hull->corners[3 * triangle + corner]];
}

/* Twice as long as the triangle's area. */
static inline dfm_vec3 dfm_hull_normal(const dfm_hull *hull, size_t triangle) {
    const dfm_vec3 first = dfm_hull_corner(hull, triangle, 0);
    return dfm_cross(dfm_sub(dfm_hull_corner(hull, triangle, 1), first),
                     dfm_sub(dfm_hull_corner(hull, triangle, 2), first));
}

#endif
