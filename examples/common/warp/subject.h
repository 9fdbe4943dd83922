/* A textured mesh at rest and in a pose, with its rigidity map and its warps. */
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
    /* The two levels, of which either may be NULL. */
    deform_warp *warp;
    deform_uv_warp *uv_warp;
    float *slid_uvs; /* NULL while the UVs are those at rest. */
} warp_subject;

typedef enum warp_levels { LEVELS_AUTO, LEVELS_VERTICES, LEVELS_GRID, LEVELS_BOTH } warp_levels;

/* A level is worth its cost for a tenth of the detail. */
static inline warp_levels levels_for_detail(float fine_share) {
    return fine_share < 0.1f ? LEVELS_VERTICES : fine_share > 0.9f ? LEVELS_GRID : LEVELS_BOTH;
}

static inline const float *corrected_uvs(const warp_subject *subject) {
    return subject->slid_uvs ? subject->slid_uvs : subject->rest.uvs;
}

/* `quads` has UVs. The pose starts at rest. The map is made grey: a texel's rigidity is its
 * brightest channel times its alpha. */
warp_subject make_warp_subject(quad_faces quads, image map, arena *memory);

/* A character's parts, as they are posed, in one shape. One without UVs gets zeros. */
quad_faces merge_textured_parts(const character *actor, arena *memory);

/* Likewise, but no triangles are paired into quads. */
quad_faces merge_drawn_parts(const character *actor, arena *memory);

/* Copies the positions of all parts in turn. */
void copy_posed_parts(const character *actor, float *positions);

deform_rigidity subject_rigidity(const warp_subject *subject);

/* The material of each face. */
const uint32_t *subject_face_groups(const warp_subject *subject, arena *memory);

/* These fill in the mesh and the rigidity of `desc`. A grid follows the UV warp that was created
 * before it. Destroy the warps when done. */
bool create_subject_uv_warp(warp_subject *subject, deform_uv_warp_desc desc, arena *memory,
                            failure *why);
bool create_subject_warp(warp_subject *subject, deform_warp_desc desc, failure *why);

/* Solves for the present pose, on all threads. */
bool solve_subject(const warp_subject *subject, deform_warp_solve_job job, failure *why);

/* Zeros for a level that is absent. */
deform_warp_info subject_info(const warp_subject *subject);
deform_uv_warp_info subject_uv_info(const warp_subject *subject);

static inline const uint32_t *corners_of(const warp_subject *subject, uint32_t face) {
    return subject->rest.corners + subject->first_corners[face];
}

/* The vertex at a corner of a face's domain. A triangle's last comes twice. */
static inline size_t quad_corner(const warp_subject *subject, uint32_t face, uint32_t corner) {
    return corners_of(subject, face)[corner < subject->rest.face_sizes[face] ? corner : 2];
}

/* Interpolates `uvs` by the shares of a triangle's corners, or at a place in a face's domain. */
vec2s triangle_uv(const warp_subject *subject, const float *uvs, uint32_t triangle, vec3s shares);
vec2s quad_uv(const warp_subject *subject, const float *uvs, uint32_t face, vec2s place);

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
