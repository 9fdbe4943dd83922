/* The host's mesh, checked and in one form. */
#ifndef DFM_POLYGONS_H
#define DFM_POLYGONS_H

#include "core/pool.h"
#include "geometry/math/vec3.h"

/* Face f owns the corners from face_offsets[f] up to face_offsets[f + 1]. */
typedef struct dfm_polygons {
    uint32_t vertex_count;
    uint32_t face_count;
    dfm_vec3 *positions;
    uint32_t *face_offsets;
    uint32_t *corners;
} dfm_polygons;

/* `name` is the field that holds the mesh, for messages. */
deform_status dfm_read_polygons(const deform_mesh *mesh, const char *name, dfm_pool *pool,
                                dfm_polygons *polygons, deform_error *error);

/* A face's normal, twice as long as its area. */
dfm_vec3 dfm_face_area_vector(const dfm_polygons *polygons, uint32_t face);

#endif
