#include "scene/rebind.h"

#include "scene/merged.h"

#include <cglm/cglm.h>
#include <string.h>

/* In double precision, so that a rig of any size inverts. A flat matrix becomes the identity. */
static void invert_affine(const float *m, float *inverse) {
    double rows[3][3];
    for (size_t r = 0; r < 3; r++) {
        const float *a = m + 4 * ((r + 1) % 3);
        const float *b = m + 4 * ((r + 2) % 3);
        for (size_t k = 0; k < 3; k++) {
            rows[r][k] =
                (double)a[(k + 1) % 3] * b[(k + 2) % 3] - (double)a[(k + 2) % 3] * b[(k + 1) % 3];
        }
    }
    const double determinant = m[0] * rows[0][0] + m[1] * rows[0][1] + m[2] * rows[0][2];
    float result[16] = {[15] = 1};
    bool is_finite = determinant != 0;
    for (size_t i = 0; i < 12 && is_finite; i++) {
        const double *row = rows[i % 3];
        const double value =
            (i < 9 ? row[i / 3] : -(row[0] * m[12] + row[1] * m[13] + row[2] * m[14])) /
            determinant;
        is_finite = fabs(value) < FLT_MAX;
        result[i / 3 * 4 + i % 3] = is_finite ? (float)value : 0;
    }
    memcpy(inverse, is_finite ? result : GLM_MAT4_IDENTITY[0], sizeof result);
}

rest_skeleton skin_at_rest(const scene *model, const skin *rig, arena *memory) {
    const rest_skeleton rest = {NEW(memory, int32_t, rig->joint_count),
                                NEW(memory, float, 16 * (size_t)rig->joint_count)};
    arena scratch = {0};
    int32_t *joint_after_node = NEW(&scratch, int32_t, model->node_count);
    for (uint32_t j = 0; j < rig->joint_count; j++) {
        joint_after_node[rig->joints[j]] = (int32_t)j + 1;
    }
    for (size_t j = 0; j < rig->joint_count; j++) {
        int32_t above = model->nodes[rig->joints[j]].parent;
        while (above != NO_INDEX && joint_after_node[above] == 0) {
            above = model->nodes[above].parent;
        }
        rest.parents[j] = above == NO_INDEX ? NO_INDEX : joint_after_node[above] - 1;
        invert_affine(rig->inverse_binds ? rig->inverse_binds + 16 * j : GLM_MAT4_IDENTITY[0],
                      rest.world + 16 * j);
    }
    arena_release(&scratch);
    return rest;
}

typedef struct skin_group {
    size_t count;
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

static bool rebind_group(scene *model, const skin *rig, const skin_group *group,
                         deform_weights_from_skeleton_desc desc, rebind_report *report,
                         failure *why) {
    arena scratch = {0};
    const primitive merged = merge_primitives(group->items, group->count, &scratch);
    const rest_skeleton rest = skin_at_rest(model, rig, &scratch);
    deform_surface *surface = NULL;
    deform_weights *weights = NULL;
    uint32_t island_count = 0;
    bool bound = create_surface(&merged, &surface, why);
    desc.size = sizeof desc;
    desc.surface = surface;
    desc.joint_count = rig->joint_count;
    desc.parents = rest.parents;
    desc.world = rest.world;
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

bool rebind_scene(scene *model, deform_weights_from_skeleton_desc settings, rebind_report *report,
                  failure *why) {
    *report = (rebind_report){0};
    const int32_t *skins = choose_skins(model, &model->memory);
    size_t primitive_count = 0;
    for (uint32_t m = 0; m < model->mesh_count; m++) {
        primitive_count += model->meshes[m].primitive_count;
    }
    skin_group group = {0, NEW(&model->memory, placed_primitive, primitive_count),
                        NEW(&model->memory, primitive *, primitive_count)};
    for (int32_t s = 0; s < (int32_t)model->skin_count; s++) {
        group.count = 0;
        for (uint32_t m = 0; m < model->mesh_count; m++) {
            for (uint32_t p = 0; skins[m] == s && p < model->meshes[m].primitive_count; p++) {
                primitive *shape = &model->meshes[m].primitives[p];
                group.items[group.count] = (placed_primitive){shape, shape->positions};
                group.shapes[group.count] = shape;
                group.count += shape->vertex_count > 0;
            }
        }
        if (group.count > 0 &&
            !rebind_group(model, &model->skins[s], &group, settings, report, why)) {
            return FAIL(why, "skins[%d]: %s", s, why->message);
        }
    }
    return report->vertex_count > 0 ||
           FAIL(why, "no mesh has a skin, so there is no skeleton to bind to");
}
