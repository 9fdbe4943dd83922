/* The rigid motion that fits a joint's points best: a weighted Procrustes problem in each lane. */
#ifndef DFM_KERNELS_BAKE_BODIES_H
#define DFM_KERNELS_BAKE_BODIES_H

#include "kernel/kernels/bake_points.h"

DFM_INLINE void bake_store_column(float *rows, size_t column, wide3 value) {
    wide_store(rows + (3 * column + 0) * WIDE_LANES, value.x);
    wide_store(rows + (3 * column + 1) * WIDE_LANES, value.y);
    wide_store(rows + (3 * column + 2) * WIDE_LANES, value.z);
}

DFM_INLINE float *bake_pull(const dfm_bake_body *body, size_t block) {
    return body->pull + block * DFM_BAKE_PULL_ROWS * WIDE_LANES;
}

/* It is short where the faces disagree, and so counts for less at an edge or a fold. */
static void bake_normals_kernel(const dfm_bake_blocks *blocks, uint32_t point,
                                const uint32_t *pairs, uint32_t count, float *track) {
    for (size_t block = 0; block < blocks->count; block++) {
        const wide3 own = bake_track(blocks, point, block);
        wide3 sum = {wide_set(0), wide_set(0), wide_set(0)};
        wide area = wide_set(DFM_BAKE_LEAST_AREA);
        for (size_t i = 0; i < count; i++) {
            const wide3 face =
                wide3_cross(wide3_sub(bake_track(blocks, pairs[2 * i], block), own),
                            wide3_sub(bake_track(blocks, pairs[2 * i + 1], block), own));
            const wide square = wide3_dot(face, face);
            sum = wide3_madd(face, wide_set(1), sum);
            area = wide_madd(square, wide_rsqrt(wide_add(square, wide_set(1e-36f))), area);
        }
        bake_store_column(track, block, wide3_scale(sum, wide_div(wide_set(1), area)));
    }
}

enum { BAKE_RUN = 32 };

/* Adds some members' positions, or their normals, to the pull. */
DFM_INLINE void bake_gather_run(const dfm_bake_blocks *blocks, const dfm_bake_body *body,
                                const dfm_bake_member *members, size_t count, bool of_normals) {
    const wide3 zero = {wide_set(0), wide_set(0), wide_set(0)};
    const size_t columns = of_normals ? 3 : 4;
    float shares[BAKE_RUN][4];
    for (size_t i = 0; i < count; i++) {
        const float *rest =
            (of_normals ? blocks->rest_normals : blocks->rest) + 3 * (size_t)members[i].point;
        const float weight = members[i].weight * (of_normals ? blocks->lever * blocks->lever : 1);
        float offset[3];
        for (size_t k = 0; k < 3; k++) {
            offset[k] = of_normals ? rest[k] : rest[k] - body->center[k];
        }
        for (size_t m = 0; m < 3; m++) {
            const float *axis = body->axes[m];
            shares[i][m] =
                weight * (offset[0] * axis[0] + offset[1] * axis[1] + offset[2] * axis[2]);
        }
        shares[i][3] = weight;
    }
    for (size_t block = 0; block < blocks->count; block++) {
        float *pull = bake_pull(body, block);
        const wide3 base = bake_column(pull, 4);
        wide3 sums[4] = {zero, zero, zero, zero};
        for (size_t i = 0; i < count; i++) {
            const wide3 offset = of_normals
                                     ? bake_normal_track(blocks, members[i].point, block)
                                     : wide3_sub(bake_track(blocks, members[i].point, block), base);
            DFM_UNROLL
            for (size_t m = 0; m < columns; m++) {
                sums[m] = wide3_madd(offset, wide_set(shares[i][m]), sums[m]);
            }
        }
        DFM_UNROLL
        for (size_t m = 0; m < columns; m++) {
            bake_store_column(pull, m, wide3_madd(sums[m], wide_set(1), bake_column(pull, m)));
        }
    }
}

/* Floats stay precise, as they sum short runs of offsets from the joint. */
static void bake_gather_kernel(const dfm_bake_blocks *blocks, const dfm_bake_body *body) {
    const wide3 zero = {wide_set(0), wide_set(0), wide_set(0)};
    for (size_t block = 0; block < blocks->count; block++) {
        const wide_affine matrix = bake_matrix(bake_motion(blocks, body->joint, block));
        for (size_t m = 0; m < 4; m++) {
            bake_store_column(bake_pull(body, block), m, zero);
        }
        bake_store_column(bake_pull(body, block), 4,
                          transform_point(&matrix, bake_splat(body->center)));
    }
    for (size_t first = 0; first < body->member_count; first += BAKE_RUN) {
        const size_t left = body->member_count - first;
        const size_t count = left < BAKE_RUN ? left : BAKE_RUN;
        bake_gather_run(blocks, body, body->members + first, count, false);
        if (blocks->lever > 0) {
            bake_gather_run(blocks, body, body->members + first, count, true);
        }
    }
}

/* Gram and Schmidt's method, which keeps a mirror. Collapsed axes stay zero. */
DFM_INLINE void bake_square_up(wide3 axes[3]) {
    DFM_UNROLL
    for (size_t m = 0; m < 3; m++) {
        for (size_t before = 0; before < m; before++) {
            axes[m] =
                wide3_sub(axes[m], wide3_scale(axes[before], wide3_dot(axes[m], axes[before])));
        }
        wide_mask has_length;
        axes[m] = wide3_unit(axes[m], &has_length);
    }
}

/* Turns two axes in their plane, by the angle that brings them nearest to their goals. `inertia`
 * holds them still where the goals say nothing. */
DFM_INLINE void bake_turn(wide3 axes[3], const wide3 goals[3], size_t a, size_t b, wide inertia) {
    const wide along =
        wide_add(wide_add(wide3_dot(axes[a], goals[a]), wide3_dot(axes[b], goals[b])), inertia);
    const wide across = wide_sub(wide3_dot(axes[b], goals[a]), wide3_dot(axes[a], goals[b]));
    const wide square = wide_madd(along, along, wide_madd(across, across, wide_set(1e-36f)));
    const wide_mask turns = wide_greater(square, wide_set(1e-28f));
    const wide cosine = wide_select(turns, wide_mul(along, wide_rsqrt(square)), wide_set(1));
    const wide sine = wide_select(turns, wide_mul(across, wide_rsqrt(square)), wide_set(0));
    const wide3 turned = wide3_madd(axes[b], sine, wide3_scale(axes[a], cosine));
    axes[b] = wide3_sub(wide3_scale(axes[b], cosine), wide3_scale(axes[a], sine));
    axes[a] = turned;
}

DFM_INLINE void bake_settle_body(const dfm_bake_blocks *blocks, size_t block,
                                 const dfm_bake_body *body) {
    /* What the partners leave for this joint to do. */
    const float *pull = bake_pull(body, block);
    const wide3 base = bake_column(pull, 4);
    wide3 goals[4] = {bake_column(pull, 0), bake_column(pull, 1), bake_column(pull, 2),
                      bake_column(pull, 3)};
    for (size_t k = 0; k < body->partner_count; k++) {
        wide_affine other = bake_matrix(bake_motion(blocks, body->partners[k], block));
        const wide3 origin = wide3_sub(other.origin, base);
        DFM_UNROLL
        for (size_t m = 0; m < 4; m++) {
            const float *coupling = body->couplings[k][m];
            other.origin = wide3_scale(origin, wide_set(coupling[3]));
            goals[m] = wide3_sub(goals[m], transform_point(&other, bake_splat(coupling)));
        }
    }

    /* Turns about principal axes hardly disturb each other, so one about each will do. */
    float *motion = bake_motion(blocks, body->joint, block);
    const wide scale = wide_load(motion + (size_t)12 * WIDE_LANES);
    wide_affine matrix = bake_matrix(motion);
    wide3 axes[3];
    DFM_UNROLL
    for (size_t m = 0; m < 3; m++) {
        axes[m] = transform_direction(&matrix, bake_splat(body->axes[m]));
        goals[m] = wide3_scale(goals[m], wide_set(body->inverse_spread));
    }
    bake_square_up(axes);
    DFM_UNROLL
    for (size_t m = 0; m < 3; m++) {
        bake_turn(axes, goals, m, (m + 1) % 3, wide_mul(scale, wide_set(1e-4f)));
    }

    /* Back from local coordinates. */
    const wide_affine local = {wide3_scale(axes[0], scale), wide3_scale(axes[1], scale),
                               wide3_scale(axes[2], scale), base};
    DFM_UNROLL
    for (size_t k = 0; k < 3; k++) {
        const float along[3] = {body->axes[0][k], body->axes[1][k], body->axes[2][k]};
        bake_store_column(motion, k, transform_direction(&local, bake_splat(along)));
    }
    matrix = bake_matrix(motion);
    const wide3 center = wide3_madd(goals[3], wide_set(body->inverse_mass), base);
    bake_store_column(motion, 3,
                      wide3_sub(center, transform_direction(&matrix, bake_splat(body->center))));
}

static void bake_settle_kernel(const dfm_bake_blocks *blocks, size_t block,
                               const dfm_bake_body *bodies, uint32_t count) {
    for (size_t i = 0; i < count; i++) {
        bake_settle_body(blocks, block, &bodies[i]);
    }
}

static const dfm_bake_kernels bake_kernels = {.misses = bake_misses_kernel,
                                              .products = bake_products_kernel,
                                              .measure = bake_measure_kernel,
                                              .normals = bake_normals_kernel,
                                              .gather = bake_gather_kernel,
                                              .settle = bake_settle_kernel};

#endif
