#include "clothes/targets.h"

#include <jansson.h>
#include <math.h>
#include <string.h>

/* NULL if the file gives none. */
static const char *target_name(const mesh *owner, uint32_t index) {
    json_t *names = json_object_get(json_object_get(owner->source, "extras"), "targetNames");
    return json_string_value(json_array_get(names, index));
}

/* Returns, by part and target, the carried one that it belongs to. */
static uint32_t **list_body_targets(const posed_model *body, arena *memory, byte_buffer *list) {
    uint32_t **owners = NEW(memory, uint32_t *, body->actor.part_count);
    lookup by_name = {0};
    for (uint32_t i = 0; i < body->actor.part_count; i++) {
        const mesh *owner = mesh_of_part(body, i);
        const uint32_t n = body->actor.parts[i].node;
        owners[i] = NEW(memory, uint32_t, owner->target_count);
        for (uint32_t t = 0; body->first_vertices[i] != UINT32_MAX && t < owner->target_count;
             t++) {
            const char *name = target_name(owner, t);
            const carried_target item = {name ? name
                                              : arena_format(memory, "nodes[%u].weights[%u]", n, t),
                                         {(int32_t)n, t},
                                         body->actor.weights[n][t],
                                         NULL};
            const size_t next = list->size / sizeof item;
            owners[i][t] =
                (uint32_t)lookup_add(&by_name, item.name, strlen(item.name), next, memory);
            if (owners[i][t] == next) {
                buffer_append(list, &item, sizeof item);
            }
        }
    }
    return owners;
}

static void gather_body_deltas(const posed_model *body, uint32_t *const *owners, uint32_t carried,
                               float *deltas) {
    memset(deltas, 0, 3 * sizeof *deltas * body->vertex_count);
    for (uint32_t i = 0; i < body->actor.part_count; i++) {
        const size_t first = body->first_vertices[i];
        for (uint32_t t = 0; first != UINT32_MAX && t < mesh_of_part(body, i)->target_count; t++) {
            if (owners[i][t] == carried) {
                memcpy(deltas + 3 * first, body->targets[i][t].deltas.positions.data,
                       3 * sizeof *deltas * body->actor.parts[i].shape->file_vertex_count);
            }
        }
    }
}

bool carry_targets(fitting *fit, arena *memory, carried_targets *carried, failure *why) {
    if (!measure_targets(fit->body, why) || !measure_targets(&fit->cloth, why)) {
        return false;
    }
    byte_buffer list = {.memory = memory};
    uint32_t *const *owners = list_body_targets(fit->body, memory, &list);
    *carried = (carried_targets){(uint32_t)(list.size / sizeof(carried_target)),
                                 (carried_target *)list.data};
    if ((uint64_t)carried->count * fit->cloth.vertex_count > MAX_SCENE_INDICES / 3) {
        return FAIL(why, "%u morph targets on %u vertices are past the limit of %d deltas",
                    carried->count, fit->cloth.vertex_count, MAX_SCENE_INDICES / 3);
    }
    float *body_deltas = NEW(memory, float, 3 * (size_t)fit->body->vertex_count);
    const deform_morph_target target = {.delta_count = fit->body->vertex_count,
                                        .deltas.positions.data = body_deltas};
    for (uint32_t c = 0; c < carried->count; c++) {
        gather_body_deltas(fit->body, owners, c, body_deltas);
        carried->items[c].deltas = NEW(memory, float, 3 * (size_t)fit->cloth.vertex_count);
        const deform_garment_morph_job job = {
            .size = sizeof job, .target = &target, .deltas.data = carried->items[c].deltas};
        deform_error error;
        if (deform_garment_morph(fit->garment, &job, &error) != DEFORM_OK) {
            return FAIL(why, "%s", error.message);
        }
    }
    return true;
}

static bool moves_mesh(const carried_target *item, const uint32_t *first_vertices,
                       const mesh *worn) {
    const uint32_t last = worn->primitive_count - 1;
    const size_t end = first_vertices[last] + worn->primitives[last].file_vertex_count;
    for (size_t i = 3 * (size_t)first_vertices[0]; i < 3 * end; i++) {
        if (item->deltas[i] != 0) {
            return true;
        }
    }
    return false;
}

/* How a target turns the cloth's own normals. The body's would be wrong on a lining. */
static bool add_normal_deltas(const deform_normals *smoothing, const primitive *shape,
                              arena *memory, deform_morph_target *target, failure *why) {
    const size_t count = 3 * (size_t)shape->vertex_count;
    arena scratch = {0};
    float *moved = NEW(&scratch, float, count);
    float *before = NEW(&scratch, float, count);
    float *turns = NEW(memory, float, count);
    for (size_t i = 0; i < count; i++) {
        moved[i] = shape->positions[i] + ((const float *)target->deltas.positions.data)[i];
    }
    const deform_normals_job jobs[] = {
        {.size = sizeof *jobs, .positions.data = shape->positions, .normals.data = before},
        {.size = sizeof *jobs, .positions.data = moved, .normals.data = turns}};
    deform_error error;
    const bool is_done = deform_normals_evaluate(smoothing, &jobs[0], &error) == DEFORM_OK &&
                         deform_normals_evaluate(smoothing, &jobs[1], &error) == DEFORM_OK;
    for (size_t i = 0; i < count; i++) {
        turns[i] = fabsf(turns[i] - before[i]) > 1e-3f ? turns[i] - before[i] : 0;
    }
    target->deltas.normals.data = turns;
    arena_release(&scratch);
    return is_done || FAIL(why, "%s", error.message);
}

static bool add_carried(const carried_target *added, uint32_t count, uint32_t first_vertex,
                        const primitive *shape, arena *memory, deform_morph_target *targets,
                        failure *why) {
    const deform_normals_desc desc = {.size = sizeof desc,
                                      .mesh = primitive_mesh(shape, shape->positions),
                                      .rest_normals.data = shape->normals};
    deform_normals *smoothing = NULL;
    deform_error error;
    bool is_done = count == 0 || !shape->normals ||
                   deform_normals_create(&desc, &smoothing, &error) == DEFORM_OK ||
                   FAIL(why, "%s", error.message);
    for (uint32_t t = 0; is_done && t < count; t++) {
        float *deltas = NEW(memory, float, 3 * (size_t)shape->vertex_count);
        for (uint32_t v = 0; v < shape->vertex_count; v++) {
            memcpy(deltas + 3 * (size_t)v,
                   added[t].deltas + 3 * (size_t)(first_vertex + file_vertex(shape, v)),
                   3 * sizeof *deltas);
        }
        targets[t] = (deform_morph_target){.delta_count = shape->vertex_count,
                                           .deltas.positions.data = deltas};
        is_done = !smoothing || add_normal_deltas(smoothing, shape, memory, &targets[t], why);
    }
    deform_normals_destroy(smoothing);
    return is_done;
}

/* The garment was modelled on the body as its weights show it, so those are taken back out. */
static void undo_default_weights(const mesh *worn, primitive *shape, arena *memory) {
    const size_t count = 3 * (size_t)shape->vertex_count;
    float *positions = memcpy(NEW(memory, float, count), shape->positions, count * sizeof(float));
    for (uint32_t t = 0; t < worn->target_count; t++) {
        const float *deltas = shape->targets[t].deltas.positions.data;
        for (size_t i = 0; worn->weights[t] != 0 && i < count; i++) {
            positions[i] -= worn->weights[t] * deltas[i];
        }
    }
    shape->positions = positions;
}

bool give_targets(const fitting *fit, carried_targets carried, uint32_t first_part, arena *memory,
                  mesh *worn, target_driver **drivers, failure *why) {
    const posed_model *cloth = &fit->cloth;
    const mesh *original = mesh_of_part(cloth, first_part);
    const uint32_t own_count = original->target_count;
    float *weights = NEW(memory, float, (size_t)own_count + carried.count);
    carried_target *added = NEW(memory, carried_target, carried.count);
    *drivers = NEW(memory, target_driver, (size_t)own_count + carried.count);
    json_t *names = json_array();
    lookup own_by_name = {0};
    for (uint32_t t = 0; t < own_count; t++) {
        const char *name = target_name(original, t);
        name = name ? name : arena_format(memory, "weights[%u]", t);
        lookup_add(&own_by_name, name, strlen(name), t, memory);
        json_array_append_new(names, json_string(name));
        weights[t] = cloth->actor.weights[cloth->actor.parts[first_part].node][t];
        (*drivers)[t].node = NO_INDEX;
    }
    worn->target_count = own_count;
    for (uint32_t c = 0; c < carried.count; c++) {
        /* A target that was sculpted for the garment is better than a carried one. */
        const carried_target *item = &carried.items[c];
        const size_t own = lookup_find(&own_by_name, item->name, strlen(item->name));
        if (own != SIZE_MAX) {
            (*drivers)[own] = item->driver;
        } else if (moves_mesh(item, cloth->first_vertices + first_part, worn)) {
            json_array_append_new(names, json_string(item->name));
            added[worn->target_count - own_count] = *item;
            weights[worn->target_count] = item->weight;
            (*drivers)[worn->target_count++] = item->driver;
        }
    }
    worn->weights = weights;
    worn->source = json_pack("{s{so}}", "extras", "targetNames", names);
    if (worn->target_count == 0) {
        json_object_clear(worn->source);
    }
    for (uint32_t p = 0; p < worn->primitive_count; p++) {
        deform_morph_target *targets = NEW(memory, deform_morph_target, worn->target_count);
        memcpy(targets, cloth->targets[first_part + p], own_count * sizeof *targets);
        worn->primitives[p].targets = targets;
        if (!add_carried(added, worn->target_count - own_count,
                         cloth->first_vertices[first_part + p], &worn->primitives[p], memory,
                         targets + own_count, why)) {
            return false;
        }
        undo_default_weights(worn, &worn->primitives[p], memory);
    }
    return true;
}
