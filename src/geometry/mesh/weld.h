/* Finding the vertices that an exporter split. */
#ifndef DFM_WELD_H
#define DFM_WELD_H

#include "geometry/mesh/polygons.h"

/* Vertices closer than this share of the model's size are one point. */
#define DFM_WELD_TOLERANCE 1e-6

typedef struct dfm_weld {
    uint32_t point_count;
    uint32_t *point_of_vertex;
    uint32_t *vertex_of_point; /* The vertex whose position the point has. */
    double model_size; /* The diagonal of the box around the faces, or around a point set. */
} dfm_weld;

/* Points are numbered as vertices first meet them, those of faces before unused ones, which
 * therefore cannot change how the rest is welded. `tolerance` is a share of the model's size; a
 * negative one welds nothing. */
deform_status dfm_weld_vertices(const dfm_polygons *mesh, double tolerance, dfm_pool *pool,
                                dfm_weld *weld, deform_error *error);

#endif
