/* A textured mesh at rest and in a pose, with its rigidity map and its warp. */
#ifndef WARP_SUBJECT_H
#define WARP_SUBJECT_H

#include "render/image.h"
#include "scene/character.h"
#include "scene/quads.h"

typedef struct warp_subject {
    primitive rest; /* With UVs, and with a size for each face. */
    const uint32_t *face_of_triangle;
    const uint32_t *first_corners; /* By face. */
    float *posed;
    image map; /* Grey. */
    deform_warp *warp;
} warp_subject;

/* `quads` has UVs. The pose starts at rest. The map is made grey: a texel's rigidity is its
 * brightest channel times its alpha. */
warp_subject make_warp_subject(quad_faces quads, image map, arena *memory);

/* A character's parts, as they are posed, in one shape. One without UVs gets zeros. */
quad_faces merge_textured_parts(const character *actor, arena *memory);

/* Copies the positions of all parts in turn. */
void copy_posed_parts(const character *actor, float *positions);

deform_rigidity subject_rigidity(const warp_subject *subject);

/* Fills in the mesh and the rigidity of `desc`. Destroy the warp when done. */
bool create_subject_warp(warp_subject *subject, deform_warp_desc desc, failure *why);

/* Solves for the present pose, on all threads. */
bool solve_subject(const warp_subject *subject, deform_warp_solve_job job, failure *why);

deform_warp_info subject_info(const warp_subject *subject);

static inline const uint32_t *corners_of(const warp_subject *subject, uint32_t face) {
    return subject->rest.corners + subject->first_corners[face];
}

/* The texture coordinates at a place in a quad's domain. */
vec2s quad_uv(const warp_subject *subject, uint32_t face, vec2s place);

/* The point at such a place, and its derivatives by u and v, all from the quad's first corner. */
typedef struct quad_point {
    double point[3], by[2][3];
} quad_point;

quad_point find_quad_point(const warp_subject *subject, const float *positions, uint32_t face,
                           vec2s place);

static inline double dot_of(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

#endif
