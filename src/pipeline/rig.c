#include "pipeline/rig.h"

#include "core/status.h"

#include <string.h>

/* The head is DFM_NONE. Returns false if the first `count` nodes have no such name. */
static bool find_node(const deform_rig *rig, uint32_t count, const char *name, uint32_t *found) {
    *found = DFM_NONE;
    for (uint32_t n = 0; *name && n < count; n++) {
        *found = strcmp(rig->nodes[n].desc.name, name) == 0 ? n : *found;
    }
    return *found != DFM_NONE || strcmp(name, "head") == 0;
}

static bool reads_frames(const dfm_node *node) {
    return node->desc.mode == DEFORM_MODE_HIERARCHICAL || node->desc.is_local;
}

static bool reads_axes(const dfm_node *node) {
    return node->desc.is_local || (reads_frames(node) && node->type.kind == DEFORM_MODULE_OFFSETS);
}

/* A local node is a parallel one whose effect is turned. Modules that work on the incoming shape,
 * such as smoothing, turn with it as they are. */
static deform_status settle_locality(dfm_node *node, deform_error *error) {
    if (node->desc.is_local && node->desc.mode == DEFORM_MODE_BLENDING) {
        return DFM_INVALID(error, "is_local: a blending node replaces the incoming shape, so it "
                                  "cannot turn with it");
    }
    if (dfm_needs_whole_input(node)) {
        node->desc.is_local = false;
    }
    if (node->desc.is_local) {
        node->desc.mode = DEFORM_MODE_PARALLEL;
    }
    return DEFORM_OK;
}

static deform_status read_node(deform_rig *rig, const deform_rig_desc *desc, uint32_t index,
                               deform_error *error) {
    dfm_node *node = &rig->nodes[index];
    DFM_TRY(dfm_read_element(&node->desc, sizeof node->desc, desc->nodes, index, "nodes", error));
    const char *name = node->desc.name ? node->desc.name : "";
    if (find_node(rig, index, name, &(uint32_t){0})) {
        return DFM_INVALID(error, "name: taken");
    }
    DFM_TRY(dfm_check_reserved_bytes(node->desc.reserved, sizeof node->desc.reserved, error));
    DFM_TRY(dfm_read_struct(&node->type, sizeof node->type, node->desc.module.type, "module.type",
                            error));
    if (!node->type.deform || (unsigned)node->type.kind > DEFORM_MODULE_ATTRIBUTES) {
        return DFM_INVALID(error, "module.type: has no deform function, or an unknown kind");
    }
    DFM_TRY(
        DFM_CHECK_CHOICE(deform_mode, node->desc.mode, DEFORM_MODE_HIERARCHICAL, "mode", error));
    DFM_TRY(DFM_CHECK_CHOICE(deform_tag, node->desc.mask_tag, DEFORM_TAG_HIERARCHICAL, "mask_tag",
                             error));
    if (node->type.kind == DEFORM_MODULE_ATTRIBUTES &&
        (node->desc.mode || node->desc.mask || node->desc.weights || node->desc.is_local)) {
        return DFM_INVALID(error, "a module that moves nothing takes no mode, mask or weights");
    }
    node->tag = (deform_tag)(DEFORM_TAG_SEQUENTIAL + node->desc.mode);
    DFM_TRY(settle_locality(node, error));
    rig->has_tags = rig->has_tags || node->type.kind == DEFORM_MODULE_ATTRIBUTES;
    rig->has_frames = rig->has_frames || reads_frames(node);
    node->writes_frames = desc->keeps_frames;
    node->writes_axes = desc->keeps_frames;
    node->desc.name = dfm_pool_copy(&rig->memory, name, strlen(name) + 1, 1);
    return node->desc.name ? DEFORM_OK : DFM_NO_MEMORY(error);
}

static deform_status connect_nodes(const deform_rig *rig, deform_error *error) {
    for (uint32_t n = 0; n < rig->node_count; n++) {
        dfm_node *node = &rig->nodes[n];
        node->input = n > 0 ? n - 1 : DFM_NONE;
        if (node->desc.input && !find_node(rig, rig->node_count, node->desc.input, &node->input)) {
            return DFM_INVALID(error, "nodes[%u] '%.40s': its input '%.40s' does not exist", n,
                               node->desc.name, node->desc.input);
        }
    }
    /* Climb from each node to the head. Those above a node that reads frames must write them. */
    for (uint32_t n = 0; n < rig->node_count; n++) {
        uint32_t above = rig->nodes[n].input;
        for (uint32_t steps = 0; above != DFM_NONE && steps < rig->node_count; steps++) {
            if (above == n) {
                return DFM_INVALID(error, "nodes[%u] '%.40s': in a cycle through its input '%.40s'",
                                   n, rig->nodes[n].desc.name,
                                   rig->nodes[rig->nodes[n].input].desc.name);
            }
            if (reads_frames(&rig->nodes[n])) {
                rig->nodes[above].writes_frames = true;
            }
            if (reads_axes(&rig->nodes[n])) {
                rig->nodes[above].writes_axes = true;
            }
            above = rig->nodes[above].input;
        }
    }
    return DEFORM_OK;
}

/* The node that carries a run on after `node`, or DFM_NONE. `readers` counts, by node, the nodes
 * and branches that take it. */
static uint32_t next_in_run(const deform_rig *rig, const uint32_t *readers, uint32_t node) {
    if (readers[node] != 1) {
        return DFM_NONE;
    }
    for (uint32_t n = 0; n < rig->node_count; n++) {
        if (rig->nodes[n].input == node) {
            return dfm_needs_whole_input(&rig->nodes[n]) ? DFM_NONE : n;
        }
    }
    return DFM_NONE;
}

/* Lists the run's nodes in `order`, and returns how many they are. */
static uint32_t add_run(deform_rig *rig, const uint32_t *readers, uint32_t source, uint32_t first,
                        uint32_t *order) {
    const uint32_t run = rig->run_count++;
    DFM_ASSERT(run <= rig->node_count && source < run);
    uint32_t count = 0;
    for (uint32_t n = first; n != DFM_NONE; n = next_in_run(rig, readers, n)) {
        rig->nodes[n].run = run;
        rig->nodes[n].step = count;
        order[count++] = n;
    }
    rig->runs[run] = (dfm_run){
        .source = source, .node_count = count, .nodes = order, .is_stored = rig->branch_count > 1};
    rig->runs[source].is_stored = true;
    return count;
}

/* Breadth first from the head: each node that takes a run's last node starts a new run. */
static void cut_runs(deform_rig *rig, const uint32_t *readers, uint32_t *order) {
    rig->runs[0] = (dfm_run){.is_stored = true};
    rig->run_count = 1;
    for (uint32_t source = 0; source < rig->run_count; source++) {
        const dfm_run *run = &rig->runs[source];
        const uint32_t last = source > 0 ? run->nodes[run->node_count - 1] : DFM_NONE;
        for (uint32_t n = 0; n < rig->node_count; n++) {
            if (rig->nodes[n].input == last) {
                order += add_run(rig, readers, source, n, order);
            }
        }
    }
}

/* Nodes that need their whole input start a run, and are prepared in the runs' order after all
 * the others. */
static void mark_last_prepared(const deform_rig *rig) {
    for (uint32_t run = rig->run_count - 1; run > 0; run--) {
        dfm_node *first = &rig->nodes[rig->runs[run].nodes[0]];
        DFM_ASSERT(first->run == run && first->step == 0);
        if (dfm_needs_whole_input(first)) {
            first->is_prepared_last = true;
            return;
        }
    }
}

static deform_status plan_runs(deform_rig *rig, const deform_rig_desc *desc, deform_error *error) {
    uint32_t *readers = DFM_NEW(&rig->memory, uint32_t, rig->node_count);
    uint32_t *order = DFM_NEW(&rig->memory, uint32_t, rig->node_count);
    rig->runs = DFM_NEW(&rig->memory, dfm_run, rig->node_count + (size_t)1);
    rig->branches = DFM_NEW(&rig->memory, uint32_t, rig->branch_count);
    if (!readers || !order || !rig->runs || !rig->branches) {
        return DFM_NO_MEMORY(error);
    }
    rig->branches[0] = rig->node_count > 0 ? rig->node_count - 1 : DFM_NONE;
    for (uint32_t b = 0; b < desc->branch_count; b++) {
        const char *name = desc->branches && desc->branches[b] ? desc->branches[b] : "";
        if (!find_node(rig, rig->node_count, name, &rig->branches[b])) {
            return DFM_INVALID(error, "branches[%u]: the node '%.40s' does not exist", b, name);
        }
    }
    for (uint32_t i = 0; i < rig->node_count + rig->branch_count; i++) {
        const uint32_t taken =
            i < rig->node_count ? rig->nodes[i].input : rig->branches[i - rig->node_count];
        if (taken != DFM_NONE) {
            readers[taken]++;
        }
    }
    cut_runs(rig, readers, order);
    mark_last_prepared(rig);
    for (uint32_t b = 0; b < rig->branch_count; b++) {
        rig->branches[b] = rig->branches[b] == DFM_NONE ? 0 : rig->nodes[rig->branches[b]].run;
    }
    return DEFORM_OK;
}

static deform_status build(deform_rig *rig, const deform_rig_desc *desc, deform_rig **result,
                           deform_error *error) {
    deform_rig *kept = DFM_NEW(&rig->memory, deform_rig, 1);
    rig->nodes = DFM_NEW(&rig->memory, dfm_node, rig->node_count);
    if (!kept || !rig->nodes) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t n = 0; n < rig->node_count; n++) {
        deform_error cause;
        if (read_node(rig, desc, n, &cause) != DEFORM_OK) {
            return dfm_blame("nodes", n, rig->nodes[n].desc.name, &cause, error);
        }
    }
    DFM_TRY(connect_nodes(rig, error));
    DFM_TRY(plan_runs(rig, desc, error));
    *kept = *rig;
    *result = kept;
    return DEFORM_OK;
}

deform_status deform_rig_create(const deform_rig_desc *desc, deform_rig **rig,
                                deform_error *error) {
    deform_rig_desc own;
    DFM_TRY(dfm_read_struct(&own, sizeof own, desc, "desc", error));
    DFM_TRY(dfm_require(rig, "rig", error));
    DFM_TRY(dfm_check_limit(own.node_count, DEFORM_MAX_NODES, "node_count", error));
    DFM_TRY(dfm_check_limit(own.branch_count, DEFORM_MAX_NODES, "branch_count", error));
    DFM_TRY(dfm_check_limit(own.channel_count, DEFORM_MAX_CHANNELS, "channel_count", error));
    deform_rig made = {.node_count = own.node_count,
                       .branch_count = own.branch_count ? own.branch_count : 1,
                       .channel_count = own.channel_count,
                       .has_budget = own.has_budget,
                       .has_frames = own.keeps_frames};
    DFM_TRY(dfm_pool_init(&made.memory, &own.allocator, error));
    const deform_status status = build(&made, &own, rig, error);
    return status == DEFORM_OK ? status : dfm_pool_end(&made.memory, status);
}

void deform_rig_destroy(deform_rig *rig) {
    if (rig) {
        dfm_pool_release(&rig->memory);
    }
}
