#include "geometry/mesh/overall_scale.h"

#include "core/compiler.h"
#include "geometry/mesh/surface.h"

/* A metric is a symmetric matrix, as xx, yy, zz, xy, xz and yz. It gives a posed edge's squared
 * length at rest. */
enum { METRIC_SIZE = 6, METRIC_FITS = 3, MOST_EDGES = DFM_MOST_PROBES * DFM_PROBE_EDGES };

static void find_probe_edges(const uint32_t vertices[4], const float *positions,
                             dfm_vec3 edges[DFM_PROBE_EDGES]) {
    const dfm_vec3 apex = dfm_vec3_of(positions + 3 * (size_t)vertices[0]);
    for (size_t k = 0; k < 3; k++) {
        edges[k] = dfm_sub(dfm_vec3_of(positions + 3 * (size_t)vertices[k + 1]), apex);
    }
    for (size_t k = 0; k < 3; k++) {
        edges[3 + k] = dfm_sub(edges[(k + 1) % 3], edges[k]);
    }
}

static double probe_volume(const dfm_vec3 edges[DFM_PROBE_EDGES]) {
    return dfm_dot(edges[0], dfm_cross(edges[1], edges[2]));
}

/* False if the point has too few neighbours, or two of them in one place. */
static bool measure_probe(const deform_surface *surface, const float *rest, uint32_t point,
                          dfm_scale_probe *probe) {
    const dfm_lists *copies = &surface->vertices_of_point;
    const uint32_t *neighbors = surface->neighbors.items + surface->neighbors.offsets[point];
    const size_t count = surface->neighbors.offsets[point + 1] - surface->neighbors.offsets[point];
    if (count < 3) {
        return false;
    }
    for (size_t k = 0; k < 4; k++) {
        const uint32_t corner = k == 0 ? point : neighbors[(k - 1) * count / 3];
        probe->vertices[k] = copies->items[copies->offsets[corner]];
    }
    dfm_vec3 edges[DFM_PROBE_EDGES];
    double longest = 0;
    find_probe_edges(probe->vertices, rest, edges);
    for (size_t k = 0; k < DFM_PROBE_EDGES; k++) {
        probe->squared_lengths[k] = dfm_dot(edges[k], edges[k]);
        longest = dfm_max(longest, probe->squared_lengths[k]);
        if (!(probe->squared_lengths[k] > 0)) {
            return false;
        }
    }
    probe->volume = probe_volume(edges);
    probe->fullness = fabs(probe->volume) / (longest * sqrt(longest));
    return true;
}

/* Each run of points gives its fullest probe, as a flat one tells no side and no thickness. */
void dfm_choose_scale_probes(const deform_surface *surface, const float *rest,
                             dfm_scale_probes *probes) {
    const uint64_t point_count = surface->net.point_count;
    probes->count = 0;
    for (uint32_t run = 0, point = 0; run < DFM_MOST_PROBES; run++) {
        dfm_scale_probe best = {.fullness = -1};
        for (; point < point_count * (run + 1) / DFM_MOST_PROBES; point++) {
            dfm_scale_probe probe;
            if (measure_probe(surface, rest, point, &probe) && probe.fullness > best.fullness) {
                best = probe;
            }
        }
        if (best.fullness >= 0) {
            probes->items[probes->count++] = best;
        }
    }
}

/* Each edge asks that its terms times the metric be its length. Both are divided by the edge's
 * size, so that no edge outweighs the others. */
typedef struct edge_equations {
    size_t count;
    double terms[MOST_EDGES][METRIC_SIZE];
    double lengths[MOST_EDGES];
    double misfits[MOST_EDGES]; /* From 0 to 1. */
    double shrink;              /* The squared uniform scale that the terms are already rid of. */
} edge_equations;

/* False if the posed edges have no finite length. */
static bool write_equations(const dfm_scale_probes *probes, const dfm_vec3 *edges,
                            edge_equations *equations) {
    double posed_sum = 0;
    double rest_sum = 0;
    equations->count = (size_t)probes->count * DFM_PROBE_EDGES;
    for (size_t i = 0; i < equations->count; i++) {
        posed_sum += dfm_dot(edges[i], edges[i]);
        rest_sum += probes->items[i / DFM_PROBE_EDGES].squared_lengths[i % DFM_PROBE_EDGES];
    }
    if (!isfinite(posed_sum) || posed_sum <= 1e-24 * rest_sum || posed_sum >= 1e24 * rest_sum) {
        return false;
    }
    equations->shrink = rest_sum / posed_sum;
    for (size_t i = 0; i < equations->count; i++) {
        const dfm_vec3 e = edges[i];
        const double rest = probes->items[i / DFM_PROBE_EDGES].squared_lengths[i % DFM_PROBE_EDGES];
        const double weight = 1 / (rest + equations->shrink * dfm_dot(e, e));
        const double terms[METRIC_SIZE] = {e.x * e.x,     e.y * e.y,     e.z * e.z,
                                           2 * e.x * e.y, 2 * e.x * e.z, 2 * e.y * e.z};
        for (size_t k = 0; k < METRIC_SIZE; k++) {
            equations->terms[i][k] = terms[k] * equations->shrink * weight;
        }
        equations->lengths[i] = rest * weight;
    }
    return true;
}

/* Returns their mean. */
static double find_misfits(edge_equations *equations, const double metric[METRIC_SIZE]) {
    double sum = 0;
    for (size_t i = 0; i < equations->count; i++) {
        double length = 0;
        for (size_t k = 0; k < METRIC_SIZE; k++) {
            length += equations->terms[i][k] * metric[k];
        }
        equations->misfits[i] =
            fabs(length - equations->lengths[i]) / (fabs(length) + equations->lengths[i]);
        sum += equations->misfits[i];
    }
    return sum / (double)equations->count;
}

/* Least squares, in which an edge counts less the more its misfit passes the usual one; with 0 for
 * that, all count alike. What the edges leave open, such as a sheet's thickness, scales uniformly.
 */
static void fit_metric(const edge_equations *equations, double usual, double metric[METRIC_SIZE]) {
    double system[METRIC_SIZE][METRIC_SIZE] = {{0}};
    const double prior = 1e-11 + usual * usual;
    for (size_t k = 0; k < METRIC_SIZE; k++) {
        system[k][k] = prior;
        metric[k] = k < 3 ? prior : 0;
    }
    for (size_t i = 0; i < equations->count; i++) {
        const double *terms = equations->terms[i];
        const double excess = usual > 0 ? 2 * equations->misfits[i] / usual : 0;
        const double weight = 1 / (1 + excess * excess);
        DFM_UNROLL
        for (size_t row = 0; row < METRIC_SIZE; row++) {
            DFM_UNROLL
            for (size_t k = 0; k < METRIC_SIZE; k++) {
                system[row][k] += weight * terms[row] * terms[k];
            }
            metric[row] += weight * terms[row] * equations->lengths[i];
        }
    }
    /* Gauss-Jordan elimination. The system is positive definite, so it needs no pivoting. */
    for (size_t pivot = 0; pivot < METRIC_SIZE; pivot++) {
        for (size_t row = 0; row < METRIC_SIZE; row++) {
            const double factor = row == pivot ? 0 : system[row][pivot] / system[pivot][pivot];
            for (size_t k = 0; k < METRIC_SIZE; k++) {
                system[row][k] -= factor * system[pivot][k];
            }
            metric[row] -= factor * metric[pivot];
        }
    }
    for (size_t k = 0; k < METRIC_SIZE; k++) {
        metric[k] /= system[k][k];
    }
}

/* Cholesky's factor: a map after which lengths are the metric's. False if there is none. */
static bool factor_metric(const double metric[METRIC_SIZE], dfm_affine *map) {
    const double least = 1e-12 * fabs(metric[0] + metric[1] + metric[2]);
    if (!(metric[0] > least)) {
        return false;
    }
    const double xx = sqrt(metric[0]);
    const double xy = metric[3] / xx;
    const double xz = metric[4] / xx;
    if (!(metric[1] - xy * xy > least)) {
        return false;
    }
    const double yy = sqrt(metric[1] - xy * xy);
    const double yz = (metric[5] - xy * xz) / yy;
    const double zz_squared = metric[2] - xz * xz - yz * yz;
    if (!(zz_squared > least)) {
        return false;
    }
    *map = (dfm_affine){{{xx, 0, 0}, {xy, yy, 0}, {xz, yz, sqrt(zz_squared)}}, {0, 0, 0}};
    return true;
}

/* Whether most of the probes are inside out, at about their own volume. */
static bool are_probes_mirrored(const dfm_scale_probes *probes, const dfm_vec3 *edges,
                                double volume_scale) {
    double agreement = 0;
    double total = 1e-4; /* Rounding alone must not mirror a flat sheet. */
    for (size_t i = 0; i < probes->count; i++) {
        const dfm_scale_probe *probe = &probes->items[i];
        if (probe->fullness > 1e-9) {
            const double ratio =
                volume_scale * probe_volume(edges + DFM_PROBE_EDGES * i) / probe->volume;
            agreement += probe->fullness * 2 * ratio / (1 + ratio * ratio);
            total += probe->fullness;
        }
    }
    return agreement < -0.5 * total;
}

/* Whether a third of the probes, by fullness, have kept their size. Most poses need no fit then. */
static bool are_many_probes_rigid(const dfm_scale_probes *probes, const dfm_vec3 *edges) {
    double rigid = 0;
    double total = 0;
    for (size_t i = 0; i < probes->count; i++) {
        const dfm_scale_probe *probe = &probes->items[i];
        bool is_rigid = true;
        for (size_t k = 0; k < DFM_PROBE_EDGES; k++, edges++) {
            const double rest = probe->squared_lengths[k];
            if (!(fabs(dfm_dot(*edges, *edges) - rest) < 1e-3 * rest)) {
                is_rigid = false;
            }
        }
        rigid += is_rigid ? probe->fullness : 0;
        total += probe->fullness;
    }
    return 3 * rigid > total;
}

/* Iteratively reweighted least squares. Leaves the map alone if no scale explains the edges. */
static void fit_unscale(const dfm_scale_probes *probes, const dfm_vec3 *edges, dfm_affine *map) {
    edge_equations equations;
    if (!write_equations(probes, edges, &equations)) {
        return;
    }
    const double growth = 1 / equations.shrink;
    double metric[METRIC_SIZE] = {growth, growth, growth, 0, 0, 0};
    const double unscaled_misfit = find_misfits(&equations, metric);
    double misfit = 0;
    for (int fit = 0; fit < METRIC_FITS; fit++) {
        fit_metric(&equations, misfit, metric);
        misfit = find_misfits(&equations, metric);
    }
    /* The fit fades in as it goes from halving the misfit to quartering it, so nothing pops. */
    const double share = dfm_min(unscaled_misfit / (2 * misfit + 1e-5) - 1, 1);
    if (share > 0) {
        for (size_t k = 0; k < METRIC_SIZE; k++) {
            metric[k] = share * equations.shrink * metric[k] + (k < 3 ? 1 - share : 0);
        }
        (void)factor_metric(metric, map);
    }
}

dfm_affine dfm_find_unscale(const dfm_scale_probes *probes, const float *posed) {
    DFM_ASSERT(probes->count <= DFM_MOST_PROBES);
    dfm_affine map = dfm_scaling((dfm_vec3){1, 1, 1});
    dfm_vec3 edges[MOST_EDGES];
    if (probes->count == 0) {
        return map;
    }
    for (size_t i = 0; i < probes->count; i++) {
        find_probe_edges(probes->items[i].vertices, posed, edges + DFM_PROBE_EDGES * i);
    }
    if (!are_many_probes_rigid(probes, edges)) {
        fit_unscale(probes, edges, &map);
    }
    if (are_probes_mirrored(probes, edges, map.axes[0].x * map.axes[1].y * map.axes[2].z)) {
        map = dfm_affine_multiply(dfm_scaling((dfm_vec3){-1, 1, 1}), map);
    }
    return map;
}
