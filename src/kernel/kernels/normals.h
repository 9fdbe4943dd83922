/* Normals and tangents from the positions along each vertex's walk. */
#ifndef DFM_KERNELS_NORMALS_H
#define DFM_KERNELS_NORMALS_H

#include "kernel/kernels/attributes.h"
#include "kernel/tables/mesh_kernels.h"

#include <float.h>

DFM_INLINE wide3 gather_points(const void *from, size_t stride, const uint32_t *indices) {
    wide xyz[3];
    wide_gather_xyz(from, stride, indices, xyz);
    return (wide3){xyz[0], xyz[1], xyz[2]};
}

/* From four vectors of slots, as they lie in memory. Lanes are in wide_store_quads's order. */
DFM_INLINE wide3 slots_in_lanes(wide parts[4]) {
    if (WIDE_LANES == 4) {
        wide_transpose(parts);
        return (wide3){parts[0], parts[1], parts[2]};
    }
    float turned[4 * WIDE_LANES];
    wide_store_quads((char *)turned, parts);
    return wide3_load(turned);
}

/* A slot's spare float makes it quicker to gather. Its index counts floats. */
DFM_INLINE wide3 gather_step(deform_view from, bool has_slots, const uint32_t *indices) {
    if (!has_slots) {
        return gather_points(from.data, from.stride, indices);
    }
    wide parts[4];
    wide_gather_fours(from.data, indices, parts);
    return slots_in_lanes(parts);
}

/* sum + a × b. It is not fused, so a face with two corners in one place adds exactly nothing. */
DFM_INLINE wide3 add_cross(wide3 sum, wide3 a, wide3 b) {
    return (wide3){wide_add(sum.x, wide_sub(wide_mul(a.y, b.z), wide_mul(a.z, b.y))),
                   wide_add(sum.y, wide_sub(wide_mul(a.z, b.x), wide_mul(a.x, b.z))),
                   wide_add(sum.z, wide_sub(wide_mul(a.x, b.y), wide_mul(a.y, b.x)))};
}

typedef struct walk_sums {
    wide3 area, tangent;
} walk_sums;

/* Each step adds a quadrilateral from the first vertex: the cross product of its diagonals. */
DFM_INLINE walk_sums sum_walks(const dfm_walk_blocks *walks, deform_view positions, size_t block,
                               bool has_slots, bool has_tangents) {
    const size_t first = (size_t)walks->offsets[block] * WIDE_LANES;
    const size_t end = (size_t)walks->offsets[block + 1] * WIDE_LANES;
    DFM_ASSERT(end > first && (end - first) % ((size_t)2 * WIDE_LANES) == 0);
    const uint32_t *vertices = walks->vertices;
    const float *weights = walks->tangent_weights;
    const wide unit = wide_set(walks->unit);
    const wide3 zero = {wide_set(0), wide_set(0), wide_set(0)};
    const wide3 anchor = gather_step(positions, has_slots, vertices + first);
    wide3 behind =
        wide3_sub(gather_step(positions, has_slots, vertices + first + WIDE_LANES), anchor);
    walk_sums sums = {
        zero, has_tangents ? wide3_scale(behind, wide_load(weights + first + WIDE_LANES)) : zero};
    for (size_t i = first + (size_t)2 * WIDE_LANES; i < end; i += (size_t)2 * WIDE_LANES) {
        const wide3 across = wide3_sub(gather_step(positions, has_slots, vertices + i), anchor);
        const wide3 ahead =
            wide3_sub(gather_step(positions, has_slots, vertices + i + WIDE_LANES), anchor);
        sums.area = add_cross(sums.area, wide3_scale(across, unit), wide3_sub(ahead, behind));
        if (has_tangents) {
            sums.tangent = wide3_madd(ahead, wide_load(weights + i + WIDE_LANES),
                                      wide3_madd(across, wide_load(weights + i), sums.tangent));
        }
        behind = ahead;
    }
    return sums;
}

DFM_INLINE wide magnitude(wide a) {
    return wide_max(a, wide_sub(wide_set(0), a));
}

/* `a` times a factor that makes it safe to square. What is zero, NaN or infinite gets no length. */
DFM_INLINE wide3 bring_near_one(wide3 a) {
    const wide size = wide_add(wide_add(magnitude(a.x), magnitude(a.y)), magnitude(a.z));
    return wide3_scale(a, wide_div(wide_set(1), wide_add(size, wide_set(FLT_MIN))));
}

/* The part of `direction` at a right angle to a unit normal, at unit length, if it has one. */
DFM_INLINE wide3 unit_beside(wide3 normal, wide3 direction, wide_mask *has_length) {
    const wide3 beside = wide3_cross(wide3_cross(normal, direction), normal);
    const wide squared = wide3_dot(beside, beside);
    *has_length = wide_greater(squared, wide_set(1e-11f));
    return wide3_scale(beside, wide_rsqrt(wide_add(squared, wide_set(1e-30f))));
}

/* Where the walk gives no tangent, the rest one does; or else X, or else Y. */
DFM_INLINE wide3 find_tangent(wide3 normal, wide3 sum, const float *rest) {
    wide_mask is_found;
    const wide3 tangent = unit_beside(normal, bring_near_one(sum), &is_found);
    if (DFM_LIKELY(wide_all(is_found))) {
        return tangent;
    }
    const wide zero = wide_set(0);
    const wide_mask is_along_x = wide_greater(magnitude(normal.x), wide_set(0.9f));
    const wide3 axis = {wide_select(is_along_x, zero, wide_set(1)),
                        wide_select(is_along_x, wide_set(1), zero), zero};
    wide_mask has_length;
    const wide3 any = unit_beside(normal, axis, &has_length);
    const wide3 unmoved = unit_beside(normal, wide3_load(rest), &has_length);
    return wide3_select(is_found, tangent, wide3_select(has_length, unmoved, any));
}

/* Two passes over a few blocks keep the long chains of the second clear of the first one's
 * mispredicted loops. */
enum { WALK_BATCH = 16, WINDOW_BLOCKS = DFM_WALK_WINDOW / WIDE_LANES };

DFM_INLINE void sum_batch(const dfm_normals_arguments *arguments, size_t stride, size_t first,
                          size_t count, bool has_tangents, walk_sums *sums) {
    const dfm_walk_blocks walks = *arguments->walks;
    const deform_view positions = {arguments->positions.data, stride};
    for (size_t b = 0; b < count; b++) {
        sums[b] = sum_walks(&walks, positions, first + b, false, has_tangents);
    }
}

static void sum_any_batch(const dfm_normals_arguments *arguments, size_t first, size_t count,
                          bool has_tangents, walk_sums *sums) {
    const size_t packed = 3 * sizeof(float);
    const size_t stride = arguments->positions.stride;
    if (has_tangents) {
        sum_batch(arguments, stride, first, count, true, sums);
    } else if (stride == packed) {
        sum_batch(arguments, packed, first, count, false, sums);
    } else {
        sum_batch(arguments, stride, first, count, false, sums);
    }
}

DFM_INLINE void sum_window_walks(const dfm_walk_windows *windows, deform_view positions,
                                 size_t window, float areas[DFM_WALK_WINDOW][4]) {
    const dfm_walk_blocks walks = windows->walks;
    const size_t first = windows->offsets[window];
    const size_t count = windows->offsets[window + 1] - first;
    for (size_t b = 0; b < count; b++) {
        const wide3 area = sum_walks(&walks, positions, first + b, false, false).area;
        wide_store_xyzw((char *)areas[b * WIDE_LANES],
                        (const wide[]){area.x, area.y, area.z, area.z});
    }
}

/* Finds the areas of some blocks of one window, unless their own walks are quicker. */
static bool sum_by_window(const dfm_normals_arguments *arguments, size_t first, size_t count,
                          walk_sums *sums) {
    const dfm_walk_windows *windows = arguments->windows;
    const deform_view packed = {arguments->positions.data, 3 * sizeof(float)};
    const size_t window = first / WINDOW_BLOCKS;
    if (2 * count <= WINDOW_BLOCKS || windows->offsets[window] == windows->offsets[window + 1]) {
        return false;
    }
    float areas[DFM_WALK_WINDOW][4];
    if (arguments->positions.stride == packed.stride) {
        sum_window_walks(windows, packed, window, areas);
    } else {
        sum_window_walks(windows, arguments->positions, window, areas);
    }
    for (size_t b = 0; b < count; b++) {
        sums[b].area =
            gather_points(areas, sizeof *areas, windows->places + (first + b) * WIDE_LANES);
    }
    return true;
}

static void normals_kernel(const void *given, const dfm_streams *streams, uint32_t first_block,
                           uint32_t block_count) {
    const dfm_normals_arguments *arguments = given;
    const float *area = arguments->area;
    attribute_stream normals = open_stream(arguments->rest, streams, DFM_NORMAL, first_block);
    attribute_stream tangents = open_stream(arguments->rest, streams, DFM_TANGENT, first_block);
    walk_sums sums[WINDOW_BLOCKS];
    for (size_t done = 0, count = 0; done < block_count; done += count) {
        const size_t in_window = WINDOW_BLOCKS - (first_block + done) % WINDOW_BLOCKS;
        count = block_count - done < in_window ? block_count - done : in_window;
        if (tangents.wanted || !sum_by_window(arguments, first_block + done, count, sums)) {
            sum_any_batch(arguments, first_block + done, count, tangents.wanted, sums);
        }
        for (size_t b = 0; area && b < count; b++) {
            sums[b].area = (wide3){wide_set(area[0]), wide_set(area[1]), wide_set(area[2])};
        }
        for (size_t b = 0; b < count; b++) {
            wide_mask has_length;
            wide3 normal = wide3_unit(bring_near_one(sums[b].area), &has_length);
            if (!DFM_LIKELY(wide_all(has_length))) {
                normal = wide3_select(has_length, normal,
                                      wide3_load(normals.rest + (done + b) * 3 * WIDE_LANES));
            }
            write_next(&normals, (wide_attribute){normal, wide_set(0)});
            if (tangents.wanted) {
                const float *rest = tangents.rest + (done + b) * 4 * WIDE_LANES;
                write_next(&tangents, (wide_attribute){find_tangent(normal, sums[b].tangent, rest),
                                                       wide_load(rest + (size_t)3 * WIDE_LANES)});
            }
        }
    }
}

static void sum_areas_kernel(const dfm_normals_arguments *arguments, uint32_t block,
                             float area[3]) {
    walk_sums sums;
    float lanes[3][WIDE_LANES];
    sum_any_batch(arguments, block, 1, false, &sums);
    wide_store(lanes[0], sums.area.x);
    wide_store(lanes[1], sums.area.y);
    wide_store(lanes[2], sums.area.z);
    for (size_t k = 0; k < 3; k++) {
        area[k] = 0;
        for (size_t lane = 0; lane < WIDE_LANES; lane++) {
            area[k] += lanes[k][lane];
        }
    }
}

#endif
