/* The solve job that both levels of the warp take. */
#ifndef DFM_WARP_JOB_H
#define DFM_WARP_JOB_H

#include "core/status.h"
#include "core/view.h"

#include <deform/warp.h>

enum { DFM_DEFAULT_WARP_ITERATIONS = 100 };

/* Checks a job, and resolves its defaults. */
static inline deform_status dfm_read_solve_job(const deform_warp_solve_job *given,
                                               uint32_t vertex_count, deform_warp_solve_job *job,
                                               deform_error *error) {
    DFM_TRY(dfm_read_struct(job, sizeof *job, given, "job", error));
    DFM_TRY(dfm_require_array(job->positions.data, vertex_count, "positions.data", error));
    DFM_TRY(dfm_resolve_finite(&job->positions, 3, vertex_count, "positions", error));
    DFM_TRY(dfm_check_between(job->tolerance, 0, 1, "tolerance", error));
    DFM_TRY(
        dfm_check_limit(job->max_iterations, DEFORM_MAX_WARP_ITERATIONS, "max_iterations", error));
    job->tolerance = job->tolerance > 0 ? job->tolerance : 0.01f;
    job->max_iterations =
        job->max_iterations > 0 ? job->max_iterations : DFM_DEFAULT_WARP_ITERATIONS;
    return DEFORM_OK;
}

/* Whether a solve of an unchanged pose would add nothing, after `spent` iterations on it. */
static inline bool dfm_is_settled(const deform_warp_solve_job *job, float residual,
                                  uint32_t spent) {
    return residual <= job->tolerance ||
           (spent >= DFM_DEFAULT_WARP_ITERATIONS && spent >= job->max_iterations);
}

#endif
