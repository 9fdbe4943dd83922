/* How time and memory grow from a mesh to one with ten times the vertices. */
#include "benchmarks.h"
#include "race.h"
#include "scene/shapes.h"

#include <stdio.h>
#include <stdlib.h>

#if defined(__GLIBC__)
#include <malloc.h>
#endif

enum { JOINT_COUNT = 16, TASK_COUNT = 4 };

typedef struct trial {
    deform_mesh mesh;
    joint_chain chain;
    deform_surface *surface;
    uint32_t *vertices; /* 0, 1, 2... */
    float *distances;
    size_t live_bytes, peak_bytes;
} trial;

/* Aligned as the library's own allocator does it, so that malloc behaves the same. */
static void *allocate(size_t size, size_t alignment, void *user) {
    trial *self = user;
    unsigned char *raw = malloc(size + alignment);
    if (!raw) {
        return NULL;
    }
    self->live_bytes += size;
    self->peak_bytes = self->live_bytes > self->peak_bytes ? self->live_bytes : self->peak_bytes;
    unsigned char *block = raw + alignment - (uintptr_t)raw % alignment;
    block[-1] = (unsigned char)(block - raw);
    return block;
}

static void release(void *block, size_t size, void *user) {
    ((trial *)user)->live_bytes -= size;
    free((unsigned char *)block - ((unsigned char *)block)[-1]);
}

static deform_surface *make_surface(trial *self) {
    const deform_surface_desc desc = {
        .size = sizeof desc, .mesh = self->mesh, .allocator = {allocate, release, self}};
    deform_surface *surface = NULL;
    deform_surface_create(&desc, &surface, NULL);
    return surface;
}

static void run_distance(void *context) {
    trial *self = context;
    const deform_surface_distance_job job = {.size = sizeof job,
                                             .source_count = 1,
                                             .sources = self->vertices,
                                             .distances = self->distances};
    deform_surface *surface = make_surface(self);
    deform_surface_distance(surface, &job, NULL);
    deform_surface_destroy(surface);
}

static void run_bind(void *context) {
    trial *self = context;
    deform_surface *surface = make_surface(self);
    const deform_weights_from_skeleton_desc desc = {.size = sizeof desc,
                                                    .surface = surface,
                                                    .joint_count = JOINT_COUNT,
                                                    .parents = self->chain.parents,
                                                    .world = self->chain.world,
                                                    .allocator = {allocate, release, self}};
    deform_weights *weights = NULL;
    deform_weights_from_skeleton(&desc, &weights, NULL);
    deform_weights_destroy(weights);
    deform_surface_destroy(surface);
}

static void weigh(trial *self, uint32_t count) {
    const deform_falloff_desc desc = {.size = sizeof desc,
                                      .surface = self->surface,
                                      .focal_count = 1,
                                      .focal = self->vertices,
                                      .falloff_count = count,
                                      .falloff = self->vertices,
                                      .allocator = {allocate, release, self}};
    deform_falloff *falloff = NULL;
    deform_falloff_create(&desc, &falloff, NULL);
    deform_falloff_destroy(falloff);
}

static void run_whole_falloff(void *context) {
    weigh(context, ((trial *)context)->mesh.vertex_count);
}

static void run_brush(void *context) {
    weigh(context, 1000);
}

static void prepare(trial *self, uint32_t sides, arena *memory) {
    mesh_maker maker = new_mesh_maker(memory);
    add_tube(&maker, (tube){.length = 2 * JOINT_COUNT,
                            .radius = 1,
                            .segments = 5 * sides,
                            .sides = sides,
                            .capped = true});
    *self = (trial){.mesh = made_mesh(&maker),
                    .chain = make_chain(JOINT_COUNT, 2, memory),
                    .vertices = NEW(memory, uint32_t, maker.vertex_count),
                    .distances = NEW(memory, float, maker.vertex_count)};
    for (uint32_t v = 0; v < maker.vertex_count; v++) {
        self->vertices[v] = v;
    }
    self->surface = make_surface(self);
}

static double peak_of(const contestant *task) {
    trial *self = task->context;
    self->peak_bytes = self->live_bytes;
    task->run(self);
    return (double)(self->peak_bytes - self->live_bytes);
}

/* Left alone, glibc would reuse the small mesh's pages and return the large one's to the system, so
 * that only the large one paid for page faults. */
static void treat_sizes_alike(bool fresh_pages) {
#if defined(__GLIBC__)
    mallopt(M_MMAP_MAX, fresh_pages ? 65536 : 0);
    mallopt(M_MMAP_THRESHOLD, 16384);
    mallopt(M_TRIM_THRESHOLD, fresh_pages ? 0 : -1);
#else
    (void)fresh_pages;
#endif
}

static bool run(const arguments *line, failure *why) {
    static const contestant tasks[TASK_COUNT] = {
        {.name = "distance", .run = run_distance},
        {.name = "bind", .run = run_bind},
        {.name = "whole_falloff", .run = run_whole_falloff},
        {.name = "brush_falloff", .run = run_brush}};
    arena memory = {0};
    trial trials[2];
    contestant contestants[2 * TASK_COUNT];
    treat_sizes_alike(option_text(line, "--fresh-pages") != NULL);
    prepare(&trials[0], 63, &memory);
    prepare(&trials[1], 200, &memory);
    for (size_t i = 0; i < (size_t)2 * TASK_COUNT; i++) {
        contestants[i] = tasks[i / 2];
        contestants[i].context = &trials[i % 2];
    }
    const bool json = option_text(line, "--json") != NULL;
    const bool raced = race(line, contestants, (size_t)2 * TASK_COUNT, why);
    if (raced) {
        printf(json ? "{\"vertices\": [%u, %u]"
                    : "Tubes of %u and %u vertices\n                 small ms   large ms     time  "
                      " memory\n",
               trials[0].mesh.vertex_count, trials[1].mesh.vertex_count);
        for (const contestant *small = contestants; small < contestants + (size_t)2 * TASK_COUNT;
             small += 2) {
            printf(json ? ", \"%s\": {\"ms\": [%.4g, %.4g], \"time_ratio\": %.3g, "
                          "\"memory_ratio\": %.3g}"
                        : "%-14s %10.2f %10.2f %7.1fx %7.1fx\n",
                   small->name, small[0].seconds * 1e3, small[1].seconds * 1e3,
                   small[1].seconds / small[0].seconds, peak_of(small + 1) / peak_of(small));
        }
        printf("%s", json ? "}\n" : "");
    }
    deform_surface_destroy(trials[0].surface);
    deform_surface_destroy(trials[1].surface);
    arena_release(&memory);
    return raced;
}

static const option scaling_options[] = {
    {"--fresh-pages", NULL, "take new memory from the system for every call", false},
    {0},
};

const command scaling_benchmark = {
    "scaling",
    "[--json]",
    "Compares time and memory on a mesh and on one ten times as large.",
    (const option *const[]){race_options, scaling_options, NULL},
    run,
    READS_NO_FILE};
