#include "geometry/subdivision/patches.h"

#include "core/status.h"
#include "geometry/subdivision/bspline.h"
#include "geometry/subdivision/limit.h"

static bool is_regular(const dfm_level *level, uint32_t quad) {
    static const uint32_t regular_fans[] = {[DFM_SMOOTH] = 4, [DFM_CREASE] = 2, [DFM_CORNER] = 1};
    DFM_ASSERT(level->face_offsets[quad] == 4 * quad);
    for (uint32_t corner = 4 * quad; corner < 4 * quad + 4; corner++) {
        uint32_t first = 0;
        const uint8_t kind = level->kinds[level->corners[corner]];
        if (dfm_level_fan(level, corner, &first) != regular_fans[kind]) {
            return false;
        }
    }
    return true;
}

/* Marks the irregular quads among `in_use`, and in `wanted` those and the ones that touch them. */
static void choose_quads(const dfm_level *level, const bool *in_use, bool *irregular,
                         bool *wanted) {
    const dfm_lists *fans = &level->corners_of_point;
    for (uint32_t quad = 0; quad < level->face_count; quad++) {
        irregular[quad] = (!in_use || in_use[quad]) && !is_regular(level, quad);
        for (uint32_t corner = 4 * quad; irregular[quad] && corner < 4 * quad + 4; corner++) {
            for (uint32_t i = fans->offsets[level->corners[corner]];
                 i < fans->offsets[level->corners[corner] + 1]; i++) {
                wanted[fans->items[i] / 4] = true;
            }
        }
    }
}

static dfm_vec3 *place_points(const dfm_influence_table *stencils, deform_view cage,
                              dfm_pool *pool) {
    dfm_vec3 *positions = DFM_NEW(pool, dfm_vec3, stencils->vertex_count);
    for (uint32_t p = 0; positions && p < stencils->vertex_count; p++) {
        double sum = 0;
        for (uint32_t i = stencils->offsets[p]; i < stencils->offsets[p + 1]; i++) {
            positions[p] = dfm_add(positions[p], dfm_scale(dfm_vec3_at(cage, stencils->joints[i]),
                                                           (double)stencils->weights[i]));
            sum += (double)stencils->weights[i];
        }
        positions[p] = dfm_scale(positions[p], 1 / sum);
    }
    return positions;
}

deform_status dfm_patches_build(dfm_patches *patches, const deform_mesh *cage, dfm_pool *pool,
                                deform_error *error) {
    DFM_TRY(dfm_subdivide(cage, DEFORM_SCHEME_CATMULL_CLARK, 1, pool, &patches->levels[0], error));
    const deform_view view = {cage->positions.data,
                              cage->positions.stride ? cage->positions.stride : 3 * sizeof(float)};
    const bool *in_use = NULL;
    for (int depth = 0; depth < DFM_PATCH_DEPTH; depth++) {
        const dfm_level *level = &patches->levels[depth];
        const bool is_last = depth + 1 == DFM_PATCH_DEPTH;
        uint32_t *children = DFM_NEW(pool, uint32_t, level->face_count);
        patches->first_children[depth] = children;
        bool *irregular = DFM_NEW(pool, bool, level->face_count);
        bool *wanted = DFM_NEW(pool, bool, level->face_count);
        bool *used_below = DFM_NEW(pool, bool, 4 * (size_t)level->face_count);
        patches->positions[depth] = place_points(&level->stencils, view, pool);
        if (!children || !irregular || !wanted || !used_below || !patches->positions[depth]) {
            return DFM_NO_MEMORY(error);
        }
        choose_quads(level, in_use, irregular, wanted);
        uint32_t child = 0;
        for (uint32_t quad = 0; quad < level->face_count; quad++) {
            DFM_ASSERT(wanted[quad] || !irregular[quad]);
            children[quad] = irregular[quad] ? child : DFM_NONE;
            if (wanted[quad]) {
                memset(used_below + child, irregular[quad], 4);
                child += 4;
            }
        }
        if (!is_last && !dfm_level_refine(level, DEFORM_SCHEME_CATMULL_CLARK, wanted, pool,
                                          &patches->levels[depth + 1])) {
            return DFM_NO_MEMORY(error);
        }
        DFM_ASSERT(is_last || patches->levels[depth + 1].face_count == child);
        in_use = used_below;
    }
    return DEFORM_OK;
}

/* Fills a 4x4 grid, row by row. Places beyond a border keep a valid point, which gets weight 0. */
static void gather_grid(const dfm_level *level, uint32_t quad, uint32_t points[16]) {
    /* For each corner: itself, the two points across its side, and the one diagonally beyond it. */
    static const uint8_t slots[4][4] = {
        {5, 1, 2, 0}, {6, 7, 11, 3}, {10, 14, 13, 15}, {9, 8, 4, 12}};
    for (uint32_t k = 0; k < 4; k++) {
        const uint32_t own = 4 * quad + k;
        const uint32_t twin = level->twins[own];
        const uint32_t at_corner = twin == DFM_NONE ? own : dfm_level_next(level, twin);
        const uint32_t diagonal = twin == DFM_NONE ? DFM_NONE : level->twins[at_corner];
        points[slots[k][0]] = level->corners[own];
        points[slots[k][1]] = level->corners[dfm_level_next(level, at_corner)];
        points[slots[k][2]] = level->corners[at_corner ^ 2];
        points[slots[k][3]] =
            level->corners[diagonal == DFM_NONE ? own : dfm_level_previous(level, diagonal)];
    }
}

/* The corner of its quad that a place is nearest to. */
static uint32_t quarter_of(dfm_patch_place place) {
    if (place.v < 0.5) {
        return place.u >= 0.5 ? 1 : 0;
    }
    return place.u >= 0.5 ? 2 : 3;
}
dfm_patch_basis dfm_patches_at(const dfm_patches *patches, dfm_patch_place place) {
    DFM_ASSERT(place.quad < patches->levels[0].face_count);
    dfm_patch_basis basis = {0};
    /* The local u and v for a step in the given u; a step in v is its turn. */
    double du[2] = {1, 0};
    /* Descend to a regular quad. Each child starts on its own corner, so the place turns with it.
     */
    while (basis.level + 1 < DFM_PATCH_DEPTH &&
           patches->first_children[basis.level][place.quad] != DFM_NONE) {
        const uint32_t child = quarter_of(place);
        for (uint32_t k = 0; k < child; k++) {
            place = (dfm_patch_place){place.quad, place.v, 1 - place.u};
            const double old_u = du[0];
            du[0] = du[1];
            du[1] = -old_u;
        }
        place.quad = patches->first_children[basis.level][place.quad] + child;
        place.u *= 2;
        place.v *= 2;
        du[0] *= 2;
        du[1] *= 2;
        basis.level++;
    }
    const dfm_level *level = &patches->levels[basis.level];
    const uint32_t *twins = level->twins + 4 * (size_t)place.quad;
    /* With all four sides missing, the patch is bilinear, which serves for the last tiny quads. */
    const bool is_tiny = patches->first_children[basis.level][place.quad] != DFM_NONE;
    double along_u[2][4];
    double along_v[2][4];
    dfm_bspline_basis(place.u, is_tiny || twins[3] == DFM_NONE, is_tiny || twins[1] == DFM_NONE,
                      along_u[0], along_u[1]);
    dfm_bspline_basis(place.v, is_tiny || twins[0] == DFM_NONE, is_tiny || twins[2] == DFM_NONE,
                      along_v[0], along_v[1]);
    /* Sum the patch's 16 control points. */
    gather_grid(level, place.quad, basis.points);
    for (int i = 0; i < 16; i++) {
        const dfm_vec3 point = patches->positions[basis.level][basis.points[i]];
        const double by_u = along_u[1][i % 4] * along_v[0][i / 4];
        const double by_v = along_u[0][i % 4] * along_v[1][i / 4];
        basis.weights[i] = along_u[0][i % 4] * along_v[0][i / 4];
        basis.position = dfm_add(basis.position, dfm_scale(point, basis.weights[i]));
        basis.du = dfm_add(basis.du, dfm_scale(point, by_u * du[0] + by_v * du[1]));
        basis.dv = dfm_add(basis.dv, dfm_scale(point, by_v * du[0] - by_u * du[1]));
    }
    return basis;
}
