/* Calling a strategy, which may be the host's and is not trusted. */
#include "core/status.h"
#include "mos/mos.h"

typedef struct weight_sink {
    dfm_rows *rows;
    uint32_t first_control, control_count;
    uint32_t ended, expected;
    deform_error fault;
} weight_sink;

static void add_weight(void *context, uint32_t control, float weight) {
    weight_sink *sink = context;
    if (sink->fault.status != DEFORM_OK) {
        return;
    }
    if (control >= sink->control_count || !(weight >= 0 && weight < INFINITY)) {
        dfm_describe(&sink->fault, DEFORM_ERROR_INVALID_ARGUMENT,
                     "strategy: gave place %u weight %g on control %u of %u", sink->ended,
                     (double)weight, control, sink->control_count);
        return;
    }
    dfm_rows_add(sink->rows, sink->first_control + control, (double)weight);
}

static void end_place(void *context) {
    weight_sink *sink = context;
    if (sink->fault.status != DEFORM_OK) {
        return;
    }
    if (sink->rows->count == 0 || sink->ended == sink->expected) {
        dfm_describe(&sink->fault, DEFORM_ERROR_INVALID_ARGUMENT,
                     "strategy: place %u of %u has no weight, or is one too many", sink->ended,
                     sink->expected);
        return;
    }
    dfm_rows_end(sink->rows);
    sink->ended++;
}

deform_status dfm_mos_weigh(deform_mos_strategy strategy, deform_mos_weigh_job job,
                            uint32_t first_control, dfm_rows *rows, deform_error *error) {
    DFM_ASSERT(rows->count == 0 &&
               first_control + job.controls.vertex_count <= rows->table.joint_count);
    weight_sink sink = {.rows = rows,
                        .first_control = first_control,
                        .control_count = job.controls.vertex_count,
                        .expected = job.count};
    job.size = sizeof job;
    job.add = add_weight;
    job.next = end_place;
    job.sink = &sink;
    job.allocator = rows->pool->allocator;
    deform_error reported = {DEFORM_OK, "strategy: failed"};
    if (!strategy.weigh) {
        strategy.weigh = deform_mos_bspline().weigh;
    }
    const deform_status status = strategy.weigh(&job, strategy.settings, &reported);
    if (status != DEFORM_OK) {
        return DFM_FAIL(error, status, "%s", reported.message);
    }
    if (sink.fault.status != DEFORM_OK) {
        return DFM_INVALID(error, "%s", sink.fault.message);
    }
    if (sink.ended != job.count) {
        return DFM_INVALID(error, "strategy: ended %u of %u places", sink.ended, job.count);
    }
    dfm_rows_discard(rows);
    return rows->failed ? DFM_NO_MEMORY(error) : DEFORM_OK;
}
