/* Writing an influence table a vertex at a time, from sums of other weights. A row is one vertex's
 * joints and weights. */
#ifndef DFM_ROWS_H
#define DFM_ROWS_H

#include "core/influences/influence_table.h"

#include <stdbool.h>

/* Once memory has run out, `failed` is set and further calls do no harm. */
typedef struct dfm_rows {
    dfm_influence_table table; /* Its vertex_count is the rows ended so far. */
    dfm_pool *pool;
    size_t capacity;
    bool failed;

    /* The open row. */
    uint32_t count;
    uint32_t *joints;
    double *sums; /* By joint; 0 for those not in the row. */
    uint32_t *spare;
} dfm_rows;

bool dfm_rows_begin(dfm_rows *rows, uint32_t vertex_count, uint32_t joint_count, dfm_pool *pool);

/* Starts the table again, keeping its memory. */
static inline void dfm_rows_restart(dfm_rows *rows) {
    DFM_ASSERT(rows->count == 0);
    rows->table.vertex_count = 0;
}

/* Ignores a weight that is not positive. */
static inline void dfm_rows_add(dfm_rows *rows, uint32_t joint, double weight) {
    if (weight > 0) {
        DFM_ASSERT(joint < rows->table.joint_count);
        if (rows->sums[joint] == 0) {
            rows->joints[rows->count++] = joint;
        }
        rows->sums[joint] += weight;
    }
}

/* Adds one vertex of another table, scaled to a sum of `share`. */
void dfm_rows_add_vertex(dfm_rows *rows, const dfm_influence_table *table, uint32_t vertex,
                         double share);

double dfm_rows_sum(const dfm_rows *rows);

/* Puts the open row's heaviest joints first, and keeps at most `limit`, if that is not 0, of those
 * with at least `min_share` of its sum. The heaviest always stays. */
void dfm_rows_prune(dfm_rows *rows, uint32_t limit, double min_share);

/* Like pruning, but the rest lose as much as the heaviest dropped joint had. A joint then fades to
 * nothing where another takes its place, and leaves no step in the skin. */
void dfm_rows_fade(dfm_rows *rows, uint32_t limit);

/* Like fading, but only joints that are little heavier than the dropped one lose weight. */
void dfm_rows_taper(dfm_rows *rows, uint32_t limit);

/* Replaces a table by a copy in `pool` whose rows are tapered to `limit`, unless that is 0. Returns
 * false when memory runs out. */
bool dfm_taper_table(dfm_influence_table *table, uint32_t limit, dfm_pool *pool);

void dfm_rows_discard(dfm_rows *rows);

/* Ends the open row, scaled to a sum of 1, or as it is. */
void dfm_rows_end(dfm_rows *rows);
void dfm_rows_end_unscaled(dfm_rows *rows);

#endif
