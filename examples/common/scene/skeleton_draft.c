#include "scene/skeleton_draft.h"

#include "scene/blanks.h"

#include <math.h>

/* Shares of a skin's reach. Painted weights must give what the file says; automatic ones gain more
 * from one surface than they lose by an exporter's rounding. */
static const double painted_tolerance = 1e-5;
static const double loose_tolerance = 1e-3;
static const double rounding = 1e-6;

static draft_joint *find_joint(const skeleton_draft *draft, uint32_t node_index) {
    const size_t index = lookup_find(&draft->joint_of_node, &node_index, sizeof node_index);
    return index == SIZE_MAX ? NULL : &draft_joints(draft)[index];
}

static void note_meshes(skeleton_draft *draft, const surveyed_skin *subject, affine placement) {
    const size_t index = draft->placements.size / sizeof placement;
    buffer_append(&draft->placements, &placement, sizeof placement);
    for (const outfit *worn = subject->outfits; worn; worn = worn->next) {
        lookup_add(&draft->placement_of_mesh, &worn->mesh, sizeof worn->mesh, index, draft->memory);
    }
}

/* Whether the skeleton has one of the skin's meshes already: there, or with NULL anywhere. */
static bool repeats_a_mesh(const skeleton_draft *draft, const surveyed_skin *subject,
                           const affine *placement) {
    for (const outfit *worn = subject->outfits; worn; worn = worn->next) {
        const size_t index = lookup_find(&draft->placement_of_mesh, &worn->mesh, sizeof worn->mesh);
        if (index != SIZE_MAX &&
            (!placement || affines_agree(((const affine *)draft->placements.data)[index],
                                         *placement, subject->reach, loose_tolerance))) {
            return true;
        }
    }
    return false;
}

static fitted_skin add_skin(skeleton_draft *draft, const surveyed_skin *subject, affine placement) {
    const fitted_skin fit = {subject, placement, NEW(draft->memory, uint32_t, subject->tree.count)};
    const affine unplacing = affine_inverse(placement);
    for (uint32_t j = 0; j < subject->tree.count; j++) {
        const draft_joint own = {affine_product(subject->inverse_binds[j], unplacing),
                                 subject->tree.nodes[j], subject->trust[j], subject};
        draft_joint *known = find_joint(draft, own.node);
        /* A skin that lists a node twice may give it two matrices. */
        if (!known || known->last_user == subject) {
            lookup_add(&draft->joint_of_node, &own.node, sizeof own.node, draft->joint_count,
                       draft->memory);
            buffer_append(&draft->joints, &own, sizeof own);
            known = &draft_joints(draft)[draft->joint_count++];
            known->trust = BIND_GUESSED;
        }
        fit.joints[j] = (uint32_t)(known - draft_joints(draft));
        if (own.trust < known->trust) {
            *known = own;
            buffer_append(&draft->sure_nodes, &own.node,
                          own.trust == BIND_SURE ? sizeof own.node : 0);
        }
        known->last_user = subject;
    }
    if (subject->is_copy) {
        note_meshes(draft, subject, placement);
    }
    return fit;
}

fitted_skin add_first_skin(skeleton_draft *draft, const surveyed_skin *subject) {
    draft->joints.memory = draft->sure_nodes.memory = draft->placements.memory = draft->memory;
    return add_skin(draft, subject, affine_of(NULL));
}

static bool add_if_sound(skeleton_draft *draft, const surveyed_skin *subject, affine placement,
                         fitted_skin *fit) {
    if (affines_agree(affine_of(NULL), placement, subject->reach, rounding)) {
        placement = affine_of(NULL);
    }
    bool is_sound = affine_fits_floats(placement) && !affine_is_flat(placement) &&
                    !repeats_a_mesh(draft, subject, &placement);
    const affine unplacing = affine_inverse(placement);
    for (uint32_t j = 0; is_sound && j < subject->tree.count; j++) {
        is_sound = affine_fits_floats(affine_product(subject->inverse_binds[j], unplacing));
    }
    if (is_sound) {
        *fit = add_skin(draft, subject, placement);
    }
    return is_sound;
}

/* The skeleton's joint for one of the skin's, if both sides trust theirs just so much. */
static const draft_joint *common_joint(const skeleton_draft *draft, const surveyed_skin *subject,
                                       uint32_t joint, bind_trust trust) {
    const draft_joint *known = find_joint(draft, subject->tree.nodes[joint]);
    return known && known->trust == trust && subject->trust[joint] == trust ? known : NULL;
}

static bool agree_on(const skeleton_draft *draft, const surveyed_skin *subject, bind_trust trust,
                     affine placement) {
    for (uint32_t j = 0; j < subject->tree.count; j++) {
        const draft_joint *known = common_joint(draft, subject, j, trust);
        if (known && !affines_agree(subject->inverse_binds[j],
                                    affine_product(known->inverse_bind, placement), subject->reach,
                                    subject->has_weights ? painted_tolerance : loose_tolerance)) {
            return false;
        }
    }
    return true;
}

/* Takes it from the first sure joint in common that is not flat, and returns how many those are. */
static uint32_t find_placement(const skeleton_draft *draft, const surveyed_skin *subject,
                               affine *placement) {
    uint32_t count = 0;
    for (uint32_t j = 0; j < subject->tree.count; j++) {
        const draft_joint *known = common_joint(draft, subject, j, BIND_SURE);
        if (known && !affine_is_flat(known->inverse_bind) &&
            !affine_is_flat(subject->inverse_binds[j]) && count++ == 0) {
            *placement =
                affine_product(affine_inverse(known->inverse_bind), subject->inverse_binds[j]);
        }
    }
    return count;
}

/* Only a matrix that scales all directions alike has scales whose product is 1 with its inverse. */
static bool keeps_shapes(affine m) {
    return !affine_is_flat(m) && affine_scale(m) * affine_scale(affine_inverse(m)) < 1 + rounding;
}

/* Returns false for a copy of something, or if the nodes distort the skin. */
static bool place_by_nodes(const skeleton_draft *draft, const surveyed_skin *subject,
                           skin_contact contact, affine *placement) {
    const affine known = find_joint(draft, contact.node)->inverse_bind;
    const affine own = subject->inverse_binds[contact.joint];
    const affine carrier = affine_product(draft->pose[contact.node], known);
    *placement =
        affine_product(affine_inverse(carrier),
                       affine_product(draft->pose[subject->tree.nodes[contact.joint]], own));
    if (repeats_a_mesh(draft, subject, NULL) || affine_is_flat(carrier) ||
        !keeps_shapes(*placement)) {
        return false;
    }
    /* If the nodes only turn it about the lower joint, that is a pose, and the space is shared. */
    const affine lower = contact.is_below ? own : known;
    const affine pivot = affine_inverse(lower);
    const double near = loose_tolerance * subject->reach;
    if (distance_from_origin(subject, lower) > near &&
        affine_gap(*placement, affine_of(NULL), pivot.columns[3]) < near &&
        fabs(affine_scale(*placement) - 1) < loose_tolerance) {
        *placement = affine_of(NULL);
    }
    return true;
}

/* A single joint always fits, so then the doubtful ones have a say too. */
bool add_fitting_skin(skeleton_draft *draft, const surveyed_skin *subject, skin_contact contact,
                      fitted_skin *fit) {
    affine placement;
    const uint32_t sure_count = find_placement(draft, subject, &placement);
    return (sure_count > 0 || place_by_nodes(draft, subject, contact, &placement)) &&
           agree_on(draft, subject, BIND_SURE, placement) &&
           (sure_count != 1 || agree_on(draft, subject, BIND_DOUBTFUL, placement)) &&
           add_if_sound(draft, subject, placement, fit);
}
