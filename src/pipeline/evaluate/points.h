/* Arrays of packed points, padded as a chunk's are. */
#ifndef DFM_POINTS_H
#define DFM_POINTS_H

#include "core/compiler.h"

#include <deform/module.h>

#include <string.h>

/* Points in a chunk: few enough that a chunk's whole stream is on the stack and in the first cache.
 * Only a lone node that writes directly gets longer ones, and never in `derive`. */
enum { DFM_CHUNK = 128, DFM_POINTS_PER_TASK = 32 * DFM_CHUNK };

/* A difference's step goes this many times into the model's size: between the rounding of floats
 * and the curvature of a bend. */
enum { DFM_STEPS_IN_MODEL = 256 };

static inline size_t dfm_padded(size_t count) {
    return (count + DEFORM_CHUNK_PADDING - 1) / DEFORM_CHUNK_PADDING * DEFORM_CHUNK_PADDING;
}

/* Kernels compute the padding too, so it must hold numbers even if a module leaves it. */
static inline void dfm_clear_padding(float *points, size_t count) {
    if (dfm_padded(count) > count) {
        memset(points + 3 * count, 0, 3 * sizeof(float) * (dfm_padded(count) - count));
    }
}

static inline void dfm_shift_points(float *restrict shifted, const float *restrict points,
                                    size_t count, size_t axis, float distance) {
    float shift[12] = {0};
    DFM_ASSERT(axis < 3);
    for (size_t point = 0; point < 4; point++) {
        shift[3 * point + axis] = distance;
    }
    for (size_t i = 0; i < 3 * dfm_padded(count); i += 12) {
        for (size_t k = 0; k < 12; k++) {
            shifted[i + k] = points[i + k] + shift[k];
        }
    }
}

/* to = (to - from) / distance */
static inline void dfm_divide_change(float *restrict to, const float *restrict from, size_t count,
                                     float distance) {
    const float factor = 1 / distance;
    for (size_t i = 0; i < 3 * dfm_padded(count); i++) {
        to[i] = (to[i] - from[i]) * factor;
    }
}

#endif
