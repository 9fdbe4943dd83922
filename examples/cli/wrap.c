#include "base/machine.h"
#include "commands.h"
#include "posed_output.h"
#include "rig/player.h"

static const option wrap_options[] = {
    {"--cage", "REST", "the cage, as it lies round the model", false},
    {"--posed", "POSED", "the same cage, moved", false},
    {"--scheme", "NAME", "catmull-clark (default) or loop", false},
    {"--level", "N", "subdivisions of the cage, 1 to 10 (by default up to 4, as it needs)", false},
    {"-o", "OUT", "the .obj, .glb or .png to write", false},
    {0},
};

static bool read_named_cage(const arguments *line, const char *name, arena *memory,
                            deform_part *cage, failure *why) {
    const scene_source source = {option_text(line, name),
                                 option_text(line, "--allow-outside-files") != NULL, false};
    if (!source.path) {
        return FAIL(why, "%s is missing", name);
    }
    return read_cage(source, memory, cage, why) || FAIL(why, "%s: %s", name, why->message);
}

static bool wrap(const arguments *line, scene *model, failure *why) {
    static const char *const schemes[] = {"catmull-clark", "loop", NULL};
    posed_output output;
    deform_part cage;
    deform_part posed;
    deform_wrap_settings settings = {.size = sizeof settings, .cage = &cage};
    character_options options = {.scheduler.parallel_for = parallel_for};
    unsigned scheme = DEFORM_SCHEME_CATMULL_CLARK;
    if (!read_posed_output(line, model, &output, why) ||
        !read_backend(line, &options.backend, why) ||
        !option_choice(line, "--scheme", schemes, &scheme, why) ||
        !option_count(line, "--level", 1, DEFORM_MAX_LEVELS, &settings.level, why) ||
        !read_named_cage(line, "--cage", &model->memory, &cage, why) ||
        !read_named_cage(line, "--posed", &model->memory, &posed, why)) {
        return false;
    }
    if (posed.mesh.vertex_count != cage.mesh.vertex_count) {
        return FAIL(why, "--posed has %u vertices, but --cage has %u", posed.mesh.vertex_count,
                    cage.mesh.vertex_count);
    }
    settings.scheme = (deform_scheme)scheme;
    options.repair_normals = output.is_picture;
    const deform_node item = {
        .size = sizeof item, .name = "wrap", .module = deform_wrap_module(&settings)};
    node_motion motion = {
        .tracks = {
            {{1, 3 * (size_t)posed.mesh.vertex_count, NULL, posed.mesh.positions.data}, 0, 1, 1}}};
    const rig_description rig = {.desc = {.size = sizeof rig.desc, .nodes = &item, .node_count = 1},
                                 .motions = &motion};
    rig_player player;
    const bool written = player_bind(&player, &rig, model, options, why) &&
                         player_pose(&player, NULL, 0, 0, why) &&
                         write_posed(&output, &player.actor, option_text(line, "-o"), why);
    player_release(&player);
    return written;
}

static bool run(const arguments *line, failure *why) {
    return with_input(line, wrap, why);
}

const command wrap_command = {
    .name = "wrap",
    .usage = "MODEL --cage REST.obj --posed POSED.obj [--scheme catmull-clark|loop] -o OUT",
    .summary = "Moves a model as a cage round it has moved, keeping its vertex order.",
    .option_groups = (const option *const[]){wrap_options, backend_options, camera_options,
                                             texture_options, input_options, NULL},
    .run = run};
