#include "weights/auto/probes.h"

enum { RAYS = 20, SURROUNDING_RAYS = 12, ENCLOSING_RAYS = 14, MOST_LAYERS = 6 };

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

/* A golden spiral covers the sphere evenly. */
static dfm_vec3 ray_number(int i, double length) {
    const double height = 1 - (2.0 * i + 1) / RAYS;
    const double ring = sqrt(1 - height * height);
    return dfm_scale((dfm_vec3){ring * cos(2.4 * i), height, ring * sin(2.4 * i)}, length);
}

bool dfm_is_surrounded(const deform_surface *surface, uint32_t piece, dfm_vec3 position,
                       double reach) {
    const one_piece wanted = {surface, piece};
    int hits = 0;
    for (int i = 0; hits < SURROUNDING_RAYS && hits + RAYS - i >= SURROUNDING_RAYS; i++) {
        hits += dfm_tree_blocks(&surface->triangle_tree, position,
                                dfm_add(position, ray_number(i, reach)),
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
    enum { SPOKES = 7 };
    const dfm_vec3 side = dfm_perpendicular(axis);
    const dfm_vec3 up = dfm_cross(dfm_unit_or(axis, dfm_perpendicular(side)), side);
    double sum = 0;
    int hits = 0;
    for (int i = 0; i < SPOKES; i++) {
        const double angle = 2 * DFM_PI * (i + 0.3) / SPOKES;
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

bool dfm_is_sunk(const deform_surface *surface, const int8_t *facing, dfm_vec3 position,
                 const dfm_nearest *nearest) {
    const dfm_vec3 normal =
        dfm_unit_or(dfm_net_area_vector(&surface->net, nearest->item), (dfm_vec3){0, 0, 0});
    /* A position beyond the face's edge is beside it rather than behind it. */
    return facing[nearest->item] * dfm_dot(normal, dfm_sub(position, nearest->position)) <
           -0.7 * nearest->distance;
}
