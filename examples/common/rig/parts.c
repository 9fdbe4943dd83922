#include "rig/parts.h"

#include <cglm/cglm.h>
#include <string.h>

static uint32_t target_count_of(const character *actor, const part *piece) {
    return actor->model->meshes[actor->model->nodes[piece->node].mesh].target_count;
}

/* A skinned part's vectors stay as they are. */
static const float *placed(character *actor, const part *piece, const float *vectors, size_t count,
                           float last) {
    float *moved = piece->rig || !vectors ? NULL : NEW(&actor->memory, float, 3 * count);
    mat4 matrix;
    memcpy(matrix, piece->palette, piece->rig ? 0 : sizeof matrix);
    for (size_t i = 0; moved && i < 3 * count; i += 3) {
        glm_mat4_mulv3(matrix, (vec3){vectors[i], vectors[i + 1], vectors[i + 2]}, last, moved + i);
    }
    return moved ? moved : vectors;
}

static void unpose(character *actor, const scene_parts *model, size_t index) {
    const part *piece = &actor->parts[index];
    const primitive *shape = piece->shape;
    deform_part *result = &model->parts[index];
    const uint32_t per_vertex = piece->rig ? shape->influence_count : 1;
    uint32_t *joints = NEW(&actor->memory, uint32_t, (size_t)per_vertex * shape->vertex_count);
    float *ones = piece->rig ? NULL : NEW(&actor->memory, float, shape->vertex_count);
    for (size_t i = 0; i < (size_t)per_vertex * shape->vertex_count; i++) {
        joints[i] = model->first_joints[index] + (piece->rig ? shape->joints[i] : 0);
        if (ones) {
            ones[i] = 1;
        }
    }
    result->mesh.positions.data = placed(actor, piece, shape->positions, shape->vertex_count, 1);
    result->influences = (deform_influences){.per_vertex = per_vertex,
                                             .joints.data = joints,
                                             .weights.data = ones ? ones : shape->weights};
    result->target_count = model->first_targets[index] + target_count_of(actor, piece);
    deform_morph_target *targets = NEW(&actor->memory, deform_morph_target, result->target_count);
    for (uint32_t t = 0; t < target_count_of(actor, piece); t++) {
        deform_morph_target *target =
            memcpy(&targets[model->first_targets[index] + t], &shape->targets[t], sizeof *target);
        target->deltas.positions.data =
            placed(actor, piece, target->deltas.positions.data, target->delta_count, 0);
    }
    result->targets = targets;
    if (!piece->rig) {
        mat4 matrices[2];
        memcpy(matrices[0], piece->palette, sizeof(mat4));
        glm_mat4_inv(matrices[0], matrices[1]);
        memcpy(model->unplacings + 16 * index,
               glm_mat4_det(matrices[0]) != 0 ? matrices[1] : GLM_MAT4_IDENTITY, sizeof(mat4));
    }
}

static bool number_joints_and_targets(character *actor, scene_parts *model, failure *why) {
    uint32_t *joint_after_skin = NEW(&actor->memory, uint32_t, actor->model->skin_count);
    enum { MAX_LISTED_TARGETS = 1 << 22 }; /* Each part lists those of all before it too. */
    uint64_t listed_targets = 0;
    for (uint32_t i = 0; i < actor->part_count; i++) {
        const part *piece = &actor->parts[i];
        if (piece->rig) {
            uint32_t *after = &joint_after_skin[piece->rig - actor->model->skins];
            *after = *after ? *after : (model->joint_count += piece->rig->joint_count);
            model->first_joints[i] = *after - piece->rig->joint_count;
            model->first_skin = model->first_skin ? model->first_skin : piece->rig;
        }
        const uint32_t count = target_count_of(actor, piece);
        model->target_count += i > 0 && piece[-1].node == piece->node ? 0 : count;
        model->first_targets[i] = count > 0 ? model->target_count - count : 0;
        listed_targets += model->first_targets[i] + count;
        if (listed_targets > MAX_LISTED_TARGETS) {
            return FAIL(why, "the scene's morph targets times its parts are past the limit of %d",
                        MAX_LISTED_TARGETS);
        }
    }
    for (uint32_t i = 0; i < actor->part_count; i++) {
        model->first_joints[i] =
            actor->parts[i].rig ? model->first_joints[i] : model->joint_count++;
    }
    return true;
}

bool describe_parts(character *actor, bool unposed, scene_parts *found, failure *why) {
    arena *memory = &actor->memory;
    *found = (scene_parts){.parts = NEW(memory, deform_part, actor->part_count),
                           .first_joints = NEW(memory, uint32_t, actor->part_count),
                           .first_targets = NEW(memory, uint32_t, actor->part_count),
                           .unplacings = NEW(memory, float, 16 * (size_t)actor->part_count)};
    if (unposed && !number_joints_and_targets(actor, found, why)) {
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
    for (size_t i = 0; i < actor->part_count; i++) {
        const part *piece = &actor->parts[i];
        float *matrices = palette + 16 * (size_t)model->first_joints[i];
        if (piece->rig) {
            memcpy(matrices, piece->palette, sizeof(mat4) * piece->rig->joint_count);
        } else {
            mat4 factors[3];
            memcpy(factors[0], piece->palette, sizeof(mat4));
            memcpy(factors[1], model->unplacings + 16 * i, sizeof(mat4));
            glm_mat4_mul(factors[0], factors[1], factors[2]);
            memcpy(matrices, factors[2], sizeof(mat4));
        }
    }
}

void gather_morph_weights(const character *actor, const scene_parts *model, float *weights) {
    for (size_t i = 0; i < actor->part_count; i++) {
        memcpy(weights + model->first_targets[i], actor->weights[actor->parts[i].node],
               target_count_of(actor, &actor->parts[i]) * sizeof *weights);
    }
}
