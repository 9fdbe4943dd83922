/* A bake in the making. */
#ifndef DFM_BAKE_FIT_H
#define DFM_BAKE_FIT_H

#include "bake/motion.h"

enum { DFM_BAKE_SHORTLIST = 12 };

/* The joints that are worth trying at a point, the likeliest first. */
typedef struct dfm_bake_shortlist {
    uint32_t count;
    uint16_t joints[DFM_BAKE_SHORTLIST];
} dfm_bake_shortlist;

typedef struct dfm_bake_distances {
    double mean, rms, worst;
} dfm_bake_distances;

typedef struct dfm_bake_fit {
    const deform_bake_desc *desc; /* With its defaults filled in. */
    dfm_bake_surface surface;
    dfm_bake_frames frames;
    dfm_bake_motion motion;
    uint32_t round;                      /* Counts the updates of the weights. */
    double done;                         /* The progress so far. */
    double attempt_start, attempt_share; /* The part of it that this number of joints takes. */

    /* The points that are being fitted: a sample, or all of them. */
    uint32_t *active;
    uint32_t active_count;

    /* By point. */
    dfm_bake_row *rows, *next_rows;
    dfm_bake_shortlist *shortlists;
    float *squares;        /* The squared distances from its track, summed. */
    float (*distances)[3]; /* As the kernel measures them. */
    uint32_t *patch, *spare;

    /* By joint. */
    int32_t *anchors;
    float *earlier_motions;
    double *blame;
    uint32_t *ranking, *spare_joints;
    /* By pair of given joints, a bit each: whether they share a point at the start. */
    uint8_t *kin;
} dfm_bake_fit;

static inline bool dfm_fits_all_points(const dfm_bake_fit *fit) {
    return fit->active_count == fit->frames.points->count;
}

/* shortlists.c */
bool dfm_find_bake_kin(dfm_bake_fit *fit, dfm_pool *pool);
/* Makes the active points' shortlists anew. A point with no weights yet gets its best joint. */
void dfm_survey_bake_joints(const dfm_bake_fit *fit);

/* weights.c: improves the active points' weights for fixed motion, and updates their squares. */
void dfm_fit_bake_weights(dfm_bake_fit *fit, uint32_t max_influences);

/* errors.c: updates the active points' squares and distances, and sums up the latter over the
 * vertices, or over a sample's points, in the host's units. */
dfm_bake_distances dfm_measure_bake(const dfm_bake_fit *fit);

/* joints.c */
/* Adds up to `count` joints where the squares, or the worst distances, are greatest. Returns how
 * many it added. */
uint32_t dfm_add_bake_joints(dfm_bake_fit *fit, uint32_t count, bool for_worst);
/* Removes found joints that move no active point. Shortlists are then out of date. */
void dfm_drop_idle_bake_joints(dfm_bake_fit *fit);

/* fit.c: runs the whole method. `fit` comes with its descriptor, surface and frames. */
deform_status dfm_run_bake(dfm_bake_fit *fit, dfm_pool *pool, deform_error *error);

#endif
