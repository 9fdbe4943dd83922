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

static deform_status read_node(deform_rig *rig, const deform_rig_desc *desc, uint32_t index,
                               deform_error *error) {
    dfm_node *node = &rig->nodes[index];
    DFM_TRY(dfm_read_element(&node->desc, sizeof node->desc, desc->nodes, index, "nodes", error));
    const char *name = node->desc.name ? node->desc.name : "";
    if (find_node(rig, index, name, &(uint32_t){0})) {
        return DFM_INVALID(error, "name: taken");
    }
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
        (node->desc.mode || node->desc.mask || node->desc.weights)) {
        return DFM_INVALID(error, "a module that moves nothing takes no mode, mask or weights");
    }
    rig->has_tags |= node->type.kind == DEFORM_MODULE_ATTRIBUTES;
    rig->has_frames |= node->desc.mode == DEFORM_MODE_HIERARCHICAL;
    node->writes_frames = desc->keeps_frames;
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
    for (uint32_t n = 0; n < rig->node_count; n++) {
        uint32_t above = rig->nodes[n].input;
        for (uint32_t steps = 0; above != DFM_NONE && steps < rig->node_count;
             steps++, above = rig->nodes[above].input) {
            if (above == n) {
                return DFM_INVALID(error, "nodes[%u] '%.40s': in a cycle through its input '%.40s'",
                                   n, rig->nodes[n].desc.name,
                                   rig->nodes[rig->nodes[n].input].desc.name);
            }
            rig->nodes[above].writes_frames |= rig->nodes[n].desc.mode == DEFORM_MODE_HIERARCHICAL;
        }
    }
    return DEFORM_OK;
}

/* `readers` counts, by node, the nodes and branches that take it. */
static void cut_runs(deform_rig *rig, const uint32_t *readers, uint32_t *order) {
    rig->runs[0] = (dfm_run){.is_stored = true};
    rig->run_count = 1;
    for (uint32_t source = 0; source < rig->run_count; source++) {
        const uint32_t last =
            source ? rig->runs[source].nodes[rig->runs[source].node_count - 1] : DFM_NONE;
        for (uint32_t first = 0; first < rig->node_count; first++) {
            if (rig->nodes[first].input != last) {
                continue;
            }
            dfm_run *run = &rig->runs[rig->run_count];
            *run = (dfm_run){.source = source, .nodes = order, .is_stored = rig->branch_count > 1};
            rig->runs[source].is_stored = true;
            for (uint32_t n = first; n < rig->node_count;) {
                const uint32_t taken = *order++ = n;
                rig->nodes[n].run = rig->run_count;
                rig->nodes[n].step = run->node_count++;
                for (n = 0;
                     n < rig->node_count && !(rig->nodes[n].input == taken && readers[taken] == 1 &&
                                              !dfm_needs_whole_input(&rig->nodes[n]));) {
                    n++;
                }
            }
            rig->run_count++;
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
