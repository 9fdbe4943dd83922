/* The table of modules, and the keys of the small ones. */
#include "rig/modules.h"

enum { MAX_LATTICE_SIDE = 128 };

static deform_module read_morph(node_reader *self) {
    self->motion->source = POSE_FROM_MORPHS;
    add_track(self, "targets", 0, 0);
    return deform_morph_module();
}

static deform_module read_cluster(node_reader *self) {
    self->motion->source = POSE_FROM_TRANSFORM;
    add_track(self, "translation", 3, offsetof(cluster_transform, translation) / sizeof(float));
    add_track(self, "axis", 3, offsetof(cluster_transform, axis) / sizeof(float));
    add_track(self, "degrees", 1, offsetof(cluster_transform, angle) / sizeof(float));
    add_track(self, "scale", 3, offsetof(cluster_transform, scale) / sizeof(float));
    add_track(self, "pivot", 3, offsetof(cluster_transform, pivot) / sizeof(float));
    return deform_cluster_module();
}

static const deform_axis_settings *read_axis(node_reader *self) {
    deform_axis_settings *settings = NEW(self->reader->memory, deform_axis_settings, 1);
    settings->size = sizeof *settings;
    rig_require(self->reader, self->object, "start");
    rig_require(self->reader, self->object, "end");
    rig_vector(self->reader, self->object, "start", settings->start, 3);
    rig_vector(self->reader, self->object, "end", settings->end, 3);
    rig_vector(self->reader, self->object, "toward", settings->toward, 3);
    add_track(self, "degrees", 1, 0);
    return settings;
}

static deform_module read_bend(node_reader *self) {
    return deform_bend_module(read_axis(self));
}

static deform_module read_twist(node_reader *self) {
    return deform_twist_module(read_axis(self));
}

static deform_module read_lattice(node_reader *self) {
    deform_lattice_settings *settings = NEW(self->reader->memory, deform_lattice_settings, 1);
    json_t *counts = rig_array(self->reader, self->object, "counts", 3);
    settings->size = sizeof *settings;
    rig_require(self->reader, self->object, "min");
    rig_require(self->reader, self->object, "max");
    rig_vector(self->reader, self->object, "min", settings->box.min, 3);
    rig_vector(self->reader, self->object, "max", settings->box.max, 3);
    if (counts && json_array_size(counts) < 3) {
        rig_fail(self->reader, "'counts' has %zu numbers, but needs 3", json_array_size(counts));
    }
    size_t width = 3;
    for (size_t k = 0; k < 3; k++) {
        settings->counts[k] =
            counts ? rig_count(self->reader, json_array_get(counts, k), "counts") : 2;
        width *= settings->counts[k] <= MAX_LATTICE_SIDE ? settings->counts[k] : 0;
    }
    count_proxy(self->reader, width / 3);
    add_track(self, "points", width, 0);
    return deform_lattice_module(settings);
}

static deform_module read_relaxer(node_reader *self) {
    add_track(self, "elasticity", 1, 0);
    add_track(self, "inertia", 1, 1);
    add_track(self, "drag", 1, 2);
    self->reader->rig->has_springs = true;
    return deform_relaxer_module();
}

static deform_module read_smoothing(node_reader *self) {
    deform_smoothing_settings *settings = NEW(self->reader->memory, deform_smoothing_settings, 1);
    *settings = (deform_smoothing_settings){
        sizeof *settings,
        rig_count(self->reader, json_object_get(self->object, "iterations"), "iterations"), 0};
    return deform_smoothing_module(settings);
}

static deform_module read_filter(node_reader *self) {
    deform_filter_settings *settings = NEW(self->reader->memory, deform_filter_settings, 1);
    settings->size = sizeof *settings;
    settings->tag = (deform_tag)rig_choice(self->reader, self->object, "tag", RIG_TAGS);
    settings->region = rig_region(self->reader, self->object, "region");
    return deform_filter_module(settings);
}

static const struct {
    const char *name;
    deform_module (*read)(node_reader *self);
    const char *keys;
} modules[] = {
    {"skin", read_skin, "automatic " RIG_CHOICE_KEYS},
    {"dqs", read_dqs, "automatic " RIG_CHOICE_KEYS},
    {"mos", read_mos, RIG_MOS_KEYS " controls closed faces max_influences " RIG_CHOICE_KEYS},
    {"morph", read_morph, "targets"},
    {"cluster", read_cluster, "translation axis degrees scale pivot"},
    {"bend", read_bend, "start end toward degrees"},
    {"twist", read_twist, "start end degrees"},
    {"lattice", read_lattice, "min max counts points"},
    {"wrap", read_wrap, RIG_WRAP_KEYS},
    {"curve", read_curve, "controls points twists root carry reference search site_weights"},
    {"cage", read_cage_volume, RIG_CAGE_KEYS},
    {"relaxer", read_relaxer, "elasticity inertia drag"},
    {"jiggle", read_jiggle, "frequency damping max_distance"},
    {"smoothing", read_smoothing, "iterations"},
    {"filter", read_filter, "tag region"},
    {"warp", read_warp, RIG_WARP_KEYS},
};

/* The words of one column of the table. */
static const char *list_modules(arena *memory, bool lists_keys) {
    byte_buffer words = {.memory = memory};
    for (size_t m = 0; m < sizeof modules / sizeof *modules; m++) {
        buffer_print(&words, "%s%s", m > 0 ? " " : "",
                     lists_keys ? modules[m].keys : modules[m].name);
    }
    return (const char *)words.data;
}

deform_module rig_module(rig_reader *reader, json_t *object, node_motion *motion) {
    const unsigned kind = rig_choice(reader, object, "module", list_modules(reader->memory, false));
    if (json_is_object(object) && !json_object_get(object, "module")) {
        rig_check_keys(reader, object, RIG_NODE_KEYS, list_modules(reader->memory, true));
        rig_require(reader, object, "module");
    }
    rig_check_keys(reader, object, modules[kind].keys, RIG_NODE_KEYS);
    return modules[kind].read(&(node_reader){reader, object, motion, 0});
}

deform_module read_driver(node_reader *self) {
    rig_reader *reader = self->reader;
    json_t *driver = json_object_get(self->object, "driver");
    const char *place = reader->place;
    self->motion->drives_cage = true;
    if (!json_is_object(driver)) {
        return skinning_module(self, rig_choice(reader, self->object, "driver", "skin dqs mos"));
    }
    rig_refuse(reader, self->object, RIG_JOINT_KEYS, "belongs in the object of 'driver'");
    reader->place = arena_format(reader->memory, "%s.driver", place);
    rig_choice(reader, driver, "module", "skin dqs mos cluster bend twist lattice curve");
    rig_refuse(reader, driver, RIG_LAYER_KEYS " pin keep rigid", "is not for a driver");
    const deform_module found =
        reader->failed ? (deform_module){0} : rig_module(reader, driver, self->motion);
    reader->place = place;
    return found;
}
