/* Asking a surface, by rays, what lies round a position. */
#ifndef DFM_PROBES_H
#define DFM_PROBES_H

#include "geometry/mesh/surface.h"

/* Lengths that differ by less than this share of the model's size are a tie. Models are full of
 * exact ties, and rounding must not settle them, or a scaled copy would be bound otherwise. */
#define DFM_TIE 4e-6

/* Whether most rays from the position meet the piece, or with DFM_NONE any piece, within `reach`.
 * Holes and open ends let a few out, and a hollow shell counts as much as a solid. */
bool dfm_is_surrounded(const deform_surface *surface, uint32_t piece, dfm_vec3 position,
                       double reach);

/* Whether most rays leave more pieces than they enter. `facing` is from dfm_find_facing. */
bool dfm_is_in_solid(const deform_surface *surface, const int8_t *facing, dfm_vec3 position);

bool dfm_pierces(const deform_surface *surface, uint32_t piece, dfm_vec3 from, dfm_vec3 to);

/* How far a ray runs before it comes out of the mesh, or 0 if it meets no face. */
double dfm_distance_to_air(const deform_surface *surface, dfm_vec3 from, dfm_vec3 direction);

/* The piece's mean outer radius round an axis; infinite if it is mostly open there. */
double dfm_girth_at(const deform_surface *surface, uint32_t piece, dfm_vec3 position,
                    dfm_vec3 axis);

static inline uint32_t dfm_piece_of_triangle(const deform_surface *surface, size_t triangle) {
    return surface->piece_of_point[surface->net.corners[3 * triangle]];
}

#endif
