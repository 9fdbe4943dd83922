/* The keys of the modules that follow a cage. */
#include "rig/modules.h"

enum { DEFAULT_REFINED_FACES = 8000 };

/* Roughly: a quad for each corner, and four times as many at each further level. The default level
 * goes past the first only for a small cage. The library refuses one past its own limit. */
static uint64_t refined_face_count(const deform_mesh *cage, uint32_t level) {
    uint64_t count = 0;
    for (uint32_t f = 0; f < cage->face_count; f++) {
        count += cage->face_sizes[f];
    }
    if (level == 0) {
        return count > DEFAULT_REFINED_FACES ? count : DEFAULT_REFINED_FACES;
    }
    return level <= DEFORM_MAX_LEVELS ? count << 2 * (level - 1) : 0;
}

deform_module read_wrap(node_reader *self) {
    rig_reader *reader = self->reader;
    deform_wrap_settings *settings = NEW(reader->memory, deform_wrap_settings, 1);
    deform_part *cage = NEW(reader->memory, deform_part, 1);
    deform_part posed = {0};
    rig_require(reader, self->object, "cage");
    read_cage_file(self, "cage", cage);
    read_cage_file(self, "posed", &posed);
    size_t count = cage->mesh.vertex_count;
    add_track(self, "points", 3 * count, 0);
    add_track(self, "reference", 3 * count, 3 * count);
    if ((posed.size != 0) + (self->motion->tracks[0].keys.key_count != 0) +
            (json_object_get(self->object, "driver") != NULL) >
        1) {
        rig_fail(reader, "takes only one of 'posed', 'points' and 'driver'");
    } else if (posed.size && posed.mesh.vertex_count != count) {
        rig_fail(reader, "'posed' has %u vertices, but 'cage' has %zu", posed.mesh.vertex_count,
                 count);
    } else if (posed.size) {
        self->motion->tracks[0].keys = (track){1, 3 * count, NULL, posed.mesh.positions.data};
    }
    *settings = (deform_wrap_settings){.size = sizeof *settings,
                                       .cage = cage,
                                       .has_reference = self->motion->tracks[1].keys.key_count > 0};
    settings->scheme =
        (deform_scheme)rig_choice(reader, self->object, "scheme", "catmull-clark loop");
    settings->level = rig_count(reader, json_object_get(self->object, "level"), "level");
    count_proxy(reader, refined_face_count(&cage->mesh, settings->level));
    settings->searches_each_frame = rig_flag(reader, self->object, "search", false);
    settings->site_weights = rig_numbers(reader, self->object, "site_weights", &count);
    if (rig_flag(reader, self->object, "painted", false)) {
        read_painted_driver(self);
    } else if (json_object_get(self->object, "driver")) {
        settings->driver = read_driver(self);
    } else if (rig_choices(reader, self->object, &self->motion->choices)) {
        rig_fail(reader, "chooses joints, which needs 'driver'");
    }
    return deform_wrap_module(settings);
}
