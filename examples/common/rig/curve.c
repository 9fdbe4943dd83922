/* The keys of the curve. */
#include "rig/modules.h"

#include <math.h>

/* A quaternion and its negative are one rotation, so each key takes the side of the one before. */
static track read_root(node_reader *self) {
    track keys = rig_track(self->reader, self->object, "root", 4, 1);
    float *values = NEW(self->reader->memory, float, 4 * keys.key_count);
    for (size_t i = 0; !self->reader->failed && i < 4 * keys.key_count; i += 4) {
        double agreement = 0;
        double squared = 0;
        for (size_t k = i; k < i + 4; k++) {
            agreement += i > 0 ? (double)keys.values[k] * values[k - 4] : 0;
            squared += (double)keys.values[k] * keys.values[k];
        }
        if (squared == 0) {
            rig_fail(self->reader, "'root' has a quaternion of zeros");
        }
        for (size_t k = i; squared > 0 && k < i + 4; k++) {
            values[k] = (float)((agreement < 0 ? -keys.values[k] : keys.values[k]) / sqrt(squared));
        }
    }
    keys.values = values;
    return keys;
}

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
    tracks[3] = (pose_track){read_root(self), 4 * count, 4, 4};
    settings->has_root = tracks[3].keys.key_count > 0;
    settings->carries_frames = rig_flag(reader, self->object, "carry", false);
    reader->rig->has_springs |= settings->carries_frames;
    tracks[2] = (pose_track){rig_track(reader, self->object, "reference", width, 1),
                             4 * (count + settings->has_root), 3, 4};
    settings->size = sizeof *settings;
    settings->control_count = (uint32_t)count;
    settings->has_reference = tracks[2].keys.key_count > 0;
    settings->searches_each_frame = rig_flag(reader, self->object, "search", false);
    settings->site_weights = rig_numbers(reader, self->object, "site_weights", &count);
    return deform_curve_module(settings);
}
