/* Telling handles from bones by the hierarchy and the geometry. Carriers, such as a root on the
 * floor, are found from the top. What hangs from them falls into *branches*, of which the largest
 * is the body; targets and poles are then found from the leaves. */
#include "weights/auto/joints.h"

enum { JOINTS_COMPARED = 8 };

/* In sizes of the model. */
static const double same_place = 0.003;
static const double adjoining = 0.015;
static const double nearby = 0.04;

typedef struct judge {
    dfm_joints *joints;
    const deform_surface *surface;
    uint32_t *sizes;    /* By joint: how many it and its descendants are. */
    uint32_t *branches; /* By joint: the top joint of its branch, or DFM_NONE for a carrier. */
    dfm_vec3 *positions;
    dfm_tree tree;
    dfm_vec3 *piece_boxes; /* The low and high corner of each. */
} judge;

static bool is_surrounded(const judge *work, dfm_vec3 position) {
    return dfm_is_surrounded(work->surface, DFM_NONE, position, work->surface->net.unit);
}

static bool runs_inside(const judge *work, dfm_vec3 from, dfm_vec3 to) {
    return dfm_is_in_solid(work->surface, work->joints->facing, dfm_lerp(from, to, 0.15)) &&
           dfm_is_in_solid(work->surface, work->joints->facing, dfm_lerp(from, to, 0.5));
}

/* As a bone of a flag or a wing does, which has no inside. */
static bool runs_along_skin(const judge *work, dfm_vec3 from, dfm_vec3 to) {
    static const double shares[] = {0.15, 0.5, 0.85};
    const double reach = same_place * work->surface->net.unit;
    for (size_t k = 0; k < sizeof shares / sizeof *shares; k++) {
        const dfm_nearest skin = dfm_tree_nearest_within(
            &work->surface->triangle_tree, dfm_lerp(from, to, shares[k]), reach, NULL, NULL);
        if (skin.item == DFM_NONE) {
            return false;
        }
    }
    return dfm_distance(from, to) > nearby * work->surface->net.unit;
}

/* Any axis may point up or down. */
static bool is_on_the_floor(const judge *work, dfm_vec3 position) {
    const deform_box *box = &work->surface->point_tree.nodes[0].box;
    const double values[3] = {position.x, position.y, position.z};
    for (int k = 0; k < 3; k++) {
        const double low = (double)box->min[k];
        const double high = (double)box->max[k];
        if (dfm_min(values[k] - low, high - values[k]) < 0.03 * (high - low)) {
            return true;
        }
    }
    return false;
}

/* A carrier reaches the body from outside. Under a long robe it may be inside too, but it then
 * stands on the floor, and aims at no child. */
static bool is_carrier(const judge *work, uint32_t joint) {
    const dfm_joints *joints = work->joints;
    const dfm_lists *children = &joints->children;
    const dfm_vec3 position = work->positions[joint];
    DFM_ASSERT(dfm_child_count(joints, joint) > 0);
    uint32_t body = children->items[children->offsets[joint]];
    bool aims = dfm_length(joints->local_axis) == 0;
    for (uint32_t i = children->offsets[joint]; i < children->offsets[joint + 1]; i++) {
        const uint32_t child = children->items[i];
        aims = aims || dfm_aim_toward(joints, joint, work->positions[child]) > 0.7;
        body = work->sizes[child] > work->sizes[body] ? child : body;
    }
    if (runs_along_skin(work, position, work->positions[body])) {
        return false;
    }
    if (!runs_inside(work, position, work->positions[body])) {
        return is_on_the_floor(work, position) || !is_surrounded(work, position);
    }
    return !aims && is_on_the_floor(work, position);
}

/* Returns the largest branch. */
static uint32_t find_branches(const judge *work) {
    const dfm_joints *joints = work->joints;
    const deform_weights_from_skeleton_desc *desc = joints->desc;
    uint32_t most = 0;
    for (uint32_t i = desc->joint_count; i-- > 0;) {
        const uint32_t joint = joints->order[i];
        work->sizes[joint]++;
        most = work->sizes[joint] > most ? work->sizes[joint] : most;
        if (desc->parents[joint] >= 0) {
            work->sizes[desc->parents[joint]] += work->sizes[joint];
        }
    }
    uint32_t largest = DFM_NONE;
    for (uint32_t i = 0; i < desc->joint_count; i++) {
        const uint32_t joint = joints->order[i];
        const int32_t parent = desc->parents[joint];
        work->branches[joint] = parent < 0 ? DFM_NONE : work->branches[parent];
        if (work->branches[joint] != DFM_NONE) {
            continue;
        }
        const bool may_carry = dfm_given_role(desc, joint) == DEFORM_JOINT_JUDGED &&
                               work->sizes[joint] > 1 && work->sizes[joint] > most / 2;
        if (may_carry && is_carrier(work, joint)) {
            joints->is_handle[joint] = true;
        }
        if (!joints->is_handle[joint]) {
            work->branches[joint] = joint;
            largest =
                largest == DFM_NONE || work->sizes[joint] > work->sizes[largest] ? joint : largest;
        }
    }
    return largest;
}

typedef struct comparison {
    const judge *work;
    uint32_t branch;
    int count;
    uint32_t joints[JOINTS_COMPARED];
} comparison;

static bool is_not_to_compare(const void *context, const dfm_tree *tree, uint32_t first,
                              uint32_t count) {
    const comparison *found = context;
    const uint32_t joint = tree->items[first];
    return count == 1 && (found->work->joints->is_handle[joint] ||
                          found->work->branches[joint] == found->branch ||
                          dfm_is_listed(found->joints, found->count, joint));
}

/* The joints of other branches that are nearest to a position. */
static comparison find_others(const judge *work, uint32_t branch, dfm_vec3 position) {
    comparison found = {.work = work, .branch = branch};
    while (found.count < JOINTS_COMPARED) {
        const uint32_t joint =
            dfm_tree_nearest(&work->tree, position, is_not_to_compare, &found).item;
        if (joint == DFM_NONE) {
            break;
        }
        found.joints[found.count++] = joint;
    }
    return found;
}

/* An IK target sits on the joint that reaches for it, in a larger branch. A foot that hangs from
 * the root may share its place with a heel, but points where no other bone runs. */
static bool doubles(const judge *work, uint32_t joint, uint32_t other) {
    const dfm_joints *joints = work->joints;
    const uint32_t branch = work->branches[other];
    if (branch == other || work->sizes[branch] <= work->sizes[work->branches[joint]] ||
        dfm_distance(work->positions[joint], work->positions[other]) >
            same_place * work->surface->net.unit) {
        return false;
    }
    return work->branches[joint] != joint || dfm_child_count(joints, other) > 0 ||
           dfm_dot(dfm_joint_aim(joints, joint), dfm_joint_aim(joints, other)) > 0.9 ||
           dfm_aim_toward(joints, joint, work->positions[joints->desc->parents[other]]) > 0.9;
}

/* Whether the joint starts by the other, or where the other's bone may end. */
static bool adjoins(const judge *work, uint32_t joint, uint32_t other) {
    const dfm_joints *joints = work->joints;
    const dfm_vec3 position = work->positions[joint];
    return dfm_distance(position, work->positions[other]) < adjoining * work->surface->net.unit ||
           dfm_length(dfm_joint_aim(joints, other)) == 0 ||
           (dfm_child_count(joints, other) == 0 && dfm_aim_toward(joints, other, position) > 0.8);
}

/* Such as an eye or a prop: no other joint is nearer to the middle of the piece beside it. */
static bool has_own_piece(const judge *work, uint32_t joint) {
    const dfm_vec3 position = work->positions[joint];
    const dfm_nearest skin = dfm_tree_nearest(&work->surface->triangle_tree, position, NULL, NULL);
    const dfm_vec3 *box =
        work->piece_boxes + 2 * (size_t)dfm_piece_of_triangle(work->surface, skin.item);
    const dfm_vec3 middle = dfm_lerp(box[0], box[1], 0.5);
    const comparison others = find_others(work, work->branches[joint], middle);
    return others.count == 0 ||
           dfm_distance(position, middle) < dfm_distance(work->positions[others.joints[0]], middle);
}

static bool is_target_or_pole(const judge *work, uint32_t joint) {
    const comparison others = find_others(work, work->branches[joint], work->positions[joint]);
    /* A pole stands off a knee or an elbow. By the top of a branch it is a part of the trunk. */
    bool stands_alone = work->branches[joint] == joint && others.count > 0 &&
                        work->branches[others.joints[0]] != others.joints[0];
    for (int i = 0; i < others.count; i++) {
        if (doubles(work, joint, others.joints[i])) {
            return true;
        }
        if (adjoins(work, joint, others.joints[i])) {
            stands_alone = false;
        }
    }
    return stands_alone && !has_own_piece(work, joint);
}

static bool is_far_outside(const judge *work, dfm_vec3 position) {
    const deform_surface *surface = work->surface;
    const dfm_nearest skin = dfm_tree_nearest_within(&surface->triangle_tree, position,
                                                     nearby * surface->net.unit, NULL, NULL);
    return skin.item == DFM_NONE && !is_surrounded(work, position);
}

static bool is_judged(const judge *work, uint32_t joint) {
    return !work->joints->is_handle[joint] &&
           dfm_given_role(work->joints->desc, joint) == DEFORM_JOINT_JUDGED;
}

static bool points_at_nothing(const judge *work, uint32_t joint) {
    const dfm_vec3 position = work->positions[joint];
    return is_far_outside(work, position) &&
           is_far_outside(work, dfm_joint_tip(work->joints, joint)) &&
           dfm_distance_to_air(work->surface, position, dfm_joint_aim(work->joints, joint)) == 0;
}

/* `votes` is by branch. One whose leaves are mostly targets is all controls, such as the pivots of
 * a foot's roll. */
static void judge_leaves(const judge *work, uint32_t body, int32_t *votes) {
    const dfm_joints *joints = work->joints;
    const uint32_t count = joints->desc->joint_count;
    for (uint32_t j = 0; j < count; j++) {
        if (dfm_child_count(joints, j) == 0 && is_judged(work, j)) {
            const bool is_target = work->branches[j] != body && is_target_or_pole(work, j);
            DFM_ASSERT(work->branches[j] != DFM_NONE);
            votes[work->branches[j]] += is_target ? 1 : -1;
            joints->is_handle[j] = is_target || points_at_nothing(work, j);
        }
    }
    for (uint32_t j = 0; j < count; j++) {
        if (is_judged(work, j) && votes[work->branches[j]] > 0) {
            joints->is_handle[j] = true;
        }
    }
}

static void box_pieces(const judge *work) {
    const deform_surface *surface = work->surface;
    /* Pieces are numbered as their first points come. */
    for (uint32_t p = 0, boxed_count = 0; p < surface->net.point_count; p++) {
        const dfm_vec3 position = surface->net.positions[p];
        dfm_vec3 *box = work->piece_boxes + 2 * (size_t)surface->piece_of_point[p];
        DFM_ASSERT(surface->piece_of_point[p] <= boxed_count);
        const bool is_first = surface->piece_of_point[p] == boxed_count;
        box[0] = is_first ? position : dfm_lower(box[0], position);
        box[1] = is_first ? position : dfm_upper(box[1], position);
        boxed_count += is_first;
    }
}

static bool judge_joints(dfm_joints *joints, dfm_pool *pool) {
    const uint32_t count = joints->desc->joint_count;
    const deform_surface *surface = joints->desc->surface;
    judge work = {.joints = joints,
                  .surface = surface,
                  .sizes = DFM_NEW(pool, uint32_t, count),
                  .branches = DFM_NEW(pool, uint32_t, count),
                  .positions = DFM_NEW(pool, dfm_vec3, count),
                  .piece_boxes = DFM_NEW(pool, dfm_vec3, 2 * (size_t)surface->piece_count)};
    int32_t *votes = DFM_NEW(pool, int32_t, count);
    if (!work.sizes || !work.branches || !work.positions || !work.piece_boxes || !votes) {
        return false;
    }
    for (uint32_t j = 0; j < count; j++) {
        work.positions[j] = dfm_joint_position(joints, j);
    }
    if (!dfm_tree_build(&work.tree, (dfm_shapes){work.positions, NULL, 1, count}, pool)) {
        return false;
    }
    box_pieces(&work);
    judge_leaves(&work, find_branches(&work), votes);
    return true;
}

static void take_given_roles(const dfm_joints *joints) {
    for (uint32_t j = 0; j < joints->desc->joint_count; j++) {
        joints->is_handle[j] = dfm_given_role(joints->desc, j) == DEFORM_JOINT_HANDLE;
    }
}

bool dfm_find_handles(dfm_joints *joints, dfm_pool *pool) {
    const deform_weights_from_skeleton_desc *desc = joints->desc;
    joints->is_handle = DFM_NEW(pool, bool, desc->joint_count);
    if (!joints->is_handle) {
        return false;
    }
    take_given_roles(joints);
    if (desc->surface->net.triangle_count > 0 && !judge_joints(joints, pool)) {
        return false;
    }
    if (!memchr(joints->is_handle, false, desc->joint_count * sizeof(bool))) {
        take_given_roles(joints);
    }
    return true;
}
