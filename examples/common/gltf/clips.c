/* Animations. One that cannot be read is left empty, and refused when played. */
#include "gltf/reader.h"
#include "scene/weight_tracks.h"

#include <math.h>
#include <stdlib.h>

static void check_times(gltf_reader *reader, const channel *track) {
    for (size_t k = 1; k < track->key_count; k++) {
        if (track->times[k] < track->times[k - 1]) {
            gltf_spend(reader, k); /* Many clips may share them, and each fails by itself. */
            gltf_fail(reader, "key %zu at %g s is earlier than the key before it", k,
                      track->times[k]);
        }
    }
}

static void check_rotations(gltf_reader *reader, const channel *track, bool cubic) {
    for (size_t k = 0; k < track->key_count; k++) {
        const float *value = track->values + (cubic ? 3 * k + 1 : k) * track->width;
        if (is_zero_rotation(value)) {
            gltf_spend(reader, k);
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
    if (!(times.checks & CHECK_TIMES)) {
        check_times(reader, track);
        gltf_pass_check(reader, times, CHECK_TIMES);
    }
    const gltf_check check = cubic ? CHECK_CUBIC_ROTATIONS : CHECK_ROTATIONS;
    if (track->path == PATH_ROTATION && !(values.checks & check)) {
        check_rotations(reader, track, cubic);
        gltf_pass_check(reader, values, check);
    }
    /* Each is sampled in every pose, even if all of them move the same node. */
    gltf_spend(reader, track->width * sizeof(float));
}

typedef struct clip_reading {
    clip *motion;
    json_t *samplers;
    byte_buffer channels;
    byte_buffer single_weights; /* weight_track */
} clip_reading;

/* A node's instances show its mesh in its place. */
static gltf_instances showing_nodes(const gltf_reader *reader, uint32_t index) {
    return reader->instances[index].count > 0 ? reader->instances[index]
                                              : (gltf_instances){index, 1};
}

/* NULL if it has none. */
static const mesh *mesh_of(const gltf_reader *reader, uint32_t index) {
    const int32_t shown = reader->model->nodes[showing_nodes(reader, index).first].mesh;
    return shown == NO_INDEX ? NULL : &reader->model->meshes[shown];
}

static void add_channel(gltf_reader *reader, clip_reading *work, channel track) {
    gltf_instances moved = {track.node, 1};
    if (track.path == PATH_WEIGHTS) {
        const mesh *shown = mesh_of(reader, track.node);
        const size_t rows =
            (size_t)track.key_count * (track.interpolation == INTERPOLATE_CUBIC ? 3 : 1);
        for (size_t k = 0; shown->target_problems && k < rows; k++) {
            gltf_spend(reader, track.width);
            const char *problem = weighted_target_problem(shown, track.values + k * track.width);
            if (problem) {
                gltf_fail(reader, "it moves %s", problem);
            }
        }
        moved = showing_nodes(reader, track.node);
        gltf_spend(reader, (moved.count - 1) * (sizeof track + 4 * (uint64_t)track.width));
    }
    for (track.node = moved.first; track.node < moved.first + moved.count; track.node++) {
        buffer_append(&work->channels, &track, sizeof track);
    }
    work->motion->duration = fmaxf(work->motion->duration, track.times[track.key_count - 1]);
}

static void read_channel(gltf_reader *reader, clip_reading *work, json_t *object,
                         gltf_target target) {
    channel track = {.node = target.index, .path = target.path};
    if (track.path == PATH_WEIGHTS) {
        const mesh *shown = mesh_of(reader, track.node);
        track.width = shown ? shown->target_count : 0;
    } else if (reader->model->nodes[track.node].matrix) {
        gltf_fail(reader,
                  "animates node %u, which has a matrix; glTF requires translation, rotation and "
                  "scale there",
                  track.node);
    } else {
        track.width = track.path == PATH_ROTATION ? 4 : 3;
    }
    const uint32_t sampler = gltf_unsigned(reader, object, "sampler", GLTF_REQUIRED);
    if (sampler >= json_array_size(work->samplers)) {
        gltf_fail(reader, "sampler: index %u is out of range; the animation has %zu", sampler,
                  json_array_size(work->samplers));
    }
    if (track.width == 0) {
        return;
    }
    if (target.is_one_weight && target.weight >= track.width) {
        gltf_fail(reader, "weight %u is out of range; the mesh has %u", target.weight, track.width);
    }
    track.width = target.is_one_weight ? 1 : track.width;
    read_sampler(reader, json_array_get(work->samplers, sampler), &track);
    if (target.is_one_weight) {
        buffer_append(&work->single_weights, &(weight_track){track, target.weight},
                      sizeof(weight_track));
    } else {
        add_channel(reader, work, track);
    }
}

/* A mesh's weights hold for the nodes that have none of their own. */
static void read_mesh_channel(gltf_reader *reader, clip_reading *work, json_t *object,
                              gltf_target target) {
    const mesh *moved = &reader->model->meshes[target.index];
    const uint32_t count = gltf_count(reader, "nodes");
    gltf_spend(reader, count);
    for (target.index = 0; target.index < count; target.index++) {
        if (mesh_of(reader, target.index) == moved &&
            reader->model->nodes[target.index].weights == moved->weights) {
            gltf_spend(reader, sizeof(weight_track));
            read_channel(reader, work, object, target);
        }
    }
}

static int compare_tracks(const void *first, const void *second) {
    const weight_track *a = first;
    const weight_track *b = second;
    return (a->keys.node > b->keys.node) - (a->keys.node < b->keys.node);
}

static void merge_single_weights(gltf_reader *reader, clip_reading *work) {
    weight_track *tracks = (weight_track *)(void *)work->single_weights.data;
    const size_t count = work->single_weights.size / sizeof *tracks;
    if (count > 0) {
        qsort(tracks, count, sizeof *tracks, compare_tracks);
    }
    for (size_t first = 0, end = 0; first < count; first = end) {
        channel merged = {.node = tracks[first].keys.node};
        merged.width = mesh_of(reader, merged.node)->target_count;
        for (; end < count && tracks[end].keys.node == merged.node; end++) {
            gltf_spend(reader, listed_time_bytes(&tracks[end]));
        }
        const uint64_t allowance = scene_allowance(reader->model, DECODING_FACTOR);
        const bool fits = merge_weight_tracks(tracks + first, end - first,
                                              reader->model->nodes[merged.node].weights, allowance,
                                              reader->memory, &merged);
        gltf_spend(reader, fits ? 4 * (uint64_t)merged.key_count * merged.width : allowance + 1);
        add_channel(reader, work, merged);
    }
}

static void read_clip(gltf_reader *reader, void *subject) {
    clip_reading work = {.motion = subject,
                         .channels.memory = reader->memory,
                         .single_weights.memory = reader->memory};
    const uint32_t index = (uint32_t)(work.motion - reader->model->clips);
    json_t *object = gltf_item(reader, "animations", index);
    work.motion->name = gltf_name(reader, object);
    json_t *channels = gltf_array(reader, object, "channels");
    work.samplers = gltf_array(reader, object, "samplers");
    for (size_t c = 0; c < json_array_size(channels); c++) {
        gltf_enter(reader, "animations[%u].channels[%zu]", index, c);
        gltf_target target;
        if (gltf_read_target(reader, json_array_get(channels, c), &target)) {
            (target.is_mesh ? read_mesh_channel
                            : read_channel)(reader, &work, json_array_get(channels, c), target);
        }
    }
    gltf_enter(reader, "animations[%u]", index);
    merge_single_weights(reader, &work);
    work.motion->channels = (channel *)(void *)work.channels.data;
    work.motion->channel_count = (uint32_t)(work.channels.size / sizeof(channel));
}

void gltf_read_clips(gltf_reader *reader) {
    scene *model = reader->model;
    model->clip_count = gltf_count(reader, "animations");
    model->clips = NEW(reader->memory, clip, model->clip_count);
    for (clip *motion = model->clips; motion < model->clips + model->clip_count; motion++) {
        const char *problem = gltf_try(reader, read_clip, motion);
        if (problem) {
            *motion = (clip){.name = motion->name ? motion->name : "", .problem = problem};
            note_flaws(&model->flaws, FLAW_CLIP, 1, problem);
        }
        if (!motion->channels) {
            motion->channels = NEW(reader->memory, channel, 0);
        }
    }
}
