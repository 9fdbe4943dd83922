/* Random palettes of each kind that the methods tell apart. */
#ifndef TEST_POSES_H
#define TEST_POSES_H

#include "support/limbs.h"

enum {
    RIGID,
    GENTLE,
    SCALED,
    MIRRORED,
    SHEARED,
    HALF_MIRRORED,
    PARTLY_HIDDEN,
    FAR_AWAY,
    POSE_KINDS
};

static inline float *random_palette(random_source *source, uint32_t count, int kind) {
    float *palette = random_motions(source, count, kind == GENTLE ? 20 : 180);
    for (float *matrix = palette; matrix < palette + 16 * (size_t)count; matrix += 16) {
        const bool is_chosen = random_below(source, 2);
        const float factor = kind == SCALED                       ? 2.5f
                             : kind == MIRRORED                   ? -1.0f
                             : kind == HALF_MIRRORED && is_chosen ? -1.0f
                             : kind == PARTLY_HIDDEN && is_chosen ? 0.0f
                                                                  : 1.0f;
        for (size_t k = 0; k < 12; k++) {
            matrix[k] *= factor;
            matrix[k] += kind == SHEARED && k % 4 < 3 ? random_between(source, -0.6f, 0.6f) : 0;
        }
        matrix[12] += kind == FAR_AWAY ? 1e4f : 0;
    }
    return palette;
}

#endif
