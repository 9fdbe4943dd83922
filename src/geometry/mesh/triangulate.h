#ifndef DFM_TRIANGULATE_H
#define DFM_TRIANGULATE_H

#include "geometry/mesh/polygons.h"

static inline uint32_t dfm_triangle_count(const dfm_polygons *mesh) {
    return mesh->face_offsets[mesh->face_count] - 2 * mesh->face_count;
}

/* As deform_triangulate. */
void dfm_triangulate(const dfm_polygons *mesh, uint32_t *triangles);

#endif
