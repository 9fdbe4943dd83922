#include "scene/part_groups.h"

#include "scene/figures.h"

/* Files from release 0.1 have a record for each primitive, on its skin just as the file has it. */
static bool binds_parts_alone(const cooked_file *cooked) {
    for (size_t i = 0; i < cooked->count; i++) {
        if (cooked->records[i].info.kind == DEFORM_SAVED_FIGURE) {
            return false;
        }
    }
    return cooked->count > 0;
}

static void sort_parts(character *actor, bool are_alone) {
    part_group **of_skeleton = NEW(&actor->memory, part_group *, actor->skeletons.count);
    actor->groups = NEW(&actor->memory, part_group, actor->part_count);
    for (part *piece = actor->parts; piece < actor->parts + actor->part_count; piece++) {
        const shared_skeleton *skeleton = piece->fit ? piece->fit->skeleton : NULL;
        part_group *group =
            skeleton && !are_alone ? of_skeleton[skeleton - actor->skeletons.skeletons] : NULL;
        if (!group) {
            group = &actor->groups[actor->group_count++];
            *group = (part_group){.skeleton = skeleton,
                                  .joint_count = skeleton ? skeleton->joint_count : 1,
                                  .joint_nodes = skeleton ? skeleton->nodes : &piece->node};
        }
        if (skeleton) {
            of_skeleton[skeleton - actor->skeletons.skeletons] = group;
        }
        piece->group = (uint32_t)(group - actor->groups);
        piece->slot = group->part_count++;
    }
    uint32_t *members = NEW(&actor->memory, uint32_t, actor->part_count);
    for (uint32_t g = 0; g < actor->group_count; g++) {
        actor->groups[g].parts = members;
        members += actor->groups[g].part_count;
    }
    for (uint32_t i = 0; i < actor->part_count; i++) {
        actor->groups[actor->parts[i].group].parts[actor->parts[i].slot] = i;
    }
}

static bool blame_part(const character *actor, const part *piece, const char *cause, failure *why) {
    const int32_t index = actor->model->nodes[piece->node].mesh;
    return FAIL(why, "meshes[%d].primitives[%td]: %s", index,
                piece->shape - actor->model->meshes[index].primitives, cause);
}

static bool bind_rigid_part(const character *actor, part_group *group, failure *why) {
    const part *piece = &actor->parts[*group->parts];
    deform_figure_part carried = bare_figure_part(piece->shape);
    carried.weighting = DEFORM_WEIGHTING_PINNED;
    const deform_figure_desc desc = {.size = sizeof desc,
                                     .parts = &carried,
                                     .part_count = 1,
                                     .joint_count = 1,
                                     .backend = actor->options.backend};
    deform_error error;
    return deform_figure_create(&desc, &group->figure, &error) == DEFORM_OK ||
           blame_part(actor, piece, error.message, why);
}

static void apply_method(const character_options *options, arena *memory, figure_plan *plan) {
    const method_options *skinning = &options->skinning;
    plan->desc.method = skinning->method;
    plan->desc.link_count = skinning->link_count;
    plan->desc.max_influences = skinning->max_influences;
    plan->desc.spacing = skinning->spacing;
    plan->desc.strategy = skinning->strategy;
    plan->desc.form = skinning->form;
    plan->desc.backend = options->backend;
    plan->desc.scheduler = options->scheduler;
    for (uint32_t i = 0; skinning->linear_share > 0 && i < plan->desc.part_count; i++) {
        float *shares = NEW(memory, float, plan->parts[i].mesh.vertex_count);
        for (uint32_t v = 0; v < plan->parts[i].mesh.vertex_count; v++) {
            shares[v] = skinning->linear_share;
        }
        plan->parts[i].linear_shares.data = shares;
    }
}

static bool bind_skeleton(const character *actor, const chooser *user, part_group *group,
                          failure *why) {
    static const float identity[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    arena scratch = {0};
    skinned_primitive *items = NEW(&scratch, skinned_primitive, group->part_count);
    for (uint32_t i = 0; i < group->part_count; i++) {
        items[i] = skinned_primitive_of(actor, &actor->parts[group->parts[i]]);
    }
    figure_plan plan;
    plan_figure(actor->skeletons, items, group->part_count, &scratch, &plan);
    apply_method(&actor->options, &scratch, &plan);
    /* A placement keeps a lone part from being saved as a record of its skin's own joints. */
    if (!group->skeleton->is_plain && !plan.parts->placement) {
        plan.parts->placement = identity;
    }
    deform_error error;
    const bool is_bound =
        (plan.desc.method != DEFORM_FIGURE_MOS || plan_new_weights(user, &scratch, &plan, why)) &&
        (deform_figure_create(&plan.desc, &group->figure, &error) == DEFORM_OK ||
         explain_figure(actor->model, &plan, &error, why));
    arena_release(&scratch);
    return is_bound;
}

static bool load_group(const character *actor, part_group *group, failure *why) {
    const cooked_file *cooked = &actor->options.cooked;
    const size_t index = (size_t)(group - actor->groups);
    const part *first = &actor->parts[*group->parts];
    if (index == cooked->count) {
        return FAIL(why, "the scene has more primitives than the %zu that were cooked",
                    count_cooked_parts(cooked));
    }
    deform_figure_info info = {.size = sizeof info};
    deform_error error;
    if (load_figure(&cooked->records[index], actor->options.backend, &group->figure, &error) ||
        deform_figure_get_info(group->figure, &info, &error)) {
        return blame_part(actor, first, error.message, why);
    }
    if (info.part_count != group->part_count) {
        describe_failure(why, "shares its joints among %u primitives, but was cooked with %u",
                         group->part_count, info.part_count);
        return blame_part(actor, first, why->message, why);
    }
    for (uint32_t i = 0; i < group->part_count; i++) {
        const part *piece = &actor->parts[group->parts[i]];
        if (info.ranges[i].count != piece->shape->vertex_count ||
            info.joint_count != group->joint_count) {
            describe_failure(why, "has %u vertices and %u joints, but was cooked with %u and %u",
                             piece->shape->vertex_count, group->joint_count, info.ranges[i].count,
                             info.joint_count);
            return blame_part(actor, piece, why->message, why);
        }
    }
    return true;
}

void allocate_group_pose(part_group *group, arena *memory) {
    deform_figure_info info = {.size = sizeof info};
    deform_figure_get_info(group->figure, &info, NULL);
    group->palette = NEW(memory, float, 16 * (size_t)group->joint_count);
    group->frames = info.method == DEFORM_FIGURE_LINEAR
                        ? group->palette
                        : NEW(memory, float, 16 * (size_t)deform_figure_frame_count(group->figure));
}

static bool bind_or_load(const character *actor, const chooser *user, part_group *group,
                         failure *why) {
    if (actor->options.cooked.count > 0) {
        return load_group(actor, group, why);
    }
    return group->skeleton ? bind_skeleton(actor, user, group, why)
                           : bind_rigid_part(actor, group, why);
}

static bool equip_group(character *actor, part_group *group, failure *why) {
    const deform_bind_pose_desc desc = {
        .size = sizeof desc,
        .joint_count = group->joint_count,
        .world_count = actor->model->node_count,
        .world_indices = group->joint_nodes,
        .inverse_binds = group->skeleton ? group->skeleton->inverse_binds : NULL,
        .backend = actor->options.backend,
    };
    deform_error error;
    allocate_group_pose(group, &actor->memory);
    group->adjustments = adjust_controls(group->figure, &actor->options.skinning,
                                         group->joint_nodes, &actor->memory);
    return deform_bind_pose_create(&desc, &group->bind_pose, &error) == DEFORM_OK ||
           blame_part(actor, &actor->parts[*group->parts], error.message, why);
}

bool bind_groups(character *actor, failure *why) {
    const character_options *options = &actor->options;
    const bool are_alone = binds_parts_alone(&options->cooked);
    const skin_scope scope = {.heeds_weights = !replaces_weights(options)};
    actor->skeletons = are_alone ? skeletons_of_skins(actor->model, &actor->memory)
                                 : find_skeletons(actor->model, scope, &actor->memory);
    for (part *piece = actor->parts; piece < actor->parts + actor->part_count; piece++) {
        piece->fit = piece->rig ? &actor->skeletons.fits[piece->rig - actor->model->skins] : NULL;
    }
    sort_parts(actor, are_alone);
    chooser user;
    bool is_bound = begin_choosing(actor->model, actor->skeletons, options->skinning.choices,
                                   &actor->memory, &user, why);
    for (uint32_t g = 0; is_bound && g < actor->group_count; g++) {
        part_group *group = &actor->groups[g];
        is_bound = bind_or_load(actor, &user, group, why) && equip_group(actor, group, why);
    }
    return is_bound && (actor->group_count >= options->cooked.count ||
                        FAIL(why, "the scene has %u primitives, but %zu were cooked",
                             actor->part_count, count_cooked_parts(&options->cooked)));
}
