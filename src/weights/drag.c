/* Direct manipulation of weights (after Mohr, Tokheim and Gleicher). Each joint alone would put the
 * vertex at one place, and weights choose a point in the hull of those places. The nearest one is a
 * small quadratic programme, solved by the active-set method. */
#include <deform/weights.h>

#include "core/status.h"
#include "geometry/math/affine.h"
#include "geometry/math/linear_system.h"

#include <float.h>

enum { MAX_INFLUENCES = DEFORM_MAX_DRAG_INFLUENCES };

/* How much staying near the present weights counts, beside a miss of the hull's size. */
static const double loyalty = 1e-9;

typedef struct drag {
    size_t count;
    dfm_vec3 misses[MAX_INFLUENCES]; /* From the target to each joint's place, in hull sizes. */
    double present[MAX_INFLUENCES];
    double weights[MAX_INFLUENCES];
    bool held[MAX_INFLUENCES]; /* At 0. */
} drag;

static double coupling(const drag *work, size_t a, size_t b) {
    return dfm_dot(work->misses[a], work->misses[b]) + (a == b ? loyalty : 0);
}

/* The best weights that sum to 1 with the held ones at 0, and after them the sum's multiplier. */
static bool solve_free(const drag *work, double solution[MAX_INFLUENCES + 1]) {
    DFM_ASSERT(work->count <= MAX_INFLUENCES);
    const size_t n = work->count + 1;
    double matrix[(MAX_INFLUENCES + 1) * (MAX_INFLUENCES + 1)] = {0};
    for (size_t a = 0; a < work->count; a++) {
        for (size_t b = 0; b < work->count; b++) {
            if (work->held[a] || work->held[b]) {
                matrix[a * n + b] = a == b ? 1 : 0;
            } else {
                matrix[a * n + b] = coupling(work, a, b);
            }
        }
        const double in_sum = work->held[a] ? 0 : 1;
        matrix[a * n + work->count] = in_sum;
        matrix[work->count * n + a] = in_sum;
        solution[a] = work->held[a] ? 0 : loyalty * work->present[a];
    }
    solution[work->count] = 1;
    return dfm_solve_dense(matrix, solution, n, 1);
}

/* Moves toward the solution until a weight reaches 0, and holds that one. */
static bool step_is_blocked(drag *work, const double *solution) {
    double share = 1;
    size_t blocker = MAX_INFLUENCES;
    for (size_t j = 0; j < work->count; j++) {
        if (solution[j] < 0 && work->weights[j] < share * (work->weights[j] - solution[j])) {
            share = work->weights[j] / (work->weights[j] - solution[j]);
            blocker = j;
        }
    }
    for (size_t j = 0; j < work->count; j++) {
        if (j == blocker) {
            work->weights[j] = 0;
            work->held[j] = true;
        } else {
            work->weights[j] =
                dfm_max(0, work->weights[j] + share * (solution[j] - work->weights[j]));
        }
    }
    return blocker < MAX_INFLUENCES;
}

/* Frees the held weight that would lessen the miss fastest. False if none would. */
static bool release_one(drag *work, double multiplier) {
    size_t best = MAX_INFLUENCES;
    double steepest = -1e-14;
    for (size_t a = 0; a < work->count; a++) {
        double slope = multiplier - loyalty * work->present[a];
        for (size_t b = 0; b < work->count; b++) {
            slope += coupling(work, a, b) * work->weights[b];
        }
        if (work->held[a] && slope < steepest) {
            steepest = slope;
            best = a;
        }
    }
    if (best < MAX_INFLUENCES) {
        work->held[best] = false;
    }
    return best < MAX_INFLUENCES;
}

static void solve(drag *work) {
    double solution[MAX_INFLUENCES + 1];
    for (int step = 0; step < 8 * MAX_INFLUENCES && solve_free(work, solution); step++) {
        if (!step_is_blocked(work, solution) && !release_one(work, solution[work->count])) {
            break;
        }
    }
}

static deform_status check_job(const deform_solve_drag_job *job, deform_error *error) {
    DFM_TRY(dfm_check_count(job->influence_count, 1, MAX_INFLUENCES, "influence_count", error));
    DFM_TRY(dfm_require(job->weights, "weights", error));
    DFM_TRY(dfm_check_limit(job->joint_count, DEFORM_MAX_JOINTS, "joint_count", error));
    DFM_TRY(dfm_check_floats(job->palette, 16, job->joint_count, "palette", error));
    DFM_TRY(dfm_check_floats(job->rest_position, 1, 3, "rest_position", error));
    DFM_TRY(dfm_check_floats(job->target, 1, 3, "target", error));
    DFM_TRY(dfm_check_indices(job->joints, job->influence_count, job->joint_count, "joints",
                              "joints", error));
    for (uint32_t j = 0; j < job->influence_count; j++) {
        DFM_TRY(dfm_check_between(job->weights[j], 0, FLT_MAX, "weights", error));
    }
    return DEFORM_OK;
}

deform_status deform_solve_drag(const deform_solve_drag_job *job, deform_error *error) {
    deform_solve_drag_job own;
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(check_job(&own, error));
    drag work = {.count = own.influence_count};
    dfm_vec3 places[MAX_INFLUENCES];
    double size = 0;
    double sum = 0;
    for (size_t j = 0; j < work.count; j++) {
        places[j] =
            dfm_apply(dfm_affine_at(own.palette, own.joints[j]), dfm_vec3_of(own.rest_position));
        size = dfm_max(size, dfm_distance(places[j], dfm_vec3_of(own.target)));
        sum += (double)own.weights[j];
    }
    for (size_t j = 0; j < work.count; j++) {
        work.misses[j] =
            dfm_scale(dfm_sub(places[j], dfm_vec3_of(own.target)), size > 0 ? 1 / size : 0);
        work.present[j] = sum > 0 ? (double)own.weights[j] / sum : 1 / (double)work.count;
        work.weights[j] = work.present[j];
    }
    solve(&work);
    for (size_t j = 0; j < work.count; j++) {
        own.weights[j] = (float)work.weights[j];
    }
    return DEFORM_OK;
}
