/* Weights for the pieces with no bone in them, such as hair, eyes, belts and packs. Each takes
 * those of what it touches, in rounds, so that a buckle follows the belt that follows the waist. */
#include "core/status.h"
#include "core/tasks.h"
#include "weights/auto/diffusion.h"
#include "weights/auto/seating.h"

enum { MOST_ROUNDS = 8 };

/* In sizes of the model: the gap that still counts as touching, and that over which a grip fades.
 */
static const double touching_gap = 0.006;
static const double grip_gap = 0.004;

/* A rider goes wholly to a joint that has this share of what it grips. */
static const double hard_share = 0.8;

/* In a machine it does so anyway, unless more than this is outlying, as on a jacket with sleeves.
 */
static const double most_outlying_share = 0.3;

typedef struct rider_binder {
    dfm_surface_binder *work;
    uint32_t *waiting, waiting_count; /* Pieces. */
    dfm_seating seating;
    /* By point: the nearest place that has weights. Its distance is in the net's unit, and 0 where
     * the point is sunk in it. */
    dfm_nearest *seats;
    double *gaps; /* By piece: the least distance to a seat. */
} rider_binder;

static void find_seats(const void *context, deform_range range) {
    const rider_binder *self = context;
    const dfm_surface_binder *work = self->work;
    const dfm_net *net = &work->surface->net;
    for (uint32_t k = range.first; k < range.first + range.count; k++) {
        const uint32_t piece = self->waiting[k];
        const dfm_span points = dfm_points_of(work, piece);
        self->gaps[piece] = HUGE_VAL;
        for (const uint32_t *p = points.first; p < points.end; p++) {
            dfm_nearest seat = self->seats[*p];
            dfm_find_seat(&self->seating, dfm_add(net->positions[*p], work->nudge), &seat);
            const bool is_sunk = dfm_is_sunk(work, net->positions[*p], &seat);
            seat.distance = is_sunk ? 0 : seat.distance / net->unit;
            self->seats[*p] = seat;
            self->gaps[piece] = dfm_min(self->gaps[piece], seat.distance);
        }
    }
}

/* It fades so fast that a rider's free end is led by its root, not by what it passes. */
static double grip_of(const rider_binder *self, uint32_t point) {
    const dfm_surface_binder *work = self->work;
    const double least = grip_gap + self->gaps[work->surface->piece_of_point[point]];
    const double gap = least + self->seats[point].distance;
    return 10 * work->spots[point].area * (least * least) / (gap * gap * gap * gap);
}

/* Opens a row with the weights that the piece grips. A thing sits on what is larger than itself, so
 * `by_size` makes little of smaller pieces. */
static dfm_rows *sum_grips(const rider_binder *self, uint32_t piece, bool by_size) {
    dfm_surface_binder *work = self->work;
    const dfm_span points = dfm_points_of(work, piece);
    for (const uint32_t *p = points.first; p < points.end; p++) {
        const dfm_nearest *seat = &self->seats[*p];
        const double area = work->pieces[dfm_piece_of_triangle(work->surface, seat->item)].area;
        const double share = by_size ? area / (area + work->pieces[piece].area) : 1;
        dfm_add_weights_at(work, seat, share * share * grip_of(self, *p), &work->solved);
    }
    return &work->solved;
}

static bool leads_on(const void *context, const dfm_tree *tree, uint32_t first, uint32_t count) {
    const dfm_auto_binder *binder = context;
    return count == 1 &&
           dfm_child_count(&binder->joints, binder->bones.joints[tree->items[first]]) > 0;
}

/* A pupil or a disc that is centred on the last joint of a chain was made for it. Else DFM_NONE. */
static uint32_t find_own_joint(const dfm_surface_binder *work, const dfm_piece *piece) {
    const dfm_bones *bones = &work->binder->bones;
    const dfm_joints *joints = &work->binder->joints;
    const double reach = 0.1 * dfm_distance(piece->low, piece->high);
    const dfm_nearest bone =
        dfm_tree_nearest_within(&bones->tree, piece->center, reach, leads_on, work->binder);
    if (bone.item == DFM_NONE) {
        return DFM_NONE;
    }
    const uint32_t joint = bones->joints[bone.item];
    return dfm_distance(dfm_joint_position(joints, joint), piece->center) < reach ? joint
                                                                                  : DFM_NONE;
}

static bool is_compact(const dfm_surface_binder *work, uint32_t piece, uint32_t joint) {
    return joint != DFM_NONE && dfm_outlying_share(work, piece, joint) < most_outlying_share;
}

/* DFM_NONE if the piece bends. */
static uint32_t choose_joint(const rider_binder *self, uint32_t piece) {
    dfm_surface_binder *work = self->work;
    const uint32_t own = find_own_joint(work, &work->pieces[piece]);
    if (own != DFM_NONE) {
        return own;
    }
    dfm_rows *grips = sum_grips(self, piece, false);
    const uint32_t gripped = dfm_central_joint(&work->tally, grips);
    const bool grips_one =
        gripped != DFM_NONE && grips->sums[gripped] > hard_share * dfm_rows_sum(grips);
    dfm_rows_discard(grips);
    const uint32_t joint = dfm_central_joint(&work->tally, sum_grips(self, piece, true));
    dfm_rows_discard(grips);
    const bool is_hard =
        grips_one || work->binder->desc.rigid_pieces == DEFORM_RIGID_ALL ||
        (work->is_machine && (is_compact(work, piece, joint) || is_compact(work, piece, gripped)));
    return is_hard ? joint : DFM_NONE;
}

/* Binds the waiting pieces that touch a seat, or else the nearest ones. */
static deform_status run_round(rider_binder *self, int round, dfm_pool *pool, deform_error *error) {
    dfm_surface_binder *work = self->work;
    uint32_t *soft = DFM_NEW(pool, uint32_t, self->waiting_count);
    if (!soft || !dfm_offer_seats(&self->seating, pool)) {
        return DFM_NO_MEMORY(error);
    }
    dfm_for_range(&work->binder->desc.scheduler, (deform_range){0, self->waiting_count}, 1,
                  find_seats, self);
    /* Take the pieces with the smallest gaps. The hard ones are done at once. */
    double least = HUGE_VAL;
    for (uint32_t k = 0; k < self->waiting_count; k++) {
        least = dfm_min(least, self->gaps[self->waiting[k]]);
    }
    uint32_t soft_count = 0;
    uint32_t left_count = 0;
    for (uint32_t k = 0; k < self->waiting_count; k++) {
        const uint32_t piece = self->waiting[k];
        if (round + 1 < MOST_ROUNDS && self->gaps[piece] > 2 * least + touching_gap) {
            self->waiting[left_count++] = piece;
            continue;
        }
        const uint32_t joint = dfm_may_be_rigid(work, piece) ? choose_joint(self, piece) : DFM_NONE;
        if (joint != DFM_NONE) {
            dfm_make_rigid(work, piece, joint);
        } else {
            soft[soft_count++] = piece;
        }
    }
    self->waiting_count = left_count;
    /* The others diffuse the weights that they grip. */
    dfm_diffusion diffusion;
    if (!dfm_diffusion_begin(work, soft, soft_count, pool, &diffusion)) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t node = 0; node < diffusion.node_count; node++) {
        const uint32_t point = diffusion.points[node];
        dfm_add_weights_at(work, &self->seats[point], grip_of(self, point), &diffusion.targets);
        dfm_diffusion_end_node(work, &diffusion);
    }
    return dfm_diffusion_solve(work, &diffusion, 0.8 + 0.02 * round, 0.82 + 0.02 * round, error);
}

static void end_row_of(dfm_surface_binder *work, uint32_t point) {
    work->spots[point].row = work->solved.table.vertex_count;
    dfm_rows_end(&work->solved);
}

/* Where no piece has a bone, as on a flat sheet, the largest takes the nearest bones. */
static void start_from_the_largest(rider_binder *self) {
    dfm_surface_binder *work = self->work;
    DFM_ASSERT(self->waiting_count > 0);
    uint32_t *largest = self->waiting;
    for (uint32_t *piece = self->waiting; piece < self->waiting + self->waiting_count; piece++) {
        largest = work->pieces[*piece].area > work->pieces[*largest].area ? piece : largest;
    }
    const uint32_t piece = *largest;
    self->waiting_count--;
    *largest = self->waiting[self->waiting_count];
    if (work->binder->desc.rigid_pieces == DEFORM_RIGID_ALL && dfm_may_be_rigid(work, piece)) {
        const dfm_bones *bones = &work->binder->bones;
        const dfm_nearest bone =
            dfm_tree_nearest(&bones->tree, work->pieces[piece].center, NULL, NULL);
        dfm_make_rigid(work, piece, bones->joints[bone.item]);
    }
    const dfm_span points = dfm_points_of(work, piece);
    for (const uint32_t *p = points.first; p < points.end; p++) {
        if (work->spots[*p].row == DFM_NONE) {
            dfm_add_line_weights(work->binder, work->surface->net.positions[*p], &work->solved);
            end_row_of(work, *p);
        }
    }
}

/* Points on flaps and on no face copy the nearest place. False when memory runs out. */
static bool weigh_leftovers(dfm_surface_binder *work, dfm_pool *pool) {
    const dfm_net *net = &work->surface->net;
    dfm_seating seating = {0};
    for (uint32_t p = 0; p < net->point_count; p++) {
        if (work->spots[p].row != DFM_NONE) {
            continue;
        }
        if (!seating.is_offered &&
            !(dfm_seating_init(&seating, work, pool) && dfm_offer_seats(&seating, pool))) {
            return false;
        }
        dfm_nearest seat = {.item = DFM_NONE};
        dfm_find_seat(&seating, dfm_add(net->positions[p], work->nudge), &seat);
        if (seat.item != DFM_NONE) {
            dfm_add_weights_at(work, &seat, 1, &work->solved);
        } else {
            dfm_add_line_weights(work->binder, net->positions[p], &work->solved);
        }
        end_row_of(work, p);
    }
    return true;
}

static deform_status weigh_in_rounds(rider_binder *self, dfm_pool *pool, deform_error *error) {
    dfm_surface_binder *work = self->work;
    self->seats = DFM_NEW(pool, dfm_nearest, work->surface->net.point_count);
    if (!self->seats || !dfm_seating_init(&self->seating, work, pool)) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t p = 0; p < work->surface->net.point_count; p++) {
        self->seats[p].item = DFM_NONE;
    }
    if (!dfm_has_seats(&self->seating)) {
        start_from_the_largest(self);
    }
    for (int round = 0; self->waiting_count > 0; round++) {
        DFM_ASSERT(round < MOST_ROUNDS);
        dfm_pool scratch = {.allocator = pool->allocator};
        DFM_TRY(dfm_pool_end(&scratch, run_round(self, round, &scratch, error)));
    }
    return DEFORM_OK;
}

static deform_status weigh(rider_binder *self, dfm_pool *pool, deform_error *error) {
    dfm_surface_binder *work = self->work;
    for (uint32_t i = 0; i < work->surface->piece_count; i++) {
        const dfm_piece *piece = &work->pieces[i];
        if (piece->area > 0 && !piece->has_bone && !piece->is_kept) {
            self->waiting[self->waiting_count++] = i;
        }
    }
    if (self->waiting_count > 0) {
        DFM_TRY(weigh_in_rounds(self, pool, error));
    }
    return weigh_leftovers(work, pool) ? DEFORM_OK : DFM_NO_MEMORY(error);
}

deform_status dfm_weigh_riders(dfm_surface_binder *work, deform_error *error) {
    const deform_surface *surface = work->surface;
    dfm_pool pool = {.allocator = work->binder->scratch->allocator};
    rider_binder self = {.work = work,
                         .waiting = DFM_NEW(&pool, uint32_t, surface->piece_count),
                         .gaps = DFM_NEW(&pool, double, surface->piece_count)};
    const bool is_ready = self.waiting && self.gaps;
    return dfm_pool_end(&pool, is_ready ? weigh(&self, &pool, error) : DFM_NO_MEMORY(error));
}
