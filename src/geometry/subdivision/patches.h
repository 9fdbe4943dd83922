/* The Catmull-Clark limit surface at any parameter. A regular quad is a B-spline patch; the others
 * are subdivided, with only their surroundings, until what is left is too small to matter. */
#ifndef DFM_PATCHES_H
#define DFM_PATCHES_H

#include "geometry/search/tree.h"
#include "geometry/subdivision/level.h"

enum { DFM_PATCH_DEPTH = 14 };

/* Quads are those of the cage's first subdivision. u runs from their first corner to the second. */
typedef struct dfm_patches {
    dfm_level levels[DFM_PATCH_DEPTH];
    dfm_vec3 *positions[DFM_PATCH_DEPTH];
    uint32_t *first_children[DFM_PATCH_DEPTH]; /* By quad; DFM_NONE where it is not subdivided. */
    dfm_tree samples;
} dfm_patches;

typedef struct dfm_patch_place {
    uint32_t quad;
    double u, v;
} dfm_patch_place;

/* The limit at a place, as a mix of one level's points. */
typedef struct dfm_patch_basis {
    int level;
    uint32_t points[16];
    double weights[16];
    dfm_vec3 position, du, dv;
} dfm_patch_basis;

deform_status dfm_patches_build(dfm_patches *patches, const deform_mesh *cage, dfm_pool *pool,
                                deform_error *error);
dfm_patch_basis dfm_patches_at(const dfm_patches *patches, dfm_patch_place place);

/* Fills in `samples`, for dfm_patches_closest. Returns false when memory runs out. */
bool dfm_patches_sample(dfm_patches *patches, dfm_pool *pool);
dfm_patch_basis dfm_patches_closest(const dfm_patches *patches, dfm_vec3 position);

#endif
