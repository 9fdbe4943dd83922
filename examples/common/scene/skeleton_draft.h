/* One skeleton while skins are being fitted to it. */
#ifndef SKELETON_DRAFT_H
#define SKELETON_DRAFT_H

#include "base/lookup.h"
#include "scene/skin_survey.h"

typedef struct draft_joint {
    affine inverse_bind; /* From the skeleton's space. */
    uint32_t node;
    bind_trust trust;
    const surveyed_skin *last_user;
} draft_joint;

typedef struct fitted_skin {
    const surveyed_skin *subject;
    affine placement;
    uint32_t *joints; /* The skeleton's joint for each of its own. */
} fitted_skin;

/* Starts with `pose` and `memory` set, and the rest zeroed. */
typedef struct skeleton_draft {
    const affine *pose; /* The file's own. */
    arena *memory;
    uint32_t joint_count;
    byte_buffer joints;
    lookup joint_of_node;
    byte_buffer placements; /* Of the meshes that have several skins. */
    lookup placement_of_mesh;
} skeleton_draft;

static inline draft_joint *draft_joints(const skeleton_draft *draft) {
    return (draft_joint *)draft->joints.data;
}

/* Adds the skin's joints, which gives the first skin's space to the skeleton. */
fitted_skin add_first_skin(skeleton_draft *draft, const surveyed_skin *subject);

bool draft_has_node(const skeleton_draft *draft, uint32_t node_index);

/* Adds a skin whose joint `joint` is the skeleton's `node_index`, or next below or above it. One
 * with joints in common is refused if it was bound in another pose, or shows a mesh just where the
 * skeleton has it already. One with none is refused if it is a copy, or the nodes distort it. */
bool add_fitting_skin(skeleton_draft *draft, const surveyed_skin *subject, uint32_t joint,
                      uint32_t node_index, bool is_below, fitted_skin *fit);

#endif
