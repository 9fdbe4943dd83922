/* A supernodal factorisation, with a panel for each group of a nested dissection. */
#include "geometry/sparse/cholesky.h"

#include "core/containers/sort.h"
#include "geometry/sparse/dissection.h"

#include <math.h>

typedef struct factorer {
    dfm_cholesky *factor;
    const dfm_network *network;
    dfm_pool *pool, *scratch;
    dfm_lists neighbors;
    float *conductances; /* Beside the neighbours. */
    uint32_t *rows;      /* By place: its row in the panel at hand. */
    uint32_t *spare;     /* As long. */
} factorer;

static bool list_neighbors(factorer *work) {
    const dfm_network *network = work->network;
    work->conductances = DFM_NEW(work->scratch, float, 2 * (size_t)network->conductor_count);
    uint32_t *ends = DFM_NEW(work->scratch, uint32_t, 2 * (size_t)network->conductor_count);
    if (!ends || !work->conductances) {
        return false;
    }
    for (size_t i = 0; i < 2 * (size_t)network->conductor_count; i++) {
        DFM_ASSERT(network->conductors[i / 2].ends[i % 2] < network->node_count);
        ends[i] = network->conductors[i / 2].ends[i % 2];
    }
    if (!dfm_lists_by_key(&work->neighbors, network->node_count, ends, 2 * network->conductor_count,
                          work->scratch)) {
        return false;
    }
    for (size_t i = 0; i < 2 * (size_t)network->conductor_count; i++) {
        const uint32_t end = work->neighbors.items[i];
        work->conductances[i] = network->conductors[end / 2].conductance;
        work->neighbors.items[i] = ends[end ^ 1];
    }
    return true;
}

static bool lay_out_panels(const factorer *work, const dfm_dissection *groups) {
    dfm_cholesky *factor = work->factor;
    const uint32_t count = work->network->node_count;
    *factor = (dfm_cholesky){.node_of_place =
                                 dfm_pool_copy(work->pool, groups->order, count, sizeof(uint32_t)),
                             .place_of_node = DFM_NEW(work->pool, uint32_t, count),
                             .panel_of_place = DFM_NEW(work->pool, uint32_t, count),
                             .panel_count = groups->group_count,
                             .panels = DFM_NEW(work->pool, dfm_panel, groups->group_count)};
    if (!factor->node_of_place || !factor->place_of_node || !factor->panel_of_place ||
        !factor->panels) {
        return false;
    }
    for (uint32_t p = 0; p < factor->panel_count; p++) {
        factor->panels[p] = (dfm_panel){.first = groups->starts[p],
                                        .width = groups->starts[p + 1] - groups->starts[p],
                                        .parent = DFM_NONE};
        for (uint32_t place = groups->starts[p]; place < groups->starts[p + 1]; place++) {
            factor->place_of_node[groups->order[place]] = place;
            factor->panel_of_place[place] = p;
        }
    }
    return true;
}

/* Meanwhile `rows` holds the last panel that listed each place, plus 1. */
static void add_to_border(const factorer *work, uint32_t index, uint32_t place) {
    dfm_panel *panel = &work->factor->panels[index];
    if (place >= panel->first + panel->width && work->rows[place] != index + 1) {
        work->rows[place] = index + 1;
        work->factor->borders[panel->border_start + panel->border_count] = place;
        panel->border_count++;
    }
}

/* A panel's border is its nodes' later neighbours, and what is left of its children's borders. */
static void find_border(const factorer *work, uint32_t index, uint32_t *children,
                        uint32_t *siblings) {
    const dfm_cholesky *factor = work->factor;
    const dfm_lists *neighbors = &work->neighbors;
    dfm_panel *panel = &factor->panels[index];
    for (uint32_t place = panel->first; place < panel->first + panel->width; place++) {
        const uint32_t node = factor->node_of_place[place];
        for (uint32_t i = neighbors->offsets[node]; i < neighbors->offsets[node + 1]; i++) {
            add_to_border(work, index, factor->place_of_node[neighbors->items[i]]);
        }
    }
    for (uint32_t link = children[index]; link; link = siblings[link - 1]) {
        const dfm_panel *child = &factor->panels[link - 1];
        for (uint32_t i = 0; i < child->border_count; i++) {
            add_to_border(work, index, factor->borders[child->border_start + i]);
        }
    }
    uint32_t *border = factor->borders + panel->border_start;
    dfm_sort(border, work->spare, panel->border_count, NULL, NULL);
    if (panel->border_count > 0) {
        panel->parent = factor->panel_of_place[border[0]];
        DFM_ASSERT(panel->parent > index);
        siblings[index] = children[panel->parent];
        children[panel->parent] = index + 1;
    }
}

static bool find_borders(const factorer *work) {
    dfm_cholesky *factor = work->factor;
    const size_t node_count = work->network->node_count;
    /* Linked lists of panels, each plus 1. */
    uint32_t *children = DFM_NEW(work->scratch, uint32_t, factor->panel_count);
    uint32_t *siblings = DFM_NEW(work->scratch, uint32_t, factor->panel_count);
    size_t capacity = 5 * node_count;
    size_t used = 0;
    factor->borders = DFM_NEW(work->pool, uint32_t, capacity);
    for (uint32_t p = 0; children && siblings && factor->borders && p < factor->panel_count; p++) {
        factor->panels[p].border_start = (uint32_t)used;
        find_border(work, p, children, siblings);
        used += factor->panels[p].border_count;
        if (used + node_count > capacity) {
            capacity += capacity / 2;
            if (capacity >= UINT32_MAX) {
                return false;
            }
            factor->borders =
                dfm_pool_grow(work->pool, factor->borders, capacity, sizeof(uint32_t));
        }
    }
    return children && siblings && factor->borders;
}

static bool allocate_values(const factorer *work) {
    const dfm_cholesky *factor = work->factor;
    uint64_t total = 0;
    for (const dfm_panel *at = factor->panels; at < factor->panels + factor->panel_count; at++) {
        total += (uint64_t)at->width * (at->width + at->border_count);
    }
    double *values = total <= SIZE_MAX / 8 ? DFM_NEW(work->pool, double, (size_t)total) : NULL;
    if (!values) {
        return false;
    }
    for (dfm_panel *at = factor->panels; at < factor->panels + factor->panel_count; at++) {
        at->values = values;
        values += (size_t)at->width * (at->width + at->border_count);
    }
    return true;
}

static double *row_of(const dfm_panel *panel, size_t row) {
    return panel->values + row * panel->width;
}

static void add_own_entries(const factorer *work, const dfm_panel *panel) {
    const dfm_cholesky *factor = work->factor;
    const dfm_lists *neighbors = &work->neighbors;
    for (uint32_t k = 0; k < panel->width; k++) {
        work->rows[panel->first + k] = k;
    }
    for (uint32_t k = 0; k < panel->border_count; k++) {
        work->rows[factor->borders[panel->border_start + k]] = panel->width + k;
    }
    for (uint32_t k = 0; k < panel->width; k++) {
        const uint32_t node = factor->node_of_place[panel->first + k];
        double diagonal = work->network->pulls[node];
        for (uint32_t i = neighbors->offsets[node]; i < neighbors->offsets[node + 1]; i++) {
            const uint32_t other = factor->place_of_node[neighbors->items[i]];
            diagonal += neighbors->items[i] != node ? (double)work->conductances[i] : 0;
            if (other > panel->first + k) {
                row_of(panel, work->rows[other])[k] -= (double)work->conductances[i];
            }
        }
        /* The excess keeps a pivot positive where rounding has swallowed a faint pull. */
        row_of(panel, k)[k] += diagonal * (1 + 1e-12) + 1e-100;
    }
}

static inline double dot(const double *a, const double *b, size_t count) {
    double sums[4] = {0};
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        for (size_t k = 0; k < 4; k++) {
            sums[k] += a[i + k] * b[i + k];
        }
    }
    for (; i < count; i++) {
        sums[0] += a[i] * b[i];
    }
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

static void factor_panel(const dfm_panel *panel) {
    for (size_t k = 0; k < panel->width; k++) {
        double *pivot = row_of(panel, k);
        pivot[k] = 1 / sqrt(pivot[k] - dot(pivot, pivot, k));
        for (size_t i = k + 1; i < (size_t)panel->width + panel->border_count; i++) {
            double *row = row_of(panel, i);
            row[k] = (row[k] - dot(row, pivot, k)) * pivot[k];
        }
    }
}

/* Takes the products of the border's rows from the later panels that they fall in. */
static void update_later_panels(const dfm_cholesky *factor, const dfm_panel *panel) {
    const uint32_t *border = factor->borders + panel->border_start;
    for (size_t first = 0, end = 0; first < panel->border_count; first = end) {
        /* The border's places from `first` up to `end` are columns of one later panel. */
        const dfm_panel *later = &factor->panels[factor->panel_of_place[border[first]]];
        const uint32_t *later_border = factor->borders + later->border_start;
        while (end < panel->border_count && border[end] < later->first + later->width) {
            end++;
        }
        /* The rest of the border is part of that panel's own, and both ascend. */
        for (size_t i = first, found = 0; i < panel->border_count; i++) {
            while (i >= end && later_border[found] != border[i]) {
                found++;
                DFM_ASSERT(found < later->border_count);
            }
            double *to = row_of(later, i < end ? border[i] - later->first : later->width + found);
            const double *row = row_of(panel, panel->width + i);
            for (size_t k = first; k < end && k <= i; k++) {
                to[border[k] - later->first] -=
                    dot(row, row_of(panel, panel->width + k), panel->width);
            }
        }
    }
}

static bool factor_with(factorer *work) {
    dfm_dissection groups;
    work->rows = DFM_NEW(work->scratch, uint32_t, work->network->node_count);
    work->spare = DFM_NEW(work->scratch, uint32_t, work->network->node_count);
    if (!work->rows || !work->spare || !list_neighbors(work)) {
        return false;
    }
    /* Order the nodes, so that the factor stays sparse. */
    if (!dfm_dissect(&work->neighbors, work->scratch, &groups) || !lay_out_panels(work, &groups)) {
        return false;
    }
    /* The symbolic phase: find which entries are not zero. */
    if (!find_borders(work) || !allocate_values(work)) {
        return false;
    }
    /* The numeric phase: finish each panel, then update those to its right. */
    for (uint32_t p = 0; p < work->factor->panel_count; p++) {
        add_own_entries(work, &work->factor->panels[p]);
        factor_panel(&work->factor->panels[p]);
        update_later_panels(work->factor, &work->factor->panels[p]);
    }
    return true;
}

bool dfm_cholesky_factor(dfm_cholesky *factor, const dfm_network *network, dfm_pool *pool) {
    dfm_pool scratch = {.allocator = pool->allocator};
    factorer work = {.factor = factor, .network = network, .pool = pool, .scratch = &scratch};
    const bool is_done = factor_with(&work);
    dfm_pool_release(&scratch);
    return is_done;
}
