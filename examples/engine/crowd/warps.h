/* A character's texture warps, baked once for all its instances. An engine would do it offline. */
#ifndef ENGINE_WARPS_H
#define ENGINE_WARPS_H

#include "crowd/crowd.h"
#include "render/image.h"

/* Where a triangle lies in its face. */
typedef struct warped_triangle {
    int32_t slot;       /* The face's place in the grid's clip, or -1 if it has no grid. */
    int32_t corners[3]; /* Each from 0 to 3. */
} warped_triangle;

/* Each level has one clip, which holds the crowd's motions end to end. Vertices and triangles are
 * numbered on from one part to the next. */
typedef struct crowd_warps {
    arena memory;
    const clip *motions; /* NULL for a model that has none. */
    uint32_t motion_count, frames_per_motion;
    uint32_t vertex_count, triangle_count;
    const uint32_t *first_vertices, *first_triangles; /* Of each part. */
    const float *rest_uvs;

    deform_uv_clip *uv_clip; /* NULL if the UVs stay. */

    deform_warp_clip *clip; /* NULL without a grid, as the rest then is. */
    deform_warp_clip_info data;
    const char *glsl;
    const warped_triangle *triangles;
    const uint32_t *face_corners; /* 4 vertices for each slot. A triangle's last comes twice. */
} crowd_warps;

/* Of the crowd, only what never changes is read, so it may go on playing. */
typedef struct bake_job {
    const crowd *people;
    const image
        *rigidity; /* Its red lies on the model's UVs. With NULL, each quad has a rigid spot. */
    deform_progress progress;
} bake_job;

/* The file's own pose counts as rest. Release the result whether or not this succeeds. */
bool bake_warps(const bake_job *job, crowd_warps *baked, failure *why);
void release_warps(crowd_warps *baked);

/* The frame of the warp clips that an animated instance is at. */
float warp_frame(const crowd_warps *baked, const instance *person);

/* Writes the UVs that move, into a buffer that has the rest UVs. */
void play_warped_uvs(const crowd_warps *baked, const instance *person, float *uvs);

/* A spot's radius, in a quad of side 1. */
#define SPOT_RADIUS 0.25f

#endif
