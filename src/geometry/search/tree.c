/* Building, as by Lauterbach et al. (2009): shapes are sorted along a Morton curve, and each node
 * is cut at the first bit in which its codes differ. A crowd that shares one code is sorted again
 * within its own box. */
#include "geometry/search/tree.h"

#include "core/containers/lists.h"

#include <float.h>

enum { LEAF_SIZE = 6, CROWD_SIZE = 32, AXIS_BITS = 10, CELLS = 1 << AXIS_BITS };

/* Past this depth nodes are halved by count, so the depth stays within DFM_TREE_MAX_DEPTH. */
enum { MAX_SPATIAL_DEPTH = DFM_TREE_MAX_DEPTH - 34 };

typedef struct tree_builder {
    dfm_tree *tree;
    uint64_t *entries; /* A code above an item. */
    uint64_t *spare;
    uint32_t *splits; /* Each inner node's left count, in the order that they are visited. */
    uint32_t split_count;
} tree_builder;

/* The shape's centre, times its width. */
static dfm_vec3 corner_sum(const dfm_shapes *shapes, uint64_t entry) {
    dfm_vec3 sum = dfm_shape_corner(shapes, (uint32_t)entry, 0);
    for (uint32_t k = 1; k < shapes->width; k++) {
        sum = dfm_add(sum, dfm_shape_corner(shapes, (uint32_t)entry, k));
    }
    return sum;
}

static uint32_t every_third_bit(double cell) {
    uint32_t bits = (uint32_t)cell;
    bits = (bits | bits << 16) & 0x030000ffu;
    bits = (bits | bits << 8) & 0x0300f00fu;
    bits = (bits | bits << 4) & 0x030c30c3u;
    return (bits | bits << 2) & 0x09249249u;
}

static void sort_along_curve(const dfm_shapes *shapes, uint64_t *entries, uint64_t *spare,
                             uint32_t count) {
    /* Fit a grid of cubes to the centres. */
    dfm_vec3 low = corner_sum(shapes, entries[0]);
    dfm_vec3 high = low;
    for (uint32_t i = 1; i < count; i++) {
        const dfm_vec3 center = corner_sum(shapes, entries[i]);
        low = dfm_lower(low, center);
        high = dfm_upper(high, center);
    }
    const double extent = dfm_max(high.x - low.x, dfm_max(high.y - low.y, high.z - low.z));
    const double cells_per_unit = extent > 1e-200 ? (CELLS - 0.5) / extent : 0;
    /* Find each centre's code, and count the values of its three digits. */
    uint32_t starts[3][CELLS] = {{0}};
    for (uint32_t i = 0; i < count; i++) {
        const dfm_vec3 cell =
            dfm_scale(dfm_sub(corner_sum(shapes, entries[i]), low), cells_per_unit);
        const uint32_t code =
            every_third_bit(cell.x) << 2 | every_third_bit(cell.y) << 1 | every_third_bit(cell.z);
        spare[i] = (uint64_t)code << 32 | (uint32_t)entries[i];
        for (int digit = 0; digit < 3; digit++) {
            starts[digit][code >> AXIS_BITS * digit & (CELLS - 1)]++;
        }
    }
    /* Radix sort, from `spare` to `entries`, back, and there again. */
    for (int digit = 0; digit < 3; digit++) {
        const uint64_t *from = digit == 1 ? entries : spare;
        uint64_t *to = digit == 1 ? spare : entries;
        dfm_counts_to_starts(starts[digit], CELLS);
        for (uint32_t i = 0; i < count; i++) {
            const uint64_t value = (from[i] >> (32 + AXIS_BITS * digit)) & (CELLS - 1);
            to[starts[digit][value]++] = from[i];
        }
    }
}

static uint32_t differing_bits(uint64_t a, uint64_t b) {
    return (uint32_t)((a ^ b) >> 32);
}

static uint32_t find_split(const uint64_t *entries, uint32_t count) {
    if (differing_bits(entries[0], entries[count - 1]) == 0) {
        return count / 2;
    }
    /* An entry goes left while it has more leading bits in common with the first than the last. */
    uint32_t last_left = 0;
    for (uint32_t span = count; span > 1; span -= span / 2) {
        const uint64_t entry = entries[last_left + span / 2];
        last_left += differing_bits(entry, entries[0]) < differing_bits(entry, entries[count - 1])
                         ? span / 2
                         : 0;
    }
    return last_left + 1;
}

static void plan_node(tree_builder *builder, uint32_t first, uint32_t count, int depth,
                      bool may_sort) {
    uint64_t *entries = builder->entries + first;
    DFM_ASSERT(depth < DFM_TREE_MAX_DEPTH);
    if (count <= LEAF_SIZE) {
        return;
    }
    if (may_sort && count > (depth == 0 ? 0 : CROWD_SIZE) &&
        differing_bits(entries[0], entries[count - 1]) == 0) {
        sort_along_curve(&builder->tree->shapes, entries, builder->spare, count);
        may_sort = differing_bits(entries[0], entries[count - 1]) != 0;
    }
    const uint32_t left = depth < MAX_SPATIAL_DEPTH ? find_split(entries, count) : count / 2;
    DFM_ASSERT(left > 0 && left < count);
    builder->splits[builder->split_count++] = left;
    plan_node(builder, first, left, depth + 1, may_sort);
    plan_node(builder, first + left, count - left, depth + 1, may_sort);
}

/* Rounded outward, since positions are doubles. */
static deform_box box_of_leaf(const dfm_tree *tree, uint32_t first, uint32_t count) {
    dfm_vec3 low = dfm_shape_corner(&tree->shapes, tree->items[first], 0);
    dfm_vec3 high = low;
    for (uint32_t slot = first; slot < first + count; slot++) {
        for (uint32_t k = 0; k < tree->shapes.width; k++) {
            const dfm_vec3 corner = dfm_shape_corner(&tree->shapes, tree->items[slot], k);
            low = dfm_lower(low, corner);
            high = dfm_upper(high, corner);
        }
    }
    const dfm_vec3 margin = dfm_scale(dfm_upper(high, dfm_scale(low, -1)), (double)FLT_EPSILON);
    deform_box box;
    dfm_vec3_store(box.min, dfm_sub(low, margin));
    dfm_vec3_store(box.max, dfm_add(high, margin));
    return box;
}

static void fill_node(tree_builder *builder, dfm_tree_node *node, uint32_t first, uint32_t count) {
    *node = (dfm_tree_node){.first = first, .count = count};
    if (count <= LEAF_SIZE) {
        node->box = box_of_leaf(builder->tree, first, count);
        return;
    }
    node->child = 1 + 2 * builder->split_count;
    const uint32_t left = builder->splits[builder->split_count++];
    dfm_tree_node *children = builder->tree->nodes + node->child;
    fill_node(builder, &children[0], first, left);
    fill_node(builder, &children[1], first + left, count - left);
    for (int k = 0; k < 3; k++) {
        const deform_box *a = &children[0].box;
        const deform_box *b = &children[1].box;
        node->box.min[k] = a->min[k] < b->min[k] ? a->min[k] : b->min[k];
        node->box.max[k] = a->max[k] > b->max[k] ? a->max[k] : b->max[k];
    }
}

static bool build(dfm_tree *tree, dfm_pool *pool, dfm_pool *scratch) {
    const uint32_t count = tree->shapes.count;
    tree_builder builder = {.tree = tree};
    builder.entries = DFM_NEW(scratch, uint64_t, count);
    builder.spare = DFM_NEW(scratch, uint64_t, count);
    builder.splits = DFM_NEW(scratch, uint32_t, count);
    tree->items = DFM_NEW(pool, uint32_t, count);
    if (!builder.entries || !builder.spare || !builder.splits || !tree->items) {
        return false;
    }
    for (uint32_t i = 0; i < count; i++) {
        builder.entries[i] = i;
    }
    /* Plan the splits first, which tells how many nodes to allocate. */
    plan_node(&builder, 0, count, 0, true);
    tree->nodes = DFM_NEW(pool, dfm_tree_node, 1 + 2 * (size_t)builder.split_count);
    if (!tree->nodes) {
        return false;
    }
    for (uint32_t i = 0; i < count; i++) {
        tree->items[i] = (uint32_t)builder.entries[i];
    }
    const uint32_t planned = builder.split_count;
    builder.split_count = 0;
    fill_node(&builder, tree->nodes, 0, count);
    DFM_ASSERT(builder.split_count == planned);
    (void)planned;
    return true;
}

bool dfm_tree_build(dfm_tree *tree, dfm_shapes shapes, dfm_pool *pool) {
    DFM_ASSERT(shapes.width >= 1 && shapes.width <= 3);
    *tree = (dfm_tree){.shapes = shapes};
    dfm_pool scratch = {.allocator = pool->allocator};
    const bool built = shapes.count == 0 || build(tree, pool, &scratch);
    dfm_pool_release(&scratch);
    return built;
}
