/* Smooth skinning decomposition with rigid bones (Le and Deng 2012): weights and motion are fitted
 * in turn. Joints are added a few at a time where the error is, at first on a sample of points. */
#include "bake/fit.h"

#include "core/status.h"
#include "core/tasks.h"

enum { BAKE_SWEEPS = 8, ROUNDS_PER_SURVEY = 12, FIRST_SAMPLE = 512, SAMPLE_PER_JOINT = 48 };

static bool allocate_bake_fit(dfm_bake_fit *fit, dfm_pool *pool) {
    const uint32_t points = fit->frames.points->count;
    const uint32_t joints = fit->frames.capacity;
    fit->active = DFM_NEW(pool, uint32_t, points);
    fit->rows = DFM_NEW(pool, dfm_bake_row, points);
    fit->next_rows = DFM_NEW(pool, dfm_bake_row, points);
    fit->shortlists = DFM_NEW(pool, dfm_bake_shortlist, points);
    fit->squares = DFM_NEW(pool, float, points);
    fit->distances = dfm_pool_array(pool, points, sizeof *fit->distances);
    fit->patch = DFM_NEW(pool, uint32_t, points);
    fit->spare = DFM_NEW(pool, uint32_t, points);
    fit->anchors = DFM_NEW(pool, int32_t, joints);
    fit->earlier_motions = dfm_pool_array(pool, joints - fit->frames.given_count,
                                          dfm_bake_motion_floats(&fit->frames) * sizeof(float));
    fit->blame = DFM_NEW(pool, double, joints);
    fit->ranking = DFM_NEW(pool, uint32_t, joints);
    fit->spare_joints = DFM_NEW(pool, uint32_t, joints);
    return fit->active && fit->rows && fit->next_rows && fit->shortlists && fit->squares &&
           fit->distances && fit->patch && fit->spare && fit->anchors && fit->earlier_motions &&
           fit->blame && fit->ranking && fit->spare_joints &&
           dfm_begin_bake_motion(&fit->motion, &fit->frames, fit->desc->max_influences, pool) &&
           (!fit->surface.start || dfm_find_bake_kin(fit, pool));
}

/* Takes about `count` points, with all those of any smaller sample. Multiples of the golden ratio
 * spread them evenly, and fall in step with no grid. */
static void sample_bake_points(dfm_bake_fit *fit, double count) {
    const uint32_t all = fit->frames.points->count;
    const double share = 2 * count < all ? count / all : 1;
    fit->active_count = 0;
    for (uint32_t p = 0; p < all; p++) {
        if ((uint32_t)(p * 2654435769ull) < share * 4294967296.0) {
            fit->active[fit->active_count++] = p;
            if (fit->surface.start && fit->rows[p].count == 0) {
                fit->rows[p] = fit->surface.start[p];
                dfm_bake_row_trim(&fit->rows[p], fit->desc->max_influences);
            }
        }
    }
}

static void move_bake_joints(dfm_bake_fit *fit) {
    dfm_list_bake_members(&fit->motion, fit->rows, fit->active, fit->active_count);
    dfm_fit_bake_motion(&fit->motion, BAKE_SWEEPS);
}

/* Fitting in turn creeps along valleys, so the weights are fitted to motion that is carried further
 * the way that it last went. */
static void extrapolate_bake_motion(const dfm_bake_fit *fit, float share) {
    const dfm_bake_frames *frames = &fit->frames;
    float *motions = dfm_bake_motion_of(frames, frames->given_count);
    const size_t count =
        (frames->joint_count - frames->given_count) * dfm_bake_motion_floats(frames);
    for (size_t i = 0; i < count; i++) {
        const float now = motions[i];
        motions[i] = share > 0 ? now + share * (now - fit->earlier_motions[i]) : now;
        fit->earlier_motions[i] = now;
    }
}

/* Engines turn normals with the joints, so joints that fit positions alone light the surface
 * wrongly. Normals count in proportion to the error, so that they never keep it from shrinking. */
static void weigh_bake_normals(dfm_bake_fit *fit) {
    const dfm_bake_points *points = fit->frames.points;
    if (points->normals) {
        const double rms = dfm_measure_bake(fit).rms / points->size;
        fit->frames.blocks.lever =
            (float)(sqrt((double)fit->desc->normal_weight) * dfm_min(8 * rms, 0.03));
    }
}

/* The attempt's progress gets to `goal`. */
static deform_status refine_bake(dfm_bake_fit *fit, uint32_t rounds, uint32_t max_influences,
                                 double goal, deform_error *error) {
    for (uint32_t round = 0; round < rounds; round++) {
        if (round % ROUNDS_PER_SURVEY == 0) {
            dfm_survey_bake_joints(fit);
        }
        if (round == 0) {
            weigh_bake_normals(fit);
        }
        const bool hurries = round > 1 && round + 1 < rounds && max_influences > 1;
        extrapolate_bake_motion(fit, hurries ? 0.8f : 0);
        dfm_fit_bake_weights(fit, max_influences);
        move_bake_joints(fit);
        const double left = fit->attempt_start + goal * fit->attempt_share - fit->done;
        fit->done += dfm_max(left, 0) / (rounds - round);
        DFM_TRY(dfm_report(&fit->desc->progress, fit->done, error));
    }
    return DEFORM_OK;
}

static bool is_bake_exact(const dfm_bake_fit *fit, dfm_bake_distances found) {
    return found.worst <= 4e-6 * fit->surface.posed_size * fit->frames.points->size;
}

typedef struct bake_stage {
    uint32_t found; /* It ends with this many joints. */
    bool samples;
    uint32_t max_influences, rounds;
    double growth;   /* The share of the joints that a step adds. */
    double from, to; /* Of the attempt's progress. */
} bake_stage;

static deform_status grow_bake(dfm_bake_fit *fit, bake_stage stage, deform_error *error) {
    const dfm_bake_frames *frames = &fit->frames;
    /* New joints may fall idle, and are then tried again, but not for ever. */
    for (uint32_t setbacks = 0; setbacks < 4;) {
        const uint32_t found = frames->joint_count - frames->given_count;
        if (found >= stage.found || is_bake_exact(fit, dfm_measure_bake(fit))) {
            break;
        }
        const uint32_t step = (uint32_t)dfm_min(1 + stage.growth * found, stage.found - found);
        if (dfm_add_bake_joints(fit, step, fit->desc->max_error > 0 && !stage.samples) == 0) {
            break;
        }
        move_bake_joints(fit);
        if (stage.samples) {
            sample_bake_points(fit, FIRST_SAMPLE + SAMPLE_PER_JOINT * (found + step));
        }
        const double goal = stage.from + (stage.to - stage.from) * (found + step) / stage.found;
        DFM_TRY(refine_bake(fit, stage.rounds, stage.max_influences, goal, error));
        dfm_drop_idle_bake_joints(fit);
        setbacks += frames->joint_count - frames->given_count <= found;
    }
    return DEFORM_OK;
}

/* Most joints are placed with one to a point, which finds the rigid parts, if there are any. The
 * last wait for all points, as a sample may miss a small piece, or the worst vertex. */
static deform_status start_from_nothing(dfm_bake_fit *fit, uint32_t found, deform_error *error) {
    const uint32_t influences = fit->desc->max_influences;
    const bake_stage rigid = {.found = found * 3 / 4,
                              .samples = true,
                              .max_influences = 1,
                              .rounds = 4,
                              .growth = 0.3,
                              .to = 0.1};
    const bake_stage blended = {.found = fit->desc->max_error > 0 ? 0 : found * 9 / 10,
                                .samples = true,
                                .max_influences = influences,
                                .rounds = 8,
                                .growth = 0.15,
                                .from = 0.1,
                                .to = 0.2};
    dfm_start_bake_joint(&fit->frames, fit->frames.joint_count++, -1);
    sample_bake_points(fit, FIRST_SAMPLE);
    dfm_survey_bake_joints(fit);
    move_bake_joints(fit);
    DFM_TRY(grow_bake(fit, rigid, error));
    DFM_TRY(refine_bake(fit, 4, influences, rigid.to, error));
    DFM_TRY(grow_bake(fit, blended, error));
    sample_bake_points(fit, fit->frames.points->count);
    return DEFORM_OK;
}

/* Fits anew, with up to `found` joints. */
static deform_status attempt_bake(dfm_bake_fit *fit, uint32_t found, double share_of_progress,
                                  deform_error *error) {
    const uint32_t points = fit->frames.points->count;
    const uint32_t influences = fit->desc->max_influences;
    const bake_stage rest = {.found = found,
                             .max_influences = influences,
                             .rounds = 4,
                             .growth = 0.15,
                             .from = 0.3,
                             .to = 0.6};
    memset(fit->rows, 0, points * sizeof *fit->rows);
    memset(fit->next_rows, 0, points * sizeof *fit->next_rows);
    memset(fit->squares, 0, points * sizeof *fit->squares);
    fit->frames.joint_count = fit->frames.given_count;
    fit->frames.blocks.lever = 0;
    fit->round = 0;
    fit->attempt_start = fit->done;
    fit->attempt_share = share_of_progress * (1 - fit->done);
    if (fit->surface.start) {
        sample_bake_points(fit, points);
        dfm_measure_bake(fit);
    } else {
        DFM_TRY(start_from_nothing(fit, found, error));
    }
    DFM_TRY(refine_bake(fit, 4, influences, rest.from, error));
    DFM_TRY(grow_bake(fit, rest, error));
    DFM_TRY(refine_bake(fit, 12, influences, 1, error));
    dfm_drop_idle_bake_joints(fit);
    return DEFORM_OK;
}

static bool is_bake_good_enough(const dfm_bake_fit *fit) {
    const dfm_bake_distances found = dfm_measure_bake(fit);
    const double worst = (double)fit->desc->max_error;
    const double rms = (double)fit->desc->max_rms_error;
    return is_bake_exact(fit, found) ||
           ((worst == 0 || found.worst <= worst) && (rms == 0 || found.rms <= rms));
}

/* Doubles the joints until there are enough, and then bisects to within a tenth. */
static deform_status search_joint_count(dfm_bake_fit *fit, deform_error *error) {
    const uint32_t limit = fit->desc->joint_count;
    uint32_t least = fit->surface.start ? 0 : 1;
    uint32_t enough = fit->surface.start ? 0 : 8;
    for (;; enough = enough > 0 ? 2 * enough : 4) {
        enough = enough < limit ? enough : limit;
        DFM_TRY(attempt_bake(fit, enough, 0.2, error));
        if (is_bake_good_enough(fit)) {
            break;
        }
        if (enough == limit) {
            return DEFORM_OK;
        }
        least = enough + 1;
    }
    bool holds_enough = true;
    while (least + enough / 10 < enough) {
        const uint32_t middle = (least + enough) / 2;
        DFM_TRY(attempt_bake(fit, middle, 0.3, error));
        holds_enough = is_bake_good_enough(fit);
        enough = holds_enough ? middle : enough;
        least = holds_enough ? least : middle + 1;
    }
    return holds_enough ? DEFORM_OK : attempt_bake(fit, enough, 1, error);
}

deform_status dfm_run_bake(dfm_bake_fit *fit, dfm_pool *pool, deform_error *error) {
    const deform_bake_desc *desc = fit->desc;
    if (!allocate_bake_fit(fit, pool)) {
        return DFM_NO_MEMORY(error);
    }
    for (uint32_t j = 0; j < fit->frames.capacity; j++) {
        fit->anchors[j] = -1;
    }
    DFM_TRY(desc->max_error > 0 || desc->max_rms_error > 0
                ? search_joint_count(fit, error)
                : attempt_bake(fit, desc->joint_count, 1, error));
    return dfm_report(&desc->progress, 1, error);
}
