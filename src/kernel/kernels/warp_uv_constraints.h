/* The UV warp's shape, turn and area constraints, with a triangle in each lane. */
#ifndef DFM_KERNELS_WARP_UV_CONSTRAINTS_H
#define DFM_KERNELS_WARP_UV_CONSTRAINTS_H

#include "kernel/kernels/warp_constraints.h"
#include "kernel/tables/uv_warp_kernels.h"

#include <float.h>
#include <string.h>

/* Squared stretches count as no less than this, and no more than its inverse. */
#define UV_LEAST_SQUARED_STRETCH (1.0f / 16)
/* The share of its stiffness with which rigid detail resists turning. */
#define UV_TURN 0.05f
/* Past this strain a rigid triangle pulls no harder, so that a few give way, and not all a little.
 */
#define UV_YIELD 0.1f
/* The area constraint starts to push at this share of a triangle's UV area, and this hard. */
#define UV_AREA_ALARM 0.3f
#define UV_AREA_STIFFNESS 3.0f
/* One step leaves a triangle at least this share of the area that it could still lose. */
#define UV_AREA_KEPT 0.3f

/* A value for the u and the v of each of a triangle's two edges. */
typedef struct wide_edges {
    wide at[4];
} wide_edges;

typedef struct wide_triangular {
    wide xx, xy, yy;
} wide_triangular;

/* What a triangle's constraints ask of its edges, and how that changes as they do. */
typedef struct uv_equations {
    wide_edges force;
    wide hessian[DFM_UV_HESSIAN_FLOATS];
} uv_equations;

DFM_INLINE size_t uv_hessian_index(size_t i, size_t j) {
    return i > j ? i * (i + 1) / 2 + j : j * (j + 1) / 2 + i;
}

DFM_INLINE wide uv_field(const float *block, size_t field) {
    return wide_load(block + field * WIDE_LANES);
}

DFM_INLINE wide_triangular uv_triangular(const float *block, size_t field) {
    const wide3 three = wide3_load(block + field * WIDE_LANES);
    return (wide_triangular){three.x, three.y, three.z};
}

DFM_INLINE wide uv_magnitude(wide a) {
    return wide_max(a, wide_sub(wide_set(0), a));
}

DFM_INLINE wide uv_root(wide a) {
    const wide positive = wide_max(a, wide_set(1e-30f));
    return wide_mul(positive, wide_rsqrt(positive));
}

DFM_INLINE float uv_sum_lanes(wide a) {
    float lanes[WIDE_LANES];
    wide_store(lanes, a);
    for (int lane = 1; lane < WIDE_LANES; lane++) {
        lanes[0] += lanes[lane];
    }
    return lanes[0];
}

DFM_INLINE wide3 uv_gather(const void *from, size_t stride, const uint32_t *indices) {
    wide xyz[3];
    wide_gather_xyz(from, stride, indices, xyz);
    return (wide3){xyz[0], xyz[1], xyz[2]};
}

/* How some pairs differ along the edges of a block of triangles. */
DFM_INLINE wide_edges uv_edge_changes(const dfm_uv_system *system, size_t block,
                                      const float *pairs) {
    const uint32_t *nodes = system->nodes + 3 * block * WIDE_LANES;
    const wide3 a = uv_gather(pairs, 2 * sizeof(float), nodes);
    const wide3 b = uv_gather(pairs, 2 * sizeof(float), nodes + WIDE_LANES);
    const wide3 c = uv_gather(pairs, 2 * sizeof(float), nodes + (size_t)2 * WIDE_LANES);
    return (wide_edges){
        {wide_sub(b.x, a.x), wide_sub(b.y, a.y), wide_sub(c.x, a.x), wide_sub(c.y, a.y)}};
}

DFM_INLINE wide_edges uv_rest_edges(const float *rest) {
    return (wide_edges){{uv_field(rest, DFM_UV_EDGES), uv_field(rest, DFM_UV_EDGES + 1),
                         uv_field(rest, DFM_UV_EDGES + 2), uv_field(rest, DFM_UV_EDGES + 3)}};
}

/* a * a_share + b * b_share */
DFM_INLINE wide_edges uv_mix(wide_edges a, wide a_share, wide_edges b, wide b_share) {
    DFM_UNROLL
    for (size_t k = 0; k < 4; k++) {
        a.at[k] = wide_madd(a.at[k], a_share, wide_mul(b.at[k], b_share));
    }
    return a;
}

DFM_INLINE wide_edges uv_add(wide_edges a, wide_edges b) {
    return uv_mix(a, wide_set(1), b, wide_set(1));
}

DFM_INLINE wide_edges uv_sub(wide_edges a, wide_edges b) {
    return uv_mix(a, wide_set(1), b, wide_set(-1));
}

DFM_INLINE wide uv_dot(wide_edges a, wide_edges b) {
    return wide_madd(
        a.at[0], b.at[0],
        wide_madd(a.at[1], b.at[1], wide_madd(a.at[2], b.at[2], wide_mul(a.at[3], b.at[3]))));
}

DFM_INLINE wide uv_area(wide_edges edges) {
    return wide_nmadd(edges.at[1], edges.at[2], wide_mul(edges.at[0], edges.at[3]));
}

/* The Cholesky factor of a metric. */
DFM_INLINE wide_triangular uv_factor(wide_triangular metric) {
    const wide xx = uv_root(metric.xx);
    const wide xy = wide_div(metric.xy, xx);
    const wide least = wide_mul(metric.yy, wide_set(1e-6f));
    return (wide_triangular){xx, xy, uv_root(wide_max(wide_nmadd(xy, xy, metric.yy), least))};
}

/* The entries 00, 01, 10 and 11 of left * edges * right, each as its slopes by the edges. */
DFM_INLINE void uv_entry_slopes(wide_triangular left, wide_triangular right, wide_edges slopes[4]) {
    const wide zero = wide_set(0);
    slopes[0] =
        (wide_edges){{wide_mul(left.xx, right.xx), wide_mul(left.xy, right.xx), zero, zero}};
    slopes[1] = (wide_edges){{wide_mul(left.xx, right.xy), wide_mul(left.xy, right.xy),
                              wide_mul(left.xx, right.yy), wide_mul(left.xy, right.yy)}};
    slopes[2] = (wide_edges){{zero, wide_mul(left.yy, right.xx), zero, zero}};
    slopes[3] =
        (wide_edges){{zero, wide_mul(left.yy, right.xy), zero, wide_mul(left.yy, right.yy)}};
}

/* Adds a constraint that misses its goal by `miss`. */
DFM_INLINE void uv_constrain(uv_equations *sum, wide_edges slopes, wide miss, wide stiffness) {
    DFM_UNROLL
    for (size_t i = 0; i < 4; i++) {
        const wide weighted = wide_mul(slopes.at[i], stiffness);
        sum->force.at[i] = wide_nmadd(weighted, miss, sum->force.at[i]);
        DFM_UNROLL
        for (size_t j = 0; j <= i; j++) {
            wide *entry = &sum->hessian[uv_hessian_index(i, j)];
            *entry = wide_madd(weighted, slopes.at[j], *entry);
        }
    }
}

/* From the posed triangle's own frame to shares of its edges. */
DFM_INLINE wide_triangular uv_posed_to_edges(wide_triangular to_edges, wide_triangular metric) {
    /* Bring both principal stretches within bounds. */
    const wide half = wide_set(0.5f);
    const wide mean = wide_mul(wide_add(metric.xx, metric.yy), half);
    const wide lean = wide_mul(wide_sub(metric.xx, metric.yy), half);
    const wide spread = uv_root(wide_madd(lean, lean, wide_mul(metric.xy, metric.xy)));
    const wide most = wide_set(1 / UV_LEAST_SQUARED_STRETCH);
    const wide scale = wide_div(most, wide_max(wide_add(mean, spread), most));
    const wide lift = wide_max(
        wide_nmadd(scale, wide_sub(mean, spread), wide_set(UV_LEAST_SQUARED_STRETCH)), wide_set(0));
    const wide_triangular stretch =
        uv_factor((wide_triangular){wide_madd(metric.xx, scale, lift), wide_mul(metric.xy, scale),
                                    wide_madd(metric.yy, scale, lift)});
    /* to_edges * inverse(stretch) */
    const wide xx = wide_div(to_edges.xx, stretch.xx);
    return (wide_triangular){xx, wide_div(wide_nmadd(xx, stretch.xy, to_edges.xy), stretch.yy),
                             wide_div(to_edges.yy, stretch.yy)};
}

/* As rigid as possible (Sorkine and Alexa 2007): the map from the posed triangle to the rest
 * surface under its texels should be a rotation. Any such map is a scaled rotation plus two shears.
 * Returns the stiffness that is left after yielding. */
DFM_INLINE wide uv_keep_shape(uv_equations *sum, const wide_edges entries[4], wide_edges edges,
                              wide stiffness) {
    const wide half = wide_set(0.5f);
    const wide minus_half = wide_set(-0.5f);
    const wide_edges by_cosine = uv_mix(entries[0], half, entries[3], half);
    const wide_edges by_sine = uv_mix(entries[2], half, entries[1], minus_half);
    const wide_edges by_shear[2] = {uv_mix(entries[0], half, entries[3], minus_half),
                                    uv_mix(entries[1], half, entries[2], half)};
    const wide shears[2] = {uv_dot(by_shear[0], edges), uv_dot(by_shear[1], edges)};
    wide cosine = uv_dot(by_cosine, edges);
    wide sine = uv_dot(by_sine, edges);
    const wide scale = uv_root(wide_madd(cosine, cosine, wide_mul(sine, sine)));
    const wide growth = wide_sub(scale, wide_set(1));
    cosine = wide_div(cosine, scale);
    sine = wide_div(sine, scale);

    const wide squared_strain =
        wide_madd(growth, growth, wide_madd(shears[0], shears[0], wide_mul(shears[1], shears[1])));
    const wide left = wide_mul(
        stiffness,
        wide_rsqrt(wide_madd(squared_strain, wide_set(1 / (UV_YIELD * UV_YIELD)), wide_set(1))));
    const wide twice = wide_add(left, left);
    uv_constrain(sum, uv_mix(by_cosine, cosine, by_sine, sine), growth, twice);
    uv_constrain(sum, by_shear[0], shears[0], twice);
    uv_constrain(sum, by_shear[1], shears[1], twice);
    /* A straight step along a turn grows the triangle too. This keeps it from overshooting. */
    uv_constrain(sum, uv_mix(by_sine, cosine, by_cosine, wide_sub(wide_set(0), sine)), wide_set(0),
                 wide_mul(twice, wide_min(uv_magnitude(growth), wide_set(1))));
    return left;
}

/* A barrier, which pushes ever harder as the area nears its least. */
DFM_INLINE void uv_keep_area(uv_equations *sum, const float *rest, wide_edges edges) {
    const wide per_area = wide_div(wide_set(1), uv_area(uv_rest_edges(rest)));
    const wide alarm = wide_set(UV_AREA_ALARM);
    const wide room =
        wide_sub(wide_mul(uv_area(edges), per_area), uv_field(rest, DFM_UV_LEAST_AREA));
    const wide per_room = wide_div(wide_set(1), wide_max(room, wide_set(1e-3f)));
    const wide crowding = wide_mul(alarm, per_room);
    const wide falling = wide_mul(wide_mul(crowding, per_room), per_area);
    const wide rising = wide_sub(wide_set(0), falling);
    const wide_edges slopes = {{wide_mul(edges.at[3], rising), wide_mul(edges.at[2], falling),
                                wide_mul(edges.at[1], falling), wide_mul(edges.at[0], rising)}};
    const wide stiffness = wide_mul(uv_field(rest, DFM_UV_GUARD), wide_set(UV_AREA_STIFFNESS));
    uv_constrain(sum, slopes, wide_sub(crowding, wide_set(1)),
                 wide_select(wide_greater(alarm, room), stiffness, wide_set(0)));
}

/* Adds the triangles' stiffness to `total`. */
DFM_INLINE uv_equations uv_block_equations(const dfm_uv_system *system, size_t block, wide *total) {
    const float *rest = system->rest + block * DFM_UV_REST_FLOATS * WIDE_LANES;
    const float *texels = system->texels + block * DFM_UV_TEXEL_FLOATS * WIDE_LANES;
    const wide_edges changes = uv_edge_changes(system, block, system->shifts);
    const wide_edges edges = uv_add(uv_rest_edges(rest), changes);
    const wide_triangular to_edges = uv_triangular(rest, DFM_UV_TO_EDGES);
    const wide area = uv_field(rest, DFM_UV_AREA);
    uv_equations sum;
    wide_edges entries[4];
    memset(&sum, 0, sizeof sum);

    /* Rigid texels keep their shape. */
    wide rigid = wide_mul(area, uv_field(texels, DFM_UV_STIFFNESS));
    if (!wide_all(wide_greater(wide_set(1e-20f), rigid))) {
        const wide_triangular metric = uv_triangular(system->solved + 3 * block * WIDE_LANES, 0);
        uv_entry_slopes(uv_factor(uv_triangular(texels, DFM_UV_METRIC)),
                        uv_posed_to_edges(to_edges, metric), entries);
        rigid = uv_keep_shape(&sum, entries, edges, rigid);
    }

    /* Skin resists any warp, so it follows smoothly. Rigid texels resist its turn. */
    uv_entry_slopes(uv_triangular(rest, DFM_UV_TO_FRAME), to_edges, entries);
    DFM_UNROLL
    for (size_t k = 0; k < 4; k++) {
        uv_constrain(&sum, entries[k], uv_dot(entries[k], changes), area);
    }
    /* The two frames may differ by a rotation, which the rest edges show. */
    const wide_edges by_cosine = uv_add(entries[0], entries[3]);
    const wide_edges by_sine = uv_sub(entries[2], entries[1]);
    const wide_edges by_turn =
        uv_mix(by_sine, wide_mul(uv_dot(by_cosine, uv_rest_edges(rest)), wide_set(0.25f)),
               by_cosine, wide_mul(uv_dot(by_sine, uv_rest_edges(rest)), wide_set(-0.25f)));
    uv_constrain(&sum, by_turn, uv_dot(by_turn, changes), wide_mul(rigid, wide_set(UV_TURN)));

    uv_keep_area(&sum, rest, edges);
    *total = wide_add(*total, wide_add(area, rigid));
    return sum;
}

#endif
