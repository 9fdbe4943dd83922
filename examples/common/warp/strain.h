/* How far a texture is stretched or squashed: the larger change of length along its two principal
 * directions, as a share. A texel that has slid is measured by the face that now shows it. */
#ifndef WARP_STRAIN_H
#define WARP_STRAIN_H

#include "warp/subject.h"

/* A texel of a face's domain, where it now sits, and how that changes with the texel's u and v. */
typedef struct moved_texel {
    vec2s from, to, by[2];
} moved_texel;

static inline moved_texel unmoved_texel(vec2s place) {
    return (moved_texel){place, place, {{{1, 0}}, {{0, 1}}}};
}

/* Both are 0 where the face has no area at rest. */
typedef struct texel_strain {
    double strain;
    double area; /* At rest, of the texels in a unit of the domain, or in twice the triangle. */
} texel_strain;

/* In a face of three or four corners that shows `uvs`. */
texel_strain strain_in_face(const warp_subject *subject, const float *uvs, uint32_t face,
                            const moved_texel *texel);

/* In a triangle, as it is drawn without a grid. */
texel_strain strain_in_triangle(const warp_subject *subject, const float *uvs, uint32_t triangle);

/* Means over all texels, warped or not, weighted by their area and rigidity. */
typedef struct strain_summary {
    double plain, corrected;
    bool has_rigid_texels;
} strain_summary;

strain_summary summarise_strain(const warp_subject *subject);

/* Such as "strain in rigid texels: 31.2% plain, 0.9% corrected (97.1% removed)". */
const char *describe_strain(strain_summary strain, arena *memory);

#endif
