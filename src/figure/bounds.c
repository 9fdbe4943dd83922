/* A figure's bounds are those of its binding, with the widest of its parts' margins. */
#include "core/status.h"
#include "figure/figure.h"

#include <float.h>

static deform_status widest_margin(const dfm_layout *layout, const float *margins, float *widest,
                                   deform_error *error) {
    double most = 0;
    for (uint32_t p = 0; margins && p < layout->part_count; p++) {
        if (!(margins[p] >= 0 && margins[p] <= FLT_MAX)) {
            return DFM_INVALID(error, "margins[%u]: %g, but it is finite and not negative", p,
                               (double)margins[p]);
        }
        most = dfm_max(most, (double)margins[p] * (double)layout->parts[p].placement.stretch);
    }
    *widest = (float)dfm_min(most, (double)FLT_MAX);
    return DEFORM_OK;
}

deform_status deform_figure_bounds(const deform_figure *figure, const deform_figure_bounds_job *job,
                                   deform_error *error) {
    deform_figure_bounds_job own;
    DFM_TRY(dfm_require(figure, "figure", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(dfm_require_array(own.frames, deform_figure_frame_count(figure), "frames", error));
    deform_skin_bounds_job whole = {
        .size = sizeof whole, .bounds = own.bounds, .frames = own.frames};
    DFM_TRY(widest_margin(&figure->layout, own.margins, &whole.margin, error));
#if defined(DEFORM_WITH_MOS)
    if (figure->mos) {
        return deform_mos_bounds(figure->mos, &whole, error);
    }
#endif
    return figure->dqs ? deform_dqs_bounds(figure->dqs, &whole, error)
                       : deform_skin_bounds(dfm_figure_skin(figure), &whole, error);
}
