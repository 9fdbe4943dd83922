#include "rig/player.h"

#include "rig/mos.h"
#include "rig/skeletons.h"
#include "rig/tracks.h"

#include <cglm/cglm.h>
#include <string.h>

static bool give_skeletons(rig_player *player, failure *why) {
    for (uint32_t n = 0; n < player->description->desc.node_count; n++) {
        const node_motion *motion = &player->description->motions[n];
        if (motion->needs_skeleton && !player->model.has_skeleton) {
            return FAIL(why, "nodes[%u] needs a skeleton, but the model has no skin", n);
        }
        if ((motion->needs_skeleton && motion->skinning &&
             !give_skeleton(&player->actor, &player->model, motion, why)) ||
            (motion->mos && !find_mos_joints(&player->actor, &player->model, motion->mos, why))) {
            return FAIL(why, "nodes[%u]: %s", n, why->message);
        }
        if (motion->skinning) {
            motion->skinning->joint_count = player->model.joint_count;
        }
    }
    return true;
}

/* The rig's user channels are the model's vertex colours. */
static bool give_channels(rig_player *player, failure *why) {
    const uint32_t count = player->description->desc.channel_count;
    bool has_colors = false;
    for (uint32_t i = 0; i < player->actor.part_count; i++) {
        const float *colors = player->actor.parts[i].shape->colors;
        for (uint32_t c = 0; colors && c < count; c++) {
            player->model.parts[i].channels[c] = (deform_view){colors + c, 4 * sizeof *colors};
        }
        has_colors |= colors != NULL;
    }
    return count == 0 || has_colors ||
           FAIL(why, "a region has a 'channel', but the model has no vertex colours");
}

static bool read_painted_cages(rig_player *player, character_options options, failure *why) {
    const rig_description *description = player->description;
    player->cages = NEW(&player->actor.memory, animated_cage, description->desc.node_count);
    for (uint32_t n = 0; n < description->desc.node_count; n++) {
        const node_motion *motion = &description->motions[n];
        const character_options own = {.backend = options.backend,
                                       .scheduler = options.scheduler,
                                       .skinning.method = motion->painted_method};
        if (motion->painted_cage.path &&
            !read_animated_cage(motion->painted_cage, description->cage_clip, own,
                                &player->cages[n], why)) {
            return FAIL(why, "nodes[%u]: %s", n, why->message);
        }
    }
    return true;
}

/* Also tells whether the rig binds to a skeleton and has no use for the file's weights. */
static part_state state_needed(const rig_description *description, bool *will_reweigh) {
    bool is_unposed = false;
    bool binds = false;
    bool reads_weights = false;
    for (uint32_t n = 0; n < description->desc.node_count; n++) {
        const node_motion *motion = &description->motions[n];
        is_unposed |= motion->source == POSE_FROM_SKELETON || motion->source == POSE_FROM_MORPHS;
        binds |= motion->needs_skeleton;
        reads_weights |=
            (motion->skinning && !motion->needs_skeleton) || motion->choices.kept.count > 0;
    }
    *will_reweigh = binds && !reads_weights;
    if (description->is_in_world && (binds || is_unposed)) {
        return PARTS_IN_WORLD;
    }
    return binds ? PARTS_APART : is_unposed ? PARTS_UNPOSED : PARTS_POSED;
}

bool player_bind(rig_player *player, const rig_description *description, const scene *model,
                 character_options options, failure *why) {
    *player = (rig_player){.description = description};
    character *actor = &player->actor;
    deform_error error;
    if (deform_rig_create(&description->desc, &player->rig, &error) != DEFORM_OK) {
        return FAIL(why, "%s", error.message);
    }
    const part_state state = state_needed(description, &options.will_reweigh);
    if (!character_bind(model, options, actor, why) || !character_pose(actor, NULL, 0, why) ||
        !describe_parts(actor, state, &player->model, why) || !give_skeletons(player, why) ||
        !give_channels(player, why) || !read_painted_cages(player, options, why) ||
        (description->warp &&
         !give_quads(actor, &player->model, description->warp, &player->warped, why))) {
        return false;
    }
    deform_character_desc desc = {.size = sizeof desc,
                                  .rig = player->rig,
                                  .parts = player->model.parts,
                                  .part_count = actor->part_count,
                                  .backend = options.backend,
                                  .scheduler = options.scheduler};
    player->palette = NEW(&actor->memory, float, 16 * (size_t)player->model.joint_count);
    player->outputs = NEW(&actor->memory, deform_part_output, actor->part_count);
    for (uint32_t i = 0; i < actor->part_count; i++) {
        part *piece = &actor->parts[i];
        player->outputs[i] = (deform_part_output){{piece->positions, 0}, {piece->normals, 0}};
        desc.has_normals |= piece->normals != NULL;
        piece->tangents = NULL;
    }
    if (deform_character_create(&desc, &player->bound, &error) != DEFORM_OK) {
        return FAIL(why, "%s", error.message);
    }
    for (uint32_t n = 0; description->warp && n < description->desc.node_count; n++) {
        if (description->desc.nodes[n].module.settings == &description->warp->settings) {
            player->warp_node = n;
            deform_character_get_warp(player->bound, n, &player->warped.warp, NULL);
        }
    }
    return true;
}

void player_release(rig_player *player) {
    for (uint32_t n = 0; player->cages && n < player->description->desc.node_count; n++) {
        release_animated_cage(&player->cages[n]);
    }
    deform_character_destroy(player->bound);
    deform_rig_destroy(player->rig);
    character_release(&player->actor);
}

static float weight_at(track keys, double time) {
    float weight = 1;
    sample_keys(keys, time, &weight);
    return weight;
}

static void place_cluster(const node_motion *motion, double time, float *pose) {
    cluster_transform parts = {.axis = {0, 1, 0}, .scale = {1, 1, 1}};
    float values[sizeof parts / sizeof(float)];
    memcpy(values, &parts, sizeof parts);
    for (size_t t = 0; t < TRACKS_PER_NODE; t++) {
        sample_track(&motion->tracks[t], time, values);
    }
    memcpy(&parts, values, sizeof parts);
    mat4 matrix;
    glm_translate_make(matrix, parts.translation);
    glm_translate(matrix, parts.pivot);
    glm_rotate(matrix, glm_vec3_norm(parts.axis) > 0 ? parts.angle : 0, parts.axis);
    glm_scale(matrix, parts.scale);
    glm_translate(matrix, (vec3){-parts.pivot[0], -parts.pivot[1], -parts.pivot[2]});
    memcpy(pose, matrix, sizeof matrix);
}

static bool pose_node(const rig_player *player, uint32_t n, double time, arena *scratch,
                      failure *why) {
    const node_motion *motion = &player->description->motions[n];
    const float *present = NULL;
    size_t count = 0;
    deform_error error;
    deform_character_get_pose(player->bound, n, &present, &count, NULL);
    float *pose = memcpy(NEW(scratch, float, count), present, count * sizeof(float));
    if (motion->source == POSE_FROM_SKELETON) {
        memcpy(pose, player->palette, 16 * sizeof(float) * player->model.joint_count);
    }
    if (motion->painted_cage.path) {
        animated_cage *cage = &player->cages[n];
        const size_t floats = 3 * (size_t)cage->actor.vertex_count;
        if (!animate_cage(cage, time, why)) {
            return false;
        }
        memcpy(pose, cage->points, (floats < count ? floats : count) * sizeof(float));
    }
    if (motion->mos) {
        sample_mos(motion->mos, player->model.joint_count, time, pose);
    }
    if (motion->source == POSE_FROM_MORPHS) {
        if (motion->tracks[0].keys.key_count > 0 && motion->tracks[0].keys.width != count) {
            return FAIL(why, "nodes[%u]: 'targets' has %zu numbers, but the model has %zu", n,
                        motion->tracks[0].keys.width, count);
        }
        gather_morph_weights(&player->actor, &player->model, pose);
    }
    if (motion->source == POSE_FROM_TRANSFORM) {
        place_cluster(motion, time, pose);
    }
    for (size_t t = 0; motion->source != POSE_FROM_TRANSFORM && t < TRACKS_PER_NODE; t++) {
        sample_track(&motion->tracks[t], time, pose);
    }
    if (motion->source == POSE_FROM_MORPHS &&
        !check_morph_weights(&player->actor, &player->model, pose, why)) {
        return FAIL(why, "nodes[%u]: %s", n, why->message);
    }
    const bool failed =
        deform_character_set_pose(player->bound, n, pose, count, &error) ||
        deform_character_set_weight(player->bound, n, weight_at(motion->weight, time), &error) ||
        deform_character_set_enabled(player->bound, n, !motion->is_disabled, &error);
    return !failed || FAIL(why, "nodes[%u]: %s", n, error.message);
}

bool player_pose(rig_player *player, const clip *motion, double time, double time_step,
                 failure *why) {
    const rig_description *description = player->description;
    character *actor = &player->actor;
    deform_error error;
    bool posed = character_animate(actor, motion, time, why);
    if (posed && player->model.joint_count > 0) {
        gather_palette(actor, &player->model, player->palette);
    }
    arena scratch = {0};
    for (uint32_t n = 0; posed && n < description->desc.node_count; n++) {
        posed = pose_node(player, n, time, &scratch, why);
    }
    arena_release(&scratch);
    for (uint32_t b = 0; posed && b < description->desc.branch_count; b++) {
        posed = deform_character_set_branch_weight(player->bound, b,
                                                   weight_at(description->branch_weights[b], time),
                                                   &error) == DEFORM_OK ||
                FAIL(why, "branches[%u]: %s", b, error.message);
    }
    posed = posed &&
            (!description->warp || key_rigidity(description->warp, &player->warped, time, why));
    const deform_character_job job = {.size = sizeof job,
                                      .outputs = player->outputs,
                                      .time_step = (float)time_step,
                                      .reset = time_step == 0,
                                      .scheduler = actor->options.scheduler};
    posed = posed && (deform_character_evaluate(player->bound, &job, &error) == DEFORM_OK ||
                      FAIL(why, "%s", error.message));
    for (const part *piece = actor->parts; posed && piece < actor->parts + actor->part_count;
         piece++) {
        face_normals_outward(piece);
    }
    return posed && character_check_finite(actor, why);
}
