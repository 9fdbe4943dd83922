/* What encoded output, a range at the start of a buffer and lists of vertices cost, by method. */
#include "benchmarks.h"
#include "make_workload.h"
#include "race.h"
#include "scene/character.h"

#include <stdio.h>

#if defined(DEFORM_WITH_MOS)
enum { FIGURE_COUNT = DEFORM_FIGURE_MOS + 1 };
#else
enum { FIGURE_COUNT = DEFORM_FIGURE_MOS };
#endif
enum { MORPH, METHOD_COUNT = 1 + FIGURE_COUNT };
static const char *const method_names[] = {"morph", "lbs", "dqs", "links", "mos"};

typedef struct output_case {
    const char *name;
    deform_encoding positions, normals;
    uint32_t count;   /* Of the vertices; 0 for all. */
    uint32_t spacing; /* Between listed vertices; 0 for a range. */
} output_case;

static const output_case cases[] = {
    {.name = "floats"},
    {.name = "normals_half", .normals = DEFORM_ENCODING_HALF},
    {.name = "normals_snorm16", .normals = DEFORM_ENCODING_SNORM16},
    {.name = "normals_snorm8", .normals = DEFORM_ENCODING_SNORM8},
    {.name = "normals_1010102", .normals = DEFORM_ENCODING_SNORM_10_10_10_2},
    {.name = "both_half", .positions = DEFORM_ENCODING_HALF, .normals = DEFORM_ENCODING_HALF},
    {.name = "range_1000", .count = 1000},
    {.name = "list_1000_adjacent", .count = 1000, .spacing = 1},
    {.name = "list_100_apart", .count = 100, .spacing = 101},
    {.name = "list_3", .count = 3, .spacing = 101},
};
enum { CASE_COUNT = sizeof cases / sizeof *cases, RACER_COUNT = METHOD_COUNT * CASE_COUNT };

typedef struct racer {
    const deform_morph *morph;
    const deform_figure *figure;
    uint32_t slot;
    deform_range range;
    deform_vertex_list list;
    deform_skin_job job;
    deform_status status;
} racer;

static void run_racer(void *context) {
    static const float weight = 0.5f;
    racer *self = context;
    const deform_skin_job *job = &self->job;
    if (self->figure) {
        self->status = deform_figure_evaluate(self->figure, self->slot, job, NULL);
        return;
    }
    const deform_morph_job morphing = {sizeof morphing,  &weight,        job->output,
                                       job->range,       job->scheduler, job->list,
                                       job->base_vertex, job->encodings};
    self->status = deform_morph_evaluate(self->morph, &morphing, NULL);
}

/* Ranges and lists start a third of the way through the mesh, and lists wrap around. */
static void choose_vertices(racer *self, const output_case *shape, uint32_t total, arena *memory) {
    const uint32_t first = total / 3;
    if (shape->spacing > 0) {
        uint32_t *indices = NEW(memory, uint32_t, shape->count);
        for (uint32_t i = 0; i < shape->count; i++) {
            indices[i] = (first + i * shape->spacing) % total;
        }
        self->list = (deform_vertex_list){indices, shape->count};
        self->job.list = &self->list;
    } else if (shape->count > 0) {
        self->range =
            (deform_range){first, shape->count < total - first ? shape->count : total - first};
        self->job.range = &self->range;
        self->job.base_vertex = first;
    }
}

static const part *largest_part(const character *actor) {
    const part *largest = NULL;
    for (const part *piece = actor->parts; piece < actor->parts + actor->part_count; piece++) {
        if (piece->rig && piece->shape->normals &&
            (!largest || piece->shape->vertex_count > largest->shape->vertex_count)) {
            largest = piece;
        }
    }
    return largest;
}

/* One target that moves every vertex. Its values do not affect the time. */
static bool bind_morph(const primitive *shape, deform_backend backend, deform_morph **morph,
                       failure *why) {
    const deform_vertex_views rest = {.positions.data = shape->positions,
                                      .normals.data = shape->normals};
    const deform_morph_desc desc = {.size = sizeof desc,
                                    .vertex_count = shape->vertex_count,
                                    .target_count = 1,
                                    .rest = rest,
                                    .targets =
                                        &(deform_morph_target){shape->vertex_count, NULL, rest},
                                    .backend = backend};
    deform_error error;
    return deform_morph_create(&desc, morph, &error) == DEFORM_OK || FAIL(why, "%s", error.message);
}

static void report(const arguments *line, const contestant *contestants, uint32_t vertex_count) {
    if (option_text(line, "--json")) {
        printf("{\"vertices\": %u", vertex_count);
        for (size_t m = 0; m < METHOD_COUNT; m++) {
            printf(", ");
            print_json_times(method_names[m], contestants + m * CASE_COUNT, CASE_COUNT, 1e6);
        }
        printf("}\n");
        return;
    }
    printf("Microseconds a call, and against floats for all %u vertices\n%-20s", vertex_count, "");
    for (size_t m = 0; m < METHOD_COUNT; m++) {
        printf("%16s", method_names[m]);
    }
    for (size_t c = 0; c < CASE_COUNT; c++) {
        printf("\n%-20s", cases[c].name);
        for (const contestant *all = contestants; all < contestants + RACER_COUNT;
             all += CASE_COUNT) {
            printf("%10.2f %4.2fx", all[c].seconds * 1e6, all[c].seconds / all[0].seconds);
        }
    }
    printf("\n");
}

static bool compare(const arguments *line, const character *actors, const deform_morph *morph,
                    arena *memory, failure *why) {
    const part *piece = largest_part(actors);
    const uint32_t total = piece->shape->vertex_count;
    const size_t floats = 3 * ((size_t)total + 1000);
    const deform_vertex_buffers output = {.positions.data = aligned_words(floats, memory),
                                          .normals.data = aligned_words(floats, memory)};
    racer *racers = NEW(memory, racer, RACER_COUNT);
    contestant contestants[RACER_COUNT];
    for (size_t i = 0; i < RACER_COUNT; i++) {
        const size_t method = i / CASE_COUNT;
        const output_case *shape = &cases[i % CASE_COUNT];
        const part_group *group = method == MORPH ? NULL : &actors[method - 1].groups[piece->group];
        racers[i] = (racer){
            .morph = morph,
            .figure = group ? group->figure : NULL,
            .slot = piece->slot,
            .job = {.size = sizeof(deform_skin_job),
                    .frames = group ? group->frames : NULL,
                    .output = output,
                    .normal_mode = DEFORM_NORMALS_BLENDED,
                    .encodings = {.positions = shape->positions, .normals = shape->normals}}};
        choose_vertices(&racers[i], shape, total, memory);
        contestants[i] = (contestant){shape->name, run_racer, &racers[i], 0};
    }
    bool done = race(line, contestants, RACER_COUNT, why);
    for (size_t i = 0; done && i < RACER_COUNT; i++) {
        done = racers[i].status == DEFORM_OK || FAIL(why, "%s was refused", contestants[i].name);
    }
    if (done) {
        report(line, contestants, total);
    }
    return done;
}

static bool measure(const arguments *line, scene *model, failure *why) {
    const clip *motion = model->clip_count > 0 ? model->clips : NULL;
    character actors[FIGURE_COUNT] = {0};
    character_options options = {0};
    deform_morph *morph = NULL;
    cut_influences(model);
    bool done = read_backend(line, &options.backend, why);
    for (unsigned m = 0; done && m < FIGURE_COUNT; m++) {
        options.skinning.method = (deform_figure_method)m;
        done = character_bind(model, options, &actors[m], why) &&
               character_pose(&actors[m], motion, motion ? 0.75 * motion->duration : 0, why);
    }
    const part *piece = done ? largest_part(actors) : NULL;
    if (done && !piece) {
        done = FAIL(why, "no skinned part has normals");
    }
    done = done && piece && bind_morph(piece->shape, options.backend, &morph, why) &&
           compare(line, actors, morph, &model->memory, why);
    deform_morph_destroy(morph);
    for (unsigned m = 0; m < FIGURE_COUNT; m++) {
        character_release(&actors[m]);
    }
    return done;
}

static bool run(const arguments *line, failure *why) {
    return with_input(line, measure, why);
}

const command outputs_benchmark = {
    "outputs",
    "FILE [--json]",
    "Times encoded output, ranges and lists of vertices on the largest part, by every method.",
    (const option *const[]){race_options, backend_options, input_options, NULL},
    run,
    READS_ONE_FILE};
