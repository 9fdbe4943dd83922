/* The passes of Delta Mush (Mancewicz et al. 2014). A slot is a point's four floats. */
#ifndef DFM_KERNELS_SMOOTHING_H
#define DFM_KERNELS_SMOOTHING_H

#include "kernel/kernels/normals.h"

enum { SLOT_BYTES = 4 * sizeof(float), SLOT_BLOCK_FLOATS = 4 * WIDE_LANES };

DFM_INLINE wide_affine spread_axes(const float axes[9]) {
    return (wide_affine){{wide_set(axes[0]), wide_set(axes[1]), wide_set(axes[2])},
                         {wide_set(axes[3]), wide_set(axes[4]), wide_set(axes[5])},
                         {wide_set(axes[6]), wide_set(axes[7]), wide_set(axes[8])},
                         {wide_set(0), wide_set(0), wide_set(0)}};
}

DFM_INLINE wide3 load_slots(const float *slots, size_t block) {
    wide xyzw[4];
    wide_load_xyzw((const char *)(slots + block * SLOT_BLOCK_FLOATS), xyzw);
    return (wide3){xyzw[0], xyzw[1], xyzw[2]};
}

DFM_INLINE void store_slots(float *slots, size_t block, wide3 value) {
    const wide xyzw[4] = {value.x, value.y, value.z, wide_set(0)};
    wide_store_xyzw((char *)(slots + block * SLOT_BLOCK_FLOATS), xyzw);
}

static void fill_slots_kernel(const dfm_smoothing_arguments *arguments, deform_range range) {
    const dfm_smoothing_blocks *blocks = arguments->blocks;
    const wide_affine inward = spread_axes(arguments->inward);
    const size_t stride = 3 * sizeof(float);
    for (size_t b = range.first; b < range.first + range.count; b++) {
        const wide3 way =
            wide3_sub(gather_points(arguments->from, stride, blocks->vertices + b * WIDE_LANES),
                      gather_points(arguments->from, stride, blocks->anchors + b * WIDE_LANES));
        store_slots(arguments->to, b, transform_direction(&inward, way));
    }
}

/* All four floats of a slot are treated alike, so nothing is transposed. */
static void smooth_once_kernel(const dfm_smoothing_arguments *arguments, deform_range range) {
    const dfm_smoothing_blocks blocks = *arguments->blocks;
    const float *from = arguments->from;
    float *to = arguments->to;
    for (size_t b = range.first; b < range.first + range.count; b++) {
        const size_t end = blocks.neighbor_offsets[b + 1];
        const wide row_count = wide_set((float)(uint32_t)(end - blocks.neighbor_offsets[b]));
        wide own[4];
        wide pulls[4];
        DFM_UNROLL
        for (size_t k = 0; k < 4; k++) {
            own[k] = wide_load(from + b * SLOT_BLOCK_FLOATS + k * WIDE_LANES);
            pulls[k] = wide_nmadd(row_count, own[k], wide_set(0));
        }
        for (size_t row = blocks.neighbor_offsets[b]; row < end; row++) {
            wide others[4];
            wide_gather_fours(from, blocks.neighbors + row * WIDE_LANES, others);
            DFM_UNROLL
            for (size_t k = 0; k < 4; k++) {
                pulls[k] = wide_add(pulls[k], others[k]);
            }
        }
        const float *shares = blocks.shares[b];
        DFM_UNROLL
        for (size_t k = 0; k < 4; k++) {
            wide_store(to + b * SLOT_BLOCK_FLOATS + k * WIDE_LANES,
                       wide_madd(pulls[k], wide_load(shares + k * WIDE_LANES), own[k]));
        }
    }
}

/* A block's frames before they are made square and of unit size. */
typedef struct rough_frames {
    wide3 origin, area, guide;
} rough_frames;

DFM_INLINE rough_frames read_rough_frames(const dfm_smoothing_arguments *arguments, size_t block) {
    const dfm_smoothing_blocks *blocks = arguments->blocks;
    const deform_view smooth = {arguments->from, SLOT_BYTES};
    return (rough_frames){
        load_slots(arguments->from, block), sum_walks(&blocks->walks, smooth, block, false).area,
        gather_points(arguments->from, SLOT_BYTES, blocks->guides + block * WIDE_LANES)};
}

/* Flat where the smoothed surface has no area. The origin is measured from the slot's start. */
DFM_INLINE wide_affine square_frames(const dfm_smoothing_arguments *arguments, size_t block,
                                     const rough_frames *rough) {
    wide_mask has_length;
    const wide3 normal = wide3_unit(bring_near_one(rough->area), &has_length);
    const wide3 side =
        wide3_unit(wide3_cross(normal, wide3_sub(rough->guide, rough->origin)), &has_length);
    return (wide_affine){wide3_cross(side, normal), side, normal,
                         wide3_sub(rough->origin, load_slots(arguments->start, block))};
}

static void measure_details_kernel(const dfm_smoothing_arguments *arguments, deform_range range) {
    for (size_t b = range.first; b < range.first + range.count; b++) {
        const rough_frames rough = read_rough_frames(arguments, b);
        const wide_affine frame = square_frames(arguments, b, &rough);
        const wide3 detail = wide3_scale(frame.origin, wide_set(-1));
        float *details = arguments->blocks->details + b * SLOT_BLOCK_FLOATS;
        wide_store(details, wide3_dot(detail, frame.x));
        wide_store(details + WIDE_LANES, wide3_dot(detail, frame.y));
        wide_store(details + (size_t)2 * WIDE_LANES, wide3_dot(detail, frame.z));
    }
}

static void restore_details_kernel(const dfm_smoothing_arguments *arguments, deform_range range) {
    const wide_affine outward = spread_axes(arguments->outward);
    const size_t end = range.first + range.count;
    rough_frames rough[WALK_BATCH];
    for (size_t first = range.first; first < end; first += WALK_BATCH) {
        const size_t count = end - first < WALK_BATCH ? end - first : WALK_BATCH;
        for (size_t i = 0; i < count; i++) {
            rough[i] = read_rough_frames(arguments, first + i);
        }
        for (size_t i = 0; i < count; i++) {
            const float *details = arguments->blocks->details + (first + i) * SLOT_BLOCK_FLOATS;
            const wide_affine frame = square_frames(arguments, first + i, &rough[i]);
            const wide3 shift = wide3_scale(transform_point(&frame, wide3_load(details)),
                                            wide_load(details + (size_t)3 * WIDE_LANES));
            store_slots(arguments->to, first + i, transform_direction(&outward, shift));
        }
    }
}

static void add_shifts_kernel(const float *shifts, const uint32_t *slots, const float *input,
                              float *output, size_t count) {
    for (size_t i = 0; i < count; i += WIDE_LANES) {
        const wide3 shift = gather_points(shifts, SLOT_BYTES, slots + i);
        wide xyz[3];
        wide_load_xyz((const char *)(input + 3 * i), xyz);
        xyz[0] = wide_add(xyz[0], shift.x);
        xyz[1] = wide_add(xyz[1], shift.y);
        xyz[2] = wide_add(xyz[2], shift.z);
        wide_store_xyz((char *)(output + 3 * i), xyz);
    }
}

#endif
