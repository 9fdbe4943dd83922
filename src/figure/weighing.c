#include "figure/weighing.h"

#include "core/status.h"
#include "weights/weights.h"

#include <string.h>

/* A little above what rounding a placement does to a seam. */
static const float weld_across_parts = 1e-5f;

static bool redirect_reports(dfm_weighing *weighing, dfm_assembly *assembly) {
    deform_weights_from_skeleton_desc *desc = &weighing->desc;
    dfm_pool *pool = &assembly->builder.scratch;
    desc->island_count = &weighing->island_count;
    desc->rigid_piece_count = &weighing->rigid_piece_count;
    desc->on_island = DFM_NEW(pool, bool, assembly->layout.padded_count);
    desc->on_rigid_piece = DFM_NEW(pool, bool, assembly->layout.padded_count);
    desc->found_roles = DFM_NEW(pool, deform_joint_role, desc->joint_count);
    return desc->on_island && desc->on_rigid_piece && desc->found_roles;
}

deform_status dfm_weighing_begin(dfm_weighing *weighing, dfm_assembly *assembly,
                                 deform_error *error) {
    const deform_figure_desc *figure = &assembly->desc;
    if (figure->automatic) {
        DFM_TRY(dfm_read_struct(&weighing->host, sizeof weighing->host, figure->automatic,
                                "automatic", error));
    }
    if (!assembly->is_weighed) {
        return DEFORM_OK;
    }
    const deform_surface_desc surface = {.size = sizeof surface,
                                         .mesh = assembly->mesh,
                                         .weld_tolerance =
                                             figure->weld_tolerance > 0 || figure->part_count < 2
                                                 ? figure->weld_tolerance
                                                 : weld_across_parts,
                                         .allocator = figure->allocator};
    DFM_TRY(deform_surface_create(&surface, &weighing->surface, error));
    const dfm_influence_table *given = &assembly->given.table;
    deform_weights_from_skeleton_desc *desc = &weighing->desc;
    *desc = weighing->host;
    desc->size = sizeof *desc;
    desc->surface = weighing->surface;
    desc->joint_count = figure->joint_count;
    desc->parents = figure->parents;
    desc->world = figure->world;
    desc->kept =
        given->offsets[given->vertex_count] > 0 ? dfm_influences_of(given) : (deform_influences){0};
    desc->scheduler = figure->scheduler;
    desc->progress = figure->progress;
    desc->allocator = figure->allocator;
    return redirect_reports(weighing, assembly) ? DEFORM_OK : DFM_NO_MEMORY(error);
}

deform_status dfm_weigh(dfm_weighing *weighing, const dfm_assembly *assembly,
                        dfm_influence_table *table, deform_error *error) {
    *table = assembly->given.table;
    if (assembly->is_weighed) {
        DFM_TRY(deform_weights_from_skeleton(&weighing->desc, &weighing->weights, error));
        *table = weighing->weights->table;
    }
    return DEFORM_OK;
}

static void report_by_vertex(const dfm_layout *layout, const bool *padded, bool *to) {
    for (uint32_t p = 0; to && p < layout->part_count; p++) {
        for (uint32_t v = 0; v < layout->ranges[p].count; v++) {
            *to++ = padded && padded[layout->ranges[p].first + v];
        }
    }
}

static void report(const dfm_weighing *weighing, const dfm_assembly *assembly) {
    const deform_weights_from_skeleton_desc *host = &weighing->host;
    const deform_weights_from_skeleton_desc *found = &weighing->desc;
    report_by_vertex(&assembly->layout, found->on_island, host->on_island);
    report_by_vertex(&assembly->layout, found->on_rigid_piece, host->on_rigid_piece);
    for (uint32_t j = 0; host->found_roles && j < assembly->desc.joint_count; j++) {
        host->found_roles[j] = found->found_roles ? found->found_roles[j] : DEFORM_JOINT_BONE;
    }
    if (host->island_count) {
        *host->island_count = weighing->island_count;
    }
    if (host->rigid_piece_count) {
        *host->rigid_piece_count = weighing->rigid_piece_count;
    }
}

deform_status dfm_weighing_end(const dfm_weighing *weighing, const dfm_assembly *assembly,
                               deform_status status) {
    if (status == DEFORM_OK) {
        report(weighing, assembly);
    }
    deform_weights_destroy(weighing->weights);
    deform_surface_destroy(weighing->surface);
    return status;
}

static deform_status make_table(dfm_weighing *weighing, dfm_assembly *assembly,
                                deform_weights **weights, deform_error *error) {
    const dfm_layout *layout = &assembly->layout;
    dfm_influence_table padded;
    dfm_rows rows;
    DFM_TRY(dfm_assemble(assembly, false, error));
    DFM_TRY(dfm_weighing_begin(weighing, assembly, error));
    DFM_TRY(dfm_weigh(weighing, assembly, &padded, error));
    if (!dfm_rows_begin(&rows, layout->vertex_count, assembly->desc.joint_count,
                        &assembly->builder.scratch)) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t p = 0; p < layout->part_count; p++) {
        for (uint32_t v = 0; v < layout->ranges[p].count; v++) {
            dfm_rows_add_vertex(&rows, &padded, layout->ranges[p].first + v, 1);
            dfm_rows_end(&rows);
        }
    }
    return dfm_weights_new(&rows, weights, error);
}

deform_status deform_figure_weights(const deform_figure_desc *desc, deform_weights **weights,
                                    deform_error *error) {
    dfm_assembly assembly;
    dfm_weighing weighing = {0};
    DFM_TRY(dfm_require(weights, "weights", error));
    DFM_TRY(dfm_assembly_begin(desc, &assembly, error));
    const deform_status status =
        dfm_weighing_end(&weighing, &assembly, make_table(&weighing, &assembly, weights, error));
    dfm_pool_release(&assembly.builder.kept);
    return dfm_pool_end(&assembly.builder.scratch, status);
}
