#include "weights/auto_weights.h"

#include "core/status.h"
#include "core/tasks.h"
#include "geometry/hierarchy.h"
#include "geometry/sheets.h"
#include "weights/weights.h"

#include <float.h>

void dfm_end_point(dfm_auto_binder *binder) {
    const uint32_t point = binder->points.table.vertex_count;
    if (dfm_influence_count(&binder->kept_points, point) > 0) {
        dfm_rows_discard(&binder->points);
        dfm_rows_add_vertex(&binder->points, &binder->kept_points, point, 1);
        dfm_rows_end(&binder->points);
        return;
    }
    dfm_rows_fade(&binder->points, binder->desc.max_influences);
    /* What 16-bit weights cannot hold only makes skinning slower. */
    dfm_rows_prune(&binder->points, 0, 1e-5);
    dfm_rows_end(&binder->points);
}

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
        any_deforms |= dfm_given_role(desc, j) != DEFORM_JOINT_HANDLE;
        if (desc->radii && !(desc->radii[j] >= 0 && desc->radii[j] <= FLT_MAX)) {
            return DFM_INVALID(error, "radii[%u]: %g, but it is finite and not negative", j,
                               (double)desc->radii[j]);
        }
    }
    desc->softness = desc->softness > 0 ? desc->softness : 1;
    desc->max_influences = desc->max_influences ? desc->max_influences : 4;
    return any_deforms ? DEFORM_OK
                       : DFM_INVALID(error, "%s: no joint may take weight",
                                     desc->joint_count == 0 ? "joint_count"
                                     : desc->roles          ? "roles"
                                                            : "deforms");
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

static void report_islands(const dfm_auto_binder *binder) {
    const deform_surface *surface = binder->surface;
    const bool *has_owner = binder->piece_has_owner;
    for (uint32_t v = 0; binder->desc.on_island && v < surface->vertex_count; v++) {
        binder->desc.on_island[v] =
            has_owner && !has_owner[surface->piece_of_point[surface->point_of_vertex[v]]];
    }
    uint32_t island_count = 0;
    /* Pieces are numbered as their first points come. */
    for (uint32_t p = 0, piece = 0; has_owner && p < surface->net.point_count; p++) {
        if (surface->piece_of_point[p] == piece) {
            island_count += !has_owner[piece++] &&
                            surface->neighbors.offsets[p + 1] > surface->neighbors.offsets[p];
        }
    }
    if (binder->desc.island_count) {
        *binder->desc.island_count = island_count;
    }
}

void dfm_report_decisions(const dfm_auto_binder *binder) {
    const deform_weights_from_skeleton_desc *desc = &binder->desc;
    const uint32_t *bone_offsets = binder->bones.bones_of_joint.offsets;
    report_islands(binder);
    for (uint32_t j = 0; desc->found_roles && j < desc->joint_count; j++) {
        desc->found_roles[j] =
            bone_offsets[j + 1] > bone_offsets[j] ? DEFORM_JOINT_BONE : DEFORM_JOINT_HANDLE;
    }
    for (uint32_t v = 0; desc->on_rigid_piece && v < binder->surface->vertex_count; v++) {
        desc->on_rigid_piece[v] = false;
    }
    if (desc->rigid_piece_count) {
        *desc->rigid_piece_count = 0;
    }
}

deform_status dfm_auto_bind(dfm_auto_binder *binder, deform_error *error) {
    const deform_weights_from_skeleton_desc *desc = &binder->desc;
    DFM_TRY(check_desc(&binder->desc, error));
    const deform_surface *surface = binder->surface = desc->surface;
    DFM_TRY(
        dfm_order_joints(desc->parents, desc->joint_count, binder->scratch, &binder->order, error));
    DFM_TRY(read_kept(binder, error));
    DFM_TRY(dfm_report(&desc->progress, 0, error));
    binder->facing = dfm_find_facing(&surface->net, binder->scratch);
    if (!binder->facing ||
        !dfm_bones_build(&binder->bones, desc, binder->order, binder->facing, binder->scratch) ||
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
