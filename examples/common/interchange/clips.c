/* Animations, with linear keys. The glTF reader checks them afterwards. */
#include "interchange/importer.h"
#include "scene/weight_tracks.h"

#include <cglm/struct.h>
#include <math.h>
#include <string.h>

typedef struct key_list {
    double ticks_a_second, first_tick;
    byte_buffer times, values;
} key_list;

/* For an FBX clip that states no range and moves only weights, Assimp's times are far off. */
static double first_tick_of(const struct aiAnimation *given) {
    double first = 0;
    for (unsigned c = 0; given->mDuration < 0 && c < given->mNumMorphMeshChannels; c++) {
        const struct aiMeshMorphAnim *keyed = given->mMorphMeshChannels[c];
        first =
            keyed->mNumKeys > 0 && keyed->mKeys[0].mTime < first ? keyed->mKeys[0].mTime : first;
    }
    return first;
}

static key_list new_key_list(const importer *self, const struct aiAnimation *given) {
    return (key_list){.ticks_a_second = given->mTicksPerSecond > 0 ? given->mTicksPerSecond : 25,
                      .first_tick = first_tick_of(given),
                      .times.memory = self->memory,
                      .values.memory = self->memory};
}

/* glTF wants times that rise from 0, and FBX's ticks round. */
static void add_key(key_list *keys, double ticks, const float *value, size_t width) {
    const double seconds = (ticks - keys->first_tick) / keys->ticks_a_second;
    float time = fabs(seconds) < 1e-6 ? 0 : (float)seconds;
    if (keys->times.size > 0) {
        float last;
        memcpy(&last, keys->times.data + keys->times.size - sizeof last, sizeof last);
        time = time == last ? nextafterf(last, INFINITY) : time;
    }
    buffer_append(&keys->times, &time, sizeof time);
    buffer_append(&keys->values, value, width * sizeof *value);
}

static channel as_channel(key_list keys, size_t moved, channel_path path, uint32_t width) {
    return (channel){.node = (uint32_t)moved,
                     .path = path,
                     .key_count = (uint32_t)(keys.times.size / sizeof(float)),
                     .width = width,
                     .times = (const float *)(void *)keys.times.data,
                     .values = (const float *)(void *)keys.values.data};
}

static void add_channel(clip *motion, channel track) {
    if (track.key_count > 0) {
        motion->channels[motion->channel_count++] = track;
    }
}

static key_list vector_keys(key_list keys, const struct aiVectorKey *given, unsigned count) {
    for (unsigned k = 0; k < count; k++) {
        const struct aiVectorKey *key = &given[k];
        add_key(&keys, key->mTime, (const float[]){key->mValue.x, key->mValue.y, key->mValue.z}, 3);
    }
    return keys;
}

static void add_node_keys(const importer *self, const struct aiNodeAnim *given, key_list empty,
                          clip *motion) {
    const size_t moved = find_node(self, given->mNodeName.data, strlen(given->mNodeName.data));
    if (moved == SIZE_MAX) {
        return;
    }
    const float *post = self->origins[moved].post_rotation;
    key_list turns = empty;
    for (unsigned k = 0; k < given->mNumRotationKeys; k++) {
        const struct aiQuaternion turn = given->mRotationKeys[k].mValue;
        const versors whole = glms_quat_mul((versors){{turn.x, turn.y, turn.z, turn.w}},
                                            (versors){{post[0], post[1], post[2], post[3]}});
        add_key(&turns, given->mRotationKeys[k].mTime, whole.raw, 4);
    }
    const key_list shifts = vector_keys(empty, given->mPositionKeys, given->mNumPositionKeys);
    const key_list scales = vector_keys(empty, given->mScalingKeys, given->mNumScalingKeys);
    add_channel(motion, as_channel(shifts, moved, PATH_TRANSLATION, 3));
    add_channel(motion, as_channel(turns, moved, PATH_ROTATION, 4));
    add_channel(motion, as_channel(scales, moved, PATH_SCALE, 3));
}

/* Assimp numbers an FBX's keys by blend shape, within its deformer, but lists the targets of all
 * deformers with their in-between shapes. Only those have a weight other than 1. */
static bool has_unclear_targets(const importer *self, size_t moved,
                                const struct aiMeshMorphAnim *given, uint32_t target_count) {
    const struct aiNode *owner = self->origins[moved].given;
    const struct aiMesh *first = self->given->mMeshes[owner->mMeshes[0]];
    bool is_unclear = false;
    for (unsigned t = 0; self->format == INTERCHANGE_FBX && t < first->mNumAnimMeshes; t++) {
        is_unclear |= first->mAnimMeshes[t]->mWeight != 1;
    }
    unsigned *last_keys = NEW(self->memory, unsigned, target_count); /* Plus 1. */
    for (unsigned k = 0; k < given->mNumKeys; k++) {
        for (unsigned i = 0; i < given->mKeys[k].mNumValuesAndWeights; i++) {
            const unsigned target = given->mKeys[k].mValues[i];
            if (target >= target_count || last_keys[target] == k + 1) {
                return true;
            }
            last_keys[target] = k + 1;
        }
    }
    return is_unclear;
}

/* A key lists only the targets that have one at its time. */
static bool add_weight_keys(importer *self, const struct aiMeshMorphAnim *given, key_list empty,
                            clip *motion) {
    /* For an FBX, a star and the number of the mesh follow the node's name. */
    const char *name = given->mName.data;
    const char *star = self->format == INTERCHANGE_FBX ? strrchr(name, '*') : NULL;
    const size_t moved = find_node(self, name, star ? (size_t)(star - name) : strlen(name));
    if (moved == SIZE_MAX || self->model->nodes[moved].mesh == NO_INDEX) {
        return true;
    }
    const mesh *shown = &self->model->meshes[self->model->nodes[moved].mesh];
    if (has_unclear_targets(self, moved, given, shown->target_count)) {
        note_flaws(
            &self->model->flaws, FLAW_CHANNEL, 1,
            arena_format(self->memory,
                         "'%s' has in-between shapes, or several deformers or layers for them",
                         shown->name));
        return true;
    }
    key_list *lists = NEW(self->memory, key_list, shown->target_count);
    for (uint32_t t = 0; t < shown->target_count; t++) {
        lists[t] = empty;
    }
    for (unsigned k = 0; k < given->mNumKeys; k++) {
        const struct aiMeshMorphKey *key = &given->mKeys[k];
        for (unsigned i = 0; i < key->mNumValuesAndWeights; i++) {
            add_key(&lists[key->mValues[i]], key->mTime, &(float){(float)key->mWeights[i]}, 1);
        }
    }
    weight_track *tracks = NEW(self->memory, weight_track, shown->target_count);
    size_t count = 0;
    for (uint32_t t = 0; t < shown->target_count; t++) {
        if (lists[t].times.size > 0) {
            tracks[count++] = (weight_track){as_channel(lists[t], moved, PATH_WEIGHTS, 1), t};
        }
    }
    channel merged = {.node = (uint32_t)moved, .width = shown->target_count};
    if (count > 0 &&
        !merge_weight_tracks(tracks, count, shown->weights, UINT32_MAX, self->memory, &merged)) {
        return FAIL(self->why, "the keys of '%.80s' expand past the limit of 4 GiB", motion->name);
    }
    add_channel(motion, merged);
    return true;
}

bool import_clips(importer *self) {
    scene *model = self->model;
    model->clip_count = self->given->mNumAnimations;
    model->clips = NEW(self->memory, clip, model->clip_count);
    for (uint32_t i = 0; i < model->clip_count; i++) {
        const struct aiAnimation *given = self->given->mAnimations[i];
        const key_list empty = new_key_list(self, given);
        clip *motion = &model->clips[i];
        motion->name = import_name(self, given->mName.data);
        motion->channels = NEW(self->memory, channel,
                               3 * (size_t)given->mNumChannels + given->mNumMorphMeshChannels);
        for (unsigned c = 0; c < given->mNumChannels; c++) {
            add_node_keys(self, given->mChannels[c], empty, motion);
        }
        for (unsigned c = 0; c < given->mNumMorphMeshChannels; c++) {
            if (!add_weight_keys(self, given->mMorphMeshChannels[c], empty, motion)) {
                return false;
            }
        }
    }
    return true;
}
