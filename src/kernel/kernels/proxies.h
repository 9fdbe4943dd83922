/* A proxy's frames and their motions, with a frame in each lane; and the points that follow. */
#ifndef DFM_KERNELS_PROXIES_H
#define DFM_KERNELS_PROXIES_H

#include "kernel/kernels/blend.h"
#include "kernel/kernels/cage.h"
#include "kernel/kernels/mean_value.h"
#include "kernel/kernels/proxy_search.h"

DFM_INLINE void store_frame_vector(float *block, size_t k, wide3 a) {
    wide_store(block + 3 * k * WIDE_LANES, a.x);
    wide_store(block + (3 * k + 1) * WIDE_LANES, a.y);
    wide_store(block + (3 * k + 2) * WIDE_LANES, a.z);
}

static void limit_surface_kernel(const dfm_stencil_blocks *stencils, const float *cage,
                                 size_t first_block, size_t block_count, float *frames) {
    const wide zero = wide_set(0);
    for (size_t block = first_block; block < first_block + block_count; block++) {
        const wide3 base = gather_proxy_points(cage, 3, stencils->bases + block * WIDE_LANES);
        wide3 sums[3] = {{zero, zero, zero}, {zero, zero, zero}, {zero, zero, zero}};
        for (size_t row = stencils->starts[block]; row < stencils->starts[block + 1]; row++) {
            const wide3 offset =
                wide3_sub(wide3_set(cage + 3 * (size_t)stencils->vertices[row]), base);
            DFM_UNROLL
            for (size_t k = 0; k < 3; k++) {
                sums[k] = wide3_madd(
                    offset, wide_load(stencils->weights + (3 * row + k) * WIDE_LANES), sums[k]);
            }
        }
        store_frame_vector(frames, 0, sums[0]);
        store_frame_vector(frames, 1, sums[1]);
        store_frame_vector(frames, 2, wide3_madd(base, wide_set(1), sums[2]));
        frames += (size_t)DFM_PROXY_FRAME_FLOATS * WIDE_LANES;
    }
}

/* The third axis is the area vector. */
DFM_INLINE wide_affine load_proxy_frame(const float *block) {
    const wide3 x = wide3_load(block);
    const wide3 y = wide3_load(block + (size_t)3 * WIDE_LANES);
    return (wide_affine){x, y, wide3_cross(x, y), wide3_load(block + (size_t)6 * WIDE_LANES)};
}

/* As dfm_frame_is_flat, the other way round. */
DFM_INLINE wide_mask frame_has_area(const wide_affine *frame) {
    const wide squared = wide3_dot(frame->z, frame->z);
    const wide least = wide_mul(wide_mul(wide3_dot(frame->x, frame->x), wide_set(1e-4f)),
                                wide3_dot(frame->y, frame->y));
    return wide_greater(wide_select(wide_greater(wide_set(1e36f), squared), squared, wide_set(0)),
                        wide_max(least, wide_set(1e-30f)));
}

static void proxy_motions_kernel(const float *references, const float *frames, bool scales,
                                 size_t count, float *motions) {
    const wide zero = wide_set(0);
    const wide one = wide_set(1);
    const wide3 nothing = {zero, zero, zero};
    for (size_t first = 0; first < count; first += WIDE_LANES) {
        const wide_affine from = load_proxy_frame(references + DFM_PROXY_FRAME_FLOATS * first);
        wide_affine live = load_proxy_frame(frames + DFM_PROXY_FRAME_FLOATS * first);

        /* The rows of the reference's inverse. */
        const wide_mask has_area = frame_has_area(&from);
        const wide per_area = wide_rsqrt(wide_select(has_area, wide3_dot(from.z, from.z), one));
        const wide3 normal = wide3_scale(from.z, per_area);
        const wide3 u = wide3_scale(wide3_cross(from.y, normal), per_area);
        const wide3 v = wide3_scale(wide3_cross(normal, from.x), per_area);

        const wide3 live_normal = wide3_normalize(live.z, nothing);
        const wide growth = wide_madd(wide3_dot(live.z, live_normal), per_area, wide_set(1e-37f));
        live.z =
            scales ? wide3_scale(live_normal, wide_mul(growth, wide_rsqrt(growth))) : live_normal;

        /* A flat frame cannot tell how it turns, so it only moves. */
        const wide_affine m = {
            wide3_select(has_area, transform_direction(&live, (wide3){u.x, v.x, normal.x}),
                         (wide3){one, zero, zero}),
            wide3_select(has_area, transform_direction(&live, (wide3){u.y, v.y, normal.y}),
                         (wide3){zero, one, zero}),
            wide3_select(has_area, transform_direction(&live, (wide3){u.z, v.z, normal.z}),
                         (wide3){zero, zero, one}),
            live.origin};
        const wide3 origin = transform_point(&m, wide3_scale(from.origin, wide_set(-0.5f)));
        wide_frame all = {{m.x.x, m.x.y, m.x.z, from.origin.x, m.y.x, m.y.y, m.y.z, from.origin.y,
                           m.z.x, m.z.y, m.z.z, from.origin.z, origin.x, origin.y, origin.z,
                           wide_select(has_area, zero, one)}};
        transpose_frames(&all);
        DFM_UNROLL
        for (size_t lane = 0; lane < WIDE_LANES; lane++) {
            store_frame_of_lane(&all, lane, motions + DFM_PROXY_MOTION_FLOATS * (first + lane));
        }
    }
}

static void hang_kernel(const float *motions, dfm_site_blocks sites, const float *input,
                        float *output, float *const slopes[4], size_t count) {
    weight_cursor at = {sites.offsets, sites.weights};
    for (size_t first = 0; first < count; first += WIDE_LANES) {
        wide_frame sum;
        blend_scattered(&sum, &at, sites.row_count, motions, 0x7fff);
        const wide_affine m = frame_as_matrix(&sum);
        const wide3 half = wide3_scale((wide3){sum.at[3], sum.at[7], sum.at[11]}, wide_set(0.5f));
        store_points(output, first,
                     transform_point(&m, wide3_sub(load_points(input, first), half)));
        if (slopes) {
            store_points(slopes[0], first, m.x);
            store_points(slopes[1], first, m.y);
            store_points(slopes[2], first, m.z);
            store_points(slopes[3], first, transform_point(&m, half));
        }
    }
}

static const dfm_proxy_kernels proxy_kernels = {limit_surface_kernel, proxy_motions_kernel,
                                                hang_kernel,          search_sites_kernel,
                                                cage_kernel,          mean_value_kernel};

#endif
