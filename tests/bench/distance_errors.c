#include "distance_errors.h"

#include "cgal_peer.h"
#include "scene/merged.h"

#include <math.h>
#include <stdio.h>

#if defined(WITH_CGAL)
/* Relative errors. A source's is the mean over the other vertices. */
typedef struct error_tally {
    uint32_t source_count, worst_source;
    double sum, worst, worst_vertex;
} error_tally;

static void tally_source(error_tally *tally, uint32_t source, const float *found,
                         const float *exact, uint32_t count) {
    double mean = 0;
    for (uint32_t v = 0; v < count; v++) {
        const double error = v == source ? 0 : fabs((double)found[v] / exact[v] - 1);
        mean += error / (count - 1);
        tally->worst_vertex = fmax(tally->worst_vertex, error);
    }
    if (!(mean <= tally->worst)) {
        tally->worst = mean;
        tally->worst_source = source;
    }
    tally->sum += mean;
    tally->source_count++;
}

static void report(const arguments *line, uint32_t vertex_count, error_tally tally) {
    printf(option_text(line, "--json")
               ? "{\"vertices\": %u, \"sources\": %u, \"mean_percent\": %.4f, "
                 "\"worst_source_percent\": %.4f, \"worst_source\": %u, "
                 "\"worst_vertex_percent\": %.4f}\n"
               : "%u vertices, %u sources\nMean error    %.3f%%\nWorst source  %.3f%%, from "
                 "vertex %u\nWorst vertex  %.2f%%\n",
           vertex_count, tally.source_count, 100 * tally.sum / tally.source_count,
           100 * tally.worst, tally.worst_source, 100 * tally.worst_vertex);
}

static bool compare(const arguments *line, const deform_surface *surface, void *peer, arena *memory,
                    failure *why) {
    deform_surface_info info = {.size = sizeof info};
    deform_surface_get_info(surface, &info, NULL);
    uint32_t source_count = 0;
    uint32_t seed = 1;
    if (!option_count(line, "--sources", 1, 100000, &source_count, why) ||
        !option_count(line, "--seed", 0, UINT32_MAX, &seed, why)) {
        return false;
    }
    uint32_t source = 0;
    float *exact = NEW(memory, float, info.point_count);
    const deform_surface_distance_job job = {.size = sizeof job,
                                             .source_count = 1,
                                             .sources = &source,
                                             .distances = NEW(memory, float, info.point_count)};
    error_tally tally = {0};
    for (uint64_t state = seed; tally.source_count < source_count;) {
        deform_error error;
        state = state * 6364136223846793005u + 1442695040888963407u;
        source = (uint32_t)(state >> 33) % info.point_count;
        if (deform_surface_distance(surface, &job, &error)) {
            return FAIL(why, "%s", error.message);
        }
        cgal_peer_solve_exactly(peer, source, exact);
        tally_source(&tally, source, job.distances, exact, info.point_count);
    }
    report(line, info.point_count, tally);
    return true;
}

bool measure_distance_errors(const arguments *line, scene *model, failure *why) {
    primitive shape;
    if (!merge_scene(model, &shape, why)) {
        return false;
    }
    /* Both solvers must have the same triangles. */
    shape.face_count = shape.triangle_count;
    shape.face_sizes = NULL;
    shape.corners = shape.triangles;
    deform_surface *surface = NULL;
    if (!create_surface(&shape, &surface, why)) {
        return false;
    }
    void *peer = cgal_can_take(&shape, surface)
                     ? cgal_peer_create(shape.positions, shape.vertex_count, shape.triangles,
                                        shape.triangle_count, false)
                     : NULL;
    const bool compared =
        peer ? compare(line, surface, peer, &model->memory, why)
             : FAIL(why, "--sources needs one connected manifold, with no split vertices");
    cgal_peer_destroy(peer);
    deform_surface_destroy(surface);
    return compared;
}
#else
bool measure_distance_errors(const arguments *line, scene *model, failure *why) {
    (void)line;
    (void)model;
    return FAIL(why, "--sources needs a build with CGAL");
}
#endif

bool cgal_can_take(const primitive *shape, const deform_surface *surface) {
    deform_surface_info info = {.size = sizeof info};
    deform_surface_get_info(surface, &info, NULL);
    return info.piece_count == 1 && info.point_count == shape->vertex_count &&
           info.triangle_count == shape->triangle_count && info.triangle_count > 0;
}
