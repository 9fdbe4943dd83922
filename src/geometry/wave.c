#include "geometry/wave.h"

#include "core/compiler.h"

typedef struct flat {
    float x, y;
} flat;

/* A source unfolded into the plane of one side. */
typedef struct source {
    flat from, to;
    float behind;     /* The length of the path up to it. */
    float reaches[2]; /* At its two ends. */
} source;

typedef struct dfm_window {
    source seen;
    float center_distance;
    uint32_t side; /* The side that it came through, and whose plane it lies in. */
    bool is_seed;  /* It lies in the triangle, so it leaves through that side too. */
} dfm_window;

DFM_INLINE float length_to(flat a, flat b) {
    return sqrtf((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y));
}

DFM_INLINE float nearest_share(const source *seen, flat target) {
    const flat along = {seen->to.x - seen->from.x, seen->to.y - seen->from.y};
    const float ahead = (target.x - seen->from.x) * along.x + (target.y - seen->from.y) * along.y;
    if (ahead <= 0) {
        return 0;
    }
    const float length_squared = along.x * along.x + along.y * along.y;
    return ahead < length_squared ? ahead / length_squared : 1;
}

DFM_INLINE flat nearest_on(const source *seen, flat target) {
    const float share = nearest_share(seen, target);
    return share == 0 ? seen->from
                      : (flat){seen->from.x + share * (seen->to.x - seen->from.x),
                               seen->from.y + share * (seen->to.y - seen->from.y)};
}

DFM_INLINE float reach_toward(const source *seen, flat target) {
    const float share = nearest_share(seen, target);
    return share == 0 ? seen->reaches[0]
                      : seen->reaches[0] + share * (seen->reaches[1] - seen->reaches[0]);
}

DFM_INLINE float straight_distance(const source *seen, flat target) {
    return seen->behind + length_to(nearest_on(seen, target), target);
}

DFM_INLINE source bend_at(const source *seen, flat corner) {
    const float reach = reach_toward(seen, corner);
    return (source){corner, corner, straight_distance(seen, corner), {reach, reach}};
}

/* The distance of a target above the side. Where the straight way misses the side, the path bends
 * at one of its ends, which becomes the source. */
DFM_INLINE float distance_through(source *seen, float length, flat target) {
    const flat start = nearest_on(seen, target);
    const float rise = target.y - start.y;
    const float crossing = start.x * target.y - target.x * start.y;
    /* A way that grazes a corner, or starts on the side's own line, may round to just outside. */
    const float slack = 1e-3f * length;
    if (start.y <= 0.1f * slack && rise > 0 && crossing >= -slack * rise &&
        crossing <= (length + slack) * rise) {
        return seen->behind + length_to(start, target);
    }
    const flat left = {0, 0};
    const flat right = {length, 0};
    const float via_left = straight_distance(seen, left) + length_to(left, target);
    const float via_right = straight_distance(seen, right) + length_to(right, target);
    *seen = bend_at(seen, via_left < via_right ? left : right);
    return via_left < via_right ? via_left : via_right;
}

DFM_INLINE void offer_distance(dfm_wave *wave, uint32_t point, float distance, const source *seen,
                               flat at) {
    if (distance < wave->distances[point]) {
        if (wave->distances[point] == INFINITY) {
            wave->reached[wave->reached_count++] = point;
        }
        wave->distances[point] = distance;
        wave->reaches[point] = reach_toward(seen, at);
        if (wave->net->irregular[point]) {
            dfm_heap_push(&wave->queue, wave->net->triangle_count + point, distance);
        }
    }
}

/* A gain within rounding is not worth spreading again, but a tie goes to the source with fewer
 * bends behind it, which serves the triangles beyond better. */
DFM_INLINE void offer_window(dfm_wave *wave, dfm_window window) {
    const uint32_t triangle = window.side / 3;
    dfm_window *held = &wave->windows[triangle];
    const bool is_straighter = window.center_distance <= held->center_distance * (1 + 2e-6f) &&
                               window.seen.behind < held->seen.behind * (1 - 1e-4f);
    if (window.center_distance < held->center_distance * (1 - 2e-6f) || is_straighter) {
        window.center_distance = window.center_distance < held->center_distance
                                     ? window.center_distance
                                     : held->center_distance;
        if (held->center_distance == INFINITY) {
            wave->entered[wave->entered_count++] = triangle;
        }
        *held = window;
        dfm_heap_push(&wave->queue, triangle, window.center_distance);
        /* The front jumps about the mesh, so fetch now what this triangle will need in its turn. */
        for (uint32_t side = 3 * triangle; side < 3 * triangle + 3; side++) {
            const uint32_t other = wave->net->across[side];
            DFM_PREFETCH(&wave->net->flat_sides[other]);
            DFM_PREFETCH(&wave->net->corners[other]);
            DFM_PREFETCH(&wave->net->across[other]);
            DFM_PREFETCH(&wave->windows[other / 3].center_distance);
        }
    }
}

DFM_INLINE flat center_of(dfm_flat_side side) {
    return (flat){(side.length + side.apex_x) * (1.0f / 3), side.apex_y * (1.0f / 3)};
}

DFM_INLINE void enter(dfm_wave *wave, uint32_t side, source seen) {
    const dfm_flat_side shape = wave->net->flat_sides[side];
    const flat apex = {shape.apex_x, shape.apex_y};
    source for_apex = seen;
    const float apex_distance = distance_through(&for_apex, shape.length, apex);
    offer_distance(wave, wave->net->corners[dfm_previous_corner(side)], apex_distance, &for_apex,
                   apex);
    const float center_distance = distance_through(&seen, shape.length, center_of(shape));
    offer_window(wave, (dfm_window){seen, center_distance, side, false});
}

DFM_INLINE flat into_side(flat point, flat origin, flat axis) {
    const flat offset = {point.x - origin.x, point.y - origin.y};
    return (flat){offset.x * axis.x + offset.y * axis.y, offset.x * axis.y - offset.y * axis.x};
}

/* Offers the source to the other triangles on a side, which runs from `start` to `end`. */
DFM_INLINE void leave(dfm_wave *wave, const source *seen, uint32_t side, flat start, flat end) {
    const dfm_net *net = wave->net;
    const float length = net->flat_sides[side].length;
    const float per_length = 1 / length;
    const flat axis = {(end.x - start.x) * per_length, (end.y - start.y) * per_length};
    const source beyond = {into_side(seen->from, start, axis),
                           into_side(seen->to, start, axis),
                           seen->behind,
                           {seen->reaches[0], seen->reaches[1]}};
    for (uint32_t other = net->across[side]; other != side; other = net->across[other]) {
        /* Back toward the source lies nothing new, unless no other way leads there. */
        if (beyond.from.y > 0 && beyond.to.y > 0 &&
            wave->windows[other / 3].center_distance < INFINITY) {
            continue;
        }
        source turned = beyond;
        if (net->corners[other] != net->corners[side]) {
            turned.from.x = length - beyond.from.x;
            turned.to.x = length - beyond.to.x;
        }
        enter(wave, other, turned);
    }
}

DFM_INLINE void pass_on(dfm_wave *wave, dfm_window window) {
    const dfm_flat_side shape = wave->net->flat_sides[window.side];
    const flat corners[3] = {{0, 0}, {shape.length, 0}, {shape.apex_x, shape.apex_y}};
    leave(wave, &window.seen, dfm_next_corner(window.side), corners[1], corners[2]);
    leave(wave, &window.seen, dfm_previous_corner(window.side), corners[2], corners[0]);
    if (window.is_seed) {
        leave(wave, &window.seen, window.side, corners[0], corners[1]);
    }
}

static void seed(dfm_wave *wave, uint32_t side, source seen) {
    const dfm_net *net = wave->net;
    const dfm_flat_side shape = net->flat_sides[side];
    const flat corners[3] = {{0, 0}, {shape.length, 0}, {shape.apex_x, shape.apex_y}};
    for (uint32_t k = 0, corner = side; k < 3; k++, corner = dfm_next_corner(corner)) {
        offer_distance(wave, net->corners[corner], straight_distance(&seen, corners[k]), &seen,
                       corners[k]);
    }
    offer_window(wave, (dfm_window){seen, straight_distance(&seen, center_of(shape)), side, true});
}

static void seed_around(dfm_wave *wave, uint32_t point) {
    const dfm_lists *fan = &wave->net->corners_of_point;
    for (uint32_t i = fan->offsets[point]; i < fan->offsets[point + 1]; i++) {
        seed(wave, fan->items[i],
             (source){.behind = wave->distances[point],
                      .reaches = {wave->reaches[point], wave->reaches[point]}});
    }
}

void dfm_wave_add_point(dfm_wave *wave, uint32_t point) {
    offer_distance(wave, point, 0, &(source){.reaches = {DFM_ANY_REACH, DFM_ANY_REACH}},
                   (flat){0, 0});
    seed_around(wave, point);
}

void dfm_wave_add_segment(dfm_wave *wave, uint32_t triangle, const float from[3], const float to[3],
                          const float reaches[2]) {
    const dfm_flat_side shape = wave->net->flat_sides[3 * (size_t)triangle];
    seed(wave, 3 * triangle,
         (source){{from[1] * shape.length + from[2] * shape.apex_x, from[2] * shape.apex_y},
                  {to[1] * shape.length + to[2] * shape.apex_x, to[2] * shape.apex_y},
                  0,
                  {reaches[0], reaches[1]}});
}

void dfm_wave_spread(dfm_wave *wave) {
    const uint32_t triangle_count = wave->net->triangle_count;
    while (wave->queue.count > 0) {
        const uint32_t item = dfm_heap_pop(&wave->queue);
        if (item >= triangle_count) {
            seed_around(wave, item - triangle_count);
            continue;
        }
        const dfm_window *window = &wave->windows[item];
        const dfm_flat_side shape = wave->net->flat_sides[window->side];
        /* No corner is farther from the centre than this. */
        const float extent = shape.length + fabsf(shape.apex_x) + shape.apex_y;
        const float *reaches = window->seen.reaches;
        if (window->center_distance - extent <=
            (reaches[0] > reaches[1] ? reaches[0] : reaches[1])) {
            pass_on(wave, *window);
        }
    }
}

void dfm_wave_reset(dfm_wave *wave) {
    for (; wave->reached_count > 0; wave->reached_count--) {
        wave->distances[wave->reached[wave->reached_count - 1]] = INFINITY;
    }
    for (; wave->entered_count > 0; wave->entered_count--) {
        wave->windows[wave->entered[wave->entered_count - 1]].center_distance = INFINITY;
    }
}

bool dfm_wave_init(dfm_wave *wave, const dfm_net *net, dfm_pool *pool) {
    *wave = (dfm_wave){.net = net};
    wave->distances = DFM_NEW(pool, float, net->point_count);
    wave->reaches = DFM_NEW(pool, float, net->point_count);
    wave->reached = DFM_NEW(pool, uint32_t, net->point_count);
    wave->windows = DFM_NEW(pool, dfm_window, net->triangle_count);
    wave->entered = DFM_NEW(pool, uint32_t, net->triangle_count);
    if (!wave->distances || !wave->reaches || !wave->reached || !wave->windows || !wave->entered ||
        !dfm_heap_init(&wave->queue, net->triangle_count + net->point_count, pool)) {
        return false;
    }
    for (uint32_t p = 0; p < net->point_count; p++) {
        wave->distances[p] = INFINITY;
    }
    for (uint32_t t = 0; t < net->triangle_count; t++) {
        wave->windows[t].center_distance = INFINITY;
    }
    return true;
}
