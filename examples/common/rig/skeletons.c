#include "rig/skeletons.h"

static bool join_skeletons(character *actor, const scene_parts *model, const chooser *user,
                           deform_skinning_settings *settings, failure *why) {
    int32_t *parents = NEW(&actor->memory, int32_t, model->joint_count);
    float *world = NEW(&actor->memory, float, 16 * (size_t)model->joint_count);
    float *tips = NEW(&actor->memory, float, 3 * (size_t)model->joint_count);
    deform_joint_role *roles = NEW(&actor->memory, deform_joint_role, model->joint_count);
    for (uint32_t g = 0; g < actor->group_count; g++) {
        const shared_skeleton *skeleton = actor->groups[g].skeleton;
        const size_t first = model->first_joints[g];
        roles[first] = DEFORM_JOINT_HANDLE;
        if (skeleton && !choose_joints(user, skeleton, roles + first, tips + 3 * first, why)) {
            return false;
        }
        for (size_t j = 0; j < actor->groups[g].joint_count; j++) {
            const bool is_root = !skeleton || skeleton->parents[j] == NO_INDEX;
            parents[first + j] = is_root ? NO_INDEX : (int32_t)first + skeleton->parents[j];
            affine_store(affine_product(model->placements[g],
                                        affine_of(skeleton ? skeleton->world + 16 * j : NULL)),
                         world + 16 * (first + j));
            affine_move(model->placements[g], tips + 3 * (first + j), 1, tips + 3 * (first + j));
        }
    }
    settings->parents = parents;
    settings->world = world;
    settings->roles = roles;
    settings->tips = tips;
    return true;
}

/* Rows of weights, by vertex. */
typedef struct kept_rows {
    byte_buffer offsets, joints, weights;
} kept_rows;

static void add_row(kept_rows *rows, const uint32_t *joints, const float *weights, size_t count) {
    buffer_append(&rows->joints, joints, count * sizeof *joints);
    buffer_append(&rows->weights, weights, count * sizeof *weights);
    buffer_append(&rows->offsets, &(uint32_t){(uint32_t)(rows->joints.size / sizeof *joints)},
                  sizeof(uint32_t));
}

static bool keep_weights(character *actor, const scene_parts *model, const chooser *user,
                         deform_influences *kept, failure *why) {
    const byte_buffer empty = {.memory = &actor->memory};
    kept_rows rows = {empty, empty, empty};
    add_row(&rows, NULL, NULL, 0);
    for (uint32_t i = 0; i < actor->part_count; i++) {
        const part *piece = &actor->parts[i];
        deform_figure_part chosen = {.weighting = DEFORM_WEIGHTING_PINNED};
        if (piece->rig &&
            !choose_weighting(user, skinned_primitive_of(actor, piece), &chosen, why)) {
            return false;
        }
        const deform_influences *painted = &model->parts[i].influences;
        const uint32_t pin = model->first_joints[piece->group] + chosen.pinned_joint;
        for (size_t v = 0; v < piece->shape->vertex_count; v++) {
            if (chosen.weighting == DEFORM_WEIGHTING_PAINTED) {
                add_row(&rows, (const uint32_t *)painted->joints.data + v * painted->per_vertex,
                        (const float *)painted->weights.data + v * painted->per_vertex,
                        painted->per_vertex);
            } else {
                add_row(&rows, &pin, &(float){1}, chosen.weighting == DEFORM_WEIGHTING_PINNED);
            }
        }
    }
    if (rows.joints.size > 0) {
        *kept = (deform_influences){.offsets = (const uint32_t *)rows.offsets.data,
                                    .joints.data = rows.joints.data,
                                    .weights.data = rows.weights.data};
    }
    return true;
}

bool give_skeleton(character *actor, const scene_parts *model, const node_motion *motion,
                   failure *why) {
    deform_skinning_settings *settings = motion->skinning;
    chooser user;
    settings->rigid_pieces = motion->choices.rigid;
    return begin_choosing(actor->model, actor->skeletons, motion->choices, &actor->memory, &user,
                          why) &&
           join_skeletons(actor, model, &user, settings, why) &&
           (motion->drives_cage || keep_weights(actor, model, &user, &settings->kept, why));
}
