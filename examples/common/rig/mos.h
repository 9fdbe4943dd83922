/* What a rig file says of a MOS node beyond its library settings. */
#ifndef RIG_MOS_H
#define RIG_MOS_H

#include "rig/description.h"
#include "rig/parts.h"
#include "scene/hierarchy.h"

/* `scale` has one number, for both axes across the limb, or three. */
typedef struct adjustment_tracks {
    track bulge, slide, scale, twist;
} adjustment_tracks;

typedef struct joints_adjustment {
    pattern_list patterns; /* With none, all joints. */
    adjustment_tracks tracks;
    const uint32_t *joints; /* Those that they name in the model. */
    size_t joint_count;
} joints_adjustment;

/* How far the clip twists these joints against their parents. */
typedef struct joints_twist {
    const char *pattern;
    track angle;
    const uint32_t *joints;
    size_t joint_count;
} joints_twist;

typedef struct own_control {
    const char *joint, *other_joint; /* Patterns; NULL if absent. */
    track translation, axis, angle;  /* Without a joint. */
    adjustment_tracks tracks;
} own_control;

struct mos_motion {
    size_t adjustment_count;
    joints_adjustment *adjustments;
    size_t twist_count;
    joints_twist *twists;
    size_t tree_count;
    joint_tree *trees; /* With twists: one for each skeleton, in the palette's order. */

    /* NULL where the library places the controls. Their joints are filled in from the model. */
    deform_mos_desc *desc;
    deform_mos_control *controls;
    const own_control *own;
};

/* Finds the joints that the node names. */
bool find_mos_joints(character *actor, const scene_parts *model, mos_motion *motion, failure *why);

/* Writes all of the node's pose that follows its palette. */
void sample_mos(const mos_motion *motion, uint32_t joint_count, double time, float *pose);

#endif
