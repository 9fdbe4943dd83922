/* Writing animations. */
#include "gltf/scene_writer.h"

#include <math.h>
#include <string.h>

void normalize_rotation(float rotation[4]) {
    const double length = hypot(hypot((double)rotation[0], (double)rotation[1]),
                                hypot((double)rotation[2], (double)rotation[3]));
    for (size_t k = 0; k < 4 && length > 0 && fabs(length - 1) > 1e-6; k++) {
        rotation[k] = (float)(rotation[k] / length);
    }
}

/* One accessor for an array, however many channels share it. Only rotations are 4 wide. */
static uint32_t add_keys(scene_writer *writer, const float *values, uint32_t count, uint32_t width,
                         bool has_tangents) {
    const uint64_t key[] = {(uintptr_t)values, count, width};
    const size_t next = json_array_size(json_object_get(writer->builder.document, "accessors"));
    const size_t place = lookup_add(&writer->key_lists, key, sizeof key, next, writer->memory);
    if (place != next) {
        return (uint32_t)place;
    }
    if (width == 4) {
        float *units = NEW(writer->memory, float, 4 * (size_t)count);
        memcpy(units, values, 4 * sizeof *units * count);
        for (size_t i = has_tangents; i < count; i += has_tangents ? 3 : 1) {
            normalize_rotation(units + 4 * i);
        }
        values = units;
    }
    return glb_add_accessor(&writer->builder, values, count, width, GLTF_FLOAT, GLTF_NO_TARGET);
}

static json_t *add_sampler(scene_writer *writer, const channel *track) {
    static const char *const interpolations[] = {"LINEAR", "STEP", "CUBICSPLINE"};
    const bool is_cubic = track->interpolation == INTERPOLATE_CUBIC;
    const uint32_t width = track->path == PATH_WEIGHTS ? 1 : track->width;
    const uint32_t count = track->key_count * (is_cubic ? 3 : 1) * (track->width / width);
    json_t *sampler = json_pack("{ss}", "interpolation", interpolations[track->interpolation]);
    set_index(sampler, "input", add_keys(writer, track->times, track->key_count, 1, false));
    set_index(sampler, "output", add_keys(writer, track->values, count, width, is_cubic));
    return sampler;
}

static void add_clip(scene_writer *writer, const scene *model, const clip *motion) {
    static const char *const paths[] = {"translation", "rotation", "scale", "weights"};
    json_t *channels = json_array();
    json_t *samplers = json_array();
    for (uint32_t c = 0; c < motion->channel_count; c++) {
        const channel *track = &motion->channels[c];
        if (track->path != PATH_WEIGHTS || model->nodes[track->node].mesh != NO_INDEX) {
            json_array_append_new(channels,
                                  json_pack("{sis{siss}}", "sampler",
                                            (int)json_array_size(samplers), "target", "node",
                                            (int)track->node, "path", paths[track->path]));
            json_array_append_new(samplers, add_sampler(writer, track));
        }
    }
    json_t *object = json_pack("{soso}", "channels", channels, "samplers", samplers);
    if (json_array_size(channels) > 0) { /* glTF has no empty clips. */
        glb_append(&writer->builder, "animations", json_incref(with_name(object, motion->name)));
    }
    json_decref(object);
}

void glb_add_clips(scene_writer *writer, const scene *model) {
    for (uint32_t c = 0; c < model->clip_count; c++) {
        add_clip(writer, model, &model->clips[c]);
    }
}
