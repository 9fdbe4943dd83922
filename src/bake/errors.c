#include "bake/fit.h"

#include "core/tasks.h"

static void measure_bake_points(const void *context, deform_range range) {
    const dfm_bake_fit *fit = context;
    for (uint32_t i = range.first; i < range.first + range.count; i++) {
        const uint32_t point = fit->active[i];
        const dfm_bake_row *row = &fit->rows[point];
        fit->frames.kernels->bake->measure(&fit->frames.blocks, point, row->joints, row->weights,
                                           row->count, fit->distances[point]);
        fit->squares[point] = fit->distances[point][1];
    }
}

dfm_bake_distances dfm_measure_bake(const dfm_bake_fit *fit) {
    dfm_for_range(&fit->frames.scheduler, (deform_range){0, fit->active_count}, 512,
                  measure_bake_points, fit);
    const dfm_bake_points *points = fit->frames.points;
    const bool is_whole = dfm_fits_all_points(fit);
    const uint32_t *listed = is_whole ? fit->surface.point_of_vertex : fit->active;
    const uint32_t count = is_whole ? points->vertex_count : fit->active_count;
    dfm_bake_distances sums = {0, 0, 0};
    for (uint32_t i = 0; i < count; i++) {
        const float *own = fit->distances[listed[i]];
        sums.mean += (double)own[0];
        sums.rms += (double)own[1];
        sums.worst = dfm_max(sums.worst, (double)own[2]);
    }
    const double samples = (double)count * fit->frames.count;
    return (dfm_bake_distances){points->size * sums.mean / samples,
                                points->size * sqrt(sums.rms / samples), points->size * sums.worst};
}
