/* The closest point of a limit surface: the nearest of a mesh of samples, then damped Gauss-Newton
 * steps, which may cross into neighbouring quads. */
#include "geometry/subdivision/patches.h"

enum { CELLS = 3, ROW = CELLS + 1, TRIANGLES_PER_QUAD = 2 * CELLS * CELLS, MAX_STEPS = 40 };

bool dfm_patches_sample(dfm_patches *patches, dfm_pool *pool) {
    const size_t quad_count = patches->levels[0].face_count;
    dfm_vec3 *positions = DFM_NEW(pool, dfm_vec3, quad_count * ROW * ROW);
    uint32_t *corners = DFM_NEW(pool, uint32_t, quad_count * 3 * TRIANGLES_PER_QUAD);
    if (!positions || !corners) {
        return false;
    }
    uint32_t *next = corners;
    for (uint32_t i = 0; i < quad_count * ROW * ROW; i++) {
        const uint32_t column = i % ROW;
        const uint32_t row = i / ROW % ROW;
        positions[i] =
            dfm_patches_at(patches, (dfm_patch_place){i / (ROW * ROW), (double)column / CELLS,
                                                      (double)row / CELLS})
                .position;
        if (column < CELLS && row < CELLS) {
            memcpy(next, (uint32_t[]){i, i + 1, i + ROW + 1, i, i + ROW + 1, i + ROW},
                   6 * sizeof *next);
            next += 6;
        }
    }
    DFM_ASSERT(next == corners + quad_count * 3 * TRIANGLES_PER_QUAD);
    return dfm_tree_build(
        &patches->samples,
        (dfm_shapes){positions, corners, 3, (uint32_t)quad_count * TRIANGLES_PER_QUAD}, pool);
}

static dfm_patch_place turned(dfm_patch_place place, uint32_t quarter_turns) {
    for (; quarter_turns % 4 != 0; quarter_turns--) {
        place = (dfm_patch_place){place.quad, place.v, 1 - place.u};
    }
    return place;
}

/* Carries a place that has left its quad into the next one, or back to the border. */
static dfm_patch_place settle(const dfm_level *level, dfm_patch_place place) {
    for (int crossings = 0; crossings < 2; crossings++) {
        for (uint32_t side = 0; side < 4; side++) {
            const dfm_patch_place beyond = turned(place, side);
            const uint32_t twin = level->twins[4 * place.quad + side];
            if (beyond.v < 0 && twin != DFM_NONE) {
                place = turned((dfm_patch_place){twin / 4, 1 - beyond.u, -beyond.v}, 4 - twin % 4);
                break;
            }
        }
    }
    return (dfm_patch_place){place.quad, dfm_max(0, dfm_min(place.u, 1)),
                             dfm_max(0, dfm_min(place.v, 1))};
}

/* A step that a border blocks runs along the border instead. */
static dfm_patch_place step_toward(const dfm_level *level, dfm_patch_place place,
                                   const dfm_patch_basis *at, dfm_vec3 target, double damping) {
    const uint32_t *twins = level->twins + 4 * (size_t)place.quad;
    const dfm_vec3 gap = dfm_sub(target, at->position);
    const double pull_u = dfm_dot(gap, at->du);
    const double pull_v = dfm_dot(gap, at->dv);
    const bool u_held =
        pull_u < 0 ? place.u == 0 && twins[3] == DFM_NONE : place.u == 1 && twins[1] == DFM_NONE;
    const bool v_held =
        pull_v < 0 ? place.v == 0 && twins[0] == DFM_NONE : place.v == 1 && twins[2] == DFM_NONE;
    const double uu = dfm_dot(at->du, at->du);
    const double vv = dfm_dot(at->dv, at->dv);
    const double uv = u_held || v_held ? 0 : dfm_dot(at->du, at->dv);
    const double determinant = uu * vv - uv * uv;
    if (!(determinant > 0)) {
        return place;
    }
    const double step_u = u_held ? 0 : damping * (vv * pull_u - uv * pull_v) / determinant;
    const double step_v = v_held ? 0 : damping * (uu * pull_v - uv * pull_u) / determinant;
    const double limit = 0.5 / dfm_max(0.5, dfm_max(fabs(step_u), fabs(step_v)));
    return settle(
        level, (dfm_patch_place){place.quad, place.u + limit * step_u, place.v + limit * step_v});
}

dfm_patch_basis dfm_patches_closest(const dfm_patches *patches, dfm_vec3 position) {
    const dfm_nearest sample = dfm_tree_nearest(&patches->samples, position, NULL, NULL);
    dfm_patch_place place = {sample.item / TRIANGLES_PER_QUAD, 0, 0};
    for (size_t k = 0; k < 3; k++) {
        const uint32_t corner = patches->samples.shapes.corners[3 * (size_t)sample.item + k];
        place.u += sample.shares[k] * (corner % ROW) / CELLS;
        place.v += sample.shares[k] * (corner / ROW % ROW) / CELLS;
    }
    dfm_patch_basis best = dfm_patches_at(patches, place);
    double damping = 1;
    for (int step = 0; step < MAX_STEPS; step++) {
        const dfm_patch_place next =
            step_toward(&patches->levels[0], place, &best, position, damping);
        if (next.quad == place.quad && fabs(next.u - place.u) + fabs(next.v - place.v) < 1e-7) {
            break;
        }
        const dfm_patch_basis tried = dfm_patches_at(patches, next);
        const dfm_vec3 move = dfm_sub(tried.position, best.position);
        const dfm_vec3 before = dfm_sub(position, best.position);
        const dfm_vec3 after = dfm_sub(position, tried.position);
        /* Curvature makes full steps overshoot or fall short; the gain tells by how much. */
        const double gain = (dfm_dot(before, before) - dfm_dot(after, after)) * damping /
                            dfm_max(dfm_dot(move, move), 1e-300);
        damping = dfm_max(0.25 * damping, dfm_min(damping / dfm_max(2 - gain, 0.5), 16));
        if (gain > 0) {
            place = next;
            best = tried;
        }
    }
    return best;
}
