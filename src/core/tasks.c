#include "core/tasks.h"

#include "core/status.h"

typedef struct split_range {
    deform_range range;
    uint32_t grain;
    dfm_range_task task;
    const void *context;
} split_range;

static void run_piece(void *context, uint32_t index) {
    const split_range *split = context;
    const uint32_t start = (split->range.first / split->grain + index) * split->grain;
    const uint32_t range_end = split->range.first + split->range.count;
    const uint32_t first = index == 0 ? split->range.first : start;
    const uint32_t end = range_end - start < split->grain ? range_end : start + split->grain;
    split->task(split->context, (deform_range){first, end - first});
}

void dfm_for_range(const deform_scheduler *scheduler, deform_range range, uint32_t grain,
                   dfm_range_task task, const void *context) {
    DFM_ASSERT(grain > 0 && range.count <= UINT32_MAX - range.first);
    if (range.count == 0) {
        return;
    }
    if (!scheduler->parallel_for || range.count <= grain) {
        task(context, range);
        return;
    }
    const uint32_t piece_count = (range.first + range.count - 1) / grain - range.first / grain + 1;
    split_range split = {range, grain, task, context};
    scheduler->parallel_for(run_piece, &split, piece_count, scheduler->user);
}

deform_status dfm_report(const deform_progress *progress, double done, deform_error *error) {
    if (progress->report && !progress->report((float)done, progress->user)) {
        return DFM_FAIL(error, DEFORM_ERROR_CANCELLED, "progress: cancelled by the caller");
    }
    return DEFORM_OK;
}
