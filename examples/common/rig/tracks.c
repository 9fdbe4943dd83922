#include "rig/tracks.h"

#include "scene/animation.h"

void sample_track(const pose_track *item, double time, float *pose) {
    const track *keys = &item->keys;
    const size_t before = key_at_or_before(keys->times, keys->key_count, time);
    const bool holds = before + 1 >= keys->key_count || time <= keys->times[before];
    const double share = holds ? 0
                               : (time - keys->times[before]) /
                                     ((double)keys->times[before + 1] - keys->times[before]);
    for (size_t i = 0; keys->key_count > 0 && i < keys->width; i++) {
        const float *value = keys->values + before * keys->width + i;
        pose[item->first + i / item->group * item->stride + i % item->group] =
            holds ? *value : (float)((1 - share) * *value + share * value[keys->width]);
    }
}
