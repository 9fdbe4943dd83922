#include "rig/fields.h"

enum { MAX_REGIONS = 64, COLOR_CHANNELS = 4 };

/* Regions that have been met, each with its object and its place in the file. */
typedef struct region_queue {
    size_t count;
    deform_region *regions[MAX_REGIONS];
    json_t *objects[MAX_REGIONS];
    const char *places[MAX_REGIONS];
} region_queue;

static const deform_region *enqueue(rig_reader *reader, region_queue *queue, json_t *object,
                                    const char *key) {
    if (!json_object_get(object, key)) {
        return NULL;
    }
    if (queue->count == MAX_REGIONS) {
        reader->place = queue->places[0];
        rig_fail(reader, "past the limit of %d regions in one", MAX_REGIONS);
        return NULL;
    }
    queue->objects[queue->count] = json_object_get(object, key);
    queue->places[queue->count] = arena_format(reader->memory, "%s.%s", reader->place, key);
    return queue->regions[queue->count++] = NEW(reader->memory, deform_region, 1);
}

/* Without a focal region the library infers one, and without a falloff region all points fade. */
static void read_falloff(rig_reader *reader, json_t *object, deform_region *region) {
    static const deform_region no_points = {.size = sizeof no_points, .kind = DEFORM_REGION_POINTS};
    static const deform_region all_points = {
        .size = sizeof all_points, .kind = DEFORM_REGION_POINTS, .inverted = true};
    region->falloff_options = rig_falloff_options(reader, object);
    region->focal = region->focal ? region->focal : &no_points;
    region->falloff = region->falloff ? region->falloff : &all_points;
}

static void read_region(rig_reader *reader, region_queue *queue, json_t *object,
                        deform_region *region) {
    static const struct {
        deform_region_kind kind;
        const char *required[2], *keys;
    } forms[] = {{DEFORM_REGION_SPHERE, {"center", "radius"}, "center radius feather on_sites"},
                 {DEFORM_REGION_BOX, {"min", "max"}, "min max feather on_sites"},
                 {DEFORM_REGION_POINTS, {"points", "points"}, "points values"},
                 {DEFORM_REGION_PART, {"part", "part"}, "part"},
                 {DEFORM_REGION_CHANNEL, {"channel", "channel"}, "channel"},
                 {DEFORM_REGION_FALLOFF, {"focal", "falloff"}, "focal falloff " RIG_FALLOFF_KEYS}};
    const size_t form_count = sizeof forms / sizeof *forms;
    size_t form = 0;
    while (form < form_count && !json_object_get(object, forms[form].required[0]) &&
           !json_object_get(object, forms[form].required[1])) {
        form++;
    }
    if (form == form_count && json_object_get(object, "control")) {
        form = form_count - 1;
    }
    rig_check_keys(reader, object,
                   form < form_count
                       ? forms[form].keys
                       : "center radius min max points part channel focal falloff control",
                   "inverted times");
    form %= form_count;
    if (forms[form].kind != DEFORM_REGION_FALLOFF) {
        rig_require(reader, object, forms[form].required[0]);
        rig_require(reader, object, forms[form].required[1]);
    }
    region->size = sizeof *region;
    region->kind = forms[form].kind;
    region->inverted = rig_flag(reader, object, "inverted", false);
    region->on_sites = rig_flag(reader, object, "on_sites", false);
    rig_vector(reader, object, "center", region->center, 3);
    rig_vector(reader, object, "radius", &region->radius, 1);
    rig_vector(reader, object, "min", region->box.min, 3);
    rig_vector(reader, object, "max", region->box.max, 3);
    rig_vector(reader, object, "feather", &region->feather, 1);
    region->points = rig_counts(reader, object, "points", &region->point_count);
    region->values = rig_numbers(reader, object, "values", &(size_t){region->point_count});
    region->name = rig_text(reader, object, "part");
    region->channel = rig_choice(reader, object, "channel", "red green blue alpha");
    if (region->kind == DEFORM_REGION_CHANNEL) {
        reader->rig->desc.channel_count = COLOR_CHANNELS;
    }
    region->focal = enqueue(reader, queue, object, "focal");
    region->falloff = enqueue(reader, queue, object, "falloff");
    region->times = enqueue(reader, queue, object, "times");
    if (region->kind == DEFORM_REGION_FALLOFF) {
        read_falloff(reader, object, region);
    }
}

const deform_region *rig_region(rig_reader *reader, json_t *object, const char *key) {
    const char *place = reader->place;
    region_queue queue = {0};
    const deform_region *first = enqueue(reader, &queue, object, key);
    for (size_t i = 0; i < queue.count && !reader->failed; i++) {
        reader->place = queue.places[i];
        read_region(reader, &queue, queue.objects[i], queue.regions[i]);
    }
    reader->place = place;
    return first;
}
