/* The other skinning methods against our linear blending: a frame, with its set-up, and binding. */
#include "benchmarks.h"
#include "race.h"
#include "scene/character.h"

#include "scene/shapes.h"

#include <stdio.h>

enum { LBS, DQS, LINKS, MOS, MOS_TWISTED, METHOD_COUNT };

static void run_frame(void *actor) {
    failure unused;
    character_deform(actor, &unused);
}

typedef struct binding_case {
    deform_weights_from_skeleton_desc skeleton;
    deform_mos_desc chain;
    deform_vertex_views rest;
} binding_case;

static void bind_weights(void *context) {
    deform_weights *weights = NULL;
    deform_weights_from_skeleton(&((binding_case *)context)->skeleton, &weights, NULL);
    deform_weights_destroy(weights);
}

static void bind_controls(void *context) {
    deform_mos *mos = NULL;
    deform_mos_create(&((binding_case *)context)->chain, &mos, NULL);
    deform_mos_destroy(mos);
}

static void bind_skeleton(void *context) {
    const binding_case *self = context;
    const deform_mos_from_skeleton_desc desc = {
        .size = sizeof desc, .weights = &self->skeleton, .rest = self->rest};
    deform_mos *mos = NULL;
    deform_mos_from_skeleton(&desc, &mos, NULL);
    deform_mos_destroy(mos);
}

static bool race_bindings(const arguments *line, arena *memory, contestant results[3],
                          failure *why) {
    enum { JOINTS = 16, CONTROLS = 2 * JOINTS + 1 };
    mesh_maker maker = new_mesh_maker(memory);
    add_tube(
        &maker,
        (tube){.length = 2 * JOINTS, .radius = 1, .segments = 799, .sides = 124, .capped = true});
    const joint_chain joints = make_chain(JOINTS, 2, memory);
    deform_mos_control controls[CONTROLS];
    for (int c = 0; c < CONTROLS; c++) {
        controls[c] = (deform_mos_control){.position = {(float)c},
                                           .joint = c < 2 * JOINTS ? c / 2 : JOINTS - 1};
    }
    const deform_surface_desc mesh_desc = {.size = sizeof mesh_desc, .mesh = made_mesh(&maker)};
    deform_surface *surface = NULL;
    deform_surface_create(&mesh_desc, &surface, NULL);
    binding_case work = {.rest.positions = mesh_desc.mesh.positions};
    work.skeleton = (deform_weights_from_skeleton_desc){.size = sizeof work.skeleton,
                                                        .surface = surface,
                                                        .joint_count = JOINTS,
                                                        .parents = joints.parents,
                                                        .world = joints.world};
    work.chain = (deform_mos_desc){.size = sizeof work.chain,
                                   .vertex_count = maker.vertex_count,
                                   .joint_count = JOINTS,
                                   .rest = work.rest,
                                   .control_count = CONTROLS,
                                   .controls = controls};
    results[0] = (contestant){"automatic_weights", bind_weights, &work, 0};
    results[1] = (contestant){"mos_to_controls", bind_controls, &work, 0};
    results[2] = (contestant){"mos_from_skeleton", bind_skeleton, &work, 0};
    const bool raced = race(line, results, 3, why);
    deform_surface_destroy(surface);
    return raced;
}

static bool measure(const arguments *line, scene *model, failure *why) {
    static const char *const names[METHOD_COUNT] = {"lbs", "dqs", "links", "mos", "mos_twist"};
    static const joint_adjustment twist = {NO_INDEX, {0, 0, {1, 1, 1}, 0.3f}};
    const clip *motion = model->clip_count > 0 ? model->clips : NULL;
    character actors[METHOD_COUNT] = {0};
    contestant frames[METHOD_COUNT];
    contestant bindings[3];
    character_options options = {.skinning.adjustments = &twist};
    bool done = read_backend(line, &options.backend, why);
    for (unsigned m = 0; done && m < METHOD_COUNT; m++) {
        options.skinning.method = m < MOS ? (deform_figure_method)m : DEFORM_FIGURE_MOS;
        options.skinning.adjustment_count = m == MOS_TWISTED;
        frames[m] = (contestant){names[m], run_frame, &actors[m], 0};
        done = character_bind(model, options, &actors[m], why) &&
               character_pose(&actors[m], motion, motion ? 0.75 * motion->duration : 0, why);
    }
    done = done && race(line, frames, METHOD_COUNT, why) &&
           race_bindings(line, &model->memory, bindings, why);
    const double per_vertex = 1e9 / actors[0].vertex_count;
    if (done && option_text(line, "--json")) {
        printf("{\"backend\": \"%s\", ", deform_backend_name(options.backend));
        print_json_times("ns_per_vertex", frames, METHOD_COUNT, per_vertex);
        printf(", ");
        print_json_times("bind_100000_vertices_ms", bindings, 3, 1e3);
        printf("}\n");
    } else if (done) {
        printf("A frame of %u vertices on %s\n", actors[0].vertex_count,
               deform_backend_name(options.backend));
        print_time_table("ns a vertex", frames, METHOD_COUNT, per_vertex, frames);
        printf("Binding a tube of 100,000 vertices\n");
        print_time_table("ms", bindings, 3, 1e3, bindings);
    }
    for (unsigned m = 0; m < METHOD_COUNT; m++) {
        character_release(&actors[m]);
    }
    return done;
}

static bool run(const arguments *line, failure *why) {
    return with_input(line, measure, why);
}

const command mos_benchmark = {
    "mos",
    "FILE [--json]",
    "Times dual quaternions, bone links and MOS against linear blending.",
    (const option *const[]){race_options, backend_options, input_options, NULL},
    run,
    READS_ONE_FILE};
