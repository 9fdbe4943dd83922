/* The keys of the curve. */
#include "rig/modules.h"

deform_module read_curve(node_reader *self) {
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
        (pose_track){rig_track(reader, self->object, "twists", count, RADIANS_PER_DEGREE), 3, 1, 4};
    tracks[2] =
        (pose_track){rig_track(reader, self->object, "reference", width, 1), 4 * count, 3, 4};
    settings->size = sizeof *settings;
    settings->control_count = (uint32_t)count;
    settings->has_reference = tracks[2].keys.key_count > 0;
    settings->searches_each_frame = rig_flag(reader, self->object, "search", false);
    settings->site_weights = rig_numbers(reader, self->object, "site_weights", &count);
    return deform_curve_module(settings);
}
