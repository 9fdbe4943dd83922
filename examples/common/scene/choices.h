/* The user's last word on automatic binding, by the names of joints and parts. */
#ifndef CHOICES_H
#define CHOICES_H

#include "base/lookup.h"
#include "scene/joint_hints.h"

typedef struct binding_choices {
    pattern_list only, excluded, included; /* Joints. Each list overrides those before it. */
    pattern_list kept, pinned;             /* Parts. A pin overrides keeping, and earlier pins. */
    const char *const *pin_joints;         /* One for each of `pinned`. */
    deform_rigid_pieces rigid;
} binding_choices;

/* A primitive of a mesh, as one skin moves it. */
typedef struct skinned_primitive {
    uint32_t mesh, skin;
    const primitive *shape;
} skinned_primitive;

/* Choices that fit a scene. */
typedef struct chooser {
    const scene *model;
    skeleton_set set;
    binding_choices choices;
    const node_hint *hints;
    lookup named_by_node; /* By mesh, skin and pattern. */
    arena *memory;
} chooser;

/* Fails if a pattern matches nothing. */
bool begin_choosing(const scene *model, skeleton_set set, binding_choices choices, arena *memory,
                    chooser *result, failure *why);

/* Fills in a role and a tip for each joint: the file's hints, and then the user's choices. */
bool choose_joints(const chooser *self, const shared_skeleton *skeleton, deform_joint_role *roles,
                   float *tips, failure *why);

/* Sets the part's weighting, and its joint in the skeleton if it is pinned. */
bool choose_weighting(const chooser *self, skinned_primitive item, deform_figure_part *result,
                      failure *why);

typedef struct joint_label {
    char text[24];
} joint_label;

/* The name by which users know a joint: its node's, or "nodes[7]", which is kept in `room`. */
const char *joint_name(const scene *model, uint32_t node_index, joint_label *room);

#endif
