#include "base/machine.h"
#include "commands.h"
#include "method_options.h"
#include "scene/measures.h"

#include <stdio.h>

#if defined(DEFORM_WITH_MOS)
enum { METHOD_COUNT = 4 };
#else
enum { METHOD_COUNT = 3 };
#endif

static const option compare_options[] = {
    {"-o", "OUT", "the .png to write", false},
    {0},
};

/* With no time given, the moment at which linear blending is furthest from its rest volume. */
static bool choose_moment(character *actor, double rest_volume, moment *when, failure *why) {
    enum { STEPS = 24 };
    double worst = -1;
    for (int step = 0; when->motion && step <= STEPS; step++) {
        const double time = (double)when->motion->duration * step / STEPS;
        if (!character_pose(actor, when->motion, time, why)) {
            return false;
        }
        if (fabs(skinned_volume(actor) - rest_volume) > worst) {
            worst = fabs(skinned_volume(actor) - rest_volume);
            when->time = time;
        }
    }
    return true;
}

static bool show_method(const arguments *line, scene *model, character_options options,
                        moment *when, double *rest_volume, panel *content, failure *why) {
    static const char *const labels[] = {"Linear blend", "Dual quaternions", "Bone links", "MOS"};
    character actor;
    bool shown = character_bind(model, options, &actor, why);
    if (shown && options.skinning.method == DEFORM_FIGURE_LINEAR) {
        shown = character_pose(&actor, NULL, 0, why);
        *rest_volume = skinned_volume(&actor);
        shown = shown &&
                (option_text(line, "--time") || choose_moment(&actor, *rest_volume, when, why));
    }
    shown = shown && character_pose(&actor, when->motion, when->time, why);
    if (shown) {
        *content = character_panel(&actor, true, &model->memory);
        content->label = labels[options.skinning.method];
        content->caption = *rest_volume != 0
                               ? arena_format(&model->memory, "volume %.1f%% of rest",
                                              100 * skinned_volume(&actor) / *rest_volume)
                               : "no volume";
    }
    character_release(&actor);
    return shown;
}

static bool compare(const arguments *line, scene *model, failure *why) {
    static const char *const extensions[] = {".png", NULL};
    unsigned format = 0;
    moment when = {.motion = model->clip_count > 0 ? model->clips : NULL};
    panel panels[METHOD_COUNT];
    picture description = {
        .panel_count = METHOD_COUNT, .panels = panels, .panel_width = 480, .panel_height = 720};
    character_options options = {.repair_normals = true,
                                 .scheduler.parallel_for = parallel_for,
                                 .skinning.method = DEFORM_FIGURE_MOS};
    if (!read_output_format(line, extensions, &format, why) ||
        !read_method_options(line, model, &options.skinning, why) ||
        !read_picture_options(line, model, &description, why) ||
        !(option_text(line, "--clip")
              ? read_moment(line, model, &when, why)
              : option_number(line, "--time", -1e9, 1e9, &when.time, why))) {
        return false;
    }
    if (model->skin_count == 0) {
        return FAIL(why, "%s has no skin, so the methods do not differ", line->file);
    }
    double rest_volume = 0;
    for (unsigned m = 0; m < METHOD_COUNT; m++) {
        options.skinning.method = (deform_figure_method)m;
        if (!show_method(line, model, options, &when, &rest_volume, &panels[m], why)) {
            return false;
        }
    }
    if (!save_picture(&description, option_text(line, "-o"), why)) {
        return false;
    }
    printf("at %g s\n", when.time);
    for (unsigned m = 0; m < METHOD_COUNT; m++) {
        printf("%-18s %s\n", panels[m].label, panels[m].caption);
    }
    return true;
}

static bool run(const arguments *line, failure *why) {
    return with_input(line, compare, why);
}

const command compare_command = {"compare",
                                 "FILE [--clip NAME|INDEX] [--time SECONDS] -o OUT.png",
                                 "Draws the skinning methods side by side, with their volumes; by "
                                 "default at the first clip's worst moment.",
                                 (const option *const[]){compare_options, moment_options,
                                                         method_tuning_options, choice_options,
                                                         adjustment_options, camera_options,
                                                         texture_options, input_options, NULL},
                                 run,
                                 READS_ONE_FILE};
