/* Triangles joined along their sides, with no demand that they be manifold or consistently wound.
 * Side h belongs to triangle h / 3 and runs from corner h to the triangle's next corner. */
#ifndef DFM_NET_H
#define DFM_NET_H

#include "core/containers/lists.h"
#include "geometry/math/vec3.h"

/* A triangle laid flat with this side from (0, 0) to (length, 0) and its apex above. */
typedef struct dfm_flat_side {
    float length, apex_x, apex_y;
} dfm_flat_side;

typedef struct dfm_net {
    uint32_t point_count;
    uint32_t triangle_count;
    const dfm_vec3 *positions;
    const uint32_t *corners;
    double unit; /* Flat sides are measured in this, which keeps their squares in float range. */

    dfm_flat_side *flat_sides;
    uint32_t *across; /* The next side in the ring on the same edge; itself on a border. */
    dfm_lists corners_of_point;
    bool *irregular; /* By point: its triangles are not one closed ring, so paths may turn at it. */
    /* By point: its corners' angles less a full turn, so positive at a saddle. 0 if irregular. */
    float *excess_angles;
} dfm_net;

static inline uint32_t dfm_next_corner(uint32_t corner) {
    return corner % 3 == 2 ? corner - 2 : corner + 1;
}

static inline uint32_t dfm_previous_corner(uint32_t corner) {
    return corner % 3 == 0 ? corner + 2 : corner - 1;
}

/* Given the first five fields, with three different points in each triangle, these fill in
 * `across` and `corners_of_point`, and then the rest. They return false when memory runs out. */
bool dfm_net_link(dfm_net *net, dfm_pool *pool, dfm_pool *scratch);
bool dfm_net_flatten(dfm_net *net, dfm_pool *pool);

/* Numbers the connected pieces, and returns each point's; NULL when memory runs out. */
uint32_t *dfm_net_pieces(const dfm_net *net, dfm_pool *pool, uint32_t *piece_count);

/* Twice as long as the triangle's area. */
static inline dfm_vec3 dfm_net_area_vector(const dfm_net *net, size_t triangle) {
    const uint32_t *corners = net->corners + 3 * triangle;
    const dfm_vec3 origin = net->positions[corners[0]];
    return dfm_cross(dfm_sub(net->positions[corners[1]], origin),
                     dfm_sub(net->positions[corners[2]], origin));
}

#endif
