/* Bounds of a MOS pose. The literal form is linear skinning of the offsets, and is bounded as that.
 * In the turning form a vertex is a mix of its controls' places, plus its offset in some direction.
 * Give each control a radius, such that every vertex's mix of radii covers its offset: the vertex
 * then lies in the same mix of those balls, and so in the box round them all. */
#include "core/status.h"
#include "geometry/math/affine.h"
#include "mos/mos.h"

/* Of the kernels, as a share of the terms that they add up. */
static const float rounding = 2e-5f;

static double offset_length(const deform_mos *mos, uint32_t vertex) {
    return dfm_length(
        dfm_vec3_in_blocks(mos->rest.attributes[DFM_POSITION], vertex, mos->rest.lanes));
}

/* Grows the vertex's radii by `share` of the least that makes them cover it. */
static void cover_vertex(const dfm_influence_table *table, uint32_t vertex, double length,
                         double share, double *radii) {
    double covered = 0;
    double squares = 0;
    for (uint32_t i = table->offsets[vertex]; i < table->offsets[vertex + 1]; i++) {
        covered += (double)table->weights[i] * radii[table->joints[i]];
        squares += (double)table->weights[i] * (double)table->weights[i];
    }
    for (uint32_t i = table->offsets[vertex]; covered < length && i < table->offsets[vertex + 1];
         i++) {
        radii[table->joints[i]] += share * (length - covered) * (double)table->weights[i] / squares;
    }
}

static bool find_balls(deform_mos *mos, const dfm_influence_table *table, dfm_builder *builder) {
    /* Early passes take small steps, so that the order of the vertices matters little. */
    static const double shares[] = {0.05, 0.3, 1};
    double *radii = DFM_NEW(&builder->scratch, double, mos->control_count);
    mos->balls = DFM_NEW(&builder->kept, dfm_mos_ball, mos->control_count);
    if (!radii || !mos->balls) {
        return false;
    }
    for (size_t pass = 0; pass < sizeof shares / sizeof *shares; pass++) {
        for (uint32_t v = 0; v < table->vertex_count; v++) {
            cover_vertex(table, v, offset_length(mos, v), shares[pass], radii);
        }
    }
    for (uint32_t c = 0; c < mos->control_count; c++) {
        mos->balls[c] = (dfm_mos_ball){DFM_NONE, (float)dfm_min(radii[c], (double)FLT_MAX), 0};
    }
    mos->unweighted_reach = -1;
    for (uint32_t v = 0; v < table->vertex_count; v++) {
        const float length = (float)dfm_min(offset_length(mos, v), (double)FLT_MAX);
        for (uint32_t i = table->offsets[v]; i < table->offsets[v + 1]; i++) {
            dfm_mos_ball *ball = &mos->balls[table->joints[i]];
            ball->control = table->joints[i];
            ball->longest = length > ball->longest ? length : ball->longest;
        }
        if (dfm_influence_count(table, v) == 0) {
            mos->unweighted_reach = fmaxf(mos->unweighted_reach, length);
        }
    }
    for (uint32_t c = 0; c < mos->control_count; c++) {
        if (mos->balls[c].control != DFM_NONE) {
            mos->balls[mos->ball_count++] = mos->balls[c];
        }
    }
    return true;
}

static float find_remoteness(const deform_mos *mos) {
    const uint32_t lanes = mos->rest.lanes;
    double farthest = 0;
    double size = 0;
    for (uint32_t v = 0; v < mos->rest.vertex_count; v++) {
        const dfm_vec3 center = dfm_vec3_in_blocks(mos->centers, v, lanes);
        farthest = dfm_max(farthest, dfm_length(center));
        size = dfm_max(size, offset_length(mos, v) +
                                 dfm_distance(center, dfm_vec3_in_blocks(mos->centers, 0, lanes)));
    }
    return size > 0 ? (float)dfm_min(farthest / size, 1 / (double)rounding) : 0;
}

deform_status dfm_mos_prepare_bounds(deform_mos *mos, const dfm_influence_table *table,
                                     dfm_builder *builder, deform_error *error) {
    mos->remoteness = find_remoteness(mos);
    if (mos->form == DEFORM_MOS_LITERAL) {
        return dfm_joint_boxes_build(table, &mos->rest, NULL, builder, &mos->boxes, error);
    }
    return find_balls(mos, table, builder) ? DEFORM_OK : DFM_NO_MEMORY(error);
}

/* Four floats a corner, so that compilers use one vector for each. */
typedef struct ball_hull {
    float low[4], high[4];
} ball_hull;

static inline void include_ball(ball_hull *hull, const float *center, float radius) {
    for (size_t k = 0; k < 4; k++) {
        const float low = center[k] - radius;
        const float high = center[k] + radius;
        hull->low[k] = hull->low[k] < low ? hull->low[k] : low;
        hull->high[k] = hull->high[k] > high ? hull->high[k] : high;
    }
}

static const float *place_of(const float *frames, const dfm_mos_ball *ball) {
    return frames + (size_t)DFM_FRAME_FLOATS * ball->control + DFM_MOS_POSITION;
}

/* The radii serve for a stretch that all controls share, which is taken from the first. What one
 * stretches beyond that must cover its longest offset. */
static void include_stretched(const deform_mos *mos, const dfm_mos_arguments *pose, float margin,
                              ball_hull *hull) {
    float common = 0;
    for (const dfm_mos_ball *ball = mos->balls; ball < mos->balls + mos->ball_count; ball++) {
        const float stretch =
            (float)dfm_stretch_limit(dfm_affine_at(pose->matrices, ball->control));
        common = ball == mos->balls ? stretch : common;
        const float excess = stretch > common ? stretch - common : 0;
        include_ball(hull, place_of(pose->frames, ball),
                     common * (ball->radius + margin) + excess * (ball->longest + margin));
    }
}

static deform_box bound_turning(const deform_mos *mos, const dfm_mos_arguments *pose,
                                float margin) {
    ball_hull hull = {{FLT_MAX, FLT_MAX, FLT_MAX, FLT_MAX},
                      {-FLT_MAX, -FLT_MAX, -FLT_MAX, -FLT_MAX}};
    const float scale = fabsf(pose->scale);
    if (pose->matrices) {
        ball_hull stretched = hull;
        include_stretched(mos, pose, margin, &stretched);
        hull = stretched;
    }
    for (size_t i = 0; !pose->matrices && i < mos->ball_count; i++) {
        include_ball(&hull, place_of(pose->frames, &mos->balls[i]),
                     scale * (mos->balls[i].radius + margin));
    }
    if (mos->unweighted_reach >= 0) {
        include_ball(&hull, (const float[4]){0}, scale * (mos->unweighted_reach + margin));
    }
    return (deform_box){{hull.low[0], hull.low[1], hull.low[2]},
                        {hull.high[0], hull.high[1], hull.high[2]}};
}

/* With `input`, a vertex's offset is the small difference of two places at rest, each of which the
 * kernel turns first. So rounding follows the rest pose's distance from the origin too. */
static deform_box with_rounding(const deform_mos *mos, deform_box box) {
    float size = 0;
    float distance = 0;
    for (size_t k = 0; k < 3; k++) {
        size += box.max[k] - box.min[k];
        distance += fabsf(box.max[k] + box.min[k]) / 2;
    }
    const float padding = rounding * (distance + size * (1 + mos->remoteness));
    for (size_t k = 0; k < 3; k++) {
        box.min[k] = padding < FLT_MAX ? fmaxf(box.min[k] - padding, -FLT_MAX) : -FLT_MAX;
        box.max[k] = padding < FLT_MAX ? fminf(box.max[k] + padding, FLT_MAX) : FLT_MAX;
    }
    return box;
}

deform_status deform_mos_bounds(const deform_mos *mos, const deform_skin_bounds_job *job,
                                deform_error *error) {
    deform_skin_bounds_job own;
    DFM_TRY(dfm_require(mos, "mos", error));
    DFM_TRY(dfm_read_bounds_job(job, dfm_mos_stamp(mos), &own, error));
    if (mos->rest.vertex_count == 0) {
        *own.bounds = DFM_EMPTY_BOX;
        return DEFORM_OK;
    }
    const dfm_call call = dfm_mos_call(mos, own.palette, DEFORM_NORMALS_BLENDED);
    const dfm_box_arguments literal = {.matrices = own.palette, .margin = own.margin};
    *own.bounds = with_rounding(mos, mos->form == DEFORM_MOS_LITERAL
                                         ? dfm_joint_boxes_pose(&mos->boxes, mos->kernels, literal)
                                         : bound_turning(mos, &call.arguments.mos, own.margin));
    return DEFORM_OK;
}
