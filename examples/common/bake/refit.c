#include "bake/refit.h"

#include "bake/footage.h"
#include "bake/keys.h"
#include "bake/refitting.h"
#include "scene/merged.h"
#include "scene/rebind.h"
#include "scene/reskin.h"

#include <math.h>
#include <string.h>

/* Its nodes, skins and clips may be edited. What editing allocates is in its own arena. */
static scene editable_copy(const scene *model, arena *memory) {
    scene copy = *model;
    copy.memory = (arena){0};
    copy.nodes = NEW(memory, node, model->node_count);
    copy.skins = NEW(memory, skin, model->skin_count);
    copy.clips = NEW(memory, clip, model->clip_count);
    memcpy(copy.nodes, model->nodes, model->node_count * sizeof(node));
    memcpy(copy.skins, model->skins, model->skin_count * sizeof(skin));
    for (uint32_t c = 0; c < model->clip_count; c++) {
        copy.clips[c] = model->clips[c];
    }
    return copy;
}

static scene without_morphing(const scene *model, arena *memory) {
    scene copy = editable_copy(model, memory);
    for (node *item = copy.nodes; item < copy.nodes + copy.node_count; item++) {
        if (item->mesh != NO_INDEX) {
            item->weights = NEW(memory, float, copy.meshes[item->mesh].target_count);
        }
    }
    for (clip *motion = copy.clips; motion < copy.clips + copy.clip_count; motion++) {
        channel *kept = NEW(memory, channel, motion->channel_count);
        uint32_t count = 0;
        for (uint32_t c = 0; c < motion->channel_count; c++) {
            kept[count] = motion->channels[c];
            count += motion->channels[c].path != PATH_WEIGHTS;
        }
        motion->channels = kept;
        motion->channel_count = count;
    }
    return copy;
}

/* A method that ignores the file's weights is nearest to automatic ones, made by its choices. */
static bool make_start(refitting *work, failure *why) {
    const refit_options *options = work->options;
    rebind_options automatic = {.scheduler = options->look.scheduler,
                                .choices = options->look.skinning.choices};
    for (uint32_t n = options->rig ? options->rig->desc.node_count : 0; n-- > 0;) {
        if (options->rig->motions[n].needs_skeleton) {
            automatic.choices = options->rig->motions[n].choices;
        }
    }
    rebind_report report;
    work->start = editable_copy(work->model, work->memory);
    return (!replaces_weights(&work->source.player.actor.options) ||
            rebind_scene(&work->start, automatic, &report, why)) &&
           character_bind(&work->start,
                          (character_options){.backend = options->look.backend,
                                              .scheduler = options->look.scheduler},
                          &work->plain, why);
}

/* A skeleton's parts as one mesh in its space, with their weights. */
static void describe_group(const character *plain, const part_group *group, arena *memory,
                           deform_bake_desc *desc) {
    placed_primitive *items = NEW(memory, placed_primitive, group->part_count);
    byte_buffer offsets = {.memory = memory};
    byte_buffer joints = offsets;
    byte_buffer weights = offsets;
    uint32_t count = 0;
    buffer_append(&offsets, &count, sizeof count);
    for (uint32_t i = 0; i < group->part_count; i++) {
        const part *piece = &plain->parts[group->parts[i]];
        const primitive *shape = piece->shape;
        const size_t width = shape->influence_count;
        const uint32_t *own = skeleton_joints(piece, 0, memory);
        const affine placement = affine_of(piece->fit->placement);
        float *rest = NEW(memory, float, 3 * (size_t)shape->vertex_count);
        for (size_t v = 0; v < shape->file_vertex_count; v++) {
            affine_move(placement, shape->positions + 3 * v, 1, rest + 3 * v);
            const uint32_t before = count;
            for (size_t k = width * v; k < width * (v + 1); k++) {
                if (shape->weights[k] > 0) {
                    buffer_append(&joints, &own[k], sizeof *own);
                    buffer_append(&weights, &shape->weights[k], sizeof(float));
                    count++;
                }
            }
            if (count == before) { /* glTF allows no vertex without weight. */
                buffer_append(&joints, piece->fit->joints, sizeof *own);
                buffer_append(&weights, &(float){1}, sizeof(float));
                count++;
            }
            buffer_append(&offsets, &count, sizeof count);
        }
        items[i] = (placed_primitive){shape, rest};
    }
    const primitive merged = merge_primitives(items, group->part_count, memory);
    desc->mesh = primitive_mesh(&merged, merged.positions);
    desc->given_joint_count = group->joint_count;
    desc->start = (deform_influences){.offsets = (const uint32_t *)offsets.data,
                                      .joints.data = joints.data,
                                      .weights.data = weights.data};
}

typedef struct group_footage {
    deform_view *frames;
    float *palettes;
} group_footage;

static bool film_poses(refitting *work, group_footage *films, arena *memory, failure *why) {
    const pose_list fitted = work->plan.fitted;
    for (uint32_t b = 0; b < work->bake_count; b++) {
        films[b].frames = NEW(memory, deform_view, fitted.count);
        films[b].palettes =
            NEW(memory, float, 16 * (size_t)fitted.count * work->bakes[b].group->joint_count);
    }
    work->is_uneven = NEW(work->memory, bool, work->model->node_count);
    for (size_t f = 0; f < fitted.count; f++) {
        if (!strike_pose(work, fitted.poses[f], why)) {
            return false;
        }
        for (uint32_t b = 0; b < work->bake_count; b++) {
            const part_group *group = work->bakes[b].group;
            const size_t floats = 16 * (size_t)group->joint_count;
            films[b].frames[f].data = gather_positions(&work->source.player.actor, group->parts,
                                                       group->part_count, memory);
            memcpy(films[b].palettes + f * floats, group->palette, floats * sizeof(float));
        }
        for (size_t n = 0; n < work->model->node_count; n++) {
            work->is_uneven[n] |= !is_similarity(affine_of(work->plain.world + 16 * n));
        }
    }
    return true;
}

static bool fit_skeletons(refitting *work, bake_outcome *outcome, failure *why) {
    const character *plain = &work->plain;
    work->bakes = NEW(work->memory, skeleton_bake, plain->group_count);
    for (uint32_t g = 0; g < plain->group_count; g++) {
        if (plain->groups[g].skeleton) {
            work->bakes[work->bake_count++].group = &plain->groups[g];
        }
    }
    arena scratch = {0};
    group_footage *films = NEW(&scratch, group_footage, work->bake_count);
    bool is_done = (work->bake_count > 0 || FAIL(why, "no mesh has weights to fit")) &&
                   check_footage_size(plain->vertex_count, work->plan.fitted.count, why) &&
                   film_poses(work, films, &scratch, why);
    for (uint32_t b = 0; is_done && b < work->bake_count; b++) {
        skeleton_bake *own = &work->bakes[b];
        deform_bake_desc desc = work->options->desc;
        describe_group(plain, own->group, &scratch, &desc);
        desc.frames = films[b].frames;
        desc.frame_count = work->plan.fitted.count;
        desc.given_palettes = films[b].palettes;
        own->info.size = sizeof own->info;
        deform_error error;
        is_done = (deform_bake_create(&desc, &own->bake, &error) == DEFORM_OK &&
                   deform_bake_get_info(own->bake, &own->info, &error) == DEFORM_OK) ||
                  FAIL(why, "%s", error.message);
        outcome->kept_joint_count += own->info.given_joint_count;
        outcome->found_joint_count += own->info.joint_count - own->info.given_joint_count;
        outcome->fitted_rms = fmax(outcome->fitted_rms, own->info.rms_error);
        outcome->fitted_worst = fmax(outcome->fitted_worst, own->info.worst_error);
    }
    arena_release(&scratch);
    return is_done;
}

/* A mesh that several nodes show with one skin gets the weights of the first. */
static void dress_skeleton(const refitting *work, const skeleton_bake *own, reskinning *dresser) {
    const character *plain = &work->plain;
    primitive **shapes = NEW(dresser->scratch, primitive *, work->model->node_count);
    for (uint32_t o = 0; o < own->extended.outfit_count; o++) {
        const outfit *worn = &own->extended.outfits[o];
        const mesh *item = &work->start.meshes[worn->mesh];
        shapes[worn->node] = NEW(work->memory, primitive, item->primitive_count);
        memcpy(shapes[worn->node], item->primitives, item->primitive_count * sizeof(primitive));
    }
    size_t first = 0;
    for (uint32_t i = 0; i < own->group->part_count; i++) {
        const part *piece = &plain->parts[own->group->parts[i]];
        const node *owner = &work->start.nodes[piece->node];
        if (shapes[piece->node]) {
            primitive *shape =
                &shapes[piece->node][piece->shape - work->start.meshes[owner->mesh].primitives];
            uint32_t *joints = take_baked_weights(&own->info, first, shape, work->memory);
            renumber_joints(dresser, (uint32_t)owner->skin, joints, shape->weights,
                            (size_t)shape->influence_count * shape->vertex_count);
        }
        first += piece->shape->file_vertex_count;
    }
    for (uint32_t o = 0; o < own->extended.outfit_count; o++) {
        dress_outfit(dresser, &own->extended.outfits[o], shapes[own->extended.outfits[o].node]);
    }
}

static void give_weights(const refitting *work, scene *baked) {
    arena scratch = {0};
    skeleton_set set = work->plain.skeletons;
    set.fits = NEW(&scratch, skin_fit, baked->skin_count);
    for (uint32_t s = 0; s < baked->skin_count; s++) {
        set.fits[s] = work->plain.skeletons.fits[s];
        for (uint32_t b = 0; b < work->bake_count; b++) {
            if (set.fits[s].skeleton == work->bakes[b].group->skeleton) {
                set.fits[s].skeleton = &work->bakes[b].extended;
            }
        }
    }
    reskinning dresser = begin_reskinning(baked, set, &scratch);
    for (uint32_t b = 0; b < work->bake_count; b++) {
        dress_skeleton(work, &work->bakes[b], &dresser);
    }
    finish_reskinning(&dresser);
    arena_release(&scratch);
}

bool refit_character(const scene *model, const refit_options *options, arena *memory,
                     bake_outcome *outcome, failure *why) {
    refitting work = {.options = options,
                      .memory = memory,
                      .model = model,
                      .unmorphed = without_morphing(model, memory)};
    *outcome = (bake_outcome){0};
    bool is_done = performer_bind(&work.source, &work.unmorphed, options->rig, options->look,
                                  options->fps, why) &&
                   plan_poses(&work.source, model, options, memory, &work.plan, why) &&
                   make_start(&work, why) && fit_skeletons(&work, outcome, why);
    if (is_done) {
        outcome->model = editable_copy(&work.start, memory);
        is_done = add_extra_joints(&work, &outcome->model, why);
    }
    if (is_done) {
        give_weights(&work, &outcome->model);
        is_done = try_baked_model(&work, outcome, why);
    }
    for (uint32_t b = 0; b < work.bake_count; b++) {
        deform_bake_destroy(work.bakes[b].bake);
    }
    character_release(&work.plain);
    performer_release(&work.source);
    arena_adopt(memory, &work.start.memory);
    arena_adopt(memory, &outcome->model.memory);
    return is_done;
}
