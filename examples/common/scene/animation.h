/* Playing clips. */
#ifndef ANIMATION_H
#define ANIMATION_H

#include "scene/scene.h"

/* Among ascending times; 0 if there is no such key. */
size_t key_at_or_before(const float *times, size_t count, double time);

/* Writes the channel's `width` floats. Before the first key and after the last, that key holds. */
void sample_channel(const channel *track, double time, float *value);

/* Finds a clip by its index or, failing that, by its name. */
bool find_clip(const scene *model, const char *name_or_index, const clip **found, failure *why);

#endif
