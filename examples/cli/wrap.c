#include "base/machine.h"
#include "clothes/animated_cage.h"
#include "commands.h"
#include "posed_output.h"
#include "rig/description.h"
#include "wrapping.h"

static const option wrap_options[] = {
    {"--posed", "POSED", "the cage, moved", false},
    {"--clip", "NAME|INDEX", "or move a glTF cage by its own weights and this clip", false},
    {"--time", "SECONDS", "the time in that clip (default 0)", false},
    {"--cooked", "FILE", "load the binding that 'cook --cage' wrote", false},
    {"-o", "OUT", "the .obj, .glb or .png to write", false},
    {0},
};

/* Leaves the result in the actor's parts. */
static bool follow_cage(wrapping *work, const deform_part *posed, failure *why) {
    character *actor = &work->actor;
    deform_part_output *outputs = NEW(&actor->memory, deform_part_output, actor->part_count);
    for (uint32_t i = 0; i < actor->part_count; i++) {
        outputs[i].positions.data = actor->parts[i].positions;
        outputs[i].normals.data = actor->parts[i].normals;
        actor->parts[i].tangents = NULL;
    }
    const deform_character_job job = {
        .size = sizeof job, .outputs = outputs, .scheduler = actor->options.scheduler};
    deform_error error;
    if (deform_character_set_pose(work->bound, 0, posed->mesh.positions.data,
                                  3 * (size_t)posed->mesh.vertex_count, &error) ||
        deform_character_evaluate(work->bound, &job, &error)) {
        return FAIL(why, "%s", error.message);
    }
    for (uint32_t i = 0; i < actor->part_count; i++) {
        face_normals_outward(&actor->parts[i]);
    }
    return character_check_finite(actor, why);
}

static bool read_posed_cage(const arguments *line, wrapping *work, deform_part *posed,
                            failure *why) {
    arena *memory = &work->actor.memory;
    const char *clip_name = option_text(line, "--clip");
    if (!clip_name) {
        return (!option_text(line, "--time") || FAIL(why, "--time needs --clip")) &&
               read_named_cage(line, "--posed", memory, posed, why);
    }
    const scene_source source = input_source(line, option_text(line, "--cage"));
    const character_options options = {.backend = work->actor.options.backend};
    animated_cage cage = {0};
    double time = 0;
    const bool is_posed =
        (!option_text(line, "--posed") || FAIL(why, "give --posed or --clip, not both")) &&
        option_number(line, "--time", -1e9, 1e9, &time, why) &&
        read_animated_cage(source, clip_name, options, &cage, why) &&
        spares_inputs(line, &cage.model, option_text(line, "-o"), why) &&
        animate_cage(&cage, time, why);
    if (is_posed) {
        byte_buffer points = {.memory = memory};
        buffer_append(&points, cage.points, 3 * sizeof(float) * cage.actor.vertex_count);
        *posed = work->cage;
        posed->mesh.vertex_count = cage.actor.vertex_count;
        posed->mesh.positions.data = points.data;
    }
    release_animated_cage(&cage);
    return is_posed;
}

static bool wrap(const arguments *line, scene *model, failure *why) {
    posed_output output;
    deform_part posed;
    wrapping work;
    character_options options = {.scheduler.parallel_for = parallel_for};
    if (!read_posed_output(line, model, &output, why) ||
        !read_backend(line, &options.backend, why)) {
        return false;
    }
    options.repair_normals = output.is_picture;
    const char *cooked_path = option_text(line, "--cooked");
    cooked_file cooked;
    if (cooked_path && !read_cooked(cooked_path, &model->memory, &cooked, why)) {
        return false;
    }
    const deform_bytes *saved = cooked_path ? &cooked.records[0].bytes : NULL;
    const bool written = wrapping_begin(&work, line, model, options, saved, why) &&
                         read_posed_cage(line, &work, &posed, why) &&
                         check_posed_cage(&work.cage.mesh, "--cage", &posed.mesh, "--posed", why) &&
                         (wrapping_bind(&work, saved, why) ||
                          (saved && FAIL(why, "%s: %s", cooked_path, why->message))) &&
                         follow_cage(&work, &posed, why) &&
                         write_posed(&output, &work.actor, option_text(line, "-o"), why);
    wrapping_release(&work);
    return written;
}

static bool run(const arguments *line, failure *why) {
    return with_input(line, wrap, why);
}

const command wrap_command = {
    .name = "wrap",
    .usage = "MODEL --cage REST.obj --posed POSED.obj [--bind surface|volume] -o OUT",
    .summary = "Moves a model as a cage round it has moved, keeping its vertex order.",
    .option_groups = (const option *const[]){cage_options, wrap_options, backend_options,
                                             camera_options, texture_options, input_options, NULL},
    .run = run};
