#include "core/influences/rows.h"

#include "core/containers/sort.h"

#include <float.h>

bool dfm_rows_begin(dfm_rows *rows, uint32_t vertex_count, uint32_t joint_count, dfm_pool *pool) {
    *rows = (dfm_rows){
        .table.joint_count = joint_count, .pool = pool, .capacity = 2 * (size_t)vertex_count};
    rows->table.offsets = DFM_NEW(pool, uint32_t, (size_t)vertex_count + 1);
    rows->table.joints = DFM_NEW(pool, uint32_t, rows->capacity);
    rows->table.weights = DFM_NEW(pool, float, rows->capacity);
    rows->joints = DFM_NEW(pool, uint32_t, joint_count);
    rows->sums = DFM_NEW(pool, double, joint_count);
    rows->spare = DFM_NEW(pool, uint32_t, joint_count);
    return rows->table.offsets && rows->table.joints && rows->table.weights && rows->joints &&
           rows->sums && rows->spare;
}

void dfm_rows_add_vertex(dfm_rows *rows, const dfm_influence_table *table, uint32_t vertex,
                         double share) {
    DFM_ASSERT(vertex < table->vertex_count);
    double sum = 0;
    for (uint32_t i = table->offsets[vertex]; i < table->offsets[vertex + 1]; i++) {
        sum += (double)table->weights[i];
    }
    for (uint32_t i = table->offsets[vertex]; i < table->offsets[vertex + 1]; i++) {
        dfm_rows_add(rows, table->joints[i], (double)table->weights[i] * share / sum);
    }
}

double dfm_rows_sum(const dfm_rows *rows) {
    double sum = 0;
    for (uint32_t k = 0; k < rows->count; k++) {
        sum += rows->sums[rows->joints[k]];
    }
    return sum;
}

static bool is_heavier(const void *context, uint32_t a, uint32_t b) {
    const double *sums = context;
    return sums[a] > sums[b] || (sums[a] == sums[b] && a < b);
}

static void cut_to(dfm_rows *rows, uint32_t count) {
    while (rows->count > count) {
        rows->count--;
        rows->sums[rows->joints[rows->count]] = 0;
    }
}

void dfm_rows_prune(dfm_rows *rows, uint32_t limit, double min_share) {
    const double least = min_share * dfm_rows_sum(rows);
    dfm_sort(rows->joints, rows->spare, rows->count, is_heavier, rows->sums);
    uint32_t kept = 1;
    while (kept < rows->count && kept != limit && rows->sums[rows->joints[kept]] >= least) {
        kept++;
    }
    cut_to(rows, kept);
}

/* A joint keeps `slope` times its lead over the heaviest dropped one, up to all that it had. */
static void cut_smoothly(dfm_rows *rows, uint32_t limit, double slope) {
    if (limit == 0 || rows->count <= limit) {
        return;
    }
    dfm_rows_prune(rows, limit + 1, 0);
    /* Slightly less, so that equal weights do not all vanish. */
    DFM_ASSERT(rows->count == limit + 1);
    const double dropped = rows->sums[rows->joints[limit]] * 0.999;
    cut_to(rows, limit);
    for (uint32_t k = 0; k < limit; k++) {
        double *sum = &rows->sums[rows->joints[k]];
        const double lead = slope * (*sum - dropped);
        if (lead < *sum) {
            *sum = lead;
        }
    }
}

void dfm_rows_fade(dfm_rows *rows, uint32_t limit) {
    cut_smoothly(rows, limit, 1);
}

void dfm_rows_taper(dfm_rows *rows, uint32_t limit) {
    cut_smoothly(rows, limit, 16);
}

void dfm_rows_discard(dfm_rows *rows) {
    cut_to(rows, 0);
}

static bool make_room(dfm_rows *rows, size_t needed) {
    if (needed <= rows->capacity) {
        return true;
    }
    const size_t capacity = needed + needed / 4;
    if (needed > DEFORM_MAX_ENTRIES) {
        return false;
    }
    uint32_t *joints = dfm_pool_grow(rows->pool, rows->table.joints, capacity, sizeof *joints);
    if (!joints) {
        return false;
    }
    rows->table.joints = joints;
    float *weights = dfm_pool_grow(rows->pool, rows->table.weights, capacity, sizeof *weights);
    if (!weights) {
        return false;
    }
    rows->table.weights = weights;
    rows->capacity = capacity;
    return true;
}

static void end_row(dfm_rows *rows, double divisor) {
    dfm_influence_table *table = &rows->table;
    uint32_t end = table->offsets[table->vertex_count];
    if (!rows->failed && !make_room(rows, (size_t)end + rows->count)) {
        rows->failed = true;
    }
    for (uint32_t k = 0; k < rows->count && !rows->failed; k++) {
        DFM_ASSERT(k == 0 || rows->joints[k - 1] < rows->joints[k]);
        const double weight = rows->sums[rows->joints[k]] / divisor;
        /* Smaller weights move nothing, and their products are denormals, which are slow. */
        if (weight > 1e-20) {
            table->joints[end] = rows->joints[k];
            table->weights[end] = weight < (double)FLT_MAX ? (float)weight : FLT_MAX;
            end++;
        }
    }
    table->vertex_count++;
    table->offsets[table->vertex_count] = end;
    cut_to(rows, 0);
}

/* Sorted first, so that the sum does not depend on the order of adding. */
void dfm_rows_end(dfm_rows *rows) {
    dfm_sort(rows->joints, rows->spare, rows->count, NULL, NULL);
    end_row(rows, dfm_rows_sum(rows));
}

void dfm_rows_end_unscaled(dfm_rows *rows) {
    dfm_sort(rows->joints, rows->spare, rows->count, NULL, NULL);
    end_row(rows, 1);
}

bool dfm_taper_table(dfm_influence_table *table, uint32_t limit, dfm_pool *pool) {
    if (limit == 0) {
        return true;
    }
    dfm_rows rows;
    rows.failed = !dfm_rows_begin(&rows, table->vertex_count, table->joint_count, pool);
    for (uint32_t v = 0; !rows.failed && v < table->vertex_count; v++) {
        dfm_rows_add_vertex(&rows, table, v, 1);
        dfm_rows_taper(&rows, limit);
        dfm_rows_end(&rows);
    }
    if (!rows.failed) {
        *table = rows.table;
    }
    return !rows.failed;
}
