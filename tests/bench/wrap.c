/* A mesh as the cage of its own second subdivision. blender_wrap.py times Blender on the same. */
#include "base/machine.h"
#include "benchmarks.h"
#include "race.h"
#include "rig_case.h"
#include "scene/merged.h"

#include <stdio.h>

static bool measure(const arguments *line, scene *model, failure *why) {
    primitive cage;
    rig_case cases[2] = {0};
    contestant frames[] = {{"one_thread", run_rig_frame, &cases[0], 0},
                           {"all_threads", run_rig_frame, &cases[1], 0}};
    contestant binding = {"one_thread", run_rig_binding, &cases[0], 0};
    bool done =
        read_backend(line, &cases[0].backend, why) && merge_scene(model, &cage, why) &&
        describe_wrap_case(&cases[0], primitive_mesh(&cage, cage.positions), &model->memory, why);
    cases[1] = cases[0];
    cases[1].scheduler.parallel_for = parallel_for;
    done = done && start_rig_case(&cases[0], &model->memory, why) &&
           start_rig_case(&cases[1], &model->memory, why) && race(line, frames, 2, why) &&
           race(line, &binding, 1, why);
    if (done && option_text(line, "--json")) {
        printf("{\"vertices\": %u, ", cases[0].model.mesh.vertex_count);
        print_json_times("frame_ms", frames, 2, 1e3);
        printf(", ");
        print_json_times("bind_ms", &binding, 1, 1e3);
        printf("}\n");
    } else if (done) {
        printf("%u vertices in a cage of %u\n", cases[0].model.mesh.vertex_count,
               cage.vertex_count);
        print_time_table("ms a frame", frames, 2, 1e3, frames);
        printf("Binding on one thread: %.0f ms\n", 1e3 * binding.seconds);
    }
    release_rig_case(&cases[0]);
    release_rig_case(&cases[1]);
    return done;
}

static bool run(const arguments *line, failure *why) {
    return with_input(line, measure, why);
}

const command wrap_benchmark = {
    "wrap",
    "CAGE [--json]",
    "Times a wrap of a mesh's own second subdivision.",
    (const option *const[]){race_options, backend_options, input_options, NULL},
    run,
    READS_ONE_FILE};
