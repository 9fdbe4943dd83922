/* From the host's rigidity maps to the stiffness of a face's cells. */
#ifndef DFM_RIGIDITY_H
#define DFM_RIGIDITY_H

#include "warp/grid/state.h"
#include "warp/map.h"

static inline dfm_map_use dfm_use_of(const deform_warp *warp, const uint32_t *faces,
                                     uint32_t face_count) {
    return (dfm_map_use){warp->vertex_count, warp->corner_count, face_count, faces};
}

/* Whether any of the warp's grid points would be more rigid than `threshold` on a face. */
bool dfm_is_face_rigid(const deform_warp *warp, const deform_rigidity *rigidity,
                       const dfm_polygons *mesh, uint32_t face, float threshold);

static inline void dfm_read_face_uvs(const deform_rigidity *map, const dfm_warp_face *face,
                                     float uvs[4][2]) {
    for (int k = 0; k < 4; k++) {
        memcpy(uvs[k],
               dfm_view_at(map->uvs, map->has_corner_uvs ? face->corners[k] : face->vertices[k]),
               sizeof uvs[k]);
    }
}

/* Samples every warped face, and marks those that change. */
void dfm_sample_rigidity(const deform_warp *warp, const deform_rigidity *rigidity);

#endif
