#include "geometry/search/tree.h"

static double outside(float low, float high, double value) {
    return dfm_max(dfm_max((double)low - value, value - (double)high), 0);
}

double dfm_box_distance_squared(const deform_box *box, dfm_vec3 position) {
    const dfm_vec3 gap = {outside(box->min[0], box->max[0], position.x),
                          outside(box->min[1], box->max[1], position.y),
                          outside(box->min[2], box->max[2], position.z)};
    return dfm_dot(gap, gap);
}

/* Until the search ends, `distance` is squared. */
static void consider(dfm_nearest *best, uint32_t item, dfm_vec3 position, const dfm_vec3 corners[3],
                     const double shares[3]) {
    const dfm_vec3 place =
        dfm_add(dfm_scale(corners[0], shares[0]),
                dfm_add(dfm_scale(corners[1], shares[1]), dfm_scale(corners[2], shares[2])));
    const dfm_vec3 gap = dfm_sub(place, position);
    const double squared = dfm_dot(gap, gap);
    if (squared < best->distance || (squared == best->distance && item < best->item)) {
        *best = (dfm_nearest){item, squared, place, {shares[0], shares[1], shares[2]}};
    }
}

static void consider_side(dfm_nearest *best, uint32_t item, dfm_vec3 position,
                          const dfm_vec3 corners[3], int side) {
    double shares[3] = {0};
    shares[(side + 1) % 3] = dfm_segment_share(corners[side], corners[(side + 1) % 3], position);
    shares[side] = 1 - shares[(side + 1) % 3];
    consider(best, item, position, corners, shares);
}

static void consider_shape(dfm_nearest *best, const dfm_shapes *shapes, uint32_t item,
                           dfm_vec3 position) {
    const dfm_vec3 corners[3] = {dfm_shape_corner(shapes, item, 0),
                                 dfm_shape_corner(shapes, item, shapes->width > 1),
                                 dfm_shape_corner(shapes, item, shapes->width - 1)};
    if (shapes->width < 3) {
        consider_side(best, item, position, corners, 0);
        return;
    }
    const dfm_vec3 u = dfm_sub(corners[1], corners[0]);
    const dfm_vec3 v = dfm_sub(corners[2], corners[0]);
    const dfm_vec3 offset = dfm_sub(position, corners[0]);
    const dfm_vec3 normal = dfm_cross(u, v);
    const double area = dfm_dot(normal, normal);
    /* Project onto the triangle's plane. Outside it, the nearest place is on a side that faces
     * there. */
    double shares[3] = {-1, -1, -1};
    if (area > 0) {
        shares[1] = dfm_dot(dfm_cross(offset, v), normal) / area;
        shares[2] = dfm_dot(dfm_cross(u, offset), normal) / area;
        shares[0] = 1 - shares[1] - shares[2];
    }
    if (shares[0] >= 0 && shares[1] >= 0 && shares[2] >= 0) {
        consider(best, item, position, corners, shares);
    }
    for (int corner = 0; corner < 3; corner++) {
        if (shares[corner] < 0) {
            consider_side(best, item, position, corners, (corner + 1) % 3);
        }
    }
}

dfm_nearest dfm_tree_nearest(const dfm_tree *tree, dfm_vec3 position, dfm_skip skip,
                             const void *context) {
    return dfm_tree_nearest_within(tree, position, HUGE_VAL, skip, context);
}

dfm_nearest dfm_tree_nearest_within(const dfm_tree *tree, dfm_vec3 position, double reach,
                                    dfm_skip skip, const void *context) {
    dfm_nearest best = {.item = DFM_NONE, .distance = reach * reach};
    struct {
        const dfm_tree_node *node;
        double squared;
    } stack[DFM_TREE_MAX_DEPTH];
    stack[0].node = tree->nodes;
    stack[0].squared = 0;
    size_t depth = tree->nodes ? 1 : 0;
    while (depth > 0) {
        depth--;
        const dfm_tree_node *node = stack[depth].node;
        if (stack[depth].squared > best.distance ||
            (skip && skip(context, tree, node->first, node->count))) {
            continue;
        }
        if (node->child) {
            const dfm_tree_node *children = tree->nodes + node->child;
            const double squared[2] = {dfm_box_distance_squared(&children[0].box, position),
                                       dfm_box_distance_squared(&children[1].box, position)};
            /* The nearer child goes on top, as what it finds may spare the other's search. */
            const int farther = squared[1] > squared[0] ? 1 : 0;
            const int nearer = 1 - farther;
            DFM_ASSERT(depth + 2 <= DFM_TREE_MAX_DEPTH);
            stack[depth].node = &children[farther];
            stack[depth].squared = squared[farther];
            stack[depth + 1].node = &children[nearer];
            stack[depth + 1].squared = squared[nearer];
            depth += 2;
            continue;
        }
        for (uint32_t slot = node->first; slot < node->first + node->count; slot++) {
            if (!skip || !skip(context, tree, slot, 1)) {
                consider_shape(&best, &tree->shapes, tree->items[slot], position);
            }
        }
    }
    best.distance = sqrt(best.distance);
    return best;
}

static bool way_meets_box(const deform_box *box, const double from[3], const double per_step[3],
                          double leave) {
    double enter = 0;
    for (int k = 0; k < 3; k++) {
        const double a = ((double)box->min[k] - from[k]) * per_step[k];
        const double b = ((double)box->max[k] - from[k]) * per_step[k];
        enter = dfm_max(enter, dfm_min(a, b));
        leave = dfm_min(leave, dfm_max(a, b));
    }
    return enter <= leave;
}

/* The share of the step at which it meets the triangle, or infinity (Moller and Trumbore 1997).
 * Triangles are widened a little, so that no way slips between two. */
static double meet_triangle(const dfm_shapes *shapes, uint32_t item, dfm_vec3 from, dfm_vec3 step) {
    const double slack = 1e-6;
    const dfm_vec3 origin = dfm_shape_corner(shapes, item, 0);
    const dfm_vec3 u = dfm_sub(dfm_shape_corner(shapes, item, 1), origin);
    const dfm_vec3 v = dfm_sub(dfm_shape_corner(shapes, item, 2), origin);
    const dfm_vec3 offset = dfm_sub(from, origin);
    const dfm_vec3 step_v = dfm_cross(step, v);
    const dfm_vec3 offset_u = dfm_cross(offset, u);
    const double volume = dfm_dot(u, step_v);
    if (volume == 0) {
        return HUGE_VAL;
    }
    const double a = dfm_dot(offset, step_v) / volume;
    const double b = dfm_dot(step, offset_u) / volume;
    const double along = dfm_dot(v, offset_u) / volume;
    return a >= -slack && b >= -slack && a + b <= 1 + slack && along >= 0 && along <= 1 ? along
                                                                                        : HUGE_VAL;
}

DFM_INLINE double follow_way(const dfm_tree *tree, dfm_vec3 from, dfm_vec3 to, dfm_skip skip,
                             const void *context, bool wants_first) {
    double first = HUGE_VAL;
    const dfm_vec3 step = dfm_sub(to, from);
    const double origin[3] = {from.x, from.y, from.z};
    const double per_step[3] = {step.x != 0 ? 1 / step.x : 1e200, step.y != 0 ? 1 / step.y : 1e200,
                                step.z != 0 ? 1 / step.z : 1e200};
    uint32_t stack[DFM_TREE_MAX_DEPTH];
    stack[0] = 0;
    size_t depth = tree->nodes ? 1 : 0;
    while (depth > 0) {
        depth--;
        const dfm_tree_node *node = &tree->nodes[stack[depth]];
        if (!way_meets_box(&node->box, origin, per_step, dfm_min(first, 1))) {
            continue;
        }
        if (node->child) {
            DFM_ASSERT(depth + 2 <= DFM_TREE_MAX_DEPTH);
            stack[depth++] = node->child;
            stack[depth++] = node->child + 1;
            continue;
        }
        for (uint32_t slot = node->first; slot < node->first + node->count; slot++) {
            const double share = meet_triangle(&tree->shapes, tree->items[slot], from, step);
            if (share < first && !(skip && skip(context, tree, slot, 1))) {
                first = share;
            }
            if (first <= 1 && !wants_first) {
                return first;
            }
        }
    }
    return first;
}

bool dfm_tree_blocks(const dfm_tree *tree, dfm_vec3 from, dfm_vec3 to, dfm_skip skip,
                     const void *context) {
    return follow_way(tree, from, to, skip, context, false) <= 1;
}

double dfm_tree_first_hit(const dfm_tree *tree, dfm_vec3 from, dfm_vec3 to, dfm_skip skip,
                          const void *context) {
    return follow_way(tree, from, to, skip, context, true);
}
