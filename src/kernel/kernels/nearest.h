/* The nearest triangle to a point in each lane. The lanes go down the tree together, as a packet,
 * so they are quickest when they lie close. */
#ifndef DFM_KERNELS_NEAREST_H
#define DFM_KERNELS_NEAREST_H

#include "kernel/kernels/layers.h"
#include "kernel/tables/proxy_kernels.h"

/* With this added, an item's bits are a normal float, and such floats are in the items' order. */
#define NEAREST_ITEM_BIAS 0x10000000u

/* NaN gives `low`. */
DFM_INLINE wide keep_between(wide a, wide low, wide high) {
    return wide_select(wide_greater(a, low), wide_min(a, high), low);
}

DFM_INLINE wide gap_to_slab(wide at, float low, float high) {
    return wide_sub(at, wide_min(wide_max(at, wide_set(low)), wide_set(high)));
}

DFM_INLINE wide squared_gap_to_box(const deform_box *box, wide3 point) {
    const wide3 gap = {gap_to_slab(point.x, box->min[0], box->max[0]),
                       gap_to_slab(point.y, box->min[1], box->max[1]),
                       gap_to_slab(point.z, box->min[2], box->max[2])};
    return wide3_dot(gap, gap);
}

DFM_INLINE wide squared_gap_to_side(wide along, wide across, float low, float high) {
    const wide beyond = gap_to_slab(along, low, high);
    return wide_madd(beyond, beyond, wide_mul(across, across));
}

DFM_INLINE wide squared_gap_to_triangle(const dfm_flat_triangle *triangle, wide3 point) {
    const wide3 offset = wide3_sub(point, wide3_set(triangle->origin));
    const wide x = wide3_dot(offset, wide3_set(triangle->axes[0]));
    const wide y = wide3_dot(offset, wide3_set(triangle->axes[1]));
    const wide z = wide3_dot(offset, wide3_set(triangle->axes[2]));
    wide inward = y;
    wide to_rim = squared_gap_to_side(x, y, 0, triangle->lengths[0]);
    /* The second side starts at the end of the first, and the third ends at the origin. */
    DFM_UNROLL
    for (size_t k = 0; k < 2; k++) {
        const wide from = k == 0 ? wide_sub(x, wide_set(triangle->lengths[0])) : x;
        const wide cosine = wide_set(triangle->directions[k][0]);
        const wide sine = wide_set(triangle->directions[k][1]);
        const wide along = wide_madd(from, cosine, wide_mul(y, sine));
        const wide across = wide_nmadd(from, sine, wide_mul(y, cosine));
        inward = wide_min(inward, across);
        to_rim = wide_min(to_rim, squared_gap_to_side(along, across, k ? -triangle->lengths[2] : 0,
                                                      k ? 0 : triangle->lengths[1]));
    }
    return wide_madd(z, z, wide_select(wide_greater(inward, wide_set(0)), wide_set(0), to_rim));
}

DFM_INLINE float least_of_lanes(wide values) {
    float lanes[WIDE_LANES];
    wide_store(lanes, values);
    DFM_UNROLL
    for (size_t half = WIDE_LANES / 2; half > 0; half /= 2) {
        for (size_t i = 0; i < half; i++) {
            lanes[i] = lanes[i] < lanes[i + half] ? lanes[i] : lanes[i + half];
        }
    }
    return lanes[0];
}

/* Replaces each lane's biased item by the nearest one within a squared `reach`, and the lowest of
 * equally near ones. A triangle counts as no nearer than its box, so that rounding cannot make a
 * lane's result depend on the others. */
DFM_NOINLINE static void find_nearest_items(const dfm_site_search *proxy, const wide3 *given,
                                            const wide *reach, wide *items) {
    const wide3 point = *given;
    wide best = *reach;
    wide best_item = *items;
    wide gaps[DFM_SEARCH_MAX_DEPTH];
    uint32_t stack[DFM_SEARCH_MAX_DEPTH];
    stack[0] = 0;
    gaps[0] = wide_set(0);
    size_t depth = 1;
    while (depth > 0) {
        depth--;
        const dfm_search_node *node = proxy->nodes + stack[depth];
        const wide gap = gaps[depth];
        if (wide_all(wide_greater(gap, best))) {
            continue;
        }
        if (node->count == 0) {
            const wide left = squared_gap_to_box(&proxy->nodes[node->first].box, point);
            const wide right = squared_gap_to_box(&proxy->nodes[node->first + 1].box, point);
            /* The child that some lane is nearest to goes on top. */
            DFM_ASSERT(depth + 2 <= DFM_SEARCH_MAX_DEPTH);
            const size_t is_right_first = least_of_lanes(left) > least_of_lanes(right);
            stack[depth + 1 - is_right_first] = node->first;
            gaps[depth + 1 - is_right_first] = left;
            stack[depth + is_right_first] = node->first + 1;
            gaps[depth + is_right_first] = right;
            depth += 2;
            continue;
        }
        for (size_t i = node->first; i < (size_t)node->first + node->count; i++) {
            const dfm_flat_triangle *triangle = proxy->triangles + i;
            const wide squared = wide_max(squared_gap_to_triangle(triangle, point), gap);
            const wide item = wide_from_bits(wide_bits_set(triangle->item + NEAREST_ITEM_BIAS));
            const wide_mask is_nearer = wide_greater(best, squared);
            best_item = wide_select(
                is_nearer, item,
                wide_select(wide_greater(squared, best), best_item, wide_min(item, best_item)));
            best = wide_select(is_nearer, squared, best);
        }
    }
    *items = best_item;
}

DFM_INLINE wide nearest_of_all(const dfm_site_search *proxy, wide3 point) {
    const wide reach = wide_set(3e38f);
    wide items = wide_from_bits(wide_bits_set(NEAREST_ITEM_BIAS));
    find_nearest_items(proxy, &point, &reach, &items);
    return items;
}

DFM_INLINE void store_items(uint32_t to[WIDE_LANES], wide biased) {
    wide_store(to, wide_from_bits(
                       wide_bits_add(wide_to_bits(biased), wide_bits_set(0u - NEAREST_ITEM_BIAS))));
}

#endif
