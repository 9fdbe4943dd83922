#include "scene/choices.h"

#include <stdio.h>

const char *joint_name(const scene *model, uint32_t node_index, joint_label *room) {
    if (*model->nodes[node_index].name) {
        return model->nodes[node_index].name;
    }
    snprintf(room->text, sizeof room->text, "nodes[%u]", node_index);
    return room->text;
}

static bool names_joint(const chooser *self, const char *pattern, uint32_t node_index) {
    joint_label room;
    return matches(pattern, joint_name(self->model, node_index, &room));
}

/* The first joint from `start` on that the pattern names, or the joint count. */
static uint32_t next_named(const chooser *self, const shared_skeleton *skeleton,
                           const char *pattern, uint32_t start) {
    while (start < skeleton->joint_count && !names_joint(self, pattern, skeleton->nodes[start])) {
        start++;
    }
    return start;
}

static bool check_joints(const chooser *self, pattern_list patterns, failure *why) {
    for (size_t i = 0; i < patterns.count; i++) {
        bool is_found = false;
        for (uint32_t s = 0; s < self->set.count && !is_found; s++) {
            const shared_skeleton *skeleton = &self->set.skeletons[s];
            is_found = next_named(self, skeleton, patterns.items[i], 0) < skeleton->joint_count;
        }
        if (!is_found) {
            return FAIL(why, "%s: '%s' matches no joint", patterns.source, patterns.items[i]);
        }
    }
    return true;
}

typedef struct naming {
    size_t mesh, skin;
    const char *pattern;
} naming;

static bool names_part(const chooser *self, const char *pattern, skinned_primitive item) {
    const naming key = {item.mesh, item.skin, pattern};
    return item.shape->vertex_count > 0 &&
           (lookup_find(&self->named_by_node, &key, sizeof key) != SIZE_MAX ||
            names_primitive(self->model, pattern, item.mesh, item.shape));
}

static bool names_any_part(const chooser *self, const char *pattern) {
    for (uint32_t s = 0; s < self->set.count; s++) {
        const shared_skeleton *skeleton = &self->set.skeletons[s];
        for (uint32_t o = 0; o < skeleton->outfit_count; o++) {
            const outfit *worn = &skeleton->outfits[o];
            const mesh *item = &self->model->meshes[worn->mesh];
            for (uint32_t p = 0; p < item->primitive_count; p++) {
                if (names_part(self, pattern,
                               (skinned_primitive){worn->mesh, worn->skin, &item->primitives[p]})) {
                    return true;
                }
            }
        }
    }
    return false;
}

static bool find_parts(chooser *self, pattern_list patterns, failure *why) {
    const scene *model = self->model;
    for (size_t i = 0; i < patterns.count; i++) {
        for (const node *item = model->nodes; item < model->nodes + model->node_count; item++) {
            if (item->mesh != NO_INDEX && item->skin != NO_INDEX &&
                matches(patterns.items[i], item->name)) {
                const naming key = {(size_t)item->mesh, (size_t)item->skin, patterns.items[i]};
                lookup_add(&self->named_by_node, &key, sizeof key, 0, self->memory);
            }
        }
        if (!names_any_part(self, patterns.items[i])) {
            return FAIL(why, "%s: '%s' matches the node, mesh or material of no skinned part",
                        patterns.source, patterns.items[i]);
        }
    }
    return true;
}

bool begin_choosing(const scene *model, skeleton_set set, binding_choices choices, arena *memory,
                    chooser *result, failure *why) {
    *result = (chooser){.model = model,
                        .set = set,
                        .choices = choices,
                        .hints = hint_nodes(model, memory),
                        .memory = memory};
    const pattern_list pin_joints = {choices.pinned.count, choices.pin_joints,
                                     choices.pinned.source};
    return check_joints(result, choices.only, why) && check_joints(result, choices.excluded, why) &&
           check_joints(result, choices.included, why) && find_parts(result, choices.kept, why) &&
           find_parts(result, choices.pinned, why) && check_joints(result, pin_joints, why);
}

bool choose_joints(const chooser *self, const shared_skeleton *skeleton, deform_joint_role *roles,
                   float *tips, failure *why) {
    const binding_choices *choices = &self->choices;
    hint_joints(self->model, self->hints, skeleton, roles, tips);
    /* A list of the only joints says nothing about another character in the file. */
    bool has_only = false;
    for (size_t i = 0; i < choices->only.count; i++) {
        has_only |= next_named(self, skeleton, choices->only.items[i], 0) < skeleton->joint_count;
    }
    bool any_is_left = false;
    joint_label room;
    for (uint32_t j = 0; j < skeleton->joint_count; j++) {
        const char *name = joint_name(self->model, skeleton->nodes[j], &room);
        if (has_only) {
            roles[j] = matches_any(choices->only, name) ? DEFORM_JOINT_BONE : DEFORM_JOINT_HANDLE;
        }
        roles[j] = matches_any(choices->excluded, name) ? DEFORM_JOINT_HANDLE : roles[j];
        roles[j] = matches_any(choices->included, name) ? DEFORM_JOINT_BONE : roles[j];
        any_is_left |= roles[j] != DEFORM_JOINT_HANDLE;
    }
    return any_is_left || choices->excluded.count == 0 ||
           FAIL(why, "%s: no joint is left to take weight in the skeleton of '%s'",
                choices->excluded.source, joint_name(self->model, skeleton->nodes[0], &room));
}

static bool find_pin_joint(const chooser *self, size_t pin, const shared_skeleton *skeleton,
                           uint32_t *joint, failure *why) {
    const char *source = self->choices.pinned.source;
    const char *pattern = self->choices.pin_joints[pin];
    *joint = next_named(self, skeleton, pattern, 0);
    if (*joint == skeleton->joint_count) {
        return FAIL(why, "%s: '%s' matches no joint in the skeleton of '%s'", source, pattern,
                    self->choices.pinned.items[pin]);
    }
    const uint32_t other = next_named(self, skeleton, pattern, *joint + 1);
    joint_label rooms[2];
    return other == skeleton->joint_count ||
           FAIL(why, "%s: '%s' matches both '%s' and '%s', but a part is pinned to one joint",
                source, pattern, joint_name(self->model, skeleton->nodes[*joint], &rooms[0]),
                joint_name(self->model, skeleton->nodes[other], &rooms[1]));
}

bool choose_weighting(const chooser *self, skinned_primitive item, deform_figure_part *result,
                      failure *why) {
    const binding_choices *choices = &self->choices;
    for (size_t i = choices->pinned.count; i-- > 0;) {
        if (names_part(self, choices->pinned.items[i], item)) {
            result->weighting = DEFORM_WEIGHTING_PINNED;
            return find_pin_joint(self, i, self->set.fits[item.skin].skeleton,
                                  &result->pinned_joint, why);
        }
    }
    for (size_t i = 0; i < choices->kept.count; i++) {
        if (names_part(self, choices->kept.items[i], item)) {
            result->weighting = DEFORM_WEIGHTING_PAINTED;
            return item.shape->influence_count > 0 ||
                   FAIL(why, "%s: '%s' matches a part of meshes[%u] that has no weights",
                        choices->kept.source, choices->kept.items[i], item.mesh);
        }
    }
    result->weighting = DEFORM_WEIGHTING_AUTOMATIC;
    return true;
}
