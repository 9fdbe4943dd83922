/* Dropping a vertex's lightest controls creases a hip, where a dozen share the skin. But controls
 * that are near in the skeleton move alike, so a few can stand in for the rest.
 *
 * When a joint turns a little, each control moves the vertex by that turn crossed with some *arm*.
 * The error of new weights is the squared change in the weighted arm, summed over the joints. Hand
 * one control's weight to another where that costs least, share out the weights anew, and repeat.
 */
#include "mos/thinning.h"

#include "geometry/hierarchy.h"
#include "geometry/math/affine.h"
#include "geometry/math/quaternion.h"

enum { MOST_MERGED = 48, MOST_HINGES = 64, SWEEPS = 4 };

/* Among controls that move alike, this favours those that lie where the old ones did, and so keeps
 * bulges and twists in their places. */
static const double place_share = 0.2;

/* A muscle moves a vertex by about this share of its offset, times its weight on the anchors. */
static const double muscle_share = 0.7;

typedef struct thinner {
    const deform_mos_control *controls;
    const int32_t *parents;
    const float *world, *axes;
    uint32_t *depths;
    uint32_t *muscles; /* By control: the one that swells it, plus 1; or 0. */

    /* One vertex. Dropped controls are moved past `count`. */
    uint32_t count;
    uint32_t order[MOST_MERGED];
    double weights[MOST_MERGED];
    double slopes[MOST_MERGED]; /* Half the error's derivative by each weight. */
    double products[MOST_MERGED][MOST_MERGED];
} thinner;

static void add_products(thinner *work, const dfm_vec3 *arms) {
    for (uint32_t a = 0; a < work->count; a++) {
        for (uint32_t b = 0; b < work->count; b++) {
            work->products[a][b] += dfm_dot(arms[a], arms[b]);
        }
    }
}

static void add_muscles(thinner *work, const uint32_t *row, dfm_vec3 offset) {
    const double product = muscle_share * muscle_share * dfm_dot(offset, offset);
    for (uint32_t a = 0; a < work->count; a++) {
        for (uint32_t b = 0; work->muscles[row[a]] && b < work->count; b++) {
            work->products[a][b] += work->muscles[row[a]] == work->muscles[row[b]] ? product : 0;
        }
    }
}

/* Returns -1 once all have met, as a joint above that moves every control alike. */
static int32_t deepest_joint(const thinner *work, const int32_t *joints, uint32_t count) {
    int32_t deepest = -1;
    bool have_met = true;
    for (uint32_t i = 0; i < count; i++) {
        have_met = have_met && joints[i] == joints[0];
        if (joints[i] >= 0 && (deepest < 0 || work->depths[joints[i]] > work->depths[deepest])) {
            deepest = joints[i];
        }
    }
    return have_met ? -1 : deepest;
}

/* One joint's arms. It swings the controls that it carries, and turns the vertex's offset by its
 * share in each. The offset changes too, as the weights move its centre. */
static void add_hinge(thinner *work, const uint32_t *row, const int32_t *climbers, int32_t joint,
                      dfm_vec3 offset) {
    const dfm_vec3 pivot = dfm_affine_at(work->world, (size_t)joint).origin;
    dfm_vec3 arms[MOST_MERGED];
    double mean_share = 0;
    for (size_t i = 0; i < work->count; i++) {
        const deform_mos_control *control = &work->controls[row[i]];
        const double carries = climbers[2 * i] == joint;
        const double gap = (climbers[2 * i + 1] == joint) - carries;
        const double share = carries + gap * (double)control->other_share;
        const dfm_vec3 axis = dfm_vec3_of(work->axes + 3 * (size_t)row[i]);
        const dfm_vec3 swing =
            dfm_add(dfm_scale(dfm_sub(dfm_vec3_of(control->position), pivot), carries),
                    dfm_scale(axis, gap * (double)control->knuckle));
        arms[i] = dfm_add(swing, dfm_scale(offset, share));
        mean_share += work->weights[i] * share;
    }
    for (size_t i = 0; i < work->count; i++) {
        const dfm_vec3 place = dfm_sub(dfm_vec3_of(work->controls[row[i]].position), pivot);
        arms[i] = dfm_sub(arms[i], dfm_scale(place, mean_share));
    }
    add_products(work, arms);
}

/* Climbs from each control's two joints toward the root. */
static void find_products(thinner *work, const uint32_t *row, dfm_vec3 position) {
    int32_t climbers[2 * MOST_MERGED] = {0};
    dfm_vec3 arms[MOST_MERGED];
    dfm_vec3 offset = {0, 0, 0};
    for (size_t i = 0; i < work->count; i++) {
        const deform_mos_control *control = &work->controls[row[i]];
        const dfm_vec3 from_control = dfm_sub(position, dfm_vec3_of(control->position));
        climbers[2 * i] = control->joint;
        climbers[2 * i + 1] = control->other_share > 0 ? control->other_joint : control->joint;
        offset = dfm_add(offset, dfm_scale(from_control, work->weights[i]));
        arms[i] = dfm_scale(from_control, place_share);
        memset(work->products[i], 0, work->count * sizeof(double));
    }
    add_products(work, arms);
    add_muscles(work, row, offset);
    for (int hinges = 0; hinges < MOST_HINGES; hinges++) {
        const int32_t joint = deepest_joint(work, climbers, 2 * work->count);
        if (joint < 0) {
            return;
        }
        add_hinge(work, row, climbers, joint, offset);
        for (size_t i = 0; i < 2 * (size_t)work->count; i++) {
            climbers[i] = climbers[i] == joint ? work->parents[joint] : climbers[i];
        }
    }
}

static double unlikeness(const thinner *work, uint32_t a, uint32_t b) {
    return work->products[a][a] + work->products[b][b] - 2 * work->products[a][b];
}

static void hand_over(thinner *work, uint32_t from, uint32_t to, double amount) {
    work->weights[from] -= amount;
    work->weights[to] += amount;
    for (const uint32_t *c = work->order; c < work->order + work->count; c++) {
        work->slopes[*c] += amount * (work->products[to][*c] - work->products[from][*c]);
    }
}

static void drop_cheapest(thinner *work) {
    DFM_ASSERT(work->count >= 2);
    double least = HUGE_VAL;
    uint32_t dropped = 0;
    uint32_t heir = work->order[1];
    for (uint32_t i = 0; i < work->count; i++) {
        const uint32_t from = work->order[i];
        const double amount = work->weights[from];
        for (const uint32_t *to = work->order; to < work->order + work->count; to++) {
            const double cost = amount * (2 * (work->slopes[*to] - work->slopes[from]) +
                                          amount * unlikeness(work, from, *to));
            if (*to != from && cost < least) {
                least = cost;
                dropped = i;
                heir = *to;
            }
        }
    }
    hand_over(work, work->order[dropped], heir, work->weights[work->order[dropped]]);
    work->count--;
    work->order[dropped] = work->order[work->count];
}

/* The best exchange within each pair in turn keeps the weights positive, and their sum at 1. */
static void share_out(thinner *work) {
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        for (const uint32_t *a = work->order; a < work->order + work->count; a++) {
            for (const uint32_t *b = work->order; b < a; b++) {
                const double curvature = unlikeness(work, *a, *b);
                const double best =
                    curvature > 0 ? (work->slopes[*a] - work->slopes[*b]) / curvature : 0;
                hand_over(work, *a, *b,
                          dfm_max(-work->weights[*b], dfm_min(best, work->weights[*a])));
            }
        }
    }
}

static void thin_vertex(thinner *work, const dfm_influence_table *table, uint32_t vertex,
                        dfm_vec3 position, uint32_t limit, dfm_rows *rows) {
    const uint32_t *row = table->joints + table->offsets[vertex];
    work->count = dfm_influence_count(table, vertex);
    DFM_ASSERT(work->count <= MOST_MERGED);
    for (uint32_t i = 0; i < work->count; i++) {
        work->order[i] = i;
        work->weights[i] = (double)table->weights[table->offsets[vertex] + i];
        work->slopes[i] = 0;
    }
    if (work->count > limit) {
        find_products(work, row, position);
    }
    while (work->count > limit) {
        drop_cheapest(work);
        share_out(work);
    }
    for (const uint32_t *c = work->order; c < work->order + work->count; c++) {
        dfm_rows_add(rows, row[*c], work->weights[*c]);
    }
    dfm_rows_end(rows);
}

bool dfm_thin_controls(const deform_mos_desc *desc, const dfm_mos_extras *extras,
                       const dfm_auto_binder *binder, dfm_influence_table *table) {
    if (desc->max_influences == 0) {
        return true;
    }
    dfm_pool *pool = binder->scratch;
    thinner *work = DFM_NEW(pool, thinner, 1);
    float *axes = DFM_NEW(pool, float, 3 * (size_t)desc->control_count);
    uint32_t *depths = DFM_NEW(pool, uint32_t, desc->joint_count);
    uint32_t *muscles = DFM_NEW(pool, uint32_t, desc->control_count);
    uint32_t *parents_first = NULL;
    dfm_rows rows;
    if (!work || !axes || !depths || !muscles || !dfm_taper_table(table, MOST_MERGED, pool) ||
        dfm_order_joints(binder->desc.parents, desc->joint_count, pool, &parents_first, NULL) ||
        !dfm_rows_begin(&rows, table->vertex_count, table->joint_count, pool)) {
        return false;
    }
    work->controls = desc->controls;
    work->parents = binder->desc.parents;
    work->world = binder->desc.world;
    work->axes = axes;
    work->depths = depths;
    work->muscles = muscles;
    for (uint32_t m = 0; m < extras->muscle_count; m++) {
        for (uint32_t k = 0; k < extras->muscles[m].anchor_count; k++) {
            muscles[extras->muscles[m].anchor + k] = m + 1;
        }
    }
    for (const uint32_t *j = parents_first; j < parents_first + desc->joint_count; j++) {
        depths[*j] = work->parents[*j] < 0 ? 0 : depths[work->parents[*j]] + 1;
    }
    for (size_t c = 0; c < desc->control_count; c++) {
        dfm_vec3_store(axes + 3 * c,
                       dfm_rotate(dfm_quat_of(desc->controls[c].rotation), (dfm_vec3){1, 0, 0}));
    }
    /* The vertices of a seam share a point, and so get the same weights. */
    const deform_surface *surface = binder->surface;
    for (uint32_t v = 0; v < table->vertex_count; v++) {
        thin_vertex(work, table, v, surface->net.positions[surface->point_of_vertex[v]],
                    desc->max_influences, &rows);
    }
    *table = rows.table;
    return !rows.failed;
}
