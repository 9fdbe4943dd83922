/* Some files key each morph weight by itself, but a channel moves all of a node's. */
#ifndef WEIGHT_TRACKS_H
#define WEIGHT_TRACKS_H

#include "scene/scene.h"

typedef struct weight_track {
    channel keys;
    uint32_t first_target; /* Where its `width` weights go. */
} weight_track;

/* What merging takes for one track's times. */
uint64_t listed_time_bytes(const weight_track *track);

/* Gives `merged`, whose width is set, linear keys wherever a track has one. Steps stay sharp, and
 * a cubic span gets 32 keys. Weights that no track moves keep `usual`, or 0 if that is NULL.
 * Returns false if the keys would take more than `allowance` bytes. */
bool merge_weight_tracks(const weight_track *tracks, size_t count, const float *usual,
                         uint64_t allowance, arena *memory, channel *merged);

#endif
