#include "base/machine.h"
#include "bind_report.h"
#include "choice_options.h"
#include "commands.h"
#include "gltf/write_weights.h"
#include "render/heat_map.h"
#include "scene/rebind.h"

#include <jansson.h>

enum { FORMAT_GLB, FORMAT_VRM, FORMAT_PNG };

static const option bind_options[] = {
    {"-o", "OUT", "the .glb or .vrm to write, or a .png with a colour for each joint", false},
    {"--method", "NAME", "surface (default), containment or point-to-line", false},
    {"--max-influences", "N", "joints on one vertex, 1 to 64 (default 4)", false},
    {"--softness", "FACTOR", "scales the width of blends (default 1)", false},
    {0},
};

static bool read_settings(const arguments *line, arena *memory, rebind_options *settings,
                          failure *why) {
    static const char *const methods[] = {"surface", "containment", "point-to-line", NULL};
    unsigned method = DEFORM_AUTO_SURFACE;
    double softness = 1;
    if (!option_choice(line, "--method", methods, &method, why) ||
        !option_count(line, "--max-influences", 1, 64, &settings->max_influences, why) ||
        !option_number(line, "--softness", 0.01, 16, &softness, why)) {
        return false;
    }
    settings->method = (deform_auto_method)method;
    settings->softness = (float)softness;
    settings->scheduler.parallel_for = parallel_for;
    return read_choices(line, memory, &settings->choices, why) &&
           (method == DEFORM_AUTO_SURFACE || settings->choices.rigid != DEFORM_RIGID_ALL ||
            FAIL(why, "--rigid all needs --method surface"));
}

static bool draw(const arguments *line, scene *model, failure *why) {
    moment when;
    character actor = {0};
    picture description = {.panel_count = 1};
    bool drawn = read_moment(line, model, &when, why) &&
                 read_picture_options(line, model, &description, why) &&
                 character_bind(model, (character_options){.repair_normals = true}, &actor, why) &&
                 character_pose(&actor, when.motion, when.time, why);
    if (drawn) {
        const panel content = character_panel(&actor, false, &model->memory);
        for (uint32_t i = 0; i < actor.part_count; i++) {
            const primitive *shape = actor.parts[i].shape;
            content.drawables[i].colors =
                influence_colors(skeleton_joints(&actor.parts[i], 0, &model->memory),
                                 shape->weights, actor.parts[i].rig ? shape->influence_count : 0,
                                 shape->vertex_count, &model->memory);
        }
        description.panels = &content;
        drawn = save_picture(&description, option_text(line, "-o"), why);
    }
    character_release(&actor);
    return drawn;
}

/* A .vrm is a GLB whose root has the extension of version 0 or 1. */
static bool is_avatar(const scene *model) {
    json_t *extensions = json_object_get(model->document, "extensions");
    return json_object_get(extensions, "VRM") || json_object_get(extensions, "VRMC_vrm");
}

static bool bind_model(const arguments *line, scene *model, failure *why) {
    static const char *const extensions[] = {".glb", ".vrm", ".png", NULL};
    unsigned format = FORMAT_GLB;
    rebind_options settings = {0};
    rebind_report report;
    if (!read_output_format(line, extensions, &format, why) ||
        !read_settings(line, &model->memory, &settings, why) ||
        !rebind_scene(model, settings, &report, why)) {
        return false;
    }
    byte_buffer file = {.memory = &model->memory};
    if (!(format == FORMAT_PNG
              ? draw(line, model, why)
              : glb_write_weights(model, &file, why) &&
                    write_file(option_text(line, "-o"), file.data, file.size, why))) {
        return false;
    }
    if (format == FORMAT_VRM && !is_avatar(model)) {
        warn("%s has no VRM data, so the output is a plain GLB", line->file);
    }
    print_bind_report(model, &report);
    return true;
}

static bool run(const arguments *line, failure *why) {
    return with_input_to_bind(line, bind_model, why);
}

const command bind_command = {
    "bind",
    "FILE [--method NAME] [--exclude JOINTS] [--keep PARTS] [--pin PARTS=JOINT] -o OUT",
    "Replaces a model's skin weights by automatic ones.",
    (const option *const[]){bind_options, choice_options, moment_options, camera_options,
                            input_options, NULL},
    run,
    READS_ONE_FILE};
