#include "weights/auto/probes.h"

enum { RAYS = 24, SURROUNDING_RAYS = 16, ENCLOSING_RAYS = 17, MOST_LAYERS = 6 };

typedef struct one_piece {
    const deform_surface *surface;
    uint32_t piece;
} one_piece;

static bool is_other_piece(const void *context, const dfm_tree *tree, uint32_t slot,
                           uint32_t count) {
    (void)count;
    const one_piece *wanted = context;
    return dfm_piece_of_triangle(wanted->surface, tree->items[slot]) != wanted->piece;
}

/* The rays cover the sphere about evenly, miss the axes and diagonals that models are built on, and
 * are their own mirror image, so that a mirrored model gets the same answers. */
static dfm_vec3 ray_number(int i, double length) {
    static const double parts[] = {0.8361, 0.5013, 0.2228};
    DFM_ASSERT(i >= 0 && i < RAYS);
    const int turn = i / 8;
    const dfm_vec3 ray = {i & 1 ? -parts[turn] : parts[turn],
                          i & 2 ? -parts[(turn + 1) % 3] : parts[(turn + 1) % 3],
                          i & 4 ? -parts[(turn + 2) % 3] : parts[(turn + 2) % 3]};
    return dfm_scale(ray, length);
}

bool dfm_is_surrounded(const deform_surface *surface, uint32_t piece, dfm_vec3 position,
                       double reach) {
    const one_piece wanted = {surface, piece};
    int hits = 0;
    for (int i = 0; hits < SURROUNDING_RAYS && hits + RAYS - i >= SURROUNDING_RAYS; i++) {
        /* From just off the position, in case that lies on a face. */
        const dfm_vec3 start = dfm_add(position, ray_number(i, 10 * DFM_TIE * surface->net.unit));
        hits +=
            dfm_tree_blocks(&surface->triangle_tree, start, dfm_add(position, ray_number(i, reach)),
                            piece == DFM_NONE ? NULL : is_other_piece, &wanted);
    }
    return hits >= SURROUNDING_RAYS;
}

bool dfm_pierces(const deform_surface *surface, uint32_t piece, dfm_vec3 from, dfm_vec3 to) {
    const one_piece wanted = {surface, piece};
    return dfm_tree_blocks(&surface->triangle_tree, from, to, is_other_piece, &wanted);
}

typedef struct crossing_count {
    const dfm_net *net;
    const int8_t *facing;
    dfm_vec3 ray;
    int *exits; /* Less the entries. */
} crossing_count;

static bool count_crossing(const void *context, const dfm_tree *tree, uint32_t slot,
                           uint32_t count) {
    (void)count;
    const crossing_count *crossings = context;
    const uint32_t triangle = tree->items[slot];
    const double along = dfm_dot(crossings->ray, dfm_net_area_vector(crossings->net, triangle));
    *crossings->exits += (along > 0 ? 1 : -1) * crossings->facing[triangle];
    return true;
}

bool dfm_is_in_solid(const deform_surface *surface, const int8_t *facing, dfm_vec3 position) {
    int leaving = 0;
    for (int i = 0; i < RAYS; i++) {
        int exits = 0;
        const crossing_count crossings = {&surface->net, facing, ray_number(i, surface->net.unit),
                                          &exits};
        dfm_tree_blocks(&surface->triangle_tree, position, dfm_add(position, crossings.ray),
                        count_crossing, &crossings);
        leaving += exits > 0;
    }
    return leaving >= ENCLOSING_RAYS;
}

/* 0 if there is none. */
static double distance_to_face(const deform_surface *surface, uint32_t piece, dfm_vec3 from,
                               dfm_vec3 direction) {
    const one_piece wanted = {surface, piece};
    const double share = dfm_tree_first_hit(&surface->triangle_tree, from,
                                            dfm_add(from, dfm_scale(direction, surface->net.unit)),
                                            piece == DFM_NONE ? NULL : is_other_piece, &wanted);
    return share <= 1 ? share * surface->net.unit : 0;
}

double dfm_girth_at(const deform_surface *surface, uint32_t piece, dfm_vec3 position,
                    dfm_vec3 axis) {
    enum { SPOKES = 8 };
    const dfm_vec3 side = dfm_perpendicular(axis);
    const dfm_vec3 up = dfm_cross(dfm_unit_or(axis, dfm_perpendicular(side)), side);
    double sum = 0;
    int hits = 0;
    for (int i = 0; i < SPOKES; i++) {
        const double angle = 2 * DFM_PI * (i + 0.5) / SPOKES;
        const dfm_vec3 spoke = dfm_add(dfm_scale(side, cos(angle)), dfm_scale(up, sin(angle)));
        const dfm_vec3 afar = dfm_add(position, dfm_scale(spoke, surface->net.unit));
        const double inward = distance_to_face(surface, piece, afar, dfm_scale(spoke, -1));
        if (inward > 0) {
            sum += surface->net.unit - inward;
            hits++;
        }
    }
    return 2 * hits > SPOKES ? sum / hits : HUGE_VAL;
}

double dfm_distance_to_air(const deform_surface *surface, dfm_vec3 from, dfm_vec3 direction) {
    const double hair = 2e-3 * surface->net.unit;
    from = dfm_add(from, dfm_scale(direction, 10 * DFM_TIE * surface->net.unit));
    double distance = distance_to_face(surface, DFM_NONE, from, direction);
    for (int layer = 1; distance > 0 && layer < MOST_LAYERS; layer++) {
        const dfm_vec3 beyond = dfm_add(from, dfm_scale(direction, distance + hair));
        const double further = distance_to_face(surface, DFM_NONE, beyond, direction);
        if (further == 0 || !dfm_is_surrounded(surface, DFM_NONE,
                                               dfm_add(beyond, dfm_scale(direction, further / 2)),
                                               surface->net.unit)) {
            break;
        }
        distance += hair + further;
    }
    return distance;
}
