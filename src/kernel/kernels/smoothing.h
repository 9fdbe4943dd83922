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

/* These two have their lanes in the order of wide_store_quads, as have the details. */
DFM_INLINE wide3 load_slots(const float *slots, size_t block) {
    wide parts[4];
    DFM_UNROLL
    for (size_t k = 0; k < 4; k++) {
        parts[k] = wide_load(slots + block * SLOT_BLOCK_FLOATS + k * WIDE_LANES);
    }
    return slots_in_lanes(parts);
}

DFM_INLINE void store_slots(float *slots, size_t block, wide3 value) {
    const wide xyzw[4] = {value.x, value.y, value.z, wide_set(0)};
    wide_store_quads((char *)(slots + block * SLOT_BLOCK_FLOATS), xyzw);
}

DFM_INLINE wide3 read_anchors(const dfm_smoothing_arguments *arguments, size_t block) {
    const uint32_t *anchors = arguments->blocks->anchors + block * WIDE_LANES;
    const uint32_t common = arguments->blocks->common_anchors[block];
    if (common == DFM_NONE) {
        return gather_points(arguments->from, 3 * sizeof(float), anchors);
    }
    const float *at = arguments->from + 3 * (size_t)common;
    return (wide3){wide_set(at[0]), wide_set(at[1]), wide_set(at[2])};
}

static void fill_slots_kernel(const dfm_smoothing_arguments *arguments, deform_range range) {
    const uint32_t *vertices = arguments->blocks->vertices;
    const wide_affine inward = spread_axes(arguments->inward);
    for (size_t b = range.first; b < range.first + range.count; b++) {
        const wide3 way =
            wide3_sub(gather_points(arguments->from, 3 * sizeof(float), vertices + b * WIDE_LANES),
                      read_anchors(arguments, b));
        store_slots(arguments->to, b, transform_direction(&inward, way));
    }
}

/* A block of slots as it lies in memory. All four floats of a slot are treated alike, so a pass
 * transposes nothing. */
typedef struct wide_slots {
    wide parts[4];
} wide_slots;

DFM_INLINE wide_slots read_slots(const float *from, size_t block) {
    wide_slots slots;
    DFM_UNROLL
    for (size_t k = 0; k < 4; k++) {
        slots.parts[k] = wide_load(from + block * SLOT_BLOCK_FLOATS + k * WIDE_LANES);
    }
    return slots;
}

DFM_INLINE wide_slots gather_neighbors(const dfm_smoothing_blocks *blocks, const float *from,
                                       size_t row) {
    wide_slots slots;
    wide_gather_fours(from, blocks->neighbors + row * WIDE_LANES, slots.parts);
    return slots;
}

DFM_INLINE wide_slots add_slots(wide_slots a, wide_slots b) {
    DFM_UNROLL
    for (size_t k = 0; k < 4; k++) {
        a.parts[k] = wide_add(a.parts[k], b.parts[k]);
    }
    return a;
}

/* `sum` holds `summed` neighbours already, among them those of the block's first row. */
DFM_INLINE void smooth_block(const dfm_smoothing_blocks *blocks, const float *from, float *to,
                             size_t block, wide_slots sum, uint32_t summed) {
    const uint32_t first = blocks->neighbor_offsets[block] + 1;
    const uint32_t end = blocks->neighbor_offsets[block + 1];
    for (size_t row = first; row < end; row++) {
        sum = add_slots(sum, gather_neighbors(blocks, from, row));
    }
    const wide count = wide_set((float)(int32_t)(summed + end - first));
    const wide_slots own = read_slots(from, block);
    const wide_slots shares = read_slots(blocks->shares[block], 0);
    DFM_UNROLL
    for (size_t k = 0; k < 4; k++) {
        const wide pull = wide_nmadd(count, own.parts[k], sum.parts[k]);
        wide_store(to + block * SLOT_BLOCK_FLOATS + k * WIDE_LANES,
                   wide_madd(pull, shares.parts[k], own.parts[k]));
    }
}

/* Three blocks of trios belong to the range that has the first. */
static void smooth_once_kernel(const dfm_smoothing_arguments *arguments, deform_range range) {
    const dfm_smoothing_blocks blocks = *arguments->blocks;
    const uint32_t *rows = blocks.neighbor_offsets;
    const float *from = arguments->from;
    float *to = arguments->to;
    const size_t end = range.first + range.count;
    size_t b = range.first < blocks.trio_blocks ? (range.first + 2) / 3 * 3 : range.first;
    for (; b < end && b < blocks.trio_blocks; b += 3) {
        const wide_slots shared[3] = {gather_neighbors(&blocks, from, rows[b]),
                                      gather_neighbors(&blocks, from, rows[b + 1]),
                                      gather_neighbors(&blocks, from, rows[b + 2])};
        wide_slots sides[3];
        DFM_UNROLL
        for (size_t m = 0; m < 3; m++) {
            sides[m] = add_slots(add_slots(shared[m], read_slots(from, b + (m + 1) % 3)),
                                 add_slots(shared[(m + 2) % 3], read_slots(from, b + (m + 2) % 3)));
        }
        DFM_UNROLL
        for (size_t m = 0; m < 3; m++) {
            smooth_block(&blocks, from, to, b + m, sides[m], 4);
        }
    }
    for (; b < end; b++) {
        smooth_block(&blocks, from, to, b, gather_neighbors(&blocks, from, rows[b]), 1);
    }
}

/* A block's frames before they are made square and of unit size. */
typedef struct rough_frames {
    wide3 origin, area, guide;
} rough_frames;

DFM_INLINE rough_frames read_rough_frames(const dfm_smoothing_arguments *arguments, size_t block) {
    const dfm_walk_blocks *walks = &arguments->blocks->walks;
    const deform_view smooth = {arguments->from, SLOT_BYTES};
    const uint32_t *guides = walks->vertices + (size_t)walks->offsets[block] * WIDE_LANES;
    const wide3 guide = gather_step(smooth, true, guides);
    return (rough_frames){load_slots(arguments->from, block),
                          sum_walks(walks, smooth, block, true, false).area, guide};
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
