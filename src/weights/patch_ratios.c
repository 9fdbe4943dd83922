/* The two distances of each falloff point, with the regions that are missing inferred. */
#include "core/containers/sort.h"
#include "geometry/distance/distance.h"
#include "weights/patch.h"

/* Points this close to being the farthest or the nearest count as such. */
static const float tie = 1e-4f;

typedef struct ratio_work {
    dfm_patch *patch;
    deform_metric metric;
    dfm_pool *pool;
    uint32_t *pieces;
    float *extremes; /* By piece. */
    bool *is_source;
    float *to_focal, *to_unaffected, *through_space;
} ratio_work;

static bool has_region(const dfm_patch *patch, dfm_region region) {
    return memchr(patch->regions, (int)region, patch->net.point_count) != NULL;
}

/* With no faces, no unaffected point is next to the region, so the nearest ones stand in. */
static bool uses_loose_points(const dfm_patch *patch) {
    return patch->surface->net.triangle_count == 0 &&
           patch->marked_count < patch->surface->net.point_count;
}

bool dfm_patch_needs_control(const dfm_patch *patch) {
    return has_region(patch, DFM_FALLOFF) && !has_region(patch, DFM_FOCAL) &&
           !has_region(patch, DFM_UNAFFECTED) && !uses_loose_points(patch);
}

static bool measure(const ratio_work *work, dfm_region from, deform_metric metric,
                    float *distances) {
    const dfm_patch *patch = work->patch;
    for (uint32_t p = 0; p < patch->net.point_count; p++) {
        work->is_source[p] = patch->regions[p] == from;
    }
    const dfm_distance_query query = {.net = &patch->net,
                                      .neighbors = &patch->neighbors,
                                      .metric = metric,
                                      .is_source = work->is_source,
                                      .sides_are_sources = true};
    return dfm_measure_distances(&query, &work->pool->allocator, distances);
}

/* A piece of the falloff region that no path links to `from` is measured through space. */
static bool bridge_gaps(const ratio_work *work, dfm_region from, float *distances) {
    const dfm_patch *patch = work->patch;
    bool measured = false;
    for (uint32_t p = 0; p < patch->marked_count; p++) {
        if (patch->regions[p] == DFM_FALLOFF && distances[p] == INFINITY) {
            if (!measured && !measure(work, from, DEFORM_METRIC_SPACE, work->through_space)) {
                return false;
            }
            measured = true;
            distances[p] = work->through_space[p];
        }
    }
    return true;
}

typedef struct marked_slots {
    const uint32_t *sorted;
    uint32_t count;
} marked_slots;

static bool all_marked(const void *context, const dfm_tree *tree, uint32_t first, uint32_t count) {
    (void)tree;
    const marked_slots *slots = context;
    uint32_t low = 0;
    for (uint32_t high = slots->count; low < high;) {
        const uint32_t middle = low + (high - low) / 2;
        if (slots->sorted[middle] < first) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low + count <= slots->count && slots->sorted[low + count - 1] == first + count - 1;
}

static bool measure_to_loose_points(const ratio_work *work) {
    const dfm_patch *patch = work->patch;
    uint32_t *sorted = DFM_NEW(work->pool, uint32_t, 2 * (size_t)patch->marked_count);
    if (!sorted) {
        return false;
    }
    for (uint32_t p = 0; p < patch->marked_count; p++) {
        sorted[p] = patch->surface->slot_of_point[patch->points.items[p]];
    }
    dfm_sort(sorted, sorted + patch->marked_count, patch->marked_count, NULL, NULL);
    const marked_slots slots = {sorted, patch->marked_count};
    for (uint32_t p = 0; p < patch->marked_count; p++) {
        work->to_unaffected[p] =
            (float)(dfm_tree_nearest(&patch->surface->point_tree, patch->net.positions[p],
                                     all_marked, &slots)
                        .distance /
                    patch->net.unit);
    }
    return true;
}

/* In each piece, makes `region` of the falloff points that are farthest by `distances`. Only points
 * that are infinitely far by `unless`, if it is given, take part. Tells whether there were any. */
static bool infer_farthest(const ratio_work *work, const float *distances, const float *unless,
                           dfm_region region) {
    const dfm_patch *patch = work->patch;
    bool inferred = false;
    memset(work->extremes, 0, patch->net.point_count * sizeof *work->extremes);
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t p = 0; p < patch->marked_count; p++) {
            if (patch->regions[p] != DFM_FALLOFF || distances[p] == INFINITY ||
                (unless && unless[p] < INFINITY)) {
                continue;
            }
            float *farthest = &work->extremes[work->pieces[p]];
            *farthest = distances[p] > *farthest ? distances[p] : *farthest;
            if (pass == 1 && distances[p] >= *farthest * (1 - tie)) {
                patch->regions[p] = (uint8_t)region;
                inferred = true;
            }
        }
    }
    return inferred;
}

static void infer_from_control(const dfm_patch *patch, dfm_vec3 control) {
    double nearest = HUGE_VAL;
    for (uint32_t p = 0; p < patch->marked_count; p++) {
        nearest = dfm_min(nearest, dfm_distance(control, patch->net.positions[p]));
    }
    for (uint32_t p = 0; p < patch->marked_count; p++) {
        if (dfm_distance(control, patch->net.positions[p]) <= nearest * (1 + 1e-6)) {
            patch->regions[p] = DFM_FOCAL;
        }
    }
}

static bool measure_both(const ratio_work *work, const float *control) {
    const dfm_patch *patch = work->patch;
    if (control && dfm_patch_needs_control(patch)) {
        infer_from_control(patch, dfm_vec3_of(control));
    }
    /* The distance to the unaffected region. With no focal region, the farthest points are it. */
    const bool is_measured = uses_loose_points(patch)
                                 ? measure_to_loose_points(work)
                                 : measure(work, DFM_UNAFFECTED, work->metric, work->to_unaffected);
    if (!is_measured) {
        return false;
    }
    if (!has_region(patch, DFM_FOCAL)) {
        infer_farthest(work, work->to_unaffected, NULL, DFM_FOCAL);
    }
    if (!measure(work, DFM_FOCAL, work->metric, work->to_focal)) {
        return false;
    }
    /* Pieces that touch the focal region get their own far end; if that yields none, all do. */
    bool inferred = infer_farthest(work, work->to_focal, work->to_unaffected, DFM_UNAFFECTED);
    if (!bridge_gaps(work, DFM_FOCAL, work->to_focal)) {
        return false;
    }
    if (!has_region(patch, DFM_UNAFFECTED)) {
        inferred = infer_farthest(work, work->to_focal, work->to_unaffected, DFM_UNAFFECTED);
    }
    return (!inferred || measure(work, DFM_UNAFFECTED, work->metric, work->to_unaffected)) &&
           bridge_gaps(work, DFM_UNAFFECTED, work->to_unaffected);
}

bool dfm_patch_ratios(dfm_patch *patch, deform_metric metric, const float *control, dfm_pool *pool,
                      float *ratios) {
    const uint32_t count = patch->net.point_count;
    const bool has_faces = patch->surface->net.triangle_count > 0;
    uint32_t piece_count = 0;
    const ratio_work work = {
        .patch = patch,
        .metric = has_faces ? metric : DEFORM_METRIC_SPACE,
        .pool = pool,
        .pieces = has_faces && metric != DEFORM_METRIC_SPACE
                      ? dfm_net_pieces(&patch->net, pool, &piece_count)
                      : DFM_NEW(pool, uint32_t, count),
        .extremes = DFM_NEW(pool, float, count),
        .is_source = DFM_NEW(pool, bool, count),
        .to_focal = DFM_NEW(pool, float, count),
        .to_unaffected = DFM_NEW(pool, float, count),
        .through_space = DFM_NEW(pool, float, count),
    };
    if (!work.pieces || !work.extremes || !work.is_source || !work.to_focal ||
        !work.to_unaffected || !work.through_space || !measure_both(&work, control)) {
        return false;
    }
    for (uint32_t p = 0; p < patch->marked_count; p++) {
        const float sum = work.to_focal[p] + work.to_unaffected[p];
        if (patch->regions[p] != DFM_FALLOFF) {
            ratios[p] = patch->regions[p] == DFM_FOCAL ? 1.0f : 0.0f;
        } else {
            ratios[p] = sum > 0 && sum < INFINITY ? work.to_unaffected[p] / sum : 0.5f;
        }
    }
    return true;
}
