#include "geometry/distance/distance.h"

#include "core/status.h"
#include "geometry/distance/front.h"
#include "geometry/mesh/surface.h"

deform_status dfm_check_metric(deform_metric metric, deform_error *error) {
    return DFM_CHECK_CHOICE(deform_metric, metric, DEFORM_METRIC_SPACE, "metric", error);
}

bool dfm_walk_edges(const dfm_net *net, const dfm_lists *neighbors, dfm_pool *scratch,
                    float *distances, uint32_t *labels) {
    DFM_ASSERT(neighbors->count == net->point_count);
    dfm_heap queue;
    if (!dfm_heap_init(&queue, net->point_count, scratch)) {
        return false;
    }
    for (uint32_t p = 0; p < net->point_count; p++) {
        if (distances[p] == 0) {
            dfm_heap_push(&queue, p, 0);
        }
    }
    while (queue.count > 0) {
        const uint32_t point = dfm_heap_pop(&queue);
        for (uint32_t i = neighbors->offsets[point]; i < neighbors->offsets[point + 1]; i++) {
            const uint32_t next = neighbors->items[i];
            const float distance =
                distances[point] +
                (float)(dfm_distance(net->positions[point], net->positions[next]) / net->unit);
            /* Between paths that differ only by rounding, the lower label wins. */
            if (labels &&
                distance * (labels[point] < labels[next] ? 0.9999f : 1.0001f) < distances[next]) {
                labels[next] = labels[point];
            }
            if (distance < distances[next]) {
                distances[next] = distance;
                dfm_heap_push(&queue, next, distance);
            }
        }
    }
    return true;
}

static bool is_source_side(const dfm_distance_query *query, uint32_t side) {
    const uint32_t *corners = query->net->corners;
    return query->sides_are_sources && query->is_source[corners[side]] &&
           query->is_source[corners[dfm_next_corner(side)]];
}

static bool measure_across(const dfm_distance_query *query, dfm_pool *scratch, float *distances) {
    const dfm_net *net = query->net;
    dfm_front front;
    if (!dfm_front_init(&front, net, scratch, distances)) {
        return false;
    }
    for (uint32_t p = 0; p < net->point_count; p++) {
        if (query->is_source[p]) {
            dfm_front_add_point(&front, p);
        }
    }
    for (uint32_t side = 0; query->sides_are_sources && side < 3 * net->triangle_count; side++) {
        if (is_source_side(query, side)) {
            dfm_front_add_side(&front, side);
        }
    }
    return dfm_front_spread(&front);
}

/* Lists the sources as segments, of no length for points. With no `ends` it only counts them. */
static uint32_t list_segments(const dfm_distance_query *query, uint32_t *ends) {
    const dfm_net *net = query->net;
    size_t count = 0;
    for (uint32_t i = 0; i < net->point_count + 3 * net->triangle_count; i++) {
        const uint32_t side = i - net->point_count;
        const bool is_point = i < net->point_count;
        const bool listed = is_point ? query->is_source[i] : is_source_side(query, side);
        if (listed && ends) {
            ends[2 * count] = is_point ? i : net->corners[side];
            ends[2 * count + 1] = is_point ? i : net->corners[dfm_next_corner(side)];
        }
        if (listed) {
            count++;
        }
    }
    return (uint32_t)count;
}

static bool measure_through_space(const dfm_distance_query *query, dfm_pool *scratch,
                                  float *distances) {
    const dfm_net *net = query->net;
    const uint32_t count = list_segments(query, NULL);
    uint32_t *ends = DFM_NEW(scratch, uint32_t, 2 * (size_t)count);
    if (!ends) {
        return false;
    }
    list_segments(query, ends);
    dfm_tree tree;
    const dfm_shapes segments = {
        .positions = net->positions, .corners = ends, .width = 2, .count = count};
    if (!dfm_tree_build(&tree, segments, scratch)) {
        return false;
    }
    for (uint32_t p = 0; p < net->point_count; p++) {
        distances[p] =
            query->is_source[p]
                ? 0
                : (float)(dfm_tree_nearest(&tree, net->positions[p], NULL, NULL).distance /
                          net->unit);
    }
    return true;
}

bool dfm_measure_distances(const dfm_distance_query *query, const deform_allocator *allocator,
                           float *distances) {
    dfm_pool scratch = {.allocator = *allocator};
    bool measured = false;
    if (query->metric == DEFORM_METRIC_SURFACE) {
        measured = measure_across(query, &scratch, distances);
    } else if (query->metric == DEFORM_METRIC_SPACE) {
        measured = measure_through_space(query, &scratch, distances);
    } else {
        DFM_ASSERT(query->metric == DEFORM_METRIC_EDGES);
        for (uint32_t p = 0; p < query->net->point_count; p++) {
            distances[p] = query->is_source[p] ? 0 : INFINITY;
        }
        measured = dfm_walk_edges(query->net, query->neighbors, &scratch, distances, NULL);
    }
    dfm_pool_release(&scratch);
    return measured;
}

static bool measure_vertices(const deform_surface *surface, const deform_surface_distance_job *job,
                             dfm_pool *scratch) {
    bool *is_source = DFM_NEW(scratch, bool, surface->net.point_count);
    float *distances = DFM_NEW(scratch, float, surface->net.point_count);
    if (!is_source || !distances) {
        return false;
    }
    for (uint32_t i = 0; i < job->source_count; i++) {
        is_source[surface->point_of_vertex[job->sources[i]]] = true;
    }
    const dfm_distance_query query = {.net = &surface->net,
                                      .neighbors = &surface->neighbors,
                                      .metric = job->metric,
                                      .is_source = is_source};
    if (!dfm_measure_distances(&query, &scratch->allocator, distances)) {
        return false;
    }
    for (uint32_t v = 0; v < surface->vertex_count; v++) {
        job->distances[v] =
            (float)((double)distances[surface->point_of_vertex[v]] * surface->net.unit);
    }
    return true;
}

deform_status deform_surface_distance(const deform_surface *surface,
                                      const deform_surface_distance_job *job, deform_error *error) {
    deform_surface_distance_job own;
    DFM_TRY(dfm_require(surface, "surface", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(dfm_check_metric(own.metric, error));
    DFM_TRY(dfm_check_vertices(surface, own.sources, own.source_count, "sources", error));
    if (surface->vertex_count == 0) {
        return DEFORM_OK;
    }
    DFM_TRY(dfm_require(own.distances, "distances", error));
    dfm_pool scratch = dfm_surface_scratch(surface);
    const bool measured = measure_vertices(surface, &own, &scratch);
    dfm_pool_release(&scratch);
    return measured ? DEFORM_OK : DFM_NO_MEMORY(error);
}
