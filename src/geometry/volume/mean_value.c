#include "geometry/volume/mean_value.h"

static dfm_triple triple_of_vec3(dfm_vec3 a) {
    return (dfm_triple){a.x, a.y, a.z};
}

static inline dfm_vec3 vec3_in_lane(const dfm_triple_lanes *all, size_t i) {
    return (dfm_vec3){all->x[i], all->y[i], all->z[i]};
}

static inline void set_vec3_lane(dfm_triple_lanes *all, size_t i, dfm_vec3 a) {
    dfm_set_triple(all, i, triple_of_vec3(a));
}

bool dfm_mean_value_begin(dfm_mean_value *solver, const dfm_hull *hull,
                          dfm_mean_value_kernel kernel, bool has_slopes, dfm_pool *pool) {
    const dfm_mean_value_job job = {hull->node_count,
                                    hull->edge_count,
                                    hull->shell_count,
                                    hull->corners,
                                    hull->edge_of_side,
                                    hull->edge_ends,
                                    hull->shell_ends,
                                    DFM_NEW(pool, dfm_triple, hull->node_count),
                                    DFM_NEW(pool, dfm_facet, hull->triangle_count),
                                    DFM_NEW(pool, dfm_spoke, hull->node_count),
                                    DFM_NEW(pool, dfm_arc, hull->edge_count),
                                    DFM_NEW(pool, dfm_coordinate, hull->node_count),
                                    DFM_NEW(pool, dfm_coordinate, hull->node_count)};
    if (!job.nodes || !job.facets || !job.spokes || !job.arcs || !job.in_shell || !job.sums) {
        return false;
    }
    for (size_t n = 0; n < hull->node_count; n++) {
        job.nodes[n] = triple_of_vec3(hull->nodes[n]);
    }
    for (size_t t = 0; t < hull->triangle_count; t++) {
        const dfm_vec3 normal = dfm_hull_normal(hull, t);
        job.facets[t].normal = triple_of_vec3(normal);
        job.facets[t].length = dfm_length(normal) > 1e-12 ? dfm_length(normal) : 0;
        for (size_t k = 0; k < 3; k++) {
            const size_t edge = hull->edge_of_side[3 * t + k];
            job.facets[t].signs[k] = hull->edge_ends[2 * edge] == hull->corners[3 * t + k] ? 1 : -1;
        }
    }
    *solver = (dfm_mean_value){hull, has_slopes, kernel, job};
    return true;
}

static void share_centers(const dfm_mean_value *solver, bool has_slopes) {
    const dfm_hull *hull = solver->hull;
    const dfm_level *cage = &hull->cage;
    for (size_t n = cage->point_count; n < hull->node_count; n++) {
        const uint32_t *range = cage->face_offsets + hull->face_of_center[n - cage->point_count];
        dfm_lanes shares;
        for (DFM_EACH_POSITION(i)) {
            shares[i] = 1.0 / (range[1] - range[0]);
        }
        for (size_t c = range[0]; c < range[1]; c++) {
            dfm_add_coordinate(&solver->job.sums[cage->corners[c]], &solver->job.sums[n], shares,
                               has_slopes);
        }
    }
}

/* Makes the weights sum to 1, takes them back by their nudges, and adds up their sizes. */
static void normalize_coordinates(const dfm_mean_value *solver, dfm_triple_lanes nudges,
                                  bool has_slopes, double *restrict wildness) {
    const size_t count = solver->hull->cage.point_count;
    const double per_size = 1 / solver->hull->size;
    dfm_coordinate total = {0};
    dfm_lanes factors;
    for (DFM_EACH_POSITION(i)) {
        factors[i] = 1;
    }
    for (size_t p = 0; p < count; p++) {
        dfm_add_coordinate(&total, &solver->job.sums[p], factors, has_slopes);
    }
    for (DFM_EACH_POSITION(i)) {
        factors[i] = fabs(total.value[i]) > 1e-30 ? 1 / total.value[i] : 0;
    }
    for (dfm_coordinate *each = solver->job.sums; each < solver->job.sums + count; each++) {
        for (DFM_EACH_POSITION(i)) {
            each->value[i] *= factors[i];
            wildness[i] += fabs(each->value[i]);
        }
        for (size_t i = 0; has_slopes && i < DFM_MEAN_VALUE_LANES; i++) {
            const dfm_vec3 slope =
                dfm_scale(dfm_sub(vec3_in_lane(&each->slope, i),
                                  dfm_scale(vec3_in_lane(&total.slope, i), each->value[i])),
                          factors[i]);
            each->value[i] -= dfm_dot(slope, vec3_in_lane(&nudges, i));
            set_vec3_lane(&each->slope, i, dfm_scale(slope, per_size));
            /* A float must hold it. */
            wildness[i] += 1e-30 * per_size * (fabs(slope.x) + fabs(slope.y) + fabs(slope.z));
        }
    }
}

/* A position on the cage, or in the plane of one of its faces, is nudged off it. */
const dfm_coordinate *dfm_mean_value_at(const dfm_mean_value *solver, const float *positions,
                                        size_t count) {
    enum { MOST_ATTEMPTS = 16 };
    dfm_mean_value_batch batch;
    dfm_triple_lanes nudges = {0};
    dfm_lanes wildness;
    for (DFM_EACH_POSITION(i)) {
        const dfm_vec3 place =
            dfm_hull_place(solver->hull, dfm_vec3_of(positions + 3 * (i < count ? i : 0)));
        const bool is_near = dfm_length(place) < 200;
        set_vec3_lane(&batch.places, i, is_near ? place : (dfm_vec3){1.1, 1.3, 1.7});
        batch.clearances[i] = 3e-7 * (1 + (is_near ? dfm_dot(place, place) : 0));
        wildness[i] = is_near ? 0 : HUGE_VAL;
    }
    bool has_slopes = solver->has_slopes;
    for (int attempt = 1, nudged = 1; nudged > 0 && attempt <= MOST_ATTEMPTS; attempt++) {
        solver->kernel(&solver->job, &batch, has_slopes);
        nudged = 0;
        for (DFM_EACH_POSITION(i)) {
            if (batch.margins[i] < 0) {
                const dfm_vec3 nudge =
                    dfm_scale((dfm_vec3){sin(attempt), sin(2.3 * attempt), cos(3.7 * attempt)},
                              10 * batch.clearances[i] * attempt);
                set_vec3_lane(&batch.places, i, dfm_add(vec3_in_lane(&batch.places, i), nudge));
                set_vec3_lane(&nudges, i, dfm_add(vec3_in_lane(&nudges, i), nudge));
                has_slopes = true;
                nudged++;
            }
        }
    }
    share_centers(solver, has_slopes);
    normalize_coordinates(solver, nudges, has_slopes, wildness);
    for (DFM_EACH_POSITION(i)) {
        const bool is_sound = wildness[i] < 1e5 && batch.margins[i] >= 0;
        for (size_t p = 0; !is_sound && p < solver->hull->cage.point_count; p++) {
            solver->job.sums[p].value[i] = 0;
            set_vec3_lane(&solver->job.sums[p].slope, i, (dfm_vec3){0, 0, 0});
        }
    }
    return solver->job.sums;
}
