#include "weights/bones.h"

#include "geometry/affine.h"
#include "geometry/hierarchy.h"

typedef struct bone_builder {
    const deform_weights_from_skeleton_desc *desc;
    dfm_bones *bones;
    const int8_t *facing;
    double unit;
    dfm_vec3 local_axis; /* Along which this rig's joints point at their children, or zero. */
} bone_builder;

/* A bone that lies along the skin counts as this much farther than one squarely under it. */
static const double slant_penalty = 0.6;

static const dfm_vec3 zero = {0, 0, 0};

static dfm_vec3 position_of(const bone_builder *builder, uint32_t joint) {
    return dfm_affine_at(builder->desc->world, joint).origin;
}

static bool are_apart(const bone_builder *builder, uint32_t a, uint32_t b) {
    return dfm_distance(position_of(builder, a), position_of(builder, b)) > 1e-5 * builder->unit;
}

/* Most rigs aim one local axis of each joint along its bone. Joints with one child vote on it. */
static dfm_vec3 find_local_axis(const bone_builder *builder) {
    static const dfm_vec3 axes[] = {{1, 0, 0},  {0, 1, 0},  {0, 0, 1},
                                    {-1, 0, 0}, {0, -1, 0}, {0, 0, -1}};
    const dfm_lists *children = &builder->bones->children;
    uint32_t votes[6] = {0};
    uint32_t voters = 0;
    for (uint32_t j = 0; j < children->count; j++) {
        if (children->offsets[j + 1] - children->offsets[j] != 1 ||
            !are_apart(builder, j, children->items[children->offsets[j]])) {
            continue;
        }
        const dfm_affine frame = dfm_affine_at(builder->desc->world, j);
        const dfm_vec3 to_child = dfm_unit_or(
            dfm_sub(position_of(builder, children->items[children->offsets[j]]), frame.origin),
            zero);
        for (int k = 0; k < 6; k++) {
            votes[k] += dfm_dot(to_child, dfm_unit_or(dfm_turn(frame, axes[k]), zero)) > 0.99;
        }
        voters++;
    }
    for (int k = 0; k < 6; k++) {
        if (voters > 2 && 3 * votes[k] > 2 * voters) {
            return axes[k];
        }
    }
    return zero;
}

/* How far a ray runs before it meets the skin, or 0 if it never does. */
static double distance_to_skin(const bone_builder *builder, dfm_vec3 from, dfm_vec3 direction) {
    const dfm_tree *skin = &builder->desc->surface->triangle_tree;
    double free = 0;
    double blocked = builder->unit;
    if (!dfm_tree_blocks(skin, from, dfm_add(from, dfm_scale(direction, blocked)), NULL, NULL)) {
        return 0;
    }
    for (int step = 0; step < 24; step++) {
        const double middle = (free + blocked) / 2;
        *(dfm_tree_blocks(skin, from, dfm_add(from, dfm_scale(direction, middle)), NULL, NULL)
              ? &blocked
              : &free) = middle;
    }
    return free;
}

static void add_bone(const bone_builder *builder, uint32_t joint, dfm_vec3 end) {
    dfm_bones *bones = builder->bones;
    bones->ends[2 * (size_t)bones->count] = position_of(builder, joint);
    bones->ends[2 * (size_t)bones->count + 1] = end;
    bones->joints[bones->count++] = joint;
}

/* A joint that leads to no other gets a bone that stops short of the skin ahead. */
static void add_end_bone(const bone_builder *builder, uint32_t joint) {
    const dfm_affine frame = dfm_affine_at(builder->desc->world, joint);
    const int32_t parent = builder->desc->parents[joint];
    const dfm_vec3 from_parent =
        parent < 0 ? zero : dfm_sub(frame.origin, position_of(builder, (uint32_t)parent));
    const dfm_vec3 direction =
        dfm_unit_or(dfm_turn(frame, builder->local_axis), dfm_unit_or(from_parent, zero));
    const double room = distance_to_skin(builder, frame.origin, direction);
    add_bone(builder, joint,
             dfm_add(frame.origin,
                     dfm_scale(direction, room > 0 ? 0.8 * room : 0.5 * dfm_length(from_parent))));
}

static bool aims_at(const bone_builder *builder, uint32_t joint, uint32_t child) {
    const dfm_affine frame = dfm_affine_at(builder->desc->world, joint);
    const dfm_vec3 to_child = dfm_unit_or(dfm_sub(position_of(builder, child), frame.origin), zero);
    return dfm_dot(to_child, dfm_unit_or(dfm_turn(frame, builder->local_axis), zero)) > 0.7;
}

/* Bones run to the children that the joint aims at, or else to all. A joint whose only children
 * are in the same place leaves that place to them. */
static void add_joint(const bone_builder *builder, uint32_t joint) {
    const dfm_lists *children = &builder->bones->children;
    const uint32_t first = builder->bones->count;
    bool is_covered = false;
    for (int pass = 0; pass < 2 && builder->bones->count == first; pass++) {
        for (uint32_t i = children->offsets[joint]; i < children->offsets[joint + 1]; i++) {
            const uint32_t child = children->items[i];
            if (!are_apart(builder, joint, child)) {
                is_covered |= dfm_given_role(builder->desc, child) != DEFORM_JOINT_HANDLE;
            } else if (pass == 1 || aims_at(builder, joint, child)) {
                add_bone(builder, joint, position_of(builder, child));
            }
        }
    }
    if (builder->bones->count == first && !is_covered) {
        add_end_bone(builder, joint);
    }
}

typedef struct crossing_count {
    const bone_builder *builder;
    dfm_vec3 ray;
    int *exits; /* Less the entries. */
} crossing_count;

static bool count_crossing(const void *context, const dfm_tree *tree, uint32_t slot,
                           uint32_t count) {
    (void)count;
    const crossing_count *crossings = context;
    const uint32_t triangle = tree->items[slot];
    const double along = dfm_dot(
        crossings->ray, dfm_net_area_vector(&crossings->builder->desc->surface->net, triangle));
    *crossings->exits += (along > 0 ? 1 : -1) * crossings->builder->facing[triangle];
    return true;
}

/* Most rays leave more pieces than they enter. Holes and open ends let a few out unseen. */
static bool is_enclosed(const bone_builder *builder, dfm_vec3 position) {
    enum { RAYS = 16, MOST_ESCAPES = 5 };
    int escapes = 0;
    for (int i = 0; i < RAYS; i++) {
        const double height = 1 - (2.0 * i + 1) / RAYS;
        const double ring = sqrt(1 - height * height);
        int exits = 0;
        const crossing_count crossings = {
            builder,
            dfm_scale((dfm_vec3){ring * cos(2.4 * i), height, ring * sin(2.4 * i)}, builder->unit),
            &exits};
        dfm_tree_blocks(&builder->desc->surface->triangle_tree, position,
                        dfm_add(position, crossings.ray), count_crossing, &crossings);
        escapes += exits <= 0;
    }
    return escapes <= MOST_ESCAPES;
}

/* One of the joint's bones must run inside from near its start to its middle. */
static bool bones_are_inside(const bone_builder *builder, uint32_t first) {
    const dfm_bones *bones = builder->bones;
    for (size_t b = first; b < bones->count; b++) {
        const dfm_vec3 *ends = bones->ends + 2 * b;
        if (is_enclosed(builder, dfm_lerp(ends[0], ends[1], 0.3)) &&
            is_enclosed(builder, dfm_lerp(ends[0], ends[1], 0.55))) {
            return true;
        }
    }
    return false;
}

/* Where joints aim along their bones, a root at the origin that aims at no child only carries the
 * character about, even if it lies in the mesh. */
static bool is_carrier(const bone_builder *builder, uint32_t joint) {
    const dfm_lists *children = &builder->bones->children;
    bool aims = dfm_length(builder->local_axis) == 0 ||
                children->offsets[joint] == children->offsets[joint + 1];
    for (uint32_t i = children->offsets[joint]; i < children->offsets[joint + 1]; i++) {
        aims |= aims_at(builder, joint, children->items[i]);
    }
    return !aims && dfm_length(position_of(builder, joint)) <= 1e-5 * builder->unit;
}

/* A root on the floor, and the handles that hang from it, would drag the skin that they pass. */
static void add_joints(const bone_builder *builder, const uint32_t *order, bool *is_handle) {
    const deform_weights_from_skeleton_desc *desc = builder->desc;
    for (uint32_t i = 0; i < desc->joint_count; i++) {
        const uint32_t joint = order[i];
        const uint32_t first = builder->bones->count;
        if (dfm_given_role(desc, joint) != DEFORM_JOINT_HANDLE) {
            add_joint(builder, joint);
        }
        if (is_handle && dfm_given_role(desc, joint) != DEFORM_JOINT_BONE &&
            (desc->parents[joint] < 0 || is_handle[desc->parents[joint]]) &&
            (is_carrier(builder, joint) || !bones_are_inside(builder, first))) {
            is_handle[joint] = true;
            builder->bones->count = first;
        }
    }
}

/* Bones that meet are equally near to the outside of their bend. A small gap between them settles
 * that tie on the plane that halves the angle. */
static void shorten_bones(const bone_builder *builder) {
    for (dfm_vec3 *ends = builder->bones->ends;
         ends < builder->bones->ends + 2 * (size_t)builder->bones->count; ends += 2) {
        const dfm_vec3 along = dfm_sub(ends[1], ends[0]);
        const dfm_vec3 gap = dfm_scale(dfm_unit_or(along, zero),
                                       dfm_min(1e-4 * builder->unit, 0.25 * dfm_length(along)));
        ends[0] = dfm_add(ends[0], gap);
        ends[1] = dfm_sub(ends[1], gap);
    }
}

bool dfm_bones_build(dfm_bones *bones, const deform_weights_from_skeleton_desc *desc,
                     const uint32_t *order, const int8_t *facing, dfm_pool *pool) {
    const size_t limit = 2 * (size_t)desc->joint_count;
    *bones = (dfm_bones){.ends = DFM_NEW(pool, dfm_vec3, 2 * limit),
                         .joints = DFM_NEW(pool, uint32_t, limit)};
    bool *is_handle = DFM_NEW(pool, bool, desc->joint_count);
    if (!bones->ends || !bones->joints || !is_handle ||
        !dfm_list_children(desc->parents, desc->joint_count, pool, &bones->children)) {
        return false;
    }
    bone_builder builder = {desc, bones, facing, desc->surface->net.unit, zero};
    builder.local_axis = find_local_axis(&builder);
    add_joints(&builder, order, is_handle);
    if (bones->count == 0) {
        add_joints(&builder, order, NULL);
    }
    shorten_bones(&builder);
    return dfm_lists_by_key(&bones->bones_of_joint, desc->joint_count, bones->joints, bones->count,
                            pool) &&
           dfm_tree_build(&bones->tree, (dfm_shapes){bones->ends, NULL, 2, bones->count}, pool);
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
