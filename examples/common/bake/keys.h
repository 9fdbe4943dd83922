/* Turning a joint's matrices into channels. */
#ifndef BAKE_KEYS_H
#define BAKE_KEYS_H

#include "scene/affine.h"
#include "scene/scene.h"

/* Whether the matrix only moves, turns, mirrors and scales evenly. A scale of 0 counts. */
bool is_similarity(affine m);

/* Of such a matrix. A mirror becomes a negative scale. */
deform_transform transform_of_similarity(affine m);

affine translation_by(const float offset[3], double factor);

/* Appends linear channels for a node: scale only if it is ever other than `usual_scale`. */
void add_channels(uint32_t node_index, const deform_transform *keys, const float *times,
                  uint32_t key_count, float usual_scale, byte_buffer *channels);

#endif
