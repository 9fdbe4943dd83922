/* The best weights are in proportion to the y >= 0 that minimises y' H y / 2 - sum(y), and their
 * cost is 1 / sum(y). So this is an active-set method for non-negative least squares (Lawson and
 * Hanson 1974), on a table that the sweep operator keeps solved for the set (Goodnight 1979).
 *
 * The table's last row has y for those in the set, and for the others the slope at which they would
 * help. That entry squared, over the diagonal's, is what sum(y) would change by. */
#include "bake/simplex.h"

#include "core/compiler.h"

#include <math.h>

enum { NO_CANDIDATE = DFM_BAKE_CANDIDATES };

typedef struct active_set {
    dfm_bake_costs *costs;
    bool holds[DFM_BAKE_CANDIDATES];
    uint32_t size;
} active_set;

/* Takes a candidate into the set, or out of it. */
DFM_INLINE void sweep_table(dfm_bake_costs *costs, uint32_t pivot, double sign, uint32_t width) {
    double row[DFM_BAKE_CANDIDATES];
    double(*table)[DFM_BAKE_CANDIDATES] = costs->table;
    const double inverse = 1 / table[pivot][pivot];
    DFM_UNROLL
    for (uint32_t b = 0; b < width; b++) {
        row[b] = table[pivot][b];
    }
    for (uint32_t a = 0; a <= costs->count; a++) {
        const double factor = table[a][pivot] * inverse;
        DFM_UNROLL
        for (uint32_t b = 0; b < width; b++) {
            table[a][b] -= factor * row[b];
        }
        table[a][pivot] = sign * factor;
    }
    DFM_UNROLL
    for (uint32_t b = 0; b < width; b++) {
        table[pivot][b] = sign * inverse * row[b];
    }
    table[pivot][pivot] = -inverse;
}

static void toggle_candidate(active_set *set, uint32_t candidate) {
    const double sign = set->holds[candidate] ? -1 : 1;
    if (set->costs->count <= 8) {
        sweep_table(set->costs, candidate, sign, 8);
    } else {
        sweep_table(set->costs, candidate, sign, DFM_BAKE_CANDIDATES);
    }
    set->holds[candidate] = !set->holds[candidate];
    set->size = set->holds[candidate] ? set->size + 1 : set->size - 1;
}

static double worth_of_candidate(const active_set *set, uint32_t candidate) {
    const double value = set->costs->table[set->costs->count][candidate];
    return value * fabs(value / set->costs->table[candidate][candidate]);
}

/* Drops the least worthy until none is negative and few enough are left. */
static void make_set_feasible(active_set *set, uint32_t limit) {
    while (set->size > 1) {
        uint32_t weakest = NO_CANDIDATE;
        double least = set->size > limit ? HUGE_VAL : 0;
        for (uint32_t k = 0; k < set->costs->count; k++) {
            const double worth = set->holds[k] ? worth_of_candidate(set, k) : HUGE_VAL;
            weakest = worth < least ? k : weakest;
            least = worth < least ? worth : least;
        }
        if (weakest == NO_CANDIDATE) {
            return;
        }
        toggle_candidate(set, weakest);
    }
}

/* Returns sum(y), and writes the weights if that beats `best`. */
static double keep_if_better(const active_set *set, double best, double *weights) {
    const double *y = set->costs->table[set->costs->count];
    double sum = 0;
    for (uint32_t k = 0; k < set->costs->count; k++) {
        sum += set->holds[k] ? y[k] : 0;
    }
    if (!(sum > best && sum < HUGE_VAL)) {
        return best;
    }
    const double scale = 1 / sum;
    for (uint32_t k = 0; k < set->costs->count; k++) {
        weights[k] = set->holds[k] ? y[k] * scale : 0;
    }
    return sum;
}

bool dfm_solve_bake_weights(dfm_bake_costs *costs, uint32_t held, uint32_t limit, double *weights) {
    DFM_ASSERT(held >= 1 && held <= costs->count && costs->count <= DFM_BAKE_CANDIDATES);
    active_set set = {.costs = costs};
    bool was_tried[DFM_BAKE_CANDIDATES] = {false};
    for (uint32_t k = 0; k < costs->count; k++) {
        costs->table[costs->count][k] = 1;
    }
    for (uint32_t k = 0; k < held; k++) {
        toggle_candidate(&set, k);
    }
    double best = 0;
    for (;;) {
        make_set_feasible(&set, limit);
        best = keep_if_better(&set, best, weights);
        uint32_t strongest = NO_CANDIDATE;
        double most = 1e-4 * best;
        for (uint32_t k = 0; k < costs->count; k++) {
            const double worth = set.holds[k] || was_tried[k] ? 0 : worth_of_candidate(&set, k);
            strongest = worth > most ? k : strongest;
            most = worth > most ? worth : most;
        }
        if (strongest == NO_CANDIDATE) {
            return best > 0;
        }
        was_tried[strongest] = true;
        toggle_candidate(&set, strongest);
    }
}
