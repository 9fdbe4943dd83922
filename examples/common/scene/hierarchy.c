#include "scene/hierarchy.h"

/* A node's place in one tree. */
typedef struct membership {
    struct membership *next;
    size_t tree;
    int32_t joint;
} membership;

typedef struct tree_node {
    struct tree_node *parent, *unvisited_child, *sibling;
    membership *memberships;
} tree_node;

/* Returns a root above the scene's own. */
static tree_node *build_nodes(const scene *model, const joint_tree *trees, size_t tree_count,
                              arena *memory) {
    tree_node *nodes = NEW(memory, tree_node, (size_t)model->node_count + 1) + 1;
    for (uint32_t n = 0; n < model->node_count; n++) {
        tree_node *parent = nodes + model->nodes[n].parent;
        nodes[n].parent = parent;
        nodes[n].sibling = parent->unvisited_child;
        parent->unvisited_child = &nodes[n];
    }
    for (size_t t = 0; t < tree_count; t++) {
        membership *items = NEW(memory, membership, trees[t].count);
        for (uint32_t j = trees[t].count; j-- > 0;) {
            membership **list = &nodes[trees[t].nodes[j]].memberships;
            items[j] = (membership){*list, t, (int32_t)j};
            *list = &items[j];
        }
    }
    return nodes + NO_INDEX;
}

/* Goes depth first, and keeps for each tree the nearest of its joints above. */
void link_joints(const scene *model, joint_tree *trees, size_t tree_count, arena *memory) {
    arena scratch = {0};
    int32_t *nearest = NEW(&scratch, int32_t, tree_count);
    uint32_t *met_counts = NEW(&scratch, uint32_t, tree_count);
    for (size_t t = 0; t < tree_count; t++) {
        nearest[t] = NO_INDEX;
        trees[t].parents = NEW(memory, int32_t, trees[t].count);
        trees[t].order = NEW(memory, uint32_t, trees[t].count);
    }
    for (tree_node *at = build_nodes(model, trees, tree_count, &scratch); at;) {
        tree_node *child = at->unvisited_child;
        if (!child) {
            for (const membership *item = at->memberships; item; item = item->next) {
                nearest[item->tree] = trees[item->tree].parents[item->joint];
            }
            at = at->parent;
            continue;
        }
        at->unvisited_child = child->sibling;
        at = child;
        /* In two passes, since a tree may list a node twice. */
        for (const membership *item = at->memberships; item; item = item->next) {
            trees[item->tree].parents[item->joint] = nearest[item->tree];
            trees[item->tree].order[met_counts[item->tree]++] = (uint32_t)item->joint;
        }
        for (const membership *item = at->memberships; item; item = item->next) {
            nearest[item->tree] = item->joint;
        }
    }
    arena_release(&scratch);
}

joint_tree node_tree(const scene *model, arena *memory) {
    uint32_t *nodes = NEW(memory, uint32_t, model->node_count);
    for (uint32_t n = 0; n < model->node_count; n++) {
        nodes[n] = n;
    }
    joint_tree tree = {.count = model->node_count, .nodes = nodes};
    link_joints(model, &tree, 1, memory);
    return tree;
}

static affine local_matrix(const node *item) {
    float matrix[16];
    if (item->matrix || deform_transform_to_matrix(&item->transform, matrix, NULL) != DEFORM_OK) {
        return affine_of(item->matrix);
    }
    return affine_of(matrix);
}

affine *own_pose(const scene *model, arena *memory) {
    arena scratch = {0};
    affine *world = NEW(memory, affine, model->node_count);
    const joint_tree tree = node_tree(model, &scratch);
    for (const uint32_t *n = tree.order; n < tree.order + tree.count; n++) {
        const node *item = &model->nodes[*n];
        world[*n] = item->parent == NO_INDEX
                        ? local_matrix(item)
                        : affine_product(world[item->parent], local_matrix(item));
    }
    arena_release(&scratch);
    return world;
}
