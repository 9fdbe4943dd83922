/* The default method. Pieces with bones in them are bound first, hard ones to one joint and the
 * others by diffusion. The remaining pieces then follow what they sit on. */
#include "weights/auto/surface.h"

#include "core/status.h"

static void place_kept_points(dfm_surface_binder *work) {
    const dfm_influence_table *kept = &work->binder->kept_points;
    for (uint32_t p = 0; p < kept->vertex_count; p++) {
        work->node_of_point[p] = DFM_NONE;
        if (dfm_influence_count(kept, p) > 0) {
            work->spots[p].row = work->solved.table.vertex_count;
            dfm_rows_add_vertex(&work->solved, kept, p, 1);
            dfm_rows_end(&work->solved);
        }
    }
}

deform_status dfm_bind_by_surface(dfm_auto_binder *binder, deform_error *error) {
    const deform_surface *surface = binder->surface;
    const uint32_t point_count = surface->net.point_count;
    dfm_pool *pool = binder->scratch;
    dfm_surface_binder work = {.binder = binder,
                               .surface = surface,
                               .facing = binder->joints.facing,
                               .pieces = DFM_NEW(pool, dfm_piece, surface->piece_count),
                               .spots = DFM_NEW(pool, dfm_spot, point_count),
                               .node_of_point = DFM_NEW(pool, uint32_t, point_count)};
    if (!work.pieces || !work.spots || !work.node_of_point ||
        !dfm_rows_begin(&work.solved, point_count, binder->desc.joint_count, pool) ||
        !dfm_tally_init(&work.tally, binder) || !dfm_survey_pieces(&work) ||
        !dfm_find_holds(&work)) {
        return DFM_NO_MEMORY(error);
    }
    binder->pieces = work.pieces;
    const dfm_vec3 slant =
        dfm_turn(dfm_affine_at(binder->desc.world, 0), (dfm_vec3){0.7, 0.55, 0.45});
    work.nudge = dfm_scale(dfm_unit_or(slant, slant), 2 * DFM_TIE * surface->net.unit);
    place_kept_points(&work);
    /* Give each point to a joint, and bind the hard pieces. */
    DFM_TRY(dfm_find_owners(&work, error));
    if (!dfm_find_hard_pieces(&work)) {
        return DFM_NO_MEMORY(error);
    }
    /* Diffuse over the pieces that bend, then pass weights on to those without bones. */
    DFM_TRY(dfm_weigh_flesh(&work, error));
    DFM_TRY(dfm_weigh_riders(&work, error));
    for (uint32_t p = 0; p < point_count; p++) {
        DFM_ASSERT(work.spots[p].row != DFM_NONE);
        dfm_rows_add_vertex(&binder->points, &work.solved.table, work.spots[p].row, 1);
        dfm_end_point(binder);
    }
    return work.solved.failed ? DFM_NO_MEMORY(error) : DEFORM_OK;
}
