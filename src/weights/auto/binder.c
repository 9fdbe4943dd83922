#include "weights/auto/binder.h"

#include "core/influences/influences.h"
#include "core/status.h"
#include "core/tasks.h"
#include "geometry/hierarchy.h"
#include "geometry/mesh/sheets.h"
#include "weights/weights.h"

#include <float.h>

static deform_status check_desc(deform_weights_from_skeleton_desc *desc, deform_error *error) {
    DFM_TRY(dfm_require(desc->surface, "surface", error));
    DFM_TRY(DFM_CHECK_CHOICE(deform_auto_method, desc->method, DEFORM_AUTO_POINT_TO_LINE, "method",
                             error));
    DFM_TRY(dfm_check_limit(desc->joint_count, DEFORM_MAX_JOINTS, "joint_count", error));
    DFM_TRY(dfm_check_floats(desc->world, 16, desc->joint_count, "world", error));
    DFM_TRY(dfm_check_between(desc->softness, 0, 16, "softness", error));
    DFM_TRY(DFM_CHECK_CHOICE(deform_rigid_pieces, desc->rigid_pieces, DEFORM_RIGID_ALL,
                             "rigid_pieces", error));
    DFM_TRY(dfm_check_reserved(desc->reserved, error));
    DFM_TRY(dfm_check_floats(desc->tips, 3, desc->tips ? desc->joint_count : 0, "tips", error));
    if (desc->deforms && desc->roles) {
        return DFM_INVALID(error, "roles: given with deforms, which it replaces");
    }
    bool any_deforms = false;
    for (uint32_t j = 0; j < desc->joint_count; j++) {
        if (desc->roles && (unsigned)desc->roles[j] > DEFORM_JOINT_HANDLE) {
            return DFM_INVALID(error, "roles[%u]: %d is not a deform_joint_role", j,
                               (int)desc->roles[j]);
        }
        any_deforms = any_deforms || dfm_given_role(desc, j) != DEFORM_JOINT_HANDLE;
        if (desc->radii && !(desc->radii[j] >= 0 && desc->radii[j] <= FLT_MAX)) {
            return DFM_INVALID(error, "radii[%u]: %g, but it is finite and not negative", j,
                               (double)desc->radii[j]);
        }
    }
    desc->softness = desc->softness > 0 ? desc->softness : 1;
    desc->max_influences = desc->max_influences ? desc->max_influences : 4;
    if (any_deforms) {
        return DEFORM_OK;
    }
    const char *cause = desc->roles ? "roles" : "deforms";
    return DFM_INVALID(error, "%s: no joint may take weight",
                       desc->joint_count == 0 ? "joint_count" : cause);
}

static deform_status read_kept(dfm_auto_binder *binder, deform_error *error) {
    const deform_surface *surface = binder->surface;
    const deform_influences *kept = &binder->desc.kept;
    dfm_influence_table *table = &binder->kept_vertices;
    if (kept->per_vertex > 0 || kept->offsets) {
        deform_error cause;
        if (dfm_read_influences(kept, surface->vertex_count, binder->desc.joint_count,
                                binder->scratch, table, &cause) != DEFORM_OK) {
            return DFM_FAIL(error, cause.status, "kept: %.240s", cause.message);
        }
    } else {
        *table = (dfm_influence_table){
            .vertex_count = surface->vertex_count,
            .joint_count = binder->desc.joint_count,
            .offsets = DFM_NEW(binder->scratch, uint32_t, (size_t)surface->vertex_count + 1)};
    }
    dfm_rows points;
    if (!table->offsets || !dfm_rows_of_points(table, surface, binder->scratch, &points)) {
        return DFM_NO_MEMORY(error);
    }
    binder->kept_points = points.table;
    return DEFORM_OK;
}

static void report_pieces(const dfm_auto_binder *binder) {
    const deform_weights_from_skeleton_desc *desc = &binder->desc;
    const deform_surface *surface = binder->surface;
    const dfm_piece *pieces = binder->pieces;
    for (uint32_t v = 0; v < surface->vertex_count; v++) {
        const uint32_t i = surface->piece_of_point[surface->point_of_vertex[v]];
        if (desc->on_island) {
            desc->on_island[v] = pieces && !pieces[i].has_bone && !pieces[i].is_kept;
        }
        if (desc->on_rigid_piece) {
            desc->on_rigid_piece[v] = pieces && pieces[i].rigid_joint != DFM_NONE;
        }
    }
    uint32_t island_count = 0;
    uint32_t rigid_count = 0;
    for (uint32_t i = 0; pieces && i < surface->piece_count; i++) {
        island_count += pieces[i].area > 0 && !pieces[i].has_bone && !pieces[i].is_kept;
        rigid_count += pieces[i].rigid_joint != DFM_NONE;
    }
    if (desc->island_count) {
        *desc->island_count = island_count;
    }
    if (desc->rigid_piece_count) {
        *desc->rigid_piece_count = rigid_count;
    }
}

void dfm_report_decisions(const dfm_auto_binder *binder) {
    report_pieces(binder);
    for (uint32_t j = 0; binder->desc.found_roles && j < binder->desc.joint_count; j++) {
        binder->desc.found_roles[j] =
            dfm_has_bone(&binder->bones, j) ? DEFORM_JOINT_BONE : DEFORM_JOINT_HANDLE;
    }
}

deform_status dfm_auto_bind(dfm_auto_binder *binder, deform_error *error) {
    const deform_weights_from_skeleton_desc *desc = &binder->desc;
    DFM_TRY(check_desc(&binder->desc, error));
    const deform_surface *surface = desc->surface;
    binder->surface = surface;
    DFM_TRY(dfm_order_joints(desc->parents, desc->joint_count, binder->scratch,
                             &binder->joints.order, error));
    DFM_TRY(read_kept(binder, error));
    DFM_TRY(dfm_report(&desc->progress, 0, error));
    /* Tell the bones from the handles, and make segments of the bones. */
    binder->joints.desc = desc;
    binder->joints.facing = dfm_find_facing(&surface->net, binder->scratch);
    if (!binder->joints.facing || !dfm_survey_joints(&binder->joints, binder->scratch) ||
        !dfm_find_handles(&binder->joints, binder->scratch) ||
        !dfm_bones_build(&binder->bones, &binder->joints, binder->scratch) ||
        !dfm_rows_begin(&binder->points, surface->net.point_count, desc->joint_count,
                        binder->scratch)) {
        return DFM_NO_MEMORY(error);
    }
    if (desc->method == DEFORM_AUTO_SURFACE) {
        DFM_TRY(dfm_bind_by_surface(binder, error));
    } else if (desc->method == DEFORM_AUTO_CONTAINMENT) {
        DFM_TRY(dfm_bind_by_containment(binder, error));
    } else {
        dfm_bind_to_lines(binder);
    }
    DFM_ASSERT(binder->points.table.vertex_count == surface->net.point_count);
    return binder->points.failed ? DFM_NO_MEMORY(error) : DEFORM_OK;
}

static deform_status make_weights(dfm_auto_binder *binder, deform_weights **weights,
                                  deform_error *error) {
    DFM_TRY(dfm_auto_bind(binder, error));
    const deform_weights_from_skeleton_desc *desc = &binder->desc;
    const deform_surface *surface = binder->surface;
    dfm_rows vertices;
    if (!dfm_rows_begin(&vertices, surface->vertex_count, desc->joint_count, binder->scratch)) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t v = 0; v < surface->vertex_count; v++) {
        if (dfm_influence_count(&binder->kept_vertices, v) > 0) {
            dfm_rows_add_vertex(&vertices, &binder->kept_vertices, v, 1);
        } else {
            dfm_rows_add_vertex(&vertices, &binder->points.table, surface->point_of_vertex[v], 1);
        }
        dfm_rows_end(&vertices);
    }
    DFM_TRY(dfm_report(&desc->progress, 1, error));
    DFM_TRY(dfm_weights_new(&vertices, weights, error));
    dfm_report_decisions(binder);
    return DEFORM_OK;
}

deform_status deform_weights_from_skeleton(const deform_weights_from_skeleton_desc *desc,
                                           deform_weights **weights, deform_error *error) {
    dfm_pool scratch;
    dfm_auto_binder binder = {.scratch = &scratch};
    DFM_TRY(dfm_read_struct(&binder.desc, sizeof binder.desc, desc, "desc", error));
    DFM_TRY(dfm_require(weights, "weights", error));

    DFM_TRY(dfm_pool_init(&scratch, &binder.desc.allocator, error));

    return dfm_pool_end(&scratch, make_weights(&binder, weights, error));
}
