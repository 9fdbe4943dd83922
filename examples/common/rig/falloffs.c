/* The keys that tune a falloff region. */
#include "rig/fields.h"

#include <math.h>

typedef struct shaping_curve {
    size_t count;
    const float *values;
} shaping_curve;

static float follow_values(float ratio, void *user) {
    const shaping_curve *curve = user;
    const double place = fmin(fmax(ratio, 0), 1) * (double)(curve->count - 1);
    const size_t first = (size_t)fmin(place, (double)(curve->count - 2));
    const double share = place - (double)first;
    return (float)((1 - share) * curve->values[first] + share * curve->values[first + 1]);
}

static void read_shaping(rig_reader *reader, json_t *object, deform_falloff_desc *options) {
    if (!json_is_array(json_object_get(object, "shaping"))) {
        options->shaping =
            (deform_shaping)rig_choice(reader, object, "shaping", "linear cubic bspline");
        return;
    }
    shaping_curve *curve = NEW(reader->memory, shaping_curve, 1);
    curve->values = rig_numbers(reader, object, "shaping", &curve->count);
    if (curve->count < 2) {
        rig_fail(reader, "'shaping' has 1 number, but needs 2 or more");
    }
    options->shaping = DEFORM_SHAPING_CUSTOM;
    options->shape = follow_values;
    options->user = curve;
}

/* {"points": [ID, ...], "values": one for each, or one for all} */
static const deform_vertex_value *read_edits(rig_reader *reader, json_t *owner, const char *key,
                                             uint32_t *count) {
    json_t *object = json_object_get(owner, key);
    const char *place = reader->place;
    if (!object) {
        return NULL;
    }
    reader->place = arena_format(reader->memory, "%s.%s", place, key);
    rig_check_keys(reader, object, "points values", "");
    rig_require(reader, object, "points");
    rig_require(reader, object, "values");
    json_t *ids = rig_array(reader, object, "points", DEFORM_MAX_VERTICES);
    *count = (uint32_t)json_array_size(ids);
    size_t value_count = json_is_array(json_object_get(object, "values")) ? *count : 1;
    const float *values = rig_numbers(reader, object, "values", &value_count);
    deform_vertex_value *edits = NEW(reader->memory, deform_vertex_value, *count);
    for (size_t i = 0; values && i < *count; i++) {
        edits[i] = (deform_vertex_value){rig_count(reader, json_array_get(ids, i), "points"),
                                         values[value_count > 1 ? i : 0]};
    }
    reader->place = place;
    return edits;
}

const deform_falloff_desc *rig_falloff_options(rig_reader *reader, json_t *object) {
    deform_falloff_desc *options = NEW(reader->memory, deform_falloff_desc, 1);
    *options = (deform_falloff_desc){.size = sizeof *options, .max_weight = 1};
    options->control = rig_numbers(reader, object, "control", &(size_t){3});
    options->metric = (deform_metric)rig_choice(reader, object, "metric", "surface edges space");
    read_shaping(reader, object, options);
    rig_vector(reader, object, "min_weight", &options->min_weight, 1);
    rig_vector(reader, object, "max_weight", &options->max_weight, 1);
    if (options->max_weight == 0) {
        rig_fail(reader, "'max_weight' must be above 0"); /* The library would take 1. */
    }
    options->offsets = read_edits(reader, object, "offsets", &options->offset_count);
    options->overrides = read_edits(reader, object, "overrides", &options->override_count);
    return options;
}
