/* Keyed numbers at a time. A track with no keys writes nothing. */
#ifndef RIG_TRACKS_H
#define RIG_TRACKS_H

#include "rig/description.h"

void sample_track(const pose_track *item, double time, float *pose);

static inline void sample_keys(track keys, double time, float *values) {
    sample_track(&(pose_track){keys, 0, 1, 1}, time, values);
}

#endif
