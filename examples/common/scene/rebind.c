#include "scene/rebind.h"

#include "scene/merged.h"
#include "scene/skeletons.h"

typedef struct skin_group {
    size_t count;
    uint32_t joint_count;
    rest_skeleton rest;
    placed_primitive *items;
    primitive **shapes;
} skin_group;

static bool hand_out(const skin_group *group, const deform_weights *weights, arena *memory,
                     failure *why) {
    deform_weights_info info = {.size = sizeof info};
    deform_weights_get_info(weights, &info, NULL);
    const uint32_t per_vertex = (info.max_influences + 3) / 4 * 4;
    uint32_t *joints = NEW(memory, uint32_t, (size_t)per_vertex * info.vertex_count);
    float *values = NEW(memory, float, (size_t)per_vertex *info.vertex_count);
    const deform_weights_export_job job = {.size = sizeof job,
                                           .per_vertex = per_vertex,
                                           .joints.data = joints,
                                           .weights.data = values};
    deform_error error;
    if (deform_weights_export(weights, &job, &error) != DEFORM_OK) {
        return FAIL(why, "%s", error.message);
    }
    for (size_t i = 0, first = 0; i < group->count;
         first += (size_t)per_vertex * group->shapes[i++]->vertex_count) {
        group->shapes[i]->influence_count = per_vertex;
        group->shapes[i]->joints = joints + first;
        group->shapes[i]->weights = values + first;
    }
    return true;
}

static bool rebind_group(scene *model, const skin_group *group,
                         deform_weights_from_skeleton_desc desc, rebind_report *report,
                         failure *why) {
    arena scratch = {0};
    const primitive merged = merge_primitives(group->items, group->count, &scratch);
    deform_surface *surface = NULL;
    deform_weights *weights = NULL;
    uint32_t island_count = 0;
    bool bound = create_surface(&merged, &surface, why);
    desc.size = sizeof desc;
    desc.surface = surface;
    desc.joint_count = group->joint_count;
    desc.parents = group->rest.parents;
    desc.world = group->rest.world;
    desc.on_island = NEW(&scratch, bool, merged.vertex_count);
    desc.island_count = &island_count;
    deform_error error;
    bound = bound &&
            (deform_weights_from_skeleton(&desc, &weights, &error) == DEFORM_OK ||
             FAIL(why, "%s", error.message)) &&
            hand_out(group, weights, &model->memory, why);
    report->vertex_count += merged.vertex_count;
    report->island_count += island_count;
    for (uint32_t v = 0; v < merged.vertex_count; v++) {
        report->island_vertex_count += desc.on_island[v];
    }
    deform_weights_destroy(weights);
    deform_surface_destroy(surface);
    arena_release(&scratch);
    return bound;
}

/* A mesh with several skins must make do with the joints of the smallest. */
static int32_t *choose_skins(const scene *model, arena *memory) {
    int32_t *skins = NEW(memory, int32_t, model->mesh_count);
    for (uint32_t m = 0; m < model->mesh_count; m++) {
        skins[m] = NO_INDEX;
    }
    for (const node *item = model->nodes; item < model->nodes + model->node_count; item++) {
        if (item->mesh != NO_INDEX && item->skin != NO_INDEX &&
            (skins[item->mesh] == NO_INDEX ||
             model->skins[item->skin].joint_count < model->skins[skins[item->mesh]].joint_count)) {
            skins[item->mesh] = item->skin;
        }
    }
    return skins;
}

/* By skin, the primitives that have vertices. */
static skin_group *group_primitives(scene *model) {
    arena *memory = &model->memory;
    const int32_t *skins = choose_skins(model, memory);
    const rest_skeleton *skeletons = skins_at_rest(model, memory);
    size_t *counts = NEW(memory, size_t, model->skin_count);
    skin_group *groups = NEW(memory, skin_group, model->skin_count);
    for (uint32_t m = 0; m < model->mesh_count; m++) {
        if (skins[m] != NO_INDEX) {
            counts[skins[m]] += model->meshes[m].primitive_count;
        }
    }
    for (uint32_t s = 0; s < model->skin_count; s++) {
        groups[s] = (skin_group){0, model->skins[s].joint_count, skeletons[s],
                                 NEW(memory, placed_primitive, counts[s]),
                                 NEW(memory, primitive *, counts[s])};
    }
    for (uint32_t m = 0; m < model->mesh_count; m++) {
        for (uint32_t p = 0; skins[m] != NO_INDEX && p < model->meshes[m].primitive_count; p++) {
            skin_group *group = &groups[skins[m]];
            primitive *shape = &model->meshes[m].primitives[p];
            group->items[group->count] = (placed_primitive){shape, shape->positions};
            group->shapes[group->count] = shape;
            group->count += shape->vertex_count > 0;
        }
    }
    return groups;
}

bool rebind_scene(scene *model, deform_weights_from_skeleton_desc settings, rebind_report *report,
                  failure *why) {
    *report = (rebind_report){0};
    const skin_group *groups = group_primitives(model);
    for (uint32_t s = 0; s < model->skin_count; s++) {
        if (groups[s].count > 0 && !rebind_group(model, &groups[s], settings, report, why)) {
            return FAIL(why, "skins[%u]: %s", s, why->message);
        }
    }
    return report->vertex_count > 0 ||
           FAIL(why, "no mesh has a skin, so there is no skeleton to bind to");
}
