/* Fitting the found joints' motion to the frames, for fixed weights. */
#ifndef DFM_BAKE_MOTION_H
#define DFM_BAKE_MOTION_H

#include "bake/frames.h"

typedef struct dfm_bake_moments dfm_bake_moments;

typedef struct dfm_bake_motion {
    const dfm_bake_frames *frames;
    const dfm_bake_row *rows; /* By point. */
    /* Joint j has the members from starts[j] up to starts[j + 1]. */
    uint32_t *starts;
    dfm_bake_member *members;
    dfm_bake_body *bodies;     /* By found joint. */
    dfm_bake_moments *moments; /* By found joint and joint. */
} dfm_bake_motion;

/* Returns false when memory runs out. */
bool dfm_begin_bake_motion(dfm_bake_motion *motion, const dfm_bake_frames *frames,
                           uint32_t max_influences, dfm_pool *pool);

/* Takes the weights of some points, or with NULL of the first `count`. */
void dfm_list_bake_members(dfm_bake_motion *motion, const dfm_bake_row *rows,
                           const uint32_t *points, uint32_t count);

/* Improves the motion by sweeps over the joints. */
void dfm_fit_bake_motion(const dfm_bake_motion *motion, uint32_t sweeps);

/* A first guess from any start: each joint follows its points as if they had no other. */
void dfm_guess_bake_motion(const dfm_bake_motion *motion);

#endif
