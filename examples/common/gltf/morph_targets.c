/* A primitive's morph targets. One that cannot be read is left empty, and refused when used. */
#include "gltf/reader.h"

#include <math.h>
#include <string.h>

/* The three attributes may each touch different vertices, so their deltas are listed one after
 * another, with zeros for the other two. */
static deform_morph_target join_deltas(gltf_reader *reader, const gltf_deltas lists[3],
                                       uint32_t vertex_count) {
    const float *values[3] = {NULL};
    const bool sparse = lists[0].indices || lists[1].indices || lists[2].indices;
    const uint32_t total = lists[0].count + lists[1].count + lists[2].count;
    uint32_t *indices = sparse ? gltf_allocate_words(reader, total) : NULL;
    for (size_t a = 0, first = 0; a < 3; first += lists[a++].count) {
        values[a] = lists[a].count ? lists[a].values : NULL;
        if (sparse && values[a]) {
            float *padded = gltf_allocate_words(reader, 3 * (uint64_t)total);
            memcpy(padded + 3 * first, values[a], 3 * sizeof *padded * lists[a].count);
            values[a] = padded;
            for (uint32_t i = 0; i < lists[a].count; i++) {
                indices[first + i] = lists[a].indices ? lists[a].indices[i] : i;
            }
        }
    }
    return (deform_morph_target){sparse || total == 0 ? total : vertex_count,
                                 indices,
                                 {{values[0], 0}, {values[1], 0}, {values[2], 0}}};
}

static gltf_deltas read_deltas(gltf_reader *reader, json_t *object, const char *key,
                               uint32_t vertex_count) {
    if (json_number_value(json_object_get(object, key)) == -1) {
        note_flaws(&reader->model->flaws, FLAW_ABSENT_DELTAS, 1, reader->place);
        json_object_del(object, key);
    }
    gltf_deltas deltas = gltf_read_deltas(reader, object, key, vertex_count);
    if (!deltas.has_nan) {
        return deltas;
    }
    if (strcmp(key, "POSITION") == 0) {
        gltf_fail(reader, "POSITION holds NaN or infinity");
    }
    note_flaws(&reader->model->flaws, FLAW_DIRECTION_DELTAS, 1, reader->place);
    float *mended = gltf_allocate_words(reader, 3 * (uint64_t)vertex_count);
    for (size_t i = 0; i < 3 * (size_t)deltas.count; i++) {
        const size_t vertex = deltas.indices ? deltas.indices[i / 3] : i / 3;
        mended[3 * vertex + i % 3] = isfinite(deltas.values[i]) ? deltas.values[i] : 0;
    }
    gltf_replace_attribute(reader, object, key, mended, vertex_count, 3);
    return (gltf_deltas){.count = vertex_count, .values = mended};
}

typedef struct target_job {
    json_t *object;
    uint32_t vertex_count;
    deform_morph_target *result;
} target_job;

static void read_target(gltf_reader *reader, void *subject) {
    static const char *const keys[] = {"POSITION", "NORMAL", "TANGENT"};
    const target_job *job = subject;
    if (!json_is_object(job->object)) {
        gltf_fail(reader, "not an object");
    }
    gltf_deltas lists[3];
    for (size_t i = 0; i < 3; i++) {
        lists[i] = read_deltas(reader, job->object, keys[i], job->vertex_count);
    }
    *job->result = join_deltas(reader, lists, job->vertex_count);
}

static void note_problem(gltf_reader *reader, mesh *owner, size_t target, const char *problem) {
    if (!owner->target_problems) {
        owner->target_problems = NEW(reader->memory, const char *, owner->target_count);
    }
    if (!owner->target_problems[target]) {
        owner->target_problems[target] = problem;
        note_flaws(&reader->model->flaws, FLAW_TARGET, 1, problem);
    }
}

void gltf_read_morph_targets(gltf_reader *reader, json_t *object, mesh *owner, primitive *shape) {
    json_t *list = gltf_array(reader, object, "targets");
    if (json_array_size(list) != 0 && json_array_size(list) != owner->target_count) {
        gltf_fail(reader, "%zu morph targets, but another primitive of the mesh has %u",
                  json_array_size(list), owner->target_count);
    }
    gltf_spend(reader, owner->target_count * sizeof(deform_morph_target));
    deform_morph_target *targets = NEW(reader->memory, deform_morph_target, owner->target_count);
    const size_t length = strlen(reader->place);
    for (size_t t = 0; t < json_array_size(list); t++) {
        snprintf(reader->place + length, sizeof reader->place - length, ".targets[%zu]", t);
        target_job job = {json_array_get(list, t), shape->vertex_count, &targets[t]};
        const char *problem = gltf_try(reader, read_target, &job);
        if (problem) {
            note_problem(reader, owner, t, problem);
        }
    }
    reader->place[length] = 0;
    shape->targets = targets;
}
