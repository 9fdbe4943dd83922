#include "scene/character.h"

#include "base/vectors.h"
#include "scene/animation.h"
#include "scene/cooked_morphs.h"
#include "scene/part_groups.h"

#include <math.h>
#include <string.h>

static deform_vertex_views rest_views(const primitive *shape) {
    return (deform_vertex_views){{shape->positions, 0}, {shape->normals, 0}, {shape->tangents, 0}};
}

/* glTF without normals is flat by its specification, but an OBJ without them is usually smooth.
 * Some exporters turn the positions to Y-up and forget the normals. */
static bool has_poor_normals(const primitive *shape) {
    if (!shape->normals) {
        return !shape->source;
    }
    size_t agreeing = 0;
    size_t count = 0;
    for (const uint32_t *corners = shape->triangles;
         corners < shape->triangles + 3 * (size_t)shape->triangle_count; corners += 3) {
        const vec3s origin = vector_at(shape->positions, corners[0]);
        const vec3s area =
            glms_vec3_cross(glms_vec3_sub(vector_at(shape->positions, corners[1]), origin),
                            glms_vec3_sub(vector_at(shape->positions, corners[2]), origin));
        count += glms_vec3_norm(area) > 0;
        agreeing += fabsf(glms_vec3_dot(area, vector_at(shape->normals, corners[0]))) >
                    0.3f * glms_vec3_norm(area);
    }
    return 4 * agreeing < 3 * count;
}

static deform_status equip_part(character *actor, const mesh *owner, part *piece,
                                deform_error *error) {
    const primitive *shape = piece->shape;
    const size_t count = shape->vertex_count;
    const bool recompute =
        shape->face_count > 0 && (actor->options.recompute_normals ||
                                  (actor->options.repair_normals && has_poor_normals(shape)));
    piece->positions = NEW(&actor->memory, float, 3 * count);
    piece->normals = shape->normals || recompute ? NEW(&actor->memory, float, 3 * count) : NULL;
    piece->tangents = shape->tangents ? NEW(&actor->memory, float, 4 * count) : NULL;
    deform_status status = DEFORM_OK;
    if (owner->target_count > 0 && actor->options.cooked_morphs.count == 0) {
        const deform_morph_desc desc = {.size = sizeof desc,
                                        .vertex_count = shape->vertex_count,
                                        .target_count = owner->target_count,
                                        .rest = rest_views(shape),
                                        .targets = shape->targets,
                                        .backend = actor->options.backend};
        status = deform_morph_create(&desc, &piece->morph, error);
    }
    if (status == DEFORM_OK && recompute) {
        const deform_normals_desc desc = {.size = sizeof desc,
                                          .mesh = primitive_mesh(shape, shape->positions),
                                          .rest_normals.data = shape->normals};
        status = deform_normals_create(&desc, &piece->smoothing, error);
    }
    return status;
}

static const mesh *shown_mesh(const scene *model, uint32_t node_index) {
    const node *item = &model->nodes[node_index];
    return item->in_scene && item->mesh != NO_INDEX ? &model->meshes[item->mesh] : NULL;
}

static bool count_parts(const scene *model, size_t *part_count, failure *why) {
    enum { MAX_PARTS = 1 << 20 };
    uint64_t vertex_count = 0;
    uint64_t joint_count = 0;
    for (uint32_t n = 0; n < model->node_count; n++) {
        const mesh *shown = shown_mesh(model, n);
        for (uint32_t p = 0; shown && p < shown->primitive_count; p++) {
            vertex_count += shown->primitives[p].vertex_count;
            joint_count += model->nodes[n].skin == NO_INDEX
                               ? 1
                               : model->skins[model->nodes[n].skin].joint_count;
            *part_count += 1;
            if (*part_count > MAX_PARTS || vertex_count > MAX_SCENE_VERTICES ||
                joint_count > DEFORM_MAX_JOINTS) {
                return FAIL(why,
                            "with every instance counted, the scene is past the limit of %d "
                            "vertices, %d primitives or %u joints",
                            MAX_SCENE_VERTICES, MAX_PARTS, DEFORM_MAX_JOINTS);
            }
        }
    }
    return true;
}

static bool add_node(character *actor, uint32_t n, failure *why) {
    const node *item = &actor->model->nodes[n];
    const mesh *shown = shown_mesh(actor->model, n);
    if (item->mesh != NO_INDEX) {
        actor->weights[n] =
            NEW(&actor->memory, float, actor->model->meshes[item->mesh].target_count);
    }
    for (uint32_t p = 0; shown && p < shown->primitive_count; p++) {
        const primitive *shape = &shown->primitives[p];
        if (shape->vertex_count == 0) {
            continue;
        }
        const bool skinned = item->skin != NO_INDEX &&
                             (shape->influence_count > 0 || replaces_weights(&actor->options));
        part *piece = &actor->parts[actor->part_count++];
        *piece = (part){
            .shape = shape, .node = n, .rig = skinned ? &actor->model->skins[item->skin] : NULL};
        actor->vertex_count += shape->file_vertex_count;
        deform_error error;
        if (equip_part(actor, shown, piece, &error) != DEFORM_OK) {
            return FAIL(why, "meshes[%d].primitives[%u]: %s", item->mesh, p, error.message);
        }
    }
    return true;
}

bool character_bind(const scene *model, character_options options, character *actor, failure *why) {
    *actor = (character){.model = model, .options = options};
    size_t part_count = 0;
    if (!count_parts(model, &part_count, why)) {
        return false;
    }
    actor->parts = NEW(&actor->memory, part, part_count);
    actor->transforms = NEW(&actor->memory, deform_transform, model->node_count);
    actor->world = NEW(&actor->memory, float, 16 * (size_t)model->node_count);
    actor->weights = NEW(&actor->memory, float *, model->node_count);
    int32_t *parents = NEW(&actor->memory, int32_t, model->node_count);
    for (uint32_t n = 0; n < model->node_count; n++) {
        parents[n] = model->nodes[n].parent;
        if (!add_node(actor, n, why)) {
            return false;
        }
    }
    if (!bind_groups(actor, why) || !load_morphs(actor, why)) {
        return false;
    }
    const deform_skeleton_desc desc = {
        .size = sizeof desc, .joint_count = model->node_count, .parents = parents};
    deform_error error;
    return deform_skeleton_create(&desc, &actor->skeleton, &error) == DEFORM_OK ||
           FAIL(why, "nodes: %s", error.message);
}

void character_release(character *actor) {
    for (uint32_t g = 0; g < actor->group_count; g++) {
        deform_bind_pose_destroy(actor->groups[g].bind_pose);
        deform_figure_destroy(actor->groups[g].figure);
    }
    for (uint32_t i = 0; i < actor->part_count; i++) {
        deform_morph_destroy(actor->parts[i].morph);
        deform_normals_destroy(actor->parts[i].smoothing);
    }
    deform_skeleton_destroy(actor->skeleton);
    arena_release(&actor->memory);
    *actor = (character){0};
}

static void sample_clip(character *actor, const clip *motion, double time) {
    const scene *model = actor->model;
    for (uint32_t n = 0; n < model->node_count; n++) {
        const node *item = &model->nodes[n];
        actor->transforms[n] = item->transform;
        if (item->mesh != NO_INDEX && item->weights) {
            memcpy(actor->weights[n], item->weights,
                   model->meshes[item->mesh].target_count * sizeof(float));
        }
    }
    for (uint32_t c = 0; motion && c < motion->channel_count; c++) {
        const channel *track = &motion->channels[c];
        deform_transform *transform = &actor->transforms[track->node];
        float *const values[] = {transform->translation, transform->rotation, transform->scale,
                                 actor->weights[track->node]};
        sample_channel(track, time, values[track->path]);
    }
}

static bool is_mirroring(const float *m) {
    return m[0] * ((double)m[5] * m[10] - (double)m[6] * m[9]) -
               m[4] * ((double)m[1] * m[10] - (double)m[2] * m[9]) +
               m[8] * ((double)m[1] * m[6] - (double)m[2] * m[5]) <
           0;
}

static deform_status update_palette(const character *actor, const part_group *group,
                                    deform_error *error) {
    const deform_bind_pose_job job = {
        .size = sizeof job, .world = actor->world, .palette = group->palette};
    const deform_status status = deform_bind_pose_evaluate(group->bind_pose, &job, error);
    size_t mirroring = 0;
    for (size_t j = 0; j < group->joint_count; j++) {
        mirroring += is_mirroring(group->palette + 16 * j);
    }
    for (uint32_t i = 0; i < group->part_count; i++) {
        part *piece = &actor->parts[group->parts[i]];
        const float *placement = piece->fit ? piece->fit->placement : NULL;
        piece->mirrored =
            (2 * mirroring > group->joint_count) != (placement && is_mirroring(placement));
    }
    return status;
}

deform_status pose_group(const part_group *group, deform_error *error) {
    const deform_figure_pose_job job = {.size = sizeof job,
                                        .palette = group->palette,
                                        .frames = group->frames,
                                        .adjustments = group->adjustments};
    return deform_figure_pose(group->figure, &job, error);
}

/* Much sooner than node by node, but only if no node is given as a matrix. */
static bool pose_from_transforms(character *actor) {
    for (uint32_t n = 0; n < actor->model->node_count; n++) {
        if (actor->model->nodes[n].matrix) {
            return false;
        }
    }
    const deform_skeleton_job job = {
        .size = sizeof job, .local_transforms = actor->transforms, .world = actor->world};
    return deform_skeleton_evaluate(actor->skeleton, &job, NULL) == DEFORM_OK;
}

bool character_animate(character *actor, const clip *motion, double time, failure *why) {
    deform_error error;
    if (motion && motion->problem) {
        return FAIL(why, "the clip cannot be played: %s", motion->problem);
    }
    sample_clip(actor, motion, time);
    const bool is_posed = pose_from_transforms(actor);
    for (uint32_t n = 0; !is_posed && n < actor->model->node_count; n++) {
        float *local = actor->world + 16 * (size_t)n;
        if (actor->model->nodes[n].matrix) {
            memcpy(local, actor->model->nodes[n].matrix, 16 * sizeof *local);
        } else if (deform_transform_to_matrix(&actor->transforms[n], local, &error) != DEFORM_OK) {
            return FAIL(why, "nodes[%u] at %g s: %s", n, time, error.message);
        }
    }
    const deform_skeleton_job job = {
        .size = sizeof job, .local_matrices = actor->world, .world = actor->world};
    deform_status status =
        is_posed ? DEFORM_OK : deform_skeleton_evaluate(actor->skeleton, &job, &error);
    for (uint32_t i = 0; status == DEFORM_OK && i < actor->group_count; i++) {
        status = update_palette(actor, &actor->groups[i], &error);
    }
    return status == DEFORM_OK || FAIL(why, "the nodes' transforms overflow: %s", error.message);
}

uint32_t *skeleton_joints(const part *piece, uint32_t first, arena *memory) {
    const primitive *shape = piece->shape;
    const size_t count = piece->fit ? (size_t)shape->influence_count * shape->vertex_count : 0;
    uint32_t *joints = NEW(memory, uint32_t, count);
    for (size_t i = 0; i < count; i++) {
        joints[i] = first + (shape->weights[i] > 0 ? piece->fit->joints[shape->joints[i]] : 0);
    }
    return joints;
}

void face_normals_outward(const part *piece) {
    for (size_t i = 0;
         piece->mirrored && piece->normals && i < 3 * (size_t)piece->shape->vertex_count; i++) {
        piece->normals[i] = -piece->normals[i];
    }
}

static deform_status recompute_normals(const character *actor, const part *piece,
                                       deform_error *error) {
    const deform_normals_job job = {.size = sizeof job,
                                    .positions.data = piece->positions,
                                    .normals.data = piece->normals,
                                    .scheduler = actor->options.scheduler};
    const deform_status status = deform_normals_evaluate(piece->smoothing, &job, error);
    face_normals_outward(piece);
    return status;
}

static deform_status pose_part(const character *actor, const part *piece, deform_error *error) {
    const part_group *group = &actor->groups[piece->group];
    float *normals = piece->shape->normals ? piece->normals : NULL;
    deform_skin_job job = {
        .size = sizeof job,
        .frames = group->frames,
        .output = {{piece->positions, 0}, {normals, 0}, {piece->tangents, 0}},
        .normal_mode = actor->options.normal_mode,
        .scheduler = actor->options.scheduler,
    };
    deform_status status = DEFORM_OK;
    if (piece->morph) {
        const deform_morph_job morph = {.size = sizeof morph,
                                        .weights = actor->weights[piece->node],
                                        .output = job.output,
                                        .scheduler = job.scheduler};
        status = deform_morph_evaluate(piece->morph, &morph, error);
        job.input =
            (deform_vertex_views){{piece->positions, 0}, {normals, 0}, {piece->tangents, 0}};
    }
    if (status == DEFORM_OK) {
        status = deform_figure_evaluate(group->figure, piece->slot, &job, error);
    }
    return status == DEFORM_OK && piece->smoothing ? recompute_normals(actor, piece, error)
                                                   : status;
}

bool character_deform(character *actor, failure *why) {
    for (uint32_t i = 0; i < actor->part_count; i++) {
        const part *piece = &actor->parts[i];
        deform_error error;
        if ((piece->slot == 0 && pose_group(&actor->groups[piece->group], &error)) ||
            pose_part(actor, piece, &error)) {
            return FAIL(why, "nodes[%u]: %s", piece->node, error.message);
        }
    }
    return true;
}

bool character_pose(character *actor, const clip *motion, double time, failure *why) {
    return character_animate(actor, motion, time, why) && character_deform(actor, why) &&
           character_check_finite(actor, why);
}

bool character_check_finite(const character *actor, failure *why) {
    for (uint32_t i = 0; i < actor->part_count; i++) {
        const part *piece = &actor->parts[i];
        for (size_t k = 0; k < 3 * (size_t)piece->shape->vertex_count; k++) {
            if (!isfinite(piece->positions[k]) ||
                (piece->normals && !isfinite(piece->normals[k])) ||
                (piece->tangents && !isfinite(piece->tangents[k + k / 3]))) {
                return FAIL(why, "nodes[%u]: vertex %zu overflows the range of a float when posed",
                            piece->node, k / 3);
            }
        }
    }
    return true;
}

void character_extend_bounds(const character *actor, deform_box *bounds) {
    for (uint32_t i = 0; i < actor->part_count; i++) {
        const part *piece = &actor->parts[i];
        for (size_t k = 0; k < 3 * (size_t)piece->shape->vertex_count; k++) {
            bounds->min[k % 3] = fminf(bounds->min[k % 3], piece->positions[k]);
            bounds->max[k % 3] = fmaxf(bounds->max[k % 3], piece->positions[k]);
        }
    }
}
