/* Removing rogue weights: small patches that lie apart from a joint's main one. A patch is a
 * connected set of points that have weight on one joint. */
#include "core/containers/groups.h"
#include "core/status.h"
#include "geometry/distance/distance.h"
#include "weights/weights.h"

static void join_patches(const dfm_influence_table *points, const dfm_lists *neighbors,
                         uint32_t *patches) {
    for (uint32_t p = 0; p < points->vertex_count; p++) {
        for (uint32_t entry = points->offsets[p]; entry < points->offsets[p + 1]; entry++) {
            for (uint32_t i = neighbors->offsets[p]; i < neighbors->offsets[p + 1]; i++) {
                const uint32_t other =
                    dfm_find_entry(points, neighbors->items[i], points->joints[entry]);
                dfm_join(patches, entry, other == DFM_NONE ? entry : other);
            }
        }
    }
}

/* Returns a flag for each entry of `points`, or NULL when memory runs out. */
static bool *find_rogues(const dfm_influence_table *points, const deform_surface *surface,
                         double min_share, dfm_pool *scratch) {
    const uint32_t entry_count = points->offsets[points->vertex_count];
    uint32_t *patches = dfm_groups_new(entry_count, scratch);
    double *masses = DFM_NEW(scratch, double, entry_count);
    double *largest = DFM_NEW(scratch, double, points->joint_count);
    bool *rogues = DFM_NEW(scratch, bool, entry_count);
    dfm_lists pieces;
    if (!patches || !masses || !largest || !rogues ||
        !dfm_lists_by_key(&pieces, surface->piece_count, surface->piece_of_point,
                          points->vertex_count, scratch)) {
        return NULL;
    }
    join_patches(points, &surface->neighbors, patches);
    dfm_number_groups(patches, entry_count);
    for (uint32_t entry = 0; entry < entry_count; entry++) {
        masses[patches[entry]] += (double)points->weights[entry];
    }
    /* In each piece, find each joint's heaviest patch, and judge the others against it. */
    enum { CLEAR, MEASURE, JUDGE };
    for (uint32_t piece = 0; piece < pieces.count; piece++) {
        for (int pass = CLEAR; pass <= JUDGE; pass++) {
            for (const uint32_t *p = pieces.items + pieces.offsets[piece];
                 p < pieces.items + pieces.offsets[piece + 1]; p++) {
                for (uint32_t entry = points->offsets[*p]; entry < points->offsets[*p + 1];
                     entry++) {
                    double *most = &largest[points->joints[entry]];
                    *most = pass == CLEAR ? 0 : dfm_max(*most, masses[patches[entry]]);
                    rogues[entry] = masses[patches[entry]] < min_share * *most;
                }
            }
        }
    }
    return rogues;
}

/* Adds the vertex's influences that are not rogues at its point, and tells whether any was. */
static bool add_valid(dfm_rows *rows, const dfm_influence_table *table, uint32_t vertex,
                      const dfm_influence_table *points, uint32_t point, const bool *rogues) {
    bool lost = false;
    for (uint32_t i = table->offsets[vertex]; i < table->offsets[vertex + 1]; i++) {
        const uint32_t entry = dfm_find_entry(points, point, table->joints[i]);
        const bool is_rogue = entry != DFM_NONE && rogues[entry];
        dfm_rows_add(rows, table->joints[i], is_rogue ? 0 : (double)table->weights[i]);
        lost = lost || is_rogue;
    }
    return lost;
}

static deform_status remove_rogues(deform_weights *weights,
                                   const deform_weights_remove_rogues_job *job, dfm_pool *scratch,
                                   deform_error *error) {
    const deform_surface *surface = job->surface;
    const dfm_influence_table *table = &weights->table;
    dfm_rows points;
    dfm_rows result;
    float *distances = DFM_NEW(scratch, float, surface->net.point_count);
    uint32_t *donors = DFM_NEW(scratch, uint32_t, surface->net.point_count);
    if (!distances || !donors || !dfm_rows_of_points(table, surface, scratch, &points) ||
        !dfm_rows_begin(&result, table->vertex_count, table->joint_count, scratch)) {
        return DFM_NO_MEMORY(error);
    }
    const bool *rogues = find_rogues(&points.table, surface,
                                     job->min_share > 0 ? (double)job->min_share : 0.25, scratch);
    /* A point that would lose all its weights takes those of the nearest that keeps some. */
    for (uint32_t p = 0; rogues && p < surface->net.point_count; p++) {
        add_valid(&result, &points.table, p, &points.table, p, rogues);
        distances[p] = result.count > 0 ? 0 : INFINITY;
        donors[p] = p;
        dfm_rows_discard(&result);
    }
    if (!rogues ||
        !dfm_walk_edges(&surface->net, &surface->neighbors, scratch, distances, donors)) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t v = 0; v < table->vertex_count; v++) {
        const uint32_t point = surface->point_of_vertex[v];
        const bool lost = add_valid(&result, table, v, &points.table, point, rogues);
        if (lost && result.count == 0) {
            add_valid(&result, &points.table, donors[point], &points.table, donors[point], rogues);
        }
        dfm_rows_end(&result);
    }
    return dfm_weights_replace(weights, &result, error);
}

deform_status deform_weights_remove_rogues(deform_weights *weights,
                                           const deform_weights_remove_rogues_job *job,
                                           deform_error *error) {
    deform_weights_remove_rogues_job own;
    DFM_TRY(dfm_require(weights, "weights", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(dfm_check_same_vertices(weights, own.surface, error));
    DFM_TRY(dfm_check_between(own.min_share, 0, 1, "min_share", error));
    DFM_TRY(dfm_check_reserved(own.reserved, error));
    dfm_pool scratch = dfm_weights_scratch(weights);
    return dfm_pool_end(&scratch, remove_rogues(weights, &own, &scratch, error));
}
