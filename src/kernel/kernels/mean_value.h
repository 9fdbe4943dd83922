/* The weights of geometry/mean_value.h. They need doubles, so these are plain loops that compilers
 * turn into each backend's vector code. Nothing is fused, so every backend gives the same bits. */
#ifndef DFM_KERNELS_MEAN_VALUE_H
#define DFM_KERNELS_MEAN_VALUE_H

#include "kernel/tables/mean_value_job.h"

#include <math.h>
#include <string.h>

DFM_INLINE dfm_triple triple_add(dfm_triple a, dfm_triple b) {
    return (dfm_triple){a.x + b.x, a.y + b.y, a.z + b.z};
}

DFM_INLINE dfm_triple triple_sub(dfm_triple a, dfm_triple b) {
    return (dfm_triple){a.x - b.x, a.y - b.y, a.z - b.z};
}

DFM_INLINE dfm_triple triple_scale(dfm_triple a, double factor) {
    return (dfm_triple){a.x * factor, a.y * factor, a.z * factor};
}

DFM_INLINE double triple_dot(dfm_triple a, dfm_triple b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

DFM_INLINE dfm_triple triple_cross(dfm_triple a, dfm_triple b) {
    return (dfm_triple){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

DFM_INLINE double sextic_at(const double terms[7], double x) {
    const double squared = x * x;
    return terms[0] + terms[1] * x + squared * (terms[2] + terms[3] * x) +
           squared * squared * (terms[4] + terms[5] * x + squared * terms[6]);
}

DFM_INLINE void find_arc(const dfm_spoke *from, const dfm_spoke *to, dfm_triple along,
                         bool has_slopes, dfm_arc *restrict arc) {
    /* A Pade approximant of atan(t) / t in t * t, as good as a double up to 60 degrees. */
    static const double above[7] = {58561878375.0, 163192434405.0, 169269290190.0, 80191217106.0,
                                    16979477515.0, 1296036105.0,   15728640.0};
    static const double below[7] = {58561878375.0, 182713060530.0, 218461268025.0, 124835010300.0,
                                    34493884425.0, 4058104050.0,   135270135.0};
    /* The sine and cosine of the angle are both times `lengths`. */
    dfm_lanes sines_squared;
    dfm_lanes cosines;
    dfm_lanes lengths;
    arc->along = along;
    for (DFM_EACH_POSITION(i)) {
        const dfm_triple normal = triple_cross(dfm_triple_in(&from->reach, i), along);
        dfm_set_triple(&arc->normal, i, normal);
        sines_squared[i] = triple_dot(normal, normal) + 1e-200;
        cosines[i] = triple_dot(dfm_triple_in(&from->reach, i), dfm_triple_in(&to->reach, i));
        lengths[i] = from->length[i] * to->length[i] + 1e-50;
        const double sum = lengths[i] + fabs(cosines[i]);
        const double squared = sines_squared[i] / (sum * sum);
        arc->factor.value[i] = sextic_at(above, squared) / (sextic_at(below, squared) * sum);
    }
    for (DFM_EACH_POSITION(i)) {
        if (!DFM_LIKELY(2 * cosines[i] > lengths[i])) {
            const double sine = sqrt(sines_squared[i]);
            const double sum = lengths[i] + fabs(cosines[i]);
            arc->factor.value[i] = atan(cosines[i] > 0 ? sine / sum : sum / sine) / (sine + 1e-20);
        }
    }
    for (size_t i = 0; has_slopes && i < DFM_MEAN_VALUE_LANES; i++) {
        const double rate = 0.5 / (lengths[i] * lengths[i]);
        const double swing =
            (rate * cosines[i] - arc->factor.value[i]) / (sines_squared[i] + 1e-40);
        dfm_set_triple(
            &arc->factor.slope, i,
            triple_add(triple_scale(triple_cross(dfm_triple_in(&arc->normal, i), along), swing),
                       triple_scale(
                           triple_add(dfm_triple_in(&from->reach, i), dfm_triple_in(&to->reach, i)),
                           rate)));
    }
}

DFM_INLINE void find_arcs(const dfm_mean_value_job *job, dfm_triple_lanes places, bool has_slopes) {
    for (size_t n = 0; n < job->node_count; n++) {
        const dfm_triple node = job->nodes[n];
        dfm_spoke *spoke = &job->spokes[n];
        for (DFM_EACH_POSITION(i)) {
            const dfm_triple reach = triple_sub(node, dfm_triple_in(&places, i));
            dfm_set_triple(&spoke->reach, i, reach);
            spoke->length[i] = sqrt(triple_dot(reach, reach));
        }
    }
    for (size_t e = 0; e < job->edge_count; e++) {
        const uint32_t *ends = job->edge_ends + 2 * e;
        find_arc(&job->spokes[ends[0]], &job->spokes[ends[1]],
                 triple_sub(job->nodes[ends[1]], job->nodes[ends[0]]), has_slopes, &job->arcs[e]);
    }
}

DFM_INLINE dfm_triple mix_three(dfm_triple a, dfm_triple b, dfm_triple c, dfm_triple shares) {
    return triple_add(triple_add(triple_scale(a, shares.x), triple_scale(b, shares.y)),
                      triple_scale(c, shares.z));
}

/* The mean of the directions to a triangle is a sum over its sides. Its corners' weights are those
 * that make that mean of their spokes, and their slopes solve the same equation differentiated. */
DFM_INLINE void weigh_triangle(const dfm_mean_value_job *job, size_t triangle, bool has_slopes,
                               dfm_mean_value_batch *restrict batch, double *restrict totals,
                               dfm_coordinate *restrict nodes) {
    const uint32_t *corners = job->corners + 3 * triangle;
    const uint32_t *edges = job->edge_of_side + 3 * triangle;
    const dfm_facet facet = job->facets[triangle];
    const dfm_arc *arcs[3] = {&job->arcs[edges[0]], &job->arcs[edges[1]], &job->arcs[edges[2]]};
    const dfm_triple_lanes *reach = &job->spokes[corners[0]].reach;
    dfm_lanes per_volume;
    dfm_triple_lanes factors;
    dfm_triple_lanes mean;
    for (DFM_EACH_POSITION(i)) {
        const double volume = triple_dot(facet.normal, dfm_triple_in(reach, i));
        const double margin = fabs(volume) - batch->clearances[i] * facet.length;
        batch->margins[i] = margin < batch->margins[i] ? margin : batch->margins[i];
        per_volume[i] = 1 / (volume + 1e-60);
        const dfm_triple three = {facet.signs[0] * arcs[0]->factor.value[i],
                                  facet.signs[1] * arcs[1]->factor.value[i],
                                  facet.signs[2] * arcs[2]->factor.value[i]};
        dfm_set_triple(&factors, i, three);
        dfm_set_triple(&mean, i,
                       mix_three(dfm_triple_in(&arcs[0]->normal, i),
                                 dfm_triple_in(&arcs[1]->normal, i),
                                 dfm_triple_in(&arcs[2]->normal, i), three));
    }
    /* Side k lies opposite corner k + 2. */
    dfm_lanes own = {0};
    DFM_UNROLL
    for (size_t k = 0; k < 3; k++) {
        dfm_coordinate *sum = &nodes[corners[(k + 2) % 3]];
        for (DFM_EACH_POSITION(i)) {
            const double weight =
                triple_dot(dfm_triple_in(&arcs[k]->normal, i), dfm_triple_in(&mean, i)) *
                (facet.signs[k] * per_volume[i]);
            sum->value[i] += weight;
            own[i] += weight;
        }
    }
    for (DFM_EACH_POSITION(i)) {
        totals[i] += own[i];
    }
    dfm_triple_lanes turning;
    for (size_t i = 0; has_slopes && i < DFM_MEAN_VALUE_LANES; i++) {
        dfm_set_triple(
            &turning, i,
            mix_three(arcs[0]->along, arcs[1]->along, arcs[2]->along, dfm_triple_in(&factors, i)));
    }
    for (size_t k = 0; has_slopes && k < 3; k++) {
        dfm_triple_lanes *sum = &nodes[corners[(k + 2) % 3]].slope;
        for (DFM_EACH_POSITION(i)) {
            const dfm_triple normal = dfm_triple_in(&arcs[k]->normal, i);
            const dfm_triple shares = {
                facet.signs[0] * triple_dot(normal, dfm_triple_in(&arcs[0]->normal, i)),
                facet.signs[1] * triple_dot(normal, dfm_triple_in(&arcs[1]->normal, i)),
                facet.signs[2] * triple_dot(normal, dfm_triple_in(&arcs[2]->normal, i))};
            const dfm_triple slope =
                triple_add(triple_add(triple_cross(normal, dfm_triple_in(&turning, i)),
                                      triple_scale(normal, own[i])),
                           mix_three(dfm_triple_in(&arcs[0]->factor.slope, i),
                                     dfm_triple_in(&arcs[1]->factor.slope, i),
                                     dfm_triple_in(&arcs[2]->factor.slope, i), shares));
            dfm_set_triple(sum, i,
                           triple_add(dfm_triple_in(sum, i),
                                      triple_scale(slope, facet.signs[k] * per_volume[i])));
        }
    }
}

DFM_INLINE void weigh_hull(const dfm_mean_value_job *job, dfm_mean_value_batch *batch,
                           bool has_slopes) {
    const bool has_shells = job->shell_count > 1;
    memset(job->sums, 0, job->node_count * sizeof *job->sums);
    memset(batch->margins, 0, sizeof batch->margins);
    find_arcs(job, batch->places, has_slopes);
    for (size_t shell = 0; shell < job->shell_count; shell++) {
        const size_t start = shell > 0 ? job->shell_ends[shell - 1] : 0;
        DFM_ASSERT(start < job->shell_ends[shell]);
        dfm_lanes totals = {0};
        for (size_t t = start; t < job->shell_ends[shell]; t++) {
            if (job->facets[t].length > 0) {
                weigh_triangle(job, t, has_slopes, batch, totals,
                               has_shells ? job->in_shell : job->sums);
            }
        }
        /* Each shell counts with the sign that makes its weights sum above 0. So it may face either
         * way, and shells that overlap never cancel. */
        for (DFM_EACH_POSITION(i)) {
            totals[i] = copysign(1, totals[i]);
        }
        for (size_t c = 3 * start; has_shells && c < 3 * (size_t)job->shell_ends[shell]; c++) {
            dfm_add_coordinate(&job->sums[job->corners[c]], &job->in_shell[job->corners[c]], totals,
                               has_slopes);
            job->in_shell[job->corners[c]] = (dfm_coordinate){0};
        }
    }
}

static void mean_value_kernel(const dfm_mean_value_job *job, dfm_mean_value_batch *batch,
                              bool has_slopes) {
    if (has_slopes) {
        weigh_hull(job, batch, true);
    } else {
        weigh_hull(job, batch, false);
    }
}

#endif
