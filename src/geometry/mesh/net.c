#include "geometry/mesh/net.h"

#include "core/containers/groups.h"

/* Each edge is linked at its lower point. `first_side[p]` is a side to p, perhaps of an earlier
 * point. */
static void link_at_point(dfm_net *net, uint32_t point, uint32_t *first_side, uint32_t *owner) {
    const dfm_lists *fan = &net->corners_of_point;
    for (uint32_t i = fan->offsets[point]; i < fan->offsets[point + 1]; i++) {
        const uint32_t corner = fan->items[i];
        DFM_ASSERT(net->corners[corner] == point && net->corners[dfm_next_corner(corner)] != point);
        const uint32_t sides[2] = {corner, dfm_previous_corner(corner)};
        const uint32_t ends[2] = {net->corners[dfm_next_corner(corner)], net->corners[sides[1]]};
        for (int k = 0; k < 2; k++) {
            if (ends[k] < point) {
                continue;
            }
            if (owner[ends[k]] != point + 1) {
                owner[ends[k]] = point + 1;
                first_side[ends[k]] = sides[k];
                net->across[sides[k]] = sides[k];
            } else {
                net->across[sides[k]] = net->across[first_side[ends[k]]];
                net->across[first_side[ends[k]]] = sides[k];
            }
        }
    }
}

bool dfm_net_link(dfm_net *net, dfm_pool *pool, dfm_pool *scratch) {
    net->across = DFM_NEW(pool, uint32_t, 3 * (size_t)net->triangle_count);
    uint32_t *first_side = DFM_NEW(scratch, uint32_t, net->point_count);
    uint32_t *owner = DFM_NEW(scratch, uint32_t, net->point_count);
    if (!net->across || !first_side || !owner ||
        !dfm_lists_by_key(&net->corners_of_point, net->point_count, net->corners,
                          3 * net->triangle_count, pool)) {
        return false;
    }
    for (uint32_t p = 0; p < net->point_count; p++) {
        link_at_point(net, p, first_side, owner);
    }
    return true;
}

static bool is_one_ring(const dfm_net *net, uint32_t point) {
    const uint32_t count =
        net->corners_of_point.offsets[point + 1] - net->corners_of_point.offsets[point];
    const uint32_t start =
        count > 0 ? net->corners_of_point.items[net->corners_of_point.offsets[point]] : 0;
    uint32_t corner = start;
    for (uint32_t step = 1; step <= count; step++) {
        const uint32_t other = net->across[corner];
        corner = dfm_next_corner(other);
        if (net->corners[corner] != point || (corner == start) != (step == count)) {
            return false;
        }
    }
    return true;
}

/* Adds the angles by multiplying complex numbers, which takes one arc tangent in all. */
static double sum_angles(const dfm_net *net, uint32_t point) {
    const dfm_lists *fan = &net->corners_of_point;
    double x = 1;
    double y = 0;
    uint32_t half_turns = 0;
    for (uint32_t i = fan->offsets[point]; i < fan->offsets[point + 1]; i++) {
        const dfm_flat_side side = net->flat_sides[fan->items[i]];
        const double size = fabs((double)side.apex_x) + (double)side.apex_y;
        const double cosine = size > 0 ? (double)side.apex_x / size : 1;
        const double sine = 1 - fabs(cosine);
        const double turned_x = x * cosine - y * sine;
        const double turned_y = x * sine + y * cosine;
        const bool passes_half = turned_y < 0 || (turned_y == 0 && turned_x < 0);
        const double scale = (passes_half ? -1 : 1) / (fabs(turned_x) + fabs(turned_y));
        half_turns += passes_half;
        x = turned_x * scale;
        y = fabs(turned_y * scale);
    }
    return half_turns * DFM_PI + atan2(y, x);
}

bool dfm_net_flatten(dfm_net *net, dfm_pool *pool) {
    DFM_ASSERT(net->across && net->corners_of_point.count == net->point_count);
    net->flat_sides = DFM_NEW(pool, dfm_flat_side, 3 * (size_t)net->triangle_count);
    net->irregular = DFM_NEW(pool, bool, net->point_count);
    net->excess_angles = DFM_NEW(pool, float, net->point_count);
    if (!net->flat_sides || !net->irregular || !net->excess_angles) {
        return false;
    }
    for (uint32_t t = 0; t < net->triangle_count; t++) {
        const double area = dfm_length(dfm_net_area_vector(net, t));
        for (uint32_t side = 3 * t; side < 3 * t + 3; side++) {
            const dfm_vec3 start = net->positions[net->corners[side]];
            const dfm_vec3 along =
                dfm_sub(net->positions[net->corners[dfm_next_corner(side)]], start);
            const dfm_vec3 to_apex =
                dfm_sub(net->positions[net->corners[dfm_previous_corner(side)]], start);
            /* The floor matters only where nothing is welded. */
            const double length = dfm_max(dfm_length(along), 1e-15 * net->unit);
            const double scale = 1 / (length * net->unit);
            net->flat_sides[side] =
                (dfm_flat_side){(float)(length / net->unit),
                                (float)(dfm_dot(along, to_apex) * scale), (float)(area * scale)};
        }
    }
    for (uint32_t p = 0; p < net->point_count; p++) {
        net->irregular[p] = !is_one_ring(net, p);
        net->excess_angles[p] = net->irregular[p] ? 0 : (float)(sum_angles(net, p) - 2 * DFM_PI);
    }
    return true;
}

uint32_t *dfm_net_pieces(const dfm_net *net, dfm_pool *pool, uint32_t *piece_count) {
    uint32_t *pieces = dfm_groups_new(net->point_count, pool);
    if (pieces) {
        for (size_t t = 0; t < net->triangle_count; t++) {
            dfm_join(pieces, net->corners[3 * t], net->corners[3 * t + 1]);
            dfm_join(pieces, net->corners[3 * t], net->corners[3 * t + 2]);
        }
        *piece_count = dfm_number_groups(pieces, net->point_count);
    }
    return pieces;
}
