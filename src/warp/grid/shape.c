#include "warp/grid/shape.h"

#include <float.h>

/* Squared stretches beyond these count as these. */
#define LEAST_SQUARED_STRETCH (1.0 / 16)
#define MOST_SQUARED_STRETCH 1e4

/* The a, b and c of dfm_face_shape. */
static void find_axes(const dfm_vec3 corners[4], dfm_vec3 axes[3]) {
    const dfm_vec3 low = dfm_sub(corners[1], corners[0]);
    const dfm_vec3 high = dfm_sub(corners[2], corners[3]);
    axes[0] = dfm_lerp(low, high, 0.5);
    axes[1] = dfm_lerp(dfm_sub(corners[3], corners[0]), dfm_sub(corners[2], corners[1]), 0.5);
    axes[2] = dfm_sub(high, low);
}

double dfm_quad_unit(const dfm_vec3 corners[4]) {
    dfm_vec3 axes[3];
    find_axes(corners, axes);
    const double unit = dfm_dot(axes[0], axes[0]) + dfm_dot(axes[1], axes[1]);
    /* The least area is what a shape's floats can still tell from none. */
    const double area = dfm_length(dfm_cross(axes[0], axes[1]));
    return area > 1e-3 * unit && dfm_dot(axes[2], axes[2]) < 100 * unit ? unit : 0;
}

dfm_quad_shape dfm_shape_of(const dfm_vec3 corners[4], double unit) {
    if (unit == 0) {
        return (dfm_quad_shape){{0, 0, 0, 0, 0, 0}, 0};
    }
    dfm_vec3 axes[3];
    find_axes(corners, axes);
    const double size =
        dfm_dot(axes[0], axes[0]) + dfm_dot(axes[1], axes[1]) + dfm_dot(axes[2], axes[2]);
    const double scale = 1 / dfm_max(unit, size / MOST_SQUARED_STRETCH);
    const double reach = dfm_max(dfm_length(corners[0]), dfm_length(corners[2]));
    return (dfm_quad_shape){
        {(float)(scale * dfm_dot(axes[0], axes[0])), (float)(scale * dfm_dot(axes[1], axes[1])),
         (float)(scale * dfm_dot(axes[2], axes[2])), (float)(scale * dfm_dot(axes[0], axes[1])),
         (float)(scale * dfm_dot(axes[0], axes[2])), (float)(scale * dfm_dot(axes[1], axes[2]))},
        (float)dfm_min(0.01, scale * sqrt(size) * 4 * (double)FLT_EPSILON * (reach + sqrt(size)))};
}

bool dfm_is_same_shape(const dfm_quad_shape *a, const dfm_quad_shape *b) {
    const dfm_face_shape *p = &a->products;
    const dfm_face_shape *q = &b->products;
    const float limit = a->noise + b->noise + 1e-5f * (p->aa < p->bb ? p->aa : p->bb);
    return fabsf(p->aa - q->aa) <= limit && fabsf(p->bb - q->bb) <= limit &&
           fabsf(p->cc - q->cc) <= limit && fabsf(p->ab - q->ab) <= limit &&
           fabsf(p->ac - q->ac) <= limit && fabsf(p->bc - q->bc) <= limit;
}

/* The metric at a face's centre. */
typedef struct metric {
    double uu, uv, vv;
} metric;

static metric metric_of(const dfm_face_shape *shape) {
    return (metric){(double)shape->aa, (double)shape->ab, (double)shape->bb};
}

static double determinant(metric m) {
    return m.uu * m.vv - m.uv * m.uv;
}

static dfm_face_shape add_share(dfm_face_shape to, const dfm_face_shape *shape, float share) {
    return (dfm_face_shape){to.aa + share * shape->aa, to.bb + share * shape->bb,
                            to.cc + share * shape->cc, to.ab + share * shape->ab,
                            to.ac + share * shape->ac, to.bc + share * shape->bc};
}

/* With M and R the posed and rest metrics, the carry is the root of inverse(M) R: of all maps that
 * keep rest lengths, the one without a turn. */
dfm_stretch dfm_find_stretch(const dfm_face_shape *rest, const dfm_face_shape *posed) {
    const metric r = metric_of(rest);
    metric m = metric_of(posed);
    const double mean = (r.vv * m.uu - 2 * r.uv * m.uv + r.uu * m.vv) / (2 * determinant(r));
    const double spread = sqrt(dfm_max(mean * mean - determinant(m) / determinant(r), 0));
    const double lift = dfm_max(LEAST_SQUARED_STRETCH - (mean - spread), 0);
    const double least = mean - spread + lift;
    const double most = mean + spread + lift;
    m = (metric){m.uu + lift * r.uu, m.uv + lift * r.uv, m.vv + lift * r.vv};
    const double area = 1 / sqrt(least * most);
    const double per_determinant = area * area / determinant(r);
    const double per_trace = 1 / (1 / sqrt(least) + 1 / sqrt(most));
    return (dfm_stretch){
        *rest,
        add_share(*posed, rest, (float)lift),
        {{(float)(((m.vv * r.uu - m.uv * r.uv) * per_determinant + area) * per_trace),
          (float)((m.vv * r.uv - m.uv * r.vv) * per_determinant * per_trace)},
         {(float)((m.uu * r.uv - m.uv * r.uu) * per_determinant * per_trace),
          (float)(((m.uu * r.vv - m.uv * r.uv) * per_determinant + area) * per_trace)}},
        (float)area,
        (float)dfm_max(sqrt(most) - 1, 1 / sqrt(least) - 1)};
}

void dfm_make_constraints(const dfm_stretch *stretch, const dfm_warp_level *level, float turn,
                          dfm_constraint_set sets[DFM_CONSTRAINT_SETS]) {
    static const int steps[DFM_CONSTRAINT_SETS][2] = {{1, 0}, {0, 1}, {1, 1}, {-1, 1}};
    const metric m = metric_of(&stretch->posed);
    for (int s = 0; s < DFM_CONSTRAINT_SETS; s++) {
        const float step[2] = {(float)steps[s][0] / (float)(level->columns - 1),
                               (float)steps[s][1] / (float)(level->rows - 1)};
        const double u = (double)(stretch->carry[0][0] * step[0] + stretch->carry[0][1] * step[1]);
        const double v = (double)(stretch->carry[1][0] * step[0] + stretch->carry[1][1] * step[1]);
        const double dual[2] = {m.uu * u + m.uv * v, m.uv * u + m.vv * v};
        const double squared = dual[0] * u + dual[1] * v;
        const double per_squared = squared > 1e-15 ? 1 / squared : 0;
        sets[s] =
            (dfm_constraint_set){stretch->rest,
                                 stretch->posed,
                                 {steps[s][0], steps[s][1]},
                                 {(float)u, (float)v},
                                 {(float)(dual[0] * per_squared), (float)(dual[1] * per_squared)},
                                 turn};
    }
}
