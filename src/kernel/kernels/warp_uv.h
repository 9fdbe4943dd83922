/* The UV warp's passes over a patch. Triangles write to their corners, and nodes gather from those,
 * so no two lanes ever write to one place. */
#ifndef DFM_KERNELS_WARP_UV_H
#define DFM_KERNELS_WARP_UV_H

#include "kernel/kernels/warp_uv_constraints.h"

DFM_INLINE wide2 uv_load_pairs(const float *pairs, size_t block) {
    wide xy[2];
    wide_load_xy((const char *)(pairs + 2 * block * WIDE_LANES), xy);
    return (wide2){xy[0], xy[1]};
}

DFM_INLINE void uv_store_pairs(float *pairs, size_t block, wide u, wide v) {
    const wide xy[2] = {u, v};
    wide_store_xy((char *)(pairs + 2 * block * WIDE_LANES), xy);
}

DFM_INLINE void uv_store_three(float *blocks, size_t block, wide x, wide y, wide z) {
    wide_store(blocks + 3 * block * WIDE_LANES, x);
    wide_store(blocks + (3 * block + 1) * WIDE_LANES, y);
    wide_store(blocks + (3 * block + 2) * WIDE_LANES, z);
}

/* Bounded, so that no finite pose overflows. */
DFM_INLINE wide3 uv_posed_edge(wide3 from, wide3 to, wide per_length) {
    const wide3 edge = wide3_scale(wide3_sub(to, from), per_length);
    return (wide3){wide_clamp(edge.x, -1e6f, 1e6f), wide_clamp(edge.y, -1e6f, 1e6f),
                   wide_clamp(edge.z, -1e6f, 1e6f)};
}

DFM_INLINE wide3 uv_bounded_axis(wide3 axis) {
    return (wide3){wide_clamp(axis.x, -1e3f, 1e3f), wide_clamp(axis.y, -1e3f, 1e3f),
                   wide_clamp(axis.z, -1e3f, 1e3f)};
}

DFM_INLINE bool uv_is_near(wide3 a, wide3 b, wide limit) {
    const wide3 change = wide3_sub(a, b);
    return wide_all(
        wide_greater(limit, wide_max(uv_magnitude(change.x),
                                     wide_max(uv_magnitude(change.y), uv_magnitude(change.z)))));
}

static dfm_uv_pose uv_measure_kernel(const dfm_uv_system *system, deform_view positions) {
    const wide per_length = wide_set(system->per_length);
    const wide3 unstretched = {wide_set(1), wide_set(0), wide_set(1)};
    dfm_uv_pose pose = {true, true};
    for (size_t block = 0; block < system->triangle_blocks; block++) {
        const float *rest = system->rest + block * DFM_UV_REST_FLOATS * WIDE_LANES;
        const uint32_t *vertices = system->vertices + 3 * block * WIDE_LANES;
        const wide_triangular to_edges = uv_triangular(rest, DFM_UV_TO_EDGES);
        wide3 corners[3];
        DFM_UNROLL
        for (size_t k = 0; k < 3; k++) {
            corners[k] = uv_gather(positions.data, positions.stride, vertices + k * WIDE_LANES);
        }
        /* Where the pose takes the axes of the triangle's frame. */
        const wide3 first = uv_posed_edge(corners[0], corners[1], per_length);
        const wide3 second = uv_posed_edge(corners[0], corners[2], per_length);
        const wide3 x = uv_bounded_axis(wide3_scale(first, to_edges.xx));
        const wide3 y =
            uv_bounded_axis(wide3_madd(first, to_edges.xy, wide3_scale(second, to_edges.yy)));
        const wide3 metric = {wide3_dot(x, x), wide3_dot(x, y), wide3_dot(y, y)};
        uv_store_three(system->posed, block, metric.x, metric.y, metric.z);

        /* Rounding grows with the distance from the origin, and with the triangle's thinness. */
        const wide reach =
            wide_madd(wide_max(uv_magnitude(corners[0].x),
                               wide_max(uv_magnitude(corners[0].y), uv_magnitude(corners[0].z))),
                      per_length, uv_field(rest, DFM_UV_REACH));
        const wide thinness =
            wide_add(wide_add(to_edges.xx, to_edges.yy), uv_magnitude(to_edges.xy));
        const wide noise = wide_min(
            wide_madd(wide_mul(reach, thinness), wide_set(8 * FLT_EPSILON), wide_set(2e-5f)),
            wide_set(0.05f));
        pose.is_at_rest = pose.is_at_rest && uv_is_near(metric, unstretched, noise);
        pose.is_solved =
            pose.is_solved &&
            uv_is_near(metric, wide3_load(system->solved + 3 * block * WIDE_LANES), noise);
    }
    return pose;
}

/* The first corner takes the opposite of what the two edges do. */
DFM_INLINE void uv_store_forces(const dfm_uv_system *system, size_t block, wide_edges force) {
    const wide zero = wide_set(0);
    uv_store_pairs(system->corner_forces, 3 * block,
                   wide_sub(wide_sub(zero, force.at[0]), force.at[2]),
                   wide_sub(wide_sub(zero, force.at[1]), force.at[3]));
    uv_store_pairs(system->corner_forces, 3 * block + 1, force.at[0], force.at[1]);
    uv_store_pairs(system->corner_forces, 3 * block + 2, force.at[2], force.at[3]);
}

DFM_INLINE void uv_store_diagonals(const dfm_uv_system *system, size_t block, const wide *hessian) {
    wide corners[3][3];
    DFM_UNROLL
    for (size_t k = 0; k < 3; k++) {
        /* The entries uu, uv and vv in turn. */
        const size_t i = k / 2;
        const size_t j = (k + 1) / 2;
        corners[1][k] = hessian[uv_hessian_index(i, j)];
        corners[2][k] = hessian[uv_hessian_index(i + 2, j + 2)];
        corners[0][k] = wide_add(
            wide_add(corners[1][k], corners[2][k]),
            wide_add(hessian[uv_hessian_index(i, j + 2)], hessian[uv_hessian_index(i + 2, j)]));
    }
    DFM_UNROLL
    for (size_t k = 0; k < 3; k++) {
        wide_store_xyz((char *)(system->corner_diagonals + 3 * (3 * block + k) * WIDE_LANES),
                       corners[k]);
    }
}

/* For each node of a block, the sum over its corners, which have `width` floats each. */
DFM_INLINE wide3 uv_sum_ring(const dfm_uv_system *system, size_t block, const float *corners,
                             size_t width) {
    wide3 sum = {wide_set(0), wide_set(0), wide_set(0)};
    for (size_t k = system->ring_starts[block]; k < system->ring_starts[block + 1]; k++) {
        const wide3 one = uv_gather(corners, width * sizeof(float), system->rings + k * WIDE_LANES);
        sum = (wide3){wide_add(sum.x, one.x), wide_add(sum.y, one.y), wide_add(sum.z, one.z)};
    }
    return sum;
}

static float uv_linearise_kernel(const dfm_uv_system *given) {
    const dfm_uv_system system = *given;
    wide total = wide_set(0);
    for (size_t block = 0; block < system.triangle_blocks; block++) {
        const uv_equations sum = uv_block_equations(&system, block, &total);
        DFM_UNROLL
        for (size_t k = 0; k < DFM_UV_HESSIAN_FLOATS; k++) {
            wide_store(system.hessians + (block * DFM_UV_HESSIAN_FLOATS + k) * WIDE_LANES,
                       sum.hessian[k]);
        }
        uv_store_forces(&system, block, sum.force);
        uv_store_diagonals(&system, block, sum.hessian);
    }
    for (size_t block = 0; block < system.node_blocks; block++) {
        const wide3 force = uv_sum_ring(&system, block, system.corner_forces, 2);
        const wide3 own = uv_sum_ring(&system, block, system.corner_diagonals, 3);
        uv_store_pairs(system.forces, block, force.x, force.y);
        uv_store_three(system.diagonals, block, own.x, own.y, own.z);
        /* Inverted at a trace of 1, where it can neither overflow nor be singular. */
        const wide per_trace =
            wide_div(wide_set(1), wide_add(wide_add(own.x, own.z), wide_set(1e-20f)));
        const wide3 unit = wide3_scale(own, per_trace);
        const wide determinant =
            wide_max(wide_nmadd(unit.y, unit.y, wide_mul(unit.x, unit.z)), wide_set(1e-6f));
        const wide factor =
            wide_div(wide_mul(uv_field(system.is_free, block), per_trace), determinant);
        uv_store_three(system.inverses, block, wide_mul(unit.z, factor),
                       wide_nmadd(unit.y, factor, wide_set(0)), wide_mul(unit.x, factor));
    }
    return uv_sum_lanes(total);
}

static float uv_multiply_kernel(const dfm_uv_system *given) {
    const dfm_uv_system system = *given;
    wide total = wide_set(0);
    for (size_t block = 0; block < system.triangle_blocks; block++) {
        const float *hessian = system.hessians + block * DFM_UV_HESSIAN_FLOATS * WIDE_LANES;
        const wide_edges changes = uv_edge_changes(&system, block, system.direction);
        wide_edges product;
        DFM_UNROLL
        for (size_t i = 0; i < 4; i++) {
            const wide_edges row = {{uv_field(hessian, uv_hessian_index(i, 0)),
                                     uv_field(hessian, uv_hessian_index(i, 1)),
                                     uv_field(hessian, uv_hessian_index(i, 2)),
                                     uv_field(hessian, uv_hessian_index(i, 3))}};
            product.at[i] = uv_dot(row, changes);
        }
        total = wide_add(total, uv_dot(product, changes));
        uv_store_forces(&system, block, product);
    }
    for (size_t block = 0; block < system.node_blocks; block++) {
        const wide3 sum = uv_sum_ring(&system, block, system.corner_forces, 2);
        uv_store_pairs(system.product, block, sum.x, sum.y);
    }
    return uv_sum_lanes(total);
}

static float uv_advance_kernel(const dfm_uv_system *given, float distance) {
    const dfm_uv_system system = *given;
    const wide far = wide_set(distance);
    wide total = wide_set(0);
    for (size_t block = 0; block < system.node_blocks; block++) {
        for (size_t at = 2 * block * WIDE_LANES; at < 2 * (block + 1) * WIDE_LANES;
             at += WIDE_LANES) {
            wide_store(system.step + at, wide_madd(wide_load(system.direction + at), far,
                                                   wide_load(system.step + at)));
            wide_store(system.forces + at, wide_nmadd(wide_load(system.product + at), far,
                                                      wide_load(system.forces + at)));
        }
        const wide2 force = uv_load_pairs(system.forces, block);
        const wide3 inverse = wide3_load(system.inverses + 3 * block * WIDE_LANES);
        const wide u = wide_madd(inverse.x, force.u, wide_mul(inverse.y, force.v));
        const wide v = wide_madd(inverse.y, force.u, wide_mul(inverse.z, force.v));
        uv_store_pairs(system.eased, block, u, v);
        total = wide_madd(u, force.u, wide_madd(v, force.v, total));
    }
    return uv_sum_lanes(total);
}

static void uv_redirect_kernel(const dfm_uv_system *given, float kept) {
    const dfm_uv_system system = *given;
    for (size_t at = 0; at < 2 * (size_t)system.node_blocks * WIDE_LANES; at += WIDE_LANES) {
        wide_store(system.direction + at, wide_madd(wide_load(system.direction + at),
                                                    wide_set(kept), wide_load(system.eased + at)));
    }
}

static bool uv_check_areas_kernel(const dfm_uv_system *given) {
    const dfm_uv_system system = *given;
    bool is_sound = true;
    for (size_t block = 0; block < system.triangle_blocks; block++) {
        const float *rest = system.rest + block * DFM_UV_REST_FLOATS * WIDE_LANES;
        const wide_edges edges = uv_rest_edges(rest);
        const wide least = wide_mul(uv_area(edges), uv_field(rest, DFM_UV_LEAST_AREA));
        const wide now = uv_area(uv_add(edges, uv_edge_changes(&system, block, system.shifts)));
        const wide tried = uv_area(uv_add(edges, uv_edge_changes(&system, block, system.trial)));
        const wide margin =
            wide_nmadd(wide_sub(now, least), wide_set(UV_AREA_KEPT), wide_sub(tried, least));
        wide_store(system.margins + block * WIDE_LANES, margin);
        is_sound = is_sound && wide_all(wide_greater(margin, wide_set(0)));
    }
    return is_sound;
}

/* Under the exponent of 2^23, a half word is that float's last bits. */
DFM_INLINE wide uv_from_half_word(wide_bits half) {
    return wide_sub(wide_from_bits(wide_bits_xor(half, wide_bits_set(0x4B000000))),
                    wide_set(0x1p23f + DFM_UV_ZERO));
}

DFM_INLINE wide2 uv_unpack(const uint32_t *run, size_t first, float share) {
    float scale;
    memcpy(&scale, run, sizeof scale);
    const wide_bits words = wide_to_bits(wide_load(run + 1 + first));
    const wide factor = wide_set(scale * share);
    return (wide2){wide_mul(uv_from_half_word(wide_bits_and(words, wide_bits_set(0xFFFF))), factor),
                   wide_mul(uv_from_half_word(wide_bits_right(words, 16)), factor)};
}

static void uv_play_kernel(const uint32_t *const frames[2], float blend, uint32_t run_count,
                           float *pairs) {
    for (size_t run = 0; run < run_count; run++) {
        for (size_t first = 0; first < DFM_UV_RUN; first += WIDE_LANES) {
            const wide2 before = uv_unpack(frames[0] + run * DFM_UV_RUN_WORDS, first, 1 - blend);
            const wide2 after = uv_unpack(frames[1] + run * DFM_UV_RUN_WORDS, first, blend);
            uv_store_pairs(pairs, (run * DFM_UV_RUN + first) / WIDE_LANES,
                           wide_add(before.u, after.u), wide_add(before.v, after.v));
        }
    }
}

static const dfm_uv_kernels uv_kernels = {.measure = uv_measure_kernel,
                                          .linearise = uv_linearise_kernel,
                                          .multiply = uv_multiply_kernel,
                                          .advance = uv_advance_kernel,
                                          .redirect = uv_redirect_kernel,
                                          .check_areas = uv_check_areas_kernel,
                                          .play = uv_play_kernel};

#endif
