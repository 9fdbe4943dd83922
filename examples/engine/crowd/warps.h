/* A character's texture warps, baked once for all its instances. An engine would do it offline. */
#ifndef ENGINE_WARPS_H
#define ENGINE_WARPS_H

#include "crowd/crowd.h"
#include "render/image.h"

/* Where a triangle lies in its quad. */
typedef struct warped_triangle {
    int32_t slot;       /* The quad's place in the clip, or -1 if it is not warped. */
    int32_t corners[3]; /* Each from 0 to 3. */
} warped_triangle;

typedef struct part_warp {
    deform_warp_clip *clip;
    deform_warp_clip_info data;
    uint32_t triangle_count;
    const warped_triangle *triangles;
    const float *corner_uvs; /* 8 for each slot. */
} part_warp;

/* Each part has one warp clip, which holds the crowd's motions end to end. */
typedef struct crowd_warps {
    arena memory;
    const char *glsl;
    const clip *motions; /* NULL for a model that has none. */
    uint32_t motion_count, frames_per_motion;
    uint32_t part_count;
    part_warp *parts;
} crowd_warps;

/* The red of `rigidity` lies on the model's UVs; with NULL, each quad has a rigid spot. The file's
 * own pose counts as rest. Release the result whether or not this succeeds. */
bool bake_warps(const crowd *people, const image *rigidity, crowd_warps *baked, failure *why);
void release_warps(crowd_warps *baked);

/* The frame of the warp clips that an animated instance is at. */
float warp_frame(const crowd_warps *baked, const instance *person);

/* A spot's radius, in a quad of side 1. */
#define SPOT_RADIUS 0.25f

#endif
