/* A bounding-box tree over triangles, segments or points. */
#ifndef DFM_TREE_H
#define DFM_TREE_H

#include "core/pool.h"
#include "geometry/math/vec3.h"

enum { DFM_TREE_MAX_DEPTH = 96 };

/* A node holds `items` from `first` up to `first + count`. Its children are `child` and the next
 * node; a leaf has 0. */
typedef struct dfm_tree_node {
    deform_box box;
    uint32_t first, count, child;
} dfm_tree_node;

/* Shape i has the `width` positions named from corners[width * i]; with no `corners`, those from
 * positions[width * i]. */
typedef struct dfm_shapes {
    const dfm_vec3 *positions;
    const uint32_t *corners;
    uint32_t width;
    uint32_t count;
} dfm_shapes;

typedef struct dfm_tree {
    dfm_shapes shapes;
    dfm_tree_node *nodes;
    uint32_t *items;
} dfm_tree;

static inline dfm_vec3 dfm_shape_corner(const dfm_shapes *shapes, size_t shape, size_t corner) {
    DFM_ASSERT(shape < shapes->count && corner < shapes->width);
    const size_t slot = shape * shapes->width + corner;
    return shapes->positions[shapes->corners ? shapes->corners[slot] : slot];
}

/* The shapes' arrays must outlive the tree. Returns false when memory runs out. */
bool dfm_tree_build(dfm_tree *tree, dfm_shapes shapes, dfm_pool *pool);

typedef struct dfm_nearest {
    uint32_t item; /* DFM_NONE if there is none. */
    double distance;
    dfm_vec3 position;
    double shares[3]; /* Of the shape's corners. */
} dfm_nearest;

/* Tells that every item in some of the tree's slots is to be passed over. */
typedef bool (*dfm_skip)(const void *context, const dfm_tree *tree, uint32_t first, uint32_t count);

/* The lowest item among equally near ones. `skip` may be NULL. */
dfm_nearest dfm_tree_nearest(const dfm_tree *tree, dfm_vec3 position, dfm_skip skip,
                             const void *context);

/* Likewise, among those within `reach`. If there is none, the distance is `reach`. */
dfm_nearest dfm_tree_nearest_within(const dfm_tree *tree, dfm_vec3 position, double reach,
                                    dfm_skip skip, const void *context);

/* Whether a triangle lies across the way between two positions. `skip` sees single slots. */
bool dfm_tree_blocks(const dfm_tree *tree, dfm_vec3 from, dfm_vec3 to, dfm_skip skip,
                     const void *context);

/* The share of that way at which it first meets a triangle, or infinity. */
double dfm_tree_first_hit(const dfm_tree *tree, dfm_vec3 from, dfm_vec3 to, dfm_skip skip,
                          const void *context);

double dfm_box_distance_squared(const deform_box *box, dfm_vec3 position);

/* How far along the segment its nearest place is, from 0 to 1. */
static inline double dfm_segment_share(dfm_vec3 a, dfm_vec3 b, dfm_vec3 position) {
    const dfm_vec3 along = dfm_sub(b, a);
    const double reach = dfm_dot(dfm_sub(position, a), along);
    const double length_squared = dfm_dot(along, along);
    if (reach <= 0) {
        return 0;
    }
    return reach >= length_squared ? 1 : reach / length_squared;
}

static inline double dfm_segment_distance(dfm_vec3 a, dfm_vec3 b, dfm_vec3 position) {
    return dfm_distance(position, dfm_lerp(a, b, dfm_segment_share(a, b, position)));
}

#endif
