#include "scene/skin_survey.h"

#include "base/lookup.h"
#include "scene/blanks.h"

#include <math.h>

static double mesh_reach(const mesh *item, const double origin[3]) {
    double reach = 0;
    for (uint32_t p = 0; p < item->primitive_count; p++) {
        for (size_t i = 0; i < 3 * (size_t)item->primitives[p].vertex_count; i++) {
            const double distance = fabs(item->primitives[p].positions[i] - origin[i % 3]);
            reach = distance > reach ? distance : reach;
        }
    }
    return reach;
}

static void trust_weighted_joints(const mesh *item, surveyed_skin *subject, bool has_doubts) {
    for (const primitive *shape = item->primitives;
         shape < item->primitives + item->primitive_count; shape++) {
        subject->has_weights = subject->has_weights || shape->influence_count > 0;
        for (size_t i = 0; has_doubts && i < (size_t)shape->influence_count * shape->vertex_count;
             i++) {
            if (shape->weights[i] > 0 && shape->joints[i] < subject->tree.count) {
                subject->trust[shape->joints[i]] = BIND_SURE;
            }
        }
    }
}

static double find_reach(const scene *model, const surveyed_skin *subject) {
    const affine origin = affine_inverse(subject->blank);
    double reach = 0;
    for (size_t j = 0; j < subject->tree.count; j++) {
        reach = fmax(reach, distance_from_origin(subject, subject->inverse_binds[j]));
    }
    for (const outfit *worn = subject->outfits; worn; worn = worn->next) {
        reach = fmax(reach, mesh_reach(&model->meshes[worn->mesh], origin.columns[3]));
    }
    return reach > 0 ? reach : 1;
}

static void examine(const scene *model, const uint32_t *skins_of_mesh, surveyed_skin *subject,
                    arena *memory) {
    const skin *rig = &model->skins[subject->index];
    subject->blank = affine_of(NULL);
    subject->inverse_binds = NEW(memory, affine, rig->joint_count);
    for (size_t j = 0; j < rig->joint_count; j++) {
        subject->inverse_binds[j] =
            affine_of(rig->inverse_binds ? rig->inverse_binds + 16 * j : NULL);
    }
    for (const outfit *worn = subject->outfits; worn; worn = worn->next) {
        subject->is_copy = subject->is_copy || skins_of_mesh[worn->mesh] > 1;
    }
    subject->reach = find_reach(model, subject);
}

static void assign_trust(const scene *model, skin_scope scope, surveyed_skin *subject,
                         arena *memory) {
    subject->trust = NEW(memory, bind_trust, subject->tree.count);
    bool has_doubts = false;
    for (size_t j = 0; j < subject->tree.count; j++) {
        const affine matrix = subject->inverse_binds[j];
        const bool is_doubtful = affine_is_flat(matrix) ||
                                 affines_agree(affine_of(NULL), matrix, 1, 1e-9) ||
                                 affines_agree(subject->blank, matrix, 1, 1e-9);
        subject->trust[j] = is_doubtful ? BIND_DOUBTFUL : BIND_SURE;
        has_doubts = has_doubts || is_doubtful;
    }
    for (const outfit *worn = subject->outfits; scope.heeds_weights && worn; worn = worn->next) {
        trust_weighted_joints(&model->meshes[worn->mesh], subject, has_doubts);
    }
}

static skin_survey list_outfits(const scene *model, bool takes_hidden, uint32_t *skins_of_mesh,
                                arena *memory) {
    skin_survey survey = {0, NEW(memory, surveyed_skin, model->skin_count)};
    surveyed_skin **places = NEW(memory, surveyed_skin *, model->skin_count);
    lookup seen = {0};
    /* One lap for the nodes in the scene, and a second for the hidden ones. */
    for (size_t i = 0; i < (takes_hidden ? 2 : 1) * (size_t)model->node_count; i++) {
        const uint32_t n = (uint32_t)(i % model->node_count);
        const node *item = &model->nodes[n];
        const int32_t key[] = {item->mesh, item->skin};
        if (item->in_scene != (i == n) || item->mesh == NO_INDEX || item->skin == NO_INDEX ||
            lookup_add(&seen, key, sizeof key, n, memory) != n) {
            continue;
        }
        if (!places[item->skin]) {
            places[item->skin] = &survey.skins[survey.count++];
            places[item->skin]->index = (uint32_t)item->skin;
        }
        outfit *worn = NEW(memory, outfit, 1);
        *worn = (outfit){.next = places[item->skin]->outfits,
                         .mesh = (uint32_t)item->mesh,
                         .skin = (uint32_t)item->skin,
                         .node = n};
        places[item->skin]->outfits = worn;
        skins_of_mesh[item->mesh]++;
    }
    return survey;
}

skin_survey survey_skins(const scene *model, const affine *pose, skin_scope scope, arena *memory) {
    uint32_t *skins_of_mesh = NEW(memory, uint32_t, model->mesh_count);
    const skin_survey survey = list_outfits(model, scope.takes_hidden, skins_of_mesh, memory);
    joint_tree *trees = NEW(memory, joint_tree, survey.count);
    for (uint32_t s = 0; s < survey.count; s++) {
        const skin *rig = &model->skins[survey.skins[s].index];
        trees[s] = (joint_tree){.count = rig->joint_count, .nodes = rig->joints};
    }
    link_joints(model, trees, survey.count, memory);
    for (uint32_t s = 0; s < survey.count; s++) {
        survey.skins[s].tree = trees[s];
        examine(model, skins_of_mesh, &survey.skins[s], memory);
    }
    find_blanks(model, pose, survey);
    for (uint32_t s = 0; s < survey.count; s++) {
        surveyed_skin *subject = &survey.skins[s];
        if (affine_shift(subject->blank) > 0) {
            subject->reach = find_reach(model, subject);
        }
        assign_trust(model, scope, subject, memory);
    }
    return survey;
}
