/* Packing a surface with trios, greedily. */
#include "pipeline/modules/smoothing/smoothing.h"

/* Points with more neighbours stay single, which keeps the search short. */
enum { MOST_TRIO_PULLS = 12 };

typedef struct trio_search {
    const deform_surface *surface;
    bool *is_free;
} trio_search;

static bool is_pulled_by(const dfm_lists *neighbors, uint32_t point, uint32_t other) {
    for (uint32_t i = neighbors->offsets[point]; i < neighbors->offsets[point + 1]; i++) {
        if (neighbors->items[i] == other) {
            return true;
        }
    }
    return false;
}

/* Fills in `shared`, or returns false if the points make no trio. */
static bool find_shared_neighbors(const dfm_lists *neighbors, dfm_trio *trio) {
    uint32_t *shared = trio->shared;
    for (size_t m = 0; m < 3; m++) {
        const uint32_t point = trio->points[m];
        const uint32_t next = trio->points[(m + 1) % 3];
        shared[m] = DFM_NONE;
        for (uint32_t i = neighbors->offsets[point]; i < neighbors->offsets[point + 1]; i++) {
            const uint32_t other = neighbors->items[i];
            if (other != trio->points[(m + 2) % 3] && is_pulled_by(neighbors, next, other)) {
                shared[m] = other;
            }
        }
        if (shared[m] == DFM_NONE) {
            return false;
        }
    }
    return shared[0] != shared[1] && shared[1] != shared[2] && shared[2] != shared[0];
}

static uint32_t count_free_neighbors(const trio_search *search, uint32_t point) {
    const dfm_lists *neighbors = &search->surface->neighbors;
    uint32_t count = 0;
    for (uint32_t i = neighbors->offsets[point]; i < neighbors->offsets[point + 1]; i++) {
        count += search->is_free[neighbors->items[i]];
    }
    return count;
}

static dfm_trio trio_by_pulls(const deform_surface *surface, uint32_t a, uint32_t b, uint32_t c) {
    dfm_trio trio = {{a, b, c}, {0}};
    for (size_t step = 0; step < 3; step++) {
        uint32_t *pair = trio.points + step % 2;
        const uint32_t first = pair[0];
        if (dfm_count_pulls(surface, first) > dfm_count_pulls(surface, pair[1])) {
            pair[0] = pair[1];
            pair[1] = first;
        }
    }
    return trio;
}

/* Takes the partners that have the fewest other choices, so that few points are left over. */
static bool choose_trio(const trio_search *search, uint32_t point, dfm_trio *best) {
    const dfm_lists *neighbors = &search->surface->neighbors;
    const uint32_t end = neighbors->offsets[point + 1];
    uint32_t fewest = UINT32_MAX;
    for (uint32_t i = neighbors->offsets[point]; i < end; i++) {
        const uint32_t a = neighbors->items[i];
        for (uint32_t k = i + 1; search->is_free[a] && k < end; k++) {
            const uint32_t b = neighbors->items[k];
            if (!search->is_free[b] || !is_pulled_by(neighbors, a, b)) {
                continue;
            }
            const uint32_t choices =
                count_free_neighbors(search, a) + count_free_neighbors(search, b);
            dfm_trio trio = trio_by_pulls(search->surface, point, a, b);
            if (choices < fewest && find_shared_neighbors(neighbors, &trio)) {
                fewest = choices;
                *best = trio;
            }
        }
    }
    return fewest < UINT32_MAX;
}

dfm_trio *dfm_find_trios(const deform_surface *surface, dfm_pool *pool, uint32_t *count) {
    const uint32_t point_count = surface->net.point_count;
    const uint32_t *order = surface->point_tree.items;
    const trio_search search = {surface, DFM_NEW(pool, bool, point_count)};
    dfm_trio *trios = DFM_NEW(pool, dfm_trio, point_count / 3);
    if (!search.is_free || !trios) {
        return NULL;
    }
    for (uint32_t p = 0; p < point_count; p++) {
        const uint32_t pulls = dfm_count_pulls(surface, p);
        search.is_free[p] = pulls > 0 && pulls <= MOST_TRIO_PULLS;
    }
    *count = 0;
    for (uint32_t i = 0; i < point_count; i++) {
        if (search.is_free[order[i]] && choose_trio(&search, order[i], &trios[*count])) {
            const uint32_t *points = trios[*count].points;
            for (size_t m = 0; m < 3; m++) {
                DFM_ASSERT(search.is_free[points[m]]);
                search.is_free[points[m]] = false;
            }
            *count += 1;
        }
    }
    return trios;
}
