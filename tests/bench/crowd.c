/* The game-loop example's crowd and job system, against OGRE. Both get the same vertices in the
 * same order, 4 influences and finished palettes, and write every instance's positions and unit
 * normals into one interleaved buffer. */
#include "crowd/crowd.h"
#include "benchmarks.h"
#include "crowd/cook.h"
#include "jobs.h"
#include "make_workload.h"
#include "ogre_peer.h"
#include "race.h"

#include <stdio.h>
#include <string.h>

enum { DEFORM, DEFORM_THREADS, OGRE, OGRE_THREADS, SCALE_CORRECT, MEMSET, ANIMATION, RACER_COUNT };

static const double shown_time = 0.5;

typedef struct racer {
    crowd *people;
    crowd_vertex *slots;
    deform_normal_mode normal_mode;
    const ogre_mesh *meshes; /* For each part. */
    const float **palettes;  /* For each part of each instance. */
    bool failed;
    failure why;
} racer;

static size_t vertex_total(const crowd *people) {
    return (size_t)people->options.count * people->slot_size;
}

static void run_deform(void *context) {
    racer *self = context;
    self->people->options.normal_mode = self->normal_mode;
    self->failed |= !crowd_skin(self->people, self->slots, &self->why);
}

static void run_animation(void *context) {
    racer *self = context;
    self->failed |= !crowd_animate(self->people, shown_time, &self->why);
}

static void run_memset(void *context) {
    const racer *self = context;
    memset(self->slots, 1, vertex_total(self->people) * sizeof *self->slots);
}

#if defined(WITH_OGRE)
static void skin_with_ogre(void *context, uint32_t index) {
    const racer *self = context;
    const crowd *people = self->people;
    crowd_vertex *slot = self->slots + (size_t)index * people->slot_size;
    for (size_t p = 0; p < people->shared.part_count; p++) {
        ogre_skin_interleaved(&self->meshes[p],
                              self->palettes[(size_t)index * people->shared.part_count + p],
                              slot[people->first_vertices[p]].position);
    }
}

static void run_ogre(void *context) {
    const crowd_options *options = &((const racer *)context)->people->options;
    options->scheduler.parallel_for(skin_with_ogre, context, options->count,
                                    options->scheduler.user);
}

static ogre_mesh convert_mesh(const part *piece, arena *memory) {
    const primitive *shape = piece->shape;
    const size_t count = shape->vertex_count;
    const uint32_t influence_count = piece->rig ? WORKLOAD_INFLUENCES : 1;
    crowd_vertex *vertices = aligned_words(6 * count, memory);
    float *weights = aligned_words(influence_count * count, memory);
    uint8_t *joints = NEW(memory, uint8_t, influence_count * count);
    for (size_t v = 0; v < count; v++) {
        memcpy(vertices[v].position, shape->positions + 3 * v, sizeof(vec3));
        memcpy(vertices[v].normal, shape->normals + 3 * v, sizeof(vec3));
    }
    for (size_t i = 0; i < influence_count * count; i++) {
        joints[i] = piece->rig ? (uint8_t)shape->joints[i] : 0;
        weights[i] = piece->rig ? shape->weights[i] : 1;
    }
    return (ogre_mesh){shape->vertex_count,
                       piece->rig ? piece->rig->joint_count : 1,
                       influence_count,
                       vertices->position,
                       joints,
                       weights};
}

/* Leaves OGRE out if a skin has more joints than its 8-bit indices reach. */
static void enter_ogre(racer *racers, contestant *contestants, arena *memory) {
    const crowd *people = racers[OGRE].people;
    const size_t part_count = people->shared.part_count;
    ogre_mesh *meshes = NEW(memory, ogre_mesh, part_count);
    const float **palettes = NEW(memory, const float *, people->options.count *part_count);
    for (size_t p = 0; p < part_count; p++) {
        meshes[p] = convert_mesh(&people->shared.parts[p], memory);
        if (meshes[p].joint_count > 256) {
            return;
        }
        for (size_t i = 0; i < people->options.count; i++) {
            const character *pose = &people->instances[i].pose;
            const part *piece = &pose->parts[p];
            float *rows = aligned_words(16 * (size_t)meshes[p].joint_count, memory);
            for (size_t j = 0; j < meshes[p].joint_count; j++) {
                const size_t joint = piece->fit ? piece->fit->joints[j] : 0;
                mat4 matrix;
                affine_store(
                    affine_product(affine_of(pose->groups[piece->group].palette + 16 * joint),
                                   affine_of(piece->fit ? piece->fit->placement : NULL)),
                    matrix[0]);
                glm_mat4_transpose(matrix);
                memcpy(rows + 16 * j, matrix, sizeof matrix);
            }
            palettes[i * part_count + p] = rows;
        }
    }
    for (int c = OGRE; c <= OGRE_THREADS; c++) {
        racers[c].meshes = meshes;
        racers[c].palettes = palettes;
        contestants[c].run = run_ogre;
    }
}
#endif

/* OGRE normalises with a 12-bit estimate, which sets the tolerance for normals. */
static bool check_results(racer *racers, const contestant *contestants, arena *memory,
                          failure *why) {
    const size_t count = vertex_total(racers->people);
    crowd_vertex *slots = racers->slots;
    crowd_vertex *expected = NEW(memory, crowd_vertex, count);
    float size = 0;
    for (int c = DEFORM; c <= OGRE_THREADS && contestants[c].run; c++) {
        memset(slots, 0, count * sizeof *slots);
        contestants[c].run(&racers[c]);
        for (size_t v = 0; c == DEFORM && v < count; v++) {
            expected[v] = slots[v];
            size = fmaxf(size, glm_vec3_norm(slots[v].position));
        }
        for (size_t v = 0; v < count; v++) {
            if (!(glm_vec3_distance(expected[v].position, slots[v].position) <= 1e-5f * size) ||
                (glm_vec3_norm(slots[v].normal) > 0.5f &&
                 !(glm_vec3_distance(expected[v].normal, slots[v].normal) <= 1e-3f))) {
                return FAIL(why, "%s disagrees with deform at vertex %zu", contestants[c].name, v);
            }
        }
    }
    for (int c = 0; c < RACER_COUNT; c++) {
        if (racers[c].failed) {
            return FAIL(why, "%s: %s", contestants[c].name, racers[c].why.message);
        }
    }
    return true;
}

static void report(const arguments *line, const crowd crowds[2], const contestant *contestants) {
    const crowd_options *options = &crowds[1].options;
    const double gain = contestants[DEFORM].seconds / contestants[DEFORM_THREADS].seconds;
    if (option_text(line, "--json")) {
        printf("{\"backend\": \"%s\", \"instances\": %u, \"vertices\": %u, \"threads\": %u, "
               "\"thread_gain\": %.3f, ",
               deform_backend_name(options->backend), options->count, crowds->shared.vertex_count,
               options->thread_count, gain);
        print_json_times("ms_per_frame", contestants, RACER_COUNT, 1e3);
        printf("}\n");
        return;
    }
    printf("%u instances of %u vertices, %.1f MB a frame, backend %s\n", options->count,
           crowds->shared.vertex_count, (double)(vertex_total(crowds) * sizeof(crowd_vertex)) / 1e6,
           deform_backend_name(options->backend));
    print_time_table("ms a frame", contestants, ANIMATION, 1e3,
                     &contestants[contestants[OGRE].run ? OGRE : DEFORM]);
    printf("%u threads skin %.2f times as fast as one.\n", options->thread_count, gain);
    printf("Playing the clips and bounding take another %.2f ms on one.\n",
           contestants[ANIMATION].seconds * 1e3);
}

static bool compare(const arguments *line, crowd crowds[2], arena *memory, failure *why) {
    contestant contestants[RACER_COUNT] = {{.name = "deform", .run = run_deform},
                                           {.name = "deform_threads", .run = run_deform},
                                           {.name = "ogre"},
                                           {.name = "ogre_threads"},
                                           {.name = "deform_scale_correct", .run = run_deform},
                                           {.name = "memset", .run = run_memset},
                                           {.name = "animation", .run = run_animation}};
    racer *racers = NEW(memory, racer, RACER_COUNT);
    crowd_vertex *slots = aligned_words(6 * vertex_total(crowds), memory);
    for (int c = 0; c < RACER_COUNT; c++) {
        racers[c] = (racer){.people = &crowds[c == DEFORM_THREADS || c == OGRE_THREADS],
                            .slots = slots,
                            .normal_mode = c == SCALE_CORRECT ? DEFORM_NORMALS_SCALE_CORRECT
                                                              : DEFORM_NORMALS_BLENDED};
        contestants[c].context = &racers[c];
    }
#if defined(WITH_OGRE)
    enter_ogre(racers, contestants, memory);
#endif
    if (!race(line, contestants, RACER_COUNT, why) ||
        !check_results(racers, contestants, memory, why)) {
        return false;
    }
    report(line, crowds, contestants);
    return true;
}

/* Everyone is in view, and morph targets are left out. */
static bool gather(const scene *model, crowd_options options, job_system **jobs, crowd *people,
                   failure *why) {
    if (!jobs_start(options.thread_count, jobs, why)) {
        return false;
    }
    options.scheduler = jobs_scheduler(*jobs);
    if (!crowd_create(model, options, people, why)) {
        return false;
    }
    for (uint32_t i = 0; i < options.count; i++) {
        for (uint32_t p = 0; p < people->shared.part_count; p++) {
            people->instances[i].pose.parts[p].morph = NULL;
        }
    }
    crowd_cull(people, NULL);
    return crowd_animate(people, shown_time, why);
}

static bool measure(const arguments *line, scene *model, failure *why) {
    crowd_options options = {.count = 200, .thread_count = 2};
    job_system *jobs[2] = {NULL, NULL};
    crowd *crowds = NEW(&model->memory, crowd, 2);
    cut_influences(model);
    bool done = read_backend(line, &options.backend, why) &&
                option_count(line, "--count", 1, MAX_INSTANCES, &options.count, why) &&
                option_count(line, "--threads", 1, MAX_THREADS, &options.thread_count, why) &&
                cook_character(model, !option_text(line, "--file-order"), why) &&
                gather(model, options, &jobs[1], &crowds[1], why);
    options.thread_count = 1;
    done = done && gather(model, options, &jobs[0], &crowds[0], why) &&
           compare(line, crowds, &model->memory, why);
    for (int i = 0; i < 2; i++) {
        crowd_release(&crowds[i]);
        jobs_stop(jobs[i]);
    }
    return done;
}

static bool run(const arguments *line, failure *why) {
    return with_input(line, measure, why);
}

static const option crowd_benchmark_options[] = {
    {"--count", "N", "instances (default 200)", false},
    {"--threads", "N", "to compare with one thread (default 2)", false},
    {"--file-order", NULL, "leave the vertices in the file's order", false},
    {0},
};

const command crowd_benchmark = {
    "crowd",
    "FILE [--json]",
    "Times the game-loop example's crowd against OGRE, on one thread and on several.",
    (const option *const[]){race_options, crowd_benchmark_options, backend_options, input_options,
                            NULL},
    run,
    READS_ONE_FILE};
