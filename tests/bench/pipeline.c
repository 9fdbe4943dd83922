/* What the pipeline costs beside direct calls, and what chunks and threads gain. */
#include "base/machine.h"
#include "benchmarks.h"
#include "race.h"
#include "rig_case.h"
#include "scene/shapes.h"

#include <math.h>
#include <stdio.h>

enum { JOINTS = 64, STACK = 5, PAIR = 2, RACES = 4, CASE_COUNT = 1 + (1 + STACK) + PAIR };

static const deform_skinning_settings skinning = {.size = sizeof skinning, .joint_count = JOINTS};
static const deform_axis_settings axis = {
    .size = sizeof axis, .end = {JOINTS, 0, 0}, .toward = {0, 1, 0}};

static deform_mesh tube_of(uint32_t segments, uint32_t sides, arena *memory) {
    mesh_maker maker = new_mesh_maker(memory);
    add_tube(&maker,
             (tube){.length = JOINTS - 4, .radius = 1, .segments = segments, .sides = sides});
    return made_mesh(&maker);
}

/* With four influences on each vertex, and a morph target that moves them all. */
static deform_part skinned_tube(uint32_t segments, uint32_t sides, arena *memory) {
    const deform_mesh shape = tube_of(segments, sides, memory);
    uint32_t *joints = NEW(memory, uint32_t, 4 * (size_t)shape.vertex_count);
    float *weights = NEW(memory, float, 4 * (size_t)shape.vertex_count);
    deform_morph_target *target = NEW(memory, deform_morph_target, 1);
    for (size_t i = 0; i < 4 * (size_t)shape.vertex_count; i++) {
        const float x = ((const float *)shape.positions.data)[i / 4 * 3];
        joints[i] = (uint32_t)x + (uint32_t)(i % 4);
        weights[i] = 2.01f - fabsf((float)joints[i] - x - 1);
    }
    *target = (deform_morph_target){.delta_count = shape.vertex_count,
                                    .deltas.positions = shape.positions};
    return (deform_part){
        .size = sizeof(deform_part),
        .mesh = shape,
        .target_count = 1,
        .targets = target,
        .influences = {.per_vertex = 4, .joints.data = joints, .weights.data = weights}};
}

typedef struct direct_call {
    deform_skin *skin;
    rig_case *twin;
} direct_call;

static void run_direct(void *context) {
    const direct_call *self = context;
    const deform_skin_job job = {.size = sizeof job,
                                 .palette = self->twin->poses[0][0],
                                 .output.positions = self->twin->output.positions};
    deform_skin_evaluate(self->skin, &job, NULL);
}

/* Each reads its own rest pose, which is the least that five passes can cost. */
static void run_in_turn(void *context) {
    for (size_t i = 0; i < STACK; i++) {
        run_rig_frame((rig_case *)context + i);
    }
}

/* Each takes the last one's output, which it checks and copies as any caller's. */
static void run_chained(void *context) {
    rig_case *cases = context;
    for (size_t i = 0; i < STACK; i++) {
        if (i > 0) {
            deform_character_set_originals(
                cases[i].bound, 0, (deform_view){cases[i - 1].output.positions.data, 0}, NULL);
        }
        run_rig_frame(cases + i);
    }
}

static bool start_cases(rig_case *cases, deform_backend backend, arena *memory, failure *why) {
    const deform_module modules[STACK] = {deform_morph_module(), deform_skin_module(&skinning),
                                          deform_cluster_module(), deform_twist_module(&axis),
                                          deform_bend_module(&axis)};
    rig_case *stack = &cases[1];
    rig_case *wraps = &cases[CASE_COUNT - PAIR];
    *stack = (rig_case){.node_count = STACK, .model = skinned_tube(1999, 499, memory)};
    for (size_t i = 0; i < STACK; i++) {
        stack->nodes[i] = (deform_node){.size = sizeof(deform_node), .module = modules[i]};
        stack[1 + i] =
            (rig_case){.node_count = 1, .nodes = {stack->nodes[i]}, .model = stack->model};
    }
    cases[0] = (rig_case){
        .node_count = 1, .nodes = {stack->nodes[1]}, .model = skinned_tube(299, 49, memory)};
    bool started = describe_wrap_case(wraps, tube_of(278, 48, memory), memory, why);
    wraps[1] = wraps[0];
    wraps[1].scheduler.parallel_for = parallel_for;
    for (size_t c = 0; started && c < CASE_COUNT; c++) {
        cases[c].backend = backend;
        started = start_rig_case(&cases[c], memory, why);
    }
    return started;
}

static void report(const arguments *line, contestant races[RACES][PAIR]) {
    static const char *const keys[] = {"skin_15000_vertices_ms", "five_passes_1000000_vertices_ms",
                                       "five_chained_1000000_vertices_ms",
                                       "wrap_214000_vertices_ms"};
    for (int r = 0; r < RACES; r++) {
        if (option_text(line, "--json")) {
            printf("%s", r == 0 ? "{" : ", ");
            print_json_times(keys[r], races[r], PAIR, 1e3);
            printf("%s", r + 1 == RACES ? "}\n" : "");
        } else {
            printf("%s\n", keys[r]);
            print_time_table("ms", races[r], PAIR, 1e3, races[r]);
        }
    }
}

static bool run(const arguments *line, failure *why) {
    arena memory = {0};
    rig_case *cases = NEW(&memory, rig_case, CASE_COUNT);
    direct_call direct = {NULL, cases};
    contestant races[RACES][PAIR] = {
        {{"direct", run_direct, &direct, 0}, {"module", run_rig_frame, cases, 0}},
        {{"in_turn", run_in_turn, cases + 2, 0}, {"stacked", run_rig_frame, cases + 1, 0}},
        {{"chained", run_chained, cases + 2, 0}, {"stacked", run_rig_frame, cases + 1, 0}},
        {{"one_thread", run_rig_frame, cases + CASE_COUNT - 2, 0},
         {"all_threads", run_rig_frame, cases + CASE_COUNT - 1, 0}}};
    deform_skin_desc desc = {.size = sizeof desc, .joint_count = JOINTS};
    deform_error error;
    bool done =
        read_backend(line, &desc.backend, why) && start_cases(cases, desc.backend, &memory, why);
    desc.vertex_count = cases->model.mesh.vertex_count;
    desc.rest.positions = cases->model.mesh.positions;
    desc.influences = cases->model.influences;
    done = done && (deform_skin_create(&desc, &direct.skin, &error) == DEFORM_OK ||
                    FAIL(why, "%s", error.message));
    for (int r = 0; done && r < RACES; r++) {
        done = race(line, races[r], PAIR, why);
    }
    if (done) {
        report(line, races);
    }
    for (size_t c = 0; c < CASE_COUNT; c++) {
        release_rig_case(&cases[c]);
    }
    deform_skin_destroy(direct.skin);
    arena_release(&memory);
    return done;
}

const command pipeline_benchmark = {
    "pipeline",
    "[--json]",
    "Times a module against the direct call, a stack against its parts, and threads on a wrap.",
    (const option *const[]){race_options, backend_options, NULL},
    run,
    READS_NO_FILE};
