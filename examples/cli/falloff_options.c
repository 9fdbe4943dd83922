#include "falloff_options.h"

#include "base/text.h"
#include "vertex_lists.h"

#include <string.h>

const option deformation_options[] = {
    {"--focal", "REGION", "full weight: 3,7,20-29 or all, file:PATH, sphere:X,Y,Z,R,", true},
    {"--falloff", "REGION", "fading weight; also box:X,Y,Z,X,Y,Z or capsule:X,Y,Z,X,Y,Z,R", true},
    {"--unaffected", "REGION", "taken out of both; alone with --focal, all else is falloff", true},
    {"--control", "X,Y,Z", "with only --falloff all, the nearest vertex is focal", true},
    {"--metric", "NAME", "surface (default), edges or space", true},
    {"--curve", "NAME", "linear (default), cubic, bspline, or values such as 0,0.1,1", true},
    {"--min", "WEIGHT", "at the far edge of the falloff region (default 0)", true},
    {"--max", "WEIGHT", "in the focal region (default 1)", true},
    {"--offset", "REGION=VALUE", "add to some vertices' weights", true},
    {"--set", "REGION=WEIGHT", "replace some vertices' weights", true},
    {"--next", NULL, "start another deformation, with its own options", true},
    {0},
};

typedef struct falloff_reader {
    const arguments *group;
    uint32_t vertex_count;
    arena memory;
    deform_falloff_desc desc;
    float control[3];
    size_t curve_count;
    double curve[64];
} falloff_reader;

static bool mark_option(falloff_reader *reader, const char *name, bool **marks, failure *why) {
    *marks = NEW(&reader->memory, bool, reader->vertex_count);
    for (const given_option *given = reader->group->given;
         given < reader->group->given + reader->group->count; given++) {
        if (strcmp(given->name, name) == 0 &&
            !mark_region(given->value, reader->desc.surface, reader->vertex_count, *marks, why)) {
            return FAIL(why, "%s: %s", name, why->message);
        }
    }
    return true;
}

/* Taking one copy of a vertex out of a region takes out all. */
static void spread_to_copies(falloff_reader *reader, bool *marks) {
    deform_surface_info info = {.size = sizeof info};
    deform_surface_get_info(reader->desc.surface, &info, NULL);
    bool *points = NEW(&reader->memory, bool, info.point_count);
    for (uint32_t v = 0; v < info.vertex_count; v++) {
        points[info.point_of_vertex[v]] |= marks[v];
    }
    for (uint32_t v = 0; v < info.vertex_count; v++) {
        marks[v] = points[info.point_of_vertex[v]];
    }
}

static bool read_regions(falloff_reader *reader, failure *why) {
    bool *focal = NULL;
    bool *falloff = NULL;
    bool *unaffected = NULL;
    if (!mark_option(reader, "--focal", &focal, why) ||
        !mark_option(reader, "--falloff", &falloff, why) ||
        !mark_option(reader, "--unaffected", &unaffected, why)) {
        return false;
    }
    spread_to_copies(reader, unaffected);
    const bool rest_is_falloff =
        option_text(reader->group, "--unaffected") && !option_text(reader->group, "--falloff");
    for (uint32_t v = 0; v < reader->vertex_count; v++) {
        focal[v] &= !unaffected[v];
        falloff[v] = (falloff[v] || rest_is_falloff) && !unaffected[v];
    }
    reader->desc.focal =
        list_marked(focal, reader->vertex_count, &reader->desc.focal_count, &reader->memory);
    reader->desc.falloff =
        list_marked(falloff, reader->vertex_count, &reader->desc.falloff_count, &reader->memory);
    return reader->desc.focal_count + reader->desc.falloff_count > 0 ||
           FAIL(why, "no vertex is marked; give --focal or --falloff");
}

static float follow_curve(float ratio, void *user) {
    const falloff_reader *reader = user;
    const double place = fmin(ratio, 0.9999999) * (double)(reader->curve_count - 1);
    const double *pair = reader->curve + (size_t)place;
    return (float)(pair[0] + (pair[1] - pair[0]) * (place - floor(place)));
}

static bool read_curve(falloff_reader *reader, failure *why) {
    static const char *const names[] = {"linear", "cubic", "bspline", NULL};
    const char *text = option_text(reader->group, "--curve");
    unsigned choice = DEFORM_SHAPING_LINEAR;
    if (text && strchr(text, ',')) {
        for (reader->curve_count = 2; reader->curve_count <= sizeof reader->curve / sizeof(double);
             reader->curve_count++) {
            if (parse_numbers(text, ',', reader->curve, reader->curve_count)) {
                reader->desc.shaping = DEFORM_SHAPING_CUSTOM;
                reader->desc.shape = follow_curve;
                reader->desc.user = reader;
                return true;
            }
        }
        return FAIL(why, "--curve: '%s' is not a list of 2 to 64 numbers", text);
    }
    const bool known = option_choice(reader->group, "--curve", names, &choice, why);
    reader->desc.shaping = (deform_shaping)choice;
    return known;
}

static bool read_edits(falloff_reader *reader, const char *name, const deform_vertex_value **edits,
                       uint32_t *count, failure *why) {
    byte_buffer list = {.memory = &reader->memory};
    for (const given_option *given = reader->group->given;
         given < reader->group->given + reader->group->count; given++) {
        if (strcmp(given->name, name) != 0) {
            continue;
        }
        const char *equals = strrchr(given->value, '=');
        bool *marks = NEW(&reader->memory, bool, reader->vertex_count);
        double value = 0;
        if (!equals || !parse_number(equals + 1, &value)) {
            return FAIL(why, "%s: '%s' is not REGION=NUMBER", name, given->value);
        }
        if (!mark_region(
                arena_format(&reader->memory, "%.*s", (int)(equals - given->value), given->value),
                reader->desc.surface, reader->vertex_count, marks, why)) {
            return FAIL(why, "%s: %s", name, why->message);
        }
        for (uint32_t v = 0; v < reader->vertex_count; v++) {
            buffer_append(&list, &(deform_vertex_value){v, (float)value},
                          marks[v] ? sizeof **edits : 0);
        }
    }
    *edits = (const deform_vertex_value *)list.data;
    *count = (uint32_t)(list.size / sizeof **edits);
    return true;
}

static bool read_numbers(falloff_reader *reader, failure *why) {
    const char *control = option_text(reader->group, "--control");
    double at[3] = {0};
    double low = 0;
    double high = 1;
    if (control && !parse_numbers(control, ',', at, 3)) {
        return FAIL(why, "--control: '%s' is not X,Y,Z", control);
    }
    for (int k = 0; k < 3; k++) {
        reader->control[k] = (float)at[k];
    }
    const bool valid = option_number(reader->group, "--min", 0, 1, &low, why) &&
                       option_number(reader->group, "--max", fmax(low, 1e-6), 1, &high, why);
    reader->desc.control = control ? reader->control : NULL;
    reader->desc.min_weight = (float)low;
    reader->desc.max_weight = (float)high;
    return valid;
}

bool create_falloff(const arguments *group, const deform_surface *surface, uint32_t vertex_count,
                    deform_falloff **falloff, failure *why) {
    falloff_reader reader = {.group = group,
                             .vertex_count = vertex_count,
                             .desc = {.size = sizeof reader.desc, .surface = surface}};
    deform_falloff_desc *desc = &reader.desc;
    deform_error error;
    const bool made = read_regions(&reader, why) && read_metric(group, &desc->metric, why) &&
                      read_curve(&reader, why) && read_numbers(&reader, why) &&
                      read_edits(&reader, "--offset", &desc->offsets, &desc->offset_count, why) &&
                      read_edits(&reader, "--set", &desc->overrides, &desc->override_count, why) &&
                      (deform_falloff_create(desc, falloff, &error) == DEFORM_OK ||
                       FAIL(why, "%s", error.message));
    arena_release(&reader.memory);
    return made;
}
