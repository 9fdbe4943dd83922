/* How far a texture is stretched or squashed: the larger change of length along its two principal
 * directions, as a share. */
#ifndef WARP_STRAIN_H
#define WARP_STRAIN_H

#include "warp/subject.h"

/* A texel of a quad, where it now sits, and how that changes with the texel's u and v. */
typedef struct moved_texel {
    vec2s from, to, by[2];
} moved_texel;

static inline moved_texel unmoved_texel(vec2s place) {
    return (moved_texel){place, place, {{{1, 0}}, {{0, 1}}}};
}

/* 0 where the face has no area at rest. */
double texel_strain(const warp_subject *subject, uint32_t face, const moved_texel *texel);

/* Means over the warp's cells, weighted by the rigidity at their middles. */
typedef struct strain_summary {
    double plain, corrected;
} strain_summary;

strain_summary summarise_strain(const warp_subject *subject);

/* Such as "strain in rigid texels: 31.2% plain, 0.9% corrected (97.1% removed)". */
const char *describe_strain(strain_summary strain, arena *memory);

#endif
