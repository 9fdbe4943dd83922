/* A vertex order that keeps each block's union of joints small. Vertices are sorted into runs of
 * one joint set; each run is then followed by the nearby run that adds the fewest joints. */
#include <deform/skin.h>

#include "core/containers/sort.h"
#include "core/influences/influences.h"
#include "core/status.h"
#include "kernel/streams.h"

/* How many waiting runs compete for each place, which keeps the work linear. */
enum { SEARCH_WINDOW = 256 };

typedef struct vertex_run {
    uint32_t first; /* In the sorted vertices. */
    uint32_t count;
    uint32_t next; /* The next run still waiting. */
} vertex_run;

typedef struct ordering {
    dfm_influence_table table;
    uint32_t *sorted;
    vertex_run *runs; /* runs[0] is only the head of the waiting list, and 0 ends the list. */
    uint32_t *last_block_of_joint; /* The newest block that uses each joint, counted from 1. */
} ordering;

static bool joints_precede(const void *context, uint32_t a, uint32_t b) {
    const dfm_influence_table *table = context;
    const uint32_t *left = table->joints + table->offsets[a];
    const uint32_t *right = table->joints + table->offsets[b];
    const uint32_t left_count = dfm_influence_count(table, a);
    const uint32_t right_count = dfm_influence_count(table, b);
    for (uint32_t k = 0; k < left_count && k < right_count; k++) {
        if (left[k] != right[k]) {
            return left[k] < right[k];
        }
    }
    return left_count < right_count;
}

static void find_runs(ordering *order) {
    uint32_t newest = 0;
    for (uint32_t i = 0; i < order->table.vertex_count; i++) {
        if (i == 0 || joints_precede(&order->table, order->sorted[i - 1], order->sorted[i])) {
            order->runs[newest].next = newest + 1;
            newest++;
            order->runs[newest].first = i;
        }
        order->runs[newest].count++;
    }
}

/* Returns the run before the best one. Among runs that add equally few joints to the open block,
 * the one with the most joints goes first, since small sets fit in elsewhere. */
static uint32_t choose_run(const ordering *order, uint32_t open_block) {
    const dfm_influence_table *table = &order->table;
    uint32_t best = 0;
    int64_t best_cost = INT64_MAX;
    uint32_t before = 0;
    for (int tried = 0; tried < SEARCH_WINDOW && order->runs[before].next != 0; tried++) {
        const uint32_t vertex = order->sorted[order->runs[order->runs[before].next].first];
        int64_t cost = 0;
        for (uint32_t i = table->offsets[vertex]; i < table->offsets[vertex + 1]; i++) {
            cost += order->last_block_of_joint[table->joints[i]] == open_block
                        ? -1
                        : (int64_t)DEFORM_MAX_JOINTS;
        }
        if (cost < best_cost) {
            best_cost = cost;
            best = before;
        }
        before = order->runs[before].next;
    }
    return best;
}

/* Plans for the widest blocks, which narrower ones divide, so one order serves every backend. */
static void place_runs(ordering *order, uint32_t *remap) {
    const dfm_influence_table *table = &order->table;
    uint32_t placed = 0;
    while (placed < table->vertex_count) {
        const uint32_t before =
            placed % DFM_MAX_LANES ? choose_run(order, placed / DFM_MAX_LANES + 1) : 0;
        DFM_ASSERT(order->runs[before].next != 0);
        const vertex_run run = order->runs[order->runs[before].next];
        order->runs[before].next = run.next;
        for (uint32_t i = 0; i < run.count; i++) {
            remap[order->sorted[run.first + i]] = placed++;
        }
        const uint32_t vertex = order->sorted[run.first];
        for (uint32_t i = table->offsets[vertex]; i < table->offsets[vertex + 1]; i++) {
            order->last_block_of_joint[table->joints[i]] = (placed - 1) / DFM_MAX_LANES + 1;
        }
    }
    DFM_ASSERT(placed == table->vertex_count);
}

static deform_status optimize(const deform_skin_desc *desc, dfm_pool *scratch, uint32_t *remap,
                              deform_error *error) {
    ordering order;
    const uint32_t count = desc->vertex_count;
    DFM_TRY(dfm_read_influences(&desc->influences, count, desc->joint_count, scratch, &order.table,
                                error));
    order.sorted = DFM_NEW(scratch, uint32_t, count);
    order.runs = DFM_NEW(scratch, vertex_run, (size_t)count + 1);
    order.last_block_of_joint = DFM_NEW(scratch, uint32_t, desc->joint_count);
    uint32_t *spare = DFM_NEW(scratch, uint32_t, count);
    if (!order.sorted || !order.runs || !order.last_block_of_joint || !spare) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t v = 0; v < count; v++) {
        order.sorted[v] = v;
    }
    dfm_sort(order.sorted, spare, count, joints_precede, &order.table);
    find_runs(&order);
    place_runs(&order, remap);
    return DEFORM_OK;
}

deform_status deform_skin_optimize_order(const deform_skin_desc *desc, uint32_t *remap,
                                         deform_error *error) {
    deform_skin_desc own;
    dfm_builder builder;
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_require_array(remap, own.vertex_count, "remap", error));
    DFM_TRY(dfm_builder_begin(&builder, &own.allocator, error));
    return dfm_builder_end(&builder, optimize(&own, &builder.scratch, remap, error));
}
