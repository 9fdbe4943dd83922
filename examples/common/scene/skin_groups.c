#include "scene/skin_groups.h"

/* A node is searched by so many groups at most, and a skin tried by so many. That keeps the time
 * linear where thousands of skins share a joint and disagree. */
enum { MOST_TRIES = 8 };

/* Ways to find a group's next skin, best first: matrices say more than the nodes do, and the less
 * of the file's pose lies between two sure joints, the better. */
typedef enum lead { SAME_SURE_JOINT, NEXT_SURE_JOINT, ANY_JOINT, LEAD_COUNT } lead;

typedef struct effort {
    const skin_group *last_group;
    uint32_t group_count;
} effort;

typedef struct user {
    struct user *next;
    uint32_t skin, joint;
} user;

/* A node that is a joint, linked to the nearest such nodes above and below. */
typedef struct joint_node {
    user *users;
    struct joint_node *parent, *child, *sibling;
    effort searches[LEAD_COUNT], climbs[LEAD_COUNT]; /* From it, and to it from below. */
} joint_node;

typedef struct candidate {
    effort tries;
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

/* True once for each of the first few groups. */
static bool may_spend(effort *spent, const skin_group *group) {
    if (spent->last_group == group || spent->group_count == MOST_TRIES) {
        return false;
    }
    *spent = (effort){group, spent->group_count + 1};
    return true;
}

/* Tries the skins that use `other`, which is the group's node `own` or next to it. */
static void try_users(const sorter *work, skin_group *group, const joint_node *own,
                      const joint_node *other, bind_trust least) {
    for (const user *item = other->users; item; item = item->next) {
        const surveyed_skin *subject = &work->survey.skins[item->skin];
        candidate *state = &work->candidates[item->skin];
        if (state->is_taken || subject->trust[item->joint] > least ||
            !may_spend(&state->tries, group)) {
            continue;
        }
        const skin_contact contact = {item->joint, (uint32_t)(own - work->nodes),
                                      other != own->parent};
        state->is_taken =
            add_fitting_skin(&group->draft, subject, contact, &group->skins[group->skin_count]);
        group->skin_count += state->is_taken;
    }
}

static void follow(const sorter *work, skin_group *group, joint_node *own, lead way) {
    const bind_trust least = way == ANY_JOINT ? BIND_GUESSED : BIND_SURE;
    if (!may_spend(&own->searches[way], group)) {
        return;
    }
    try_users(work, group, own, own, least);
    if (way == SAME_SURE_JOINT) {
        return;
    }
    for (const joint_node *child = own->child; child; child = child->sibling) {
        try_users(work, group, own, child, least);
    }
    if (own->parent && may_spend(&own->parent->climbs[way], group)) {
        try_users(work, group, own, own->parent, least);
    }
}

static void grow(const sorter *work, skin_group *group) {
    const skeleton_draft *draft = &group->draft;
    size_t done[LEAD_COUNT] = {0};
    while (done[ANY_JOINT] < draft->joint_count) {
        const size_t sure_count = draft->sure_nodes.size / sizeof(uint32_t);
        const lead way = done[SAME_SURE_JOINT] < sure_count   ? SAME_SURE_JOINT
                         : done[NEXT_SURE_JOINT] < sure_count ? NEXT_SURE_JOINT
                                                              : ANY_JOINT;
        const size_t next = done[way]++;
        follow(work, group,
               &work->nodes[way == ANY_JOINT ? draft_joints(draft)[next].node
                                             : ((const uint32_t *)draft->sure_nodes.data)[next]],
               way);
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
