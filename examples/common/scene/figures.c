#include "scene/figures.h"

#include <stdlib.h>
#include <string.h>

deform_figure_part bare_figure_part(const primitive *shape) {
    return (deform_figure_part){.size = sizeof(deform_figure_part),
                                .mesh = primitive_mesh(shape, shape->positions),
                                .normals.data = shape->normals,
                                .tangents.data = shape->tangents};
}

void plan_figure(skeleton_set set, const skinned_primitive *items, uint32_t count, arena *memory,
                 figure_plan *plan) {
    const shared_skeleton *skeleton = set.fits[items->skin].skeleton;
    deform_figure_part *parts = NEW(memory, deform_figure_part, count);
    for (uint32_t i = 0; i < count; i++) {
        const primitive *shape = items[i].shape;
        const skin_fit *fit = &set.fits[items[i].skin];
        parts[i] = bare_figure_part(shape);
        parts[i].placement = fit->placement;
        parts[i].joint_map = fit->joints;
        parts[i].joint_map_count = fit->joint_count;
        if (shape->influence_count > 0) {
            parts[i].influences = (deform_influences){.per_vertex = shape->influence_count,
                                                      .joints.data = shape->joints,
                                                      .weights.data = shape->weights};
        }
    }
    *plan = (figure_plan){.desc = {.size = sizeof plan->desc,
                                   .parts = parts,
                                   .part_count = count,
                                   .joint_count = skeleton->joint_count,
                                   .parents = skeleton->parents,
                                   .world = skeleton->world,
                                   .automatic = &plan->automatic},
                          .automatic.size = sizeof plan->automatic,
                          .parts = parts,
                          .items = items};
}

bool plan_new_weights(const chooser *user, arena *memory, figure_plan *plan, failure *why) {
    const shared_skeleton *skeleton = user->set.fits[plan->items->skin].skeleton;
    deform_joint_role *roles = NEW(memory, deform_joint_role, skeleton->joint_count);
    float *tips = NEW(memory, float, 3 * (size_t)skeleton->joint_count);
    plan->automatic.roles = roles;
    plan->automatic.tips = tips;
    plan->automatic.rigid_pieces = user->choices.rigid;
    bool is_chosen = choose_joints(user, skeleton, roles, tips, why);
    for (uint32_t i = 0; is_chosen && i < plan->desc.part_count; i++) {
        is_chosen = choose_weighting(user, plan->items[i], &plan->parts[i], why);
    }
    return is_chosen;
}

bool explain_figure(const scene *model, const figure_plan *plan, const deform_error *error,
                    failure *why) {
    static const char list[] = "parts[";
    if (strncmp(error->message, list, strlen(list)) != 0) {
        return FAIL(why, "skins[%u]: %s", plan->items->skin, error->message);
    }
    char *bracket = NULL;
    const skinned_primitive *item =
        &plan->items[strtoul(error->message + strlen(list), &bracket, 10)];
    return FAIL(why, "meshes[%u].primitives[%td%s", item->mesh,
                item->shape - model->meshes[item->mesh].primitives, bracket);
}
