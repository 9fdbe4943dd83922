#include "clothes/fitting.h"

#include "base/machine.h"

#include <math.h>
#include <string.h>

static bool choose_named_parts(const posed_model *body, pattern_list names, bool *is_chosen,
                               failure *why) {
    for (size_t k = 0; k < names.count; k++) {
        bool is_found = false;
        for (uint32_t i = 0; i < body->actor.part_count; i++) {
            const part *piece = &body->actor.parts[i];
            const node *owner = &body->model.nodes[piece->node];
            if (matches(names.items[k], owner->name) ||
                names_primitive(&body->model, names.items[k], (uint32_t)owner->mesh,
                                piece->shape)) {
                is_chosen[i] = is_found = true;
            }
        }
        if (!is_found) {
            return FAIL(why, "%s: '%s' matches no node, mesh or material of the character",
                        names.source, names.items[k]);
        }
    }
    return true;
}

/* Rigid parts are props, such as a sword, unless the character is mostly made of them. */
static bool choose_body(posed_model *body, pattern_list names, failure *why) {
    const character *actor = &body->actor;
    bool *is_chosen = NEW(&body->actor.memory, bool, actor->part_count);
    uint64_t skinned_count = 0;
    for (uint32_t i = 0; i < actor->part_count; i++) {
        skinned_count += actor->parts[i].rig ? actor->parts[i].shape->vertex_count : 0;
    }
    if (skinned_count == 0) {
        return FAIL(why, "the character has no skinned mesh, so it has no weights to give");
    }
    for (uint32_t i = 0; names.count == 0 && i < actor->part_count; i++) {
        is_chosen[i] = actor->parts[i].rig || 2 * skinned_count < actor->vertex_count;
    }
    return choose_named_parts(body, names, is_chosen, why) &&
           merge_chosen_parts(body, is_chosen, why);
}

static double total_confidence(const deform_garment *garment) {
    deform_garment_info info = {.size = sizeof info};
    deform_garment_get_info(garment, &info, NULL);
    double sum = 0;
    for (uint32_t v = 0; v < info.vertex_count; v++) {
        sum += info.confidence[v];
    }
    return sum;
}

/* Keeps the pose if the garment lies better on it than on those before. */
static void try_pose(fitting *fit, fitting_pose pose, fitting_options options,
                     deform_error *error) {
    const deform_garment_desc desc = {.size = sizeof desc,
                                      .body = fit->bodies[pose].surface,
                                      .cloth = fit->cloth.surface,
                                      .max_distance = (float)options.max_distance,
                                      .max_angle = (float)(options.max_angle * M_PI / 180),
                                      .scheduler.parallel_for = parallel_for};
    deform_garment *garment = NULL;
    if (deform_garment_create(&desc, &garment, error) != DEFORM_OK) {
        return;
    }
    if (fit->garment && total_confidence(garment) <= total_confidence(fit->garment)) {
        deform_garment_destroy(garment);
        return;
    }
    deform_garment_destroy(fit->garment);
    fit->garment = garment;
    fit->pose = pose;
    fit->body = &fit->bodies[pose];
}

static void add_influence(byte_buffer lists[2], uint32_t node_index, float weight) {
    buffer_append(&lists[0], &node_index, sizeof node_index);
    buffer_append(&lists[1], &weight, sizeof weight);
}

static void add_vertex_influences(const part *piece, size_t vertex, byte_buffer lists[2]) {
    const size_t before = lists[0].size;
    const size_t count = piece->rig ? piece->shape->influence_count : 0;
    for (size_t i = vertex * count; i < (vertex + 1) * count; i++) {
        if (piece->shape->weights[i] > 0) {
            add_influence(lists, piece->rig->joints[piece->shape->joints[i]],
                          piece->shape->weights[i]);
        }
    }
    if (lists[0].size == before) { /* glTF has no vertex without weight. */
        add_influence(lists, piece->rig ? piece->rig->joints[0] : piece->node, 1);
    }
}

static bool carry_weights(fitting *fit, uint32_t max_influences, failure *why) {
    posed_model *body = fit->body;
    arena *memory = &body->actor.memory;
    uint32_t *offsets = NEW(memory, uint32_t, (size_t)body->vertex_count + 1);
    byte_buffer lists[2] = {{.memory = memory}, {.memory = memory}};
    for (uint32_t i = 0; i < body->actor.part_count; i++) {
        const part *piece = &body->actor.parts[i];
        const uint32_t first = body->first_vertices[i];
        for (uint32_t v = 0; first != UINT32_MAX && v < piece->shape->file_vertex_count; v++) {
            add_vertex_influences(piece, v, lists);
            offsets[first + v + 1] = (uint32_t)(lists[0].size / sizeof(uint32_t));
        }
    }
    const deform_weights_desc painted = {.size = sizeof painted,
                                         .vertex_count = body->vertex_count,
                                         .joint_count = body->model.node_count,
                                         .influences = {.offsets = offsets,
                                                        .joints.data = lists[0].data,
                                                        .weights.data = lists[1].data}};
    deform_weights *source = NULL;
    deform_error error;
    deform_status status = deform_weights_create(&painted, &source, &error);
    if (status == DEFORM_OK) {
        const deform_weights_from_garment_desc desc = {.size = sizeof desc,
                                                       .garment = fit->garment,
                                                       .source = source,
                                                       .max_influences = max_influences};
        status = deform_weights_from_garment(&desc, &fit->weights, &error);
    }
    deform_weights_destroy(source);
    return status == DEFORM_OK || FAIL(why, "%s", error.message);
}

bool fit_garment(const scene *garment, const scene *wearer, fitting_options options, fitting *fit,
                 failure *why) {
    *fit = (fitting){0};
    if (!pose_model(garment, POSE_OWN, options.scale > 0 ? options.scale : 1, &fit->cloth, why) ||
        !merge_chosen_parts(&fit->cloth, NULL, why)) {
        return FAIL(why, "the garment: %s", why->message);
    }
    deform_error errors[POSE_COUNT] = {{0}};
    for (int i = POSE_OWN; i < POSE_COUNT; i++) {
        const fitting_pose pose = (fitting_pose)i;
        if (!is_another_pose(wearer, pose)) {
            continue;
        }
        if (pose_model(wearer, pose, 1, &fit->bodies[pose], why) &&
            choose_body(&fit->bodies[pose], options.body, why)) {
            try_pose(fit, pose, options, &errors[pose]);
        } else if (pose == POSE_OWN) {
            return false;
        }
    }
    if (!fit->garment) {
        static const char field[] = "cloth:";
        const char *cause = errors[POSE_OWN].message;
        return strncmp(cause, field, strlen(field)) == 0
                   ? FAIL(why, "the garment:%s", cause + strlen(field))
                   : FAIL(why, "%s", cause);
    }
    return carry_weights(fit, options.max_influences ? options.max_influences : 4, why);
}

void release_fitting(fitting *fit) {
    deform_weights_destroy(fit->weights);
    deform_garment_destroy(fit->garment);
    release_posed_model(&fit->cloth);
    for (int pose = 0; pose < POSE_COUNT; pose++) {
        release_posed_model(&fit->bodies[pose]);
    }
}
