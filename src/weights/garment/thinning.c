/* Keeping filled-in weights to a limit of influences. Between the legs a skirt has many joints of
 * about equal weight, and cutting each vertex by itself leaves creases wherever the choice changes.
 * So what the cut takes and adds is smoothed over the cloth, and the cut is made again. */
#include "weights/garment/garment.h"

enum { THINNING_SWEEPS = 24 };

typedef struct thinner {
    const deform_garment *garment;
    const dfm_influence_table *full;
    uint32_t limit;
    dfm_lists ends_of_point; /* Twice a conductor, plus the end that is the other point. */
    float *changes;          /* By entry: the thinned weight less the full one. */
    float *by_joint;
} thinner;

static bool list_conductor_ends(thinner *work, dfm_pool *pool) {
    const deform_garment *garment = work->garment;
    if (!dfm_lists_begin(&work->ends_of_point, garment->point_count, pool)) {
        return false;
    }
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t end = 0; end < 2 * garment->conductor_count; end++) {
            const dfm_conductor *link = &garment->conductors[end / 2];
            if (link->conductance > 1e-3f) {
                dfm_lists_add(&work->ends_of_point, link->ends[1 - end % 2], end);
            }
        }
        if (pass == 0 && !dfm_lists_allocate(&work->ends_of_point, pool)) {
            return false;
        }
    }
    return true;
}

/* The first cut is continuous, if steep. */
static void cut_each_point(const thinner *work, dfm_rows *rows) {
    const dfm_influence_table *full = work->full;
    for (uint32_t point = 0; point < full->vertex_count; point++) {
        dfm_rows_add_vertex(rows, full, point, 1);
        if (work->garment->matches[point].confidence == 1) {
            dfm_rows_taper(rows, work->limit); /* It changes painted weights the least. */
        } else {
            dfm_rows_fade(rows, work->limit);
        }
        const double sum = dfm_rows_sum(rows);
        for (uint32_t i = full->offsets[point]; i < full->offsets[point + 1]; i++) {
            work->changes[i] = (float)(rows->sums[full->joints[i]] / sum) - full->weights[i];
        }
        dfm_rows_discard(rows);
    }
}

/* Leaves the sums in `by_joint`, and returns that of the conductances. */
static float sum_neighbors_changes(const thinner *work, uint32_t point) {
    const dfm_influence_table *full = work->full;
    const dfm_lists *ends = &work->ends_of_point;
    for (uint32_t i = full->offsets[point]; i < full->offsets[point + 1]; i++) {
        work->by_joint[full->joints[i]] = 0;
    }
    float total = 0;
    for (uint32_t k = ends->offsets[point]; k < ends->offsets[point + 1]; k++) {
        const dfm_conductor *link = &work->garment->conductors[ends->items[k] / 2];
        const uint32_t other = link->ends[ends->items[k] % 2];
        /* Firmer links would keep their two ends from moving at all. */
        const float conductance = link->conductance < 8 ? link->conductance : 8;
        for (uint32_t i = full->offsets[other]; i < full->offsets[other + 1]; i++) {
            work->by_joint[full->joints[i]] += conductance * work->changes[i];
        }
        total += conductance;
    }
    return total;
}

/* Keeps the `limit` greatest of the values that are positive, and zeroes the rest. */
static float keep_heaviest(float *values, uint32_t count, uint32_t limit) {
    float sum = 0;
    for (uint32_t i = 0; i < count; i++) {
        values[i] = values[i] > 0 ? values[i] : 0;
    }
    /* Those chosen are marked by their sign. */
    for (uint32_t kept = 0; kept < limit && kept < count; kept++) {
        uint32_t best = 0;
        for (uint32_t i = 1; i < count; i++) {
            best = values[i] > values[best] ? i : best;
        }
        if (values[best] > 0) {
            sum += values[best];
            values[best] = -values[best];
        }
    }
    for (uint32_t i = 0; i < count; i++) {
        values[i] = values[i] < 0 ? -values[i] : 0;
    }
    return sum;
}

static void relax_cut(const thinner *work, uint32_t point, float *values) {
    const uint32_t first = work->full->offsets[point];
    const uint32_t count = dfm_influence_count(work->full, point);
    const float *weights = work->full->weights + first;
    const float total = sum_neighbors_changes(work, point);
    if (total == 0) {
        return;
    }
    for (uint32_t i = 0; i < count; i++) {
        values[i] = weights[i] + 0.98f * work->by_joint[work->full->joints[first + i]] / total;
    }
    const float sum = keep_heaviest(values, count, work->limit);
    for (uint32_t i = 0; sum > 0 && i < count; i++) {
        work->changes[first + i] = values[i] / sum - weights[i];
    }
}

bool dfm_thin_weights(const deform_garment *garment, uint32_t limit, dfm_rows *points) {
    dfm_influence_table *table = &points->table;
    const uint32_t count = table->vertex_count;
    DFM_ASSERT(count == garment->point_count);
    uint32_t most = 0;
    for (uint32_t point = 0; point < count; point++) {
        most = dfm_influence_count(table, point) > most ? dfm_influence_count(table, point) : most;
    }
    if (limit == 0 || most <= limit) {
        return true;
    }
    thinner work = {.garment = garment,
                    .full = table,
                    .limit = limit,
                    .changes = DFM_NEW(points->pool, float, table->offsets[count]),
                    .by_joint = DFM_NEW(points->pool, float, table->joint_count)};
    float *values = DFM_NEW(points->pool, float, most);
    if (!work.changes || !work.by_joint || !values || !list_conductor_ends(&work, points->pool)) {
        return false;
    }
    cut_each_point(&work, points);
    for (int sweep = 0; sweep < THINNING_SWEEPS; sweep++) {
        for (uint32_t i = 0; i < count; i++) {
            const uint32_t point = sweep % 2 ? count - 1 - i : i;
            if (garment->matches[point].confidence < 1) {
                relax_cut(&work, point, values);
            }
        }
    }
    for (uint32_t i = 0; i < table->offsets[count]; i++) {
        table->weights[i] += work.changes[i];
    }
    return true;
}
