#include "geometry/distance/envelope.h"

#include <string.h>

/* The share of a length that is only rounding, as the triangles' shapes are floats. */
static const double rounding = 1e-7;

/* Closing a gap between two beams counts as an error of this share of its width. */
static const double gap_cost = 0.05;

typedef struct span {
    double from, to;
} span;

static inline double distance_at(const dfm_beam *beam, double x) {
    if (x == beam->from) {
        return beam->from_distance;
    }
    return x == beam->to ? beam->to_distance : dfm_beam_distance(beam, x);
}

static inline void append_part(dfm_envelope *envelope, const dfm_beam *beam, span part) {
    if (part.to - part.from > rounding * envelope->length) {
        DFM_ASSERT(envelope->count < sizeof envelope->beams / sizeof *envelope->beams);
        dfm_beam *added = &envelope->beams[envelope->count++];
        *added = *beam;
        added->from = part.from;
        added->to = part.to;
        added->from_distance = distance_at(beam, part.from);
        added->to_distance = distance_at(beam, part.to);
    }
}

/* A tie goes to the beam that is held. */
static inline double lead_at(const dfm_beam *rival, const dfm_beam *held, double x) {
    return distance_at(held, x) - distance_at(rival, x) * (1 + rounding);
}

/* Two steps of false position. Near the tie the two beams differ too little to need more. */
static double find_tie(const dfm_beam *rival, const dfm_beam *held, span shared,
                       const double leads[2]) {
    const double guess = shared.from + (shared.to - shared.from) * leads[0] / (leads[0] - leads[1]);
    const double lead = lead_at(rival, held, guess);
    return (lead > 0) == (leads[0] > 0) ? guess + (shared.to - guess) * lead / (lead - leads[1])
                                        : guess + (shared.from - guess) * lead / (lead - leads[0]);
}

/* The part of `shared` where the rival is shorter. It is empty, or reaches one end at least. */
static span part_won(const dfm_beam *rival, const dfm_beam *held, span shared) {
    const double leads[2] = {lead_at(rival, held, shared.from), lead_at(rival, held, shared.to)};
    if ((leads[0] > 0) == (leads[1] > 0)) {
        return leads[0] > 0 ? shared : (span){shared.from, shared.from};
    }
    const double tie = find_tie(rival, held, shared, leads);
    return leads[0] > 0 ? (span){shared.from, tie} : (span){tie, shared.to};
}

/* Appends what remains of the rival, and of the held beams that it overlaps. */
static void append_contest(dfm_envelope *envelope, const dfm_beam *rival, const dfm_beam *held,
                           uint32_t held_count) {
    double open = rival->from; /* The rival is settled up to here. */
    for (const dfm_beam *end = held + held_count; held < end; held++) {
        const span shared = {dfm_max(held->from, rival->from), dfm_min(held->to, rival->to)};
        const span won = part_won(rival, held, shared);
        if (!(won.to > won.from)) {
            append_part(envelope, rival, (span){open, shared.from});
            envelope->beams[envelope->count++] = *held;
            open = shared.to;
            continue;
        }
        if (won.from > held->from) {
            append_part(envelope, rival, (span){open, shared.from});
            append_part(envelope, held, (span){held->from, won.from});
            open = won.from;
        }
        if (won.to < held->to) {
            append_part(envelope, rival, (span){open, won.to});
            append_part(envelope, held, (span){won.to, held->to});
            open = shared.to;
        }
    }
    append_part(envelope, rival, (span){open, rival->to});
}

void dfm_envelope_add(dfm_envelope *envelope, const dfm_beam *beam) {
    DFM_ASSERT(envelope->count <= DFM_MOST_BEAMS);
    const double slack = rounding * envelope->length;
    const uint32_t count = envelope->count;
    dfm_beam *beams = envelope->beams;
    uint32_t first = count; /* Those from `first` up to `end` overlap the new beam. */
    while (first > 0 && beams[first - 1].to > beam->from + slack) {
        first--;
    }
    uint32_t end = first;
    while (end < count && beams[end].from < beam->to - slack) {
        end++;
    }
    if (first == end) {
        envelope->count++;
        for (uint32_t i = count; i > first; i--) {
            beams[i] = beams[i - 1];
        }
        beams[first] = *beam;
    } else {
        dfm_beam held[DFM_MOST_BEAMS];
        memcpy(held, beams + first, (count - first) * sizeof *held);
        envelope->count = first;
        append_contest(envelope, beam, held, end - first);
        for (uint32_t i = end; i < count; i++) {
            beams[envelope->count++] = held[i - first];
        }
    }
    for (int doubling = 0; envelope->count > DFM_MOST_BEAMS; doubling++) {
        dfm_envelope_merge(envelope, ldexp(1e-4 * envelope->length, doubling));
    }
}

/* Leaves in `left` whichever of the two stands in better for both. */
static inline bool merge_pair(dfm_beam *left, const dfm_beam *right, double tolerance) {
    const double left_at_end = dfm_beam_distance(left, right->to);
    const double right_at_start = dfm_beam_distance(right, left->from);
    const double left_error = fabs(left_at_end - right->to_distance);
    const double right_error = fabs(right_at_start - left->from_distance);
    const double gap = right->from - left->to;
    const double step = fabs(right->from_distance - left->to_distance) - gap;
    if (dfm_max(dfm_min(left_error, right_error), dfm_max(gap_cost * gap, step)) > tolerance) {
        return false;
    }
    if (left_error < right_error) {
        left->to = right->to;
        left->to_distance = left_at_end;
    } else {
        const double from = left->from;
        *left = *right;
        left->from = from;
        left->from_distance = right_at_start;
    }
    return true;
}

void dfm_envelope_merge(dfm_envelope *envelope, double tolerance) {
    if (envelope->count < 2) {
        return;
    }
    dfm_beam *last = envelope->beams;
    tolerance += 4 * rounding * (envelope->length + fabs(last->from_distance));
    for (uint32_t i = 1; i < envelope->count; i++) {
        if (!merge_pair(last, &envelope->beams[i], tolerance)) {
            last++;
            *last = envelope->beams[i];
        }
    }
    envelope->count = (uint32_t)(last - envelope->beams) + 1;
}
