/* Evaluating a deform_normals: all blocks, and then the poles over again. */
#include "core/status.h"
#include "core/tasks.h"
#include "geometry/normals/normals.h"

enum { POLES_PER_TASK = 256 };

typedef struct evaluation {
    const deform_normals *normals;
    dfm_normals_arguments arguments;
    dfm_streams streams;
    deform_range poles;
} evaluation;

static void run_vertices(const evaluation *run, const dfm_normals_arguments *arguments,
                         deform_range range, const deform_scheduler *scheduler) {
    dfm_launch launch = {.kernel = run->normals->kernels->normals,
                         .arguments = arguments,
                         .lanes = run->normals->rest.lanes,
                         .streams = &run->streams};
    dfm_run_kernel(&launch, range, scheduler);
}

/* The first of a group's poles in the job sums the faces for them all. */
static void run_poles(const void *context, deform_range range) {
    const evaluation *run = context;
    const dfm_pole *poles = run->normals->poles;
    const deform_scheduler this_thread = {0};
    for (uint32_t first = range.first; first < range.first + range.count; first++) {
        if (poles[first].previous != DFM_NONE && poles[first].previous >= run->poles.first) {
            continue;
        }
        float area[3];
        dfm_normals_arguments arguments = run->arguments;
        run->normals->kernels->sum_areas(&arguments, poles[first].block, area);
        arguments.area = area;
        for (uint32_t p = first; p < run->poles.first + run->poles.count; p = poles[p].next) {
            run_vertices(run, &arguments, (deform_range){poles[p].vertex, 1}, &this_thread);
        }
    }
}

static uint32_t count_poles_before(const deform_normals *normals, uint32_t vertex) {
    uint32_t low = 0;
    uint32_t high = normals->pole_count;
    while (low < high) {
        const uint32_t middle = (low + high) / 2;
        if (normals->poles[middle].vertex < vertex) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static deform_status resolve_arrays(const deform_normals *normals, deform_normals_job *job,
                                    deform_error *error) {
    const uint32_t count = normals->rest.vertex_count;
    DFM_TRY(dfm_require_array(job->positions.data, count, "positions.data", error));
    if (!job->tangents.data) {
        DFM_TRY(dfm_require_array(job->normals.data, count, "normals.data", error));
    } else if (count > 0 && !normals->rest.attributes[DFM_TANGENT]) {
        return DFM_INVALID(
            error, "tangents: set, but the object was created without rest_tangents or uvs");
    }
    DFM_TRY(dfm_resolve_view(&job->positions, 3 * sizeof(float), count, "positions", error));
    DFM_TRY(dfm_resolve_buffer(&job->normals, 3 * sizeof(float), count, "normals", error));
    return dfm_resolve_buffer(&job->tangents, 4 * sizeof(float), count, "tangents", error);
}

deform_status deform_normals_evaluate(const deform_normals *normals, const deform_normals_job *job,
                                      deform_error *error) {
    deform_normals_job own;
    deform_range range;
    DFM_TRY(dfm_require(normals, "normals", error));
    DFM_TRY(dfm_read_struct(&own, sizeof own, job, "job", error));
    DFM_TRY(dfm_resolve_range(own.range, normals->rest.vertex_count, &range, error));
    DFM_TRY(resolve_arrays(normals, &own, error));
    const uint32_t first_pole = count_poles_before(normals, range.first);
    const uint32_t end_pole = count_poles_before(normals, range.first + range.count);
    const evaluation run = {
        .normals = normals,
        .arguments = {&normals->walks, &normals->windows, &normals->rest, own.positions, NULL},
        .streams = {.output = {[DFM_NORMAL] = own.normals, [DFM_TANGENT] = own.tangents}},
        .poles = {first_pole, end_pole - first_pole}};
    run_vertices(&run, &run.arguments, range, &own.scheduler);
    dfm_for_range(&own.scheduler, run.poles, POLES_PER_TASK, run_poles, &run);
    return DEFORM_OK;
}
