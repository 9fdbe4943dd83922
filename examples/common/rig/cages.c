/* The keys of the modules that follow a cage. */
#include "rig/modules.h"

#include <string.h>

enum { DEFAULT_REFINED_FACES = 8000 };

/* Every point has a weight on each vertex of a volume's cage, so one counts as many refined faces.
 */
enum { VOLUME_VERTEX_COST = 512 };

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

bool check_posed_cage(const deform_mesh *rest, const char *rest_name, const deform_mesh *posed,
                      const char *posed_name, failure *why) {
    if (posed->vertex_count != rest->vertex_count) {
        return FAIL(why, "%s has %u vertices, but %s has %u", posed_name, posed->vertex_count,
                    rest_name, rest->vertex_count);
    }
    const uint32_t *corners[2] = {rest->indices, posed->indices};
    for (uint32_t f = 0; f < rest->face_count && f < posed->face_count; f++) {
        const uint32_t size = rest->face_sizes[f];
        if (posed->face_sizes[f] != size ||
            memcmp(corners[0], corners[1], size * sizeof **corners) != 0) {
            return FAIL(why,
                        "face %u of %s, counted from 0, has other vertices than in %s: export both "
                        "with the same faces and vertex order",
                        f, posed_name, rest_name);
        }
        corners[0] += size;
        corners[1] += size;
    }
    return posed->face_count == 0 || posed->face_count == rest->face_count ||
           FAIL(why, "%s has %u faces, but %s has %u", posed_name, posed->face_count, rest_name,
                rest->face_count);
}

/* The cage, and its first track unless a driver moves it. */
static const deform_part *read_moving_cage(node_reader *self) {
    rig_reader *reader = self->reader;
    deform_part *cage = NEW(reader->memory, deform_part, 1);
    deform_part posed = {0};
    failure why;
    rig_require(reader, self->object, "cage");
    read_cage_file(self, "cage", cage);
    read_cage_file(self, "posed", &posed);
    const size_t width = 3 * (size_t)cage->mesh.vertex_count;
    add_track(self, "points", width, 0);
    if ((posed.size != 0) + (self->motion->tracks[0].keys.key_count != 0) +
            (json_object_get(self->object, "driver") != NULL) >
        1) {
        rig_fail(reader, "takes only one of 'posed', 'points' and 'driver'");
    } else if (posed.size &&
               !check_posed_cage(&cage->mesh, "'cage'", &posed.mesh, "'posed'", &why)) {
        rig_fail(reader, "%s", why.message);
    } else if (posed.size) {
        self->motion->tracks[0].keys = (track){1, width, NULL, posed.mesh.positions.data};
    }
    return cage;
}

static deform_module read_any_driver(node_reader *self) {
    rig_reader *reader = self->reader;
    if (json_object_get(self->object, "driver")) {
        return read_driver(self);
    }
    if (rig_choices(reader, self->object, &self->motion->choices)) {
        rig_fail(reader, "chooses joints, which needs 'driver'");
    }
    return (deform_module){0};
}

deform_module read_wrap(node_reader *self) {
    rig_reader *reader = self->reader;
    deform_wrap_settings *settings = NEW(reader->memory, deform_wrap_settings, 1);
    const deform_part *cage = read_moving_cage(self);
    size_t count = cage->mesh.vertex_count;
    add_track(self, "reference", 3 * count, 3 * count);
    *settings = (deform_wrap_settings){.size = sizeof *settings,
                                       .cage = cage,
                                       .has_reference = self->motion->tracks[1].keys.key_count > 0};
    settings->scheme =
        (deform_scheme)rig_choice(reader, self->object, "scheme", "catmull-clark loop");
    settings->level = rig_count(reader, json_object_get(self->object, "level"), "level");
    count_proxy(reader, refined_face_count(&cage->mesh, settings->level));
    settings->searches_each_frame = rig_flag(reader, self->object, "search", false);
    settings->site_weights = rig_numbers(reader, self->object, "site_weights", &count);
    settings->site_count = rig_count(reader, json_object_get(self->object, "sites"), "sites");
    settings->scales_offsets = rig_flag(reader, self->object, "scale_offsets", false);
    if (rig_flag(reader, self->object, "painted", false)) {
        read_painted_driver(self);
    } else {
        settings->driver = read_any_driver(self);
    }
    return deform_wrap_module(settings);
}

deform_module read_cage_volume(node_reader *self) {
    rig_reader *reader = self->reader;
    deform_cage_settings *settings = NEW(reader->memory, deform_cage_settings, 1);
    settings->size = sizeof *settings;
    settings->cage = read_moving_cage(self);
    settings->omits_slopes = !rig_flag(reader, self->object, "slopes", true);
    count_proxy(reader, VOLUME_VERTEX_COST * (uint64_t)settings->cage->mesh.vertex_count);
    if (rig_flag(reader, self->object, "painted", false)) {
        read_painted_driver(self);
    } else {
        settings->driver = read_any_driver(self);
    }
    return deform_cage_module(settings);
}
