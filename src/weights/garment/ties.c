/* Ties through space: a lining to its outside, and a loose piece to the cloth that it lies on.
 * Afterwards every piece is held by the body, directly or through larger pieces. */
#include "core/containers/sort.h"
#include "core/tasks.h"
#include "weights/garment/garment.h"

/* Beside an edge's 1, this leaves a trace of slack, and keeps the rounding of floats harmless. */
static const double firmest_tie = 1e3;

typedef struct tailor {
    const dfm_fitting *work;
    uint32_t *rank_of_piece; /* By area; the largest has 0. */
    uint32_t *rank_of_slot;  /* In the cloth's triangle tree. */
    uint32_t *next_larger;   /* By slot: the next one of a larger piece, or the end. */
    bool *is_held;           /* By point: by the body or a larger piece. */
} tailor;

typedef struct piece_filter {
    const tailor *sewing;
    uint32_t rank;
} piece_filter;

static bool has_more_area(const void *areas, uint32_t a, uint32_t b) {
    return ((const double *)areas)[a] > ((const double *)areas)[b];
}

static bool rank_pieces(tailor *sewing) {
    const deform_surface *cloth = sewing->work->cloth;
    dfm_pool *pool = sewing->work->scratch;
    const uint32_t slot_count = cloth->net.triangle_count;
    double *areas = DFM_NEW(pool, double, cloth->piece_count);
    uint32_t *order = DFM_NEW(pool, uint32_t, cloth->piece_count);
    sewing->rank_of_piece = DFM_NEW(pool, uint32_t, cloth->piece_count);
    sewing->rank_of_slot = DFM_NEW(pool, uint32_t, slot_count);
    sewing->next_larger = DFM_NEW(pool, uint32_t, slot_count);
    if (!areas || !order || !sewing->rank_of_piece || !sewing->rank_of_slot ||
        !sewing->next_larger) {
        return false;
    }
    for (uint32_t point = 0; point < cloth->net.point_count; point++) {
        areas[cloth->piece_of_point[point]] += sewing->work->areas[point];
        order[cloth->piece_of_point[point]] = cloth->piece_of_point[point];
    }
    dfm_sort(order, sewing->rank_of_piece, cloth->piece_count, has_more_area, areas);
    /* Twins, such as a left and a right leg, share a rank: neither leads the other. */
    for (uint32_t i = 0, rank = 0; i < cloth->piece_count; i++) {
        rank = areas[order[i]] < 0.99 * areas[order[rank]] ? i : rank;
        sewing->rank_of_piece[order[i]] = rank;
    }
    for (uint32_t slot = slot_count; slot-- > 0;) {
        const uint32_t point = cloth->net.corners[3 * (size_t)cloth->triangle_tree.items[slot]];
        sewing->rank_of_slot[slot] = sewing->rank_of_piece[cloth->piece_of_point[point]];
        uint32_t next = slot + 1;
        while (next < slot_count && sewing->rank_of_slot[next] >= sewing->rank_of_slot[slot]) {
            DFM_ASSERT(sewing->next_larger[next] > next);
            next = sewing->next_larger[next];
        }
        sewing->next_larger[slot] = next;
    }
    return true;
}

static bool has_no_larger_piece(const void *context, const dfm_tree *tree, uint32_t first,
                                uint32_t count) {
    (void)tree;
    const piece_filter *filter = context;
    uint32_t slot = first;
    while (slot < first + count && filter->sewing->rank_of_slot[slot] >= filter->rank) {
        slot = filter->sewing->next_larger[slot];
    }
    return slot >= first + count;
}

static dfm_nearest nearest_larger_piece(const tailor *sewing, uint32_t point, double reach) {
    const deform_surface *cloth = sewing->work->cloth;
    const piece_filter filter = {sewing, sewing->rank_of_piece[cloth->piece_of_point[point]]};
    return dfm_tree_nearest_within(&cloth->triangle_tree, cloth->net.positions[point], reach,
                                   has_no_larger_piece, &filter);
}

static dfm_nearest nearest_skin(const dfm_fitting *work, uint32_t point, double reach) {
    return dfm_tree_nearest_within(&work->body->triangle_tree, work->cloth->net.positions[point],
                                   reach, NULL, NULL);
}

static void tie_to(const dfm_fitting *work, uint32_t point, const dfm_nearest *place,
                   double length) {
    DFM_ASSERT(place->item < work->cloth->net.triangle_count);
    work->ties[point] = (dfm_cloth_tie){
        .triangle = place->item,
        .shares = {(float)place->shares[0], (float)place->shares[1], (float)place->shares[2]},
        .strength = (float)dfm_max(dfm_pull_over(work, point, length, firmest_tie), 1e-6)};
}

/* A button, a pocket or a panel's seam: nearer to larger cloth than to the skin. Cloth that it only
 * faces, as one trouser leg does the other, does not count. */
static bool tie_to_larger_piece(const tailor *sewing, uint32_t point) {
    const dfm_fitting *work = sewing->work;
    const dfm_nearest under = nearest_larger_piece(sewing, point, 0.5 * work->max_distance);
    if (under.item == DFM_NONE ||
        dfm_dot(work->cloth_facings[under.item], work->cloth_normals[point]) < -0.5 ||
        nearest_skin(work, point, under.distance).item != DFM_NONE) {
        return false;
    }
    tie_to(work, point, &under, 0.25 * under.distance);
    work->garment->pulls[point] = 0;
    work->garment->matches[point].confidence = 0;
    return true;
}

typedef struct corner_filter {
    const dfm_fitting *work;
    uint32_t point;
} corner_filter;

static bool is_not_back_to_back(const void *context, const dfm_tree *tree, uint32_t first,
                                uint32_t count) {
    const corner_filter *filter = context;
    const dfm_fitting *work = filter->work;
    const uint32_t triangle = tree->items[first];
    return count == 1 &&
           (dfm_dot(work->cloth_facings[triangle], work->cloth_normals[filter->point]) > -0.5 ||
            dfm_is_listed(work->cloth->net.corners + 3 * (size_t)triangle, 3, filter->point));
}

/* Thick cloth has its other side just behind it, with no skin between. */
static void tie_to_other_side(const dfm_fitting *work, uint32_t point) {
    const dfm_tree *tree = &work->cloth->triangle_tree;
    const corner_filter filter = {work, point};
    const dfm_vec3 from = work->cloth->net.positions[point];
    const dfm_vec3 end = dfm_sub(from, dfm_scale(work->cloth_normals[point], work->max_distance));
    const double share = dfm_tree_first_hit(tree, from, end, is_not_back_to_back, &filter);
    if (share > 1) {
        return;
    }
    const dfm_vec3 to = dfm_lerp(from, end, share);
    const dfm_nearest behind =
        dfm_tree_nearest_within(tree, to, 0.01 * work->max_distance, is_not_back_to_back, &filter);
    if (behind.item != DFM_NONE &&
        !dfm_tree_blocks(&work->body->triangle_tree, from, to, NULL, NULL)) {
        tie_to(work, point, &behind, 0.25 * share * work->max_distance);
    }
}

static void tie_points(const void *context, deform_range range) {
    const tailor *sewing = context;
    const dfm_fitting *work = sewing->work;
    for (uint32_t point = range.first; point < range.first + range.count; point++) {
        const bool is_tied = tie_to_larger_piece(sewing, point);
        sewing->is_held[point] = is_tied || (work->garment->matches[point].confidence > 0 &&
                                             work->garment->pulls[point] > 1e-6);
        if (!sewing->is_held[point]) {
            tie_to_other_side(work, point);
        }
    }
}

/* A piece that nothing holds hangs from where it comes nearest to the body or to larger cloth. */
static void hang_piece(const tailor *sewing, const uint32_t *points, uint32_t count) {
    const dfm_fitting *work = sewing->work;
    double gap = HUGE_VAL;
    for (uint32_t i = 0; i < count; i++) {
        gap = nearest_skin(work, points[i], gap).distance;
        gap = nearest_larger_piece(sewing, points[i], gap).distance;
    }
    const double reach = 1.25 * gap + 0.1 * work->max_distance;
    for (const uint32_t *point = points; point < points + count; point++) {
        const dfm_nearest skin = nearest_skin(work, *point, reach);
        work->garment->pulls[*point] = 0; /* Distant skin must not drag it off what it lies on. */
        const dfm_nearest cloth = nearest_larger_piece(sewing, *point, skin.distance);
        if (cloth.item != DFM_NONE) {
            tie_to(work, *point, &cloth, cloth.distance);
        } else if (skin.item != DFM_NONE) {
            const double pull = dfm_pull_over(work, *point, skin.distance, firmest_tie);
            dfm_set_match(work, *point, &skin, dfm_max(pull, 1e-6), 0);
        }
    }
}

bool dfm_tie_cloth(const dfm_fitting *work) {
    enum { POINTS_PER_TASK = 256 };
    const deform_surface *cloth = work->cloth;
    const uint32_t point_count = cloth->net.point_count;
    tailor sewing = {.work = work, .is_held = DFM_NEW(work->scratch, bool, point_count)};
    dfm_lists pieces;
    if (!sewing.is_held || !rank_pieces(&sewing) ||
        !dfm_lists_by_key(&pieces, cloth->piece_count, cloth->piece_of_point, point_count,
                          work->scratch)) {
        return false;
    }
    dfm_for_range(work->scheduler, (deform_range){0, point_count}, POINTS_PER_TASK, tie_points,
                  &sewing);
    for (uint32_t piece = 0; piece < pieces.count; piece++) {
        const uint32_t *points = pieces.items + pieces.offsets[piece];
        const uint32_t count = pieces.offsets[piece + 1] - pieces.offsets[piece];
        bool is_held = false;
        for (uint32_t i = 0; i < count; i++) {
            is_held = is_held || sewing.is_held[points[i]];
        }
        if (!is_held) {
            hang_piece(&sewing, points, count);
        }
    }
    return true;
}
