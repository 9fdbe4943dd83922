/* Finding sites on every frame, with a point in each lane. These are the searches of binding,
 * dfm_project_smoothly and dfm_curve_closest, in floats. */
#ifndef DFM_KERNELS_PROXY_SEARCH_H
#define DFM_KERNELS_PROXY_SEARCH_H

#include "kernel/kernels/nearest.h"

typedef struct lane_sites {
    uint32_t frames[DFM_SITE_ROWS][WIDE_LANES];
    wide weights[DFM_SITE_ROWS];
} lane_sites;

/* `stride` is in floats. */
DFM_INLINE wide3 gather_proxy_points(const float *points, size_t stride,
                                     const uint32_t indices[WIDE_LANES]) {
    wide xyz[3];
    wide_gather_xyz((const char *)points, stride * sizeof *points, indices, xyz);
    return (wide3){xyz[0], xyz[1], xyz[2]};
}

/* A place on a triangle: the shares of its second and third corners. */
typedef struct surface_hit {
    wide item, u, v;
} surface_hit;

DFM_INLINE surface_hit select_hit(wide_mask mask, surface_hit if_set, surface_hit if_clear) {
    return (surface_hit){wide_select(mask, if_set.item, if_clear.item),
                         wide_select(mask, if_set.u, if_clear.u),
                         wide_select(mask, if_set.v, if_clear.v)};
}

static void find_corner_frames(const dfm_site_search *proxy, const wide *biased,
                               uint32_t frames[3][WIDE_LANES]) {
    uint32_t items[WIDE_LANES];
    store_items(items, *biased);
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        for (size_t k = 0; k < 3; k++) {
            frames[k][lane] = proxy->corners[3 * (size_t)items[lane] + k];
        }
    }
}

/* The map from a hit's shares to its position, or with `part` 1 to its normal. */
DFM_NOINLINE static void gather_triangle(const dfm_site_search *proxy, const wide *items,
                                         size_t part, wide_affine *map) {
    uint32_t frames[3][WIDE_LANES];
    find_corner_frames(proxy, items, frames);
    map->origin = gather_proxy_points(proxy->points + 3 * part, 6, frames[0]);
    map->x = wide3_sub(gather_proxy_points(proxy->points + 3 * part, 6, frames[1]), map->origin);
    map->y = wide3_sub(gather_proxy_points(proxy->points + 3 * part, 6, frames[2]), map->origin);
}

DFM_INLINE wide3 place_of_hit(const wide_affine *map, surface_hit hit) {
    return wide3_madd(map->y, hit.v, wide3_madd(map->x, hit.u, map->origin));
}

DFM_INLINE wide squared_between(wide3 a, wide3 b) {
    const wide3 gap = wide3_sub(a, b);
    return wide3_dot(gap, gap);
}

DFM_INLINE wide least_share(surface_hit hit) {
    return wide_min(wide_min(hit.u, hit.v), wide_sub(wide_set(1), wide_add(hit.u, hit.v)));
}

DFM_INLINE wide share_along(wide3 offset, wide3 side) {
    const wide squared = wide_add(wide3_dot(side, side), wide_set(1e-37f));
    return keep_between(wide_div(wide3_dot(offset, side), squared), wide_set(0), wide_set(1));
}

/* The closest point is the foot in the plane if that is inside, and else on a side. */
DFM_NOINLINE static void close_in(const wide_affine *map, const wide3 *point, surface_hit *hit) {
    const wide zero = wide_set(0);
    const wide3 offset = wide3_sub(*point, map->origin);
    const wide3 normal = wide3_cross(map->x, map->y);
    const wide per_area =
        wide_div(wide_set(1), wide_add(wide3_dot(normal, normal), wide_set(1e-37f)));
    const surface_hit foot = {hit->item,
                              wide_mul(wide3_dot(wide3_cross(offset, map->y), normal), per_area),
                              wide_mul(wide3_dot(wide3_cross(map->x, offset), normal), per_area)};
    const wide across = share_along(wide3_sub(offset, map->x), wide3_sub(map->y, map->x));
    const surface_hit sides[3] = {{hit->item, share_along(offset, map->x), zero},
                                  {hit->item, zero, share_along(offset, map->y)},
                                  {hit->item, wide_sub(wide_set(1), across), across}};
    surface_hit best = sides[0];
    for (size_t k = 1; k < 3; k++) {
        best = select_hit(wide_greater(squared_between(place_of_hit(map, best), *point),
                                       squared_between(place_of_hit(map, sides[k]), *point)),
                          sides[k], best);
    }
    const surface_hit kept = {hit->item, keep_between(foot.u, zero, wide_set(1)),
                              keep_between(foot.v, zero, wide_set(1))};
    *hit = select_hit(wide_greater(least_share(kept), zero), kept, best);
}

/* Newton's method for the place in the triangle's plane whose normal leads to the target. */
DFM_INLINE surface_hit slide_hit(const wide_affine *places, const wide_affine *normals,
                                 wide3 target, surface_hit hit) {
    wide height =
        wide3_dot(wide3_sub(target, place_of_hit(places, hit)), place_of_hit(normals, hit));
    for (int step = 0; step < 3; step++) {
        const wide3 normal = place_of_hit(normals, hit);
        const wide3 x = wide3_madd(normals->x, height, places->x);
        const wide3 y = wide3_madd(normals->y, height, places->y);
        const wide3 miss = wide3_sub(target, wide3_madd(normal, height, place_of_hit(places, hit)));
        const wide3 area = wide3_cross(x, y);
        const wide volume = wide3_dot(area, normal);
        const wide_mask is_solid =
            wide_greater(wide_max(volume, wide_sub(wide_set(0), volume)), wide_set(1e-30f));
        const wide factor = wide_div(wide_select(is_solid, wide_set(1), wide_set(0)),
                                     wide_select(is_solid, volume, wide_set(1)));
        hit.u = wide_madd(wide3_dot(wide3_cross(y, normal), miss), factor, hit.u);
        hit.v = wide_madd(wide3_dot(wide3_cross(normal, x), miss), factor, hit.v);
        height = wide_madd(wide3_dot(area, miss), factor, height);
    }
    return hit;
}

DFM_NOINLINE static void search_surface(const dfm_site_search *proxy, const wide3 *point,
                                        lane_sites *sites) {
    enum { MAX_HOPS = 8 };
    const wide zero = wide_set(0);
    const wide done = wide_set(-1);
    wide_affine places;
    wide_affine normals;
    surface_hit closest = {nearest_of_all(proxy, *point), zero, zero};
    gather_triangle(proxy, &closest.item, 0, &places);
    close_in(&places, point, &closest);
    const wide3 foot = place_of_hit(&places, closest);
    const wide squared = squared_between(foot, *point);

    /* A lane goes on while its state is above 0. Near the surface, the closest point will do. */
    wide state =
        wide_select(wide_greater(squared, wide_mul(wide3_dot(places.x, places.x), wide_set(0.04f))),
                    wide_set(1), done);
    surface_hit hit = closest;
    for (int hop = 0; hop < MAX_HOPS && !wide_all(wide_greater(zero, state)); hop++) {
        gather_triangle(proxy, &hit.item, 1, &normals);
        const surface_hit slid = slide_hit(&places, &normals, *point, hit);
        const wide3 place = place_of_hit(&places, slid);

        /* A hit that strays goes back to the closest point, and one inside its triangle stays. */
        const wide_mask is_near = wide_greater(squared, squared_between(place, foot));
        hit = select_hit(wide_greater(state, zero), select_hit(is_near, slid, closest), hit);
        state = wide_select(is_near,
                            wide_select(wide_greater(zero, least_share(slid)), state, done), done);

        /* The others hop to the nearest triangle, which is no farther than their own. */
        surface_hit next = hit;
        close_in(&places, &place, &next);
        const wide_mask hops = wide_greater(state, zero);
        const wide reach = wide_select(
            hops, wide_mul(squared_between(place_of_hit(&places, next), place), wide_set(1.001f)),
            done);
        const wide3 target = wide3_select(hops, place, foot);
        find_nearest_items(proxy, &target, &reach, &next.item);
        gather_triangle(proxy, &next.item, 0, &places);
        close_in(&places, &target, &next);
        state =
            wide_select(wide_greater(wide_max(next.item, hit.item), wide_min(next.item, hit.item)),
                        state, done);
        hit = select_hit(hops, next, hit);
    }
    find_corner_frames(proxy, &hit.item, sites->frames);
    sites->weights[1] = keep_between(hit.u, zero, wide_set(1));
    sites->weights[2] = keep_between(hit.v, zero, wide_set(1));
    sites->weights[0] =
        wide_max(wide_sub(wide_set(1), wide_add(sites->weights[1], sites->weights[2])), zero);
}

DFM_INLINE void store_whole_numbers(uint32_t to[WIDE_LANES], wide values) {
    float lanes[WIDE_LANES];
    wide_store(lanes, values);
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        to[lane] = (uint32_t)(int32_t)lanes[lane];
    }
}

/* One step of Newton's method on the slope of the distance. Where the curve bends round the point
 * that has no use, and the step is downhill as far as it may go. */
DFM_INLINE wide step_along_curve(const dfm_site_search *proxy, wide3 point, wide span, wide t) {
    uint32_t spans[WIDE_LANES];
    wide3 c[4];
    store_whole_numbers(spans, span);
    for (size_t k = 0; k < 4; k++) {
        c[k] = gather_proxy_points(proxy->cubics + 3 * k, 12, spans);
    }
    const wide3 quadratic = wide3_madd(c[3], t, c[2]);
    const wide3 linear = wide3_madd(quadratic, t, c[1]);
    const wide3 gap = wide3_madd(linear, t, wide3_sub(c[0], point));
    const wide3 turning = wide3_madd(c[3], t, quadratic);
    const wide3 tangent = wide3_madd(turning, t, linear);
    const wide speed = wide3_dot(tangent, tangent);
    const wide rate = wide_madd(wide3_dot(gap, wide3_madd(c[3], t, turning)), wide_set(2), speed);
    const wide step = wide_div(wide3_dot(gap, tangent),
                               wide_max(rate, wide_madd(speed, wide_set(0.01f), wide_set(1e-37f))));
    const float longest = 1 / (float)proxy->chords_per_span;
    return wide_sub(t, keep_between(step, wide_set(-longest), wide_set(longest)));
}

DFM_NOINLINE static void search_curve(const dfm_site_search *proxy, const wide3 *point,
                                      lane_sites *sites) {
    const wide zero = wide_set(0);
    const wide one = wide_set(1);
    uint32_t items[WIDE_LANES];
    float chords[WIDE_LANES];
    store_items(items, nearest_of_all(proxy, *point));
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        chords[lane] = (float)(int32_t)items[lane] + 0.5f;
    }
    /* Adding 1.5 * 2^23 rounds to a whole number. A span and a share of it keep more bits apart. */
    const wide rounder = wide_set(0x1.8p23f);
    const wide middle = wide_div(wide_load(chords), wide_set((float)proxy->chords_per_span));
    wide span = wide_sub(wide_add(wide_sub(middle, wide_set(0.5f)), rounder), rounder);
    wide t = wide_sub(middle, span);
    for (int step = 0; step < 4; step++) {
        t = step_along_curve(proxy, *point, span, t);
        const wide shift = wide_select(wide_greater(t, one), one,
                                       wide_select(wide_greater(zero, t), wide_set(-1), zero));
        const wide next =
            keep_between(wide_add(span, shift), zero, wide_set((float)(proxy->span_count - 1)));
        t = keep_between(wide_add(t, wide_sub(span, next)), zero, one);
        span = next;
    }
    const wide per_span = wide_set((float)proxy->frames_per_span);
    const wide place = wide_mul(t, per_span);
    const wide before =
        keep_between(wide_sub(wide_add(wide_sub(place, wide_set(0.5f)), rounder), rounder), zero,
                     wide_sub(per_span, one));
    const wide frame = wide_madd(span, per_span, before);
    store_whole_numbers(sites->frames[0], frame);
    store_whole_numbers(sites->frames[1], wide_add(frame, one));
    store_whole_numbers(sites->frames[2], frame);
    sites->weights[1] = wide_sub(place, before);
    sites->weights[0] = wide_sub(one, sites->weights[1]);
    sites->weights[2] = zero;
}

/* A flat frame gives way to the others if there are any. */
DFM_INLINE void store_usable_sites(const lane_sites *found, const float *motions, uint32_t *offsets,
                                   float *weights) {
    wide usable[DFM_SITE_ROWS];
    wide sum = wide_set(0);
    for (size_t k = 0; k < DFM_SITE_ROWS; k++) {
        const wide is_flat = gather_proxy_points(motions + DFM_PROXY_MOTION_FLOATS - 3,
                                                 DFM_PROXY_MOTION_FLOATS, found->frames[k])
                                 .z;
        usable[k] = wide_mul(
            wide_add(found->weights[k], wide_set(1e-12f)),
            wide_select(wide_greater(is_flat, wide_set(0)), wide_set(1e-20f), wide_set(1)));
        sum = wide_add(sum, usable[k]);
    }
    for (size_t k = 0; k < DFM_SITE_ROWS; k++) {
        wide_store(weights + k * WIDE_LANES, wide_div(usable[k], sum));
        for (size_t lane = 0; lane < WIDE_LANES; lane++) {
            offsets[k * WIDE_LANES + lane] = DFM_PROXY_MOTION_FLOATS * found->frames[k][lane];
        }
    }
}

static void search_sites_kernel(const dfm_site_search *proxy, const float *motions,
                                const float *input, size_t count, dfm_site_blocks sites) {
    /* Within this, a squared distance is finite. */
    const wide low = wide_set(-1e18f);
    const wide high = wide_set(1e18f);
    for (size_t first = 0; first < count; first += WIDE_LANES) {
        const wide3 given = load_points(input, first);
        const wide3 point = {keep_between(given.x, low, high), keep_between(given.y, low, high),
                             keep_between(given.z, low, high)};
        lane_sites found;
        if (proxy->cubics) {
            search_curve(proxy, &point, &found);
        } else {
            search_surface(proxy, &point, &found);
        }
        store_usable_sites(&found, motions, sites.offsets + DFM_SITE_ROWS * first,
                           sites.weights + DFM_SITE_ROWS * first);
    }
}

#endif
