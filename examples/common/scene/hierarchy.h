/* What the tree of nodes says about lists of joints. */
#ifndef HIERARCHY_H
#define HIERARCHY_H

#include "scene/affine.h"
#include "scene/scene.h"

typedef struct joint_tree {
    uint32_t count;
    const uint32_t *nodes; /* A node may be listed twice. */
    int32_t *parents;      /* The nearest ancestor that is in the list. */
    uint32_t *order;       /* The joints, with parents before their children. */
} joint_tree;

/* Fills in the parents and the order of every tree, in one walk over the nodes. */
void link_joints(const scene *model, joint_tree *trees, size_t tree_count, arena *memory);

/* The tree of all nodes. */
joint_tree node_tree(const scene *model, arena *memory);

/* Each node's world matrix in the file's own pose. */
affine *own_pose(const scene *model, arena *memory);

#endif
