#include "base/machine.h"
#include "commands.h"
#include "posed_output.h"
#include "wrapping.h"

static const option wrap_options[] = {
    {"--posed", "POSED", "the cage, moved", false},
    {"--cooked", "FILE", "load the binding that 'cook --cage' wrote", false},
    {"-o", "OUT", "the .obj, .glb or .png to write", false},
    {0},
};

static bool bind_or_load(const arguments *line, wrapping *work, failure *why) {
    const char *path = option_text(line, "--cooked");
    cooked_file file;
    if (!path) {
        return wrapping_bind(work, NULL, why);
    }
    return read_cooked(path, &work->actor.memory, &file, why) &&
           (wrapping_bind(work, &file.records[0].bytes, why) ||
            FAIL(why, "%s: %s", path, why->message));
}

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
    const bool written = wrapping_begin(&work, line, model, options, why) &&
                         read_named_cage(line, "--posed", &model->memory, &posed, why) &&
                         (posed.mesh.vertex_count == work.cage.mesh.vertex_count ||
                          FAIL(why, "--posed has %u vertices, but --cage has %u",
                               posed.mesh.vertex_count, work.cage.mesh.vertex_count)) &&
                         bind_or_load(line, &work, why) && follow_cage(&work, &posed, why) &&
                         write_posed(&output, &work.actor, option_text(line, "-o"), why);
    wrapping_release(&work);
    return written;
}

static bool run(const arguments *line, failure *why) {
    return with_input(line, wrap, why);
}

const command wrap_command = {
    .name = "wrap",
    .usage = "MODEL --cage REST.obj --posed POSED.obj [--scheme catmull-clark|loop] -o OUT",
    .summary = "Moves a model as a cage round it has moved, keeping its vertex order.",
    .option_groups = (const option *const[]){cage_options, wrap_options, backend_options,
                                             camera_options, texture_options, input_options, NULL},
    .run = run};
