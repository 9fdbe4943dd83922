/* Surface distance from one vertex, against CGAL's heat method. */
#include "benchmarks.h"
#include "cgal_peer.h"
#include "distance_errors.h"
#include "race.h"
#include "scene/merged.h"

#include <stdio.h>

/* The contestants are these with set-up, and then these again without. */
enum { OURS, CGAL, CGAL_DIRECT, SOLVER_COUNT, CONTESTANT_COUNT = 2 * SOLVER_COUNT };

typedef struct solver {
    const primitive *shape;
    uint32_t source;
    float *distances;
    deform_surface *surface;
    void *peer;
} solver;

static void solve_ours(void *context) {
    const solver *self = context;
    const deform_surface_distance_job job = {.size = sizeof job,
                                             .source_count = 1,
                                             .sources = &self->source,
                                             .distances = self->distances};
    deform_surface_distance(self->surface, &job, NULL);
}

static void set_up_and_solve_ours(void *context) {
    solver *self = context;
    failure unused;
    deform_surface_destroy(self->surface);
    self->surface = NULL;
    create_surface(self->shape, &self->surface, &unused);
    solve_ours(self);
}

#if defined(WITH_CGAL)
static void solve_cgal(void *context) {
    const solver *self = context;
    cgal_peer_solve(self->peer, self->source, self->distances);
}

static void set_up_and_solve_cgal(void *context) {
    cgal_peer_set_up(((solver *)context)->peer);
    solve_cgal(context);
}

static void enter_cgal(solver *solvers, contestant *contestants) {
    const primitive *shape = solvers[OURS].shape;
    const bool is_clean = cgal_can_take(shape, solvers[OURS].surface);
    for (int s = CGAL; is_clean && s < SOLVER_COUNT; s++) {
        solvers[s].peer = cgal_peer_create(shape->positions, shape->vertex_count, shape->triangles,
                                           shape->triangle_count, s == CGAL_DIRECT);
        contestants[s].run = solvers[s].peer ? set_up_and_solve_cgal : NULL;
        contestants[SOLVER_COUNT + s].run = solvers[s].peer ? solve_cgal : NULL;
    }
}
#endif

static double mean_difference(const solver *ours, const solver *theirs) {
    double sum = 0;
    for (uint32_t v = 0; v < ours->shape->vertex_count; v++) {
        sum += ours->distances[v] > 0 ? fabsf(theirs->distances[v] / ours->distances[v] - 1) : 0;
    }
    return sum / ours->shape->vertex_count;
}

static void report(const arguments *line, const solver *solvers, const contestant *contestants) {
    if (option_text(line, "--json")) {
        printf("{\"vertices\": %u, ", solvers->shape->vertex_count);
        print_json_times("setup_and_solve_ms", contestants, SOLVER_COUNT, 1e3);
        printf(", ");
        print_json_times("repeat_solve_ms", contestants + SOLVER_COUNT, SOLVER_COUNT, 1e3);
        printf("}\n");
        return;
    }
    const int baseline = solvers[CGAL].peer ? CGAL : OURS;
    printf("%u vertices\nSet-up and one solve\n", solvers->shape->vertex_count);
    print_time_table("ms", contestants, SOLVER_COUNT, 1e3, contestants + baseline);
    printf("Another solve\n");
    print_time_table("ms", contestants + SOLVER_COUNT, SOLVER_COUNT, 1e3,
                     contestants + SOLVER_COUNT + baseline);
    for (int s = CGAL; s < SOLVER_COUNT && solvers[s].peer; s++) {
        printf("%s differs from deform by %.1f%% on average\n", contestants[s].name,
               100 * mean_difference(solvers, solvers + s));
    }
}

static bool measure(const arguments *line, scene *model, failure *why) {
    static const char *const names[SOLVER_COUNT] = {"deform", "cgal", "cgal_direct"};
    primitive shape;
    uint32_t source = 0;
    if (!merge_scene(model, &shape, why) ||
        !option_count(line, "--from", 0, shape.vertex_count - 1, &source, why)) {
        return false;
    }
    solver solvers[SOLVER_COUNT];
    contestant contestants[CONTESTANT_COUNT];
    for (int s = 0; s < SOLVER_COUNT; s++) {
        solvers[s] = (solver){.shape = &shape,
                              .source = source,
                              .distances = NEW(&model->memory, float, shape.vertex_count)};
        contestants[s] =
            (contestant){names[s], s == OURS ? set_up_and_solve_ours : NULL, &solvers[s], 0};
        contestants[SOLVER_COUNT + s] =
            (contestant){names[s], s == OURS ? solve_ours : NULL, &solvers[s], 0};
    }
    if (!create_surface(&shape, &solvers[OURS].surface, why)) {
        return false;
    }
#if defined(WITH_CGAL)
    enter_cgal(solvers, contestants);
#endif
    const bool raced = race(line, contestants, CONTESTANT_COUNT, why);
    if (raced) {
        report(line, solvers, contestants);
    }
#if defined(WITH_CGAL)
    cgal_peer_destroy(solvers[CGAL].peer);
    cgal_peer_destroy(solvers[CGAL_DIRECT].peer);
#endif
    deform_surface_destroy(solvers[OURS].surface);
    return raced;
}

static bool run(const arguments *line, failure *why) {
    return with_input(line, option_text(line, "--sources") ? measure_distance_errors : measure,
                      why);
}

static const option distance_options[] = {
    {"--from", "VERTEX", "the source (default 0)", false},
    {"--sources", "N", "in place of times, give the errors from N random sources", false},
    {"--seed", "N", "chooses those sources (default 1)", false},
    {0},
};

const command distance_benchmark = {
    "distance",
    "MESH [--json]",
    "Times surface distance against CGAL's heat method, or checks it against exact distances.",
    (const option *const[]){race_options, distance_options, input_options, NULL},
    run,
    READS_ONE_FILE};
