#include "scene/weight_tracks.h"

#include "scene/animation.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static size_t keys_a_span(const channel *keys) {
    static const size_t counts[] = {
        [INTERPOLATE_LINEAR] = 1, [INTERPOLATE_STEP] = 2, [INTERPOLATE_CUBIC] = 32};
    return counts[keys->interpolation];
}

uint64_t listed_time_bytes(const weight_track *track) {
    return (uint64_t)track->keys.key_count * keys_a_span(&track->keys) * sizeof(float);
}

static size_t list_times(const channel *keys, float *times) {
    size_t count = 0;
    for (size_t k = 0; k < keys->key_count; k++) {
        const float end = keys->times[k];
        times[count++] = end;
        for (size_t i = 1; k > 0 && i < keys_a_span(keys); i++) {
            const double start = keys->times[k - 1];
            times[count++] =
                keys->interpolation == INTERPOLATE_STEP
                    ? nextafterf(end, keys->times[k - 1])
                    : (float)(start + (end - start) * (double)i / (double)keys_a_span(keys));
        }
    }
    return count;
}

static int compare_times(const void *a, const void *b) {
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

bool merge_weight_tracks(const weight_track *tracks, size_t count, const float *usual,
                         uint64_t allowance, arena *memory, channel *merged) {
    uint64_t room = 0;
    uint64_t widths = merged->width;
    for (size_t t = 0; t < count; t++) {
        room += listed_time_bytes(&tracks[t]) / sizeof(float);
        widths += tracks[t].keys.width;
    }
    if (room > allowance / sizeof(float) || room > UINT32_MAX) {
        return false;
    }
    float *times = NEW(memory, float, (size_t)room);
    size_t listed = 0;
    for (size_t t = 0; t < count; t++) {
        listed += list_times(&tracks[t].keys, times + listed);
    }
    qsort(times, listed, sizeof *times, compare_times);
    size_t key_count = 0;
    for (size_t i = 0; i < listed; i++) {
        if (key_count == 0 || times[i] > times[key_count - 1]) {
            times[key_count++] = times[i];
        }
    }
    if (key_count > allowance / sizeof(float) / widths) {
        return false;
    }
    float *values = NEW(memory, float, key_count * merged->width);
    for (size_t k = 0; k < key_count; k++) {
        float *row = values + k * merged->width;
        if (usual) {
            memcpy(row, usual, merged->width * sizeof *row);
        }
        for (size_t t = 0; t < count; t++) {
            sample_channel(&tracks[t].keys, times[k], row + tracks[t].first_target);
        }
    }
    merged->path = PATH_WEIGHTS;
    merged->interpolation = INTERPOLATE_LINEAR;
    merged->key_count = (uint32_t)key_count;
    merged->times = times;
    merged->values = values;
    return true;
}
