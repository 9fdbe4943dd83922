/* Animations. */
#include "gltf/reader.h"

#include <math.h>
#include <string.h>

static void check_times(gltf_reader *reader, const channel *track) {
    for (size_t k = 1; k < track->key_count; k++) {
        if (track->times[k] < track->times[k - 1]) {
            gltf_fail(reader, "key %zu at %g s is earlier than the key before it", k,
                      track->times[k]);
        }
    }
}

static void check_rotations(gltf_reader *reader, const channel *track, bool cubic) {
    for (size_t k = 0; k < track->key_count; k++) {
        const float *value = track->values + (cubic ? 3 * k + 1 : k) * track->width;
        if (value[0] == 0 && value[1] == 0 && value[2] == 0 && value[3] == 0) {
            gltf_fail(reader, "the rotation of key %zu is zero", k);
        }
    }
}

static void read_sampler(gltf_reader *reader, json_t *sampler, channel *track) {
    static const char *const interpolations[] = {"LINEAR", "STEP", "CUBICSPLINE", NULL};
    track->interpolation =
        (interpolation)gltf_choice(reader, sampler, "interpolation", interpolations);
    const gltf_values times = gltf_read_floats(reader, sampler, "input", 1);
    const gltf_values values =
        gltf_read_floats(reader, sampler, "output", track->path == PATH_WEIGHTS ? 1 : track->width);
    if (times.count == 0 || values.count == 0) {
        gltf_fail(reader, "its sampler lacks input or output");
    }
    const bool cubic = track->interpolation == INTERPOLATE_CUBIC;
    const uint64_t expected = (uint64_t)times.count * track->width * (cubic ? 3 : 1);
    if ((uint64_t)values.count * values.width != expected) {
        gltf_fail(reader, "output has %u elements, but its %u keys need %llu", values.count,
                  times.count, (unsigned long long)(expected / values.width));
    }
    track->key_count = times.count;
    track->times = times.floats;
    track->values = values.floats;
    if (gltf_is_unchecked(reader, times, CHECK_TIMES)) {
        check_times(reader, track);
    }
    if (track->path == PATH_ROTATION &&
        gltf_is_unchecked(reader, values, cubic ? CHECK_CUBIC_ROTATIONS : CHECK_ROTATIONS)) {
        check_rotations(reader, track, cubic);
    }
    /* Each is sampled in every pose, even if all of them move the same node. */
    gltf_spend(reader, track->width * sizeof(float));
}

/* Returns false for a channel that moves nothing: an extension's, or weights of no targets. */
static bool read_channel(gltf_reader *reader, json_t *object, json_t *samplers, channel *track) {
    static const char *const paths[] = {"translation", "rotation", "scale", "weights", NULL};
    json_t *target = gltf_object(reader, object, "target");
    const int32_t node_index = gltf_optional_index(reader, target, "node", "nodes");
    if (node_index == NO_INDEX) {
        return false;
    }
    const char *path_name = gltf_string(reader, target, "path");
    if (!path_name) {
        gltf_fail(reader, "target.path is missing");
    }
    unsigned path = 0;
    while (paths[path] && strcmp(paths[path], path_name) != 0) {
        path++;
    }
    if (!paths[path]) { /* An extension or a later version may add paths. */
        warn("%s: the path '%.60s' is unknown, and is not played", reader->place, path_name);
        return false;
    }
    const node *moved = &reader->model->nodes[node_index];
    *track = (channel){.node = (uint32_t)node_index, .path = (channel_path)path};
    if (track->path == PATH_WEIGHTS) {
        track->width =
            moved->mesh == NO_INDEX ? 0 : reader->model->meshes[moved->mesh].target_count;
    } else if (moved->matrix) {
        gltf_fail(reader,
                  "animates node %d, which has a matrix; glTF requires translation, rotation and "
                  "scale there",
                  node_index);
    } else {
        track->width = track->path == PATH_ROTATION ? 4 : 3;
    }
    const uint32_t sampler = gltf_unsigned(reader, object, "sampler", GLTF_REQUIRED);
    if (sampler >= json_array_size(samplers)) {
        gltf_fail(reader, "sampler: index %u is out of range; the animation has %zu", sampler,
                  json_array_size(samplers));
    }
    if (track->width > 0) {
        read_sampler(reader, json_array_get(samplers, sampler), track);
    }
    return track->width > 0;
}

static void read_clip(gltf_reader *reader, uint32_t index, clip *motion) {
    json_t *object = gltf_item(reader, "animations", index);
    json_t *channels = gltf_array(reader, object, "channels");
    json_t *samplers = gltf_array(reader, object, "samplers");
    motion->name = gltf_name(reader, object);
    motion->channels = NEW(reader->memory, channel, json_array_size(channels));
    for (size_t c = 0; c < json_array_size(channels); c++) {
        gltf_enter(reader, "animations[%u].channels[%zu]", index, c);
        channel *track = &motion->channels[motion->channel_count];
        if (read_channel(reader, json_array_get(channels, c), samplers, track)) {
            motion->duration = fmaxf(motion->duration, track->times[track->key_count - 1]);
            motion->channel_count++;
        }
    }
}

void gltf_read_clips(gltf_reader *reader) {
    scene *model = reader->model;
    model->clip_count = gltf_count(reader, "animations");
    model->clips = NEW(reader->memory, clip, model->clip_count);
    for (uint32_t i = 0; i < model->clip_count; i++) {
        read_clip(reader, i, &model->clips[i]);
    }
}
