/* Position-based dynamics (Mueller et al. 2007) on one face. A step damps and predicts, projects
 * every constraint, and integrates: each point goes where its constraints ask, weighted by their
 * stiffness. */
#include "warp/grid/state.h"

enum { STEPS_PER_COARSE_LEVEL = 2, STEPS_PER_AREA_CHECK = 4 };

/* Cells are kept near this share of the area that they would have if rigid or if unwarped,
 * whichever is less, once one of them has fallen to AREA_ALARM of that. */
#define AREA_GOAL 0.3f
#define AREA_ALARM 0.3f

/* With next to no damping the points can swing ever wider. This stops them while they are finite.
 */
#define RUNAWAY_RESIDUAL 1e5f

typedef struct solver {
    const deform_warp *warp;
    const deform_warp_solve_job *job;
    dfm_warp_face *face;
    dfm_levels *levels;
    dfm_stretch stretch;
} solver;

static void copy_shifts(const dfm_warp_level *from, const dfm_warp_level *to) {
    for (int axis = 0; axis < 2; axis++) {
        for (size_t j = 0; j < from->rows; j++) {
            memcpy(to->shift[axis] + j * to->stride, from->shift[axis] + j * from->stride,
                   sizeof(float) * from->columns);
        }
    }
}

static void load_cells(const solver *self, const float *rigid) {
    dfm_warp_level *level = self->levels->at;
    const size_t width = level->columns - 1;
    memcpy(level->rigid_from, self->face->rigid_from, sizeof level->rigid_from);
    memcpy(level->rigid_to, self->face->rigid_to, sizeof level->rigid_to);
    for (size_t j = 0; j + 1 < level->rows; j++) {
        float *stiffness = level->stiffness + j * level->stride;
        memcpy(level->rigid + j * level->stride, rigid + j * width, sizeof(float) * width);
        for (size_t i = 0; i < width; i++) {
            stiffness[i] = rigid[j * width + i] + 1;
        }
    }
}

static void clear_pulls(const dfm_warp_level *level, size_t first_row, size_t last_row) {
    for (int axis = 0; axis < 2; axis++) {
        memset(level->pull[axis] + first_row * level->stride, 0,
               sizeof(float) * (last_row + 1 - first_row) * level->stride);
    }
}

/* Predicts and projects, and returns the residual. The first step starts from standstill. */
static float project(const solver *self, uint32_t index, bool is_first) {
    const dfm_warp_kernels *kernels = self->levels->kernels;
    const dfm_warp_level *level = &self->levels->at[index];
    kernels->predict(level, is_first ? 0 : self->warp->inertia);
    clear_pulls(level, is_first ? 0 : level->rigid_from[1],
                is_first ? level->rows - 1 : level->rigid_to[1]);
    if (level->rigid_to[1] > 0) {
        dfm_constraint_set sets[DFM_CONSTRAINT_SETS];
        dfm_make_constraints(&self->stretch, level, self->warp->turn, sets);
        for (int s = 0; s < DFM_CONSTRAINT_SETS; s++) {
            kernels->project(level, &sets[s]);
        }
    }
    const double cells = (double)((level->columns - 1) * (level->rows - 1));
    return (float)sqrt(dfm_levels_measure(self->levels, index) * cells);
}

/* A face that starts from rest is solved roughly on each level in turn, from the coarsest. */
static void start_from_coarsest(const solver *self) {
    dfm_levels *levels = self->levels;
    for (dfm_warp_level *level = levels->at + 1; level < levels->at + levels->count; level++) {
        const dfm_warp_level *finer = level - 1;
        levels->kernels->coarsen(finer, finer->rigid, level, level->rigid);
        for (int axis = 0; axis < 2; axis++) {
            level->rigid_from[axis] = finer->rigid_from[axis] / 2;
            level->rigid_to[axis] = (finer->rigid_to[axis] + 1) / 2;
            for (size_t j = 0; j < level->rows; j++) {
                for (size_t i = 0; i < level->columns; i++) {
                    level->shift[axis][j * level->stride + i] =
                        finer->shift[axis][2 * (j * finer->stride + i)];
                }
            }
        }
    }
    for (uint32_t index = levels->count - 1; index > 0; index--) {
        for (int step = 0; step < STEPS_PER_COARSE_LEVEL; step++) {
            if (project(self, index, step == 0) <= self->job->tolerance) {
                break;
            }
            dfm_levels_correct(levels, index);
        }
        levels->kernels->pass_up(&levels->at[index], &levels->at[index - 1], false);
    }
}

/* Returns whether it had to act. */
static bool constrain_areas(const solver *self) {
    const dfm_levels *levels = self->levels;
    const float goal = AREA_GOAL * fminf(self->stretch.area, 1);
    if (levels->kernels->constrain_areas(levels->at, 0) >= AREA_ALARM * goal) {
        return false;
    }
    levels->kernels->constrain_areas(levels->at, goal);
    dfm_levels_coarsen(levels);
    return true;
}

static void iterate(const solver *self) {
    dfm_warp_face *face = self->face;
    face->residual = project(self, 0, true);
    for (uint32_t step = 1, period = STEPS_PER_AREA_CHECK;
         step <= self->job->max_iterations && face->residual < RUNAWAY_RESIDUAL; step++) {
        const bool is_met = face->residual <= self->job->tolerance;
        if (is_met || step % period == 0) {
            if (constrain_areas(self)) {
                dfm_levels_measure(self->levels, 0);
                period = STEPS_PER_AREA_CHECK / 2;
            } else if (is_met) {
                return;
            }
        }
        dfm_levels_correct(self->levels, 0);
        face->residual = project(self, 0, false);
        face->iterations++;
    }
}

void dfm_solve_face(const deform_warp *warp, uint32_t slot, const deform_warp_solve_job *job,
                    dfm_levels *levels) {
    dfm_warp_face *face = &warp->faces[slot];
    const solver self = {warp, job, face, levels,
                         dfm_find_stretch(&face->rest.products, &face->solved.products)};
    const dfm_warp_level stored = dfm_stored_level(warp, slot);
    bool slides[DFM_SIDES];
    DFM_ASSERT(face->is_due && face->wave > 0);

    /* Load the last result, and the edges that neighbours have written. */
    copy_shifts(&stored, levels->at);
    load_cells(&self, dfm_stored_rigid(warp, slot));
    dfm_read_edges(warp, slot, levels->at, slides);
    dfm_levels_free_sides(levels, slides);
    dfm_levels_coarsen(levels);

    /* Solve. */
    if (!face->is_warped) {
        start_from_coarsest(&self);
    }
    iterate(&self);

    /* Write our own edges. One that had to be straightened is held while the inside follows. */
    if (dfm_finish_edges(warp, slot, levels->at, slides)) {
        const bool none[DFM_SIDES] = {false};
        dfm_levels_free_sides(levels, none);
        dfm_levels_coarsen(levels);
        iterate(&self);
    }

    /* Undo any flip, and store. */
    dfm_unflip(levels);
    copy_shifts(levels->at, &stored);
    face->is_warped = true;
    face->spent += face->iterations;
}
