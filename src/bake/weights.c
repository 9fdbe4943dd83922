/* The update of weights in Le and Deng 2012, with a term for smoothness as in Le and Deng 2014.
 * Each point sees its neighbours' weights of the round before, so the order does not matter. */
#include "bake/fit.h"

#include "bake/simplex.h"
#include "core/tasks.h"

/* The joints that one point chooses among, and the weights that it is drawn to. */
typedef struct bake_choice {
    uint32_t count, capacity;
    uint16_t joints[DFM_BAKE_CANDIDATES];
    double pulls[DFM_BAKE_CANDIDATES]; /* A weight, times how stiffly it is held. */
    double stiffness;
} bake_choice;

typedef struct weight_step {
    const dfm_bake_fit *fit;
    uint32_t max_influences;
    /* In the units of the squares, and in proportion to them: an exact fit is left exact. */
    double smoothing, loyalty, inertia;
} weight_step;

static void pull_toward_joint(bake_choice *choice, uint16_t joint, double pull, bool may_add) {
    uint32_t slot = 0;
    while (slot < choice->count && choice->joints[slot] != joint) {
        slot++;
    }
    if (slot == choice->count) {
        if (!may_add || slot == choice->capacity) {
            return;
        }
        choice->joints[choice->count++] = joint;
    }
    choice->pulls[slot] += pull;
}

static void pull_toward_row(bake_choice *choice, const dfm_bake_row *row, double stiffness) {
    for (uint32_t k = 0; k < row->count; k++) {
        pull_toward_joint(choice, row->joints[k], stiffness * (double)row->weights[k],
                          stiffness > 0);
    }
    choice->stiffness += stiffness;
}

/* Each round tries other joints of the shortlist. */
static void add_from_shortlist(const dfm_bake_fit *fit, uint32_t point, uint32_t count,
                               bake_choice *choice) {
    const dfm_bake_shortlist *list = &fit->shortlists[point];
    const uint32_t goal = choice->count + count;
    uint32_t slot = list->count > 0 ? fit->round * 5 % list->count : 0;
    for (uint32_t k = 0; k < list->count && choice->count < goal; k++) {
        pull_toward_joint(choice, list->joints[slot], 0, true);
        slot = slot + 1 < list->count ? slot + 1 : 0;
    }
}

/* With weights to start from, it is the change that is kept smooth: their creases stay. */
static void pull_toward_neighbours(const weight_step *step, uint32_t point, bake_choice *choice) {
    const dfm_bake_surface *surface = &step->fit->surface;
    const dfm_lists *neighbours = &surface->neighbours;
    double smoothing = 0;
    for (uint32_t i = neighbours->offsets[point]; i < neighbours->offsets[point + 1]; i++) {
        const double tie = step->smoothing * (double)surface->ties[i];
        pull_toward_row(choice, &step->fit->rows[neighbours->items[i]], tie);
        smoothing += tie;
    }
    if (surface->start) {
        pull_toward_row(choice, &surface->start[point], step->loyalty + smoothing);
        for (uint32_t i = neighbours->offsets[point]; i < neighbours->offsets[point + 1]; i++) {
            pull_toward_row(choice, &surface->start[neighbours->items[i]],
                            -step->smoothing * (double)surface->ties[i]);
        }
    }
}

static void gather_bake_choice(const weight_step *step, uint32_t point, bake_choice *choice) {
    const dfm_bake_fit *fit = step->fit;
    const dfm_bake_shortlist *list = &fit->shortlists[point];
    pull_toward_row(choice, &fit->rows[point], step->inertia);
    if (dfm_fits_all_points(fit)) {
        add_from_shortlist(fit, point, 2, choice);
        pull_toward_neighbours(step, point, choice);
        return;
    }
    /* A sample's points have no neighbours to learn from. */
    for (uint32_t k = 0; k < list->count && choice->count + 1 < choice->capacity; k++) {
        pull_toward_joint(choice, list->joints[k], 0, true);
    }
    add_from_shortlist(fit, point, 1, choice);
}

/* As the weights sum to 1, their distance from the pulls' mean is a quadratic form too. */
static void tabulate_bake_costs(const bake_choice *choice, const float *products,
                                dfm_bake_costs *costs) {
    double constant = 0;
    for (uint32_t a = 0; a < choice->count; a++) {
        constant += choice->pulls[a] * choice->pulls[a];
    }
    /* The second term costs all weights the same, and keeps the least cost above 0. */
    constant = constant / choice->stiffness + 1e-4 * choice->stiffness;
    memset(costs->table, 0, (choice->count + 1) * sizeof costs->table[0]);
    costs->count = choice->count;
    for (uint32_t a = 0; a < choice->count; a++) {
        for (uint32_t b = 0; b <= a; b++) {
            costs->table[a][b] = costs->table[b][a] =
                (double)*products++ + constant - choice->pulls[a] - choice->pulls[b];
        }
        /* The products' rounding must not make the table indefinite. */
        costs->table[a][a] += choice->stiffness + 1e-6 * (double)products[-1];
    }
}

static float square_of_weights(const float *products, const double *weights, uint32_t count) {
    double sum = 0;
    for (uint32_t a = 0; a < count; a++) {
        double row = 0;
        for (uint32_t b = 0; b < a; b++) {
            row += weights[b] * (double)*products++;
        }
        sum += weights[a] * (2 * row + weights[a] * (double)*products++);
    }
    return (float)dfm_max(sum, 0);
}

static void fit_bake_point(const weight_step *step, uint32_t point) {
    const dfm_bake_fit *fit = step->fit;
    bake_choice choice = {.capacity = step->max_influences <= 4 ? 8 : DFM_BAKE_CANDIDATES};
    float products[DFM_BAKE_CANDIDATES * (DFM_BAKE_CANDIDATES + 1) / 2];
    double weights[DFM_BAKE_CANDIDATES];
    dfm_bake_costs costs;
    gather_bake_choice(step, point, &choice);
    fit->frames.kernels->bake->products(&fit->frames.blocks, point, choice.joints, choice.count,
                                        products);
    tabulate_bake_costs(&choice, products, &costs);

    dfm_bake_row row = {0};
    if (dfm_solve_bake_weights(&costs, fit->rows[point].count, step->max_influences, weights)) {
        fit->squares[point] = square_of_weights(products, weights, choice.count);
        for (uint32_t k = 0; k < choice.count; k++) {
            if (weights[k] > 1e-5 && weights[k] < 2) {
                dfm_bake_row_insert(&row, choice.joints[k], (float)weights[k],
                                    step->max_influences);
            }
        }
        dfm_bake_row_trim(&row, step->max_influences);
    }
    fit->next_rows[point] = row.count > 0 ? row : fit->rows[point];
}

static void fit_bake_points(const void *context, deform_range range) {
    const weight_step *step = context;
    for (uint32_t i = range.first; i < range.first + range.count; i++) {
        fit_bake_point(step, step->fit->active[i]);
    }
}

void dfm_fit_bake_weights(dfm_bake_fit *fit, uint32_t max_influences) {
    double mean = 0;
    for (uint32_t i = 0; i < fit->active_count; i++) {
        mean += (double)fit->squares[fit->active[i]] / fit->active_count;
    }
    /* Below this, distances are the rounding of floats. */
    const double noise = 1e-6 * fit->surface.posed_size;
    const double least = noise * noise * fit->frames.count + 1e-30;
    mean = dfm_max(mean, least);
    const weight_step step = {.fit = fit,
                              .max_influences = max_influences,
                              .smoothing = 10 * (double)fit->desc->smoothness * mean,
                              .loyalty = 8 * mean + 100 * least,
                              .inertia = 0.01 * mean + least};
    dfm_for_range(&fit->frames.scheduler, (deform_range){0, fit->active_count}, 256,
                  fit_bake_points, &step);
    dfm_bake_row *earlier = fit->rows;
    fit->rows = fit->next_rows;
    fit->next_rows = earlier;
    fit->round++;
}
