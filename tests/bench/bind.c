/* Automatic weights: their time, and how far they leave a pose from the file's own weights'. */
#include "benchmarks.h"
#include "race.h"
#include "scene/character.h"
#include "scene/rebind.h"

#include <cglm/cglm.h>
#include <stdio.h>

enum { METHOD_COUNT = 3, POSES_PER_CLIP = 3, MAX_CLIPS = 8 };

typedef struct rebinder {
    scene *model;
    rebind_options settings;
    double mean, high; /* The error's mean and 99th percentile. */
} rebinder;

static void run_method(void *context) {
    const rebinder *self = context;
    rebind_report report;
    failure unused;
    rebind_scene(self->model, self->settings, &report, &unused);
}

/* The skinned vertices at the quarters of several clips. */
static bool collect_poses(const scene *model, byte_buffer *positions, deform_box *rest_bounds,
                          failure *why) {
    character actor;
    bool posed = character_bind(model, (character_options){0}, &actor, why) &&
                 character_pose(&actor, NULL, 0, why);
    if (posed) {
        character_extend_bounds(&actor, rest_bounds);
    }
    const uint32_t clip_count = model->clip_count < MAX_CLIPS ? model->clip_count : MAX_CLIPS;
    for (uint32_t i = 0; posed && i < clip_count * POSES_PER_CLIP; i++) {
        const clip *motion = &model->clips[i / POSES_PER_CLIP * model->clip_count / clip_count];
        posed = character_pose(
            &actor, motion,
            (double)motion->duration * (i % POSES_PER_CLIP + 1) / (POSES_PER_CLIP + 1), why);
        for (const part *piece = actor.parts; piece < actor.parts + actor.part_count; piece++) {
            buffer_append(positions, piece->positions,
                          piece->rig ? sizeof(vec3) * piece->shape->vertex_count : 0);
        }
    }
    character_release(&actor);
    return posed;
}

static bool measure_error(rebinder *method, const byte_buffer *expected, failure *why) {
    byte_buffer found = {.memory = expected->memory};
    deform_box unused = EMPTY_BOX;
    rebind_report report;
    if (!rebind_scene(method->model, method->settings, &report, why) ||
        !collect_poses(method->model, &found, &unused, why)) {
        return false;
    }
    if (found.size != expected->size) {
        return FAIL(why, "a skinned mesh has no weights to compare with");
    }
    const size_t count = found.size / sizeof(vec3);
    double *errors = NEW(found.memory, double, count + 1);
    for (size_t i = 0; i < count; i++) {
        errors[i] = glm_vec3_distance(((vec3 *)found.data)[i], ((vec3 *)expected->data)[i]);
        method->mean += errors[i] / (double)count;
    }
    method->high = quantile(errors, count, 0.99);
    return true;
}

static bool measure(const arguments *line, scene *model, failure *why) {
    static const char *const names[METHOD_COUNT] = {"surface", "containment", "point_to_line"};
    byte_buffer expected = {.memory = &model->memory};
    deform_box bounds = EMPTY_BOX;
    uint32_t max_influences = 0;
    if (!option_count(line, "--max-influences", 1, 64, &max_influences, why) ||
        !collect_poses(model, &expected, &bounds, why)) {
        return false;
    }
    rebinder methods[METHOD_COUNT];
    contestant contestants[METHOD_COUNT];
    for (unsigned m = 0; m < METHOD_COUNT; m++) {
        methods[m] = (rebinder){
            .model = model,
            .settings = {.method = (deform_auto_method)m, .max_influences = max_influences}};
        contestants[m] = (contestant){names[m], run_method, &methods[m], 0};
        if (!measure_error(&methods[m], &expected, why)) {
            return false;
        }
    }
    if (!race(line, contestants, METHOD_COUNT, why)) {
        return false;
    }
    const bool json = option_text(line, "--json") != NULL;
    const double size = glm_vec3_distance(bounds.min, bounds.max);
    printf(json ? "{\"model_size\": %g"
                : "Model size %g; errors in its units, over 3 poses of up to 8 clips\n             "
                  "         ms        mean         99%%\n",
           size);
    for (unsigned m = 0; m < METHOD_COUNT; m++) {
        printf(json ? ", \"%s\": {\"ms\": %.4g, \"mean_error\": %.4g, \"p99_error\": %.4g}"
                    : "%-14s %9.1f %11.4g %11.4g\n",
               names[m], contestants[m].seconds * 1e3, methods[m].mean, methods[m].high);
    }
    printf(json ? "}\n" : "%s",
           expected.size ? "" : "The file has no clip, so the errors are not measured.\n");
    return true;
}

static bool run(const arguments *line, failure *why) {
    return with_input(line, measure, why);
}

static const option bind_options[] = {
    {"--max-influences", "N", "joints on one vertex (default 4)", false},
    {0},
};

const command bind_benchmark = {
    "bind",
    "FILE [--json]",
    "Times automatic weights, and compares their poses with those of the file's weights.",
    (const option *const[]){race_options, bind_options, input_options, NULL},
    run,
    READS_ONE_FILE};
