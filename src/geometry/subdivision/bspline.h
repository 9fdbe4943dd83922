/* Uniform cubic B-splines: the basis, and a curve through space with its closest points. */
#ifndef DFM_BSPLINE_H
#define DFM_BSPLINE_H

#include "geometry/search/tree.h"

/* The four weights at t in a span, and their derivatives. A missing first or last control is the
 * mirror image of the one two along, which makes the curve end on a control. */
static inline void dfm_bspline_basis(double t, bool lacks_first, bool lacks_last, double weights[4],
                                     double slopes[4]) {
    const double s = 1 - t;
    const double both[2][4] = {{s * s * s / 6, 2.0 / 3 - t * t * (1 - t / 2),
                                2.0 / 3 - s * s * (1 - s / 2), t * t * t / 6},
                               {-s * s / 2, t * (1.5 * t - 2), s * (2 - 1.5 * s), t * t / 2}};
    for (int k = 0; k < 2; k++) {
        const double first = lacks_first ? both[k][0] : 0;
        const double last = lacks_last ? both[k][3] : 0;
        double *out = k == 0 ? weights : slopes;
        out[0] = both[k][0] - first;
        out[1] = both[k][1] + 2 * first - last;
        out[2] = both[k][2] + 2 * last - first;
        out[3] = both[k][3] - last;
    }
}

/* Parameter s lies beside control s. An open curve runs from 0 to count - 1, a closed one to count.
 */
typedef struct dfm_curve {
    deform_view controls;
    uint32_t count;
    bool closed;
} dfm_curve;

typedef struct dfm_curve_place {
    uint32_t controls[4];
    double weights[4];
    dfm_vec3 position, tangent;
} dfm_curve_place;

static inline uint32_t dfm_span_count(const dfm_curve *curve) {
    return curve->closed || curve->count == 1 ? curve->count : curve->count - 1;
}

dfm_curve_place dfm_curve_at(const dfm_curve *curve, double parameter);

/* A tree over short chords of the curve, for dfm_curve_closest. False when memory runs out. */
bool dfm_curve_tree(const dfm_curve *curve, dfm_pool *pool, dfm_tree *chords);

double dfm_curve_closest(const dfm_curve *curve, const dfm_tree *chords, dfm_vec3 position);

#endif
