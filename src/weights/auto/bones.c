#include "weights/auto/bones.h"

/* A bone that lies along the skin counts as this much farther than one squarely under it. */
static const double slant_penalty = 0.6;

static const dfm_vec3 zero = {0, 0, 0};

static void add_bone(dfm_bones *bones, uint32_t joint, dfm_vec3 start, dfm_vec3 end) {
    bones->ends[2 * (size_t)bones->count] = start;
    bones->ends[2 * (size_t)bones->count + 1] = end;
    bones->joints[bones->count] = joint;
    bones->count++;
}

/* A joint that leads to no other gets a bone that stops short of the air ahead. */
static dfm_vec3 guess_tip(const dfm_joints *joints, uint32_t joint) {
    const dfm_vec3 position = dfm_joint_position(joints, joint);
    const int32_t parent = joints->desc->parents[joint];
    const dfm_vec3 from_parent =
        parent < 0 ? zero : dfm_sub(position, dfm_joint_position(joints, (size_t)parent));
    const dfm_vec3 direction =
        dfm_unit_or(dfm_joint_aim(joints, joint), dfm_unit_or(from_parent, zero));
    const deform_surface *surface = joints->desc->surface;
    const double room = dfm_distance_to_air(surface, position, direction);
    /* From the end of a toe, the ray may cross the open and meet another foot. */
    const dfm_vec3 ahead = dfm_add(position, dfm_scale(direction, 0.3 * room));
    const bool is_inside =
        room > 0 && dfm_is_surrounded(surface, DFM_NONE, ahead, surface->net.unit);
    return dfm_add(position,
                   dfm_scale(direction, is_inside ? 0.8 * room : 0.5 * dfm_length(from_parent)));
}

/* A limb that starts off to the side of the spine, with no bone leading to it, would take the trunk
 * in between. So the trunk's joint gets a bone that reaches halfway there. */
static void add_collar_bones(dfm_bones *bones, const dfm_joints *joints, uint32_t joint,
                             size_t first) {
    const dfm_lists *children = &joints->children;
    const dfm_vec3 *spine = bones->ends + 2 * first;
    const size_t end = bones->count;
    /* The joint's bones so far follow the order of its children. */
    size_t next = first;
    for (uint32_t i = children->offsets[joint]; i < children->offsets[joint + 1]; i++) {
        const uint32_t child = children->items[i];
        const dfm_vec3 limb = dfm_joint_position(joints, child);
        const dfm_vec3 from =
            dfm_lerp(spine[0], spine[1], dfm_segment_share(spine[0], spine[1], limb));
        if (next < end && !dfm_are_apart(joints, bones->ends[2 * next + 1], limb)) {
            next++;
        } else if (!joints->is_handle[child] && dfm_child_count(joints, child) > 0 &&
                   dfm_are_apart(joints, from, limb)) {
            bones->is_collar[bones->count] = true;
            add_bone(bones, joint, from, dfm_lerp(from, limb, 0.5));
        }
    }
}

/* Adds a bone to each child that the joint aims toward by more than a cosine. False if none. */
static bool add_children(dfm_bones *bones, const dfm_joints *joints, uint32_t joint,
                         double least_aim, bool with_handles) {
    const dfm_lists *children = &joints->children;
    const dfm_vec3 position = dfm_joint_position(joints, joint);
    const uint32_t first = bones->count;
    for (uint32_t i = children->offsets[joint]; i < children->offsets[joint + 1]; i++) {
        const dfm_vec3 end = dfm_joint_position(joints, children->items[i]);
        if (dfm_are_apart(joints, position, end) &&
            dfm_aim_toward(joints, joint, end) > least_aim &&
            (with_handles || !joints->is_handle[children->items[i]])) {
            add_bone(bones, joint, position, end);
        }
    }
    return bones->count > first;
}

/* A joint leaves its place to a child that is there too. */
static bool is_covered(const dfm_joints *joints, uint32_t joint) {
    const dfm_lists *children = &joints->children;
    for (uint32_t i = children->offsets[joint]; i < children->offsets[joint + 1]; i++) {
        const uint32_t child = children->items[i];
        if (!joints->is_handle[child] && !dfm_are_apart(joints, dfm_joint_position(joints, joint),
                                                        dfm_joint_position(joints, child))) {
            return true;
        }
    }
    return false;
}

static void add_joint(dfm_bones *bones, const dfm_joints *joints, uint32_t joint) {
    const double any_aim = -2;
    const dfm_vec3 position = dfm_joint_position(joints, joint);
    const dfm_vec3 tip = dfm_joint_tip(joints, joint);
    const uint32_t first = bones->count;
    /* The host's tip is best; next, a child dead ahead; next, a bone that is roughly ahead. */
    if (dfm_are_apart(joints, position, tip)) {
        add_bone(bones, joint, position, tip);
    }
    if (bones->count > first || add_children(bones, joints, joint, 0.995, true) ||
        add_children(bones, joints, joint, 0.7, false)) {
        add_collar_bones(bones, joints, joint, first);
        return;
    }
    /* With no axis to go by, even a handle shows where a bone leads. */
    const bool has_aim = dfm_length(dfm_joint_aim(joints, joint)) > 0;
    const bool leads_on = add_children(bones, joints, joint, any_aim, false) ||
                          (!has_aim && add_children(bones, joints, joint, any_aim, true));
    /* A head's only children may be its ears, which leave the skull without a bone. The top of a
     * branch is spared, as its axis tends to be the world's. */
    const int32_t parent = joints->desc->parents[joint];
    const bool aims_past_all = has_aim && parent >= 0 && !joints->is_handle[parent];
    if ((!leads_on || aims_past_all) && !is_covered(joints, joint)) {
        add_bone(bones, joint, position, guess_tip(joints, joint));
    }
}

/* Bones that meet are equally near to the outside of their bend. A small gap between them settles
 * that tie on the plane that halves the angle. */
static void shorten_bones(const dfm_bones *bones, double unit) {
    for (dfm_vec3 *ends = bones->ends; ends < bones->ends + 2 * (size_t)bones->count; ends += 2) {
        const dfm_vec3 along = dfm_sub(ends[1], ends[0]);
        const dfm_vec3 gap =
            dfm_scale(dfm_unit_or(along, zero), dfm_min(1e-4 * unit, 0.25 * dfm_length(along)));
        ends[0] = dfm_add(ends[0], gap);
        ends[1] = dfm_sub(ends[1], gap);
    }
}

static uint32_t find_piece_beside(const deform_surface *surface, const dfm_vec3 ends[2]) {
    static const double shares[] = {0.25, 0.8, 0.5};
    const double reach = 0.2 * dfm_distance(ends[0], ends[1]);
    uint32_t piece = DFM_NONE;
    int beside_count = 0;
    for (int k = 0; k < 3; k++) {
        const dfm_vec3 place = dfm_lerp(ends[0], ends[1], shares[k]);
        const dfm_nearest skin =
            dfm_tree_nearest_within(&surface->triangle_tree, place, reach, NULL, NULL);
        if (skin.item != DFM_NONE &&
            !dfm_is_surrounded(surface, DFM_NONE, place, surface->net.unit)) {
            piece = dfm_piece_of_triangle(surface, skin.item);
            /* Once is enough where it lies in a sheet, such as a fin or a cape. */
            beside_count += skin.distance < 0.25 * reach ? 2 : 1;
        }
    }
    return beside_count >= 2 ? piece : DFM_NONE;
}

bool dfm_bones_build(dfm_bones *bones, const dfm_joints *joints, dfm_pool *pool) {
    const deform_weights_from_skeleton_desc *desc = joints->desc;
    const size_t limit = 2 * (size_t)desc->joint_count;
    *bones = (dfm_bones){.ends = DFM_NEW(pool, dfm_vec3, 2 * limit),
                         .joints = DFM_NEW(pool, uint32_t, limit),
                         .is_collar = DFM_NEW(pool, bool, limit),
                         .beside = DFM_NEW(pool, uint32_t, limit),
                         .above = DFM_NEW(pool, uint32_t, desc->joint_count)};
    if (!bones->ends || !bones->joints || !bones->is_collar || !bones->beside || !bones->above) {
        return false;
    }
    for (uint32_t i = 0; i < desc->joint_count; i++) {
        if (!joints->is_handle[joints->order[i]]) {
            add_joint(bones, joints, joints->order[i]);
        }
    }
    DFM_ASSERT(bones->count > 0 && bones->count <= limit);
    shorten_bones(bones, desc->surface->net.unit);
    for (size_t bone = 0; bone < bones->count; bone++) {
        bones->beside[bone] = find_piece_beside(desc->surface, bones->ends + 2 * bone);
    }
    if (!dfm_lists_by_key(&bones->bones_of_joint, desc->joint_count, bones->joints, bones->count,
                          pool)) {
        return false;
    }
    for (uint32_t i = 0; i < desc->joint_count; i++) {
        const uint32_t joint = joints->order[i];
        const uint32_t parent = (uint32_t)desc->parents[joint];
        bones->above[joint] =
            parent == DFM_NONE || dfm_has_bone(bones, parent) ? parent : bones->above[parent];
    }
    return dfm_tree_build(&bones->tree, (dfm_shapes){bones->ends, NULL, 2, bones->count}, pool);
}

double dfm_slanted_distance(dfm_vec3 position, dfm_vec3 inward, dfm_vec3 on_bone) {
    const dfm_vec3 way = dfm_sub(on_bone, position);
    const double distance = dfm_length(way);
    return distance + slant_penalty * (distance * dfm_length(inward) - dfm_dot(way, inward));
}

double dfm_joint_slanted_distance(const dfm_bones *bones, uint32_t joint, dfm_vec3 position,
                                  dfm_vec3 inward) {
    const dfm_lists *lists = &bones->bones_of_joint;
    double nearest = HUGE_VAL;
    for (uint32_t i = lists->offsets[joint]; i < lists->offsets[joint + 1]; i++) {
        const dfm_vec3 *ends = bones->ends + 2 * (size_t)lists->items[i];
        nearest = dfm_min(
            nearest, dfm_slanted_distance(position, inward,
                                          dfm_lerp(ends[0], ends[1],
                                                   dfm_segment_share(ends[0], ends[1], position))));
    }
    return nearest;
}

double dfm_joint_distance(const dfm_bones *bones, uint32_t joint, dfm_vec3 position) {
    return dfm_joint_slanted_distance(bones, joint, position, zero);
}
