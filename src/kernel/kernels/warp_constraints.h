/* The texture warp's length, turn and area constraints, with a grid point in each lane. */
#ifndef DFM_KERNELS_WARP_CONSTRAINTS_H
#define DFM_KERNELS_WARP_CONSTRAINTS_H

#include "kernel/kernels/vector.h"
#include "kernel/tables/warp_kernels.h"

typedef struct wide2 {
    wide u, v;
} wide2;

DFM_INLINE wide2 wide2_sub(wide2 a, wide2 b) {
    return (wide2){wide_sub(a.u, b.u), wide_sub(a.v, b.v)};
}

DFM_INLINE wide wide2_cross(wide2 a, wide2 b) {
    return wide_nmadd(a.v, b.u, wide_mul(a.u, b.v));
}

DFM_INLINE wide wide_clamp(wide value, float low, float high) {
    return wide_min(wide_max(value, wide_set(low)), wide_set(high));
}

/* `change` across a segment of the domain that has its middle at `middle`, from the centre. */
DFM_INLINE wide squared_chord(const dfm_face_shape *shape, wide2 change, wide2 middle) {
    const wide bend = wide_madd(middle.u, change.v, wide_mul(middle.v, change.u));
    const wide by_u = wide_madd(
        wide_set(2 * shape->ac), bend,
        wide_madd(wide_set(2 * shape->ab), change.v, wide_mul(wide_set(shape->aa), change.u)));
    const wide by_v =
        wide_madd(wide_set(2 * shape->bc), bend, wide_mul(wide_set(shape->bb), change.v));
    const wide sum =
        wide_madd(by_u, change.u,
                  wide_madd(by_v, change.v, wide_mul(wide_mul(wide_set(shape->cc), bend), bend)));
    return wide_max(sum, wide_set(1e-15f));
}

/* The segment at its rest length and turned toward its course, less the unwarped one. Its sideways
 * part only ever shrinks, which keeps a squashed region from buckling. */
DFM_INLINE wide2 project_segment(const dfm_constraint_set *set, wide2 unwarped, wide2 middle,
                                 wide2 from, wide2 to) {
    const wide half = wide_set(0.5f);
    const wide2 now = {wide_add(unwarped.u, wide_sub(to.u, from.u)),
                       wide_add(unwarped.v, wide_sub(to.v, from.v))};
    const wide2 moved = {wide_madd(wide_add(from.u, to.u), half, middle.u),
                         wide_madd(wide_add(from.v, to.v), half, middle.v)};
    const wide rest = squared_chord(&set->rest, unwarped, middle);
    const wide posed = squared_chord(&set->posed, now, moved);
    const wide scale = wide_mul(rest, wide_rsqrt(wide_mul(rest, posed)));
    const wide along =
        wide_madd(now.u, wide_set(set->measure[0]), wide_mul(now.v, wide_set(set->measure[1])));
    const wide forward = wide_max(along, wide_sub(wide_set(0), along));
    const wide sideways = wide_min(scale, wide_set(1 - set->turn));
    const wide courses =
        wide_nmadd(sideways, along, wide_min(wide_mul(scale, forward), wide_set(3)));
    return (wide2){wide_sub(wide_madd(courses, wide_set(set->course[0]), wide_mul(sideways, now.u)),
                            unwarped.u),
                   wide_sub(wide_madd(courses, wide_set(set->course[1]), wide_mul(sideways, now.v)),
                            unwarped.v)};
}

DFM_INLINE wide2 load_shift(const dfm_warp_level *level, size_t at) {
    return (wide2){wide_load(level->shift[0] + at), wide_load(level->shift[1] + at)};
}

static void project_kernel(const dfm_warp_level *given_level, const dfm_constraint_set *given_set) {
    static const float lane_numbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    /* Copies, which the compiler knows that no store changes. */
    const dfm_warp_level level = *given_level;
    const dfm_constraint_set set = *given_set;
    const float cell[2] = {1 / (float)(level.columns - 1), 1 / (float)(level.rows - 1)};
    const wide2 unwarped = {wide_set(cell[0] * (float)set.step[0]),
                            wide_set(cell[1] * (float)set.step[1])};
    const size_t start = set.step[0] < 0;
    const size_t end = (size_t)(set.step[0] > 0) + (size_t)set.step[1] * level.stride;
    /* An edge belongs to two cells; a diagonal counts its one cell twice. */
    const float *beside = level.rigid - (set.step[0] == 0) - (set.step[1] == 0 ? level.stride : 0);
    for (uint32_t j = level.rigid_from[1]; j <= level.rigid_to[1] - (uint32_t)set.step[1]; j++) {
        const wide middle_v = wide_set(((float)j + 0.5f * (float)set.step[1]) * cell[1] - 0.5f);
        for (uint32_t i = level.rigid_from[0] / WIDE_LANES * WIDE_LANES; i <= level.rigid_to[0];
             i += WIDE_LANES) {
            const size_t at = j * level.stride + i;
            const wide weight = wide_add(wide_load(level.rigid + at), wide_load(beside + at));
            if (wide_all(wide_greater(wide_set(1e-9f), weight))) {
                continue;
            }
            const wide column =
                wide_add(wide_load(lane_numbers), wide_set((float)i + (set.step[0] ? 0.5f : 0)));
            const wide2 middle = {wide_madd(column, wide_set(cell[0]), wide_set(-0.5f)), middle_v};
            const wide2 asked =
                project_segment(&set, unwarped, middle, load_shift(&level, at + start),
                                load_shift(&level, at + end));
            DFM_UNROLL
            for (int axis = 0; axis < 2; axis++) {
                const wide pull = wide_mul(weight, axis ? asked.v : asked.u);
                float *pulls = level.pull[axis] + at;
                wide_store(pulls + start, wide_sub(wide_load(pulls + start), pull));
                wide_store(pulls + end, wide_add(wide_load(pulls + end), pull));
            }
        }
    }
}

/* The least of the four corners' signed areas, so that both triangulations are covered. */
DFM_INLINE wide cell_area(const dfm_warp_level *level, size_t at, wide2 cell) {
    const wide2 corners[4] = {load_shift(level, at), load_shift(level, at + 1),
                              load_shift(level, at + level->stride),
                              load_shift(level, at + level->stride + 1)};
    wide2 low = wide2_sub(corners[1], corners[0]);
    wide2 high = wide2_sub(corners[3], corners[2]);
    wide2 left = wide2_sub(corners[2], corners[0]);
    wide2 right = wide2_sub(corners[3], corners[1]);
    low.u = wide_add(low.u, cell.u);
    high.u = wide_add(high.u, cell.u);
    left.v = wide_add(left.v, cell.v);
    right.v = wide_add(right.v, cell.v);
    return wide_min(wide_min(wide2_cross(low, left), wide2_cross(low, right)),
                    wide_min(wide2_cross(high, left), wide2_cross(high, right)));
}

/* A cell under a steady load shrinks by 1 / stiffness, hence the factor. Stiffness, unlike a push
 * on the cell's corners, is felt on the coarser levels too. */
static float constrain_areas_kernel(const dfm_warp_level *given, float goal) {
    const dfm_warp_level level = *given;
    const wide2 cell = {wide_set(1 / (float)(level.columns - 1)),
                        wide_set(1 / (float)(level.rows - 1))};
    const wide per_area = wide_set((float)((level.columns - 1) * (level.rows - 1)));
    wide least = wide_set(1);
    for (size_t j = 0; j + 1 < level.rows; j++) {
        for (size_t at = j * level.stride; at + 1 < j * level.stride + level.columns;
             at += WIDE_LANES) {
            const wide stiffness = wide_load(level.stiffness + at);
            const wide_mask is_cell = wide_greater(stiffness, wide_set(0));
            const wide area = wide_mul(cell_area(&level, at, cell), per_area);
            least = wide_min(least, wide_select(is_cell, area, least));
            if (goal > 0) {
                const wide factor =
                    wide_madd(wide_sub(wide_set(goal), area), wide_set(3), wide_set(1));
                wide_store(level.stiffness + at,
                           wide_max(stiffness,
                                    wide_min(wide_mul(stiffness, wide_min(factor, wide_set(2.5f))),
                                             wide_set(2e3f))));
            }
        }
    }
    float lanes[WIDE_LANES];
    wide_store(lanes, least);
    for (int lane = 1; lane < WIDE_LANES; lane++) {
        lanes[0] = lanes[lane] < lanes[0] ? lanes[lane] : lanes[0];
    }
    return lanes[0];
}

#endif
