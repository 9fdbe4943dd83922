/* What the steps of the surface method share. */
#ifndef DFM_AUTO_SURFACE_H
#define DFM_AUTO_SURFACE_H

#include "weights/auto/center.h"

/* What is known of a point. Lengths are in the net's unit. */
typedef struct dfm_spot {
    dfm_vec3 inward; /* The unit normal; zero on a flat piece. */
    double area;     /* 0 on a flap or no face. */
    double depth;    /* How far its owner counts as; 0 if it has only a neighbour's owner. */
    uint32_t owner;  /* The joint that it belongs to; DFM_NONE on a piece with no bone. */
    uint32_t row;    /* In `solved`; DFM_NONE until it has weights. */
} dfm_spot;

typedef struct dfm_surface_binder {
    dfm_auto_binder *binder;
    const deform_surface *surface;
    const int8_t *facing; /* From dfm_find_facing. */
    dfm_piece *pieces;
    dfm_lists points_of_piece;
    dfm_lists bones_of_piece; /* Those that it holds, ascending. An item is a *hold*. */
    bool *is_stub;   /* By hold: the bone only starts in the piece, and belongs to another. */
    bool is_machine; /* Its limbs are hard parts that meet at the joints. */
    /* A search for the nearest piece starts this far off, so that rounding does not choose between
     * a left and a right one. It is in a joint's axes, and so is mirrored with the model. */
    dfm_vec3 nudge;
    dfm_spot *spots;         /* By point. */
    uint32_t *node_of_point; /* During a diffusion; otherwise DFM_NONE. */
    dfm_rows solved;         /* Its open row also serves for sums that are then discarded. */
    dfm_tally tally;
} dfm_surface_binder;

/* The steps, in order. Those that return a bool give false when memory runs out. */
bool dfm_survey_pieces(dfm_surface_binder *work);
bool dfm_find_holds(dfm_surface_binder *work);
deform_status dfm_find_owners(dfm_surface_binder *work, deform_error *error);
bool dfm_find_hard_pieces(dfm_surface_binder *work);
deform_status dfm_weigh_flesh(dfm_surface_binder *work, deform_error *error);
deform_status dfm_weigh_riders(dfm_surface_binder *work, deform_error *error);

typedef struct dfm_span {
    const uint32_t *first, *end;
} dfm_span;

static inline dfm_span dfm_points_of(const dfm_surface_binder *work, uint32_t piece) {
    DFM_ASSERT(piece < work->points_of_piece.count);
    const dfm_lists *lists = &work->points_of_piece;
    return (dfm_span){lists->items + lists->offsets[piece],
                      lists->items + lists->offsets[piece + 1]};
}

/* Whether a position lies behind the place on the faces that is nearest to it. */
bool dfm_is_sunk(const dfm_surface_binder *work, dfm_vec3 position, const dfm_nearest *place);

/* DFM_NONE if the piece does not hold the bone. */
uint32_t dfm_find_hold(const dfm_surface_binder *work, uint32_t piece, uint32_t bone);

/* Whether the joint's first bone is a stub in the piece. */
bool dfm_has_stub(const dfm_surface_binder *work, uint32_t piece, uint32_t joint);

/* The share of a piece's area that lies far out from a joint, along other bones. It would be left
 * behind if the piece went wholly to that joint. */
double dfm_outlying_share(const dfm_surface_binder *work, uint32_t piece, uint32_t joint);

/* False if the host forbids it, or has weighted some of the piece. */
bool dfm_may_be_rigid(const dfm_surface_binder *work, uint32_t piece);
void dfm_make_rigid(dfm_surface_binder *work, uint32_t piece, uint32_t joint);

#endif
