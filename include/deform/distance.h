/** @file
 * The distance of every vertex from the nearest of some sources.
 */
#ifndef DEFORM_DISTANCE_H
#define DEFORM_DISTANCE_H

#include "surface.h"

#ifdef __cplusplus
extern "C" {
#endif

/** The paths that a distance is measured along. */
typedef enum deform_metric {
    /** Through the faces. Exact on simple flat meshes; elsewhere the mean error is about 0.1% or
     * less. */
    DEFORM_METRIC_SURFACE = 0,
    DEFORM_METRIC_EDGES = 1, /**< Along the polygons' sides. Exact. */
    DEFORM_METRIC_SPACE = 2  /**< In a straight line. Exact. */
} deform_metric;

/** One distance field. */
typedef struct deform_surface_distance_job {
    size_t size;
    deform_metric metric;
    uint32_t source_count;
    const uint32_t *sources; /**< Vertices. */
    float *distances;        /**< Receives one for each vertex: infinity where no path leads. */
} deform_surface_distance_job;

/** Measures the distances. Several threads may do so on one surface if its allocator allows. */
DEFORM_API deform_status deform_surface_distance(const deform_surface *surface,
                                                 const deform_surface_distance_job *job,
                                                 deform_error *error);

#ifdef __cplusplus
}
#endif

#endif
