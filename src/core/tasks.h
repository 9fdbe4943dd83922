/* Sharing a range out among the host's threads. */
#ifndef DFM_TASKS_H
#define DFM_TASKS_H

#include <deform/data.h>

typedef void (*dfm_range_task)(const void *context, deform_range range);

/* Covers `range` with calls of `task`, cut at multiples of `grain` if there is a scheduler. */
void dfm_for_range(const deform_scheduler *scheduler, deform_range range, uint32_t grain,
                   dfm_range_task task, const void *context);

/* Returns DEFORM_ERROR_CANCELLED if the host asks to stop. */
deform_status dfm_report(const deform_progress *progress, double done, deform_error *error);

#endif
