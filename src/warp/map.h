/* Checking and sampling the host's rigidity maps. */
#ifndef DFM_WARP_MAP_H
#define DFM_WARP_MAP_H

#include "core/status.h"
#include "core/view.h"

#include <deform/warp.h>

/* The stiffness of a wholly rigid texel, where skin has 1, is 2 over this. */
#define DFM_RIGID_COMPLIANCE 0.01f

/* A lone spot of stiffness k among skin keeps about 2 / (k + 2) of its strain. */
static inline float dfm_stiffness_of(float rigidity, float compliance) {
    return 2 * rigidity / (1 - rigidity + compliance);
}

/* The mesh that a map lies on. Of face grids, those of `faces` are used, or with NULL all. */
typedef struct dfm_map_use {
    uint32_t vertex_count, corner_count, face_count;
    const uint32_t *faces;
} dfm_map_use;

/* Checks a map, and resolves its defaults. */
deform_status dfm_read_rigidity(const deform_rigidity *given, dfm_map_use use,
                                deform_rigidity *rigidity, deform_error *error);

/* The image, or a face's own grid, which may be absent. */
static inline deform_view dfm_map_values(const deform_rigidity *map, uint32_t face) {
    return map->face_grids ? (deform_view){map->face_grids[face], dfm_format_size(map->format)}
                           : map->image;
}

/* Bilinear, from 0 to 1. */
float dfm_sample_map(const deform_rigidity *map, deform_view values, double u, double v);

#endif
