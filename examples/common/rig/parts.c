#include "rig/parts.h"

#include <string.h>

static uint32_t target_count_of(const character *actor, const part *piece) {
    return actor->model->meshes[actor->model->nodes[piece->node].mesh].target_count;
}

static bool is_identity(affine matrix) {
    return affines_agree(affine_of(NULL), matrix, 1, 0);
}

static const float *placed(affine placement, const float *vectors, size_t count, double last,
                           arena *memory) {
    float *moved = !vectors || is_identity(placement) ? NULL : NEW(memory, float, 3 * count);
    for (size_t i = 0; moved && i < 3 * count; i += 3) {
        affine_move(placement, vectors + i, last, moved + i);
    }
    return moved ? moved : vectors;
}

static deform_influences influences_of(const part *piece, uint32_t first_joint, arena *memory) {
    const primitive *shape = piece->shape;
    if (piece->rig) {
        return (deform_influences){.per_vertex = shape->influence_count,
                                   .joints.data = skeleton_joints(piece, first_joint, memory),
                                   .weights.data = shape->weights};
    }
    uint32_t *joints = NEW(memory, uint32_t, shape->vertex_count);
    float *ones = NEW(memory, float, shape->vertex_count);
    for (size_t v = 0; v < shape->vertex_count; v++) {
        joints[v] = first_joint;
        ones[v] = 1;
    }
    return (deform_influences){.per_vertex = 1, .joints.data = joints, .weights.data = ones};
}

static void unpose(character *actor, const scene_parts *model, size_t index) {
    const part *piece = &actor->parts[index];
    const primitive *shape = piece->shape;
    deform_part *result = &model->parts[index];
    const affine placement = affine_product(model->placements[piece->group],
                                            affine_of(piece->fit ? piece->fit->placement : NULL));
    result->mesh.positions.data =
        placed(placement, shape->positions, shape->vertex_count, 1, &actor->memory);
    result->influences = influences_of(piece, model->first_joints[piece->group], &actor->memory);
    result->target_count = model->first_targets[index] + target_count_of(actor, piece);
    deform_morph_target *targets = NEW(&actor->memory, deform_morph_target, result->target_count);
    for (uint32_t t = 0; t < target_count_of(actor, piece); t++) {
        deform_morph_target *target =
            memcpy(&targets[model->first_targets[index] + t], &shape->targets[t], sizeof *target);
        target->deltas.positions.data = placed(placement, target->deltas.positions.data,
                                               target->delta_count, 0, &actor->memory);
    }
    result->targets = targets;
}

affine skeleton_stance(const part_group *group) {
    const affine stance = affine_of(group->palette);
    return affine_is_flat(stance) ? affine_of(NULL) : stance;
}

/* A rigid part is where its node has it, and a skeleton is told by its first joint. */
static void number_and_place_groups(const character *actor, part_state state, scene_parts *model) {
    affine into_model = affine_of(NULL);
    for (uint32_t g = 0; g < actor->group_count; g++) {
        const part_group *group = &actor->groups[g];
        if (group->skeleton) {
            const affine apart = affine_product(into_model, affine_of(group->palette));
            const bool moves =
                state == PARTS_APART && model->has_skeleton && !affine_is_flat(apart);
            model->placements[g] = moves ? apart : affine_of(NULL);
            if (state == PARTS_IN_WORLD) {
                model->placements[g] = skeleton_stance(group);
            }
            into_model = model->has_skeleton ? into_model : affine_inverse(apart);
            model->has_skeleton = true;
            model->first_joints[g] = model->joint_count;
            model->joint_count += group->joint_count;
        }
    }
    for (uint32_t g = 0; g < actor->group_count; g++) {
        if (!actor->groups[g].skeleton) {
            model->placements[g] = affine_of(actor->groups[g].palette);
            model->first_joints[g] = model->joint_count++;
        }
    }
}

static bool number_targets(const character *actor, scene_parts *model, failure *why) {
    enum { MAX_LISTED_TARGETS = 1 << 22 }; /* Each part lists those of all before it too. */
    uint64_t listed_targets = 0;
    for (uint32_t i = 0; i < actor->part_count; i++) {
        const part *piece = &actor->parts[i];
        const uint32_t count = target_count_of(actor, piece);
        model->target_count += i > 0 && piece[-1].node == piece->node ? 0 : count;
        model->first_targets[i] = count > 0 ? model->target_count - count : 0;
        listed_targets += model->first_targets[i] + count;
        if (listed_targets > MAX_LISTED_TARGETS) {
            return FAIL(why, "the scene's morph targets times its parts are past the limit of %d",
                        MAX_LISTED_TARGETS);
        }
    }
    return true;
}

bool describe_parts(character *actor, part_state state, scene_parts *found, failure *why) {
    arena *memory = &actor->memory;
    const bool unposed = state != PARTS_POSED;
    *found = (scene_parts){.parts = NEW(memory, deform_part, actor->part_count),
                           .first_joints = NEW(memory, uint32_t, actor->group_count),
                           .first_targets = NEW(memory, uint32_t, actor->part_count),
                           .placements = NEW(memory, affine, actor->group_count)};
    if (unposed) {
        number_and_place_groups(actor, state, found);
    }
    if (unposed && !number_targets(actor, found, why)) {
        return false;
    }
    for (uint32_t i = 0; i < actor->part_count; i++) {
        const part *piece = &actor->parts[i];
        found->parts[i] = (deform_part){.size = sizeof(deform_part),
                                        .name = actor->model->nodes[piece->node].name,
                                        .mesh = primitive_mesh(piece->shape, piece->positions),
                                        .normals.data = piece->normals};
        if (unposed) {
            unpose(actor, found, i);
        }
    }
    return true;
}

void gather_palette(const character *actor, const scene_parts *model, float *palette) {
    for (uint32_t g = 0; g < actor->group_count; g++) {
        const part_group *group = &actor->groups[g];
        const affine unplacing = affine_inverse(model->placements[g]);
        for (size_t j = 0; j < group->joint_count; j++) {
            affine_store(affine_product(affine_of(group->palette + 16 * j), unplacing),
                         palette + 16 * (model->first_joints[g] + j));
        }
    }
}

bool check_morph_weights(const character *actor, const scene_parts *model, const float *weights,
                         failure *why) {
    for (size_t i = 0; i < actor->part_count; i++) {
        const mesh *shown = &actor->model->meshes[actor->model->nodes[actor->parts[i].node].mesh];
        const char *problem = weighted_target_problem(shown, weights + model->first_targets[i]);
        if (problem) {
            return FAIL(why, "it moves %s", problem);
        }
    }
    return true;
}

void gather_morph_weights(const character *actor, const scene_parts *model, float *weights) {
    for (size_t i = 0; i < actor->part_count; i++) {
        memcpy(weights + model->first_targets[i], actor->weights[actor->parts[i].node],
               target_count_of(actor, &actor->parts[i]) * sizeof *weights);
    }
}
