#include "scene/character.h"

#include "base/vectors.h"
#include "scene/animation.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static deform_vertex_views rest_views(const primitive *shape) {
    return (deform_vertex_views){{shape->positions, 0}, {shape->normals, 0}, {shape->tangents, 0}};
}

static uint32_t joint_count(const part *piece) {
    return piece->rig ? piece->rig->joint_count : 1;
}

static deform_status bind_joints(const character *actor, part *piece, deform_error *error) {
    const deform_bind_pose_desc desc = {
        .size = sizeof desc,
        .joint_count = joint_count(piece),
        .world_count = actor->model->node_count,
        .world_indices = piece->rig ? piece->rig->joints : &piece->node,
        .inverse_binds = piece->rig ? piece->rig->inverse_binds : NULL,
        .backend = actor->options.backend,
    };
    return deform_bind_pose_create(&desc, &piece->bind_pose, error);
}

static deform_status bind_skin(character *actor, part *piece, deform_error *error) {
    const primitive *shape = piece->shape;
    deform_skin_desc desc = {
        .size = sizeof desc,
        .vertex_count = shape->vertex_count,
        .joint_count = joint_count(piece),
        .rest = rest_views(shape),
        .influences = {.per_vertex = shape->influence_count,
                       .joints.data = shape->joints,
                       .weights.data = shape->weights},
        .backend = actor->options.backend,
    };
    arena scratch = {0};
    if (!piece->rig) {
        uint8_t *ones = NEW(&scratch, uint8_t, shape->vertex_count);
        memset(ones, 1, shape->vertex_count);
        desc.influences =
            (deform_influences){.per_vertex = 1,
                                .joints.data = NEW(&scratch, uint8_t, shape->vertex_count),
                                .weights.data = ones,
                                .joint_format = DEFORM_FORMAT_U8,
                                .weight_format = DEFORM_FORMAT_U8};
    }
    const method_options *options =
        piece->rig ? &actor->options.skinning : &(method_options){.method = METHOD_LBS};
    const rest_skeleton rest =
        piece->rig ? actor->rests[piece->rig - actor->model->skins] : (rest_skeleton){0};
    const deform_surface_desc mesh_desc = {.size = sizeof mesh_desc,
                                           .mesh = primitive_mesh(shape, shape->positions)};
    deform_surface *surface = NULL;
    deform_status status = options->method == METHOD_MOS
                               ? deform_surface_create(&mesh_desc, &surface, error)
                               : DEFORM_OK;
    const deform_weights_from_skeleton_desc skeleton = {.size = sizeof skeleton,
                                                        .surface = surface,
                                                        .joint_count = desc.joint_count,
                                                        .parents = rest.parents,
                                                        .world = rest.world,
                                                        .scheduler = actor->options.scheduler};
    if (status == DEFORM_OK) {
        status = skinner_bind(&piece->binding, options, &desc, &skeleton,
                              piece->rig ? piece->rig->joints : NULL, &actor->memory, error);
    }
    deform_surface_destroy(surface);
    arena_release(&scratch);
    return status;
}

static deform_status load_skin(character *actor, part *piece, deform_error *error) {
    const cooked_record *record = &actor->options.cooked.records[piece - actor->parts];
    const deform_saved_info *info = &record->info;
    const deform_status status =
        skinner_load(&piece->binding, record, actor->options.backend, error);
    if (status != DEFORM_OK) {
        return status;
    }
    if (info->vertex_count != piece->shape->vertex_count ||
        info->joint_count != joint_count(piece)) {
        snprintf(error->message, sizeof error->message,
                 "has %u vertices and %u joints, but was cooked with %u and %u",
                 piece->shape->vertex_count, joint_count(piece), info->vertex_count,
                 info->joint_count);
        return error->status = DEFORM_ERROR_MISMATCH;
    }
    skinner_equip(&piece->binding, &actor->options.skinning,
                  piece->rig ? piece->rig->joints : &piece->node, &actor->memory);
    return DEFORM_OK;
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

static deform_status bind_part(character *actor, const mesh *owner, part *piece,
                               deform_error *error) {
    const primitive *shape = piece->shape;
    const size_t count = shape->vertex_count;
    const bool recompute =
        shape->face_count > 0 && (actor->options.recompute_normals ||
                                  (actor->options.repair_normals && has_poor_normals(shape)));
    piece->palette = NEW(&actor->memory, float, 16 * (size_t)joint_count(piece));
    piece->positions = NEW(&actor->memory, float, 3 * count);
    piece->normals = shape->normals || recompute ? NEW(&actor->memory, float, 3 * count) : NULL;
    piece->tangents = shape->tangents ? NEW(&actor->memory, float, 4 * count) : NULL;
    deform_status status = bind_joints(actor, piece, error);
    if (status == DEFORM_OK) {
        status = (actor->options.cooked.count > 0 ? load_skin : bind_skin)(actor, piece, error);
    }
    if (status == DEFORM_OK && owner->target_count > 0) {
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
            if (++*part_count > MAX_PARTS || vertex_count > MAX_SCENE_VERTICES ||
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

static bool bind_node(character *actor, uint32_t n, failure *why) {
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
        const cooked_file *cooked = &actor->options.cooked;
        if (cooked->count > 0 && actor->part_count == cooked->count) {
            return FAIL(why, "the scene has more primitives than the %zu that were cooked",
                        cooked->count);
        }
        const bool skinned =
            item->skin != NO_INDEX &&
            (shape->influence_count > 0 || actor->options.skinning.method == METHOD_MOS);
        part *piece = &actor->parts[actor->part_count++];
        *piece = (part){
            .shape = shape, .node = n, .rig = skinned ? &actor->model->skins[item->skin] : NULL};
        actor->vertex_count += shape->file_vertex_count;
        deform_error error;
        if (bind_part(actor, shown, piece, &error) != DEFORM_OK) {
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
    actor->rests = skins_at_rest(model, &actor->memory);
    actor->parts = NEW(&actor->memory, part, part_count);
    actor->transforms = NEW(&actor->memory, deform_transform, model->node_count);
    actor->world = NEW(&actor->memory, float, 16 * (size_t)model->node_count);
    actor->weights = NEW(&actor->memory, float *, model->node_count);
    int32_t *parents = NEW(&actor->memory, int32_t, model->node_count);
    for (uint32_t n = 0; n < model->node_count; n++) {
        parents[n] = model->nodes[n].parent;
        if (!bind_node(actor, n, why)) {
            return false;
        }
    }
    if (actor->part_count < options.cooked.count) {
        return FAIL(why, "the scene has %u primitives, but %zu were cooked", actor->part_count,
                    options.cooked.count);
    }
    const deform_skeleton_desc desc = {
        .size = sizeof desc, .joint_count = model->node_count, .parents = parents};
    deform_error error;
    return deform_skeleton_create(&desc, &actor->skeleton, &error) == DEFORM_OK ||
           FAIL(why, "nodes: %s", error.message);
}

void character_release(character *actor) {
    for (uint32_t i = 0; i < actor->part_count; i++) {
        deform_bind_pose_destroy(actor->parts[i].bind_pose);
        skinner_release(&actor->parts[i].binding);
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

static deform_status update_palette(const character *actor, part *piece, deform_error *error) {
    const deform_bind_pose_job job = {
        .size = sizeof job, .world = actor->world, .palette = piece->palette};
    const deform_status status = deform_bind_pose_evaluate(piece->bind_pose, &job, error);
    size_t mirroring = 0;
    for (size_t j = 0; j < joint_count(piece); j++) {
        mirroring += is_mirroring(piece->palette + 16 * j);
    }
    piece->mirrored = 2 * mirroring > joint_count(piece);
    return status;
}

bool character_animate(character *actor, const clip *motion, double time, failure *why) {
    deform_error error;
    sample_clip(actor, motion, time);
    for (uint32_t n = 0; n < actor->model->node_count; n++) {
        float *local = actor->world + 16 * (size_t)n;
        if (actor->model->nodes[n].matrix) {
            memcpy(local, actor->model->nodes[n].matrix, 16 * sizeof *local);
        } else if (deform_transform_to_matrix(&actor->transforms[n], local, &error) != DEFORM_OK) {
            return FAIL(why, "nodes[%u] at %g s: %s", n, time, error.message);
        }
    }
    const deform_skeleton_job job = {
        .size = sizeof job, .local_matrices = actor->world, .world = actor->world};
    deform_status status = deform_skeleton_evaluate(actor->skeleton, &job, &error);
    for (uint32_t i = 0; status == DEFORM_OK && i < actor->part_count; i++) {
        status = update_palette(actor, &actor->parts[i], &error);
    }
    return status == DEFORM_OK || FAIL(why, "the nodes' transforms overflow: %s", error.message);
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
    float *normals = piece->shape->normals ? piece->normals : NULL;
    deform_skin_job job = {
        .size = sizeof job,
        .palette = piece->palette,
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
        status = skinner_evaluate(&piece->binding, job, error);
    }
    return status == DEFORM_OK && piece->smoothing ? recompute_normals(actor, piece, error)
                                                   : status;
}

bool character_deform(character *actor, failure *why) {
    for (uint32_t i = 0; i < actor->part_count; i++) {
        deform_error error;
        if (pose_part(actor, &actor->parts[i], &error) != DEFORM_OK) {
            return FAIL(why, "nodes[%u]: %s", actor->parts[i].node, error.message);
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
