#include "geometry/subdivision/bspline.h"

enum { CHORDS_PER_SPAN = 12 };

dfm_curve_place dfm_curve_at(const dfm_curve *curve, double parameter) {
    DFM_ASSERT(curve->count > 0);
    const uint32_t span_count = dfm_span_count(curve);
    parameter = curve->closed ? parameter - span_count * floor(parameter / span_count)
                              : dfm_max(0, dfm_min(parameter, span_count));
    const uint32_t span = parameter < span_count ? (uint32_t)parameter : span_count - 1;
    dfm_curve_place place = {.position = {0, 0, 0}};
    double slopes[4];
    dfm_bspline_basis(parameter - span, !curve->closed && span == 0,
                      !curve->closed && span + 1 == span_count, place.weights, slopes);
    /* A missing control wraps round too, with weight 0. */
    uint32_t index = (span == 0 ? curve->count : span) - 1;
    for (uint32_t k = 0; k < 4; k++) {
        place.controls[k] = index;
        index = index + 1 == curve->count ? 0 : index + 1;
        const dfm_vec3 control = dfm_vec3_at(curve->controls, place.controls[k]);
        place.position = dfm_add(place.position, dfm_scale(control, place.weights[k]));
        place.tangent = dfm_add(place.tangent, dfm_scale(control, slopes[k]));
    }
    return place;
}

bool dfm_curve_tree(const dfm_curve *curve, dfm_pool *pool, dfm_tree *chords) {
    const uint32_t count = dfm_span_count(curve) * CHORDS_PER_SPAN;
    dfm_vec3 *ends = DFM_NEW(pool, dfm_vec3, 2 * (size_t)count);
    for (uint32_t i = 0; ends && i < 2 * count; i++) {
        const uint32_t step = (i + 1) / 2;
        ends[i] = dfm_curve_at(curve, (double)step / CHORDS_PER_SPAN).position;
    }
    return ends && dfm_tree_build(chords, (dfm_shapes){ends, NULL, 2, count}, pool);
}

/* Negative while the curve still approaches the position. */
static double recession(const dfm_curve *curve, double parameter, dfm_vec3 position) {
    const dfm_curve_place place = dfm_curve_at(curve, parameter);
    return dfm_dot(dfm_sub(place.position, position), place.tangent);
}

/* From the nearest chord, walks downhill until the slope changes sign, then closes in on that. */
double dfm_curve_closest(const dfm_curve *curve, const dfm_tree *chords, dfm_vec3 position) {
    const dfm_nearest chord = dfm_tree_nearest(chords, position, NULL, NULL);
    double from = (chord.item + chord.shares[1]) / CHORDS_PER_SPAN;
    double from_slope = recession(curve, from, position);
    double to = from;
    double to_slope = from_slope;
    /* Bracket the minimum. */
    const double step = (from_slope < 0 ? 0.5 : -0.5) / CHORDS_PER_SPAN;
    for (int i = 0; i < 4 * CHORDS_PER_SPAN && to_slope * step < 0; i++) {
        from = to;
        from_slope = to_slope;
        to = curve->closed ? to + step : dfm_max(0, dfm_min(to + step, dfm_span_count(curve)));
        if (to == from) {
            return to;
        }
        to_slope = recession(curve, to, position);
    }
    /* Close in by false position. */
    for (int i = 0; i < 8 && to_slope * from_slope < 0 && fabs(to_slope) > 1e-9 * fabs(from_slope);
         i++) {
        const double between = (from * to_slope - to * from_slope) / (to_slope - from_slope);
        const double slope = recession(curve, between, position);
        /* The Illinois rule: halving the stale end's slope keeps it from stalling. */
        const bool crossed = slope * to_slope < 0;
        from = crossed ? to : from;
        from_slope = crossed ? to_slope : from_slope / 2;
        to = between;
        to_slope = slope;
    }
    return to;
}
