#include "method_options.h"

#include "base/text.h"

#include <stdio.h>
#include <string.h>

const option method_tuning_options[] = {
    {"--linear-share", "SHARE", "dqs: blend this much, from 0 to 1, toward linear", false},
    {"--links", "N", "links: hidden joints at each joint, 1 to 16 (default 3)", false},
    {"--strategy", "NAME", "mos: bspline (default), catmull-clark, inverse-distance or rbf", false},
    {"--spacing", "RADII", "mos: between control points, in limb radii (default 2)", false},
    {"--literal", NULL, "mos: blend frames as matrices, as a GPU skinning shader would", false},
    {0},
};

const option adjustment_options[] = {
    {"--bulge", "[JOINT=]SHARE", "mos: swell a muscle above this joint, or all, as it bends; try 1",
     true},
    {"--slide", "[JOINT=]LENGTH", "mos: slide the skin along the bone", true},
    {"--scale", "[JOINT=]FACTOR", "mos: thicken the limb; or three factors X,Y,Z, with X along it",
     true},
    {"--twist", "[JOINT=]DEGREES", "mos: twist the skin about the bone, by any angle", true},
    {0},
};

static bool find_joint(const scene *model, const char *name, size_t length, int32_t *found,
                       failure *why) {
    for (const skin *rig = model->skins; rig < model->skins + model->skin_count; rig++) {
        for (uint32_t j = 0; j < rig->joint_count; j++) {
            const char *own = model->nodes[rig->joints[j]].name;
            char number[16];
            snprintf(number, sizeof number, "%u", j);
            if ((strlen(own) == length && strncmp(own, name, length) == 0) ||
                (strlen(number) == length && strncmp(number, name, length) == 0)) {
                *found = (int32_t)rig->joints[j];
                return true;
            }
        }
    }
    return FAIL(why, "no joint has the name or index '%.*s'", (int)length, name);
}

static bool read_adjustment(const given_option *given, const scene *model, joint_adjustment *item,
                            failure *why) {
    const char *equals = strrchr(given->value, '=');
    const char *text = equals ? equals + 1 : given->value;
    const bool is_scale = strcmp(given->name, "--scale") == 0;
    *item = (joint_adjustment){NO_INDEX, DEFORM_MOS_NO_ADJUSTMENT};
    double values[3] = {1, 1, 1};
    if (!(is_scale && parse_numbers(text, ',', values, 3))) {
        if (!parse_number(text, &values[1])) {
            return FAIL(why, "'%s' is not a number", text);
        }
        values[0] = 1;
        values[2] = values[1];
    }
    for (int k = 0; is_scale && k < 3; k++) {
        item->change.scale[k] = (float)values[k];
    }
    item->change.bulge = strcmp(given->name, "--bulge") == 0 ? (float)values[1] : 0;
    item->change.slide = strcmp(given->name, "--slide") == 0 ? (float)values[1] : 0;
    item->change.twist = strcmp(given->name, "--twist") == 0 ? glm_rad((float)values[1]) : 0;
    return !equals ||
           find_joint(model, given->value, (size_t)(equals - given->value), &item->node, why);
}

static bool read_strategy(const arguments *line, method_options *options, failure *why) {
    static const char *const names[] = {"bspline", "catmull-clark", "inverse-distance", "rbf",
                                        NULL};
    unsigned choice = 0;
    const bool known = option_choice(line, "--strategy", names, &choice, why);
#if defined(DEFORM_WITH_MOS)
    options->strategy = (deform_mos_strategy[]){deform_mos_bspline(), deform_mos_catmull_clark(),
                                                deform_mos_inverse_distance(NULL),
                                                deform_mos_radial_basis(NULL)}[choice];
#endif
    options->form = option_text(line, "--literal") ? DEFORM_MOS_LITERAL : DEFORM_MOS_TURNING;
    return known;
}

/* Each option's help starts with the method that it belongs to. */
static bool refuse_other_methods(const arguments *line, const option *group, const char *method,
                                 failure *why) {
    for (const option *known = group; known->name; known++) {
        if (option_text(line, known->name) && strncmp(known->help, method, strlen(method)) != 0) {
            return FAIL(why, "%s needs --method %.*s", known->name, (int)strcspn(known->help, ":"),
                        known->help);
        }
    }
    return true;
}

bool read_method_options(const arguments *line, scene *model, method_options *options,
                         failure *why) {
    static const char *const methods[] = {"lbs", "dqs", "links", "mos", NULL};
    unsigned method = options->method;
    double linear_share = 0;
    double spacing = 0;
    if (!option_choice(line, "--method", methods, &method, why) ||
        !option_number(line, "--linear-share", 0, 1, &linear_share, why) ||
        !option_count(line, "--links", 1, 16, &options->link_count, why) ||
        !option_number(line, "--spacing", 0.1, 10, &spacing, why) ||
        !read_strategy(line, options, why) ||
        !read_choices(line, &model->memory, &options->choices, why) ||
        (method != DEFORM_FIGURE_MOS &&
         !refuse_options(line, choice_options, "needs --method mos", why))) {
        return false;
    }
    if (options->method == DEFORM_FIGURE_LINEAR &&
        !(refuse_other_methods(line, method_tuning_options, methods[method], why) &&
          refuse_other_methods(line, adjustment_options, methods[method], why))) {
        return false;
    }
    joint_adjustment *adjustments = NEW(&model->memory, joint_adjustment, line->count);
    for (const option *known = adjustment_options; known->name; known++) {
        for (const given_option *given = line->given; given < line->given + line->count; given++) {
            if (strcmp(given->name, known->name) == 0 &&
                !read_adjustment(given, model, &adjustments[options->adjustment_count++], why)) {
                return FAIL(why, "%s: %s", known->name, why->message);
            }
        }
    }
    options->method = (deform_figure_method)method;
    options->linear_share = (float)linear_share;
    options->spacing = (float)spacing;
    options->adjustments = adjustments;
    return true;
}
