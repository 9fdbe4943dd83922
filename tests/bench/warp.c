/* The texture warp, on some faces of the inflated fish. */
#include "benchmarks.h"
#include "race.h"
#include "warp/fish.h"
#include "warp/strain.h"

#include <stdio.h>
#include <string.h>

enum { GRID = 257, FITS = 3, MOST_SOLVERS = 16 };

static const option warp_options[] = {
    {"--fish", "QUADS.obj", "the model to inflate (default: a generated fish)", false},
    {"--faces", "N", "how many of its faces to solve, evenly spread (default 16)", false},
    {0},
};

typedef struct solver {
    warp_subject fish;
    uint32_t solves;
    bool is_warm;
    const float *poses[2];
} solver;

/* A warm solver goes to and fro between two poses, as from frame to frame. */
static void run_solver(void *context) {
    solver *self = context;
    const deform_warp_solve_job job = {.size = sizeof job,
                                       .positions.data =
                                           self->poses[self->is_warm ? self->solves++ % 2 : 0],
                                       .max_iterations = DEFORM_MAX_WARP_ITERATIONS,
                                       .reset = !self->is_warm};
    deform_warp_solve(self->fish.warp, &job, NULL);
}

typedef struct field {
    solver model;
    deform_warp_desc desc;
    size_t count;
    solver solvers[MOST_SOLVERS];
    contestant entries[MOST_SOLVERS];
} field;

static bool enter(field *self, const char *name, deform_warp_desc desc, bool is_warm,
                  failure *why) {
    solver *own = &self->solvers[self->count];
    *own = self->model;
    own->is_warm = is_warm;
    self->entries[self->count++] = (contestant){name, run_solver, own, 0};
    return create_subject_warp(&own->fish, desc, why);
}

static void empty(field *self) {
    for (; self->count > 0; self->count--) {
        deform_warp_destroy(self->solvers[self->count - 1].fish.warp);
    }
}

static void report(const arguments *line, const char *key, const char *unit,
                   const contestant *entries, size_t count, double factor) {
    if (option_text(line, "--json")) {
        print_json_times(key, entries, count, factor);
        printf(", ");
    } else {
        printf("\n");
        print_time_table(unit, entries, count, factor, entries);
    }
}

static bool race_field(const arguments *line, field *self, const char *key, const char *unit,
                       failure *why) {
    const bool raced = race(line, self->entries, self->count, why);
    if (raced) {
        report(line, key, unit, self->entries, self->count,
               1e3 / subject_info(&self->solvers->fish).face_count);
    }
    for (size_t k = 0; raced && k < self->count; k++) {
        if (subject_info(&self->solvers[k].fish).residual > 0.01f) {
            warn("%s did not reach the residual", self->entries[k].name);
        }
    }
    empty(self);
    return raced;
}

static bool race_solvers(const arguments *line, field *self, arena *memory, failure *why) {
    deform_warp_desc desc = self->desc;
    bool done = true;
    for (desc.backend = DEFORM_BACKEND_SCALAR; desc.backend <= DEFORM_BACKEND_WASM;
         desc.backend++) {
        done = done && (!deform_backend_available(desc.backend) ||
                        enter(self, deform_backend_name(desc.backend), desc, false, why));
    }
    done = done && race_field(line, self, "backend_ms", "ms a face, 257x257", why);

    desc = self->desc;
    for (uint32_t grid = GRID; done && grid >= 33; grid = grid / 2 + 1) {
        desc.grid[0] = desc.grid[1] = grid;
        done = enter(self, arena_format(memory, "cold_%u", grid), desc, false, why) &&
               enter(self, arena_format(memory, "warm_%u", grid), desc, true, why);
    }
    done = done && race_field(line, self, "grid_ms", "ms a face", why);

    /* The flat solver is too slow for more than two faces. */
    desc = self->desc;
    desc.faces += desc.face_count / 2 - (desc.face_count > 1);
    desc.face_count = desc.face_count > 1 ? 2 : 1;
    desc.is_flat = true;
    done = done && enter(self, "flat", desc, false, why);
    desc.is_flat = false;
    return done && enter(self, "levels", desc, false, why) &&
           race_field(line, self, "levels_ms", "ms a face, 257x257", why);
}

typedef struct fitting {
    deform_warp_clip *clip;
    deform_warp_clip_fit_job job;
} fitting;

static void run_fit(void *context) {
    const fitting *self = context;
    deform_warp_clip_fit(self->clip, &self->job, NULL);
}

/* Every face's grid is copied to one place, which stays in the cache. */
typedef struct copying {
    const char *from;
    char *to;
    size_t face_bytes, face_count;
} copying;

static void run_copy(void *context) {
    const copying *self = context;
    for (size_t f = 0; f < self->face_count; f++) {
        memcpy(self->to, self->from + f * self->face_bytes, self->face_bytes);
    }
}

static void report_fits(const arguments *line, fitting *fits, const contestant *entries,
                        const uint32_t *nodes) {
    const bool is_json = option_text(line, "--json") != NULL;
    for (size_t k = 0; k < FITS; k++) {
        float error = 0;
        const double ratio = GRID * GRID / (3.0 * nodes[k] * nodes[k]);
        fits[k].job.mean_squared_error = &error;
        run_fit(&fits[k]);
        fits[k].job.mean_squared_error = NULL;
        printf(is_json ? "\"%s\": {\"times_memcpy\": %.2f, \"mean_squared_error\": %.3g, "
                         "\"compression\": %.1f}, "
                       : "%s: %.2f times memcpy, mean squared error %.3g, compression %.1f to 1\n",
               entries[k + 1].name, entries[k + 1].seconds / entries[0].seconds, error, ratio);
    }
}

static bool race_fits(const arguments *line, const warp_subject *fish, arena *memory,
                      failure *why) {
    static const uint32_t nodes[FITS] = {10, 20, 40};
    const deform_warp_info info = subject_info(fish);
    const size_t face_bytes = 2 * sizeof(float) * GRID * GRID;
    char *dense = arena_array(memory, info.face_count, face_bytes);
    copying copy = {dense, NEW(memory, char, face_bytes), face_bytes, info.face_count};
    fitting fits[FITS] = {0};
    contestant entries[FITS + 1] = {{"memcpy", run_copy, &copy, 0}};
    deform_error error;
    bool done = true;
    for (uint32_t slot = 0; slot < info.face_count; slot++) {
        deform_warp_get_points(fish->warp, info.faces[slot],
                               (deform_buffer){dense + slot * face_bytes, 0}, NULL);
    }
    for (size_t k = 0; done && k < FITS; k++) {
        const deform_warp_clip_desc desc = {
            .size = sizeof desc, .warp = fish->warp, .grid = {nodes[k], nodes[k]}};
        fits[k].job = (deform_warp_clip_fit_job){.size = sizeof fits[k].job, .warp = fish->warp};
        entries[k + 1] =
            (contestant){arena_format(memory, "fit_%u", nodes[k]), run_fit, &fits[k], 0};
        done = deform_warp_clip_create(&desc, &fits[k].clip, &error) == DEFORM_OK ||
               FAIL(why, "%s", error.message);
    }
    done = done && race(line, entries, FITS + 1, why);
    if (done) {
        report(line, "fit_us", "us a face, 257x257", entries, FITS + 1, 1e6 / info.face_count);
        report_fits(line, fits, entries, nodes);
    }
    for (size_t k = 0; k < FITS; k++) {
        deform_warp_clip_destroy(fits[k].clip);
    }
    return done;
}

static bool prepare(const arguments *line, field *self, arena *memory, failure *why) {
    warp_subject *fish = &self->model.fish;
    uint32_t count = 16;
    if (!make_spotted_fish(option_text(line, "--fish"), memory, fish, why) ||
        !option_count(line, "--faces", 1, fish->rest.face_count, &count, why)) {
        return false;
    }
    uint32_t *faces = NEW(memory, uint32_t, count);
    for (uint32_t k = 0; k < count; k++) {
        faces[k] = (uint32_t)((k + 0.5) * fish->rest.face_count / count);
    }
    for (int k = 1; k >= 0; k--) {
        self->model.poses[k] = fish->posed =
            NEW(memory, float, 3 * (size_t)fish->rest.vertex_count);
        inflate_fish(fish, k ? 1.48 : 1.5);
    }
    self->desc = (deform_warp_desc){
        .faces = faces, .face_count = count, .grid = {GRID, GRID}, .max_tasks = 1};
    return read_backend(line, &self->desc.backend, why);
}

static bool run(const arguments *line, failure *why) {
    const bool is_json = option_text(line, "--json") != NULL;
    arena memory = {0};
    field self = {0};
    bool done = prepare(line, &self, &memory, why);
    warp_subject fish = self.model.fish;
    if (done) {
        printf(is_json ? "{"
                       : "One thread. The method's authors took 0.34 to 1.29 ms for a 257x257 face "
                         "on a GPU.\n");
    }
    done = done && race_solvers(line, &self, &memory, why) &&
           create_subject_warp(&fish, self.desc, why) &&
           solve_subject(&fish, (deform_warp_solve_job){0}, why) &&
           race_fits(line, &fish, &memory, why);
    if (done) {
        const strain_summary strain = summarise_strain(&fish);
        printf(is_json ? "\"strain_removed\": %.3f}\n"
                       : "Share of the spots' strain removed: %.3f\n",
               strain.plain > 0 ? 1 - strain.corrected / strain.plain : 0);
    }
    empty(&self);
    deform_warp_destroy(fish.warp);
    arena_release(&memory);
    return done;
}

const command warp_benchmark = {
    "warp",
    "[--fish QUADS.obj] [--json]",
    "Times the texture warp's backends, levels and fit.",
    (const option *const[]){warp_options, race_options, backend_options, NULL},
    run,
    READS_NO_FILE};
