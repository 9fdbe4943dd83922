/* Baking a character's dual-quaternion clip to a new skeleton: the time, the error, and how time
 * and memory grow. */
#include "bake/footage.h"
#include "base/machine.h"
#include "benchmarks.h"

#include <stdio.h>
#include <stdlib.h>

enum { FRAMES = 60, FPS = 15 };

typedef struct baker {
    deform_bake_desc desc;
    deform_bake_info info; /* Only its numbers last. */
    size_t bytes, peak_bytes;
    double seconds;
    deform_error error;
} baker;

static void *allocate_counted(size_t size, size_t alignment, void *user) {
    baker *self = user;
    self->bytes += size;
    self->peak_bytes = self->bytes > self->peak_bytes ? self->bytes : self->peak_bytes;
    return aligned_alloc(alignment, (size + alignment - 1) / alignment * alignment);
}

static void release_counted(void *block, size_t size, void *user) {
    ((baker *)user)->bytes -= size;
    free(block);
}

static void run_baker(baker *self) {
    deform_bake *bake = NULL;
    self->info.size = sizeof self->info;
    self->desc.allocator = (deform_allocator){allocate_counted, release_counted, self};
    if (deform_bake_create(&self->desc, &bake, &self->error) == DEFORM_OK) {
        deform_bake_get_info(bake, &self->info, NULL);
    }
    deform_bake_destroy(bake);
}

/* The frames are closer together, over the same time. */
static bool film_clip(const scene *model, uint32_t density, footage *film, failure *why) {
    character actor;
    bool is_filmed = character_bind(
        model, (character_options){.skinning.method = DEFORM_FIGURE_DQS}, &actor, why);
    for (uint32_t f = 0; is_filmed && f < density * FRAMES; f++) {
        is_filmed = character_pose(&actor, model->clips, (double)f / (density * FPS), why) &&
                    add_frame(film, &actor, why);
    }
    character_release(&actor);
    return is_filmed;
}

static float *repeat_positions(const float *positions, size_t count, uint32_t copies,
                               arena *memory) {
    float *all = NEW(memory, float, 3 * count * copies);
    for (size_t copy = 0; copy < copies; copy++) {
        for (size_t i = 0; i < 3 * count; i++) {
            all[3 * count * copy + i] = positions[i] * (1 + 1e-3f * (float)copy);
        }
    }
    return all;
}

/* Copies of the mesh, each a little larger than the last so that none are welded. */
static deform_bake_desc describe_copies(const footage *film, uint32_t copies) {
    const primitive *shape = &film->merged;
    const size_t corner_count = 3 * (size_t)shape->triangle_count;
    const uint32_t frame_count = (uint32_t)(film->frames.size / sizeof(deform_view));
    uint32_t *corners = NEW(film->memory, uint32_t, corner_count * copies);
    deform_view *frames = NEW(film->memory, deform_view, frame_count);
    for (size_t i = 0; i < corner_count * copies; i++) {
        corners[i] =
            shape->triangles[i % corner_count] + (uint32_t)(i / corner_count) * shape->vertex_count;
    }
    for (uint32_t f = 0; f < frame_count; f++) {
        frames[f].data = repeat_positions(((const deform_view *)film->frames.data)[f].data,
                                          shape->vertex_count, copies, film->memory);
    }
    return (deform_bake_desc){.size = sizeof(deform_bake_desc),
                              .mesh = {.vertex_count = shape->vertex_count * copies,
                                       .face_count = shape->triangle_count * copies,
                                       .positions = frames[0],
                                       .indices = corners},
                              .frames = frames,
                              .frame_count = frame_count,
                              .joint_count = 32};
}

/* A bake is too long to race in bursts: this is the best of a few turns. */
static bool time_bakers(baker *bakers, size_t count, uint32_t turns, failure *why) {
    for (size_t i = 0; i < turns * count; i++) {
        baker *self = &bakers[i % count];
        const double start = seconds_now();
        run_baker(self);
        const double seconds = seconds_now() - start;
        self->seconds = i < count || seconds < self->seconds ? seconds : self->seconds;
        if (self->error.status != DEFORM_OK) {
            return FAIL(why, "%s", self->error.message);
        }
    }
    return true;
}

static bool measure(const arguments *line, scene *model, failure *why) {
    enum { PLAIN, THREADS, MORE_FRAMES, MORE_VERTICES, ROWS, GROWTH = 4 };
    footage film = {.memory = &model->memory};
    footage dense = film;
    deform_backend backend = DEFORM_BACKEND_AUTO;
    uint32_t turns = 3;
    if (model->clip_count == 0) {
        return FAIL(why, "%s has no clip", line->file);
    }
    if (!option_count(line, "--turns", 1, 100, &turns, why) || !read_backend(line, &backend, why) ||
        !film_clip(model, 1, &film, why) || !film_clip(model, GROWTH, &dense, why)) {
        return false;
    }
    static const char *const names[ROWS] = {"one_thread", "all_threads", "frames_x4",
                                            "vertices_x4"};
    baker bakers[ROWS];
    for (size_t i = 0; i < ROWS; i++) {
        bakers[i] = (baker){.desc = describe_copies(i == MORE_FRAMES ? &dense : &film,
                                                    i == MORE_VERTICES ? GROWTH : 1)};
        bakers[i].desc.backend = backend;
    }
    bakers[THREADS].desc.scheduler.parallel_for = parallel_for;
    if (!time_bakers(bakers, ROWS, turns, why)) {
        return false;
    }
    const bool json = option_text(line, "--json") != NULL;
    printf(json ? "{\"vertices\": %u"
                : "%u vertices, 60 frames, 32 joints; errors in the model's units\n"
                  "                     ms   ratio       MB         RMS       worst\n",
           film.merged.vertex_count);
    for (size_t i = 0; i < ROWS; i++) {
        printf(json
                   ? ", \"%s\": {\"ms\": %.4g, \"ratio\": %.3g, \"mb\": %.3g, \"rms_error\": %.4g, "
                     "\"worst_error\": %.4g}"
                   : "%-14s %8.0f %7.2f %8.1f %11.4g %11.4g\n",
               names[i], bakers[i].seconds * 1e3, bakers[i].seconds / bakers[PLAIN].seconds,
               (double)bakers[i].peak_bytes / 1e6, bakers[i].info.rms_error,
               bakers[i].info.worst_error);
    }
    fputs(json ? "}\n" : "", stdout);
    return true;
}

static bool run(const arguments *line, failure *why) {
    return with_input(line, measure, why);
}

static const option bake_options[] = {
    {"--turns", "N", "how often to time each bake (default 3)", false},
    {"--json", NULL, "print one JSON object", false},
    {0},
};

const command bake_benchmark = {
    "bake",
    "FILE [--json]",
    "Times baking the first clip, under dual quaternions, to 32 new joints.",
    (const option *const[]){bake_options, backend_options, input_options, NULL},
    run,
    READS_ONE_FILE};
