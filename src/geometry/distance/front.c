#include "geometry/distance/front.h"

#include "core/compiler.h"
#include "geometry/distance/envelope.h"

/* A merge may change distances by this share of the step across a triangle. */
static const double merge_tolerance = 0.02;

/* In radians. A smaller excess of angle is rounding. */
static const float flat_excess = 1e-4f;

/* A saddle with less excess casts so thin a shadow that merging closes it. */
static const float saddle_excess = 0.05f;

/* Distances that differ by less than this share are the same. */
static const double tie = 1e-6;

/* A beam still lights a point that an edge reaches sooner by this share, as merging can cause. */
static const double lit_slack = 1e-3;

/* A side is crossed once or twice as a rule. The limit bounds the work among slivers. */
enum { MOST_CROSSINGS = 64, MOST_WAITING = 4 * DFM_MOST_BEAMS };

/* The beams that wait at a side to enter its triangle. */
typedef struct dfm_gate {
    uint32_t first; /* 0 for none. */
    float key;
    uint16_t count, crossings;
} dfm_gate;

typedef struct dfm_waiting_beam {
    dfm_beam beam;
    uint32_t next;
} dfm_waiting_beam;

DFM_INLINE void offer_distance(dfm_front *front, uint32_t point, double distance, bool is_lit) {
    const double held = (double)front->distances[point];
    if (distance < held * (1 - tie)) {
        front->distances[point] = (float)dfm_max(distance, 0);
        front->is_lit[point] = is_lit;
        dfm_heap_push(&front->queue, 3 * front->net->triangle_count + point,
                      front->distances[point]);
    } else if (is_lit && distance < held * (1 + lit_slack)) {
        front->is_lit[point] = true;
    }
}

/* Whether a path through an end of the beam's side is shorter all along the beam. */
DFM_INLINE bool is_outrun(const dfm_beam *beam, double length, const double ends[2]) {
    return beam->to_distance > (ends[0] + beam->to) * (1 + tie) ||
           beam->from_distance > (ends[1] + length - beam->from) * (1 + tie);
}

static bool grow_waiting(dfm_front *front) {
    if (front->failed || front->waiting_capacity > UINT32_MAX / 2) {
        front->failed = true;
        return false;
    }
    dfm_waiting_beam *grown = dfm_pool_grow(front->pool, front->waiting,
                                            2 * (size_t)front->waiting_capacity, sizeof *grown);
    if (!grown) {
        front->failed = true;
        return false;
    }
    front->waiting = grown;
    front->waiting_capacity *= 2;
    return true;
}

DFM_INLINE void link_beam(dfm_front *front, dfm_gate *gate, const dfm_beam *beam) {
    uint32_t slot = front->first_free;
    if (slot) {
        front->first_free = front->waiting[slot].next;
    } else if (front->waiting_count < front->waiting_capacity || grow_waiting(front)) {
        slot = front->waiting_count++;
    } else {
        return;
    }
    DFM_ASSERT(slot > 0 && slot < front->waiting_capacity && gate->count < MOST_WAITING);
    front->waiting[slot] = (dfm_waiting_beam){*beam, gate->first};
    gate->first = slot;
    gate->count++;
}

/* Empties the side's gate into an envelope. */
static void gather_beams(dfm_front *front, uint32_t side, dfm_envelope *envelope) {
    const uint32_t *corners = front->net->corners;
    const double ends[2] = {(double)front->distances[corners[side]],
                            (double)front->distances[corners[dfm_next_corner(side)]]};
    dfm_gate *gate = &front->gates[side];
    envelope->length = (double)front->net->flat_sides[side].length;
    envelope->count = 0;
    gate->count = 0;
    while (gate->first) {
        const uint32_t slot = gate->first;
        dfm_waiting_beam *item = &front->waiting[slot];
        if (!is_outrun(&item->beam, envelope->length, ends)) {
            dfm_envelope_add(envelope, &item->beam);
        }
        gate->first = item->next;
        item->next = front->first_free;
        front->first_free = slot;
    }
}

/* Many faces on one edge would otherwise need memory by the square of their number. */
static void thin_out(dfm_front *front, uint32_t side) {
    dfm_envelope envelope;
    gather_beams(front, side, &envelope);
    for (uint32_t i = 0; i < envelope.count; i++) {
        link_beam(front, &front->gates[side], &envelope.beams[i]);
    }
}

DFM_INLINE void wait_at(dfm_front *front, uint32_t side, const dfm_beam *beam, float key) {
    dfm_gate *gate = &front->gates[side];
    if (gate->crossings == MOST_CROSSINGS) {
        return;
    }
    if (gate->count == MOST_WAITING) {
        thin_out(front, side);
    }
    if (!front->queue.slots[side] || key < gate->key) {
        gate->key = key;
        dfm_heap_push(&front->queue, side, key);
        DFM_PREFETCH(&front->net->flat_sides[side]);
        DFM_PREFETCH(&front->net->across[side]);
    }
    link_beam(front, gate, beam);
}

/* By the distance of a side's middle, the two sides that feed it have mostly had their turns. But a
 * long side of a thin triangle cannot wait so long, or its points would be corrected many times. */
DFM_INLINE float turn_of(const dfm_beam *beam, dfm_flat_side shape) {
    const double middle = dfm_beam_distance(beam, (double)shape.length / 2);
    const double latest = dfm_min(beam->from_distance, beam->to_distance) + (double)shape.apex_y;
    return (float)dfm_max(dfm_min(middle, latest), 0);
}

/* Sends a beam that leaves through a side to the other triangles there. It is measured from the
 * point `start` toward `end`. */
DFM_INLINE void send_beam(dfm_front *front, uint32_t side, const dfm_beam *beam, uint32_t start,
                          uint32_t end) {
    const dfm_net *net = front->net;
    const double length = (double)net->flat_sides[side].length;
    const double ends[2] = {(double)front->distances[start], (double)front->distances[end]};
    if (!(beam->to - beam->from > 1e-7 * length) || is_outrun(beam, length, ends)) {
        return;
    }
    const float key = turn_of(beam, net->flat_sides[side]);
    for (uint32_t other = net->across[side]; other != side; other = net->across[other]) {
        const dfm_beam turned =
            net->corners[other] == start ? *beam : dfm_beam_reversed(beam, length);
        wait_at(front, other, &turned, key);
    }
}

/* A beam that misses the apex reaches it by a bend at the beam's nearer end. */
DFM_INLINE void reach_apex(dfm_front *front, uint32_t point, const dfm_beam *beam,
                           dfm_flat_side shape, double parting) {
    const double x = dfm_min(dfm_max(parting, beam->from), beam->to);
    const double along = (double)shape.apex_x - x;
    const double rest = sqrt(along * along + (double)shape.apex_y * (double)shape.apex_y);
    offer_distance(front, point, dfm_beam_distance(beam, x) + rest,
                   fabs(x - parting) < 1e-4 * (double)shape.length);
}

static void cross_triangle(dfm_front *front, uint32_t side, dfm_beam *beam) {
    const dfm_net *net = front->net;
    const dfm_flat_side shape = net->flat_sides[side];
    const uint32_t next = dfm_next_corner(side);
    const uint32_t previous = dfm_previous_corner(side);
    const uint32_t apex_point = net->corners[previous];
    const double length = (double)shape.length;
    /* A source on the side's own line would have no way across. */
    beam->source_y = dfm_min(beam->source_y, -1e-12 * length);
    const double parting = dfm_beam_parting(beam, shape);
    reach_apex(front, apex_point, beam, shape, parting);
    /* Paths on one side of the apex leave through the previous side, the rest through the next. */
    if (beam->from < parting) {
        const dfm_vec3 apex = {(double)shape.apex_x, (double)shape.apex_y, 0};
        const dfm_beam carried = dfm_beam_carried(
            beam, apex, (double)net->flat_sides[previous].length, beam->to >= parting);
        send_beam(front, previous, &carried, net->corners[side], apex_point);
    }
    if (beam->to > parting) {
        const dfm_vec3 apex = {length - (double)shape.apex_x, (double)shape.apex_y, 0};
        const dfm_beam reversed = dfm_beam_reversed(beam, length);
        const dfm_beam carried = dfm_beam_carried(
            &reversed, apex, (double)net->flat_sides[next].length, beam->from <= parting);
        send_beam(front, next, &carried, net->corners[next], apex_point);
    }
}

/* Only curved points split beams for good, so flat regions can stay exact. */
static void visit_side(dfm_front *front, uint32_t side) {
    const dfm_net *net = front->net;
    const float curvature = fabsf(net->excess_angles[net->corners[side]]) +
                            fabsf(net->excess_angles[net->corners[dfm_next_corner(side)]]);
    const dfm_flat_side shape = net->flat_sides[side];
    const double step = dfm_min((double)shape.length, 2 * (double)shape.apex_y);
    dfm_envelope envelope;
    front->gates[side].crossings++;
    gather_beams(front, side, &envelope);
    dfm_envelope_merge(&envelope, curvature > flat_excess ? merge_tolerance * step : 0);
    for (uint32_t i = 0; i < envelope.count; i++) {
        cross_triangle(front, side, &envelope.beams[i]);
    }
}

/* Paths turn at borders and saddles, which therefore send out a fan of beams. So does a point that
 * no beam has lit: a source, or one in a gap that merging has opened. */
static void visit_point(dfm_front *front, uint32_t point) {
    const dfm_net *net = front->net;
    const uint32_t *first = net->corners_of_point.items + net->corners_of_point.offsets[point];
    const uint32_t *end = net->corners_of_point.items + net->corners_of_point.offsets[point + 1];
    const double distance = (double)front->distances[point];
    const bool has_fan =
        net->irregular[point] || net->excess_angles[point] > saddle_excess || !front->is_lit[point];
    /* Whatever becomes of the beams, this reaches all that edges join. A closed ring has each
     * neighbour before one of its corners. */
    for (const uint32_t *corner = first; corner < end; corner++) {
        const uint32_t previous = dfm_previous_corner(*corner);
        offer_distance(front, net->corners[previous],
                       distance + (double)net->flat_sides[previous].length, has_fan);
        if (net->irregular[point]) {
            offer_distance(front, net->corners[dfm_next_corner(*corner)],
                           distance + (double)net->flat_sides[*corner].length, has_fan);
        }
    }
    for (const uint32_t *corner = first; has_fan && corner < end; corner++) {
        const uint32_t side = dfm_next_corner(*corner);
        const uint32_t previous = dfm_previous_corner(*corner);
        const dfm_flat_side shape = net->flat_sides[side];
        const dfm_beam beam = {.to = (double)shape.length,
                               .source_x = (double)shape.apex_x,
                               .source_y = -(double)shape.apex_y,
                               .behind = distance,
                               .from_distance = distance + (double)net->flat_sides[*corner].length,
                               .to_distance = distance + (double)net->flat_sides[previous].length};
        send_beam(front, side, &beam, net->corners[side], net->corners[previous]);
    }
}

void dfm_front_add_point(dfm_front *front, uint32_t point) {
    DFM_ASSERT(point < front->net->point_count);
    offer_distance(front, point, 0, false);
}

/* Parallel paths are those of a source far away. */
void dfm_front_add_side(dfm_front *front, uint32_t side) {
    DFM_ASSERT(side < 3 * front->net->triangle_count);
    const double length = (double)front->net->flat_sides[side].length;
    const double depth = 1e6 * length;
    const dfm_beam beam = {
        .to = length, .source_x = length / 2, .source_y = -depth, .behind = -depth};
    wait_at(front, side, &beam, 0);
}

bool dfm_front_spread(dfm_front *front) {
    const uint32_t side_count = 3 * front->net->triangle_count;
    while (front->queue.count > 0 && !front->failed) {
        const uint32_t item = dfm_heap_pop(&front->queue);
        if (item < side_count) {
            visit_side(front, item);
        } else {
            visit_point(front, item - side_count);
        }
    }
    return !front->failed;
}

bool dfm_front_init(dfm_front *front, const dfm_net *net, dfm_pool *pool, float *distances) {
    *front = (dfm_front){.net = net,
                         .distances = distances,
                         .waiting_count = 1,
                         .waiting_capacity = 64,
                         .pool = pool};
    for (uint32_t p = 0; p < net->point_count; p++) {
        distances[p] = INFINITY;
    }
    front->is_lit = DFM_NEW(pool, bool, net->point_count);
    front->gates = DFM_NEW(pool, dfm_gate, 3 * (size_t)net->triangle_count);
    front->waiting = DFM_NEW(pool, dfm_waiting_beam, front->waiting_capacity);
    return front->is_lit && front->gates && front->waiting &&
           dfm_heap_init(&front->queue, 3 * net->triangle_count + net->point_count, pool);
}
