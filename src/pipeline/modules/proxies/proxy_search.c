/* A box tree in the form that the search kernel reads. */
#include "pipeline/modules/proxies/proxy.h"

_Static_assert((int)DFM_TREE_MAX_DEPTH <= (int)DFM_SEARCH_MAX_DEPTH,
               "the kernel's stack holds any tree");

static dfm_flat_triangle flatten_shape(const dfm_shapes *shapes, uint32_t item) {
    const dfm_vec3 origin = dfm_shape_corner(shapes, item, 0);
    const dfm_vec3 second = dfm_sub(dfm_shape_corner(shapes, item, 1), origin);
    const dfm_vec3 third = dfm_sub(dfm_shape_corner(shapes, item, shapes->width - 1), origin);
    const dfm_vec3 x = dfm_unit_or(second, dfm_unit_or(third, (dfm_vec3){1, 0, 0}));
    const dfm_vec3 area = dfm_cross(x, third);
    const bool has_area = dfm_length(area) > 1e-9 * dfm_length(third);
    const dfm_vec3 z = has_area ? dfm_unit_or(area, area) : dfm_perpendicular(x);
    const dfm_vec3 y = dfm_cross(z, x);
    dfm_flat_triangle flat = {.lengths = {(float)dfm_length(second)}, .item = item};
    dfm_vec3_store(flat.origin, origin);
    dfm_vec3_store(flat.axes[0], x);
    dfm_vec3_store(flat.axes[1], y);
    dfm_vec3_store(flat.axes[2], z);
    const dfm_vec3 tip = {dfm_dot(third, x), has_area ? dfm_dot(third, y) : 0, 0};
    const dfm_vec3 sides[2] = {{tip.x - dfm_length(second), tip.y, 0}, dfm_scale(tip, -1)};
    for (size_t k = 0; k < 2; k++) {
        /* A side of no length runs back along the first, so that nothing is inside. */
        const dfm_vec3 direction = dfm_unit_or(sides[k], (dfm_vec3){-1, 0, 0});
        flat.lengths[1 + k] = (float)dfm_length(sides[k]);
        flat.directions[k][0] = (float)direction.x;
        flat.directions[k][1] = (float)direction.y;
    }
    return flat;
}

static size_t count_tree_nodes(const dfm_tree *tree) {
    size_t count = 1;
    for (size_t n = 0; n < count; n++) {
        count += tree->nodes[n].child ? 2 : 0;
    }
    return count;
}

bool dfm_site_search_plant(dfm_site_search *search, const dfm_tree *tree, dfm_pool *pool) {
    DFM_ASSERT(tree->shapes.count > 0);
    const size_t node_count = count_tree_nodes(tree);
    dfm_search_node *nodes = DFM_NEW(pool, dfm_search_node, node_count);
    dfm_flat_triangle *triangles = DFM_NEW(pool, dfm_flat_triangle, tree->shapes.count);
    if (!nodes || !triangles) {
        return false;
    }
    for (size_t n = 0; n < node_count; n++) {
        const dfm_tree_node *node = &tree->nodes[n];
        nodes[n] = node->child ? (dfm_search_node){node->box, node->child, 0}
                               : (dfm_search_node){node->box, node->first, node->count};
    }
    for (size_t i = 0; i < tree->shapes.count; i++) {
        triangles[i] = flatten_shape(&tree->shapes, tree->items[i]);
    }
    search->nodes = nodes;
    search->triangles = triangles;
    return true;
}
