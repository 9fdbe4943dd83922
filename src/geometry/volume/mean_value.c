#include "geometry/volume/mean_value.h"

#include <string.h>

/* From the position to a node. */
typedef struct dfm_spoke {
    dfm_vec3 reach;
    double length;
} dfm_spoke;

/* An edge as it is seen from the position: the cross product of its spokes, and half their angle
 * over the length of that. */
typedef struct dfm_arc {
    dfm_vec3 normal, along;
    dfm_coordinate factor;
} dfm_arc;

bool dfm_mean_value_begin(dfm_mean_value *solver, const dfm_hull *hull, bool has_slopes,
                          dfm_pool *pool) {
    *solver = (dfm_mean_value){hull,
                               has_slopes,
                               DFM_NEW(pool, dfm_spoke, hull->node_count),
                               DFM_NEW(pool, dfm_arc, hull->edge_count),
                               DFM_NEW(pool, dfm_coordinate, hull->node_count),
                               DFM_NEW(pool, dfm_coordinate, hull->node_count)};
    return solver->spokes && solver->arcs && solver->in_shell && solver->sums;
}

static inline void add_coordinate(dfm_coordinate *sum, dfm_coordinate term, double factor) {
    sum->value += factor * term.value;
    sum->slope = dfm_add(sum->slope, dfm_scale(term.slope, factor));
}

static void find_arcs(const dfm_mean_value *solver, dfm_vec3 place, bool has_slopes) {
    const dfm_hull *hull = solver->hull;
    for (size_t n = 0; n < hull->node_count; n++) {
        const dfm_vec3 reach = dfm_sub(hull->nodes[n], place);
        solver->spokes[n] = (dfm_spoke){reach, dfm_length(reach)};
    }
    for (size_t e = 0; e < hull->edge_count; e++) {
        const uint32_t *ends = hull->edge_ends + 2 * e;
        const dfm_spoke *from = &solver->spokes[ends[0]];
        const dfm_spoke *to = &solver->spokes[ends[1]];
        dfm_arc *arc = &solver->arcs[e];
        arc->along = dfm_sub(hull->nodes[ends[1]], hull->nodes[ends[0]]);
        arc->normal = dfm_cross(from->reach, arc->along);
        /* The sine and cosine of the angle, times both lengths. */
        const double sine = dfm_length(arc->normal) + 1e-100;
        const double cosine = dfm_dot(from->reach, to->reach);
        const double lengths = from->length * to->length + 1e-100;
        const double per_sine = 1 / sine;
        arc->factor.value =
            atan(cosine > 0 ? sine / (lengths + cosine) : (lengths - cosine) * per_sine) * per_sine;
        if (has_slopes) {
            const double rate = 0.5 / (lengths * lengths);
            arc->factor.slope =
                dfm_add(dfm_scale(dfm_cross(arc->normal, arc->along),
                                  (rate * cosine - arc->factor.value) * per_sine * per_sine),
                        dfm_scale(dfm_add(from->reach, to->reach), rate));
        }
    }
}

/* The mean of the directions to a triangle is a sum over its sides. Its corners' weights are those
 * that make that mean of their spokes. Returns their sum. */
static double weigh_triangle(const dfm_mean_value *solver, size_t triangle, double per_volume,
                             bool has_slopes) {
    const dfm_hull *hull = solver->hull;
    const uint32_t *corners = hull->corners + 3 * triangle;
    const dfm_arc *arcs[3];
    dfm_vec3 normals[3];
    double signs[3];
    dfm_vec3 mean = {0, 0, 0};
    for (size_t k = 0; k < 3; k++) {
        const size_t edge = hull->edge_of_side[3 * triangle + k];
        arcs[k] = &solver->arcs[edge];
        signs[k] = hull->edge_ends[2 * edge] == corners[k] ? 1 : -1;
        normals[k] = dfm_scale(arcs[k]->normal, signs[k]);
        mean = dfm_add(mean, dfm_scale(normals[k], arcs[k]->factor.value));
    }
    /* Side k lies opposite corner k + 2. */
    dfm_coordinate *sums[3] = {&solver->in_shell[corners[2]], &solver->in_shell[corners[0]],
                               &solver->in_shell[corners[1]]};
    double total = 0;
    for (size_t k = 0; k < 3; k++) {
        const double weight = dfm_dot(normals[k], mean) * per_volume;
        sums[k]->value += weight;
        total += weight;
    }
    if (!has_slopes) {
        return total;
    }
    /* The same equation, differentiated. */
    dfm_vec3 turning = {0, 0, 0};
    for (size_t k = 0; k < 3; k++) {
        turning = dfm_add(turning, dfm_scale(arcs[k]->along, signs[k] * arcs[k]->factor.value));
    }
    for (size_t k = 0; k < 3; k++) {
        dfm_vec3 slope = dfm_add(dfm_cross(normals[k], turning), dfm_scale(normals[k], total));
        for (size_t side = 0; side < 3; side++) {
            slope = dfm_add(
                slope, dfm_scale(arcs[side]->factor.slope, dfm_dot(normals[k], normals[side])));
        }
        sums[k]->slope = dfm_add(sums[k]->slope, dfm_scale(slope, per_volume));
    }
    return total;
}

/* Returns false if the place is within `clearance` of a triangle's plane, where the weights are a
 * quotient of two numbers that vanish. */
static bool weigh_hull(const dfm_mean_value *solver, dfm_vec3 place, double clearance,
                       bool has_slopes) {
    const dfm_hull *hull = solver->hull;
    memset(solver->in_shell, 0, hull->node_count * sizeof *solver->in_shell);
    memset(solver->sums, 0, hull->node_count * sizeof *solver->sums);
    find_arcs(solver, place, has_slopes);
    for (size_t shell = 0; shell < hull->shell_count; shell++) {
        const size_t start = shell > 0 ? hull->shell_ends[shell - 1] : 0;
        DFM_ASSERT(start < hull->shell_ends[shell]);
        double total = 0;
        for (size_t t = start; t < hull->shell_ends[shell]; t++) {
            const dfm_vec3 normal = dfm_hull_normal(hull, t);
            const double squared = dfm_dot(normal, normal);
            const double volume = dfm_dot(normal, solver->spokes[hull->corners[3 * t]].reach);
            if (squared < 1e-24) {
                continue;
            }
            if (!(volume * volume > clearance * clearance * squared)) {
                return false;
            }
            total += weigh_triangle(solver, t, 1 / volume, has_slopes);
        }
        /* Each shell counts with the sign that makes its weights sum above 0. So it may face either
         * way, and shells that overlap never cancel. */
        for (size_t c = 3 * start; c < 3 * (size_t)hull->shell_ends[shell]; c++) {
            const uint32_t node = hull->corners[c];
            add_coordinate(&solver->sums[node], solver->in_shell[node], total < 0 ? -1 : 1);
            solver->in_shell[node] = (dfm_coordinate){0};
        }
    }
    return true;
}

static void share_centers(const dfm_mean_value *solver) {
    const dfm_hull *hull = solver->hull;
    const dfm_level *cage = &hull->cage;
    for (size_t n = cage->point_count; n < hull->node_count; n++) {
        const uint32_t *range = cage->face_offsets + hull->face_of_center[n - cage->point_count];
        const double share = 1.0 / (range[1] - range[0]);
        for (size_t c = range[0]; c < range[1]; c++) {
            add_coordinate(&solver->sums[cage->corners[c]], solver->sums[n], share);
        }
    }
}

/* Makes the weights sum to 1, and takes them back by `nudge`. Returns false if they are wild. */
static bool normalize_coordinates(const dfm_mean_value *solver, dfm_vec3 nudge) {
    const size_t count = solver->hull->cage.point_count;
    dfm_coordinate total = {0};
    for (size_t p = 0; p < count; p++) {
        add_coordinate(&total, solver->sums[p], 1);
    }
    const double per_total = fabs(total.value) > 1e-100 ? 1 / total.value : 0;
    const double per_size = 1 / solver->hull->size;
    double wildness = 0;
    for (dfm_coordinate *each = solver->sums; each < solver->sums + count; each++) {
        const double value = each->value * per_total;
        const dfm_vec3 slope =
            dfm_scale(dfm_sub(each->slope, dfm_scale(total.slope, value)), per_total);
        *each = (dfm_coordinate){value - dfm_dot(slope, nudge), dfm_scale(slope, per_size)};
        wildness += fabs(each->value) +
                    1e-30 * (fabs(each->slope.x) + fabs(each->slope.y) + fabs(each->slope.z));
    }
    return wildness < 1e5;
}

/* A position on the cage, or in the plane of one of its faces, is nudged off it. */
const dfm_coordinate *dfm_mean_value_at(const dfm_mean_value *solver, dfm_vec3 position) {
    enum { MOST_TRIES = 16 };
    const dfm_vec3 place = dfm_hull_place(solver->hull, position);
    const double clearance = 3e-7 * (1 + dfm_dot(place, place));
    bool is_found = false;
    dfm_vec3 nudge = {0, 0, 0};
    for (int attempt = 1; !is_found && attempt <= MOST_TRIES && clearance < 0.01; attempt++) {
        is_found =
            weigh_hull(solver, dfm_add(place, nudge), clearance, solver->has_slopes || attempt > 1);
        if (!is_found) {
            nudge = dfm_scale((dfm_vec3){sin(attempt), sin(2.3 * attempt), cos(3.7 * attempt)},
                              10 * clearance * attempt);
        }
    }
    if (is_found) {
        share_centers(solver);
    }
    if (!is_found || !normalize_coordinates(solver, nudge)) {
        memset(solver->sums, 0, solver->hull->node_count * sizeof *solver->sums);
    }
    return solver->sums;
}
