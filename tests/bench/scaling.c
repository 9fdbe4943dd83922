/* How time and memory grow from a mesh to one with ten times the vertices. */
#include "benchmarks.h"
#include "race.h"
#include "scene/shapes.h"

#include <stdio.h>
#include <stdlib.h>

#if defined(__GLIBC__)
#include <malloc.h>
#endif

enum { JOINT_COUNT = 16 };

typedef struct trial {
    deform_mesh mesh, cage;
    joint_chain chain;
    deform_surface *surface;
    uint32_t *vertices; /* 0, 1, 2... */
    float *distances, *posed;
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

/* Binds the module, and evaluates it with normals. */
static void run_module(trial *self, deform_module module) {
    const deform_allocator counted = {allocate, release, self};
    const deform_node only = {.size = sizeof only, .module = module};
    const deform_rig_desc graph = {.size = sizeof graph, .nodes = &only, .node_count = 1};
    const deform_part whole = {.size = sizeof whole, .mesh = self->mesh};
    const deform_part_output output = {{self->posed, 6 * sizeof(float)},
                                       {self->posed + 3, 6 * sizeof(float)}};
    const deform_character_job job = {.size = sizeof job, .outputs = &output};
    deform_rig *rig = NULL;
    deform_character *bound = NULL;
    deform_error error;
    const bool has_rig = deform_rig_create(&graph, &rig, &error) == DEFORM_OK;
    const deform_character_desc desc = {.size = sizeof desc,
                                        .rig = rig,
                                        .parts = &whole,
                                        .part_count = 1,
                                        .has_normals = true,
                                        .allocator = counted};
    if (!has_rig || deform_character_create(&desc, &bound, &error) ||
        deform_character_evaluate(bound, &job, &error)) {
        fprintf(stderr, "%s\n", error.message);
        abort();
    }
    deform_character_destroy(bound);
    deform_rig_destroy(rig);
}

static deform_skinning_settings skinning_of(const trial *self) {
    return (deform_skinning_settings){.size = sizeof(deform_skinning_settings),
                                      .joint_count = JOINT_COUNT,
                                      .parents = self->chain.parents,
                                      .world = self->chain.world};
}

static void run_dqs(void *context) {
    const deform_skinning_settings settings = skinning_of(context);
    run_module(context, deform_dqs_module(&settings));
}

#if defined(DEFORM_WITH_MOS)
static void run_mos(void *context) {
    const deform_skinning_settings settings = skinning_of(context);
    run_module(context, deform_mos_module(&settings));
}
#endif

static void run_wrap(void *context) {
    const deform_part cage = {.size = sizeof cage, .mesh = ((trial *)context)->cage};
    const deform_wrap_settings settings = {.size = sizeof settings, .cage = &cage, .level = 1};
    run_module(context, deform_wrap_module(&settings));
}

static void run_smoothing(void *context) {
    run_module(context, deform_smoothing_module(NULL));
}

static const contestant tasks[] = {
    {.name = "distance", .run = run_distance},
    {.name = "bind", .run = run_bind},
    {.name = "whole_falloff", .run = run_whole_falloff},
    {.name = "brush_falloff", .run = run_brush},
    {.name = "dqs_module", .run = run_dqs},
#if defined(DEFORM_WITH_MOS)
    {.name = "mos_module", .run = run_mos},
#endif
    {.name = "wrap_module", .run = run_wrap},
    {.name = "smoothing", .run = run_smoothing},
};

enum { TASK_COUNT = sizeof tasks / sizeof *tasks };

static void prepare(trial *self, uint32_t sides, arena *memory) {
    mesh_maker maker = new_mesh_maker(memory);
    add_tube(&maker, (tube){.length = 2 * JOINT_COUNT,
                            .radius = 1,
                            .segments = 5 * sides,
                            .sides = sides,
                            .capped = true});
    mesh_maker cage = new_mesh_maker(memory);
    add_tube(
        &cage,
        (tube){.length = 2 * JOINT_COUNT, .radius = 1.1, .segments = sides, .sides = sides / 5});
    *self = (trial){.mesh = made_mesh(&maker),
                    .cage = made_mesh(&cage),
                    .posed = NEW(memory, float, 6 * (size_t)maker.vertex_count),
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
