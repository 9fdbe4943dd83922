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
    byte_buffer sure_nodes; /* Those of its joints, as each became sure. */
    byte_buffer placements; /* Of the meshes that have several skins. */
    lookup placement_of_mesh;
} skeleton_draft;

static inline draft_joint *draft_joints(const skeleton_draft *draft) {
    return (draft_joint *)draft->joints.data;
}

/* Adds the skin's joints, which gives the first skin's space to the skeleton. */
fitted_skin add_first_skin(skeleton_draft *draft, const surveyed_skin *subject);

/* One of a skin's joints, and a node of the skeleton that is the same or next to it. */
typedef struct skin_contact {
    uint32_t joint, node;
    bool is_below; /* The joint is not above the node. */
} skin_contact;

/* Places a skin by the sure joints that it has in common with the skeleton, or else by the nodes.
 * It is refused if it was bound in another pose, or is a second copy of something. */
bool add_fitting_skin(skeleton_draft *draft, const surveyed_skin *subject, skin_contact contact,
                      fitted_skin *fit);

#endif
