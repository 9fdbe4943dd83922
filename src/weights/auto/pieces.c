/* Each point's normal and area, and each piece's size. */
#include "weights/auto/surface.h"

static void survey_point(const dfm_surface_binder *work, uint32_t point) {
    const dfm_net *net = &work->surface->net;
    const dfm_vec3 zero = {0, 0, 0};
    dfm_spot *spot = &work->spots[point];
    *spot = (dfm_spot){.owner = DFM_NONE, .row = DFM_NONE};
    for (uint32_t i = net->corners_of_point.offsets[point];
         i < net->corners_of_point.offsets[point + 1]; i++) {
        const uint32_t corner = net->corners_of_point.items[i];
        const dfm_flat_side side = net->flat_sides[corner];
        const double angle = atan2((double)side.apex_y, (double)side.apex_x);
        const dfm_vec3 normal = dfm_unit_or(dfm_net_area_vector(net, corner / 3), zero);
        const int facing = (int)work->facing[corner / 3];
        spot->inward = dfm_sub(spot->inward, dfm_scale(normal, facing * angle));
        /* Shared by angle, a quad's area goes to its corners alike along either diagonal. */
        spot->area += facing ? (double)side.length * (double)side.apex_y * angle / (2 * DFM_PI) : 0;
    }
    spot->inward = dfm_unit_or(spot->inward, zero);
}

static void measure_piece(const dfm_surface_binder *work, uint32_t index) {
    const dfm_span points = dfm_points_of(work, index);
    const dfm_vec3 *positions = work->surface->net.positions;
    DFM_ASSERT(points.first < points.end);
    const dfm_vec3 start = positions[*points.first];
    dfm_piece *piece = &work->pieces[index];
    *piece = (dfm_piece){.low = start, .high = start, .rigid_joint = DFM_NONE};
    dfm_vec3 inward_sum = {0, 0, 0};
    uint32_t kept_count = 0;
    for (const uint32_t *p = points.first; p < points.end; p++) {
        const uint32_t point = *p;
        survey_point(work, point);
        piece->low = dfm_lower(piece->low, positions[point]);
        piece->high = dfm_upper(piece->high, positions[point]);
        piece->area += work->spots[point].area;
        piece->center =
            dfm_add(piece->center, dfm_scale(positions[point], work->spots[point].area));
        inward_sum =
            dfm_add(inward_sum, dfm_scale(work->spots[point].inward, work->spots[point].area));
        kept_count += dfm_influence_count(&work->binder->kept_points, point) > 0;
    }
    piece->center = piece->area > 0 ? dfm_scale(piece->center, 1 / piece->area) : start;
    /* A flat piece has no inside, however it is wound. */
    const bool is_flat = dfm_length(inward_sum) > 0.98 * piece->area;
    for (const uint32_t *p = points.first; p < points.end && is_flat; p++) {
        work->spots[*p].inward = (dfm_vec3){0, 0, 0};
    }
    piece->has_kept = kept_count > 0;
    piece->is_kept = kept_count == (uint32_t)(points.end - points.first);
}

bool dfm_survey_pieces(dfm_surface_binder *work) {
    const deform_surface *surface = work->surface;
    if (!dfm_lists_by_key(&work->points_of_piece, surface->piece_count, surface->piece_of_point,
                          surface->net.point_count, work->binder->scratch)) {
        return false;
    }
    for (uint32_t i = 0; i < surface->piece_count; i++) {
        measure_piece(work, i);
    }
    return true;
}

bool dfm_is_sunk(const dfm_surface_binder *work, dfm_vec3 position, const dfm_nearest *place) {
    const uint32_t *corners = work->surface->net.corners + 3 * (size_t)place->item;
    dfm_vec3 inward = {0, 0, 0};
    for (int k = 0; k < 3; k++) {
        inward = dfm_add(inward, dfm_scale(work->spots[corners[k]].inward, place->shares[k]));
    }
    /* A position beyond an open edge is beside the faces rather than behind them. */
    return dfm_dot(dfm_unit_or(inward, inward), dfm_sub(position, place->position)) >
           0.6 * place->distance - 4 * DFM_TIE * work->surface->net.unit;
}
