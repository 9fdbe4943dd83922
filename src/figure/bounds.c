/* Bounds of a pose by any method. Dual quaternions bulge out of the linear box and MOS has none, so
 * each pads a box by what it can add at worst. */
#include "core/rows.h"
#include "core/status.h"
#include "core/view.h"
#include "figure/figure.h"
#include "mos/mos.h"

#include <float.h>

/* Of the kernels, as a share of the largest coordinate. */
static const double rounding = 1e-5;

static deform_status build_boxes(deform_figure *figure, const dfm_weight_blocks *weights,
                                 dfm_builder *builder, deform_error *error) {
    dfm_rows rows;
    rows.failed =
        !dfm_rows_begin(&rows, figure->rest->vertex_count, figure->joint_count, &builder->scratch);
    for (uint32_t v = 0; !rows.failed && v < figure->rest->vertex_count; v++) {
        dfm_lane_walk walk = dfm_walk_lane(weights, v, figure->rest->lanes);
        while (dfm_next_influence(&walk)) {
            dfm_rows_add(&rows, walk.joint, 1);
        }
        dfm_rows_end_unscaled(&rows);
    }
    return rows.failed ? DFM_NO_MEMORY(error)
                       : dfm_joint_boxes_build(&rows.table, figure->rest, &builder->kept,
                                               &figure->boxes, error);
}

deform_status dfm_prepare_figure_bounds(deform_figure *figure, const dfm_weight_blocks *weights,
                                        dfm_builder *builder, deform_error *error) {
    const dfm_rest_blocks *rest = figure->rest;
    double longest = 0;
    for (uint32_t v = 0; !dfm_figure_skin(figure) && v < rest->vertex_count; v++) {
        longest =
            dfm_max(longest,
                    dfm_length(dfm_vec3_in_blocks(rest->attributes[DFM_POSITION], v, rest->lanes)));
    }
    figure->reach = longest;
    return figure->dqs ? build_boxes(figure, weights, builder, error) : DEFORM_OK;
}

static double most_stretch(const float *matrices, uint32_t count) {
    double most = 0;
    for (size_t i = 0; i < count; i++) {
        most = dfm_max(most, dfm_stretch_limit(dfm_affine_at(matrices, i)));
    }
    return most;
}

static deform_box padded(dfm_vec3 low, dfm_vec3 high, double padding) {
    padding += rounding * (padding + dfm_max(dfm_length(low), dfm_length(high)));
    const dfm_vec3 corner = {padding, padding, padding};
    deform_box box;
    dfm_vec3_store(box.min, dfm_sub(low, corner));
    dfm_vec3_store(box.max, dfm_add(high, corner));
    return box;
}

/* If its joints alone would take a vertex to the points y, dual quaternions take it to
 * sum(w y q) / sum(w q). The divisor is at least the inverse root of the number of joints, so the
 * vertex stays within that root times the radius of any ball around those points. */
static deform_box bound_dqs(const deform_figure *figure, const deform_figure_bounds_job *job,
                            float margin) {
    const deform_box linear = dfm_joint_boxes_pose(&figure->boxes, job->palette, margin);
    const dfm_vec3 center = dfm_lerp(dfm_vec3_of(linear.min), dfm_vec3_of(linear.max), 0.5);
    double radius = dfm_distance(center, dfm_vec3_of(linear.max));
    /* Stretches that are blended about pivots move each of those points some more. */
    if (dfm_figure_call(figure, job->frames, DEFORM_NORMALS_BLENDED).arguments.dqs.stretches) {
        radius += 2 * (most_stretch(job->palette, figure->joint_count) + 1) *
                  (2 * figure->reach + (double)margin);
    }
    return padded(center, center, sqrt(dfm_max(figure->max_influences, 1)) * radius);
}

/* A vertex is a mix of the controls, plus its offset, turned and stretched. */
static deform_box bound_mos(const deform_figure *figure, const float *frames, float margin) {
    const dfm_mos_arguments pose =
        dfm_figure_call(figure, frames, DEFORM_NORMALS_BLENDED).arguments.mos;
    const uint32_t count = figure->mos->control_count;
    const float *places = pose.frames ? pose.frames + DFM_MOS_POSITION : pose.matrices + 12;
    dfm_vec3 low = figure->unweighted_vertex_count > 0 ? (dfm_vec3){0, 0, 0} : dfm_vec3_of(places);
    dfm_vec3 high = low;
    for (size_t c = 0; c < count; c++) {
        low = dfm_lower(low, dfm_vec3_of(places + DFM_FRAME_FLOATS * c));
        high = dfm_upper(high, dfm_vec3_of(places + DFM_FRAME_FLOATS * c));
    }
    const double stretch =
        pose.matrices ? most_stretch(pose.matrices, count) : fabs((double)pose.scale);
    return padded(low, high,
                  dfm_max(stretch, figure->unweighted_vertex_count > 0) *
                      (figure->reach + (double)margin));
}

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
    float margin = 0;
    DFM_TRY(dfm_require(figure, "figure", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(dfm_require(own.bounds, "bounds", error));
    DFM_TRY(
        dfm_check_matrices(figure->kernels, own.palette, figure->joint_count, "palette", error));
    DFM_TRY(dfm_choose_figure_frames(figure, &(const float *){NULL}, own.frames, error));
    DFM_TRY(widest_margin(&figure->layout, own.margins, &margin, error));
    if (dfm_figure_skin(figure)) {
        const deform_skin_bounds_job linear = {sizeof linear, NULL, margin, own.bounds, own.frames};
        return deform_skin_bounds(dfm_figure_skin(figure), &linear, error);
    }
    if (figure->layout.vertex_count == 0) {
        *own.bounds = (deform_box){{FLT_MAX, FLT_MAX, FLT_MAX}, {-FLT_MAX, -FLT_MAX, -FLT_MAX}};
    } else {
        *own.bounds =
            figure->dqs ? bound_dqs(figure, &own, margin) : bound_mos(figure, own.frames, margin);
    }
    return DEFORM_OK;
}
