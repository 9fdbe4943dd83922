/* Keys for a garment's morph weights, from those of the body's parts. */
#include "clothes/targets.h"
#include "scene/animation.h"

#include <stdlib.h>
#include <string.h>

static const channel *weights_channel(const clip *motion, int32_t node_index) {
    for (uint32_t c = motion->channel_count; c-- > 0;) {
        const channel *track = &motion->channels[c];
        if (track->path == PATH_WEIGHTS && (int32_t)track->node == node_index) {
            return track;
        }
    }
    return NULL;
}

static bool have_same_keys(const channel *a, const channel *b) {
    return a->interpolation == b->interpolation && a->key_count == b->key_count &&
           memcmp(a->times, b->times, a->key_count * sizeof(float)) == 0;
}

static void copy_columns(const channel *const *sources, const mesh *worn,
                         const target_driver *drivers, arena *memory, channel *track) {
    const bool is_cubic = track->interpolation == INTERPOLATE_CUBIC;
    const size_t row_count = (size_t)track->key_count * (is_cubic ? 3 : 1);
    float *values = NEW(memory, float, row_count * track->width);
    for (size_t row = 0; row < row_count; row++) {
        const bool is_tangent = is_cubic && row % 3 != 1;
        for (size_t t = 0; t < track->width; t++) {
            const float still = is_tangent ? 0 : worn->weights[t];
            values[row * track->width + t] =
                sources[t] ? sources[t]->values[row * sources[t]->width + drivers[t].index] : still;
        }
    }
    track->values = values;
}

static int compare_times(const void *a, const void *b) {
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

/* Linear keys follow a step with one more just before it, and a curve with several on the way. */
static void list_times(const channel *source, byte_buffer *times) {
    enum { CUBIC_PARTS = 8 };
    buffer_append(times, source->times, source->key_count * sizeof(float));
    for (uint32_t k = 1; k < source->key_count; k++) {
        const float span = source->times[k] - source->times[k - 1];
        if (source->interpolation == INTERPOLATE_STEP) {
            buffer_append(times, &(float){source->times[k] - 1e-3f * span}, sizeof(float));
        }
        for (int i = 1; source->interpolation == INTERPOLATE_CUBIC && i < CUBIC_PARTS; i++) {
            buffer_append(times, &(float){source->times[k - 1] + span * (float)i / CUBIC_PARTS},
                          sizeof(float));
        }
    }
}

static void resample(const channel *const *sources, const mesh *worn, const target_driver *drivers,
                     arena *memory, channel *track) {
    byte_buffer list = {.memory = memory};
    uint32_t widest = 0;
    for (uint32_t t = 0; t < track->width; t++) {
        if (sources[t] && (t == 0 || sources[t] != sources[t - 1])) {
            list_times(sources[t], &list);
            widest = sources[t]->width > widest ? sources[t]->width : widest;
        }
    }
    float *times = (float *)list.data;
    const size_t listed = times ? list.size / sizeof(float) : 0;
    if (listed > 0) {
        qsort(times, listed, sizeof(float), compare_times);
    }
    uint32_t count = 0;
    for (size_t i = 0; i < listed; i++) {
        if (count == 0 || times[i] > times[count - 1]) {
            times[count++] = times[i];
        }
    }
    float *values = NEW(memory, float, (size_t)count * track->width);
    float *sampled = NEW(memory, float, widest);
    for (size_t k = 0; k < count; k++) {
        for (size_t t = 0; t < track->width; t++) {
            if (sources[t] && (t == 0 || sources[t] != sources[t - 1])) {
                sample_channel(sources[t], times[k], sampled);
            }
            values[k * track->width + t] =
                sources[t] ? sampled[drivers[t].index] : worn->weights[t];
        }
    }
    track->interpolation = INTERPOLATE_LINEAR;
    track->key_count = count;
    track->times = times;
    track->values = values;
}

bool follow_drivers(const clip *motion, const mesh *worn, const target_driver *drivers,
                    arena *memory, channel *track) {
    const channel **sources = NEW(memory, const channel *, worn->target_count);
    const channel *first = NULL;
    bool are_alike = true;
    for (uint32_t t = 0; t < worn->target_count; t++) {
        sources[t] = weights_channel(motion, drivers[t].node);
        first = first ? first : sources[t];
        are_alike = are_alike && (!sources[t] || have_same_keys(first, sources[t]));
    }
    if (!first) {
        return false;
    }
    *track = *first;
    track->width = worn->target_count;
    (are_alike ? copy_columns : resample)(sources, worn, drivers, memory, track);
    return true;
}
