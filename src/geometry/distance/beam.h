/* A beam: the straight paths from one point through part of a triangle's side, unfolded into the
 * plane. The literature on geodesic distance calls it a window. */
#ifndef DFM_BEAM_H
#define DFM_BEAM_H

#include "geometry/mesh/net.h"

/* The side runs along x from 0, and the paths go toward positive y. */
typedef struct dfm_beam {
    double from, to; /* The part of the side. */
    double source_x, source_y;
    double behind; /* The length of the path up to the source. */
    double from_distance, to_distance;
} dfm_beam;

/* Outside the beam's part of the side, this is as if the beam were widened. */
static inline double dfm_beam_distance(const dfm_beam *beam, double x) {
    const double along = x - beam->source_x;
    return beam->behind + sqrt(along * along + beam->source_y * beam->source_y);
}

/* For the same side, run from its other end. */
static inline dfm_beam dfm_beam_reversed(const dfm_beam *beam, double length) {
    return (dfm_beam){.from = length - beam->to,
                      .to = length - beam->from,
                      .source_x = length - beam->source_x,
                      .source_y = beam->source_y,
                      .behind = beam->behind,
                      .from_distance = beam->to_distance,
                      .to_distance = beam->from_distance};
}

/* Where the line from the source to the triangle's apex crosses the side. */
static inline double dfm_beam_parting(const dfm_beam *beam, dfm_flat_side shape) {
    const double share = beam->source_y / (beam->source_y - (double)shape.apex_y);
    return beam->source_x + ((double)shape.apex_x - beam->source_x) * share;
}

/* How far along the way from the side's start to the apex the path through x leaves. */
static inline double dfm_beam_exit_share(const dfm_beam *beam, double x, dfm_vec3 apex) {
    const double part = -beam->source_y * x;
    const double whole = -beam->source_y * apex.x - (x - beam->source_x) * apex.y;
    if (part <= 0) {
        return 0;
    }
    return part < whole ? part / whole : 1;
}

/* What leaves the triangle between the start of the beam's side and the apex, as a beam on that
 * way, which is `length` long. */
static inline dfm_beam dfm_beam_carried(const dfm_beam *beam, dfm_vec3 apex, double length,
                                        bool reaches_apex) {
    /* `length` has been rounded, which a far source would magnify. */
    const double per_length = 1 / sqrt(apex.x * apex.x + apex.y * apex.y + 1e-100);
    dfm_beam carried = {
        .from = length * dfm_beam_exit_share(beam, beam->from, apex),
        .to = reaches_apex ? length : length * dfm_beam_exit_share(beam, beam->to, apex),
        .source_x = (beam->source_x * apex.x + beam->source_y * apex.y) * per_length,
        .source_y = (beam->source_y * apex.x - beam->source_x * apex.y) * per_length,
        .behind = beam->behind};
    carried.from_distance = dfm_beam_distance(&carried, carried.from);
    carried.to_distance = dfm_beam_distance(&carried, carried.to);
    return carried;
}

#endif
