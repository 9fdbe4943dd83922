/* One level of a subdivision surface. Corner c also names the side from it to the next corner. */
#ifndef DFM_LEVEL_H
#define DFM_LEVEL_H

#include "core/containers/lists.h"
#include "core/influences/influences.h"
#include "geometry/mesh/polygons.h"

#include <deform/subdivision.h>

typedef enum dfm_point_kind { DFM_SMOOTH, DFM_CREASE, DFM_CORNER } dfm_point_kind;

typedef struct dfm_level {
    uint32_t point_count;
    uint32_t face_count;
    uint32_t *face_offsets;
    uint32_t *corners;
    dfm_influence_table stencils; /* Each point as a mix of the cage's vertices. */

    uint32_t edge_count;
    uint32_t *face_of_corner;
    uint32_t *edge_of_corner;
    uint32_t *twins; /* The side that runs the other way, or DFM_NONE on a sharp edge. */
    dfm_lists corners_of_point;
    uint8_t *kinds;
    uint32_t *crease_ends; /* Two for each point: its neighbours along a crease. */
} dfm_level;

static inline uint32_t dfm_level_next(const dfm_level *level, uint32_t corner) {
    const uint32_t *range = level->face_offsets + level->face_of_corner[corner];
    return corner + 1 == range[1] ? range[0] : corner + 1;
}

static inline uint32_t dfm_level_previous(const dfm_level *level, uint32_t corner) {
    const uint32_t *range = level->face_offsets + level->face_of_corner[corner];
    return corner == range[0] ? range[1] - 1 : corner - 1;
}

/* The same point's corner in the next face counter-clockwise, or DFM_NONE at a sharp edge. */
static inline uint32_t dfm_level_turn(const dfm_level *level, uint32_t corner) {
    return level->twins[dfm_level_previous(level, corner)];
}

/* Counts the faces that join round a corner's point, and finds the first of them. */
uint32_t dfm_level_fan(const dfm_level *level, uint32_t corner, uint32_t *first);

/* Given the first five fields, fills in the rest. Returns false when memory runs out. */
bool dfm_level_link(dfm_level *level, dfm_pool *pool);

/* The welded cage, without faces that welding leaves with no area. */
deform_status dfm_level_of_cage(const dfm_polygons *cage, deform_scheme scheme, dfm_pool *pool,
                                dfm_level *level, deform_error *error);

/* Subdivides the faces that `wanted` marks, or all. Catmull-Clark gives a quad for each of their
 * corners, in order and starting on that corner. Returns false when memory runs out. */
bool dfm_level_refine(const dfm_level *level, deform_scheme scheme, const bool *wanted,
                      dfm_pool *pool, dfm_level *finer);

/* The weight of each neighbour in Loop's rule for a smooth point. */
static inline double dfm_loop_weight(uint32_t valence) {
    const double center = 3.0 / 8 + cos(2 * DFM_PI / valence) / 4;
    return (5.0 / 8 - center * center) / valence;
}

/* Checks a cage, and refines it `level_count` times in `pool`. */
deform_status dfm_subdivide(const deform_mesh *cage, deform_scheme scheme, uint32_t level_count,
                            dfm_pool *pool, dfm_level *level, deform_error *error);

#endif
