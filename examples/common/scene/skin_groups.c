#include "scene/skin_groups.h"

/* A node is searched by so many groups at most, and a skin tried by so many. That keeps the time
 * linear where thousands of skins share a joint and disagree. */
enum { MOST_TRIES = 8 };

typedef struct user {
    struct user *next;
    uint32_t skin, joint;
} user;

/* A node that is a joint, linked to the nearest such nodes above and below. */
typedef struct joint_node {
    user *users;
    struct joint_node *parent, *child, *sibling;
    uint32_t search_count;
} joint_node;

typedef struct candidate {
    const skin_group *last_tried;
    uint32_t try_count;
    bool is_taken;
} candidate;

typedef struct sorter {
    skin_survey survey;
    joint_node *nodes;
    candidate *candidates;
} sorter;

static joint_node *link_nodes(const scene *model, skin_survey survey, arena *memory) {
    joint_node *nodes = NEW(memory, joint_node, model->node_count);
    for (uint32_t s = survey.count; s-- > 0;) {
        const joint_tree *tree = &survey.skins[s].tree;
        user *users = NEW(memory, user, tree->count);
        for (uint32_t j = 0; j < tree->count; j++) {
            users[j] = (user){nodes[tree->nodes[j]].users, s, j};
            nodes[tree->nodes[j]].users = &users[j];
        }
    }
    const joint_tree all = node_tree(model, memory);
    for (const uint32_t *n = all.order; n < all.order + all.count; n++) {
        joint_node *self = &nodes[*n];
        joint_node *above = all.parents[*n] == NO_INDEX ? NULL : &nodes[all.parents[*n]];
        self->parent = !above || above->users ? above : above->parent;
        if (self->users && self->parent) {
            self->sibling = self->parent->child;
            self->parent->child = self;
        }
    }
    return nodes;
}

/* Tries the skins that use `other`, which is the group's node `own` or next to it. */
static void try_users(const sorter *work, skin_group *group, const joint_node *own,
                      const joint_node *other) {
    for (const user *item = other->users; item; item = item->next) {
        candidate *state = &work->candidates[item->skin];
        if (state->is_taken || state->last_tried == group || state->try_count == MOST_TRIES) {
            continue;
        }
        const surveyed_skin *subject = &work->survey.skins[item->skin];
        fitted_skin *fit = &group->skins[group->skin_count];
        state->last_tried = group;
        state->try_count++;
        state->is_taken =
            add_fitting_skin(&group->draft, subject, item->joint, (uint32_t)(own - work->nodes),
                             other != own->parent, fit);
        group->skin_count += state->is_taken;
    }
}

/* Skins with joints in common go first, since their matrices say more than the nodes do. */
static void grow(const sorter *work, skin_group *group) {
    for (uint32_t shared = 0, adjoined = 0; adjoined < group->draft.joint_count;) {
        const bool is_shared = shared < group->draft.joint_count;
        const uint32_t joint = is_shared ? shared++ : adjoined++;
        joint_node *own = &work->nodes[draft_joints(&group->draft)[joint].node];
        if (own->search_count == 2 * MOST_TRIES) {
            continue;
        }
        own->search_count++;
        if (is_shared) {
            try_users(work, group, own, own);
            continue;
        }
        for (const joint_node *child = own->child; child; child = child->sibling) {
            try_users(work, group, own, child);
        }
        if (own->parent && own->parent->search_count < 2 * MOST_TRIES &&
            !draft_has_node(&group->draft, (uint32_t)(own->parent - work->nodes))) {
            own->parent->search_count++;
            try_users(work, group, own, own->parent);
        }
    }
}

uint32_t group_skins(const scene *model, const affine *pose, skin_survey survey, skin_group *groups,
                     arena *memory) {
    const sorter work = {survey, link_nodes(model, survey, memory),
                         NEW(memory, candidate, survey.count)};
    fitted_skin *unused_fits = NEW(memory, fitted_skin, survey.count);
    uint32_t count = 0;
    for (uint32_t s = 0; s < survey.count; s++) {
        if (!work.candidates[s].is_taken) {
            skin_group *group = &groups[count++];
            *group = (skin_group){{.pose = pose, .memory = memory}, 1, unused_fits};
            group->skins[0] = add_first_skin(&group->draft, &survey.skins[s]);
            work.candidates[s].is_taken = true;
            grow(&work, group);
            unused_fits += group->skin_count;
        }
    }
    return count;
}
