/* Solving a diffusion: one factorisation, and then a field for each joint. */
#include "core/status.h"
#include "core/tasks.h"
#include "weights/auto/diffusion.h"

/* A field's tail below this is dropped, and fades in up to twice this. */
static const double least_weight = 0.03;

typedef struct contribution {
    uint32_t joint;
    float weight;
    uint32_t older; /* The node's previous contribution, plus 1. */
} contribution;

typedef struct spreader {
    const dfm_diffusion *diffusion;
    dfm_cholesky factor;
    dfm_lists entries_of_joint; /* In the targets. */
    uint32_t *node_of_entry;
    dfm_fields *fields;
    bool *is_reached;
    uint32_t *newest; /* By node: its last contribution, plus 1. */
    contribution *contributions;
    size_t count, capacity;
} spreader;

static bool contribute(spreader *work, uint32_t node, uint32_t joint, double weight) {
    if (work->count == work->capacity) {
        work->capacity += work->capacity / 2 + 16;
        if (work->count >= DEFORM_MAX_ENTRIES) {
            return false;
        }
        work->contributions = dfm_pool_grow(work->diffusion->pool, work->contributions,
                                            work->capacity, sizeof(contribution));
        if (!work->contributions) {
            return false;
        }
    }
    work->contributions[work->count++] = (contribution){joint, (float)weight, work->newest[node]};
    work->newest[node] = (uint32_t)work->count;
    return true;
}

static bool collect_panel(spreader *work, const dfm_panel *panel, const uint32_t *joints) {
    for (uint32_t place = panel->first; place < panel->first + panel->width; place++) {
        for (int k = 0; k < DFM_FIELDS_AT_ONCE; k++) {
            const double value = work->fields[place].at[k];
            if (value > least_weight &&
                !contribute(work, work->factor.node_of_place[place], joints[k],
                            dfm_min(value, 2 * (value - least_weight)))) {
                return false;
            }
        }
        work->fields[place] = (dfm_fields){{0}};
    }
    return true;
}

static bool spread_joints(spreader *work, const uint32_t *joints, int count) {
    const dfm_cholesky *factor = &work->factor;
    const dfm_lists *entries = &work->entries_of_joint;
    DFM_ASSERT(count <= DFM_FIELDS_AT_ONCE);
    for (int k = 0; k < count; k++) {
        for (uint32_t i = entries->offsets[joints[k]]; i < entries->offsets[joints[k] + 1]; i++) {
            const uint32_t place = factor->place_of_node[work->node_of_entry[entries->items[i]]];
            work->fields[place].at[k] =
                (double)work->diffusion->targets.table.weights[entries->items[i]];
            work->is_reached[factor->panel_of_place[place]] = true;
        }
    }
    dfm_cholesky_solve(factor, least_weight, work->fields, work->is_reached);
    for (uint32_t p = 0; p < factor->panel_count; p++) {
        if (work->is_reached[p] && !collect_panel(work, &factor->panels[p], joints)) {
            return false;
        }
        work->is_reached[p] = false;
    }
    return true;
}

static bool prepare(spreader *work) {
    const dfm_diffusion *diffusion = work->diffusion;
    const dfm_influence_table *targets = &diffusion->targets.table;
    const uint32_t entry_count = targets->offsets[targets->vertex_count];
    dfm_pool *pool = diffusion->pool;
    double *pulls = DFM_NEW(pool, double, diffusion->node_count);
    work->node_of_entry = dfm_vertices_of_entries(targets, pool);
    if (!pulls || !work->node_of_entry) {
        return false;
    }
    for (uint32_t i = 0; i < entry_count; i++) {
        pulls[work->node_of_entry[i]] += (double)targets->weights[i];
    }
    const dfm_network network = {.node_count = diffusion->node_count,
                                 .conductor_count = diffusion->conductor_count,
                                 .conductors = diffusion->conductors,
                                 .pulls = pulls};
    if (!dfm_cholesky_factor(&work->factor, &network, pool)) {
        return false;
    }
    work->capacity = 2 * (size_t)diffusion->node_count;
    work->contributions = DFM_NEW(pool, contribution, work->capacity);
    work->newest = DFM_NEW(pool, uint32_t, diffusion->node_count);
    work->fields = DFM_NEW(pool, dfm_fields, diffusion->node_count);
    work->is_reached = DFM_NEW(pool, bool, work->factor.panel_count);
    return work->contributions && work->newest && work->fields && work->is_reached &&
           dfm_lists_by_key(&work->entries_of_joint, targets->joint_count, targets->joints,
                            entry_count, pool);
}

/* A node that no field reaches, as where nothing pulls, falls back on the nearest bone. */
static void write_rows(dfm_surface_binder *binder, const spreader *work) {
    for (uint32_t node = 0; node < work->diffusion->node_count; node++) {
        const uint32_t point = work->diffusion->points[node];
        for (uint32_t link = work->newest[node]; link; link = work->contributions[link - 1].older) {
            dfm_rows_add(&binder->solved, work->contributions[link - 1].joint,
                         (double)work->contributions[link - 1].weight);
        }
        if (binder->solved.count == 0 && binder->spots[point].owner != DFM_NONE) {
            dfm_rows_add(&binder->solved, binder->spots[point].owner, 1);
        } else if (binder->solved.count == 0) {
            dfm_add_line_weights(binder->binder, binder->surface->net.positions[point],
                                 &binder->solved);
        }
        binder->spots[point].row = binder->solved.table.vertex_count;
        binder->node_of_point[point] = DFM_NONE;
        dfm_rows_end(&binder->solved);
    }
}

deform_status dfm_diffusion_solve(dfm_surface_binder *work, const dfm_diffusion *diffusion,
                                  double progress_from, double progress_to, deform_error *error) {
    const deform_progress *progress = &work->binder->desc.progress;
    const uint32_t joint_count = work->binder->desc.joint_count;
    spreader spread = {.diffusion = diffusion};
    DFM_ASSERT(diffusion->targets.table.vertex_count == diffusion->node_count);
    if (diffusion->targets.failed || !prepare(&spread)) {
        return DFM_NO_MEMORY(error);
    }
    const uint32_t *offsets = spread.entries_of_joint.offsets;
    /* Solve for a few joints at a time, passing over those that pull on no node. */
    for (uint32_t next = 0; next < joint_count;) {
        DFM_TRY(dfm_report(
            progress, progress_from + (progress_to - progress_from) * next / joint_count, error));
        uint32_t joints[DFM_FIELDS_AT_ONCE] = {0};
        int count = 0;
        for (; next < joint_count && count < DFM_FIELDS_AT_ONCE; next++) {
            if (offsets[next + 1] > offsets[next]) {
                joints[count++] = next;
            }
        }
        if (!spread_joints(&spread, joints, count)) {
            return DFM_NO_MEMORY(error);
        }
    }
    write_rows(work, &spread);
    return work->solved.failed ? DFM_NO_MEMORY(error) : DEFORM_OK;
}
