#include "scene/skeletons.h"

#include "scene/blanks.h"
#include "scene/placeholders.h"
#include "scene/skin_groups.h"

#include <math.h>

affine fitted_inverse_bind(const skin_fit *fit, uint32_t joint) {
    return affine_product(affine_of(fit->skeleton->inverse_binds + 16 * (size_t)joint),
                          affine_of(fit->placement));
}

static void list_matrices(const skeleton_draft *draft, shared_skeleton *skeleton, arena *memory) {
    float *inverse_binds = NEW(memory, float, 16 * (size_t)draft->joint_count);
    float *world = NEW(memory, float, 16 * (size_t)draft->joint_count);
    for (size_t j = 0; j < draft->joint_count; j++) {
        const draft_joint *joint = &draft_joints(draft)[j];
        affine_store(joint->inverse_bind, inverse_binds + 16 * j);
        affine_store(affine_inverse(joint->inverse_bind), world + 16 * j);
    }
    skeleton->inverse_binds = inverse_binds;
    skeleton->world = world;
}

static skin_fit settle_skin(const skin *rig, const fitted_skin *draft, shared_skeleton *skeleton,
                            arena *memory) {
    uint32_t *joints = NEW(memory, uint32_t, rig->joint_count);
    bool *is_mended = NEW(memory, bool, rig->joint_count);
    skin_fit fit = {skeleton, rig->joint_count, joints, NULL, is_mended};
    if (!affines_agree(affine_of(NULL), draft->placement, 1, 0)) {
        float *placement = NEW(memory, float, 16);
        affine_store(draft->placement, placement);
        fit.placement = placement;
    }
    for (size_t j = 0; j < rig->joint_count; j++) {
        joints[j] = draft->joints[j];
        const affine given = affine_of(rig->inverse_binds ? rig->inverse_binds + 16 * j : NULL);
        const affine needed = fitted_inverse_bind(&fit, joints[j]);
        is_mended[j] = draft->subject->trust[j] != BIND_SURE && affine_fits_floats(needed) &&
                       !affines_agree(given, needed, draft->subject->reach, 1e-5);
        skeleton->is_plain &= !is_mended[j];
    }
    return fit;
}

static void list_outfits(const skin_group *group, shared_skeleton *skeleton, arena *memory) {
    for (uint32_t s = 0; s < group->skin_count; s++) {
        for (const outfit *worn = group->skins[s].subject->outfits; worn; worn = worn->next) {
            skeleton->outfit_count++;
        }
    }
    outfit *outfits = NEW(memory, outfit, skeleton->outfit_count);
    size_t left = skeleton->outfit_count;
    for (uint32_t s = group->skin_count; s-- > 0;) {
        for (const outfit *worn = group->skins[s].subject->outfits; worn; worn = worn->next) {
            outfits[--left] = (outfit){NULL, worn->mesh, worn->skin, worn->node};
        }
    }
    skeleton->outfits = outfits;
}

/* All skins together know more joints than each did, so the guesses get better. */
static void mend_together(const scene *model, const skin_group *group, joint_tree tree) {
    arena scratch = {0};
    draft_joint *joints = draft_joints(&group->draft);
    surveyed_skin whole = *group->skins->subject;
    whole.tree = tree;
    whole.inverse_binds = NEW(&scratch, affine, tree.count);
    whole.trust = NEW(&scratch, bind_trust, tree.count);
    for (uint32_t j = 0; j < tree.count; j++) {
        whole.inverse_binds[j] = joints[j].inverse_bind;
        whole.trust[j] = joints[j].trust;
        whole.reach = fmax(whole.reach, distance_from_origin(&whole, joints[j].inverse_bind));
    }
    mend_placeholders(model, group->draft.pose, &whole);
    for (uint32_t j = 0; j < tree.count; j++) {
        joints[j].inverse_bind = whole.inverse_binds[j];
    }
    arena_release(&scratch);
}

static joint_tree *link_groups(const scene *model, const skin_group *groups, uint32_t count,
                               arena *memory) {
    joint_tree *trees = NEW(memory, joint_tree, count);
    for (uint32_t g = 0; g < count; g++) {
        uint32_t *nodes = NEW(memory, uint32_t, groups[g].draft.joint_count);
        for (uint32_t j = 0; j < groups[g].draft.joint_count; j++) {
            nodes[j] = draft_joints(&groups[g].draft)[j].node;
        }
        trees[g] = (joint_tree){.count = groups[g].draft.joint_count, .nodes = nodes};
    }
    link_joints(model, trees, count, memory);
    return trees;
}

static skeleton_set settle(const scene *model, const skin_group *groups, uint32_t count,
                           arena *memory) {
    const skeleton_set set = {count, NEW(memory, shared_skeleton, count),
                              NEW(memory, skin_fit, model->skin_count)};
    const joint_tree *trees = link_groups(model, groups, count, memory);
    for (uint32_t g = 0; g < count; g++) {
        shared_skeleton *skeleton = &set.skeletons[g];
        *skeleton = (shared_skeleton){.joint_count = trees[g].count,
                                      .nodes = trees[g].nodes,
                                      .parents = trees[g].parents,
                                      .is_plain = groups[g].skin_count == 1};
        if (groups[g].skin_count > 1) {
            mend_together(model, &groups[g], trees[g]);
        }
        list_matrices(&groups[g].draft, skeleton, memory);
        list_outfits(&groups[g], skeleton, memory);
        for (uint32_t s = 0; s < groups[g].skin_count; s++) {
            const uint32_t index = groups[g].skins[s].subject->index;
            set.fits[index] =
                settle_skin(&model->skins[index], &groups[g].skins[s], skeleton, memory);
        }
    }
    return set;
}

skeleton_set find_skeletons(const scene *model, skin_scope scope, arena *memory) {
    if (model->skin_count == 0) {
        return (skeleton_set){0};
    }
    arena scratch = {0};
    const affine *pose = own_pose(model, &scratch);
    const skin_survey survey = survey_skins(model, pose, scope, &scratch);
    for (uint32_t s = 0; s < survey.count; s++) {
        mend_placeholders(model, pose, &survey.skins[s]);
    }
    skin_group *groups = NEW(&scratch, skin_group, survey.count);
    const uint32_t count = group_skins(model, pose, survey, groups, &scratch);
    const skeleton_set set = settle(model, groups, count, memory);
    arena_release(&scratch);
    return set;
}

skeleton_set skeletons_of_skins(const scene *model, arena *memory) {
    arena scratch = {0};
    const skin_survey survey =
        survey_skins(model, own_pose(model, &scratch), (skin_scope){0}, &scratch);
    skin_group *groups = NEW(&scratch, skin_group, survey.count);
    for (uint32_t s = 0; s < survey.count; s++) {
        groups[s] = (skin_group){{.memory = &scratch}, 1, NEW(&scratch, fitted_skin, 1)};
        groups[s].skins[0] = add_first_skin(&groups[s].draft, &survey.skins[s]);
    }
    const skeleton_set set = settle(model, groups, survey.count, memory);
    arena_release(&scratch);
    return set;
}
