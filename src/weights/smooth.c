#include "core/status.h"
#include "weights/weights.h"

enum { MAX_ITERATIONS = 10000 };

/* Without a floor, every joint would creep over the whole mesh. */
static const double least_weight = 1e-5;

/* Copies of a point move together, as far as the most masked of them allows. */
static double strength_at(const deform_weights_smooth_job *job, uint32_t point) {
    const dfm_lists *copies = &job->surface->vertices_of_point;
    double mask = 1;
    for (uint32_t i = copies->offsets[point]; job->mask && i < copies->offsets[point + 1]; i++) {
        mask = dfm_min(mask, (double)job->mask[copies->items[i]]);
    }
    return mask * (job->strength > 0 ? (double)job->strength : 0.5);
}

static void smooth_once(const deform_weights_smooth_job *job, const double *strengths,
                        const dfm_influence_table *from, dfm_rows *to) {
    const dfm_lists *neighbors = &job->surface->neighbors;
    DFM_ASSERT(from->vertex_count == neighbors->count && from != &to->table);
    dfm_rows_restart(to);
    for (uint32_t p = 0; p < from->vertex_count; p++) {
        const uint32_t count = neighbors->offsets[p + 1] - neighbors->offsets[p];
        const double strength = count > 0 ? strengths[p] : 0;
        for (uint32_t i = neighbors->offsets[p]; i < neighbors->offsets[p + 1]; i++) {
            dfm_rows_add_vertex(to, from, neighbors->items[i], strength / count);
        }
        dfm_rows_add_vertex(to, from, p, to->count > 0 ? 1 - strength : 1);
        dfm_rows_prune(to, 0, least_weight);
        dfm_rows_end(to);
    }
}

static deform_status smooth(deform_weights *weights, const deform_weights_smooth_job *job,
                            dfm_pool *scratch, deform_error *error) {
    const deform_surface *surface = job->surface;
    const dfm_influence_table *table = &weights->table;
    dfm_rows points[2];
    dfm_rows result;
    double *strengths = DFM_NEW(scratch, double, surface->net.point_count);
    if (!strengths || !dfm_rows_of_points(table, surface, scratch, &points[0]) ||
        !dfm_rows_begin(&points[1], surface->net.point_count, table->joint_count, scratch) ||
        !dfm_rows_begin(&result, table->vertex_count, table->joint_count, scratch)) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t p = 0; p < surface->net.point_count; p++) {
        strengths[p] = strength_at(job, p);
    }
    const uint32_t iterations = job->iterations ? job->iterations : 1;
    for (uint32_t i = 0; i < iterations; i++) {
        smooth_once(job, strengths, &points[i % 2].table, &points[(i + 1) % 2]);
    }
    result.failed = points[0].failed || points[1].failed;
    for (uint32_t v = 0; v < table->vertex_count; v++) {
        const uint32_t point = surface->point_of_vertex[v];
        const bool moved = strengths[point] > 0;
        dfm_rows_add_vertex(&result, moved ? &points[iterations % 2].table : table,
                            moved ? point : v, 1);
        dfm_rows_end(&result);
    }
    return dfm_weights_replace(weights, &result, error);
}

deform_status deform_weights_smooth(deform_weights *weights, const deform_weights_smooth_job *job,
                                    deform_error *error) {
    deform_weights_smooth_job own;
    DFM_TRY(dfm_require(weights, "weights", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(dfm_check_same_vertices(weights, own.surface, error));
    DFM_TRY(dfm_check_limit(own.iterations, MAX_ITERATIONS, "iterations", error));
    DFM_TRY(dfm_check_between(own.strength, 0, 1, "strength", error));
    DFM_TRY(
        dfm_check_shares((deform_view){own.mask, 0}, weights->table.vertex_count, "mask", error));
    dfm_pool scratch = dfm_weights_scratch(weights);
    return dfm_pool_end(&scratch, smooth(weights, &own, &scratch, error));
}
