/* The inside of a deform_surface, for the modules that build on it. */
#ifndef DFM_SURFACE_H
#define DFM_SURFACE_H

#include "geometry/mesh/net.h"
#include "geometry/mesh/polygons.h"
#include "geometry/search/tree.h"

#include <deform/surface.h>

struct deform_surface {
    dfm_pool memory;
    uint32_t vertex_count;
    uint32_t *point_of_vertex;
    dfm_lists vertices_of_point;

    dfm_net net;
    uint32_t *face_of_triangle;
    uint32_t *vertex_of_corner;
    dfm_lists neighbors; /* Along the polygons' sides, so without diagonals. */
    uint32_t piece_count;
    uint32_t *piece_of_point;

    dfm_tree triangle_tree;
    dfm_tree point_tree;
    uint32_t *slot_of_point; /* In the point tree. */
};

/* An empty pool on the surface's allocator. */
static inline dfm_pool dfm_surface_scratch(const deform_surface *surface) {
    return (dfm_pool){.allocator = surface->memory.allocator};
}

/* Requires `count` valid vertices, naming the first that is not. */
deform_status dfm_check_vertices(const deform_surface *surface, const uint32_t *vertices,
                                 uint32_t count, const char *name, deform_error *error);

/* As deform_surface_closest, on a surface that has a vertex. */
deform_surface_hit dfm_surface_hit(const deform_surface *surface, dfm_vec3 position);

/* Fills in the net's triangles, unlinked, and the two arrays that lead from them to the mesh. */
bool dfm_choose_triangles(deform_surface *surface, const dfm_polygons *mesh, dfm_builder *builder);

#endif
