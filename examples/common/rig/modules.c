/* Each built-in module's keys in a rig file. */
#include "rig/modules.h"

#include <string.h>

static const double radians_per_degree = 3.14159265358979323846 / 180;

enum { MAX_PROXY_SIZE = 1 << 22, MAX_LATTICE_SIDE = 128 };

void add_track(node_reader *self, const char *key, size_t width, size_t first) {
    const bool is_angle = strcmp(key, "degrees") == 0;
    self->motion->tracks[self->track_count++] = (pose_track){
        rig_track(self->reader, self->object, key, width, is_angle ? radians_per_degree : 1), first,
        1, 1};
}

deform_module skinning_module(node_reader *self, unsigned method) {
    deform_skinning_settings *settings = self->motion->skinning =
        NEW(self->reader->memory, deform_skinning_settings, 1);
    const unsigned strategy = rig_choice(self->reader, self->object, "strategy",
                                         "bspline catmull-clark inverse-distance rbf");
    settings->size = sizeof *settings;
    settings->ignores_influences = rig_flag(self->reader, self->object, "automatic", false);
#if defined(DEFORM_WITH_MOS)
    settings->strategy = (deform_mos_strategy[]){deform_mos_bspline(), deform_mos_catmull_clark(),
                                                 deform_mos_inverse_distance(NULL),
                                                 deform_mos_radial_basis(NULL)}[strategy];
#else
    (void)strategy;
#endif
    self->motion->source = POSE_FROM_SKELETON;
    self->motion->needs_skeleton =
        method == 2 || settings->ignores_influences || self->motion->drives_cage;
    if (rig_choices(self->reader, self->object, &self->motion->choices) &&
        !self->motion->needs_skeleton) {
        rig_fail(self->reader, "chooses joints or parts, which needs 'automatic'");
    }
    return (method == 0   ? deform_skin_module
            : method == 1 ? deform_dqs_module
                          : deform_mos_module)(settings);
}

static deform_module read_skin(node_reader *self) {
    return skinning_module(self, 0);
}

static deform_module read_dqs(node_reader *self) {
    return skinning_module(self, 1);
}

static deform_module read_mos(node_reader *self) {
    return skinning_module(self, 2);
}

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

void count_proxy(rig_reader *reader, uint64_t size) {
    reader->proxy_size += size;
    if (reader->proxy_size > MAX_PROXY_SIZE) {
        rig_fail(reader,
                 "the lattices' controls and the subdivided cages' faces are past the limit of %d "
                 "in all",
                 MAX_PROXY_SIZE);
    }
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

static deform_module read_curve(node_reader *self) {
    rig_reader *reader = self->reader;
    deform_curve_settings *settings = NEW(reader->memory, deform_curve_settings, 1);
    pose_track *tracks = self->motion->tracks;
    size_t width = 0;
    rig_require(reader, self->object, "controls");
    settings->controls = rig_numbers(reader, self->object, "controls", &width);
    if (width % 3 != 0) {
        rig_fail(reader, "'controls' takes 3 numbers for each");
    }
    size_t count = width / 3;
    tracks[0] = (pose_track){rig_track(reader, self->object, "points", width, 1), 0, 3, 4};
    tracks[1] =
        (pose_track){rig_track(reader, self->object, "twists", count, radians_per_degree), 3, 1, 4};
    tracks[2] =
        (pose_track){rig_track(reader, self->object, "reference", width, 1), 4 * count, 3, 4};
    settings->size = sizeof *settings;
    settings->control_count = (uint32_t)count;
    settings->has_reference = tracks[2].keys.key_count > 0;
    settings->searches_each_frame = rig_flag(reader, self->object, "search", false);
    settings->site_weights = rig_numbers(reader, self->object, "site_weights", &count);
    return deform_curve_module(settings);
}

static deform_module read_relaxer(node_reader *self) {
    add_track(self, "elasticity", 1, 0);
    add_track(self, "inertia", 1, 1);
    add_track(self, "drag", 1, 2);
    self->reader->rig->has_relaxer = true;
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

deform_module rig_module(rig_reader *reader, json_t *object, node_motion *motion) {
    static const char names[] =
        "skin dqs mos morph cluster bend twist lattice wrap curve relaxer smoothing filter";
    static const struct {
        deform_module (*read)(node_reader *self);
        const char *keys;
    } modules[] = {{read_skin, "automatic " RIG_CHOICE_KEYS},
                   {read_dqs, "automatic " RIG_CHOICE_KEYS},
                   {read_mos, "strategy " RIG_CHOICE_KEYS},
                   {read_morph, "targets"},
                   {read_cluster, "translation axis degrees scale pivot"},
                   {read_bend, "start end toward degrees"},
                   {read_twist, "start end degrees"},
                   {read_lattice, "min max counts points"},
                   {read_wrap, RIG_WRAP_KEYS},
                   {read_curve, "controls points twists reference search site_weights"},
                   {read_relaxer, "elasticity inertia drag"},
                   {read_smoothing, "iterations"},
                   {read_filter, "tag region"}};
    const unsigned kind = rig_choice(reader, object, "module", names);
    if (json_is_object(object) && !json_object_get(object, "module")) {
        byte_buffer all_keys = {.memory = reader->memory};
        for (size_t m = 0; m < sizeof modules / sizeof *modules; m++) {
            buffer_print(&all_keys, "%s ", modules[m].keys);
        }
        rig_check_keys(reader, object, RIG_NODE_KEYS, (const char *)all_keys.data);
        rig_require(reader, object, "module");
    }
    rig_check_keys(reader, object, modules[kind].keys, RIG_NODE_KEYS);
    return modules[kind].read(&(node_reader){reader, object, motion, 0});
}
