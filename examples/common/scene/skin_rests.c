#include "scene/skin_rests.h"

#include <cglm/cglm.h>
#include <string.h>

/* In double precision, so that a rig of any size inverts. A flat matrix becomes the identity. */
static void invert_affine(const float *m, float *inverse) {
    double rows[3][3];
    for (size_t r = 0; r < 3; r++) {
        const float *a = m + 4 * ((r + 1) % 3);
        const float *b = m + 4 * ((r + 2) % 3);
        for (size_t k = 0; k < 3; k++) {
            rows[r][k] =
                (double)a[(k + 1) % 3] * b[(k + 2) % 3] - (double)a[(k + 2) % 3] * b[(k + 1) % 3];
        }
    }
    const double determinant = m[0] * rows[0][0] + m[1] * rows[0][1] + m[2] * rows[0][2];
    float result[16] = {[15] = 1};
    bool is_finite = determinant != 0;
    for (size_t i = 0; i < 12 && is_finite; i++) {
        const double *row = rows[i % 3];
        const double value =
            (i < 9 ? row[i / 3] : -(row[0] * m[12] + row[1] * m[13] + row[2] * m[14])) /
            determinant;
        is_finite = fabs(value) < FLT_MAX;
        result[i / 3 * 4 + i % 3] = is_finite ? (float)value : 0;
    }
    memcpy(inverse, is_finite ? result : GLM_MAT4_IDENTITY[0], sizeof result);
}

/* A node's place in one skin. */
typedef struct membership {
    struct membership *next;
    uint32_t skin_index;
    int32_t joint;
} membership;

typedef struct tree_node {
    struct tree_node *parent, *unvisited_child, *sibling;
    membership *memberships;
} tree_node;

/* Returns a root above the scene's own. */
static tree_node *build_tree(const scene *model, arena *memory) {
    tree_node *nodes = NEW(memory, tree_node, (size_t)model->node_count + 1) + 1;
    for (uint32_t n = 0; n < model->node_count; n++) {
        tree_node *parent = nodes + model->nodes[n].parent;
        nodes[n].parent = parent;
        nodes[n].sibling = parent->unvisited_child;
        parent->unvisited_child = &nodes[n];
    }
    for (uint32_t s = 0; s < model->skin_count; s++) {
        membership *items = NEW(memory, membership, model->skins[s].joint_count);
        for (uint32_t j = model->skins[s].joint_count; j-- > 0;) {
            membership **list = &nodes[model->skins[s].joints[j]].memberships;
            items[j] = (membership){*list, s, (int32_t)j};
            *list = &items[j];
        }
    }
    return nodes + NO_INDEX;
}

/* Goes depth first, and keeps for each skin the nearest of its joints above. */
static void find_parents(const scene *model, const rest_skeleton *skeletons) {
    arena scratch = {0};
    int32_t *nearest = NEW(&scratch, int32_t, model->skin_count);
    for (uint32_t s = 0; s < model->skin_count; s++) {
        nearest[s] = NO_INDEX;
    }
    for (tree_node *at = build_tree(model, &scratch); at;) {
        tree_node *child = at->unvisited_child;
        if (!child) {
            for (const membership *item = at->memberships; item; item = item->next) {
                nearest[item->skin_index] = skeletons[item->skin_index].parents[item->joint];
            }
            at = at->parent;
            continue;
        }
        at->unvisited_child = child->sibling;
        at = child;
        /* In two passes, since a skin may list a node twice. */
        for (const membership *item = at->memberships; item; item = item->next) {
            skeletons[item->skin_index].parents[item->joint] = nearest[item->skin_index];
        }
        for (const membership *item = at->memberships; item; item = item->next) {
            nearest[item->skin_index] = item->joint;
        }
    }
    arena_release(&scratch);
}

rest_skeleton *skins_at_rest(const scene *model, arena *memory) {
    rest_skeleton *skeletons = NEW(memory, rest_skeleton, model->skin_count);
    for (uint32_t s = 0; s < model->skin_count; s++) {
        const skin *rig = &model->skins[s];
        skeletons[s] = (rest_skeleton){NEW(memory, int32_t, rig->joint_count),
                                       NEW(memory, float, 16 * (size_t)rig->joint_count)};
        for (size_t j = 0; j < rig->joint_count; j++) {
            invert_affine(rig->inverse_binds ? rig->inverse_binds + 16 * j : GLM_MAT4_IDENTITY[0],
                          skeletons[s].world + 16 * j);
        }
    }
    find_parents(model, skeletons);
    return skeletons;
}
