/* Telling a garment that is in other units, or somewhere else, from one that is merely loose. */
#include "core/status.h"
#include "weights/garment/garment.h"

/* The mean distance from the body of the cloth, scaled about the origin, as a share of the
 * smaller of the two. */
static double misfit_at_scale(const deform_surface *body, const dfm_net *cloth, double scale) {
    enum { SAMPLE_COUNT = 64 };
    double sum = 0;
    uint32_t count = 0;
    const uint32_t step = cloth->point_count / SAMPLE_COUNT + 1;
    for (uint32_t point = 0; point < cloth->point_count; point += step) {
        const dfm_vec3 position = dfm_scale(cloth->positions[point], scale);
        sum += dfm_tree_nearest(&body->triangle_tree, position, NULL, NULL).distance;
        count++;
    }
    DFM_ASSERT(count > 0);
    return sum / count / dfm_min(cloth->unit * scale, body->net.unit);
}

deform_status dfm_check_garment_place(const deform_surface *body, const deform_surface *cloth,
                                      deform_error *error) {
    /* Between metres and centimetres, millimetres and inches. */
    static const double scales[] = {0.01, 100, 0.001, 1000, 0.1, 10, 0.0254, 1 / 0.0254};
    const dfm_net *net = &cloth->net;
    if (net->point_count == 0) {
        return DEFORM_OK;
    }
    if (net->triangle_count > 0 && misfit_at_scale(body, net, 1) > 0.25) {
        double least = 0.1;
        double best = 1;
        for (size_t i = 0; i < sizeof scales / sizeof *scales; i++) {
            const double misfit = misfit_at_scale(body, net, scales[i]);
            best = misfit < least ? scales[i] : best;
            least = dfm_min(misfit, least);
        }
        if (best != 1) {
            return DFM_INVALID(error,
                               "cloth: seems to be in other units: it is %.3g across and the body "
                               "%.3g, and it fits when scaled by %.4g",
                               net->unit, body->net.unit, best);
        }
    }
    double gap = HUGE_VAL;
    for (uint32_t point = 0; point < net->point_count && gap > 0.05 * body->net.unit; point++) {
        gap = dfm_tree_nearest_within(&body->triangle_tree, net->positions[point], gap, NULL, NULL)
                  .distance;
    }
    if (gap > 0.05 * body->net.unit) {
        return DFM_INVALID(error,
                           "cloth: far from the body: %.3g away at its nearest, and the body is "
                           "%.3g across; the two need the same origin, axes and units",
                           gap, body->net.unit);
    }
    return DEFORM_OK;
}
