#include "geometry/mesh/surface.h"

#include "core/containers/groups.h"
#include "core/status.h"
#include "geometry/mesh/weld.h"

static deform_status make_points(deform_surface *surface, const dfm_polygons *mesh, float tolerance,
                                 dfm_builder *builder, deform_error *error) {
    dfm_weld weld;
    DFM_TRY(dfm_weld_vertices(mesh, tolerance != 0 ? (double)tolerance : DFM_WELD_TOLERANCE,
                              &builder->scratch, &weld, error));
    dfm_vec3 *positions = DFM_NEW(&builder->kept, dfm_vec3, weld.point_count);
    surface->vertex_count = mesh->vertex_count;
    surface->point_of_vertex =
        dfm_pool_copy(&builder->kept, weld.point_of_vertex, mesh->vertex_count, sizeof(uint32_t));
    if (!positions || !surface->point_of_vertex ||
        !dfm_lists_by_key(&surface->vertices_of_point, weld.point_count, weld.point_of_vertex,
                          mesh->vertex_count, &builder->kept)) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t p = 0; p < weld.point_count; p++) {
        positions[p] = mesh->positions[weld.vertex_of_point[p]];
    }
    surface->net = (dfm_net){.point_count = weld.point_count,
                             .positions = positions,
                             .unit = weld.model_size > 0 ? weld.model_size : 1};
    return DEFORM_OK;
}

/* An edge is a diagonal if all its triangles come from one face, and there are several. */
static bool leads_a_polygon_side(const deform_surface *surface, uint32_t side) {
    const uint32_t *across = surface->net.across;
    bool is_diagonal = across[side] != side;
    for (uint32_t other = across[side]; other != side; other = across[other]) {
        if (other < side) {
            return false;
        }
        if (surface->face_of_triangle[other / 3] != surface->face_of_triangle[side / 3]) {
            is_diagonal = false;
        }
    }
    return !is_diagonal;
}

/* A polygon that repeats a corner can lose its sides along with its empty triangles. A diagonal
 * then stands in, so that every piece is connected by its edges. */
static bool *choose_edges(const deform_surface *surface, dfm_pool *scratch) {
    const dfm_net *net = &surface->net;
    bool *chosen = DFM_NEW(scratch, bool, 3 * (size_t)net->triangle_count);
    uint32_t *groups = dfm_groups_new(net->point_count, scratch);
    for (int pass = 0; chosen && groups && pass < 2; pass++) {
        for (uint32_t side = 0; side < 3 * net->triangle_count; side++) {
            const uint32_t from = net->corners[side];
            const uint32_t to = net->corners[dfm_next_corner(side)];
            if (pass == 0 ? leads_a_polygon_side(surface, side)
                          : dfm_group_of(groups, from) != dfm_group_of(groups, to)) {
                chosen[side] = true;
                dfm_join(groups, from, to);
            }
        }
    }
    return groups ? chosen : NULL;
}

static bool connect_points(deform_surface *surface, dfm_builder *builder) {
    const dfm_net *net = &surface->net;
    dfm_pool *pool = &builder->kept;
    const bool *is_edge = choose_edges(surface, &builder->scratch);
    for (int pass = 0; pass < 2; pass++) {
        if (!is_edge || !dfm_lists_start_pass(&surface->neighbors, pass, net->point_count, pool)) {
            return false;
        }
        for (uint32_t side = 0; side < 3 * net->triangle_count; side++) {
            if (is_edge[side]) {
                dfm_lists_add(&surface->neighbors, net->corners[side],
                              net->corners[dfm_next_corner(side)]);
                dfm_lists_add(&surface->neighbors, net->corners[dfm_next_corner(side)],
                              net->corners[side]);
            }
        }
    }
    surface->piece_of_point = dfm_net_pieces(net, pool, &surface->piece_count);
    return surface->piece_of_point != NULL;
}

static bool plant_trees(deform_surface *surface, dfm_builder *builder) {
    const dfm_net *net = &surface->net;
    surface->slot_of_point = DFM_NEW(&builder->kept, uint32_t, net->point_count);
    if (!surface->slot_of_point ||
        !dfm_tree_build(&surface->triangle_tree,
                        (dfm_shapes){net->positions, net->corners, 3, net->triangle_count},
                        &builder->kept) ||
        !dfm_tree_build(&surface->point_tree,
                        (dfm_shapes){net->positions, NULL, 1, net->point_count}, &builder->kept)) {
        return false;
    }
    for (uint32_t slot = 0; slot < net->point_count; slot++) {
        surface->slot_of_point[surface->point_tree.items[slot]] = slot;
    }
    return true;
}

static deform_status build(const deform_surface_desc *desc, dfm_builder *builder,
                           deform_surface **result, deform_error *error) {
    dfm_polygons mesh;
    DFM_TRY(dfm_read_polygons(&desc->mesh, "mesh", &builder->scratch, &mesh, error));
    deform_surface *surface = DFM_NEW(&builder->kept, deform_surface, 1);
    if (!surface) {
        return DFM_NO_MEMORY(error);
    }
    DFM_TRY(make_points(surface, &mesh, desc->weld_tolerance, builder, error));
    if (!dfm_choose_triangles(surface, &mesh, builder)) {
        return DFM_NO_MEMORY(error);
    }
    /* The later steps can reuse this memory while it is still in the cache. */
    dfm_pool_release(&builder->scratch);
    builder->scratch = (dfm_pool){.allocator = builder->kept.allocator};
    if (!dfm_net_link(&surface->net, &builder->kept, &builder->scratch) ||
        !dfm_net_flatten(&surface->net, &builder->kept) || !connect_points(surface, builder) ||
        !plant_trees(surface, builder)) {
        return DFM_NO_MEMORY(error);
    }
    surface->memory = builder->kept;
    *result = surface;
    return DEFORM_OK;
}

deform_status deform_surface_create(const deform_surface_desc *desc, deform_surface **surface,
                                    deform_error *error) {
    deform_surface_desc own;
    dfm_builder builder;
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_require(surface, "surface", error));
    if (!(isfinite(own.weld_tolerance) && own.weld_tolerance <= 0.1f)) {
        return DFM_INVALID(error,
                           "weld_tolerance: %g, but it is a share of the model's size, up to 0.1",
                           (double)own.weld_tolerance);
    }
    DFM_TRY(dfm_builder_begin(&builder, &own.allocator, error));
    return dfm_builder_end(&builder, build(&own, &builder, surface, error));
}

void deform_surface_destroy(deform_surface *surface) {
    if (surface) {
        dfm_pool_release(&surface->memory);
    }
}

deform_status deform_surface_get_info(const deform_surface *surface, deform_surface_info *info,
                                      deform_error *error) {
    DFM_TRY(dfm_require(surface, "surface", error));
    const deform_surface_info values = {
        .vertex_count = surface->vertex_count,
        .point_count = surface->net.point_count,
        .triangle_count = surface->net.triangle_count,
        .piece_count = surface->piece_count,
        .point_of_vertex = surface->point_of_vertex,
        .neighbor_offsets = surface->neighbors.offsets,
        .neighbors = surface->neighbors.items,
    };
    return dfm_write_struct(info, &values, sizeof values, "info", error);
}

deform_status dfm_check_vertices(const deform_surface *surface, const uint32_t *vertices,
                                 uint32_t count, const char *name, deform_error *error) {
    DFM_TRY(dfm_check_limit(count, DEFORM_MAX_VERTICES, name, error));
    return dfm_check_indices(vertices, count, surface->vertex_count, name, "vertices", error);
}
