/* A bake's mesh, with the vertices that move as one taken as one point. */
#ifndef DFM_BAKE_POINTS_H
#define DFM_BAKE_POINTS_H

#include "core/containers/lists.h"
#include "geometry/math/vec3.h"

#include <deform/bake.h>

/* One point's weights, heaviest first. They are positive and sum to 1. */
typedef struct dfm_bake_row {
    uint32_t count;
    uint16_t joints[DEFORM_MAX_BAKED_INFLUENCES];
    float weights[DEFORM_MAX_BAKED_INFLUENCES];
} dfm_bake_row;

/* The fit measures in units of `size`: at rest from `center`, and in a frame from its middle. */
typedef struct dfm_bake_points {
    uint32_t vertex_count, count;
    uint32_t *vertex_of_point;
    float *rest;
    /* With given joints or no faces, both are zeroed. Else, for each of a point's corners, the next
     * point of the face and then the one before; and the normal that those give. */
    dfm_lists corners;
    float *normals;
    dfm_vec3 center;
    double size;
} dfm_bake_points;

/* What is needed only while weights are fitted. */
typedef struct dfm_bake_surface {
    uint32_t *point_of_vertex;
    double posed_size; /* Of the largest frame, in the fit's units. */
    dfm_lists neighbours;
    float *ties;         /* For each of those: how strongly it holds the point's weights. */
    dfm_bake_row *start; /* NULL without given joints. */
} dfm_bake_surface;

/* `desc` has checked frames with resolved strides. */
deform_status dfm_read_bake_mesh(const deform_bake_desc *desc, dfm_builder *memory,
                                 dfm_bake_points *points, dfm_bake_surface *surface,
                                 deform_error *error);

/* Puts a weight in its place. The lightest drops out of a row that has `limit` already. */
void dfm_bake_row_insert(dfm_bake_row *row, uint16_t joint, float weight, uint32_t limit);

/* Keeps the heaviest `limit`, and scales them to a sum of 1. */
void dfm_bake_row_trim(dfm_bake_row *row, uint32_t limit);

static inline dfm_vec3 dfm_bake_rest(const dfm_bake_points *points, size_t point) {
    return dfm_vec3_of(points->rest + 3 * point);
}

#endif
